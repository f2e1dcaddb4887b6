// A U-Net of four levels, from half size. training/network.py defines the same, and
// training/weights.py the order of its numbers.
#include "agents/learned/network.h"

#include "agents/learned/convolution.h"
#include "agents/learned/features.h"

namespace platematte {
namespace {

using Shape = Convolution::Shape;

constexpr std::array kShapes{
    Shape{kFeatures, 16, 2, true, true},
    Shape{16, 16, 1},  // at half size
    Shape{16, 32, 2},
    Shape{32, 32, 3},  // a quarter
    Shape{32, 48, 2},
    Shape{48, 48, 3},  // an eighth
    Shape{48, 64, 2},
    Shape{64, 64, 3},
    Shape{64, 64, 3},
    Shape{64, 48, 3},  // a sixteenth
    Shape{48, 32, 3},
    Shape{32, 16, 3},
    Shape{16, 16, 3},        // and up again
    Shape{16, 4, 1, false},  // for each pixel of a 2x2 block
};

// NOLINTNEXTLINE(modernize-avoid-c-arrays): its length comes from the file.
constexpr std::int16_t kNumbers[] = {
#include "weights.inc"
};

constexpr std::size_t numbersNeeded() {
  std::size_t total = 0;
  for (const Shape& shape : kShapes) total += shape.numbers();
  return total;
}
static_assert(std::size(kNumbers) == numbersNeeded(), "weights.bin is of another network");

const std::vector<Convolution>& layers() {
  static const std::vector<Convolution> all = [] {
    std::vector<Convolution> made;
    std::span<const std::int16_t> rest = kNumbers;
    for (const Shape& shape : kShapes) {
      made.emplace_back(shape, rest);
      rest = rest.subspan(shape.numbers());
    }
    return made;
  }();
  return all;
}

/// The first layer takes the features two rows at a time, so that they never leave the cache.
Tensor takeIn(const Convolution& layer, const Observation& now, const Observation& previous,
              const Rect& part, PlanePool& pool) {
  Tensor output(pool, part.cells(2).size(), kShapes[0].outputs);
  forEachBand(part, [&](const Rect& band) {
    const Offset stride = part.width();
    std::vector<std::int16_t> rows(stride * 2 * kFeatures);
    for (int y = band.top; y < band.bottom; ++y) {
      writeFeatures(now, previous, y, part.left, part.right, &rows[y % 2 * kFeatures * stride],
                    stride);
      if (y % 2 == 1) layer.applyToRows(rows.data(), stride, output, (y - part.top) / 2);
    }
  });
  return output;
}

}  // namespace

void runNetwork(const Observation& now, const Observation& previous, const Rect& part,
                Plane& odds) {
  auto layer = layers().begin();
  const auto through = [&](int count, const Tensor& input) {
    Tensor output = (*layer++)(input);
    while (--count > 0) output = (*layer++)(output);
    return output;
  };
  std::array<Tensor, 3> skips;
  skips[0] = through(1, takeIn(*layer++, now, previous, part, odds.pool()));
  skips[1] = through(2, skips[0]);
  skips[2] = through(2, skips[1]);
  Tensor values = through(4, skips[2]);
  for (auto skip = skips.rbegin(); skip != skips.rend(); ++skip) {
    addEnlarged(values, *skip);
    values = through(1, *skip);
    *skip = {};
  }
  values = through(1, values);

  constexpr float kStep = 1.0F / (1 << kValueBits);
  for (int y = 0; y < part.height(); ++y) {
    const std::int16_t* from = values.at(0, y / 2) + y % 2 * 2;
    float* to = &odds(part.left, part.top + y);
    for (int x = 0; x < part.width(); x += 2, from += kGroup) {
      to[x] = static_cast<float>(from[0]) * kStep;
      to[x + 1] = static_cast<float>(from[1]) * kStep;
    }
  }
}

}  // namespace platematte
