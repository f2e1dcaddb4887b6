#pragma once

namespace platematte {

/// How to turn a stored picture upright: the transposition comes before the flips.
struct Orientation {
  bool transposed = false;
  bool flipX = false;
  bool flipY = false;

  /// EXIF and TIFF number the orientations from 1 to 8. Any other number leaves a picture as it is.
  static constexpr Orientation fromExif(int number) {
    if (number < 1 || number > 8) return {};
    return {number > 4, number % 4 >= 2, number == 3 || number == 4 || number > 6};
  }

  [[nodiscard]] constexpr bool turns() const { return transposed || flipX || flipY; }
};

}  // namespace platematte
