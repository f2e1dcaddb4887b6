#include <utility>

#include "refine/foreground.h"
#include "refine/tiled_refiner.h"
#include "refine/unmix.h"

namespace platematte {
namespace {

/// Shrinking hides most of the grain, so it is measured again, in strips of the backdrop.
Noise measureNoise(const FullFrame& frame, const Priors& priors) {
  constexpr int kStrips = 24;
  constexpr Size kStrip{kGroup, 2};
  const int factor = frame.scale.factor;
  std::vector<float> luma;
  std::vector<float> chroma;
  for (int i = 0; i < kStrips; ++i) {
    const Point at{(2 * i + 1) * frame.input.size.width / (2 * kStrips),
                   (2 * (i * 7 % kStrips) + 1) * frame.input.size.height / (2 * kStrips)};
    const Point inPriors{at.x / factor - priors.bounds.left, at.y / factor - priors.bounds.top};
    if (priors.insideness.rect().holds(inPriors.x, inPriors.y) &&
        priors.insideness(inPriors.x, inPriors.y) > -0.9F)
      continue;
    const Rect rect = Rect::of(kStrip, at);
    const Colour seen = readColour(frame.input, rect, Chroma::smooth, frame.pool);
    const Colour plate = frame.plate(rect);
    std::array<float, 3> squares{};
    for (int c = 0; c < 3; ++c) {
      for (int y = 0; y < kStrip.height; ++y) {
        for (int x = 0; x < kStrip.width; ++x)
          squares[c] += squared(seen[c](x, y) - plate[c](x, y));
      }
    }
    luma.push_back(squares[0] / static_cast<float>(kStrip.area()));
    chroma.push_back((squares[1] + squares[2]) / static_cast<float>(2 * kStrip.area()));
  }
  return {std::max(quantile(luma, 0.4F), frame.noise.luma),
          std::max(quantile(chroma, 0.4F), frame.noise.chroma)};
}

class UnmixingRefiner : public TiledRefiner {
 public:
  UnmixingRefiner(Size frame, const UnmixingEffort& effort)
      : TiledRefiner(frame, effort.tile, effort.halo), effort_(effort), memories_(tiles().area()) {}

  [[nodiscard]] Priors survey(const CoarseMatte& coarse, int surround) const override {
    return measurePriors(coarse, surround);
  }

  Rect refine(const FullFrame& frame, const Priors& priors, Backdrop backdrop) override {
    if (!priors.bounds.empty()) noise_ = measureNoise(frame, priors);
    last_ = std::exchange(memories_, std::vector<TileMemory>(memories_.size()));
    const Rect subject = TiledRefiner::refine(frame, priors, backdrop);
    last_.clear();
    return subject;
  }

  void forget() override { memories_ = std::vector<TileMemory>(memories_.size()); }

 private:
  Plane solveAlpha(const FullFrame& frame, Point place, const Rect& rect, Tile& tile) override {
    tile.backdrop = frame.plate(rect);
    Plane alpha = unmix(tile, noise_, effort_);
    const int index = place.y * tiles().width + place.x;
    memories_[index] = std::move(last_[index]);
    stabilise(tile.frame[0], noise_.luma, alpha, memories_[index]);
    return alpha;
  }

  void flatten(const Tile& tile, Plane& alpha, Colour& colour) const override {
    estimateForeground(tile, alpha, colour);
  }

  UnmixingEffort effort_;
  Noise noise_;
  std::vector<TileMemory> memories_;  // of the tiles that have been solved in this frame
  std::vector<TileMemory> last_;      // and in the frame before
};

}  // namespace

std::unique_ptr<Refiner> makeUnmixingRefiner(Size frame, const UnmixingEffort& effort) {
  return std::make_unique<UnmixingRefiner>(frame, effort);
}

}  // namespace platematte
