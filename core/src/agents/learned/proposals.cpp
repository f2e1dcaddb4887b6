// The matting network's inputs, and what its outputs mean. training/colours.py and
// training/proposals.py do the same, and a test holds them together.
#include "agents/learned/proposals.h"

#include "agents/learned/network.h"
#include "image/filters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/learned/proposals.cpp"
#include <hwy/foreach_target.h>

#include "image/magnify-inl.h"
#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

#include "agents/colours-inl.h"
#include "agents/learned/features-inl.h"

constexpr int kFeatures = 28;

enum Output : std::uint8_t {
  kBias,
  kGates,  // one for each guess at the subject's colour
  kConfidence = kGates + 3,
  kTrust,
  kEdgeWeight,
  kTimeWeight,
  kHold,
  kAdjacentShare,
  kSolidShare,
  kStretch,
  kSteepness,
  kSlopes,  // one for each component
};

HWY_INLINE Vec fineDetail(const Plane& plane, Offset at) {
  const Offset down = plane.stride();
  return load(plane, at) - (load(plane, at - 1) + load(plane, at + 1) + load(plane, at - down) +
                            load(plane, at + down)) *
                               0.25F;
}

HWY_INLINE Vec3 fineDetail(const Colour& colour, Offset at) {
  return {fineDetail(colour[0], at), fineDetail(colour[1], at), fineDetail(colour[2], at)};
}

/// At half size: the mean squares of the frame's detail and of the plate's, and their product.
/// The share of the plate's texture that shows is 1 − α, whatever the subject's colour.
Planes<3> compareTextures(const LocalColours& colours) {
  Planes<3> means = halvedTerms(colours.known, [&](Offset at) {
    const Vec3 seen = fineDetail(colours.frame, at);
    const Vec3 expected = fineDetail(colours.plate, at) * load(colours.known, at);
    const Vec own = metric(seen, seen);
    const Vec plates = metric(expected, expected);
    // Each pixel has about the same say, so that one edge that lines up by chance proves nothing.
    const Vec say = roughInverse(own + plates + 30.0F);
    return std::array<Vec, 3>{own * say, plates * say, metric(seen, expected) * say};
  });
  for (Plane& plane : means) plane = soften(soften(plane));
  return means;
}

void writeFeatures(const LocalColours& colours, const Planes<3>& texture, const Rect& band,
                   Tensor& to) {
  forEachMixture(colours, band, [&](Offset at, const Mixture& pixel, const Magnifier& in) {
    FeatureWriter put(to, in.place.x, in.place.y);
    const Vec3& miss = pixel.miss;
    const Vec3& behind = pixel.backdrop;
    const Vec luma = load(colours.frame[0], at);
    put(compand(miss.y, 24), compand(miss.b, 10), compand(miss.r, 10),
        magnitude(metric(miss, miss) * roughInverse(load(colours.variance, at)), 4));
    put(compand(max(luma, 0.0F), 100) * 2.5F - 1.0F,
        compand(miss.y * roughInverse(max(behind.y, 0.0F) + 8.0F), 0.3F),
        compand(load(colours.odds[0], at), 3), compand(load(colours.odds[1], at), 3));

    // For each guess: the alpha along its line, the distance off it, and its length.
    std::array<Vec, 3> along;
    std::array<Vec, 3> off;
    std::array<Vec, 3> length;
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      along[i] = pixel.projection(pixel.lines[i]);
      length[i] = root(metric(pixel.lines[i], pixel.lines[i]));
      const Vec3 rest = miss - pixel.lines[i] * along[i];
      off[i] = magnitude(metric(rest, rest), length[i] * 0.2F + 4.0F);
    }
    put(along[0] - 0.5F, along[1] - 0.5F, along[2] - 0.5F, off[0]);
    put(off[1], off[2], compand(length[0], 40) * 2.0F - 1.0F, compand(length[1], 40) * 2.0F - 1.0F);

    // A shadow moves a colour along the backdrop's own, so what is left over tells it from a mix.
    const Vec3& line = pixel.lines[Mixture::near];
    const Vec inverse = 1.0F / (metric(behind, behind) + 100.0F);
    const Vec3 hue = miss - behind * (metric(miss, behind) * inverse);
    const Vec3 lineHue = line - behind * (metric(line, behind) * inverse);
    const Vec byHue = (metric(hue, lineHue) + pixel.coarse * 10.0F) *
                      roughInverse(metric(lineHue, lineHue) + 10.0F);
    put(compand(line.y, 30), magnitude(metric(hue, hue), 8), byHue - 0.5F,
        compand(in.linear(colours.shading), 0.1F));

    const Vec plates = in.linear(texture[1]);
    const Vec shared = in.linear(texture[2]);
    put(magnitude(max(in.linear(colours.unevenness), 0.0F), 6),
        compand(fineDetail(colours.frame[0], at), 8),
        compand(fineDetail(colours.plate[0], at) * pixel.known, 8),
        shared * roughInverse(plates + 0.01F) - 0.5F);
    put(shared * roughInverseRoot((in.linear(texture[0]) + 0.01F) * (plates + 0.01F)),
        compand(plates, 0.1F) * 2.0F - 1.0F,
        compand(luma - behind.y - pixel.lines[Mixture::solid].y, 20), 1.0F - pixel.known);
  });
}

Tensor featuresOf(const LocalColours& colours) {
  const Planes<3> texture = compareTextures(colours);
  Tensor features(colours.known.pool(), colours.box.size(), kFeatures / Tensor::kChannelsInWord);
  forEachBand(colours.known.rect(),
              [&](const Rect& band) { writeFeatures(colours, texture, band, features); });
  return features;
}

void averageAnswers(const Tensor& other, Tensor& answer) {
  for (int row = 0; row < answer.size().height * answer.words(); ++row) {
    for (int x = 0; x < answer.size().width; x += kLanes) {
      float* to = answer.at(x, 0) + row * answer.stride();
      store(to, (load(to) + load(other.at(x, 0) + row * other.stride())) * 0.5F);
    }
  }
}

void interpretAnswer(const LocalColours& colours, const Tensor& answer, const Rect& part,
                     Proposal& learned, Proposal& background, Couplings& couplings) {
  const Rect& box = colours.box;
  const auto interpret = [&](Offset at, const Mixture& pixel, const Magnifier& in) {
    const float* first = answer.at(in.place.x - part.left, in.place.y - part.top);
    const auto output = [&](int i) { return load(first + i * answer.stride()); };
    const Offset to = (box.top + in.place.y) * learned.matte.stride() + box.left + in.place.x;
    Vec alpha = pixel.coarse + output(kBias);
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i)
      alpha += output(kGates + i) * (pixel.projection(pixel.lines[i]) - pixel.coarse);
    store(learned.matte, to, clamp(alpha, -0.5F, 1.5F));
    store(learned.confidence, to, max(sigmoid(output(kConfidence)), 1e-3F));
    store(couplings.edgeWeight, to, sigmoid(output(kEdgeWeight)));
    store(couplings.timeWeight, to, sigmoid(output(kTimeWeight)));
    store(couplings.hold, to, sigmoid(output(kHold)));

    // The subject's colour is a blend of the guesses, or lies beyond them if none is pure.
    const Vec3 close = mix(pixel.lines[Mixture::near], pixel.lines[Mixture::adjacent],
                           sigmoid(output(kAdjacentShare)));
    const Vec3 line = mix(close, pixel.lines[Mixture::solid], sigmoid(output(kSolidShare))) *
                      (clamp(output(kStretch), -0.5F, 1.5F) + 1.0F);
    const Vec contrast = metric(line, line);
    store(background.matte, to, pixel.projection(line));
    store(background.confidence, to,
          sigmoid(output(kTrust)) * pixel.known * contrast *
              roughInverse(contrast + load(colours.variance, at) * 16.0F));
    const Vec inverse = roughInverseRoot(contrast + kLeastSlopeContrast);
    const Vec3 free{output(kSlopes), output(kSlopes + 1), output(kSlopes + 2)};
    store(couplings.slopes, to,
          (weighted(line) * (inverse * (output(kSteepness) + 0.6F)) + free) * inverse);
    store(couplings.shading, to, in.linear(colours.shading));
  };
  forEachMixture(colours, part, interpret);
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(featuresOf);
std::vector<Tensor> analyseBox(const LocalColours& colours, bool twice) {
  const Tensor features = HWY_DYNAMIC_DISPATCH(featuresOf)(colours);
  std::vector<Tensor> trunks;
  trunks.push_back(mattingNetwork(false).trunk(features));
  if (twice) trunks.push_back(mattingNetwork(true).trunk(features));
  return trunks;
}

HWY_EXPORT(averageAnswers);
HWY_EXPORT(interpretAnswer);
void proposeAlpha(const LocalColours& colours, std::span<const Tensor> trunks, const Rect& part,
                  Proposal& learned, Proposal& background, Couplings& couplings) {
  Tensor answer = mattingNetwork(false).head(trunks[0], part);
  if (trunks.size() > 1)
    HWY_DYNAMIC_DISPATCH(averageAnswers)(mattingNetwork(true).head(trunks[1], part), answer);
  HWY_DYNAMIC_DISPATCH(interpretAnswer)(colours, answer, part, learned, background, couplings);
}

}  // namespace platematte
#endif
