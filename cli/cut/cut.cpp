#include "cut/cut.h"

#include <cstdio>
#include <regex>

#include "common/errors.h"
#include "cut/render.h"
#include "media/stills.h"
#include "plate/estimate.h"

namespace platematte::cli {
namespace {

FrameRange parseRange(const std::optional<std::string>& text) {
  FrameRange range;
  if (!text) return range;
  std::smatch match;
  if (!std::regex_match(*text, match, std::regex("([0-9]{0,15}):([0-9]{0,15})"))) {
    throw UsageError("--frames takes A:B, counting from 0 and leaving out B, not " +
                     inQuotes(*text));
  }
  if (match.length(1) > 0) range.first = std::stol(match[1]);
  if (match.length(2) > 0) range.end = std::stol(match[2]);
  if (range.end <= range.first) throw UsageError("--frames " + *text + " holds no frame");
  return range;
}

std::vector<Setting> settingsOf(const CutArguments& arguments) {
  std::vector<Setting> settings = parseSettings(arguments.settings);
  if (arguments.preset) settings.emplace_back("preset", *arguments.preset);
  if (arguments.matte) settings.emplace_back("view", "matte");
  checkSettings(settings);
  return settings;
}

Content contentOf(const CutArguments& arguments) {
  if (arguments.matte) return Content::matte;
  std::string view = "cutout";
  for (const auto& [name, value] : parseSettings(arguments.settings)) {
    if (name == "view") view = value;
  }
  const bool opaque = view == "matte" || view == "overlay" || view == "plate";
  return opaque || arguments.over ? Content::composite : Content::cutout;
}

/// The plate as a file for the element: the user's own, or a temporary one.
class PlateFile {
 public:
  explicit PlateFile(const CutArguments& arguments) {
    if (!arguments.plate) {
      Source source(arguments.input, arguments.rate);
      store(arguments.plateAt ? frameAt(source, *arguments.plateAt)
                              : buildPlate(source, arguments.quiet));
      return;
    }
    try {
      Source source(*arguments.plate);
      if (source.isPictures() && source.files().size() == 1) {
        path_ = source.files()[0];
        source.next();
      } else {
        store(averageOf(source));
      }
    } catch (const Failure& failure) {
      throwIfStopped();
      throw Failure(std::string(failure.what()) +
                    "; take the plate from an empty moment with --plate-at SECONDS, or leave it "
                    "out to have it built");
    }
  }
  PlateFile(const PlateFile&) = delete;
  PlateFile& operator=(const PlateFile&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  void store(const Picture& plate) {
    // A file with no name cannot be left behind.
    if (!(file_ = {std::tmpfile(), std::fclose}))
      throw Failure("cannot make a temporary file for the plate");
    path_ = "/proc/self/fd/" + std::to_string(fileno(file_.get()));
    writeStill(plate.image(), Channels::colour, path_);
  }

  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
  std::string path_;
};

std::vector<fs::path> inputsOf(const CutArguments& arguments, const Source& source,
                               const std::optional<Background>& background,
                               const std::vector<Setting>& settings) {
  std::vector<fs::path> inputs = source.files();
  if (arguments.plate) inputs.emplace_back(*arguments.plate);
  for (const fs::path& file : background ? background->files() : std::vector<fs::path>())
    inputs.push_back(file);
  for (const auto& [name, value] : settings) {
    if (name == "ignore-mask") inputs.emplace_back(value);
  }
  return inputs;
}

}  // namespace

void runCut(const CutArguments& arguments) {
  const Progress clock("", true);
  const Target target(arguments.output, arguments.codec, contentOf(arguments));
  const FrameRange range = parseRange(arguments.frames);
  std::vector<Setting> settings = settingsOf(arguments);
  std::optional<Background> background;
  if (arguments.over) background.emplace(*arguments.over);

  Source source(arguments.input, arguments.rate);
  if (arguments.rate && !source.isPictures())
    throw UsageError("--rate is for pictures; a video's frames keep their times");
  Destination destination(
      arguments.output,
      target.codec == Codec::stills ? NamePattern::in(arguments.output) : std::nullopt,
      {source.numberOf(range.first), source.numberOf(range.end)},
      inputsOf(arguments, source, background, settings), arguments.overwrite);
  const PlateFile plate(arguments);
  settings.emplace_back("plate", plate.path());

  long frames = 0;
  double fit = 0;
  {
    Render render(
        source,
        {target, destination, settings, range, background ? &*background : nullptr,
         arguments.plate ? "the plate " + inQuotes(*arguments.plate) : "", arguments.quiet});
    try {
      render.run();
    } catch (const CutShort& reason) {
      if (render.frames() == 0) throw;
      throw Failure(reason.what() + ("; the first " + std::to_string(render.frames()) +
                                     " frames are in " + inQuotes(destination.keep())));
    }
    frames = render.frames();
    fit = render.meanFit();
  }
  const std::string size = gst::takeString(g_format_size(destination.publish()));
  if (arguments.quiet) return;
  std::printf("%s: %ld frame%s in %.1f s, %s, plate fit %.0f%%\n", arguments.output.c_str(), frames,
              frames == 1 ? "" : "s", clock.seconds(), size.c_str(), 100 * fit);
}

}  // namespace platematte::cli
