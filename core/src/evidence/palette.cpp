#include "evidence/palette.h"

#include <numeric>
#include <utility>

#include "support/statistics.h"

namespace platematte {
namespace {

constexpr float kMemorySeconds = 1;
constexpr float kFewSamples = 20;
/// About how many bins the colours of any subject fill.
constexpr float kUsualBins = 1000;

constexpr int kBins = Palette::kBins;
constexpr double kLearningPeriod = 0.06;

int binOf(float value) { return static_cast<int>(std::clamp(value, 0.0F, kBins - 1.0F)); }

/// Such pixels are left out, or a shadow once taken for the subject would vouch for itself.
bool shadowLike(const Colour& frame, const Colour& plate, int x, int y) {
  const float gain = (frame[0](x, y) + 4) / (plate[0](x, y) + 4);
  const float tint = squared(frame[1](x, y) - gain * plate[1](x, y)) +
                     squared(frame[2](x, y) - gain * plate[2](x, y));
  return gain < 0.85F && gain > 0.25F && tint < squared(6.0F);
}

/// Shares a little of each bin with its two neighbours along one component.
Palette::Table blurred(const Palette::Table& table, int step) {
  Palette::Table result{};
  for (int i = 0; i < static_cast<int>(table.size()); ++i) {
    const int bin = i / step % kBins;
    result[i] = 0.7F * table[i] +
                0.15F * (table[bin > 0 ? i - step : i] + table[bin < kBins - 1 ? i + step : i]);
  }
  return result;
}

}  // namespace

Palette::Palette() : table_(std::make_shared<Table>()) {}

void Palette::learn(const Colour& frame, const Colour& plate, const Plane& matte,
                    const Rect& bounds, double seconds) {
  unlearnedSeconds_ += seconds;
  if (!matte || unlearnedSeconds_ < kLearningPeriod) return;
  const auto kept =
      static_cast<float>(std::exp(-std::exchange(unlearnedSeconds_, 0) / kMemorySeconds));
  for (float& count : counts_) count = count < 1e-3F ? 0 : count * kept;

  const Rect inner = bounds.within(matte.rect().grown(-2));
  for (int y = inner.top; y < inner.bottom; y += 2) {
    for (int x = inner.left; x < inner.right; x += 2) {
      // Near the outline, colours are mixed with the plate's.
      if (std::min({matte(x, y), matte(x - 2, y), matte(x + 2, y), matte(x, y - 2),
                    matte(x, y + 2)}) < 0.7F)
        continue;
      if (shadowLike(frame, plate, x, y)) continue;
      const int luma = binOf(frame[0](x, y) / kLumaStep);
      const int blue = binOf(frame[1](x, y) / kChromaStep + kBins / 2.0F);
      const int red = binOf(frame[2](x, y) / kChromaStep + kBins / 2.0F);
      counts_[(luma * kBins + blue) * kBins + red] += 1 - kept;
    }
  }

  // A few samples prove little, and a newcomer may have any colour.
  const float total = std::accumulate(counts_.begin(), counts_.end(), kFewSamples);
  const float scale = kUsualBins / total;
  auto table = std::make_shared<Table>(blurred(blurred(blurred(counts_, 1), kBins), kBins * kBins));
  for (float& value : *table) value = value > 0 ? std::log1p(value * scale) : 0;
  table_ = std::move(table);
}

}  // namespace platematte
