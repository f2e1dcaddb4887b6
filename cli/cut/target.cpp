#include "cut/target.h"

#include "common/errors.h"
#include "common/names.h"
#include "media/pixels.h"

namespace platematte::cli {
namespace {

struct Choice {
  std::string_view extension;
  std::string_view name;
  Codec codec;
  const char* muxer;
};

// The first of an extension is its default.
constexpr std::array kChoices{
    Choice{".mov", "prores", Codec::prores, "qtmux"},
    Choice{".mov", "png", Codec::png, "qtmux"},
    Choice{".mkv", "ffv1", Codec::ffv1, "matroskamux"},
    Choice{".webm", "vp9", Codec::vp9, "webmmux"},
    Choice{".mp4", "h264", Codec::h264, "mp4mux"},
    Choice{".png", "png", Codec::stills, ""},
    Choice{".tiff", "tiff", Codec::stills, ""},
    Choice{".tif", "tiff", Codec::stills, ""},
};

const std::string kWithAlpha = ".mov, .mkv, .webm, .png and .tiff";

const Choice& choose(const std::string& extension, const std::string& codecName) {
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

/// The input's tags as far as YUV can carry them. Only lossless output keeps the full range,
/// which players of the other formats take for limited.
Handle<GstCaps> yuvCaps(const std::string& formats, const GstVideoInfo& input,
                        bool keepRange = false) {
  GstVideoColorimetry tags = input.colorimetry;
  if (!GST_VIDEO_INFO_IS_YUV(&input))
    gst_video_colorimetry_from_string(&tags, GST_VIDEO_COLORIMETRY_BT709);
  if (!keepRange) tags.range = GST_VIDEO_COLOR_RANGE_16_235;
  Handle<GstCaps> caps = parseCaps("video/x-raw,format=" + formats);
  gst_caps_set_simple(caps.get(), "colorimetry", G_TYPE_STRING,
                      gst::takeString(gst_video_colorimetry_to_string(&tags)).c_str(), nullptr);
  return caps;
}

}  // namespace

Target::Target(const std::string& output, const std::string& codecName, Content wanted)
    : content(wanted) {
  if (output.ends_with('/'))
    throw UsageError("for a folder of pictures, name them too, as in " +
                     inQuotes(output + "%04d.png"));
  const Choice& choice = choose(extensionOf(output), codecName);
  codec = choice.codec;
  muxer = choice.muxer;
  if (codec == Codec::h264 && content == Content::cutout) {
    throw UsageError(".mp4 holds no alpha, unlike " + kWithAlpha +
                     "; for an .mp4, add --over or --matte");
  }
}

Handle<GstCaps> Target::keyedCaps(const GstVideoInfo& input) const {
  if (content == Content::composite || codec == Codec::stills)
    return isDeep(input) ? yuvCaps("A444_10LE", input) : parseCaps("video/x-raw,format=RGBA");
  // The element converts as it writes, which saves a pass over every frame.
  return codec == Codec::h264 ? yuvCaps("A420", input) : encodedCaps(input);
}

Handle<GstCaps> Target::encodedCaps(const GstVideoInfo& input) const {
  switch (codec) {
    case Codec::prores:
      return yuvCaps("A444_10LE", input);
    case Codec::vp9:
      return yuvCaps("A420", input);
    // H.264 can subsample only even sizes.
    case Codec::h264:
      return yuvCaps(input.width % 2 == 0 && input.height % 2 == 0 ? "I420" : "Y444", input);
    case Codec::ffv1:
      if (!GST_VIDEO_INFO_IS_YUV(&input) && !isDeep(input))
        return parseCaps("video/x-raw,format=BGRA");
      return yuvCaps(!isDeep(input) && input.finfo->h_sub[1] > 0 ? "A420" : "A444_10LE", input,
                     true);
    default:
      return parseCaps("video/x-raw,format=RGBA");
  }
}

Handle<GstCaps> Target::copyableSound() const {
  const Handle<GstElementFactory> factory(gst_element_factory_find(muxer.c_str()));
  for (const GList* item = factory ? gst_element_factory_get_static_pad_templates(factory.get())
                                   : nullptr;
       item != nullptr; item = item->next) {
    auto* pad = static_cast<GstStaticPadTemplate*>(item->data);
    if (std::string_view(pad->name_template) != "audio_%u") continue;
    const Handle<GstCaps> taken(gst_static_pad_template_get_caps(pad));
    // The muxer would take Opus in a .mov too, but no editor does.
    return Handle<GstCaps>(gst_caps_subtract(
        taken.get(), parseCaps(muxer == "qtmux" ? "audio/x-opus" : "EMPTY").get()));
  }
  return Handle<GstCaps>(gst_caps_new_empty());
}

}  // namespace platematte::cli
