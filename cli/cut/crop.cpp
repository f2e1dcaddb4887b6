#include "cut/crop.h"

#include <cstring>
#include <opencv2/imgproc.hpp>

#include "formats.h"

namespace platematte::cli {
namespace {

/// Takes a writer's place, and only notes where the frames are not clear.
class SubjectBox : public Writer {
 public:
  void write(Sample frame, Packets /*sound*/) override {
    Picture picture = toPicture(frame);
    const MutableImage image = picture.mutableImage();
    cv::Mat1b alpha;
    cv::extractChannel(cv::Mat(image.format.height, image.format.width, CV_8UC4, image.planes[0]),
                       alpha, 3);
    box |= cv::boundingRect(alpha);
    whole = {{}, alpha.size()};
  }
  void finish(Packets /*sound*/, std::int64_t /*end*/) override {}

  cv::Rect box;
  cv::Rect whole;
};

}  // namespace

std::optional<cv::Rect> findCrop(const Source& source, const Render::Plan& plan, int margin) {
  OptionSet options = plan.options;
  options.setText("view", "cutout");
  options.setText("over", "");
  const Target stills("any.png", "", Content::cutout);
  const auto subject = std::make_shared<SubjectBox>();
  Source again = source.reopened().value();
  try {
    Render(again, {.target = stills,
                   .options = options,
                   .colours = plan.colours,
                   .range = plan.range,
                   .guide = plan.guide,
                   .guideStart = plan.guideStart,
                   .givenPlate = plan.givenPlate,
                   .quiet = plan.quiet,
                   .measurer = subject})
        .run();
  } catch (const CutShort&) {
    // The second pass ends at the same damage, and reports it.
    throwIfStopped();
  }
  if (subject->box.empty()) return std::nullopt;

  // A movie's chroma may be in blocks of two by two.
  const int even = plan.target.codec == Codec::stills ? ~0 : ~1;
  const cv::Point first = subject->box.tl() - cv::Point(margin, margin);
  const cv::Point end = subject->box.br() + cv::Point(margin + ~even, margin + ~even);
  return cv::Rect(cv::Point(first.x & even, first.y & even),
                  cv::Point(end.x & even, end.y & even)) &
         subject->whole;
}

Sample cropped(const Sample& frame, const cv::Rect& box) {
  const GstVideoInfo from = infoOf(frame);
  const Handle<GstCaps> caps(gst_caps_copy(gst_sample_get_caps(frame.get())));
  gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, box.width, "height", G_TYPE_INT, box.height,
                      nullptr);
  GstVideoInfo to;
  gst_video_info_from_caps(&to, caps.get());
  // Untagged frames get their colours by their size.
  to.colorimetry = from.colorimetry;
  const gst::MappedFrame mapped(from, gst_sample_get_buffer(frame.get()), GST_MAP_READ);
  const Image image = mapped.image();
  return newSample(to, timeOf(frame), durationOf(frame), [&](const GstVideoFrame& planes) {
    const GstVideoFormatInfo& format = *from.finfo;
    for (guint c = 0; c < format.n_components; ++c) {
      // A packed format's components share a plane, which its first byte stands for.
      if (format.poffset[c] != 0) continue;
      const guint plane = format.plane[c];
      const std::ptrdiff_t bytes = format.pixel_stride[c];
      const std::uint8_t* corner = image.planes[plane] + (box.x >> format.w_sub[c]) * bytes +
                                   (box.y >> format.h_sub[c]) * image.strides[plane];
      for (std::ptrdiff_t y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(&to, c); ++y) {
        std::memcpy(static_cast<std::uint8_t*>(planes.data[plane]) + y * to.stride[plane],
                    corner + y * image.strides[plane], GST_VIDEO_INFO_COMP_WIDTH(&to, c) * bytes);
      }
    }
  });
}

}  // namespace platematte::cli
