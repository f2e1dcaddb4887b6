#include "frames.h"

#include <algorithm>
#include <cmath>

namespace platematte::obs {
namespace {

struct Format {
  video_format own;
  const char* name;
  bool halfHeightChroma = false;
  video_format output = VIDEO_FORMAT_BGRA;
};

/// The alpha of an input is not read.
constexpr auto kFormats = std::to_array<Format>({
    {VIDEO_FORMAT_I420, "i420", true, VIDEO_FORMAT_I40A},
    {VIDEO_FORMAT_NV12, "nv12", true, VIDEO_FORMAT_I40A},
    {VIDEO_FORMAT_I40A, "a420", true, VIDEO_FORMAT_I40A},
    {VIDEO_FORMAT_I010, "i420_10", true},
    {VIDEO_FORMAT_P010, "p010", true},
    {VIDEO_FORMAT_YUY2, "yuy2"},
    {VIDEO_FORMAT_YVYU, "yuy2"},
    {VIDEO_FORMAT_UYVY, "uyvy"},
    {VIDEO_FORMAT_I422, "y42b"},
    {VIDEO_FORMAT_I42A, "y42b"},
    {VIDEO_FORMAT_I210, "i422_10"},
    {VIDEO_FORMAT_I444, "y444"},
    {VIDEO_FORMAT_YUVA, "y444"},
    {VIDEO_FORMAT_RGBA, "rgba"},
    {VIDEO_FORMAT_BGRA, "bgra"},
    {VIDEO_FORMAT_BGRX, "bgrx"},
    {VIDEO_FORMAT_BGR3, "bgr"},
    {VIDEO_FORMAT_Y800, "gray8"},
});

const Format* formatOf(const obs_source_frame& frame) {
  const auto* found = std::ranges::find(kFormats, frame.format, &Format::own);
  return found != kFormats.end() ? found : nullptr;
}

/// A frame has its matrix only as numbers. The gain from V to red over that from U to blue is
/// (1 − Kr) / (1 − Kb), whatever the range and the depth.
const char* matrixOf(const obs_source_frame& frame) {
  using Named = std::pair<const char*, double>;
  constexpr auto kMatrices = std::to_array<Named>(
      {{"bt709", 0.7874 / 0.9278}, {"bt601", 0.701 / 0.886}, {"bt2020", 0.7373 / 0.9407}});
  if (!format_is_yuv(frame.format)) return kMatrices[0].first;
  const double ratio = frame.color_matrix[2] / frame.color_matrix[9];
  return std::ranges::min(kMatrices, {},
                          [&](const Named& matrix) { return std::abs(matrix.second - ratio); })
      .first;
}

}  // namespace

const char* faultOf(const obs_source_frame& frame) {
  if (frame.trc == VIDEO_TRC_PQ || frame.trc == VIDEO_TRC_HLG)
    return "This source is HDR, which cannot be cut out.";
  if (formatOf(frame) == nullptr)
    return "This source's pixel format cannot be cut out. Choose another in its properties.";
  return nullptr;
}

OwnFrame copyOf(const obs_source_frame& frame) {
  OwnFrame copy(obs_source_frame_create(frame.format, frame.width, frame.height));
  obs_source_frame_copy(copy.get(), &frame);
  return copy;
}

void normalise(obs_source_frame& frame) {
  if (frame.format != VIDEO_FORMAT_YVYU) return;
  for (std::size_t y = 0; y < frame.height; ++y) {
    std::uint8_t* row = frame.data[0] + y * frame.linesize[0];
    for (std::size_t x = 0; x < frame.width; x += 2) std::swap(row[2 * x + 1], row[2 * x + 3]);
  }
  frame.format = VIDEO_FORMAT_YUY2;
}

OwnFrame outputFor(const obs_source_frame& input) {
  OwnFrame output(obs_source_frame_create(formatOf(input)->output, input.width, input.height));
  output->trc = input.trc;
  output->full_range = input.full_range || output->format == VIDEO_FORMAT_BGRA;
  std::ranges::copy(input.color_matrix, output->color_matrix);
  std::ranges::copy(input.color_range_min, output->color_range_min);
  std::ranges::copy(input.color_range_max, output->color_range_max);
  return output;
}

plugin::Pixels pixelsOf(const obs_source_frame& frame) {
  const Format& format = *formatOf(frame);
  const int height = static_cast<int>(frame.height);
  plugin::Pixels pixels{{format.name, static_cast<int>(frame.width), height, matrixOf(frame),
                         frame.full_range ? "full" : "limited"}};
  for (std::size_t plane = 0; plane < pixels.planes.size(); ++plane) {
    if (frame.data[plane] == nullptr) break;
    const bool halved = format.halfHeightChroma && (plane == 1 || plane == 2);
    const std::ptrdiff_t lastRow = halved ? (height - 1) / 2 : height - 1;
    const std::ptrdiff_t stride = frame.linesize[plane];
    pixels.planes[plane] = frame.data[plane] + (frame.flip ? lastRow * stride : 0);
    pixels.strides[plane] = frame.flip ? -stride : stride;
  }
  return pixels;
}

}  // namespace platematte::obs
