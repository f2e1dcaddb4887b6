#include "media/pixels.h"

#include <cmath>

#include "common/errors.h"

namespace platematte::cli {
namespace {

GstVideoInfo rgbaInfo(const VideoFormat& format, const GstVideoInfo& like) {
  GstVideoInfo info;
  gst_video_info_set_format(
      &info,
      format.pixels == PixelFormat::rgba64 ? GST_VIDEO_FORMAT_RGBA64_LE : GST_VIDEO_FORMAT_RGBA,
      format.width, format.height);
  info.fps_n = like.fps_n;
  info.fps_d = like.fps_d;
  info.par_n = like.par_n;
  info.par_d = like.par_d;
  info.colorimetry.transfer = like.colorimetry.transfer;
  info.colorimetry.primaries = like.colorimetry.primaries;
  return info;
}

Picture convert(const Sample& sample, const VideoFormat& format, GstStructure* options) {
  Picture picture(format);
  const GstVideoInfo from = infoOf(sample);
  const GstVideoInfo to = rgbaInfo(format, from);
  convertInto(sample, {.info = to, .data = {picture.mutableImage().planes[0]}}, options);
  // The converter copies the padding of BGRx and its like into alpha.
  if (!GST_VIDEO_INFO_HAS_ALPHA(&from)) {
    const std::size_t bytes = GST_VIDEO_INFO_COMP_PSTRIDE(&to, 0) / 4;
    std::uint8_t* pixels = picture.mutableImage().planes[0];
    for (std::size_t at = 3 * bytes; at < to.size; at += 4 * bytes)
      pixels[at] = pixels[at + bytes - 1] = 255;
  }
  return picture;
}

}  // namespace

GstVideoInfo infoOf(const Sample& sample) {
  GstVideoInfo info;
  if (gst_video_info_from_caps(&info, gst_sample_get_caps(sample.get())) == FALSE)
    throw Failure("a frame has no usable format");
  return info;
}

void convertInto(const Sample& sample, GstVideoFrame target, GstStructure* options) {
  GstVideoInfo from = infoOf(sample);
  from.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
  target.info.fps_n = from.fps_n;
  target.info.fps_d = from.fps_d;
  // Grey may be tagged as RGB, which the converter would take at its word.
  if (GST_VIDEO_INFO_IS_GRAY(&from)) from.colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  if (options == nullptr) options = gst_structure_new_empty("options");
  gst_structure_set(options, GST_VIDEO_CONVERTER_OPT_DITHER_METHOD, GST_TYPE_VIDEO_DITHER_METHOD,
                    GST_VIDEO_DITHER_NONE, nullptr);
  const std::unique_ptr<GstVideoConverter, void (*)(GstVideoConverter*)> converter(
      gst_video_converter_new(&from, &target.info, options), gst_video_converter_free);
  GstVideoFrame source;
  if (!converter || gst_video_frame_map(&source, &from, gst_sample_get_buffer(sample.get()),
                                        GST_MAP_READ) == FALSE)
    throw Failure("a frame's pixel format cannot be converted");
  gst_video_converter_frame(converter.get(), &source, &target);
  gst_video_frame_unmap(&source);
}

Sample newSample(const GstVideoInfo& info, GstClockTime time, GstClockTime duration,
                 const std::function<void(const GstVideoFrame&)>& fill) {
  // GStreamer's own allocator would abort.
  auto* bytes = static_cast<std::uint8_t*>(g_try_malloc(info.size));
  if (bytes == nullptr) throw std::bad_alloc();
  const Handle<GstBuffer> buffer(gst_buffer_new_wrapped(bytes, info.size));
  GstVideoFrame planes{.info = info};
  for (guint n = 0; n < info.finfo->n_planes; ++n) planes.data[n] = bytes + info.offset[n];
  fill(planes);
  buffer->pts = time;
  buffer->duration = duration;
  return Sample(gst_sample_new(buffer.get(), Handle<GstCaps>(gst_video_info_to_caps(&info)).get(),
                               nullptr, nullptr));
}

Picture toPicture(const Sample& sample, bool deep) {
  const GstVideoInfo info = infoOf(sample);
  return convert(sample, {deep ? PixelFormat::rgba64 : PixelFormat::rgba, info.width, info.height},
                 nullptr);
}

Picture toPicture(const Sample& sample, const VideoFormat& format) {
  const GstVideoInfo info = infoOf(sample);
  const double wider = (static_cast<double>(info.width) * info.par_n / info.par_d / info.height) /
                       (format.width * format.pixelAspect / format.height);
  const int width = std::max(1, static_cast<int>(std::lround(info.width / std::max(wider, 1.0))));
  const int height = std::max(1, static_cast<int>(std::lround(info.height * std::min(wider, 1.0))));
  return convert(
      sample, format,
      gst_structure_new("options", GST_VIDEO_CONVERTER_OPT_SRC_X, G_TYPE_INT,
                        (info.width - width) / 2, GST_VIDEO_CONVERTER_OPT_SRC_Y, G_TYPE_INT,
                        (info.height - height) / 2, GST_VIDEO_CONVERTER_OPT_SRC_WIDTH, G_TYPE_INT,
                        width, GST_VIDEO_CONVERTER_OPT_SRC_HEIGHT, G_TYPE_INT, height, nullptr));
}

Sample toSample(Picture picture, const GstVideoInfo& like, GstClockTime time,
                GstClockTime duration) {
  const GstVideoInfo info = rgbaInfo(picture.image().format, like);
  auto* owned = new Picture(std::move(picture));
  const Handle<GstBuffer> buffer(gst_buffer_new_wrapped_full(
      GstMemoryFlags{}, owned->mutableImage().planes[0], info.size, 0, info.size, owned,
      [](gpointer self) { delete static_cast<Picture*>(self); }));
  buffer->pts = time;
  buffer->duration = duration;
  return Sample(gst_sample_new(buffer.get(), Handle<GstCaps>(gst_video_info_to_caps(&info)).get(),
                               nullptr, nullptr));
}

}  // namespace platematte::cli
