// A day before a small security camera, at one frame a second. It fails if the last hour scores
// worse than the first, or if anything false lasts.
//
//     soak [HOURS [SEED]]
//
// With fewer than 24 hours, the same day is squeezed into them.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <deque>
#include <string>

#include "platematte/stream.h"
#include "security_camera.h"

namespace platematte::bench {
namespace {

using scene::Conditions;
using scene::Drawing;
using scene::SecurityCamera;

constexpr double kRate = 1;
constexpr double kVisitPeriod = 150;
constexpr double kAbsorbAfter = 90;
constexpr double kMostLoss = 0.02;
constexpr double kLongestFalse = 30;

/// Someone crosses the room in each period. Every third one stops for a minute on the way.
std::optional<scene::Figure> visitorAt(double seconds) {
  constexpr std::array<scene::Rgb, 4> kShirts{
      {{200, 40, 60}, {40, 40, 45}, {230, 220, 90}, {60, 90, 190}}};
  const auto visit = static_cast<int>(seconds / kVisitPeriod);
  const double time = seconds - visit * kVisitPeriod - 20;
  const double walked = time - std::clamp(time - 8, 0.0, visit % 3 == 2 ? 60.0 : 0.0);
  if (walked < 0 || walked > 16) return std::nullopt;
  const auto across = static_cast<float>(walked / 16 * 1.3 - 0.15);
  return scene::Figure{.centre = visit % 2 == 0 ? across : 1 - across,
                       .height = 0.7F,
                       .stride = static_cast<float>(3 * walked),
                       .shirt = kShirts.at(visit % kShirts.size())};
}

/// The day starts at noon. `hour` is from 0 to 24.
Conditions conditionsAt(float hour) {
  const auto ramp = [&](float from, float to) {
    return std::clamp((hour - from) / (to - from), 0.0F, 1.0F);
  };
  const auto spell = [&](float from, float to) {
    return ramp(from, from + 0.1F) - ramp(to - 0.1F, to);
  };
  const float night = ramp(6, 7.5F) - ramp(17, 18.5F);
  const bool infrared = hour > 7.4F && hour < 17.2F;
  return {.light = infrared ? 0.8F : 1 - 0.8F * night,
          .warmth = 0.8F * night * (1 - night),
          .infrared = infrared,
          .clouds = spell(1.5F, 3.5F) + spell(19.5F, 22),
          .rain = spell(4, 5) + spell(12, 13),
          .aim = hour < 5.5F ? scene::Spot{}
                 : hour < 15 ? scene::Spot{4.4F, -2.3F}
                             : scene::Spot{-16, 7},
          .chair = hour < 2.5F    ? 0.15F
                   : hour < 10    ? 0.8F
                   : hour < 20.5F ? 0.3F
                                  : 0.85F};
}

struct Shot {
  Picture input;
  Picture output;
  Drawing visitor;
  Drawing chair;
  bool chairIsNew;  ///< It may be an object, and is not scored.
  int hour;
};

struct Hour {
  double both = 0;
  double either = 0;
  double longestFalse = 0;
  double unfitted = 0;

  [[nodiscard]] double iou() const { return both / either; }
};

class Scorer {
 public:
  void add(const Shot& shot, const Summary& summary) {
    Hour& hour = hours_.at(shot.hour);
    const std::uint8_t* bytes = shot.output.image().planes[0];
    for (int y = 0; y < SecurityCamera::kHeight; ++y) {
      for (int x = 0; x < SecurityCamera::kWidth; ++x, bytes += 4) {
        if (shot.chairIsNew && shot.chair.at(x, y).alpha > 0) continue;
        const auto [least, most] =
            std::minmax({static_cast<float>(bytes[3]) / 255, shot.visitor.at(x, y).alpha});
        hour.both += least;
        hour.either += most;
      }
    }
    // False objects that follow one another count as one.
    const bool wrong = std::any_of(summary.objects.begin(), summary.objects.end(),
                                   [&](const Object& object) { return isFalse(object, shot); });
    falseSeconds_ = wrong ? falseSeconds_ + 1 / kRate : 0;
    hour.longestFalse = std::max(hour.longestFalse, falseSeconds_);
    if (summary.plate.state != PlateState::fits) hour.unfitted += 1 / kRate;
  }

  [[nodiscard]] bool report() const {
    double longest = 0;
    std::puts("hour   IoU  longest false object, s  plate does not fit, s");
    for (std::size_t i = 0; i < hours_.size(); ++i) {
      const Hour& hour = hours_[i];
      std::printf("%4zu %5.3f %24.1f %22.1f\n", i, hour.iou(), hour.longestFalse, hour.unfitted);
      longest = std::max(longest, hour.longestFalse);
    }
    return hours_.back().iou() > hours_.front().iou() - kMostLoss && longest <= kLongestFalse;
  }

 private:
  /// Less than a third of its area is anything real.
  static bool isFalse(const Object& object, const Shot& shot) {
    double real = 0;
    for (int y = object.y; y < object.y + object.height; ++y) {
      for (int x = object.x; x < object.x + object.width; ++x)
        real += shot.visitor.at(x, y).alpha + (shot.chairIsNew ? shot.chair.at(x, y).alpha : 0);
    }
    return 3 * real < object.area * SecurityCamera::kWidth * SecurityCamera::kHeight;
  }

  std::array<Hour, 24> hours_;
  double falseSeconds_ = 0;
};

bool soak(double hours, unsigned seed) {
  SecurityCamera camera(seed);
  const Picture plate = camera.film({}, 0);
  const VideoFormat format = plate.image().format;
  std::deque<Shot> shots;
  Stream stream(format, format, {.threads = 1, .absorbAfter = kAbsorbAfter, .objects = true});
  stream.setPlate(plate.image());
  Scorer scorer;
  const auto fetch = [&] {
    const Summary summary = stream.fetch(Wait::yes).value();
    scorer.add(shots.front(), summary);
    shots.pop_front();
  };
  float chair = Conditions{}.chair;
  double chairMoved = -1e9;
  const auto frames = static_cast<std::int64_t>(hours * 3600 * kRate);
  for (std::int64_t frame = 0; frame < frames; ++frame) {
    const double seconds = static_cast<double>(frame) / kRate;
    Conditions conditions = conditionsAt(static_cast<float>(seconds / (hours * 150)));
    conditions.visitor = visitorAt(seconds);
    if (conditions.chair != chair) chairMoved = seconds;
    chair = conditions.chair;
    Shot& shot = shots.emplace_back(
        Shot{camera.film(conditions, seconds), Picture(format), camera.visitor(), camera.chair(),
             seconds < chairMoved + kAbsorbAfter, static_cast<int>(24 * frame / frames)});
    while (!stream.feed({shot.input.image(), shot.output.mutableImage(), seconds})) fetch();
  }
  stream.drain();
  while (!shots.empty()) fetch();
  return scorer.report();
}

}  // namespace
}  // namespace platematte::bench

int main(int argc, char** argv) {
  try {
    const double hours = argc > 1 ? std::stod(argv[1]) : 24;
    const auto seed = static_cast<unsigned>(argc > 2 ? std::stoul(argv[2]) : 1);
    if (!(hours >= 1 && hours <= 1e4)) throw std::invalid_argument("HOURS is from 1 to 10000");
    return platematte::bench::soak(hours, seed) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "usage: soak [HOURS [SEED]] (%s)\n", error.what());
    return 2;
  }
}
