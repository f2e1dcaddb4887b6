#include "cut/target.h"

#include <unistd.h>

#include <algorithm>

#include "common/names.h"

namespace platematte::cli {
namespace {

struct Choice {
  std::string_view extension;
  std::string_view name;
  Codec codec;
  const char* format;
};

// The first of an extension is its default.
constexpr std::array kChoices{
    Choice{".mov", "prores", Codec::prores, "mov"},
    Choice{".mov", "png", Codec::png, "mov"},
    Choice{".mkv", "ffv1", Codec::ffv1, "matroska"},
    Choice{".webm", "vp9", Codec::vp9, "webm"},
    Choice{".mp4", "h264", Codec::h264, "mp4"},
    Choice{".png", "png", Codec::stills, "png"},
    Choice{".tiff", "tiff", Codec::stills, "tiff"},
    Choice{".tif", "tiff", Codec::stills, "tiff"},
    Choice{".exr", "exr", Codec::stills, "exr"},
    Choice{kStandardStream, "ffv1", Codec::ffv1, "matroska"},
    Choice{kStandardStream, "rawvideo", Codec::rawvideo, "nut"},
};

const std::string kWithAlpha = ".mov, .mkv, .webm, .png, .tiff and .exr";

Choice choose(const std::string& extension, const std::string& codecName) {
  std::string names;
  for (const Choice& choice : kChoices) {
    if (choice.extension != extension) continue;
    if (codecName.empty() || g_ascii_strcasecmp(codecName.c_str(), choice.name.data()) == 0)
      return choice;
    names.append(names.empty() ? "" : " or ").append(choice.name);
  }
  if (!names.empty())
    throw UsageError("the codec for " + extension + " is " + names + ", not " +
                     inQuotes(codecName));
  throw UsageError("the output's extension must be one of " + kWithAlpha +
                   ", which hold alpha, or .mp4 with --over or --matte");
}

bool isHdr(const GstVideoInfo& info) {
  return info.colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ||
         info.colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084;
}

/// The input's tags as far as YUV can carry them. Only lossless output keeps the full range,
/// which players of the other formats take for limited.
Handle<GstCaps> yuvCaps(const std::string& formats, const GstVideoInfo& input,
                        bool keepRange = false) {
  GstVideoColorimetry tags = input.colorimetry;
  if (!GST_VIDEO_INFO_IS_YUV(&input)) tags.matrix = GST_VIDEO_COLOR_MATRIX_BT709;
  if (!keepRange || !GST_VIDEO_INFO_IS_YUV(&input)) tags.range = GST_VIDEO_COLOR_RANGE_16_235;
  Handle<GstCaps> caps = parseCaps("video/x-raw,format=" + formats);
  gst_caps_set_simple(caps.get(), "colorimetry", G_TYPE_STRING,
                      gst::takeString(gst_video_colorimetry_to_string(&tags)).c_str(), nullptr);
  return caps;
}

}  // namespace

Target::Target(const std::string& output, const std::string& codecName, Content wanted)
    : content(wanted), piped(output == kStandardStream) {
  if (output.ends_with('/'))
    throw UsageError("for a folder of pictures, name them too, as in " +
                     inQuotes(output + "%04d.png"));
  const Choice choice = choose(piped ? output : extensionOf(output), codecName);
  codec = choice.codec;
  format = choice.format;
  if (piped && isatty(STDOUT_FILENO) != 0)
    throw UsageError("standard output is a terminal; pipe it to a program, or name a file");
  if (codec == Codec::h264 && content == Content::cutout) {
    throw UsageError(".mp4 holds no alpha, unlike " + kWithAlpha +
                     "; for an .mp4, add --over or --matte");
  }
}

bool Target::knowsExtension(const std::string& name) {
  return std::ranges::count(kChoices, extensionOf(name), &Choice::extension) > 0;
}

Handle<GstCaps> Target::keyedCaps(const GstVideoInfo& input) const {
  if (codec == Codec::stills && isMatte() && isDeep(input))
    return parseCaps("video/x-raw,format=A444_10LE,colorimetry=1:3:0:0");
  if (content == Content::composite || content == Content::matteView || codec == Codec::stills)
    return isDeep(input) ? yuvCaps("A444_10LE", input) : parseCaps("video/x-raw,format=RGBA");
  // The library converts as it writes, which saves a pass over every frame.
  if (codec == Codec::h264) return yuvCaps(isHdr(input) ? "A444_10LE" : "A420", input);
  return codec == Codec::vp9 ? yuvCaps("A420", input) : encodedCaps(input);
}

Handle<GstCaps> Target::encodedCaps(const GstVideoInfo& input) const {
  switch (codec) {
    case Codec::prores:
      return yuvCaps("A444_10LE", input);
    case Codec::vp9:
      return yuvCaps(content == Content::cutout ? "A420" : "I420", input);
    case Codec::h264: {
      // H.264 can subsample only even sizes, and HDR shows bands in 8 bits.
      const std::string chroma = input.width % 2 == 0 && input.height % 2 == 0 ? "I420" : "Y444";
      return yuvCaps(isHdr(input) ? chroma + "_10LE" : chroma, input);
    }
    case Codec::ffv1:
      if (!GST_VIDEO_INFO_IS_YUV(&input) && !isDeep(input))
        return parseCaps("video/x-raw,format=BGRA");
      return yuvCaps(!isDeep(input) && input.finfo->h_sub[1] > 0 ? "A420" : "A444_10LE", input,
                     true);
    default:
      return parseCaps("video/x-raw,format=RGBA");
  }
}

}  // namespace platematte::cli
