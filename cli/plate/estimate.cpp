#include "plate/estimate.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "common/errors.h"
#include "common/mat.h"
#include "common/memory.h"
#include "common/progress.h"
#include "marks/find_subject.h"
#include "plate/camera_path.h"
#include "plate/islands.h"
#include "plate/median.h"
#include "plate/panorama.h"
#include "plate/plate_motion.h"
#include "platematte/stream.h"

namespace platematte::cli {
namespace {

/// A take of this many frames is soon read whole.
constexpr long kShortTake = 400;
constexpr std::size_t kSkimmed = 16;

// Both are shares of the picture, above which someone is taken to be in the plate.
constexpr double kMostMoving = 0.05;
constexpr double kMostUnseen = 0.005;

std::size_t mostSamples(const VideoFormat& format) {
  constexpr std::size_t kMemory = std::size_t{512} << 20U;
  constexpr int kHuge = 30'000'000;
  const int pixels = format.width * format.height;
  return 2 * std::clamp<std::size_t>(kMemory / 8 / pixels, pixels > kHuge ? 4 : 5, 20);
}

std::size_t bytesOf(const Picture& picture) {
  return picture.image().strides[0] * picture.image().format.height;
}

/// Frames from all through the take. Whenever there are too many, every other one goes.
std::vector<SampledFrame> sampleEvenly(Source& source, const BuildOptions& options) {
  Progress progress("Plate", options.quiet);
  std::vector<SampledFrame> samples;
  const VideoFormat format = rgbaLike(source.first().frame);
  const std::size_t most = mostSamples(format);
  long stride = 1;
  source.seek(0);
  for (long frame = 0; const Sample sample = nextOf(source, options); ++frame) {
    progress.advance(source.progress());
    if (frame % stride != 0) continue;
    if (samples.size() == most) {
      for (std::size_t i = 1; i < most / 2; ++i) samples[i] = std::move(samples[2 * i]);
      samples.erase(samples.begin() + static_cast<std::ptrdiff_t>(most / 2), samples.end());
      stride *= 2;
    }
    samples.push_back({toPicture(sample, format), frame});
  }
  return samples;
}

/// Keyframes from all through a long take, or none if it is short or has too few.
std::vector<SampledFrame> skim(Source& source) try {
  const VideoFormat format = rgbaLike(source.first().frame);
  const long length = source.length().value_or(0);
  const auto wanted = static_cast<long>(std::min(mostSamples(format), kSkimmed));
  std::vector<SampledFrame> samples;
  for (long i = 0; i < wanted && length > (source.isPictures() ? wanted : kShortTake); ++i) {
    source.seekNear((i + 0.5) / wanted * length / source.rate());
    const long number = source.position();
    if (!samples.empty() && number <= samples.back().number) continue;
    if (const Sample sample = source.next()) samples.push_back({toPicture(sample, format), number});
  }
  if (std::ssize(samples) <= wanted / 2) samples.clear();
  return samples;
} catch (const CutShort&) {
  throwIfStopped();
  return {};
}

/// A rough matte, grown by as much as it may miss the outline.
cv::Mat1b withMargin(const cv::Mat1b& mask) {
  const int side = std::max(mask.cols, mask.rows) / 64 * 2 + 1;
  cv::Mat1b grown;
  cv::dilate(mask, grown, cv::Mat::ones(side, side, CV_8U));
  return grown;
}

void markGuided(std::vector<SampledFrame>& samples, Guide& guide, const GstVideoInfo& frame) {
  for (SampledFrame& sample : samples) {
    throwIfStopped();
    if (guide.isStill() && &sample != samples.data()) {
      sample.guided = samples[0].guided;
      continue;
    }
    cv::Mat1b subject(guide.levelsAt(sample.number, frame) > Guide::kNeutral);
    if (cv::Mat1b marked = guide.marks().subjectAt(sample.number); !marked.empty()) {
      cv::resize(marked, marked, subject.size());
      subject |= marked > 0;
    }
    sample.guided = (withMargin(subject) & SampledFrame::kBeside) | subject;
  }
}

/// Closes the source, whose decoder holds many frames.
std::vector<SampledFrame> takeSamples(Source&& opened, Guide& guide, const BuildOptions& options) {
  Source source = std::move(opened);
  std::vector<SampledFrame> samples = options.skim ? skim(source) : std::vector<SampledFrame>();
  if (samples.empty()) samples = sampleEvenly(source, options);
  if (samples.size() < 2 && !guide.marks().hasSubject())
    throw UsageError(
        "a plate cannot be built from one picture; give one of the empty scene with --plate");
  return samples;
}

/// Shows the library one sample at a time.
class PlateMatcher {
 public:
  PlateMatcher(const Image& plate, const VideoFormat& format, bool upkeep)
      : output_(format),
        stream_(format, format,
                {.preset = Preset::fast,
                 .window = 1,
                 .backdrop = Backdrop::keep,
                 .upkeep = upkeep,
                 .grow = upkeep ? 0 : std::min<double>(format.height / 100.0, kMaxEdgeControl)}) {
    stream_.setPlate(plate);
  }

  PlateReport show(const Picture& picture) {
    throwIfStopped();
    seconds_ += 0.5;
    return stream_.feed({picture.image(), output_.mutableImage(), seconds_})
               ? stream_.fetch(Wait::yes).value().plate
               : PlateReport{};
  }
  [[nodiscard]] const Picture& output() const { return output_; }
  [[nodiscard]] Picture plate() const { return stream_.plate().value(); }

 private:
  Picture output_;
  Stream stream_;
  double seconds_ = 0;
};

/// Judges each sample against a plate, and marks its subject.
void compare(std::vector<SampledFrame>& samples, const Image& plate) {
  PlateMatcher matcher(plate, samples[0].picture.image().format, false);
  for (SampledFrame& sample : samples) {
    sample.report = matcher.show(sample.picture);
    // Fades and flashes would only add noise.
    if (sample.report.fit < 0.2 || sample.report.gain < 0.5 || sample.report.gain > 2)
      sample.report.state = PlateState::mismatch;
    sample.picture = matcher.output();
  }
}

/// Whoever stood in one place for most of the take is in the median. Against any sample in which
/// they are elsewhere that is a ghost, which the library heals once it has been still.
/// The result is in rgba64.
Picture healGhosts(const std::vector<SampledFrame>& samples, Picture plate) {
  PlateMatcher healer(plate.image(), plate.image().format, true);
  healer.show(Picture(std::move(plate)));
  for (const SampledFrame& sample : samples) {
    constexpr int kShowings = 7;
    for (int i = 0; i < kShowings && sample.report.state == PlateState::fits; ++i)
      healer.show(sample.picture);
  }
  return healer.plate();
}

Picture inEightBits(const Picture& deep, const VideoFormat& format) {
  Picture plate(format);
  const std::uint8_t* from = deep.image().planes[0];
  std::uint8_t* to = plate.mutableImage().planes[0];
  for (std::size_t i = 0, size = bytesOf(plate); i < size; ++i) to[i] = from[2 * i + 1];
  return plate;
}

/// Whether a part of the plate itself keeps moving about.
bool sways(std::vector<SampledFrame>& samples, Picture& plate) {
  PlateMotion motion(matOf(plate));
  std::size_t steps = 0;
  // Every other sample is far enough from the last for a slow sway to show.
  for (std::size_t start = 0; start < 2; ++start) {
    for (std::size_t i = start; i < samples.size(); i += 2) {
      steps += motion.measure(matOf(samples[i].picture)) > kMostMoving ? 1 : 0;
    }
  }
  // A door or a chair that is moved once makes three steps, and is no fault of the plate.
  return steps > std::max<std::size_t>(samples.size() / 5, 3);
}

/// Makes the plate clear where it is only a guess. Close to what was seen, the guess is good enough
/// to tell the subject's outline by. Returns whether any of it is clear.
bool clearGaps(const cv::Mat1b& hidden, Picture& plate) {
  const int side = std::max(hidden.cols, hidden.rows) / 100 * 2 + 1;
  cv::Mat1b gaps;
  cv::erode(hidden, gaps, cv::Mat::ones(side, side, CV_8U));
  cv::insertChannel(~gaps, matOf(plate), 3);
  return cv::countNonZero(gaps) > 0;
}

/// With `marked`, what the samples' guides cover is a subject that has been followed.
BuiltPlate plateOf(std::vector<SampledFrame>& samples, bool marked) {
  const VideoFormat format = samples[0].picture.image().format;
  Picture plate(format);
  cv::Mat1b hidden = takeMedian(samples, false, plate);
  if (!marked && cv::countNonZero(hidden) == 0) hidden = findRestlessIslands(samples, plate);
  inpaint(matOf(plate), hidden);
  compare(samples, plate.image());
  plate = inEightBits(healGhosts(samples, std::move(plate)), format);
  compare(samples, plate.image());
  cv::Mat1b unseen = takeMedian(samples, true, plate);
  inpaint(matOf(plate), hidden);

  // Where every sample differs from the plate, that is a blend of someone's poses.
  const bool judged = std::ranges::any_of(
      samples, [](const SampledFrame& sample) { return sample.report.state == PlateState::fits; });
  for (std::size_t i = 0; marked && i < samples.size(); ++i) unseen.setTo(0, samples[i].guided);
  const int blended = judged ? cv::countNonZero(unseen & ~withMargin(hidden)) : 0;
  const bool occupied = sways(samples, plate) || blended > kMostUnseen * unseen.rows * unseen.cols;
  const bool gaps = marked && clearGaps(hidden, plate);
  return {.picture = std::move(plate), .occupied = occupied, .hasGaps = gaps};
}

/// Whether the take is worth following frame by frame.
bool mayMove(std::vector<SampledFrame>& samples) {
  CameraPath path(samples[0].picture.image().format);
  for (SampledFrame& sample : samples) path.add(matOf(sample.picture));
  return path.moves() || !path.isWhole();
}

std::optional<BuiltPlate> panoramaOf(std::optional<Source> source, const Colours& colours,
                                     const BuildOptions& options) {
  if (!source) return std::nullopt;
  source->convertTo(colours);
  return buildPanorama(std::move(*source), options);
}

Picture averageOf(Source& source) {
  Sample sample = source.next();
  Picture mean(rgbaLike(sample));
  std::vector<std::uint64_t> sums(bytesOf(mean));
  std::uint64_t count = 0;
  for (; sample; sample = source.next(), ++count) {
    const Picture picture = toPicture(sample, mean.image().format);
    std::transform(sums.begin(), sums.end(), picture.image().planes[0], sums.begin(),
                   std::plus<>());
  }
  std::transform(sums.begin(), sums.end(), mean.mutableImage().planes[0],
                 [&](std::uint64_t sum) { return (sum + count / 2) / count; });
  return mean;
}

}  // namespace

Sample nextOf(Source& source, const BuildOptions& options) try {
  return source.next();
} catch (const CutShort&) {
  if (!options.mayBeCutShort || stopRequested() || source.position() < 2) throw;
  return nullptr;
}

VideoFormat rgbaLike(const Sample& sample) {
  const GstVideoInfo info = infoOf(sample);
  return {.pixels = PixelFormat::rgba,
          .width = info.width,
          .height = info.height,
          .pixelAspect = static_cast<double>(info.par_n) / info.par_d};
}

BuiltPlate plateOfEmptyClip(Source source, const Colours& colours) {
  // The take most likely starts where the sweep ends.
  const BuildOptions options{.quiet = true, .firstFrame = FrameRange::kEndless};
  if (auto panorama = panoramaOf(source.reopened(), colours, options)) return std::move(*panorama);
  source.convertTo(colours);
  return {averageOf(source)};
}

Picture frameAt(Source& source, double seconds) {
  Sample shown = source.next();
  for (Sample sample; (sample = source.next()); shown = std::move(sample)) {
    if (source.secondsOf(sample) > seconds + 1e-3) return toPicture(shown);
  }
  source.checkNotPastEnd("--plate-at", seconds, shown);
  return toPicture(shown);
}

BuiltPlate buildPlate(Source source, const Colours& colours, Guide& guide,
                      const BuildOptions& options) {
  source.convertTo(colours);
  std::optional<Source> again = source.reopened();
  const std::optional<Source> reread = source.reopened();
  const GstVideoInfo info = infoOf(source.first().frame);
  std::vector<SampledFrame> samples = takeSamples(std::move(source), guide, options);
  if (!mayMove(samples)) again.reset();
  if (auto panorama = panoramaOf(std::exchange(again, std::nullopt), colours, options))
    return std::move(*panorama);
  const auto build = [&] {
    const bool marked = reread && guide.marks().hasSubject();
    if (marked) guide.marks().carry(*reread, colours, OptionSet(), options.quiet);
    if (marked || !guide.empty()) markGuided(samples, guide, info);
    releaseFreedMemory();
    return plateOf(samples, marked);
  };
  BuiltPlate plate = build();
  if (!guide.empty() || !guide.marks().empty()) return plate;

  const SubjectFinder finder(samples, matOf(plate.picture));
  const bool found = !finder.marks().empty();
  plate.occupied = plate.occupied || found;
  if (!found || !options.marksSubject || !reread) return plate;
  for (const GivenMark& mark : finder.marks()) guide.marks().add(mark);
  guide.marks().carry(*reread, colours, OptionSet(), options.quiet);
  if (finder.confirms(guide.marks())) {
    plate = build();
    plate.occupied = plate.occupied || !finder.isWhole();
  } else {
    guide.marks().clear();
  }
  return plate;
}

}  // namespace platematte::cli
