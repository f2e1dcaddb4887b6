#include "cut/cut.h"

#include <cstdio>
#include <map>
#include <regex>

#include "cut/plate_file.h"
#include "cut/render.h"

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
  if (view == "matte") return Content::matteView;
  const bool opaque = view == "overlay" || view == "plate";
  return opaque || arguments.over ? Content::composite : Content::cutout;
}

void checkStandardInput(const CutArguments& arguments) {
  if (arguments.plate == kStandardStream || arguments.over == kStandardStream)
    throw UsageError("only INPUT can be standard input; a file named - is ./-");
  if (arguments.input == kStandardStream && !arguments.plate)
    throw UsageError("standard input can be read only once, so it needs --plate");
}

/// One run of the command: what all of its outputs share.
class Cut {
 public:
  Cut(const CutArguments& arguments, const std::string& outputKind)
      : arguments_(arguments),
        target_(outputKind, arguments.codec, contentOf(arguments)),
        range_(parseRange(arguments.frames)),
        settings_(settingsOf(arguments)) {
    if (arguments.over) background_.emplace(*arguments.over);
    source_.emplace(arguments.input, arguments.rate,
                    target_.codec != Codec::stills ? AVMEDIA_TYPE_AUDIO : AVMEDIA_TYPE_UNKNOWN);
    if (arguments.rate && !source_->isPictures() && source_->video()->statesRate()) {
      throw UsageError(
          "--rate is for pictures, and for a stream that states none; this video's frames keep "
          "their times");
    }
    inputs_ = source_->files();
    if (arguments.plate) inputs_.emplace_back(*arguments.plate);
    for (const fs::path& file : background_ ? background_->files() : std::vector<fs::path>())
      inputs_.push_back(file);
    for (const auto& [name, value] : settings_) {
      if (name == "ignore-mask") inputs_.emplace_back(value);
    }
  }

  /// The whole input becomes the output.
  void asOneTake() {
    const bool stills = target_.codec == Codec::stills;
    render(*source_, arguments_.output, stills ? NamePattern::in(arguments_.output) : std::nullopt);
  }

  /// Each picture becomes one of its own name. One that fails does not stop the others.
  void asPhotographs(const std::string& extension) {
    if (!source_->isPictures()) throw UsageError("--each is for a folder of pictures");
    const auto outputOf = [&](const fs::path& file) {
      return fs::path(arguments_.output) / (file.stem().string() + extension);
    };
    std::map<fs::path, fs::path> taken;
    for (const fs::path& file : source_->files()) {
      if (const auto [other, added] = taken.emplace(outputOf(file), file); !added)
        throw Failure(inQuotes(other->second) + " and " + inQuotes(file) + " would both become " +
                      inQuotes(other->first));
    }
    plate_.emplace(arguments_);
    std::error_code error;
    fs::create_directories(arguments_.output, error);
    if (error)
      throw Failure("cannot write " + inQuotes(arguments_.output) + ": " + error.message());
    std::size_t failed = 0;
    for (const fs::path& file : source_->files()) {
      try {
        Source photograph(file);
        render(photograph, outputOf(file), std::nullopt);
      } catch (const std::runtime_error& failure) {
        throwIfStopped();
        warn(inQuotes(file) + " is left out: " + failure.what());
        ++failed;
      }
    }
    if (failed > 0)
      throw Failure(std::to_string(failed) + " of " + std::to_string(taken.size()) +
                    " pictures could not be cut");
  }

 private:
  void render(Source& source, const std::string& output,
              const std::optional<NamePattern>& pattern) {
    const Progress clock("", true);
    std::optional<Destination> destination;
    if (!target_.piped) {
      destination.emplace(output, pattern,
                          std::pair(source.numberOf(range_.first), source.numberOf(range_.end)),
                          inputs_, arguments_.overwrite);
    }
    if (!plate_) plate_.emplace(arguments_);
    const Colours colours = source.first().colours.working(target_.keepsProfile());
    std::vector<Setting> settings = settings_;
    settings.emplace_back("plate", plate_->pathFor(source.first(), colours));
    // The pixels are needed no longer, and a photograph's are many.
    if (!arguments_.each) plate_->releasePixels();

    std::optional<Render> render;
    render.emplace(source,
                   Render::Plan{target_, destination ? &*destination : nullptr, settings, colours,
                                range_, background_ ? &*background_ : nullptr,
                                arguments_.plate ? "the plate " + inQuotes(*arguments_.plate) : "",
                                arguments_.quiet});
    try {
      render->run();
    } catch (const CutShort& reason) {
      if (render->frames() == 0) throw;
      throw Failure(reason.what() + ("; the first " + std::to_string(render->frames())) +
                    (destination ? " frames are in " + inQuotes(destination->keep())
                                 : " frames were written"));
    }
    const long frames = render->frames();
    const double fit = render->meanFit();
    render.reset();
    const std::string size =
        destination ? gst::takeString(g_format_size(destination->publish())) + ", " : "";
    if (arguments_.quiet) return;
    std::fprintf(destination ? stdout : stderr, "%s: %ld frame%s in %.1f s, %splate fit %.0f%%\n",
                 output.c_str(), frames, frames == 1 ? "" : "s", clock.seconds(), size.c_str(),
                 100 * fit);
  }

  const CutArguments& arguments_;
  Target target_;
  FrameRange range_;
  std::vector<Setting> settings_;
  std::optional<Background> background_;
  std::optional<Source> source_;
  std::vector<fs::path> inputs_;  // These are never replaced.
  std::optional<PlateFile> plate_;
};

}  // namespace

void runCut(const CutArguments& arguments) {
  checkStandardInput(arguments);
  if (!arguments.each) {
    Cut(arguments, arguments.output).asOneTake();
    return;
  }
  const std::string kind = gst::takeString(g_ascii_strdown(arguments.codec.c_str(), -1));
  if (!kind.empty() && kind != "png" && kind != "tiff" && kind != "exr")
    throw UsageError("with --each the codec is png, tiff or exr, not " + inQuotes(arguments.codec));
  std::error_code absent;
  if (arguments.output == kStandardStream ||
      (Target::knowsExtension(arguments.output) && !fs::is_directory(arguments.output, absent)))
    throw UsageError("with --each, OUTPUT is a folder, and --codec chooses png, tiff or exr");
  const std::string extension = "." + (kind.empty() ? "png" : kind);
  Cut(arguments, "each" + extension).asPhotographs(extension);
}

}  // namespace platematte::cli
