#include "guide/guide.h"

#include <algorithm>

namespace platematte::cli {
namespace {

/// The format with alpha that keeps every sample of a frame, among those that the library takes.
GstVideoInfo withAlpha(const GstVideoInfo& frame) {
  const bool yuv = GST_VIDEO_INFO_IS_YUV(&frame);
  GstVideoInfo info;
  gst_video_info_set_format(&info,
                            isDeep(frame)               ? GST_VIDEO_FORMAT_A444_10LE
                            : !yuv                      ? GST_VIDEO_FORMAT_RGBA
                            : frame.finfo->h_sub[1] > 0 ? GST_VIDEO_FORMAT_A420
                                                        : GST_VIDEO_FORMAT_AYUV,
                            frame.width, frame.height);
  if (yuv || (!isDeep(frame) && GST_VIDEO_INFO_IS_RGB(&frame))) {
    info.colorimetry = frame.colorimetry;
    info.chroma_site = frame.chroma_site;
  } else if (isDeep(frame)) {
    gst_video_colorimetry_from_string(&info.colorimetry, GST_VIDEO_COLORIMETRY_BT709);
  }
  info.fps_n = frame.fps_n;
  info.fps_d = frame.fps_d;
  info.par_n = frame.par_n;
  info.par_d = frame.par_d;
  return info;
}

}  // namespace

Guide::Guide(const GuideArguments& arguments, Source& input) : marks_(arguments.marks, input) {
  const auto& [core, garbage, hint, marks] = arguments;
  if (hint) layers_.try_emplace(Kind::hint, "--hint", *hint, input);
  if (core) layers_.try_emplace(Kind::core, "--core", *core, input);
  if (garbage) layers_.try_emplace(Kind::garbage, "--garbage", *garbage, input);
}

bool Guide::isStill() const {
  return marks_.empty() &&
         std::ranges::all_of(layers_, [](const auto& layer) { return layer.second.isStill(); });
}

std::vector<fs::path> Guide::files() const {
  std::vector<fs::path> all = marks_.files();
  for (const auto& [kind, matte] : layers_)
    all.insert(all.end(), matte.files().begin(), matte.files().end());
  return all;
}

cv::Mat1b Guide::levelsAt(long number, const GstVideoInfo& frame) {
  const cv::Size size(frame.width, frame.height);
  if (isStill() && levels_.size() == size) return levels_;
  cv::Mat1b levels(size, kNeutral);
  for (auto& [kind, matte] : layers_) {
    const cv::Mat1b& white = matte.at(number, frame);
    if (white.empty()) continue;
    if (kind == Kind::hint) {
      // Only 0 and 255 force the matte.
      white.convertTo(levels, -1, 253.0 / 255, 1);
    } else if (kind == Kind::core) {
      levels += cv::Mat1b(white.mul(~levels, 1.0 / 255));
    } else {
      levels -= cv::Mat1b(white.mul(levels, 1.0 / 255));
    }
  }
  return levels_ = levels;
}

GuidedFrame Guide::attachedTo(const Sample& frame, long number) {
  if (empty()) return {Sample(gst_sample_ref(frame.get())), marks_.at(number)};
  const GstVideoInfo info = withAlpha(infoOf(frame));
  const cv::Mat1b levels = levelsAt(number, info);
  Sample guided =
      newSample(info, timeOf(frame), durationOf(frame), [&](const GstVideoFrame& planes) {
        convertInto(frame, planes);
        constexpr int kAlpha = GST_VIDEO_COMP_A;
        cv::Mat plane(
            levels.size(), isDeep(info) ? CV_16U : CV_8UC(info.finfo->pixel_stride[kAlpha]),
            planes.data[info.finfo->plane[kAlpha]], GST_VIDEO_INFO_COMP_STRIDE(&info, kAlpha));
        if (isDeep(info)) {
          // Both the middle and the top must stay exact.
          levels.convertTo(plane, CV_16U, 4);
          plane.setTo(1023, levels == 255);
        } else {
          cv::insertChannel(levels, plane, static_cast<int>(info.finfo->poffset[kAlpha]));
        }
      });
  return {std::move(guided), marks_.at(number)};
}

void Guide::warnOfLength(FrameRange frames, bool ends) {
  for (auto& [kind, matte] : layers_) matte.warnOfLength(frames, ends);
  if (ends) marks_.warnOfLength(frames.end);
}

}  // namespace platematte::cli
