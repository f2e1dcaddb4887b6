#include "media/hdr.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <vector>

namespace platematte::cli {
namespace {

constexpr int kLargestCode = 65535;
constexpr double kReferenceWhite = 203;

using Matrix = std::array<std::array<float, 3>, 3>;
constexpr Matrix kUnchanged{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
constexpr Matrix kBt709ToBt2020{
    {{0.6274F, 0.3293F, 0.0433F}, {0.0691F, 0.9195F, 0.0114F}, {0.0164F, 0.0880F, 0.8956F}}};

template <class Curve>
std::vector<float> tabulate(const Curve& curve) {
  std::vector<float> table(kLargestCode + 1);
  for (int code = 0; code <= kLargestCode; ++code)
    table[code] = static_cast<float>(curve(static_cast<double>(code) / kLargestCode));
  return table;
}

/// The signal for a share of the reference white.
double signalOf(double light, GstVideoTransferFunction transfer) {
  // PQ counts up to 10,000 cd/m². HLG codes the scene, for a display of 1,000 with a gamma of 1.2.
  const double nits = light * kReferenceWhite;
  return gst_video_transfer_function_encode(transfer, transfer == GST_VIDEO_TRANSFER_SMPTE2084
                                                          ? nits / 10'000
                                                          : std::pow(nits / 1000, 1 / 1.2));
}

/// Indexed by the root of the light, which has steps enough in the dark.
template <GstVideoTransferFunction transfer>
const std::vector<float>& codeTable() {
  static const std::vector<float> table =
      tabulate([](double root) { return signalOf(root * root, transfer) * kLargestCode; });
  return table;
}

}  // namespace

bool isHdr(const GstVideoInfo& info) {
  return info.colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ||
         info.colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084;
}

void recodeAsHdr(Picture& picture, const GstVideoInfo& hdr) {
  static const std::vector<float> lightOf = tabulate([](double code) {
    return gst_video_transfer_function_decode(GST_VIDEO_TRANSFER_SRGB, code);
  });
  const std::vector<float>& codeOf = hdr.colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084
                                         ? codeTable<GST_VIDEO_TRANSFER_SMPTE2084>()
                                         : codeTable<GST_VIDEO_TRANSFER_ARIB_STD_B67>();
  const Matrix& primaries =
      hdr.colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020 ? kBt709ToBt2020 : kUnchanged;

  const MutableImage image = picture.mutableImage();
  std::array<std::uint16_t, 3> pixel{};
  for (std::ptrdiff_t at = 0; at < image.strides[0] * image.format.height; at += 8) {
    std::memcpy(pixel.data(), image.planes[0] + at, sizeof pixel);
    const std::array light{lightOf[pixel[0]], lightOf[pixel[1]], lightOf[pixel[2]]};
    for (int c = 0; c < 3; ++c) {
      const auto& [red, green, blue] = primaries[c];
      const float mixed = std::min(red * light[0] + green * light[1] + blue * light[2], 1.0F);
      pixel[c] = static_cast<std::uint16_t>(codeOf[std::lrint(std::sqrt(mixed) * kLargestCode)]);
    }
    std::memcpy(image.planes[0] + at, pixel.data(), sizeof pixel);
  }
}

}  // namespace platematte::cli
