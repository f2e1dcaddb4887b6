#include "watch/mask_file.h"

#include <sys/mman.h>
#include <unistd.h>

#include <opencv2/imgproc.hpp>

#include "common/errors.h"
#include "media/pixels.h"
#include "picture_file.h"
#include "watch/pictures.h"

namespace platematte::cli {

MaskFile::MaskFile(const std::map<std::string, Polygon>& polygons, const std::string& base,
                   const GstVideoInfo& info) {
  // The element fits a mask to the frame as it is displayed, so this one has square pixels.
  const int width = std::max(info.width * info.par_n / info.par_d, 1);
  const VideoFormat format{PixelFormat::rgba, width, info.height};
  GstVideoInfo square;
  gst_video_info_set_format(&square, GST_VIDEO_FORMAT_RGBA, 1, 1);
  Picture picture =
      base.empty() ? Picture(format) : toPicture(toSample(readPicture(base), square, 0, 0), format);
  const MutableImage image = picture.mutableImage();
  cv::Mat canvas(info.height, width, CV_8UC4, image.planes[0], image.strides[0]);
  for (const auto& [name, polygon] : polygons) {
    std::vector<cv::Point> corners;
    for (const auto& [x, y] : polygon)
      corners.emplace_back(cvRound(x * (width - 1)), cvRound(y * (info.height - 1)));
    cv::fillPoly(canvas, corners, cv::Scalar::all(255));
  }

  const std::string png = encodeOpaque(picture, "png");
  descriptor_ = memfd_create("mask", MFD_CLOEXEC);
  if (descriptor_ >= 0 && write(descriptor_, png.data(), png.size()) == std::ssize(png)) return;
  const std::string reason = g_strerror(errno);
  close(descriptor_);
  throw Failure("cannot make the mask: " + reason);
}

MaskFile::~MaskFile() { close(descriptor_); }

}  // namespace platematte::cli
