#include "objects/appearance.h"

namespace platematte {
namespace {

constexpr int kLevels = 5;  // Bins along each of luma and the two chromas.
constexpr int kBinsPerHalf = kLevels * kLevels * kLevels;
/// The value of each channel's first bin, and the step to the next. Clothes are seldom more vivid.
constexpr std::array<float, 3> kFirstLevel{20, -48, -48};
constexpr std::array<float, 3> kLevelStep{52, 24, 24};
constexpr int kHistogramSamples = 200;

constexpr int kDisplacementSamples = 24;
/// A nearby pixel of the plate explains a pixel if it leaves this share of the squared difference.
constexpr float kUnexplained = 0.1F;

}  // namespace

ColourHistogram::ColourHistogram(const Blob& shape, const Colour& frame) : bins_(2 * kBinsPerHalf) {
  const double waist = centreOf(shape.box).y;
  float total = 0;
  samplePixels(shape, kHistogramSamples, [&](int x, int y) {
    // Each sample is shared among the eight nearest bins, so a slight change of light is slight.
    std::array<int, 3> low{};
    std::array<float, 3> fraction{};
    for (int c = 0; c < 3; ++c) {
      const float level =
          std::clamp((frame[c](x, y) - kFirstLevel[c]) / kLevelStep[c], 0.0F, kLevels - 1.001F);
      low[c] = static_cast<int>(level);
      fraction[c] = level - static_cast<float>(low[c]);
    }
    for (int corner = 0; corner < 8; ++corner) {
      int bin = y < waist ? 0 : 1;
      float weight = 1;
      for (int c = 0; c < 3; ++c) {
        const int upper = (corner >> c) & 1;
        bin = bin * kLevels + low[c] + upper;
        weight *= upper != 0 ? fraction[c] : 1 - fraction[c];
      }
      bins_[bin] += weight;
    }
    ++total;
  });
  for (float& bin : bins_) bin /= total;
}

double ColourHistogram::similarity(const ColourHistogram& other) const {
  double sum = 0;
  for (std::size_t i = 0; i < std::min(bins_.size(), other.bins_.size()); ++i)
    sum += std::sqrt(bins_[i] * other.bins_[i]);
  return sum;
}

void ColourHistogram::blend(const ColourHistogram& other, double share) {
  if (empty()) bins_ = other.bins_;
  for (std::size_t i = 0; i < other.bins_.size(); ++i) {
    bins_[i] += static_cast<float>(share) * (other.bins_[i] - bins_[i]);
    // A bin that only decays would end in denormal numbers, which are slow.
    if (bins_[i] < 1e-9F) bins_[i] = 0;
  }
}

double displacedShare(const Blob& shape, const Colour& frame, const Colour& plate,
                      const Rect& picture, int reach) {
  int samples = 0;
  int explained = 0;
  samplePixels(shape, kDisplacementSamples, [&](int x, int y) {
    const auto difference = [&](int plateX, int plateY) {
      float sum = 0;
      for (int c = 0; c < 3; ++c) {
        const float step = frame[c](x, y) - plate[c](plateX, plateY);
        sum += step * step;
      }
      return sum;
    };
    const Rect around = Rect::of({1, 1}, {x, y}).grown(reach).within(picture);
    const float enough = kUnexplained * difference(x, y);
    bool found = false;
    for (int row = around.top; row < around.bottom && !found; ++row) {
      for (int column = around.left; column < around.right && !found; ++column)
        found = difference(column, row) < enough;
    }
    ++samples;
    explained += found ? 1 : 0;
  });
  return static_cast<double>(explained) / samples;
}

}  // namespace platematte
