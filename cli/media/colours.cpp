#include "media/colours.h"

#include <gst/video/video.h>
#include <lcms2.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <mutex>
#include <span>

namespace platematte::cli {
namespace {

constexpr int kLargestCode = 65535;
constexpr double kReferenceWhite = 203;  // In cd/m².

using Profile = std::unique_ptr<void, cmsBool (*)(cmsHPROFILE)>;
using Transform = std::unique_ptr<void, void (*)(cmsHTRANSFORM)>;

GstVideoTransferFunction curveOf(const Colours& colours) {
  if (colours.isHdr()) return gst_video_transfer_function_from_iso(colours.transfer);
  return colours.transfer == AVCOL_TRC_LINEAR ? GST_VIDEO_TRANSFER_GAMMA10
                                              : GST_VIDEO_TRANSFER_SRGB;
}

GstVideoColorPrimaries gamutOf(AVColorPrimaries primaries) {
  const bool wide = primaries == AVCOL_PRI_BT2020 || primaries == AVCOL_PRI_SMPTE431 ||
                    primaries == AVCOL_PRI_SMPTE432;
  return wide ? gst_video_color_primaries_from_iso(primaries) : GST_VIDEO_COLOR_PRIMARIES_BT709;
}

/// A transfer curve both ways. Light is in units of ordinary white.
struct CurveTables {
  explicit CurveTables(GstVideoTransferFunction curve) {
    // PQ counts up to 10,000 cd/m². HLG codes the scene, for a display of 1,000 with a gamma
    // of 1.2.
    const bool hlg = curve == GST_VIDEO_TRANSFER_ARIB_STD_B67;
    if (hlg || curve == GST_VIDEO_TRANSFER_SMPTE2084) peak = (hlg ? 1e3 : 1e4) / kReferenceWhite;
    const double gamma = hlg ? 1.2 : 1;
    for (int i = 0; i <= kLargestCode; ++i) {
      const double share = static_cast<double>(i) / kLargestCode;
      light.push_back(peak * std::pow(gst_video_transfer_function_decode(curve, share), gamma));
      signal.push_back(gst_video_transfer_function_encode(curve, std::pow(share, 2 / gamma)));
    }
  }

  float peak = 1;
  std::vector<float> light;   // It is indexed by code.
  std::vector<float> signal;  // Its index is the root of light over peak, to be fine in the dark.
};

const CurveTables& tablesOf(const Colours& colours) {
  static std::mutex mutex;
  static std::map<GstVideoTransferFunction, CurveTables> made;
  const std::scoped_lock lock(mutex);
  return made.try_emplace(curveOf(colours), curveOf(colours)).first->second;
}

/// The colours' own profile, or else one with their primaries and sRGB's curve.
Profile profileOf(const Colours& colours) {
  if (!colours.profile.empty())
    return {cmsOpenProfileFromMem(colours.profile.data(), colours.profile.size()), cmsCloseProfile};
  const GstVideoColorPrimariesInfo& xy =
      *gst_video_color_primaries_get_info(gamutOf(colours.primaries));
  const cmsCIExyY white{xy.Wx, xy.Wy, 1};
  const cmsCIExyYTRIPLE primaries{{xy.Rx, xy.Ry, 1}, {xy.Gx, xy.Gy, 1}, {xy.Bx, xy.By, 1}};
  constexpr std::array kSrgb{2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
  const std::unique_ptr<cmsToneCurve, void (*)(cmsToneCurve*)> curve(
      cmsBuildParametricToneCurve(nullptr, 4, kSrgb.data()), cmsFreeToneCurve);
  std::array curves{curve.get(), curve.get(), curve.get()};
  return {cmsCreateRGBProfile(&white, &primaries, curves.data()), cmsCloseProfile};
}

Transform transformOf(const Colours& from, const Colours& to, cmsUInt32Number type) {
  const Profile source = profileOf(from);
  const Profile target = profileOf(to);
  Transform transform(
      source && target ? cmsCreateTransform(source.get(), type, target.get(), type,
                                            INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_HIGHRESPRECALC)
                       : nullptr,
      cmsDeleteTransform);
  if (!transform) warn("an ICC profile is damaged, and is ignored");
  return transform;
}

/// Many profiles are sRGB under another name. To apply those would only add rounding.
bool changesColours(const Colours& from, const Colours& to) {
  const Transform transform = transformOf(from, to, TYPE_RGB_8);
  std::array<std::uint8_t, 3 * 64> grid{};
  for (std::size_t i = 0; i < grid.size(); ++i) grid[i] = 40 + 60 * (i / 3 >> 2 * (i % 3) & 3);
  auto result = grid;
  if (transform) cmsDoTransform(transform.get(), grid.data(), result.data(), grid.size() / 3);
  return !std::ranges::equal(grid, result, [](int a, int b) { return std::abs(a - b) <= 1; });
}

/// Converts between colours that have no profile.
template <class Word>
void recode(std::span<Word> words, const Colours& from, const Colours& to) {
  if (from.matches(to)) return;
  constexpr int kLargest = std::numeric_limits<Word>::max();
  constexpr int kStep = kLargestCode / kLargest;
  const Lineariser linearise(from, to.primaries);
  const CurveTables& curve = tablesOf(to);
  for (std::size_t at = 0; at < words.size(); at += 4) {
    const auto light = linearise(kStep * words[at], kStep * words[at + 1], kStep * words[at + 2]);
    for (int c = 0; c < 3; ++c) {
      const float root = std::sqrt(std::clamp(light[c] / curve.peak, 0.0F, 1.0F));
      words[at + c] = std::lrint(curve.signal[std::lrint(root * kLargestCode)] * kLargest);
    }
  }
}

template <class Word>
void convert(const MutableImage& image, const Colours& from, const Colours& to) {
  const std::size_t pixels = std::size_t{1} * image.format.width * image.format.height;
  const std::span words(reinterpret_cast<Word*>(image.planes[0]), 4 * pixels);
  if (from.profile.empty() && to.profile.empty()) return recode(words, from, to);
  if (from.profile.empty()) recode(words, from, {from.primaries});
  if (changesColours(from, to)) {
    const Transform change = transformOf(from, to, sizeof(Word) == 1 ? TYPE_RGBA_8 : TYPE_RGBA_16);
    if (change) cmsDoTransform(change.get(), words.data(), words.data(), pixels);
  }
  if (to.profile.empty()) recode(words, {to.primaries}, to);
}

}  // namespace

bool Colours::matches(const Colours& other) const {
  if (!profile.empty() || !other.profile.empty()) return profile == other.profile;
  return gamutOf(primaries) == gamutOf(other.primaries) && curveOf(*this) == curveOf(other);
}

Colours Colours::working(bool keepProfile) const {
  const bool linearRgb = transfer == AVCOL_TRC_LINEAR && matrix == AVCOL_SPC_RGB;
  // Where a profile is what describes colours, wide primaries without one would be taken for sRGB.
  const bool wideRgb = matrix == AVCOL_SPC_RGB && !isHdr() && !matches({});
  return linearRgb || (profile.empty() ? keepProfile && wideRgb : !keepProfile)
             ? Colours{.matrix = matrix}
             : *this;
}

Lineariser::Lineariser(const Colours& from, AVColorPrimaries to) : curve_(tablesOf(from).light) {
  if (gamutOf(from.primaries) == gamutOf(to)) return;
  // In floating point nothing is clipped, and sRGB's curve goes on in a straight line below 0.
  cmsDoTransform(transformOf({from.primaries}, {to}, TYPE_RGB_FLT).get(), mix_.data(), mix_.data(),
                 3);
  for (float& code : mix_)
    code = code < 0.04045 ? code / 12.92 : std::pow((code + 0.055) / 1.055, 2.4);
}

void convertColours(Picture& picture, const Colours& from, const Colours& to) {
  if (from.matches(to)) return;
  const bool deep = picture.image().format.pixels == PixelFormat::rgba64;
  (deep ? convert<std::uint16_t> : convert<std::uint8_t>)(picture.mutableImage(), from, to);
}

}  // namespace platematte::cli
