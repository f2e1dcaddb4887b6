#include <utility>

#include "refine/foreground.h"
#include "refine/temporal.h"
#include "refine/tiled_refiner.h"
#include "refine/unmix.h"

namespace platematte {
namespace {

/// In frames. Each one blurs what is carried a little, which in the end outweighs the gain.
constexpr int kLongestMemory = 8;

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
  UnmixingRefiner(Size frame, int window, const UnmixingEffort& effort)
      : TiledRefiner(frame, effort.tile, effort.halo),
        effort_(effort),
        window_(window),
        history_(tiles(), effort.tile),
        last_(history_) {}

  [[nodiscard]] Priors survey(const CoarseMatte& coarse, int surround) const override {
    return measurePriors(coarse, surround);
  }

  Rect refine(const FullFrame& frame, const Priors& priors, Backdrop backdrop) override {
    if (!priors.bounds.empty()) noise_ = measureNoise(frame, priors);
    std::swap(history_, last_);
    history_.clear();
    return TiledRefiner::refine(frame, priors, backdrop);
  }

  void forget() override { history_.clear(); }

 private:
  Plane solveAlpha(const FullFrame& frame, Point place, const Rect& rect, Tile& tile) override {
    tile.backdrop = frame.plate(rect);
    Plane alpha = unmix(tile, noise_, effort_);
    const double factor = frame.scale.factor;
    const Position middle{(rect.left + rect.right) / (2 * factor),
                          (rect.top + rect.bottom) / (2 * factor)};
    const Motion::Vector moved = window_ > 1 ? frame.motion->near(middle) : Motion::Vector{};
    const float memory =
        1 - 1 / (static_cast<float>(std::clamp(window_, 2, kLongestMemory)) + 0.5F);
    carryOver({last_, rect, {moved.x * factor, moved.y * factor}, window_ > 1, memory}, noise_,
              tile, alpha);
    history_.keep(place,
                  {&alpha, &tile.foreground[0], &tile.foreground[1], &tile.foreground[2],
                   &tile.backdrop[0], &tile.backdrop[1], &tile.backdrop[2]},
                  {effort_.halo, effort_.halo});
    snapAlpha(alpha);
    return alpha;
  }

  void flatten(const Tile& tile, Plane& alpha, Colour& colour) const override {
    estimateForeground(tile, alpha, colour);
  }

  UnmixingEffort effort_;
  int window_;
  Noise noise_;
  History history_;  // of this frame
  History last_;     // and of the one before
};

}  // namespace

std::unique_ptr<Refiner> makeUnmixingRefiner(Size frame, int window, const UnmixingEffort& effort) {
  return std::make_unique<UnmixingRefiner>(frame, window, effort);
}

}  // namespace platematte
