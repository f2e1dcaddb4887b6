#pragma once

#include <optional>

#include "media/colours.h"
#include "media/pixels.h"
#include "media/siting.h"

namespace platematte::cli {

/// FFmpeg's name for one of the formats that the library is given or gives.
AVPixelFormat pixelFormatOf(GstVideoFormat format);

/// Turns decoded frames into upright, progressive samples with the size and format of the first.
class FrameConverter {
 public:
  /// With `rgb` the samples are rgba or rgba64. Otherwise YUV stays YUV.
  FrameConverter(const AVFrame& first, Orientation orientation, AVRational rate, bool rgb);

  Sample convert(Av<AVFrame> frame, GstClockTime time, GstClockTime duration);
  /// That of the samples' chroma, if the first frame stated its own.
  [[nodiscard]] std::optional<Siting> siting() const { return siting_; }

 private:
  Av<AVFrame> rescale(const AVFrame& frame);

  Orientation orientation_;
  std::optional<Siting> siting_;
  GstVideoInfo info_{};
  std::array<int, 5> wanted_{};  // These are the width, height, format, matrix and range.
  std::array<int, 5> scalerInput_{};
  Av<SwsContext> scaler_;
};

}  // namespace platematte::cli
