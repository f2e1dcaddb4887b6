#include "media/frame_converter.h"

extern "C" {
#include <libavutil/opt.h>
}

#include <cmath>
#include <opencv2/core.hpp>
#include <utility>

namespace platematte::cli {
namespace {

// The full-range twins come last, since their layout is the same.
constexpr auto kFormats = std::to_array<std::pair<GstVideoFormat, AVPixelFormat>>(
    {{GST_VIDEO_FORMAT_I420, AV_PIX_FMT_YUV420P},
     {GST_VIDEO_FORMAT_Y42B, AV_PIX_FMT_YUV422P},
     {GST_VIDEO_FORMAT_Y444, AV_PIX_FMT_YUV444P},
     {GST_VIDEO_FORMAT_A420, AV_PIX_FMT_YUVA420P},
     {GST_VIDEO_FORMAT_I420_10LE, AV_PIX_FMT_YUV420P10LE},
     {GST_VIDEO_FORMAT_I422_10LE, AV_PIX_FMT_YUV422P10LE},
     {GST_VIDEO_FORMAT_Y444_10LE, AV_PIX_FMT_YUV444P10LE},
     {GST_VIDEO_FORMAT_A444_10LE, AV_PIX_FMT_YUVA444P10LE},
     {GST_VIDEO_FORMAT_GRAY8, AV_PIX_FMT_GRAY8},
     {GST_VIDEO_FORMAT_GRAY16_LE, AV_PIX_FMT_GRAY16LE},
     {GST_VIDEO_FORMAT_BGRA, AV_PIX_FMT_BGRA},
     {GST_VIDEO_FORMAT_RGBA, AV_PIX_FMT_RGBA},
     {GST_VIDEO_FORMAT_RGBA64_LE, AV_PIX_FMT_RGBA64LE},
     {GST_VIDEO_FORMAT_I420, AV_PIX_FMT_YUVJ420P},
     {GST_VIDEO_FORMAT_Y42B, AV_PIX_FMT_YUVJ422P},
     {GST_VIDEO_FORMAT_Y444, AV_PIX_FMT_YUVJ444P}});

const AVPixFmtDescriptor& layoutOf(const AVFrame& frame) {
  return *av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
}

bool isYuv(const AVPixFmtDescriptor& layout) {
  return layout.nb_components >= 3 && (layout.flags & AV_PIX_FMT_FLAG_RGB) == 0 &&
         !std::string_view(layout.name).starts_with("xyz");
}

/// The format that keeps most of a frame, among those that the library takes.
GstVideoFormat chooseFormat(const AVPixFmtDescriptor& layout, bool rgb, bool transposed) {
  const bool deep = layout.comp[0].depth > 8;
  const bool alpha = (layout.flags & AV_PIX_FMT_FLAG_ALPHA) != 0;
  const bool quartered = layout.log2_chroma_h > 0 && layout.log2_chroma_w > 0;
  if (layout.nb_components == 1 && !alpha && (layout.flags & AV_PIX_FMT_FLAG_FLOAT) == 0 &&
      (deep || !rgb))
    return deep ? GST_VIDEO_FORMAT_GRAY16_LE : GST_VIDEO_FORMAT_GRAY8;
  if (rgb || !isYuv(layout) || (alpha && !deep && !quartered))
    return deep ? GST_VIDEO_FORMAT_RGBA64_LE : GST_VIDEO_FORMAT_RGBA;
  if (alpha) return deep ? GST_VIDEO_FORMAT_A444_10LE : GST_VIDEO_FORMAT_A420;
  if (quartered) return deep ? GST_VIDEO_FORMAT_I420_10LE : GST_VIDEO_FORMAT_I420;
  if (layout.log2_chroma_w > 0 && !transposed)
    return deep ? GST_VIDEO_FORMAT_I422_10LE : GST_VIDEO_FORMAT_Y42B;
  return deep ? GST_VIDEO_FORMAT_Y444_10LE : GST_VIDEO_FORMAT_Y444;
}

/// A frame's width, height, format, matrix and range. Untagged YUV is BT.601, as in ffmpeg.
std::array<int, 5> describe(const AVFrame& frame) {
  const AVPixFmtDescriptor& layout = layoutOf(frame);
  const bool grey = layout.nb_components < 3 && (layout.flags & AV_PIX_FMT_FLAG_PAL) == 0;
  const bool full = isYuv(layout) ? frame.color_range == AVCOL_RANGE_JPEG ||
                                        std::string_view(layout.name).starts_with("yuvj")
                                  : !grey || frame.color_range != AVCOL_RANGE_MPEG;
  int format = frame.format;
  for (const auto& [theirs, ours] : kFormats) {
    if (ours == frame.format) format = pixelFormatOf(theirs);
  }
  const bool tagged = isYuv(layout) && gst_video_color_matrix_from_iso(frame.colorspace) >
                                           GST_VIDEO_COLOR_MATRIX_RGB;
  return {frame.width, frame.height, format, tagged ? frame.colorspace : AVCOL_SPC_BT470BG,
          full ? 1 : 0};
}

/// The value of a half-precision float. An infinity or a NaN becomes a large number.
float fromHalf(std::uint16_t half) {
  const int exponent = (half >> 10) & 31;
  const int fraction = half & 1023;
  const auto digits = static_cast<float>(exponent > 0 ? fraction + 1024 : fraction);
  return std::ldexp(half < 0x8000 ? digits : -digits, std::max(exponent, 1) - 25);
}

/// One sample of a frame of half or single floats, be it planar or packed.
float floatAt(const AVFrame& frame, const AVComponentDescriptor& component, std::ptrdiff_t x,
              std::ptrdiff_t y) {
  const std::uint8_t* at = frame.data[component.plane] + y * frame.linesize[component.plane] +
                           x * component.step + component.offset;
  return component.depth == 16 ? fromHalf(*reinterpret_cast<const std::uint16_t*>(at))
                               : *reinterpret_cast<const float*>(at);
}

/// OpenEXR's premultiplied floats as straight 16-bit codes, which swscale would not keep exact.
void quantise(const AVFrame& from, AVFrame& to) {
  const AVPixFmtDescriptor& layout = layoutOf(from);
  const bool grey = layout.nb_components < 3;
  const bool hasAlpha = layout.nb_components % 2 == 0;
  bool clipped = false;
  for (std::ptrdiff_t y = 0; y < from.height; ++y) {
    auto* word = reinterpret_cast<std::uint16_t*>(to.data[0] + y * to.linesize[0]);
    for (int x = 0; x < from.width; ++x) {
      const float alpha = hasAlpha ? floatAt(from, layout.comp[layout.nb_components - 1], x, y) : 1;
      for (int c = 0; c < 4; ++c) {
        const float stored = c == 3 ? alpha : floatAt(from, layout.comp[grey ? 0 : c], x, y);
        const float value = c < 3 && alpha > 0 ? stored / alpha : stored;
        clipped = clipped || value > 1.01F;
        *word++ = value > 0 ? cv::saturate_cast<std::uint16_t>(std::min(value, 1.0F) * 65535) : 0;
      }
    }
  }
  if (clipped) warn("values above 1 in floating-point pictures are clipped");
}

/// Tells a scaler of the chroma on its "src" or "dst" side. Unless told, it takes that for centred.
void setSiting(SwsContext& scaler, const std::string& side, const AVPixFmtDescriptor& layout,
               Siting siting) {
  if (siting.left && layout.log2_chroma_w > 0)
    av_opt_set_int(&scaler, (side + "_h_chr_pos").c_str(), 0, 0);
  if (siting.top && layout.log2_chroma_h > 0)
    av_opt_set_int(&scaler, (side + "_v_chr_pos").c_str(), 0, 0);
}

/// Keeps the top field, and makes each other row the mean of its neighbours.
void deinterlace(const cv::Mat& plane) {
  for (int y = 1; y < plane.rows; y += 2) {
    cv::addWeighted(plane.row(y - 1), 0.5, plane.row(y + 1 < plane.rows ? y + 1 : y - 1), 0.5, 0,
                    plane.row(y));
  }
}

}  // namespace

AVPixelFormat pixelFormatOf(GstVideoFormat format) {
  for (const auto& [theirs, ours] : kFormats) {
    if (theirs == format) return ours;
  }
  return AV_PIX_FMT_NONE;
}

FrameConverter::FrameConverter(const AVFrame& first, Orientation orientation, AVRational rate,
                               bool rgb)
    : orientation_(orientation), wanted_(describe(first)) {
  checkPictureSize(first.width, first.height);
  const bool transposed = orientation.transposed;
  gst_video_info_set_format(&info_, chooseFormat(layoutOf(first), rgb, transposed),
                            transposed ? first.height : first.width,
                            transposed ? first.width : first.height);
  auto& [width, height, format, matrix, fullRange] = wanted_;
  format = pixelFormatOf(info_.finfo->format);
  if (GST_VIDEO_INFO_IS_RGB(&info_)) fullRange = 1;
  info_.colorimetry = {fullRange != 0 ? GST_VIDEO_COLOR_RANGE_0_255 : GST_VIDEO_COLOR_RANGE_16_235,
                       GST_VIDEO_INFO_IS_RGB(&info_) ? GST_VIDEO_COLOR_MATRIX_RGB
                                                     : gst_video_color_matrix_from_iso(matrix),
                       gst_video_transfer_function_from_iso(first.color_trc),
                       gst_video_color_primaries_from_iso(first.color_primaries)};
  if (const AVRational shape = first.sample_aspect_ratio; shape.num > 0 && shape.den > 0) {
    info_.par_n = transposed ? shape.den : shape.num;
    info_.par_d = transposed ? shape.num : shape.den;
  }
  if (first.chroma_location != AVCHROMA_LOC_UNSPECIFIED) {
    siting_ = Siting::of(first.chroma_location).turned(orientation);
    if (GST_VIDEO_INFO_IS_YUV(&info_)) info_.chroma_site = siting_->site();
  }
  info_.fps_n = rate.num;
  info_.fps_d = rate.den;
}

Av<AVFrame> FrameConverter::rescale(const AVFrame& frame) {
  const auto [width, height, format, matrix, fullRange] = wanted_;
  Av<AVFrame> result = own(av_frame_alloc());
  result->width = width;
  result->height = height;
  result->format = format;
  if (av_frame_get_buffer(result.get(), 0) < 0) throw std::bad_alloc();
  const std::uint64_t kind = layoutOf(frame).flags & (AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_BE);
  if (kind == AV_PIX_FMT_FLAG_FLOAT && format == AV_PIX_FMT_RGBA64LE && frame.width == width &&
      frame.height == height) {
    quantise(frame, *result);
    return result;
  }
  if (const auto given = describe(frame); given != std::exchange(scalerInput_, given)) {
    scaler_ = own(sws_alloc_context());
    for (const auto& [name, value] : std::initializer_list<std::pair<const char*, int>>{
             {"srcw", given[0]},
             {"srch", given[1]},
             {"src_format", given[2]},
             {"src_range", given[4]},
             {"dstw", width},
             {"dsth", height},
             {"dst_format", format},
             {"dst_range", fullRange},
             {"sws_flags",
              SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP}})
      av_opt_set_int(scaler_.get(), name, value, 0);
    setSiting(*scaler_, "src", layoutOf(frame), Siting::of(frame.chroma_location));
    setSiting(*scaler_, "dst", layoutOf(*result), Siting::of(frame.chroma_location));
    av_opt_set(scaler_.get(), "sws_dither", "none", 0);
    if (sws_init_context(scaler_.get(), nullptr, nullptr) < 0)
      throw Failure(std::string("the pixel format ") + layoutOf(frame).name + " is not supported");
    sws_setColorspaceDetails(scaler_.get(), sws_getCoefficients(given[3]), given[4],
                             sws_getCoefficients(matrix), fullRange, 0, 1 << 16, 1 << 16);
  }
  sws_scale(scaler_.get(), frame.data, frame.linesize, 0, frame.height, result->data,
            result->linesize);
  return result;
}

Sample FrameConverter::convert(Av<AVFrame> frame, GstClockTime time, GstClockTime duration) {
#ifdef AV_FRAME_FLAG_INTERLACED
  const bool interlaced = (frame->flags & AV_FRAME_FLAG_INTERLACED) != 0 && !isDeep(info_);
#else
  const bool interlaced = frame->interlaced_frame != 0 && !isDeep(info_);
#endif
  if (describe(*frame) != wanted_ || frame->linesize[0] < 0) frame = rescale(*frame);
  if (interlaced && av_frame_make_writable(frame.get()) < 0) throw std::bad_alloc();
  return newSample(info_, time, duration, [&](const GstVideoFrame& planes) {
    const auto [transposed, flipX, flipY] = orientation_;
    // In each of these formats, plane n holds component n, or there is only one plane.
    for (guint n = 0; n < info_.finfo->n_planes; ++n) {
      const cv::Mat to(GST_VIDEO_INFO_COMP_HEIGHT(&info_, n), GST_VIDEO_INFO_COMP_WIDTH(&info_, n),
                       CV_8UC(info_.finfo->pixel_stride[n]), planes.data[n], info_.stride[n]);
      const cv::Mat from(transposed ? to.cols : to.rows, transposed ? to.rows : to.cols, to.type(),
                         frame->data[n], frame->linesize[n]);
      if (interlaced) deinterlace(from);
      transposed ? cv::transpose(from, to) : from.copyTo(to);
      if (flipX || flipY) cv::flip(to, to, flipX && flipY ? -1 : flipX ? 1 : 0);
    }
  });
}

}  // namespace platematte::cli
