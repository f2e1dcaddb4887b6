#include "formats.h"

#include <algorithm>
#include <vector>

namespace platematte::gst {
namespace {

struct Known {
  GstVideoFormat theirs;
  PixelFormat ours;
};

// An upstream converter takes the first that it can, when it has no better reason.
constexpr std::array kFormats{
    Known{GST_VIDEO_FORMAT_Y444_10LE, PixelFormat::y444_10},
    Known{GST_VIDEO_FORMAT_I422_10LE, PixelFormat::i422_10},
    Known{GST_VIDEO_FORMAT_I420_10LE, PixelFormat::i420_10},
    Known{GST_VIDEO_FORMAT_P010_10LE, PixelFormat::p010},
    Known{GST_VIDEO_FORMAT_A444_10LE, PixelFormat::a444_10},
    Known{GST_VIDEO_FORMAT_BGRx, PixelFormat::bgrx},
    Known{GST_VIDEO_FORMAT_RGBx, PixelFormat::rgbx},
    Known{GST_VIDEO_FORMAT_xRGB, PixelFormat::xrgb},
    Known{GST_VIDEO_FORMAT_xBGR, PixelFormat::xbgr},
    Known{GST_VIDEO_FORMAT_RGB, PixelFormat::rgb},
    Known{GST_VIDEO_FORMAT_BGR, PixelFormat::bgr},
    Known{GST_VIDEO_FORMAT_BGRA, PixelFormat::bgra},
    Known{GST_VIDEO_FORMAT_RGBA, PixelFormat::rgba},
    Known{GST_VIDEO_FORMAT_ARGB, PixelFormat::argb},
    Known{GST_VIDEO_FORMAT_ABGR, PixelFormat::abgr},
    Known{GST_VIDEO_FORMAT_Y444, PixelFormat::y444},
    Known{GST_VIDEO_FORMAT_AYUV, PixelFormat::ayuv},
    Known{GST_VIDEO_FORMAT_Y42B, PixelFormat::y42b},
    Known{GST_VIDEO_FORMAT_YUY2, PixelFormat::yuy2},
    Known{GST_VIDEO_FORMAT_UYVY, PixelFormat::uyvy},
    Known{GST_VIDEO_FORMAT_I420, PixelFormat::i420},
    Known{GST_VIDEO_FORMAT_YV12, PixelFormat::yv12},
    Known{GST_VIDEO_FORMAT_NV12, PixelFormat::nv12},
    Known{GST_VIDEO_FORMAT_A420, PixelFormat::a420},
    Known{GST_VIDEO_FORMAT_GRAY8, PixelFormat::gray8},
};

constexpr std::array kOutputs{GST_VIDEO_FORMAT_BGRA,      GST_VIDEO_FORMAT_RGBA,
                              GST_VIDEO_FORMAT_ARGB,      GST_VIDEO_FORMAT_AYUV,
                              GST_VIDEO_FORMAT_A444_10LE, GST_VIDEO_FORMAT_A420};
constexpr std::array kOpaqueOutputs{GST_VIDEO_FORMAT_BGRx,      GST_VIDEO_FORMAT_RGBx,
                                    GST_VIDEO_FORMAT_Y444,      GST_VIDEO_FORMAT_I420,
                                    GST_VIDEO_FORMAT_Y444_10LE, GST_VIDEO_FORMAT_I420_10LE};

std::vector<GstVideoFormat> outputFormats(bool opaque) {
  std::vector<GstVideoFormat> formats(kOutputs.begin(), kOutputs.end());
  if (opaque) formats.insert(formats.end(), kOpaqueOutputs.begin(), kOpaqueOutputs.end());
  return formats;
}

/// Lower is better. Lost bits weigh most, then lost chroma, then a change of colour model.
int lossOf(const GstVideoFormatInfo& in, const GstVideoFormatInfo& out) {
  const auto chromaSteps = [](const GstVideoFormatInfo& info) {
    return static_cast<int>(info.w_sub[1] + info.h_sub[1]);
  };
  const bool grey = GST_VIDEO_FORMAT_INFO_IS_GRAY(&in);
  const bool rgb = grey || GST_VIDEO_FORMAT_INFO_IS_RGB(&in);
  int loss = 0;
  if (out.depth[0] != in.depth[0]) loss += out.depth[0] < in.depth[0] ? 100 : 3;
  if (chromaSteps(out) != chromaSteps(in)) loss += chromaSteps(out) > chromaSteps(in) ? 50 : 2;
  if (rgb != GST_VIDEO_FORMAT_INFO_IS_RGB(&out)) loss += 10;
  if (rgb && out.poffset[0] != in.poffset[0]) loss += 1;
  return loss;
}

/// The input's colours as they are best described in the output's format.
GstVideoColorimetry colorimetryFor(const GstVideoInfo& in, const GstVideoFormatInfo& out) {
  GstVideoColorimetry colorimetry = in.colorimetry;
  if (GST_VIDEO_FORMAT_INFO_IS_RGB(&out)) {
    if (GST_VIDEO_INFO_IS_RGB(&in)) return colorimetry;
    colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;
    colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_RGB;
  } else if (!GST_VIDEO_INFO_IS_YUV(&in)) {
    GstVideoInfo usual;
    gst_video_info_set_format(&usual, out.format, in.width, in.height);
    return usual.colorimetry;
  }
  return colorimetry;
}

Matrix matrixOf(GstVideoColorMatrix matrix) {
  switch (matrix) {
    case GST_VIDEO_COLOR_MATRIX_BT709:
      return Matrix::bt709;
    case GST_VIDEO_COLOR_MATRIX_BT2020:
      return Matrix::bt2020;
    case GST_VIDEO_COLOR_MATRIX_SMPTE240M:
      return Matrix::smpte240m;
    case GST_VIDEO_COLOR_MATRIX_FCC:
      return Matrix::fcc;
    default:
      return Matrix::bt601;
  }
}

Range rangeOf(GstVideoColorRange range) {
  if (range == GST_VIDEO_COLOR_RANGE_UNKNOWN) return Range::automatic;
  return range == GST_VIDEO_COLOR_RANGE_0_255 ? Range::full : Range::limited;
}

/// GStreamer checks a buffer's length only if it has no GstVideoMeta.
void checkLength(const GstVideoInfo& info, GstBuffer* buffer) {
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
  const auto size = static_cast<gint64>(gst_buffer_get_size(buffer));
  bool fits = meta != nullptr || size >= static_cast<gint64>(info.size);
  if (meta != nullptr) {
    fits = meta->format == info.finfo->format && static_cast<int>(meta->width) >= info.width &&
           static_cast<int>(meta->height) >= info.height && meta->n_planes == info.finfo->n_planes;
    for (guint c = 0; fits && c < info.finfo->n_components; ++c) {
      const guint plane = info.finfo->plane[c];
      const auto first = static_cast<gint64>(meta->offset[plane]);
      const gint64 last =
          first + gint64{meta->stride[plane]} * (GST_VIDEO_INFO_COMP_HEIGHT(&info, c) - 1);
      const gint64 row =
          gint64{GST_VIDEO_INFO_COMP_WIDTH(&info, c)} * GST_VIDEO_INFO_COMP_PSTRIDE(&info, c);
      fits = std::min(first, last) >= 0 && std::max(first, last) + row <= size;
    }
  }
  if (!fits) {
    throw Error("a buffer of " + std::to_string(size) + " bytes is too short for a " +
                std::to_string(info.width) + "x" + std::to_string(info.height) + " " +
                info.finfo->name + " frame, or is laid out for another");
  }
}

}  // namespace

Handle<GstCaps> inputTemplate() {
  std::array<GstVideoFormat, kFormats.size()> formats{};
  std::transform(kFormats.begin(), kFormats.end(), formats.begin(),
                 [](const Known& known) { return known.theirs; });
  return Handle<GstCaps>(gst_video_make_raw_caps(formats.data(), formats.size()));
}

Handle<GstCaps> outputTemplate(bool opaque) {
  const std::vector<GstVideoFormat> formats = outputFormats(opaque);
  return Handle<GstCaps>(gst_video_make_raw_caps(formats.data(), formats.size()));
}

Handle<GstCaps> acrossElement(const GstCaps* otherSide, GstCaps* padTemplate) {
  const Handle<GstCaps> loose(gst_caps_copy(otherSide));
  for (guint i = 0; i < gst_caps_get_size(loose.get()); ++i) {
    gst_structure_remove_fields(gst_caps_get_structure(loose.get(), i), "format", "colorimetry",
                                "chroma-site", nullptr);
  }
  return Handle<GstCaps>(
      gst_caps_intersect_full(loose.get(), padTemplate, GST_CAPS_INTERSECT_FIRST));
}

Handle<GstCaps> chooseOutput(const GstCaps* input, GstCaps* allowed, bool opaque) {
  GstVideoInfo in;
  if (gst_video_info_from_caps(&in, input) == FALSE) return nullptr;
  std::vector<GstVideoFormat> outputs = outputFormats(opaque);
  std::ranges::stable_sort(outputs, {}, [&](GstVideoFormat format) {
    const GstVideoFormatInfo* out = gst_video_format_get_info(format);
    return std::pair(lossOf(*in.finfo, *out), GST_VIDEO_FORMAT_INFO_HAS_ALPHA(out));
  });
  for (const GstVideoFormat format : outputs) {
    const Handle<GstCaps> wanted(gst_caps_copy(input));
    GstStructure* fields = gst_caps_get_structure(wanted.get(), 0);
    gst_structure_set(fields, "format", G_TYPE_STRING, gst_video_format_to_string(format), nullptr);
    gst_structure_remove_fields(fields, "colorimetry", "chroma-site", nullptr);
    if (gst_caps_can_intersect(wanted.get(), allowed) == FALSE) continue;
    const Handle<GstCaps> anyColours(gst_caps_copy(wanted.get()));

    // The input's own colorimetry if it is allowed, or else whatever is.
    const GstVideoColorimetry colorimetry = colorimetryFor(in, *gst_video_format_get_info(format));
    const std::string name = takeString(gst_video_colorimetry_to_string(&colorimetry));
    if (!name.empty())
      gst_structure_set(fields, "colorimetry", G_TYPE_STRING, name.c_str(), nullptr);
    const gchar* site = gst_structure_get_string(gst_caps_get_structure(input, 0), "chroma-site");
    if (site != nullptr && gst_video_format_get_info(format)->h_sub[1] == 1 &&
        in.finfo->h_sub[1] == 1) {
      gst_structure_set(fields, "chroma-site", G_TYPE_STRING, site, nullptr);
    }
    GstCaps* chosen =
        gst_caps_can_intersect(wanted.get(), allowed) != FALSE ? wanted.get() : anyColours.get();
    return Handle<GstCaps>(gst_caps_fixate(gst_caps_intersect(chosen, allowed)));
  }
  return nullptr;
}

VideoFormat formatOf(const GstVideoInfo& info) {
  for (const Known& known : kFormats) {
    if (known.theirs != info.finfo->format) continue;
    const double aspect =
        info.par_n > 0 && info.par_d > 0 ? static_cast<double>(info.par_n) / info.par_d : 1;
    return {known.ours,
            info.width,
            info.height,
            matrixOf(info.colorimetry.matrix),
            rangeOf(info.colorimetry.range),
            aspect};
  }
  throw Error(std::string("the pixel format ") + info.finfo->name + " is not supported");
}

void checkGuide(const Options& options, const GstVideoInfo& input) {
  if (options.inputAlpha != InputAlpha::guide || GST_VIDEO_INFO_HAS_ALPHA(&input)) return;
  throw Error(std::string("input-alpha is guide, but the input is ") + GST_VIDEO_INFO_NAME(&input) +
              ", which has no alpha");
}

MappedFrame::MappedFrame(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags flags) {
  checkLength(info, buffer);
  if (gst_video_frame_map(&frame_, &info, buffer, flags) == FALSE)
    throw Error("a video buffer cannot be mapped");
  // A GstVideoMeta may describe more than the caps do.
  frame_.info.width = info.width;
  frame_.info.height = info.height;
}

MutableImage MappedFrame::mutableImage() const {
  MutableImage image{formatOf(frame_.info)};
  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES(&frame_); ++plane) {
    image.planes[plane] = static_cast<std::uint8_t*>(frame_.data[plane]);
    image.strides[plane] = frame_.info.stride[plane];
  }
  return image;
}

Image MappedFrame::image() const {
  const MutableImage image = mutableImage();
  return {image.format,
          {image.planes[0], image.planes[1], image.planes[2], image.planes[3]},
          image.strides};
}

}  // namespace platematte::gst
