#include "properties.h"

#include <functional>
#include <vector>

#include "handles.h"

namespace platematte::gst {
namespace {

constexpr auto kFlags = static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
                                                 GST_PARAM_MUTABLE_PLAYING);

struct Text {
  const char* name;
  const char* nick;
  const char* blurb;
};

struct Property {
  std::function<GParamSpec*()> describe;
  std::function<void(Settings&, const GValue*)> set;
  std::function<void(const Settings&, GValue*)> get;
};

Property number(Text text, double Options::*field, double low, double high) {
  return {[=] {
            return g_param_spec_double(text.name, text.nick, text.blurb, low, high,
                                       Options().*field, kFlags);
          },
          [=](Settings& settings, const GValue* value) {
            settings.options.*field = g_value_get_double(value);
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_double(value, settings.options.*field);
          }};
}

Property count(Text text, int Options::*field, int most) {
  return {[=] {
            return g_param_spec_int(text.name, text.nick, text.blurb, 0, most, Options().*field,
                                    kFlags);
          },
          [=](Settings& settings, const GValue* value) {
            settings.options.*field = g_value_get_int(value);
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_int(value, settings.options.*field);
          }};
}

/// `flagOf` gives a reference to the flag in any Settings, const or not.
template <class FlagOf>
Property toggle(Text text, FlagOf flagOf) {
  return {[=] {
            const Settings usual;
            return g_param_spec_boolean(text.name, text.nick, text.blurb,
                                        flagOf(usual) ? TRUE : FALSE, kFlags);
          },
          [=](Settings& settings, const GValue* value) {
            flagOf(settings) = g_value_get_boolean(value) != FALSE;
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_boolean(value, flagOf(settings) ? TRUE : FALSE);
          }};
}

Property file(Text text, FileSetting Settings::*field) {
  return {[=] { return g_param_spec_string(text.name, text.nick, text.blurb, nullptr, kFlags); },
          [=](Settings& settings, const GValue* value) {
            const gchar* path = g_value_get_string(value);
            settings.*field = {path != nullptr ? path : "", (settings.*field).version + 1};
          },
          [=](const Settings& settings, GValue* value) {
            const std::string& path = (settings.*field).path;
            g_value_set_string(value, path.empty() ? nullptr : path.c_str());
          }};
}

/// `values` are in the order of the enumerators, and end with an empty one.
template <class Enum>
Property choice(Text text, Enum Options::*field, const char* typeName, const GEnumValue* values) {
  return {[=] {
            return g_param_spec_enum(text.name, text.nick, text.blurb,
                                     g_enum_register_static(typeName, values),
                                     static_cast<int>(Options().*field), kFlags);
          },
          [=](Settings& settings, const GValue* value) {
            settings.options.*field = static_cast<Enum>(g_value_get_enum(value));
          },
          [=](const Settings& settings, GValue* value) {
            g_value_set_enum(value, static_cast<int>(settings.options.*field));
          }};
}

constexpr std::array<GEnumValue, 5> kPresets{
    {{0, "Quickest, with plainer edges", "fast"},
     {1, "Real time, with soft edges", "balanced"},
     {2, "The finest edges, several times slower", "best"},
     {3, "The method as published, at seconds a frame", "paper"}}};
constexpr std::array<GEnumValue, 3> kDenoisers{
    {{0, "Total variation in space and time", "tv"}, {1, "BM3D, which is much slower", "bm3d"}}};
constexpr std::array<GEnumValue, 3> kShadows{
    {{0, "Shadows are transparent", "remove"}, {1, "Shadows are semi-transparent black", "keep"}}};
constexpr std::array<GEnumValue, 3> kBackdrops{
    {{0, "The subject's own colours, and flat grey elsewhere", "flat"},
     {1, "Every colour as it came", "keep"}}};
constexpr std::array<GEnumValue, 6> kViews{
    {{0, "The subject, with alpha", "cutout"},
     {1, "The alpha as a grey picture", "matte"},
     {2, "The picture with the subject tinted", "overlay"},
     {3, "The plate, as repaired for each frame", "plate"},
     {4, "What each agent proposed, side by side", "agents"}}};
constexpr std::array<GEnumValue, 3> kInputAlphas{
    {{0, "It has no effect", "ignore"},
     {1, "0 forces backdrop, full forces subject, and values between lean", "guide"}}};
constexpr std::array<GFlagsValue, 5> kAgents{
    {{1, "Dual-layer closed-form matting", "matting"},
     {2, "Background estimator", "background"},
     {4, "The denoiser", "smoothing"},
     {8, "A small network, trained on drawn scenes", "learned"}}};
constexpr guint kAllAgents = 15;

Property agents(Text text) {
  return {[=] {
            return g_param_spec_flags(
                text.name, text.nick, text.blurb,
                g_flags_register_static("GstPlatematteAgents", kAgents.data()), kAllAgents, kFlags);
          },
          [](Settings& settings, const GValue* value) {
            const guint flags = g_value_get_flags(value);
            settings.options.agents = {(flags & 1U) != 0, (flags & 2U) != 0, (flags & 4U) != 0};
            // The default leaves it to the preset, so that the paper's method stays as published.
            if (flags != kAllAgents) settings.options.agents.learned = (flags & 8U) != 0;
          },
          [](const Settings& settings, GValue* value) {
            const Agents& chosen = settings.options.agents;
            g_value_set_flags(value, (chosen.matting ? 1U : 0U) | (chosen.background ? 2U : 0U) |
                                         (chosen.smoothing ? 4U : 0U) |
                                         (chosen.learned.value_or(true) ? 8U : 0U));
          }};
}

Property tuning(Text text) {
  return {[=] {
            return g_param_spec_boxed(text.name, text.nick, text.blurb, GST_TYPE_STRUCTURE, kFlags);
          },
          [](Settings& settings, const GValue* value) {
            settings.tuning =
                Handle<GstStructure>(static_cast<GstStructure*>(g_value_dup_boxed(value)));
          },
          [](const Settings& settings, GValue* value) {
            g_value_set_boxed(value, settings.tuning.get());
          }};
}

const std::vector<Property>& properties() {
  static const std::vector<Property> all{
      file({"plate", "Plate", "Picture of the empty scene. Unset: it is learned from the stream"},
           &Settings::plate),
      choice({"preset", "Preset", "Speed against quality. Other properties override it"},
             &Options::preset, "GstPlatemattePreset", kPresets.data()),
      count({"window", "Window",
             "Frames coupled in time; the delay is one less. 1 is spatial only, 0 is the preset's "
             "choice"},
            &Options::window, kMaxWindow),
      count({"threads", "Threads", "The most threads to use. 0 is all that the process may use"},
            &Options::threads, kMaxThreads),
      number({"sensitivity", "Sensitivity",
              "Raise it if parts of the subject are missing, lower it if backdrop remains"},
             &Options::sensitivity, 0, 1),
      choice({"shadows", "Shadows", "What becomes of the subject's cast shadow"}, &Options::shadows,
             "GstPlatematteShadows", kShadows.data()),
      choice({"backdrop", "Backdrop", "The colour of pixels that are not opaque"},
             &Options::backdrop, "GstPlatematteBackdrop", kBackdrops.data()),
      toggle(
          {"upkeep", "Upkeep", "Keep the plate up to date. False freezes what has been learned"},
          [](auto& settings) -> auto& { return settings.options.upkeep; }),
      number({"absorb-after", "Absorb after",
              "Seconds after which a still object joins the plate. 0 is never"},
             &Options::absorbAfter, 0, 1e9),
      file({"ignore-mask", "Ignore mask", "Picture whose white parts are never foreground"},
           &Settings::ignoreMask),
      number({"grow", "Grow", "Pixels by which the matte grows. Negative shrinks it"},
             &Options::grow, -kMaxEdgeControl, kMaxEdgeControl),
      number({"feather", "Feather", "Pixels over which the matte's edge is blurred, to each side"},
             &Options::feather, 0, kMaxEdgeControl),
      number({"clip-black", "Clip black", "Alpha up to this becomes transparent"},
             &Options::clipBlack, 0, 1),
      number({"clip-white", "Clip white", "Alpha from this on becomes opaque"}, &Options::clipWhite,
             0, 1),
      toggle(
          {"objects", "Objects",
           "Follow the things in the matte, and report them in metas and messages"},
          [](auto& settings) -> auto& { return settings.options.objects; }),
      number(
          {"min-area", "Minimum area", "The share of the picture below which nothing is an object"},
          &Options::minArea, 0, 1),
      number({"min-duration", "Minimum duration",
              "Seconds for which a thing must be seen before it is an object"},
             &Options::minDuration, 0, 1e9),
      toggle(
          {"qos", "QoS", "Drop frames of a live source when they cannot be done in time"},
          [](auto& settings) -> auto& { return settings.qos; }),
      choice({"view", "View", "The cut-out, or an opaque picture for looking at"}, &Options::view,
             "GstPlatematteView", kViews.data()),
      agents({"agents", "Agents", "Those that take part in the consensus, for ablation"}),
      choice({"denoiser", "Denoiser", "What the smoothing agent is"}, &Options::denoiser,
             "GstPlatematteDenoiser", kDenoisers.data()),
      tuning({"tuning", "Tuning", "Solver constants, as \"tuning,lambda3=2.0\""}),
      choice({"input-alpha", "Input alpha", "What the input's own alpha is for"},
             &Options::inputAlpha, "GstPlatematteInputAlpha", kInputAlphas.data()),
      number({"fill-holes", "Fill holes", "Holes below this share of the picture are closed"},
             &Options::fillHoles, 0, 1),
      number({"despeckle", "Despeckle", "Specks below this share of the picture are cleared"},
             &Options::despeckle, 0, 1),
      file({"over", "Over", "A colour, a picture or \"blur\", to put the subject on"},
           &Settings::over),
      toggle(
          {"frame-messages", "Frame messages", "Post a platematte-frame message for every frame"},
          [](auto& settings) -> auto& { return settings.frameMessages; }),
  };
  return all;
}

}  // namespace

Over Settings::overKind() const {
  if (over.path.empty()) return Over::nothing;
  return over.path == "blur" ? Over::blur : Over::picture;
}

Options Settings::checkedOptions() const {
  Options result = options;
  result.over = overKind();
  for (int i = 0; tuning && i < gst_structure_n_fields(tuning.get()); ++i) {
    const gchar* name = gst_structure_nth_field_name(tuning.get(), i);
    GValue number = G_VALUE_INIT;
    g_value_init(&number, G_TYPE_DOUBLE);
    if (g_value_transform(gst_structure_get_value(tuning.get(), name), &number) == FALSE) {
      throw Error(std::string("tuning's ") + name + " is not a number");
    }
    result.tuning[name] = g_value_get_double(&number);
  }
  result.validate();
  return result;
}

void installSettings(GObjectClass* objectClass, guint firstId) {
  for (const Property& property : properties())
    g_object_class_install_property(objectClass, firstId++, property.describe());
}

void setSetting(Settings& settings, guint index, const GValue* value) {
  properties().at(index).set(settings, value);
  ++settings.version;
}

void getSetting(const Settings& settings, guint index, GValue* value) {
  properties().at(index).get(settings, value);
}

}  // namespace platematte::gst
