// Block matching, from coarse to fine, and then a step of Lucas-Kanade for the fraction of a pixel.
//
// A block holds subject and backdrop, which move differently. So a pixel matches if either its
// luma does, as the subject's would, or its difference from the plate does, as the backdrop's would
// under any shift. Then only the subject decides the vector, and no matte is needed for it.
#include "motion/motion.h"

#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "motion/motion.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "motion/shifted-inl.h"

constexpr Size kBlock = Motion::kBlock;
/// The search starts at a quarter of the size, and there goes this far across and down.
constexpr int kCoarse = 4;
constexpr Size kReach{8, 4};
/// In levels. A worse match counts no more, so what is uncovered does not drag the vector.
constexpr float kWorstMatch = 24;
/// What a pixel of distance from the expected vector costs, as a sum of levels over a block.
constexpr float kStraying = 6;
/// A squared change of colour that is not yet another thing.
constexpr float kSlightChange = 60;

/// Luma, and its difference from the plate's.
struct Signal {
  const Plane& luma;
  const Plane& plate;
};

class Matcher {
 public:
  Matcher(const Signal& now, const Signal& before, const Rect& block)
      : now_(now), before_(before), block_(block) {}

  /// Keeps the shift if it is the best so far.
  bool consider(Point by, Point expected = {}) {
    const Rect source = block_.moved(by.x, by.y);
    if (source.within(before_.luma.rect()) != source) return false;
    const Offset shift = by.y * now_.luma.stride() + by.x;
    const float cost =
        sumOver(block_, now_.luma,
                [&](Offset at) {
                  const Vec change = load(now_.luma, at) - load(before_.luma, at + shift);
                  const Vec plateChange = load(now_.plate, at) - load(before_.plate, at + shift);
                  return min(min(abs(change), abs(change - plateChange)), kWorstMatch);
                }) +
        kStraying * static_cast<float>(std::abs(by.x - expected.x) + std::abs(by.y - expected.y)) /
            4;
    if (!(cost < cost_)) return false;
    cost_ = cost;
    best = by;
    return true;
  }

  void descend() {
    const Point expected = best;
    for (int steps = 0; steps < 2 * kCoarse; ++steps) {
      const Point from = best;
      bool better = false;
      for (const Point step : {Point{-1, 0}, {1, 0}, {0, -1}, {0, 1}})
        better = consider({from.x + step.x, from.y + step.y}, expected) || better;
      if (!better) return;
    }
  }

  [[nodiscard]] float cost() const { return cost_; }

  Point best;

 private:
  const Signal& now_;
  const Signal& before_;
  Rect block_;
  float cost_ = std::numeric_limits<float>::max();
};

/// For each block of a quarter-size picture that touches the region, a shift in working pixels.
Grid<Point> searchCoarsely(const Signal& now, const Signal& before, const Region& region) {
  const Planes<4> small{poolMean(now.luma, kCoarse), poolMean(now.plate, kCoarse),
                        poolMean(before.luma, kCoarse), poolMean(before.plate, kCoarse)};
  const Size size = small[0].size();
  Grid<Point> shifts({divideUp(size.width, kBlock.width), divideUp(size.height, kBlock.height)});
  if (size.width < kBlock.width || size.height < kBlock.height) return shifts;
  Grid<std::uint8_t> wanted(shifts.size());
  for (const Rect& run : region.runs()) {
    const int row = run.top / (kBlock.height * kCoarse);
    const Rect columns = run.cells(kBlock.width * kCoarse);
    wanted.fill({columns.left, row, columns.right, row + 1}, 1);
  }
  const Signal smallNow{small[0], small[1]};
  const Signal smallBefore{small[2], small[3]};
  for (int i = 0; i < shifts.count(); ++i) {
    if (wanted[i] == 0) continue;
    // A block at the border is moved inwards, so that it has room to have come from there.
    const auto inwards = [](int place, int room, int margin) {
      return std::clamp(place, std::min(margin, room / 2), std::max(room - margin, room / 2));
    };
    const Point corner{inwards(i % shifts.width() * kBlock.width, size.width - kBlock.width, 3),
                       inwards(i / shifts.width() * kBlock.height, size.height - kBlock.height, 1)};
    Matcher matcher(smallNow, smallBefore, Rect::of(kBlock, corner));
    for (int y = -kReach.height; y <= kReach.height; ++y) {
      for (int x = -kReach.width; x <= kReach.width; ++x) {
        if ((x + y) % 2 == 0) matcher.consider({x, y});
      }
    }
    matcher.descend();
    shifts[i] = {matcher.best.x * kCoarse, matcher.best.y * kCoarse};
  }
  return shifts;
}

/// Adds the fraction of a pixel, from the subject's pixels that match already.
Motion::Vector refine(const Plane& now, const Plane& before, const Plane& matte, const Rect& block,
                      Point whole) {
  const Offset stride = now.stride();
  const Offset shift = whole.y * stride + whole.x;
  Vec3 normal{0.0F, 0.0F, 0.0F};
  Vec pullX = 0.0F;
  Vec pullY = 0.0F;
  forEachVec(block, now, [&](Offset at) {
    const auto slope = [&](Offset step) {
      return (load(now, at + step) - load(now, at - step) + load(before, at + shift + step) -
              load(before, at + shift - step)) *
             0.25F;
    };
    const Vec across = slope(1);
    const Vec down = slope(stride);
    const Vec change = load(now, at) - load(before, at + shift);
    const Vec weight = unit(load(matte, at)) *
                       roughInverse(square(change) + square(across) + square(down) + 25.0F);
    normal = normal + Vec3{across * across, across * down, down * down} * weight;
    pullX += across * change * weight;
    pullY += down * change * weight;
  });
  constexpr float kStiffness = 0.5F;
  const float xx = sumOfLanes(normal.y) + kStiffness;
  const float xy = sumOfLanes(normal.b);
  const float yy = sumOfLanes(normal.r) + kStiffness;
  const float x = sumOfLanes(pullX);
  const float y = sumOfLanes(pullY);
  const float scale = 1 / (xx * yy - xy * xy);
  const auto kept = [](int start, float fraction, int least, int most) {
    return std::clamp(static_cast<float>(start) + std::clamp(fraction, -0.7F, 0.7F),
                      static_cast<float>(least), static_cast<float>(most));
  };
  return {kept(whole.x, (yy * x - xy * y) * scale, -block.left, now.width() - block.right),
          kept(whole.y, (xx * y - xy * x) * scale, -block.top, now.height() - block.bottom)};
}

void findVectors(const Observation& now, const Observation& previous, const Region& region,
                 const Plane& matte, Motion& motion) {
  const Signal signal{(*now.frame)[0], now.plate->mean[0]};
  const Signal before{(*previous.frame)[0], previous.plate->mean[0]};
  // Noise alone makes some shift better by this much, as along a straight edge.
  const float chance = 2 * std::sqrt(kBlock.area() * (now.plate->noise.luma + 0.5F));
  const Grid<Point> coarse = searchCoarsely(signal, before, region);
  region.forEach([&](const Rect& run) {
    Point beside;
    motion.forEachBlock(run, [&](const Rect& block, const Motion::Vector& /*unset*/) {
      const Point place{block.left / kBlock.width, block.top / kBlock.height};
      Matcher matcher(signal, before, block);
      matcher.consider({});
      const float still = matcher.cost();
      matcher.consider(beside);
      const Rect nearest =
          Rect{place.x - 2, place.y - 2, place.x + 3, place.y + 3}.cells(kCoarse).within(
              coarse.rect());
      for (int y = nearest.top; y < nearest.bottom; ++y) {
        for (int x = nearest.left; x < nearest.right; ++x) matcher.consider(coarse(x, y));
      }
      matcher.descend();
      beside = matcher.cost() < still - chance ? matcher.best : Point{};
      motion.vectors(place.x, place.y) = refine(signal.luma, before.luma, matte, block, beside);
    });
  });
}

void judgeVectors(const Observation& now, const Observation& previous, const Region& region,
                  bool followed, Motion& motion) {
  const Colour& frame = *now.frame;
  const Offset stride = frame[0].stride();
  const float quiet = 6.0F * now.plate->noise.luma + kSlightChange;
  region.forEach([&](const Rect& run) {
    motion.forEachBlock(run, [&](const Rect& block, const Motion::Vector& vector) {
      const Shifted moved(vector, stride);
      forEachVec(block, frame[0], [&](Offset at) {
        const Vec3 change = load(frame, at) - moved(*previous.frame, at);
        // Against the plate too, so that a change of exposure or of backdrop is no change.
        Vec error =
            squaredNorm(change - (load(now.plate->mean, at) - moved(previous.plate->mean, at)));
        Vec allowed = quiet;
        if (followed) {
          error = min(error, squaredNorm(change));
          // Interpolation blurs an edge, by about a quarter of a pixel.
          allowed += (square(load(frame[0], at + 1) - load(frame[0], at - 1)) +
                      square(load(frame[0], at + stride) - load(frame[0], at - stride))) *
                     0.05F;
        }
        const Vec confidence = 1.0F / (square(error * roughInverse(allowed)) + 1.0F);
        store(motion.confidence, at, confidence);
      });
    });
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(findVectors);
HWY_EXPORT(judgeVectors);
Motion estimateMotion(const Observation& now, const Observation& previous, const Region& region,
                      const Plane& matte, MotionModel model) {
  Motion motion{Grid<Motion::Vector>(
                    {matte.width() / Motion::kBlock.width, matte.height() / Motion::kBlock.height}),
                matte.filled(model == MotionModel::none ? 1 : 0)};
  if (!previous || model == MotionModel::none) return motion;
  const bool followed = model == MotionModel::followed;
  if (followed) HWY_DYNAMIC_DISPATCH(findVectors)(now, previous, region, matte, motion);
  HWY_DYNAMIC_DISPATCH(judgeVectors)(now, previous, region, followed, motion);
  return motion;
}

}  // namespace platematte
#endif
