// Each pixel is backdrop, solid subject or a mix. With F and B each known as a mean and a
// covariance, all three have a likelihood, and the coarse matte gives their priors. The posterior
// mean of alpha is the data term of the matting Laplacian, and its precision the weight: so where
// subject and plate are alike in colour, the neighbours decide.
#include "edges/unmix.h"

#include "agents/laplacian.h"
#include "edges/see_through.h"
#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "edges/unmix.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

/// An alpha this near 0 or 1 needs no smoothing.
constexpr float kNearlySure = 0.03F;
/// The widths of the three likelihoods, as squared distances.
constexpr float kClearWidth = 8;
constexpr float kSolidWidth = 8;
constexpr float kMixWidth = 4;
/// Log odds against a mix, for each unit of depth and of see-through.
constexpr float kDepthAgainstClear = 4.5F;
constexpr float kDepthForSolid = 2;
constexpr float kThroughAgainstSolid = 4;
constexpr float kThroughForClear = 2;
constexpr float kClearBias = -0.5F;
/// Against the Laplacian, a pixel weighs this over its variance plus the least one.
constexpr float kDataWeight = 0.08F;
constexpr float kLeastVariance = 0.002F;
/// The Laplacian's η outside the subject. It is small, as the data term has counted the plate once.
constexpr float kPlateWeight = 0.1F;
/// The relative errors of the backdrop's brightness, anywhere and where a shadow may be.
constexpr float kShadeError = 0.01F;
constexpr float kShadowError = 0.05F;
/// The variances that the plate's squared slope brings.
constexpr float kLumaMisalignment = 0.005F;
constexpr float kChromaMisalignment = 0.001F;
/// Cameras keep less detail in chroma, so that it may be that of an alpha this far off.
constexpr float kChromaBleed = 0.15F;
/// Squared distances from the plate, in deviations, and a depth, that leave no doubt.
constexpr float kPlainlyClear = 9;
constexpr float kPlainlySolid = 12;
constexpr float kPlainlyDeep = 0.9F;
/// Of the depth, from the second round on.
constexpr float kLastRoundsShare = 0.8F;
/// How far full-size texture overrules the guide.
constexpr float kTextureOverDepth = 0.8F;
constexpr float kTextureOverColour = 0.6F;

/// A density with heavy tails (Student's), as neither colour model is complete.
HWY_INLINE Vec likelihood(Vec squaredDistance, Vec determinant, float width) {
  const Vec base = squaredDistance * (1 / width) + 1.0F;
  return square(square(roughInverse(base))) * roughInverseRoot(determinant) + 1e-20F;
}

/// Calls body(offset, magnifier of the guide's half-size planes) for each vector of the tile.
template <class Body>
HWY_INLINE void forEachGuided(const Tile& tile, const Body& body) {
  const Plane& model = tile.frame[0];
  forEachMagnified(tile.guide.shade, 2 * tile.factor, tile.inGuide, model, model.rect(), body);
}

/// Shades the backdrop, and returns the guide's depth at the tile's size.
Plane takeInGuide(Tile& tile) {
  Plane depth = tile.frame[0].blank();
  forEachGuided(tile, [&](Offset at, const Magnifier& in) {
    store(tile.backdrop, at, load(tile.backdrop, at) * in.linear(tile.guide.shade));
  });
  forEachMagnified(
      tile.guide.depth, tile.factor, tile.inGuide, depth, depth.rect(),
      [&](Offset at, const Magnifier& in) { store(depth, at, in.linear(tile.guide.depth)); });
  for (Plane& plane : tile.backdrop) plane.extendMargins(1);
  for (Plane& plane : tile.frame) plane.extendMargins(1);
  return depth;
}

/// The blocks with any pixel that is soft or in doubt.
Region doubtfulBlocks(const Plane& mean) {
  constexpr int kRows = 4;
  Grid<std::uint8_t> blocks({mean.width() / kGroup, mean.height() / kRows});
  forEachPlace(mean.rect(), mean, [&](Offset at, int x, int y) {
    if (any(abs(load(mean, at) - 0.5F) < 0.5F - kNearlySure)) blocks(x / kGroup, y / kRows) = 1;
  });
  return Region(blocks, kRows);
}

void estimate(const Tile& tile, const Plane& depths, const Noise& noise, Plane& mean,
              Plane& precision) {
  const Guide& guide = tile.guide;
  const float lumaNoise = noise.luma + 1.0F;
  const float chromaNoise = noise.chroma + 0.5F;
  const Offset stride = mean.stride();
  forEachGuided(tile, [&](Offset at, const Magnifier& in) {
    const Vec3 behind = load(tile.backdrop, at);
    const Vec3 seen = load(tile.frame, at) - behind;
    const Vec depth = load(depths, at);
    const Vec through = in.linear(guide.through);
    // A slight misalignment shows most where the plate is steep.
    const Plane& luma = tile.backdrop[0];
    const Vec slope = square(load(luma, at + 1) - load(luma, at - 1)) +
                      square(load(luma, at + stride) - load(luma, at - stride));
    const Vec unrest = in.nearest(guide.unrest[0]) + slope * kLumaMisalignment;
    const Vec chromaUnrest = in.nearest(guide.unrest[1]) + slope * kChromaMisalignment;

    // Outside the subject, a pixel that is darker may be in a shadow finer than the guide knows.
    const Vec shading = select(seen.y < 0.0F, ramp(depth, 0, -0.5F) * squared(kShadowError), 0.0F) +
                        squared(kShadeError);

    // Most pixels are plain: like the plate outside the subject, or unlike it deep inside.
    const Vec unlike =
        square(seen.y) * roughInverse(unrest + square(behind.y) * shading + lumaNoise) +
        (square(seen.b) + square(seen.r)) * roughInverse(chromaUnrest + chromaNoise);
    const Vec plain =
        select(depth > 0.0F, min(unlike - kPlainlySolid, depth - through - kPlainlyDeep),
               min(kPlainlyClear - unlike, -0.5F - depth));
    const Vec side = select(depth > 0.0F, 1.0F, 0.0F);
    if (!any(plain < 0.0F)) {
      store(mean, at, side);
      store(precision, at, kDataWeight / kLeastVariance);
      return;
    }

    const Vec3 towards =
        (tile.subject[0] ? load(tile.subject, at) : in.linear(guide.subject)) - behind;
    const auto spread = [&](int i) { return in.nearest(guide.spread[i]); };
    const Sym3 ofSubject{spread(0), spread(1), spread(2), spread(3), spread(4), spread(5)};
    const Sym3 ofBackdrop =
        withDiagonal(outer(behind) * shading, unrest + lumaNoise, chromaUnrest + chromaNoise);
    const auto withSensor = [&](const Sym3& covariance, Vec share) {
      return withDiagonal(covariance, share * (lumaNoise * 0.5F), share * (chromaNoise * 0.5F));
    };

    const Inverse clear = invert<true>(ofBackdrop, 0.1F);
    const Inverse solid = invert<true>(withSensor(ofSubject, 1.0F), 0.1F);
    const Vec3 offSubject = seen - towards;
    const Vec asClear = likelihood(dot(seen, clear.matrix * seen), clear.determinant, kClearWidth);
    const Vec asSolid =
        likelihood(dot(offSubject, solid.matrix * offSubject), solid.determinant, kSolidWidth);

    // A mix's covariance depends on its alpha, so a first projection chooses it for the second.
    const Vec3 roughly = solid.matrix * towards;
    const Vec first =
        clamp(dot(roughly, seen) * roughInverse(dot(roughly, towards) + 1e-3F), 0.1F, 0.9F);
    const Inverse mixed = invert<true>(
        withSensor(ofSubject * square(first) + ofBackdrop * square(1.0F - first), first) +
            outer(Vec3{0.0F, towards.b, towards.r} * kChromaBleed),
        0.1F);
    const Vec3 axis = mixed.matrix * towards;
    // Twelve is the precision of an alpha that could be anything from 0 to 1.
    const Vec sharpness = dot(axis, towards) + 12.0F;
    const Vec blur = roughInverse(sharpness);
    const Vec alpha = unit((dot(axis, seen) + 6.0F) * blur);
    const Vec3 offLine = seen - towards * alpha;
    const Vec asMix = likelihood(dot(offLine, mixed.matrix * offLine),
                                 mixed.determinant * sharpness * (1 / 8.0F), kMixWidth);

    const Vec zero = asClear * exp(through * max(depth, 0.0F) * kThroughForClear -
                                   depth * kDepthAgainstClear + kClearBias);
    const Vec one = asSolid * exp(depth * kDepthForSolid - through * kThroughAgainstSolid);
    const Vec share = roughInverse(zero + one + asMix);
    const Vec expected = (one + asMix * alpha) * share;
    const Vec variance = (one + asMix * (alpha * alpha + blur)) * share - expected * expected;
    store(mean, at, select(plain < 0.0F, expected, side));
    store(precision, at,
          kDataWeight *
              roughInverse(select(plain < 0.0F, max(variance, 0.0F), 0.0F) + kLeastVariance));
  });
}

/// Takes the last round's alpha round about as the prior, in place of the coarse matte.
void relearnDepth(const Plane& alpha, Plane& depth) {
  // The cube leaves a middling alpha with no leaning either way.
  const Plane around = boxMean(alpha, 2);
  forEachVec(alpha, [&](Offset at) {
    const Vec side = load(around, at) * 2.0F - 1.0F;
    store(depth, at, mix(load(depth, at), side * square(side), kLastRoundsShare));
  });
}

/// Measures alpha from how much of the plate's full-size texture shows, and from that the
/// subject's colour. Dense hair has no solid part to take it from.
void lookThrough(Tile& tile, const Noise& noise, Plane& depths) {
  Plane inside = depths.blank();
  tile.subject = planesLike<3>(depths);
  forEachVec(inside, [&](Offset at) { store(inside, at, ramp(load(depths, at), -0.2F, 0.2F)); });
  const SeeThrough see = findSeeThrough(tile.frame, tile.backdrop, inside, noise.luma);
  const Colour frame{boxMean(tile.frame[0], 3), boxMean(tile.frame[1], 3),
                     boxMean(tile.frame[2], 3)};
  const Colour behind{boxMean(tile.backdrop[0], 3), boxMean(tile.backdrop[1], 3),
                      boxMean(tile.backdrop[2], 3)};
  forEachGuided(tile, [&](Offset at, const Magnifier& in) {
    const Vec transmission = min(load(see.transmission, at), 0.7F);
    const Vec through = load(see.certainty, at) * ramp(transmission, 0.05F, 0.2F);
    const Vec3 own =
        (load(frame, at) - load(behind, at) * transmission) * (1.0F / (1.0F - transmission));
    store(tile.subject, at,
          mix(in.linear(tile.guide.subject), own,
              through * load(inside, at) * ramp(transmission, 0.7F, 0.5F) * kTextureOverColour));
    const Vec depth = load(depths, at);
    store(depths, at, depth - max(depth, 0.0F) * through * kTextureOverDepth);
  });
}

void smooth(const Tile& tile, const Plane& depth, const Plane& precision, const Noise& noise,
            int steps, Plane& alpha) {
  const Region region = doubtfulBlocks(alpha);
  if (region.empty()) return;
  Plane eta = alpha.blank();
  Plane target = alpha.blank();
  region.forEach([&](const Rect& run) {
    forEachVec(run, eta, [&](Offset at) {
      store(eta, at, ramp(load(depth, at), 0.2F, -0.3F) * kPlateWeight);
      store(target, at, load(alpha, at));
    });
  });
  alpha.extendMargins(1);
  Laplacian(tile.frame, tile.backdrop, eta, 10.0F + 2.0F * noise.luma, region)
      .solve(precision, target, steps, 0.002F, alpha);
}

Plane unmixKernel(Tile& tile, const Noise& noise, const EdgeEffort& effort) {
  Plane depth = takeInGuide(tile);
  if (effort.rounds > 1) lookThrough(tile, noise, depth);
  Plane alpha = depth.blank();
  Plane precision = depth.blank();
  for (int round = 0; round < effort.rounds; ++round) {
    if (round > 0) relearnDepth(alpha, depth);
    estimate(tile, depth, noise, alpha, precision);
    smooth(tile, depth, precision, noise, effort.laplacianSteps, alpha);
  }
  return alpha;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(unmixKernel);
Plane unmix(Tile& tile, const Noise& noise, const EdgeEffort& effort) {
  return HWY_DYNAMIC_DISPATCH(unmixKernel)(tile, noise, effort);
}

}  // namespace platematte
#endif
