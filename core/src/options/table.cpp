// The one table of options. The element's properties, --set, the C API, Python and the manual all
// come from it. After a change, scripts/write_options.py brings the last two up to date.
#include "options/table.h"

#include <algorithm>
#include <array>
#include <type_traits>

#include "platematte/stream.h"

namespace platematte {
namespace {

struct Text {
  const char* name;
  const char* title;
  const char* help;
};

using Choices = std::span<const OptionChoice>;

constexpr OptionRow described(Text text, OptionType type, double low, double high,
                              Choices choices = {}) {
  return {{text.name, text.title, text.help, type, low, high, choices, false, false}};
}

/// A row whose value is one field, which also has its default.
template <auto field>
constexpr OptionRow stored(OptionRow row) {
  using Value = std::remove_reference_t<decltype(std::declval<AllOptions&>().*field)>;
  using Plain = std::conditional_t<std::is_enum_v<Value>, int, Value>;
  row.get = [](const AllOptions& options) -> double { return static_cast<Plain>(options.*field); };
  row.set = [](AllOptions& options, double value) {
    options.*field = static_cast<Value>(static_cast<Plain>(value));
  };
  return row;
}

template <auto field>
constexpr OptionRow boolean(Text text) {
  return stored<field>(described(text, OptionType::boolean, 0, 1));
}

template <auto field>
constexpr OptionRow integer(Text text, int low, int high) {
  return stored<field>(described(text, OptionType::integer, low, high));
}

template <auto field>
constexpr OptionRow number(Text text, double low, double high) {
  return stored<field>(described(text, OptionType::number, low, high));
}

/// The choices are in the order of the field's enumerators.
template <auto field>
constexpr OptionRow choice(Text text, Choices choices) {
  return stored<field>(described(text, OptionType::choice, 0, choices.size() - 1, choices));
}

constexpr OptionRow picture(Text text, void (*apply)(Stream&, const Picture*)) {
  OptionRow row = described(text, OptionType::picture, 0, 0);
  row.apply = apply;
  return row;
}

constexpr OptionRow fixed(OptionRow row) {
  row.fixed = true;
  return row;
}

constexpr OptionRow elementOnly(OptionRow row) {
  row.elementOnly = true;
  return row;
}

constexpr auto kPresets =
    std::to_array<OptionChoice>({{"fast", "Quickest, with plainer edges"},
                                 {"balanced", "Real time, with soft edges"},
                                 {"best", "The finest edges, several times slower"},
                                 {"paper", "The method as published, at seconds a frame"}});
constexpr auto kDenoisers = std::to_array<OptionChoice>(
    {{"tv", "Total variation in space and time"}, {"bm3d", "BM3D, which is much slower"}});
constexpr auto kShadows = std::to_array<OptionChoice>(
    {{"remove", "Shadows are transparent"}, {"keep", "Shadows are semi-transparent black"}});
constexpr auto kBackdrops = std::to_array<OptionChoice>(
    {{"flat", "The subject's own colours, run on for a few pixels, and flat grey elsewhere"},
     {"keep", "Every colour as it came"}});
constexpr auto kViews = std::to_array<OptionChoice>(
    {{"cutout", "The subject, with alpha"},
     {"matte", "The alpha as a grey picture"},
     {"overlay", "The picture with the subject tinted, and the objects"},
     {"plate", "The plate, as repaired for each frame"},
     {"agents", "What each agent proposed, side by side"}});
constexpr auto kInputAlphas = std::to_array<OptionChoice>(
    {{"ignore", "It has no effect"},
     {"guide", "0 forces backdrop, full forces subject, and values between lean"}});
constexpr auto kAgents =
    std::to_array<OptionChoice>({{"matting", "Dual-layer closed-form matting"},
                                 {"background", "Background estimator"},
                                 {"smoothing", "The denoiser"},
                                 {"learned", "A small network, trained on drawn scenes"}});
constexpr auto kOvers = std::to_array<OptionChoice>({{"blur", "A blur of the scene"}});

constexpr OptionRow agents(Text text) {
  OptionRow row = described(text, OptionType::flags, 0, (1U << kAgents.size()) - 1, kAgents);
  row.get = [](const AllOptions& options) -> double {
    const Agents& chosen = options.agents;
    const bool learned =
        chosen.learned.value_or(chosen.matting && chosen.background && chosen.smoothing);
    return (chosen.matting ? 1 : 0) + (chosen.background ? 2 : 0) + (chosen.smoothing ? 4 : 0) +
           (learned ? 8 : 0);
  };
  row.set = [](AllOptions& options, double value) {
    const auto has = [&](unsigned bit) { return (static_cast<unsigned>(value) & bit) != 0; };
    options.agents = {has(1), has(2), has(4), std::move(options.agents.own), has(8)};
  };
  return row;
}

constexpr OptionRow over(Text text) {
  OptionRow row = described(text, OptionType::picture, 0, 0, kOvers);
  // Over's enumerators are in the order of PictureKind and the choices.
  row.set = [](AllOptions& options, double kind) {
    options.over = static_cast<Over>(static_cast<int>(kind));
  };
  row.apply = [](Stream& stream, const Picture* behind) {
    if (behind != nullptr) stream.setOverPicture(behind->image());
  };
  return row;
}

constexpr double kLongest = 1e9;

constexpr std::array kTable{
    picture({"plate", "Plate", "Picture of the empty scene. Unset, it is learned from the stream."},
            [](Stream& stream, const Picture* plate) {
              plate != nullptr ? stream.setPlate(plate->image()) : stream.capturePlate();
            }),
    fixed(choice<&AllOptions::preset>(
        {"preset", "Preset", "Speed against quality. Other options override it."}, kPresets)),
    number<&AllOptions::sensitivity>(
        {"sensitivity", "Sensitivity",
         "Raise it if parts of the subject are missing, lower it if backdrop remains."},
        0, 1),
    choice<&AllOptions::shadows>(
        {"shadows", "Shadows", "What becomes of the subject's cast shadow."}, kShadows),
    choice<&AllOptions::backdrop>(
        {"backdrop", "Backdrop",
         "The colour of pixels that are not opaque. Opaque pixels never change, and the preset "
         "paper leaves soft ones as they came."},
        kBackdrops),
    number<&AllOptions::clipBlack>(
        {"clip-black", "Clip black",
         "Alpha up to this becomes transparent. The two clips are applied first."},
        0, 1),
    number<&AllOptions::clipWhite>(
        {"clip-white", "Clip white",
         "Alpha from this on becomes opaque, with the frame's own colour."},
        0, 1),
    number<&AllOptions::fillHoles>(
        {"fill-holes", "Fill holes", "Holes below this share of the picture are closed."}, 0, 1),
    number<&AllOptions::despeckle>(
        {"despeckle", "Despeckle", "Specks below this share of the picture are cleared."}, 0, 1),
    number<&AllOptions::grow>(
        {"grow", "Grow", "Pixels by which the matte grows. Negative shrinks it."}, -kMaxEdgeControl,
        kMaxEdgeControl),
    number<&AllOptions::feather>(
        {"feather", "Feather", "Pixels over which the matte's edge is blurred, to each side."}, 0,
        kMaxEdgeControl),
    picture({"ignore-mask", "Ignore mask",
             "Picture, of any size, whose white parts are never foreground. What is lighter than "
             "mid-grey counts as white."},
            [](Stream& stream, const Picture* mask) {
              mask != nullptr ? stream.setIgnoreMask(mask->image()) : stream.clearIgnoreMask();
            }),
    picture(
        {kMark, "Mark",
         "Marks the subject in the next frame, to be followed from then on. In a picture, white "
         "is subject, black is not, and mid-grey or clear says nothing. A box is "
         "X,Y,WIDTH,HEIGHT. Unset, the subject is forgotten."},
        [](Stream& stream, const Picture* mark) {
          mark != nullptr ? stream.mark(mark->image()) : stream.clearMarks();
        }),
    boolean<&AllOptions::onlyMarked>(
        {"only-marked", "Only marked", "From the first mark on, keep only what is marked."}),
    fixed(choice<&AllOptions::inputAlpha>(
        {"input-alpha", "Input alpha", "What the input's own alpha is for."}, kInputAlphas)),
    over({"over", "Over", "A colour, a picture or blur, to put the subject on."}),
    number<&AllOptions::blurRadius>({"blur-radius", "Blur radius",
                                     "For over=blur, as a share of the picture's height. 0 goes by "
                                     "its longer side, and is about 0.035 at 16:9."},
                                    0, 0.2),
    number<&AllOptions::despill>(
        {"despill", "Despill",
         "How much of the old backdrop's colour is taken off the subject's rim."},
        0, 1),
    number<&AllOptions::lightWrap>(
        {"light-wrap", "Light wrap",
         "How much of the light of what the subject is put over spills on its rim."},
        0, 1),
    boolean<&AllOptions::upkeep>(
        {"upkeep", "Upkeep", "Keep the plate up to date. False freezes what has been learned."}),
    number<&AllOptions::absorbAfter>(
        {"absorb-after", "Absorb after",
         "Seconds after which a still object joins the plate. 0 is never."},
        0, kLongest),
    boolean<&AllOptions::objects>(
        {"objects", "Objects", "Follow the largest 64 things in the matte, and report them."}),
    number<&AllOptions::minArea>(
        {"min-area", "Minimum area",
         "The share of the picture below which nothing is an object. The default is 200 pixels at "
         "1080p."},
        0, 1),
    number<&AllOptions::minDuration>(
        {"min-duration", "Minimum duration",
         "Seconds for which a thing must be seen without a break before it is an object."},
        0, kLongest),
    choice<&AllOptions::view>({"view", "View", "The cut-out, or an opaque picture for looking at."},
                              kViews),
    fixed(integer<&AllOptions::window>(
        {"window", "Window",
         "Frames coupled in time; the delay is one less. 1 is spatial only, 0 is the preset's "
         "choice."},
        0, kMaxWindow)),
    fixed(integer<&AllOptions::threads>(
        {"threads", "Threads",
         "The most threads to use; 0 is all that the process may use. The output does not depend "
         "on it."},
        0, kMaxThreads)),
    fixed(agents({"agents", "Agents",
                  "Those that take part in the consensus. The first three alone are the method "
                  "with no training. With the preset paper, learned takes part only if it is "
                  "named."})),
    fixed(choice<&AllOptions::denoiser>({"denoiser", "Denoiser", "What the smoothing agent is."},
                                        kDenoisers)),
    described({"tuning", "Tuning", "Solver constants by name, as \"tuning,lambda3=2.0\"."},
              OptionType::constants, 0, 0),
    elementOnly(boolean<&AllOptions::qos>(
        {"qos", "QoS",
         "Drop a live source's frames when they are 200 ms late and the element is busy. A file's "
         "are never dropped."})),
    elementOnly(boolean<&AllOptions::frameMessages>(
        {"frame-messages", "Frame messages", "Post a platematte-frame message for every frame."})),
};

}  // namespace

std::span<const OptionRow> optionTable() { return kTable; }

const OptionRow& rowNamed(std::string_view name) {
  const auto same = [](char given, char own) { return (given == '_' ? '-' : given) == own; };
  for (const OptionRow& row : kTable) {
    if (std::ranges::equal(name, std::string_view(row.name), same)) return row;
  }
  std::string known;
  for (const OptionRow& row : kTable) {
    if (!row.elementOnly) known.append(known.empty() ? "" : ", ").append(row.name);
  }
  throw Error("there is no option \"" + std::string(name) + "\"; there are " + known);
}

std::string fieldNameOf(const OptionRow& row) {
  std::string name = row.name;
  for (std::size_t at = 0; (at = name.find('-')) != std::string::npos;) {
    name.erase(at, 1);
    name[at] = static_cast<char>(name[at] - 'a' + 'A');
  }
  return name;
}

const OptionInfo* optionAt(std::size_t index) {
  return index < kTable.size() ? &kTable[index] : nullptr;
}

const OptionInfo& optionNamed(std::string_view name) { return rowNamed(name); }

}  // namespace platematte
