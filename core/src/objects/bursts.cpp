#include "objects/bursts.h"

namespace platematte {
namespace {

/// The share of the picture's columns that a burst gains at once. It is over below half of that.
constexpr double kBurstSpread = 0.5;
/// The plate takes on some of a burst, and needs these seconds to lose it again.
constexpr double kAftermath = 5;

double spreadOf(std::span<const Blob> shapes, int width) {
  std::vector<bool> taken(width);
  for (const Blob& shape : shapes)
    std::fill(taken.begin() + shape.box.left, taken.begin() + shape.box.right, true);
  return static_cast<double>(std::count(taken.begin(), taken.end(), true)) / width;
}

}  // namespace

bool BurstDetector::update(std::span<const Blob> shapes, int width, double seconds) {
  const double spread = spreadOf(shapes, width);
  if (spreadBefore_ && spread < *spreadBefore_ + kBurstSpread / 2) spreadBefore_.reset();
  if (!spreadBefore_ && lastSpread_ && spread >= *lastSpread_ + kBurstSpread)
    spreadBefore_ = lastSpread_;
  lastSpread_ = spread;
  aftermath_ = spreadBefore_ ? kAftermath : std::max(aftermath_ - seconds, 0.0);
  return aftermath_ > 0;
}

}  // namespace platematte
