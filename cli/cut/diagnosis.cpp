#include "cut/diagnosis.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "plate/estimate.h"

namespace platematte::cli {
namespace {

// These are shares of the picture.
constexpr double kEmpty = 0.0001;
constexpr double kLeastMotion = 0.005;
constexpr double kFlood = 0.75;
constexpr double kLeastDisagreement = 0.01;

/// The agents may disagree on this share of the subject.
constexpr double kMostDisagreement = 0.2;
/// From one frame to the next, a step of this many pixels or this gain moves the whole picture.
constexpr double kCameraStep = 0.3;
constexpr double kGainStep = 0.02;
/// A frame with less of the plate's detail does not confirm it.
constexpr double kLeastFit = 0.2;
/// Below this gain a frame is a fade, and no plate could fit it.
constexpr double kDark = 0.2;
/// A symptom counts if it is seen for this many seconds, with no longer break.
constexpr double kLasting = 0.5;

/// The library waits a moment before it calls a plate lost, and gives no matte meanwhile.
class IsLost {
 public:
  bool operator()(const FrameStats& now, const FrameStats& /*before*/) {
    if (now.fit >= kLeastFit) lastFit_ = now.fit;
    // The fit of water or of a bare wall is low too, but it does not collapse.
    const bool blank = now.cover == 0 && now.fit < kLeastFit && lastFit_ > 2 * kLeastFit;
    return (blank || !now.fitsGivenPlate()) && now.gain >= kDark;
  }

 private:
  double lastFit_ = 0;  // This is the fit before it collapsed.
};

bool missesMotion(const FrameStats& now, const FrameStats& before) {
  const bool steady =
      std::hypot(now.shiftX - before.shiftX, now.shiftY - before.shiftY) < kCameraStep &&
      std::abs(now.gain - before.gain) < kGainStep;
  // Someone who has left since the frame before is motion too, and in a time-lapse that is all.
  const double cover = std::max(now.cover, before.cover);
  return now.fitsGivenPlate() && steady && now.motion > kLeastMotion && cover < now.motion / 4;
}

bool floods(const FrameStats& now, const FrameStats& /*before*/) { return now.cover > kFlood; }

bool isDisputed(const FrameStats& now, const FrameStats& /*before*/) {
  return now.fitsGivenPlate() &&
         now.disagreement > std::max(kLeastDisagreement, kMostDisagreement * now.cover);
}

using Symptom = std::function<bool(const FrameStats& now, const FrameStats& before)>;

/// The stretches with at least `least` frames that show a symptom, and no break above `longest`.
std::vector<FrameRange> stretchesOf(const std::vector<FrameRecord>& frames, const Symptom& shows,
                                    long least, long longest) {
  std::vector<FrameRange> stretches;
  FrameRange open;
  long count = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (!shows(frames[i].stats, frames[i > 0 ? i - 1 : 0].stats)) continue;
    if (count == 0 || frames[i].number - open.end > longest) {
      open.first = frames[i].number;
      count = 0;
    }
    open.end = frames[i].number + 1;
    if (++count == least) stretches.push_back(open);
    if (count > least) stretches.back() = open;
  }
  return stretches;
}

/// The command that shows the frame in these stretches where a figure is highest.
std::string previewOf(const std::vector<FrameRecord>& frames,
                      const std::vector<FrameRange>& stretches, double FrameStats::*figure) {
  const auto worst = std::ranges::max_element(frames, {}, [&](const FrameRecord& frame) {
    return holds(stretches, frame.number) ? frame.stats.*figure : -1;
  });
  return gst::takeString(g_strdup_printf("preview --at %.3f", worst->seconds));
}

}  // namespace

double meanOf(const std::vector<FrameRecord>& frames, double FrameStats::*figure) {
  double sum = 0;
  for (const FrameRecord& frame : frames) sum += frame.stats.*figure;
  return sum / static_cast<double>(frames.size());
}

std::vector<Finding> diagnose(const std::vector<FrameRecord>& frames, const TakeFacts& facts) {
  const FrameRange all{frames.front().number, frames.back().number + 1};
  const long lasting =
      facts.whole && frames.size() == 1 ? 1 : std::max(std::lround(kLasting * facts.rate), 1L);
  std::vector<Finding> findings;

  const auto travels = [&, frame = frames.begin()](const FrameStats&, const FrameStats&) mutable {
    return holds(facts.parallax, (frame++)->number);
  };
  if (const auto parted = stretchesOf(frames, travels, 1, lasting); !parted.empty())
    findings.push_back(
        {"camera-travels", parted, "in " + inWords(parted) + ", " + kTravellingCamera});

  if (const auto lost = stretchesOf(frames, IsLost(), 1, lasting); !lost.empty()) {
    findings.push_back({"plate-lost", lost,
                        "the plate was lost in " + inWords(lost) +
                            ", so the matte there is empty or unreliable; if the camera jumped or "
                            "the scene changed, cut that part by itself, with --frames and a plate "
                            "of its own"});
  }

  if (facts.occupiedPlate) {
    findings.push_back({"never-clear",
                        {all},
                        "in " + inWords({all}) + ", " + kOccupiedPlate +
                            (facts.howToMark.empty() ? "" : "; " + facts.howToMark)});
  }

  const std::string toFill =
      "; see that the plate does not show the subject, raise sensitivity, or give --core or --hint";
  if (facts.whole && std::ranges::all_of(frames, [](const FrameRecord& frame) {
        return frame.stats.cover < kEmpty;
      })) {
    findings.push_back(
        {"empty", {all}, "the matte is empty in the whole take (" + inWords({all}) + ")" + toFill});
  } else if (const auto empty = stretchesOf(frames, missesMotion, lasting, lasting);
             !empty.empty()) {
    findings.push_back({"empty", empty,
                        "the matte is all but empty in " + inWords(empty) +
                            ", though the picture moves" + toFill});
  }

  if (const auto flooded = stretchesOf(frames, floods, lasting, lasting); !flooded.empty()) {
    findings.push_back({"flood", flooded,
                        "the matte floods the picture in " + inWords(flooded) +
                            "; unless the subject does fill it, take a plate in that light with "
                            "--plate-at, lower sensitivity, or give --garbage"});
  }

  if (const auto disputed = stretchesOf(frames, isDisputed, lasting, lasting); !disputed.empty()) {
    findings.push_back({"disagreement", disputed,
                        "the agents disagree most in " + inWords(disputed) +
                            ", so expect holes or leftover backdrop; look with " +
                            previewOf(frames, disputed, &FrameStats::disagreement) +
                            ", and mend with --core, --garbage or --hint"});
  }
  return findings;
}

}  // namespace platematte::cli
