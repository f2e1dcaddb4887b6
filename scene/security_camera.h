#pragma once

// A small camera that watches one room through changes of light and weather: for the soak
// benchmark and the plate's property test. It is quick enough to film a day in a minute.

#include <optional>
#include <random>

#include "drawing.h"

namespace platematte::scene {

struct Conditions {
  float light = 1;   ///< The picture's brightness. The grain is the same, so it counts for more.
  float warmth = 0;  ///< Red gains this share, and blue loses it.
  bool infrared = false;  ///< Grey, with a spot light, and other things bright than by day.
  float clouds = 0;       ///< The depth of their drifting shadows, from 0 to 1.
  float rain = 0;         ///< From 0 to 1 for a downpour.
  bool covered = false;   ///< Something is over the lens.
  Spot aim;               ///< Pixels by which the scene has moved in the picture, up to kMostAim.
  float chair = 0.15F;    ///< Its place, as a share of the width.
  std::optional<Figure> visitor;
};

class SecurityCamera {
 public:
  static constexpr int kWidth = 160;
  static constexpr int kHeight = 96;
  static constexpr float kMostAim = 24;

  explicit SecurityCamera(unsigned seed);

  /// The next frame, in rgba, as a lossy codec would give it.
  [[nodiscard]] Picture film(const Conditions& conditions, double seconds);

  /// The true alphas in the last frame.
  [[nodiscard]] const Drawing& visitor() const { return visitor_; }
  [[nodiscard]] const Drawing& chair() const { return chair_; }

 private:
  void furnish(const Conditions& conditions);
  void addRain(float rain, Drawing& picture);
  void encode(const Drawing& picture);

  Drawing room_;  // larger than the picture
  std::optional<Conditions> furnished_;
  Drawing chair_{kWidth, kHeight};
  Drawing backdrop_{kWidth, kHeight};
  Drawing visitor_{kWidth, kHeight};
  std::minstd_rand random_;
  std::vector<float> grain_;
  Picture decoded_;
  int frames_ = 0;
};

}  // namespace platematte::scene
