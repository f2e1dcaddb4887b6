#pragma once

#include <vector>

#include "media/ffmpeg.h"
#include "platematte/image.h"

namespace platematte::cli {

/// What a picture's codes mean. Untagged colours are taken for sRGB.
struct Colours {
  AVColorPrimaries primaries = AVCOL_PRI_UNSPECIFIED;
  AVColorTransferCharacteristic transfer = AVCOL_TRC_UNSPECIFIED;
  AVColorSpace matrix = AVCOL_SPC_UNSPECIFIED;
  std::string profile;  ///< An ICC profile for RGB, which overrides the tags.

  /// Takes the profile if it is one for RGB.
  void setProfile(std::string_view bytes) {
    if (bytes.size() > 128 && bytes.substr(16, 4) == "RGB ") profile = bytes;
  }
  [[nodiscard]] bool isHdr() const {
    return transfer == AVCOL_TRC_ARIB_STD_B67 || transfer == AVCOL_TRC_SMPTE2084;
  }
  /// Whether codes mean the same in both. sRGB, BT.601 and BT.709 count as one, as in ffmpeg.
  [[nodiscard]] bool matches(const Colours& other) const;
  /// The colours to matte in: linear light becomes sRGB, and so does a profile that is not kept.
  [[nodiscard]] Colours working(bool keepProfile) const;
};

/// Converts an rgba or rgba64 picture. Ordinary white is HDR's reference white of 203 cd/m²
/// (BT.2408), and what `to` cannot hold is clipped.
void convertColours(Picture& picture, const Colours& from, const Colours& to);

/// Turns 16-bit codes into linear light in other primaries, with 1 for ordinary white.
class Lineariser {
 public:
  Lineariser(const Colours& from, AVColorPrimaries to);

  std::array<float, 3> operator()(int red, int green, int blue) const {
    std::array<float, 3> light{};
    for (int c = 0; c < 3; ++c)
      light[c] = mix_[c] * curve_[red] + mix_[3 + c] * curve_[green] + mix_[6 + c] * curve_[blue];
    return light;
  }

 private:
  const std::vector<float>& curve_;
  std::array<float, 9> mix_{1, 0, 0, 0, 1, 0, 0, 0, 1};  // Each three are one old primary.
};

}  // namespace platematte::cli
