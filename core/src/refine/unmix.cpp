// Each pixel is backdrop, solid subject or a mix. With F and B each known as a mean and a
// covariance, all three have a likelihood, and the coarse matte gives their priors. The posterior
// mean of alpha is the data term of the matting Laplacian, and its precision the weight: so where
// subject and plate are alike in colour, the neighbours decide.
#include "refine/unmix.h"

#include "agents/laplacian.h"
#include "image/filters.h"
#include "refine/see_through.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/unmix.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "evidence/shadow-inl.h"

/// An alpha this near 0 or 1 needs no smoothing.
constexpr float kNearlySure = 0.03F;
/// The widths of the three likelihoods, as squared distances.
constexpr float kClearWidth = 8;
constexpr float kSolidWidth = 8;
constexpr float kMixWidth = 4;
/// Log odds against a mix, for each unit of insideness and of see-through.
constexpr float kInsidenessAgainstClear = 4.5F;
constexpr float kInsidenessForSolid = 2;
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
/// Squared distances from the plate, in deviations, and a insideness, that leave no doubt.
constexpr float kPlainlyClear = 9;
constexpr float kPlainlySolid = 12;
constexpr float kPlainlyDeep = 0.9F;
/// From the second round on, this share of the insideness comes from the last round's alpha.
constexpr float kLastRoundsShare = 0.8F;
/// Above this insideness, that share fades.
constexpr float kSurelyInside = 0.6F;
/// Without the Laplacian, a neighbour weighs this, and half of it at this squared difference.
constexpr float kNeighbourWeight = 6;
constexpr float kAlike = 100;
/// How far full-size texture overrules the priors.
constexpr float kTextureOverInsideness = 0.8F;
constexpr float kTextureOverColour = 0.6F;

/// A density with heavy tails (Student's), as neither colour model is complete.
HWY_INLINE Vec likelihood(Vec squaredDistance, Vec determinant, float width) {
  const Vec base = squaredDistance * (1 / width) + 1.0F;
  return square(square(roughInverse(base))) * roughInverseRoot(determinant) + 1e-20F;
}

/// Calls body(offset, magnifier of the priors' half-size planes) for each vector of the tile.
template <class Body>
HWY_INLINE void forEachWithPriors(const Tile& tile, const Body& body) {
  const Plane& model = tile.frame[0];
  forEachMagnified(tile.priors.through, 2 * tile.factor, tile.inPriors, model, model.rect(), body);
}

/// Shades the backdrop, and returns the priors' insideness at the tile's size.
Plane applyPriors(Tile& tile) {
  Plane insideness = tile.frame[0].blank();
  forEachWithPriors(tile, [&](Offset at, const Magnifier& in) {
    store(tile.backdrop, at,
          shaded(load(tile.backdrop, at), in.linear(tile.priors.shade[0]),
                 in.linear(tile.priors.shade[1])));
  });
  forEachMagnified(tile.priors.insideness, tile.factor, tile.inPriors, insideness,
                   insideness.rect(), [&](Offset at, const Magnifier& in) {
                     store(insideness, at, in.linear(tile.priors.insideness));
                   });
  for (Plane& plane : tile.backdrop) plane.extendMargins(1);
  for (Plane& plane : tile.frame) plane.extendMargins(1);
  return insideness;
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

void estimate(const Tile& tile, const Plane& insidenessPlane, const Noise& noise, Plane& mean,
              Plane& precision) {
  const Priors& priors = tile.priors;
  const float lumaNoise = noise.luma + 1.0F;
  const float chromaNoise = noise.chroma + 0.5F;
  const Offset stride = mean.stride();
  forEachWithPriors(tile, [&](Offset at, const Magnifier& in) {
    const Vec3 behind = load(tile.backdrop, at);
    const Vec3 seen = load(tile.frame, at) - behind;
    const Vec insideness = load(insidenessPlane, at);
    const Vec through = in.linear(priors.through);
    // A slight misalignment shows most where the plate is steep.
    const Plane& luma = tile.backdrop[0];
    const Vec slope = square(load(luma, at + 1) - load(luma, at - 1)) +
                      square(load(luma, at + stride) - load(luma, at - stride));
    const Vec lumaVariance = in.nearest(priors.variance[0]) + slope * kLumaMisalignment;
    const Vec chromaVariance = in.nearest(priors.variance[1]) + slope * kChromaMisalignment;

    // Outside the subject, a pixel that is darker may be in a shadow finer than the priors know.
    const Vec shading =
        select(seen.y < 0.0F, ramp(insideness, 0, -0.5F) * squared(kShadowError), 0.0F) +
        squared(kShadeError);

    // Most pixels are plain: like the plate outside the subject, or unlike it deep inside.
    const Vec unlike =
        square(seen.y) * roughInverse(lumaVariance + square(behind.y) * shading + lumaNoise) +
        (square(seen.b) + square(seen.r)) * roughInverse(chromaVariance + chromaNoise);
    const Vec plain =
        select(insideness > 0.0F, min(unlike - kPlainlySolid, insideness - through - kPlainlyDeep),
               min(kPlainlyClear - unlike, -0.5F - insideness));
    const Vec side = select(insideness > 0.0F, 1.0F, 0.0F);
    if (!any(plain < 0.0F)) {
      store(mean, at, side);
      store(precision, at, kDataWeight / kLeastVariance);
      return;
    }

    const Vec3 towards =
        (tile.subject[0] ? load(tile.subject, at) : in.linear(priors.subject)) - behind;
    const auto spread = [&](int i) { return in.nearest(priors.covariance[i]); };
    const Sym3 ofSubject{spread(0), spread(1), spread(2), spread(3), spread(4), spread(5)};
    const Sym3 ofBackdrop = withDiagonal(outer(behind) * shading, lumaVariance + lumaNoise,
                                         chromaVariance + chromaNoise);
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
    // A print or a stripe may well have the colour of a mix. A gap has the plate's own.
    const Vec asMix = square(square(1.0F - in.linear(priors.deep))) *
                      likelihood(dot(offLine, mixed.matrix * offLine),
                                 mixed.determinant * sharpness * (1 / 8.0F), kMixWidth);

    const Vec zero = asClear * exp(through * max(insideness, 0.0F) * kThroughForClear -
                                   insideness * kInsidenessAgainstClear + kClearBias);
    const Vec one =
        asSolid * exp(insideness * kInsidenessForSolid - through * kThroughAgainstSolid);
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
void relearnInsideness(const Plane& alpha, Plane& insideness) {
  // The cube leaves a middling alpha with no leaning either way.
  const Plane around = boxMean(alpha, 2);
  forEachVec(alpha, [&](Offset at) {
    const Vec side = load(around, at) * 2.0F - 1.0F;
    const Vec own = load(insideness, at);
    // What the consensus was sure of stays, or a hole would spread through all that is camouflaged.
    const Vec share = ramp(own, 1, kSurelyInside) * kLastRoundsShare;
    store(insideness, at, mix(own, side * square(side), share));
  });
}

/// Measures alpha from how much of the plate's full-size texture shows, and from that the
/// subject's colour. Dense hair has no solid part to take it from.
void lookThrough(Tile& tile, const Noise& noise, Plane& insidenessPlane) {
  Plane inside = insidenessPlane.blank();
  tile.subject = planesLike<3>(insidenessPlane);
  forEachVec(inside,
             [&](Offset at) { store(inside, at, ramp(load(insidenessPlane, at), -0.2F, 0.2F)); });
  const SeeThrough see = findSeeThrough(tile.frame, tile.backdrop, inside, noise.luma);
  const Colour frame{boxMean(tile.frame[0], 3), boxMean(tile.frame[1], 3),
                     boxMean(tile.frame[2], 3)};
  const Colour behind{boxMean(tile.backdrop[0], 3), boxMean(tile.backdrop[1], 3),
                      boxMean(tile.backdrop[2], 3)};
  forEachWithPriors(tile, [&](Offset at, const Magnifier& in) {
    const Vec transmission = min(load(see.transmission, at), 0.7F);
    const Vec through = load(see.certainty, at) * ramp(transmission, 0.05F, 0.2F);
    const Vec3 own =
        (load(frame, at) - load(behind, at) * transmission) * (1.0F / (1.0F - transmission));
    store(tile.subject, at,
          mix(in.linear(tile.priors.subject), own,
              through * load(inside, at) * ramp(transmission, 0.7F, 0.5F) * kTextureOverColour));
    const Vec insideness = load(insidenessPlane, at);
    store(insidenessPlane, at,
          insideness - max(insideness, 0.0F) * through * kTextureOverInsideness);
  });
}

void smooth(const Tile& tile, const Plane& insideness, const Plane& precision, const Noise& noise,
            int steps, Plane& alpha) {
  const Region region = doubtfulBlocks(alpha);
  if (region.empty()) return;
  Plane eta = alpha.blank();
  Plane target = alpha.blank();
  region.forEach([&](const Rect& run) {
    forEachVec(run, eta, [&](Offset at) {
      store(eta, at, ramp(load(insideness, at), 0.2F, -0.3F) * kPlateWeight);
      store(target, at, load(alpha, at));
    });
  });
  alpha.extendMargins(1);
  Laplacian(tile.frame, tile.backdrop, eta, 10.0F + 2.0F * noise.luma, region)
      .solve(precision, target, steps, 0.002F, alpha);
}

/// Averages each pixel with its like-coloured neighbours, which count for more the less sure it is.
Plane smoothLightly(const Tile& tile, const Plane& precision, const Noise& noise, Plane alpha) {
  alpha.extendMargins(1);
  Plane result = alpha.blank();
  const Offset stride = alpha.stride();
  const float alike = kAlike + 6 * noise.luma;
  forEachVec(alpha.rect(), alpha, [&](Offset at) {
    const Vec own = load(alpha, at);
    if (!any(abs(own - 0.5F) < 0.5F - kNearlySure)) return store(result, at, own);
    const Vec3 colour = load(tile.frame, at);
    Vec total = load(precision, at) * (1 / (kNeighbourWeight * alike));
    Vec pull = 0.0F;
    for (const Offset step : {Offset{-1}, Offset{1}, -stride, stride}) {
      const Vec weight = roughInverse(squaredNorm(load(tile.frame, at + step) - colour) + alike);
      total += weight;
      pull += weight * (load(alpha, at + step) - own);
    }
    store(result, at, own + pull * roughInverse(total));
  });
  return result;
}

Plane unmixKernel(Tile& tile, const Noise& noise, const UnmixingEffort& effort) {
  Plane insideness = applyPriors(tile);
  if (effort.rounds > 1) lookThrough(tile, noise, insideness);
  Plane alpha = insideness.blank();
  Plane precision = insideness.blank();
  for (int round = 0; round < effort.rounds; ++round) {
    if (round > 0) relearnInsideness(alpha, insideness);
    estimate(tile, insideness, noise, alpha, precision);
    if (effort.laplacianSteps > 0) {
      smooth(tile, insideness, precision, noise, effort.laplacianSteps, alpha);
    } else {
      alpha = smoothLightly(tile, precision, noise, std::move(alpha));
    }
  }
  return alpha;
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(unmixKernel);
Plane unmix(Tile& tile, const Noise& noise, const UnmixingEffort& effort) {
  return HWY_DYNAMIC_DISPATCH(unmixKernel)(tile, noise, effort);
}

}  // namespace platematte
#endif
