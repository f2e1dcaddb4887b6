#include "security_camera.h"

#include <algorithm>
#include <cmath>

namespace platematte::scene {
namespace {

constexpr int kWidth = SecurityCamera::kWidth;
constexpr int kHeight = SecurityCamera::kHeight;
constexpr int kMargin = static_cast<int>(SecurityCamera::kMostAim);
constexpr int kSamples = 3 * kWidth * kHeight;

/// Dyes that look dark by day are often bright in infrared, so no colour matrix gives this.
float infraredOf(const Rgb& colour) {
  const float dye = std::abs(colour[0] - colour[2]);
  return 255 *
         std::pow(std::min((0.5F * colour[0] + 0.2F * colour[1] + 0.6F * dye) / 255, 1.0F), 0.8F);
}

}  // namespace

SecurityCamera::SecurityCamera(unsigned seed)
    : room_(room(kWidth + 2 * kMargin, kHeight + 2 * kMargin, seed)),
      random_(seed),
      grain_(std::size_t{2} * kSamples),
      decoded_({PixelFormat::rgba, kWidth, kHeight}) {
  // The sum of three is near enough to Gaussian, and the same with every standard library.
  for (float& grain : grain_)
    grain = static_cast<float>(random_() % 401 + random_() % 401 + random_() % 401) / 100 - 6;
}

void SecurityCamera::furnish(const Conditions& conditions) {
  const Spot aim = conditions.aim;
  if (furnished_ && furnished_->chair == conditions.chair && furnished_->aim.x == aim.x &&
      furnished_->aim.y == aim.y)
    return;
  furnished_ = conditions;
  const Spot seat{conditions.chair * kWidth + aim.x, 0.75F * kHeight + aim.y};
  constexpr Rgb kPaint{120, 30, 130};
  chair_ = Drawing(kWidth, kHeight);
  chair_.stroke({seat.x, seat.y - 16}, seat, 7, kPaint, 0.2F);
  for (const float side : {-5.0F, 5.0F})
    chair_.stroke({seat.x + side, seat.y}, {seat.x + side, seat.y + 14}, 2, kPaint);
  backdrop_ = chair_.over(room_.warped(kWidth, kHeight, [&](Spot at) {
    return Spot{at.x + kMargin - aim.x, at.y + kMargin - aim.y};
  }));
}

void SecurityCamera::addRain(float rain, Drawing& picture) {
  for (int drop = 0; drop < static_cast<int>(60 * rain); ++drop) {
    const Spot top{static_cast<float>(random_() % kWidth), static_cast<float>(random_() % kHeight)};
    picture.stroke(top, {top.x + 1, top.y + 7}, 0.2F, {230, 230, 235});
  }
}

/// Samples are quantised, and between key frames a block that has changed little is not sent.
void SecurityCamera::encode(const Drawing& picture) {
  constexpr int kBlock = 8;
  constexpr int kKeyPeriod = 20;
  constexpr float kStep = 3;
  const bool key = frames_++ % kKeyPeriod == 0;
  std::uint8_t* bytes = decoded_.mutableImage().planes[0];
  const float* grain = grain_.data() + random_() % kSamples;
  for (int block = 0; block < kWidth * kHeight / (kBlock * kBlock); ++block) {
    const auto forSamples = [&](const auto& body) {
      const int left = block % (kWidth / kBlock) * kBlock;
      const int top = block / (kWidth / kBlock) * kBlock;
      for (int y = top; y < top + kBlock; ++y) {
        for (int x = left; x < left + kBlock; ++x) {
          const int i = y * kWidth + x;
          const Pixel& pixel = picture.at(x, y);
          // A grey picture has grey grain.
          const bool grey = pixel.colour[0] == pixel.colour[2];
          for (int c = 0; c < 3; ++c)
            body(bytes[4 * i + c],
                 std::clamp(pixel.colour[c] + grain[3 * i + (grey ? 0 : c)], 0.0F, 255.0F));
          bytes[4 * i + 3] = 255;
        }
      }
    };
    float error = 0;
    forSamples([&](std::uint8_t old, float now) { error += (now - old) * (now - old); });
    if (!key && error < 14 * 3 * kBlock * kBlock) continue;
    forSamples([&](std::uint8_t& byte, float now) {
      byte = static_cast<std::uint8_t>(kStep * std::nearbyint(now / kStep));
    });
  }
}

Picture SecurityCamera::film(const Conditions& conditions, double seconds) {
  furnish(conditions);
  visitor_ = conditions.visitor && !conditions.covered
                 ? person(kWidth, kHeight, *conditions.visitor)
                 : Drawing(kWidth, kHeight);
  Drawing picture = visitor_.over(backdrop_);
  addRain(conditions.rain, picture);
  const auto drift = static_cast<float>(std::fmod(seconds / 12, 4096));
  const float light = conditions.covered ? 0 : conditions.light;
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const Spot at{static_cast<float>(x) / kWidth, static_cast<float>(y) / kWidth};
      float gain = light;
      if (conditions.clouds > 0) {
        const float cover = mottle(2.5F * at.x + drift, 2.5F * at.y, 9);
        gain *= 1 - 0.5F * conditions.clouds * std::clamp(0.5F + 1.2F * cover, 0.0F, 1.0F);
      }
      Rgb& colour = picture.at(x, y).colour;
      if (conditions.infrared) {
        colour.fill(infraredOf(colour) * gain * (1 - 1.6F * (at.x - 0.5F) * (at.x - 0.5F)));
      } else {
        colour = {colour[0] * gain * (1 + conditions.warmth), colour[1] * gain,
                  colour[2] * gain * (1 - conditions.warmth)};
      }
    }
  }
  encode(picture);
  return decoded_;
}

}  // namespace platematte::scene
