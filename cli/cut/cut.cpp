#include "cut/cut.h"

#include <cstdio>
#include <map>

#include "cut/chosen_plate.h"
#include "cut/crop.h"
#include "cut/render.h"
#include "cut/report.h"
#include "cut/take.h"
#include "marks/canvas.h"
#include "plate/estimate.h"

namespace platematte::cli {
namespace {

Content contentOf(const CutArguments& arguments) {
  if (arguments.matte) return Content::matte;
  const std::vector<Setting> settings = parseSettings(arguments.settings);
  const std::string view = valueOf(settings, "view");
  if (view == "matte") return Content::matteView;
  const bool opaque = view == "overlay" || view == "plate" || view == "agents";
  return opaque || arguments.over || !valueOf(settings, "over").empty() ? Content::composite
                                                                        : Content::cutout;
}

/// One run of the command: what all of its outputs share.
class Cut {
 public:
  Cut(const CutArguments& arguments, const std::string& outputKind)
      : arguments_(arguments),
        target_(outputKind, arguments.codec, contentOf(arguments)),
        take_(arguments,
              target_.codec != Codec::stills ? AVMEDIA_TYPE_AUDIO : AVMEDIA_TYPE_UNKNOWN) {}

  /// The whole input becomes the output.
  void asOneTake() {
    const bool stills = target_.codec == Codec::stills;
    render(take_.source, 0, arguments_.output,
           stills ? NamePattern::in(arguments_.output) : std::nullopt);
  }

  /// Each picture becomes one of its own name. One that fails does not stop the others.
  void asPhotographs(const std::string& extension) {
    if (!take_.source.isPictures()) throw UsageError("--each is for a folder of pictures");
    const std::vector<fs::path>& files = take_.source.files();
    const auto outputOf = [&](const fs::path& file) {
      return fs::path(arguments_.output) / (file.stem().string() + extension);
    };
    std::map<fs::path, fs::path> taken;
    for (const fs::path& file : files) {
      if (const auto [other, added] = taken.emplace(outputOf(file), file); !added)
        throw Failure(inQuotes(other->second) + " and " + inQuotes(file) + " would both become " +
                      inQuotes(other->first));
    }
    plate_.emplace(arguments_, take_.guide, 0);
    if (plate_->occupied()) warn(kOccupiedPlate);
    std::error_code error;
    fs::create_directories(arguments_.output, error);
    if (error)
      throw Failure("cannot write " + inQuotes(arguments_.output) + ": " + error.message());
    std::size_t failed = 0;
    for (const fs::path& file : files) {
      try {
        Source photograph(file);
        render(photograph, &file - files.data(), outputOf(file), std::nullopt);
      } catch (const std::runtime_error& failure) {
        throwIfStopped();
        warn(inQuotes(file) + " is left out: " + failure.what());
        ++failed;
      }
    }
    take_.guide.warnOfLength({0, std::ssize(files)}, true);
    if (failed > 0)
      throw Failure(std::to_string(failed) + " of " + std::to_string(taken.size()) +
                    " pictures could not be cut");
  }

 private:
  /// With --each, the source is the picture at `index` in the input.
  void render(Source& source, long index, const std::string& output,
              const std::optional<NamePattern>& pattern) {
    const Progress clock("", true);
    const FrameRange& range = take_.range;
    std::optional<Destination> destination;
    if (target_.piped) {
      checkStandardOutput(take_.inputs);
    } else {
      destination.emplace(output, pattern,
                          std::pair(source.numberOf(range.first), source.numberOf(range.end)),
                          take_.inputs, arguments_.overwrite);
    }
    if (!plate_) plate_.emplace(arguments_, take_.guide, Render::firstFrameFor(range));
    const Colours colours = source.first().colours.working(target_.keepsProfile());
    plate_->giveTo(take_.options, source.first(), colours);
    // The pixels are needed no longer, and a photograph's are many.
    if (!arguments_.each) plate_->releasePixels();
    take_.guide.marks().carry(source, colours, take_.options, arguments_.quiet);

    Render::Plan plan{
        .target = target_,
        .destination = destination ? &*destination : nullptr,
        .options = take_.options,
        .colours = colours,
        .range = range,
        .guide = take_.guide,
        .guideStart = index,
        .background = take_.background ? &*take_.background : nullptr,
        .givenPlate = arguments_.plate ? "the plate " + inQuotes(*arguments_.plate) : "",
        .quiet = arguments_.quiet,
        .cameraMoves = plate_->isPanorama()};
    if (arguments_.crop) plan.crop = findCrop(source, plan, *arguments_.crop);
    std::optional<Render> render(std::in_place, source, std::move(plan));
    try {
      render->run();
    } catch (const CutShort& reason) {
      if (render->frames().empty()) throw;
      const std::string kept =
          destination ? " frames are in " + inQuotes(destination->keep()) : " frames were written";
      review(source, render->frames(), false);
      throw Failure(reason.what() + ("; the first " + std::to_string(render->frames().size())) +
                    kept);
    }
    const std::vector<FrameRecord> frames = render->frames();
    const bool ends = render->reachedEnd();
    render.reset();
    const std::string size =
        destination ? gst::takeString(g_format_size(destination->publish())) + ", " : "";
    review(source, frames, ends);
    if (arguments_.quiet) return;
    std::fprintf(destination ? stdout : stderr,
                 "%s: %zu frame%s in %.1f s, %splate fit %.0f%%, subject %.1f%% of the picture\n",
                 output.c_str(), frames.size(), frames.size() == 1 ? "" : "s", clock.seconds(),
                 size.c_str(), 100 * meanOf(frames, &FrameStats::fit),
                 100 * meanOf(frames, &FrameStats::cover));
  }

  /// Says what went wrong in these frames. With `ends`, the input has none after them.
  void review(Source& source, std::vector<FrameRecord> frames, bool ends) {
    // With no plate to lose, one that was learned is as good as given.
    for (FrameRecord& frame : frames) {
      if (!plate_->isAbsent()) break;
      frame.stats.learned = false;
      if (frame.stats.state == PlateState::relearning) frame.stats.state = PlateState::fits;
    }
    const bool occupied = plate_->occupied() && !arguments_.each;
    const std::vector<Finding> findings = diagnose(
        frames,
        {.rate = source.rate(),
         .whole = ends && take_.range.first == 0,
         .occupiedPlate = occupied,
         .parallax = arguments_.each ? std::vector<FrameRange>() : plate_->parallax(),
         .howToMark = occupied && arguments_.marks.empty() ? offerCanvas(arguments_, source) : ""});
    for (const Finding& finding : findings)
      warn((arguments_.each ? inQuotes(source.files().front()) + ": " : "") + finding.text);
    if (!arguments_.each)
      take_.guide.warnOfLength({frames.front().number, frames.back().number + 1}, ends);
    if (take_.report) writeReport(*take_.report, frames, findings);
  }

  const CutArguments& arguments_;
  Target target_;
  Take take_;
  std::optional<ChosenPlate> plate_;
};

}  // namespace

void runCut(const CutArguments& arguments) {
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
