// The guide agent: the input's own alpha, as a proposal g with confidence c.
//
// It is a prior, and takes no seat in the iteration. There it would slow the others wherever it
// says nothing, and could not outvote them in a few steps where it is sure. Instead each other
// proposal r becomes (1 − c) r + c g, so where the guide says nothing it changes nothing.
#include "agents/guide.h"

#include "image/blobs.h"
#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/guide.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/shadow-inl.h"

/// A lean below this says nothing: the middle of the range falls between two codes.
constexpr float kNeutral = 0.015F;
/// A lean above this is the end of the range: the code next to it is further off, even in 10 bits.
constexpr float kForced = 0.9995F;
/// The most confidence that does not bind, so that unmixing stays free to find hair.
constexpr float kUnbinding = 0.89F;
/// How far a hint's outline may be out: the more of these full-size and working pixels.
constexpr int kHintError = 12;
constexpr int kWorkingHintError = 6;
/// What is left of a lean that near the outline.
constexpr float kNearOutline = 0.1F;
/// From this lean on, the guide marks subject, and spreads.
constexpr float kMarks = 0.6F;
/// How far beyond 0 and 1 the guide pulls, as strong evidence does.
constexpr float kOvershoot = 0.5F;

/// Squared levels, beyond the noise, of a difference from the plate and of a step over two pixels.
constexpr float kLeastChange = 16;
constexpr float kLeastStep = 25;
/// The backdrop does not leak in through gaps in an outline of up to twice this, in working pixels.
constexpr int kGap = 3;
/// Working pixels from where an edge stops the flood to its middle.
constexpr int kEdgeReach = 2;

template <class Formula>
Plane mapped(const Plane& model, const Formula& formula) {
  Plane result = model.filled(0);
  forEachVec(model, [&](Offset at) { store(result, at, formula(at)); });
  return result;
}

HWY_INLINE Vec above(Vec value, float level) { return select(value > level, 1.0F, 0.0F); }

bool anyAbove(const Plane& plane, float level) { return !Region::around(plane, level, 0).empty(); }

Guide interpretAlpha(const Plane& alpha) {
  Plane lean = mapped(alpha, [&](Offset at) {
    const Vec value = load(alpha, at) * 2.0F - 1.0F;
    return select(abs(value) < kNeutral, 0.0F, value);
  });
  Plane subject = mapped(lean, [&](Offset at) { return above(load(lean, at), kMarks); });
  subject.extendMargins();
  return {std::move(lean), anyAbove(subject, 0) ? std::move(subject) : Plane()};
}

/// The lean, but weak near a hint's outline, and binding only where it is forced.
Plane trustedLean(const Plane& lean, int factor) {
  const int error = std::max(divideUp(kHintError, factor), kWorkingHintError);
  const Plane least = erode(lean, error);
  const Plane most = dilate(lean, error);
  // A pin is enlarged smoothly, and so would reach beyond the last forced pixel.
  const int margin = factor > 1 ? 1 : 0;
  const Plane lowest = erode(lean, margin);
  const Plane highest = dilate(lean, margin);
  return mapped(lean, [&](Offset at) {
    const Vec given = load(lean, at);
    const Vec held = max(load(least, at), 0.0F) + min(load(most, at), 0.0F);
    const Vec trusted = select(abs(given) > kForced, given, mix(held, given, kNearOutline));
    const Vec pinned = above(load(lowest, at), kForced) + above(-load(highest, at), kForced);
    const Vec limit = mix(kUnbinding, 1.0F, pinned);
    return clamp(trusted, -limit, limit);
  });
}

/// 1 on the blobs of a mask that have a run for which wanted(run) is true.
template <class Wanted>
Plane keepBlobs(const Plane& mask, const Wanted& wanted) {
  Plane kept = mask.filled(0);
  for (const Blob& blob : findBlobs(mask, 0.5F, mask.rect())) {
    if (std::ranges::none_of(blob.runs, wanted)) continue;
    for (const Rect& run : blob.runs) kept.fill(run, 1);
  }
  return kept;
}

Colour softened(const Colour& colour) {
  Colour soft{soften(colour[0]), soften(colour[1]), soften(colour[2])};
  for (Plane& plane : soft) plane.extendMargins();
  return soft;
}

/// The squared height of a step. Chroma counts double: it alone tells dark cloth from deep shadow.
HWY_INLINE Vec stepAcross(const Colour& colour, Offset at, Offset by) {
  const Vec3 step = load(colour, at + by) - load(colour, at - by);
  return squaredNorm({step.y, step.b * 2.0F, step.r * 2.0F});
}

/// What is like the plate, or like a shadow on it that has no outline, all the way to the picture's
/// top or sides. Not so the bottom, which cuts through most subjects.
Plane openBackdrop(const Colour& seen, const Colour& expected, const Plane& changed, float noise) {
  const Offset stride = changed.stride();
  const Plane foreign = mapped(changed, [&](Offset at) {
    const Vec3 frame = load(seen, at);
    const Vec3 plate = load(expected, at);
    const Vec gain = max(shadowGain(frame.y, plate.y), kDeepestShadow);
    const Vec unshaded = squaredNorm(frame - plate * gain) - shadowTint(plate, gain);
    const Vec step =
        newEdge(seen, expected, at - 1, at + 1) + newEdge(seen, expected, at - stride, at + stride);
    return load(changed, at) *
           max(above(unshaded, kLeastChange + noise), above(step, kLeastStep + noise));
  });
  const Plane walls = dilate(foreign, kGap);
  const Plane calm = mapped(walls, [&](Offset at) { return 1.0F - load(walls, at); });
  const auto atBorder = [&](const Rect& run) {
    return run.top == 0 || run.left == 0 || run.right == calm.width();
  };
  return dilate(keepBlobs(calm, atBorder), kGap + 1);
}

/// Unmixing would take subject that is like the plate for a gap or a veil, so that is pinned:
/// inside what was reached, and as far as the outline where it is broad.
Plane pinsFor(const Plane& reached, const Plane& changed) {
  const auto unchanged = [&](const Plane& mask) {
    return mapped(mask, [&](Offset at) { return load(mask, at) * (1.0F - load(changed, at)); });
  };
  Plane pins = dilate(erode(unchanged(reached), kEdgeReach), 2 * kEdgeReach + 1);
  replaceUnder(unchanged(erode(reached, kEdgeReach)), pins.filled(1), pins);
  return pins;
}

/// Floods from what the guide marks, over all that is smooth or like the plate. The subject's own
/// edges stop that. So does the open backdrop, or a stroke that strays would take the whole wall.
Plane spreadMarks(const Plane& trusted, const Colour& frame, const PlateView& plate) {
  const Plane marks = mapped(trusted, [&](Offset at) { return above(load(trusted, at), kMarks); });
  const Colour seen = softened(frame);
  const Colour expected = softened(plate.mean);
  const float noise = 3 * (plate.noise.luma + plate.noise.chroma);
  const Plane changed = mapped(trusted, [&](Offset at) {
    return above(squaredNorm(load(seen, at) - load(expected, at)), kLeastChange + noise);
  });
  const Plane nearChange = dilate(changed, 1);
  const Plane open = openBackdrop(seen, expected, changed, noise);
  const Offset stride = open.stride();
  const auto allowed = [&](Offset at) {
    return select(load(trusted, at) < 0.0F, 0.0F, 1.0F - load(open, at));
  };
  const Plane edges = mapped(open, [&](Offset at) {
    const Vec step = stepAcross(seen, at, 1) + stepAcross(seen, at, stride);
    return above(step, kLeastStep + noise) * load(nearChange, at);
  });
  // Where an outline is faint, it has gaps.
  const Plane walls = erode(dilate(edges, kEdgeReach), kEdgeReach);
  const Plane passable = mapped(open, [&](Offset at) {
    return max((1.0F - load(walls, at)) * allowed(at), load(marks, at));
  });
  const Plane reached = keepBlobs(passable, [&](const Rect& run) {
    const float* row = marks.row(run.top);
    return std::any_of(row + run.left, row + run.right, [](float mark) { return mark > 0; });
  });
  const Plane toEdges = dilate(reached, kEdgeReach);
  const Plane pinned = pinsFor(reached, changed);
  return mapped(open, [&](Offset at) {
    const Vec spread = max(load(toEdges, at) * kUnbinding, load(pinned, at)) * allowed(at);
    return select(spread > 0.0F, max(spread, load(trusted, at)), load(trusted, at));
  });
}

std::optional<Proposal> proposeKernel(const AgentInput& input) {
  const Guide& guide = *input.guide;
  Plane lean = trustedLean(guide.lean, input.factor);
  if (guide.subject) lean = spreadMarks(lean, *input.now.frame, *input.now.plate);
  Plane confidence = mapped(lean, [&](Offset at) { return abs(load(lean, at)); });
  if (!anyAbove(confidence, 0)) return std::nullopt;
  return Proposal{.matte = mapped(lean, [&](Offset at) { return above(load(lean, at), 0); }),
                  .confidence = std::move(confidence),
                  .support = Region::around(lean, kNearOutline, 2),
                  .binding = true};
}

void steerKernel(const Proposal& guide, Proposal& other) {
  forEachVec(guide.matte, [&](Offset at) {
    const Vec say = load(guide.confidence, at);
    const Vec target = mix(-kOvershoot, 1 + kOvershoot, load(guide.matte, at));
    // Evidence may go far beyond 1, and would then outweigh the surest hint.
    const Vec own = load(other.matte, at);
    const Vec tempered = mix(own, clamp(own, -kOvershoot, 1 + kOvershoot), say);
    store(other.matte, at, mix(tempered, target, say));
    if (other.confidence) store(other.confidence, at, max(load(other.confidence, at), say));
  });
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {
namespace {

HWY_EXPORT(interpretAlpha);
HWY_EXPORT(proposeKernel);
HWY_EXPORT(steerKernel);

class GuideAgent : public SolverAgent {
 public:
  [[nodiscard]] Steps steps() const override { return {.proposes = true}; }

  [[nodiscard]] std::optional<Proposal> propose(const AgentInput& input) const override {
    return HWY_DYNAMIC_DISPATCH(proposeKernel)(input);
  }

  void apply(std::span<const AgentStep> /*window*/, const Plane& /*boundary*/) const override {}
};

}  // namespace

std::unique_ptr<SolverAgent> makeGuideAgent() { return std::make_unique<GuideAgent>(); }

Component guideComponent(PixelFormat format) {
  if (format == PixelFormat::abgr) return {0, 0, 4};
  if (const std::optional<Component> alpha = layoutOf(format).alpha) return *alpha;
  throw Error("the input's alpha is to be the guide, but its pixel format has no alpha");
}

Guide readGuide(const Raster& input, const Scale& scale, PlanePool& pool) {
  const Layout& layout = input.coding.layout;
  Raster grey = input;
  grey.coding = {{Layout::Model::grey, {layout.alpha.value()}, {1, 1}, layout.depth}, {}, {}};
  grey.coding.decode[0][0] = 1 / layout.largestCode();
  const Colour alpha = shrink(grey, scale.factor, scale.working(), pool);
  return HWY_DYNAMIC_DISPATCH(interpretAlpha)(alpha[0]);
}

void steer(const Proposal& guide, Proposal& other) {
  if (!other.matte) other.matte = guide.matte.filled(0);
  HWY_DYNAMIC_DISPATCH(steerKernel)(guide, other);
}

}  // namespace platematte
#endif
