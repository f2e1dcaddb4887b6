#include "marks/carry.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "common/errors.h"
#include "common/frame_ranges.h"
#include "common/mat.h"
#include "common/progress.h"

namespace platematte::cli {
namespace {

/// The library works on this many pixels without shrinking them.
constexpr int kMostPixels = 140'000;
/// A video is read backwards in stretches of this many frames.
constexpr long kStretch = 64;
/// Levels of alpha from which a pixel has a little of the subject.
constexpr int kFaintAlpha = 40;
/// Levels by which a pixel may differ from the marked frame's, and still show the same thing.
constexpr int kSameColour = 14;
/// A painted outline may be out by the picture's longer side over this.
constexpr int kRoughness = 40;

cv::Size analysisSizeOf(cv::Size frame) {
  for (int factor = 1;; ++factor) {
    const cv::Size size((frame.width + factor - 1) / factor, (frame.height + factor - 1) / factor);
    if (size.area() <= kMostPixels) return size;
  }
}

/// Empty at the end, and at damage, which the pass that cuts the take reports.
cv::Mat4b nextSmall(Source& source, cv::Size size) try {
  const Sample sample = source.next();
  if (!sample) return {};
  Picture picture = toPicture(sample);
  cv::Mat4b small;
  cv::resize(matOf(picture), small, size, 0, 0, cv::INTER_AREA);
  return small;
} catch (const CutShort&) {
  throwIfStopped();
  return {};
}

/// What a mark's black showed. Wherever a frame still shows that, it is no subject either.
struct Denial {
  cv::Mat1b mask;
  cv::Mat4b frame;
  bool corrects = false;  ///< The mark has no white, and overrules what has been followed.

  void drawOn(const cv::Mat4b& other, cv::Mat1b& levels) const {
    cv::Mat4b difference;
    cv::absdiff(frame, other, difference);
    cv::Mat1b same;
    cv::inRange(difference, cv::Scalar::all(0), cv::Scalar::all(kSameColour), same);
    // Lone pixels of a passing subject match by chance.
    cv::medianBlur(same, same, 5);
    levels.setTo(kCarriedDenial, corrects ? same & mask : same & mask & (levels == 0));
  }
};

OptionSet forFollowing(OptionSet options) {
  const OptionSet usual;
  for (const char* name : {"over", "view", "preset", "agents", "denoiser", "tuning", "input-alpha",
                           "grow", "feather", "shadows", "objects", "despill", "only-marked"})
    options.setText(name, usual.text(name));
  options.setText("window", "1");
  options.setText("backdrop", "keep");
  return options;
}

/// The library, shown small frames in any order as if they were one video.
class Follower {
 public:
  Follower(const std::vector<GivenMark>& marks, const OptionSet& options, const VideoFormat& format,
           double rate)
      : marks_(marks), output_(format), stream_(options, format, format), period_(1 / rate) {}

  cv::Mat1b levelsOf(const cv::Mat4b& frame, long number) {
    const auto mark = std::ranges::find(marks_, number, &GivenMark::frame);
    if (mark != marks_.end()) mark->giveTo(stream_, frame.size());
    const Image input{
        output_.image().format, {frame.data}, {static_cast<std::ptrdiff_t>(frame.step)}};
    if (stream_.feed({input, output_.mutableImage(), seconds_ += period_}))
      stream_.fetch(Wait::yes);
    cv::Mat1b alpha;
    cv::extractChannel(matOf(output_), alpha, 3);
    cv::Mat1b levels((alpha > kFaintAlpha) & kCarriedFringe);
    return levels.setTo(kCarriedSubject, alpha > 127);
  }

 private:
  const std::vector<GivenMark>& marks_;
  Picture output_;
  Stream stream_;
  double period_;
  double seconds_ = 0;
};

std::vector<Denial> denialsOf(const std::vector<GivenMark>& marks, Source& source,
                              const OptionSet& options, const VideoFormat& format) {
  const cv::Size size(format.width, format.height);
  std::vector<Denial> denials;
  for (const GivenMark& mark : marks) {
    if (mark.levels.empty() || cv::countNonZero(mark.levels == 0) == 0) continue;
    cv::Mat1b black;
    cv::Mat1b white;
    cv::resize(mark.levels == 0, black, size, 0, 0, cv::INTER_AREA);
    cv::resize(mark.levels == 255, white, size, 0, 0, cv::INTER_AREA);
    const int side = std::max(size.width, size.height) / kRoughness * 2 + 1;
    cv::dilate(white, white, cv::Mat::ones(side, side, CV_8U));
    source.seek(mark.frame);
    const cv::Mat4b frame = nextSmall(source, size);
    if (frame.empty()) continue;
    const bool corrects = !mark.hasSubject();
    if (corrects) {
      // A stroke spreads over all that the library then takes out of the matte.
      const std::vector<GivenMark> alone{mark};
      Follower follower(alone, options, format, source.rate());
      const cv::Mat1b before = follower.levelsOf(frame, -1);
      cv::Mat1b spread((before > 0) & (follower.levelsOf(frame, mark.frame) == 0));
      cv::dilate(spread, spread, cv::Mat::ones(3, 3, CV_8U));
      black |= spread;
    }
    denials.push_back({(black > 0) & (white == 0), frame, corrects});
  }
  return denials;
}

/// The nearer mark's levels, and any other subject whom only the further mark has.
cv::Mat1b joined(cv::Mat1b nearer, const cv::Mat1b& further) {
  cv::Mat1i parts;
  std::vector<bool> shared(cv::connectedComponents(further >= kCarriedFringe, parts));
  shared[0] = true;
  for (int i = 0; i < static_cast<int>(parts.total()); ++i) {
    if (nearer(i) >= kCarriedFringe) shared[parts(i)] = true;
  }
  for (int i = 0; i < static_cast<int>(parts.total()); ++i) {
    if (!shared[parts(i)]) nearer(i) = further(i);
  }
  return nearer;
}

/// Whether the way back comes to a frame from a nearer mark than the way there did.
bool isNearerBackwards(const std::vector<GivenMark>& marks, long frame) {
  const auto next = std::ranges::lower_bound(marks, frame, {}, &GivenMark::frame);
  return next != marks.end() &&
         (next == marks.begin() || next->frame - frame < frame - std::prev(next)->frame);
}

}  // namespace

MaskSpool carryMarks(const std::vector<GivenMark>& marks, Source& source, const OptionSet& options,
                     bool quiet) {
  const GstVideoInfo info = infoOf(source.first().frame);
  const cv::Size size = analysisSizeOf({info.width, info.height});
  const double aspect =
      1.0 * info.par_n * info.width * size.height / (1.0 * info.par_d * info.height * size.width);
  const VideoFormat format{.pixels = PixelFormat::rgba,
                           .width = size.width,
                           .height = size.height,
                           .pixelAspect = std::clamp(aspect, 0.01, 100.0)};
  OptionSet plain = forFollowing(options);
  const std::vector<Denial> denials = denialsOf(marks, source, plain, format);
  MaskSpool spool(size);
  const auto keep = [&](long number, const cv::Mat4b& frame, cv::Mat1b levels) {
    for (const Denial& denial : denials) denial.drawOn(frame, levels);
    spool.put(number, levels);
  };

  const auto first = std::ranges::find_if(marks, &Mark::hasSubject);
  plain.setText("only-marked", "true");
  std::optional<Follower> follower;
  if (first != marks.end()) follower.emplace(marks, plain, format, source.rate());
  const bool returns = follower && marks.back().frame > 0;
  Progress progress("Following the marks", quiet);
  long end = follower ? first->frame : 0;
  source.seek(end);
  for (cv::Mat4b frame; !(frame = nextSmall(source, size)).empty(); ++end) {
    keep(end, frame, follower ? follower->levelsOf(frame, end) : cv::Mat1b(size, 0));
    progress.advance(source.progress().value_or(0) / (returns ? 2 : 1));
  }

  // The way back starts at the end, so that it comes to each mark with all of the plate learned.
  for (long stop = end; returns && stop > 0; stop -= kStretch) {
    std::vector<cv::Mat4b> frames;
    const long start = std::max(stop - kStretch, 0L);
    source.seek(start);
    for (long number = start; number < stop; ++number) frames.push_back(nextSmall(source, size));
    for (long number = stop - 1; number >= start; --number) {
      const cv::Mat4b& frame = frames[number - start];
      if (frame.empty()) continue;
      const cv::Mat1b levels = follower->levelsOf(frame, number);
      if (number < first->frame) {
        keep(number, frame, levels);
      } else if (number <= marks.back().frame) {
        const cv::Mat1b there = spool.at(number);
        const bool back = isNearerBackwards(marks, number);
        keep(number, frame, back ? joined(levels, there) : joined(there, levels));
      }
      progress.advance(1 - static_cast<double>(number) / static_cast<double>(2 * end));
    }
  }
  return spool;
}

}  // namespace platematte::cli
