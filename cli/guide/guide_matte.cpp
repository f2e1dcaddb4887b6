#include "guide/guide_matte.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "common/mat.h"

namespace platematte::cli {
namespace {

/// Levels by which compression may move black, white and grey.
constexpr int kRinging = 24;
/// Tools round a picture's sides, which changes its shape by up to this share.
constexpr double kRounding = 0.03;

bool isOpaqueAndColoured(const Sample& sample) {
  Picture picture = toPicture(sample);
  std::array<cv::Mat, 4> channels;
  cv::split(matOf(picture), channels.data());
  const cv::Mat tint = cv::abs(channels[0] - channels[1]) + cv::abs(channels[2] - channels[1]);
  return cv::countNonZero(channels[3] < 255 - kRinging) == 0 &&
         cv::countNonZero(tint > 2 * kRinging) > tint.rows * tint.cols / 200;
}

std::string sizeOf(const GstVideoInfo& info) {
  return std::to_string(info.width) + "x" + std::to_string(info.height);
}

}  // namespace

GuideMatte::GuideMatte(const std::string& option, const std::string& name, Source& input) try
    : label_(option + " " + inQuotes(name)), source_(name) {
  if (isOpaqueAndColoured(source_.first().frame))
    warn(label_ + " is in colour, and its brightness is used; it should be white on black");
  if (source_.isPictures()) {
    length_ = std::ssize(files());
    if (files().front() != name) matchPictures(input);
    return;
  }
  source_.next();
  if (!source_.next()) length_ = 1;
} catch (const Failure& failure) {
  throw Failure(option + ": " + failure.what());
}

void GuideMatte::matchPictures(Source& input) {
  std::map<long, long>& places = places_.emplace();
  std::map<fs::path, long> byName;
  std::map<long, long> byNumber;
  for (long i = 0; input.isPictures() && i < std::ssize(input.files()); ++i)
    byName[input.files()[i].stem()] = byNumber[input.numberOf(i)] = i;
  const bool named = std::ranges::all_of(
      files(), [&](const fs::path& file) { return byName.contains(file.stem()); });

  // Numbers name the input's frames if they can. Otherwise the two start together, which also goes
  // for ffmpeg's habit of counting from 1.
  const long low = source_.numberOf(0);
  const long inputLow = input.numberOf(0);
  const long inputEnd = input.numberOf(input.length().value_or(FrameRange::kEndless));
  const bool numbered = low >= inputLow && low < inputEnd && (low != 1 || inputLow != 0);
  for (long i = 0; i < length_; ++i) {
    const long number = source_.numberOf(i);
    if (named) {
      places[byName[files()[i].stem()]] = i;
    } else if (!input.isPictures()) {
      places[numbered ? number : number - low] = i;
    } else if (!numbered || byNumber.contains(number)) {
      places[numbered ? byNumber[number] : i] = i;
    }
  }
}

std::optional<long> GuideMatte::placeOf(long number) const {
  if (isStill()) return 0;
  if (!places_) return number < length_ ? std::optional(number) : std::nullopt;
  const auto found = places_->find(number);
  return found != places_->end() ? std::optional(found->second) : std::nullopt;
}

void GuideMatte::checkShape(const GstVideoInfo& own, const GstVideoInfo& frame) const {
  // It may have been drawn on the frame as that is stored, or as it is shown.
  const double stored = 1.0 * own.width * frame.height / own.height / frame.width;
  const double shown = stored * own.par_n * frame.par_d / own.par_d / frame.par_n;
  if (std::min(std::abs(stored - 1), std::abs(shown - 1)) > kRounding)
    warn(label_ + " is " + sizeOf(own) + ", another shape than the input's " + sizeOf(frame) +
         ", and is stretched to fit");
}

cv::Mat1b GuideMatte::levelsOf(const Sample& sample) {
  const GstVideoInfo info = infoOf(sample);
  cv::Mat1b levels(info.height, info.width);
  if (GST_VIDEO_INFO_HAS_ALPHA(&info)) {
    Picture picture = toPicture(sample);
    cv::extractChannel(matOf(picture), levels, 3);
    transparent_ = transparent_ || cv::countNonZero(levels < 255 - kRinging) > 0;
    if (!transparent_) cv::cvtColor(matOf(picture), levels, cv::COLOR_RGBA2GRAY);
    return levels;
  }
  GstVideoFrame grey{.data = {levels.data}};
  gst_video_info_set_format(&grey.info, GST_VIDEO_FORMAT_GRAY8, info.width, info.height);
  grey.info.stride[0] = info.width;
  grey.info.colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  convertInto(sample, grey);
  return levels;
}

const cv::Mat1b& GuideMatte::at(long number, const GstVideoInfo& frame) {
  const cv::Size size(frame.width, frame.height);
  const std::optional<long> place = placeOf(number);
  if (place == place_ && levels_.size() == size) return levels_;
  levels_.release();
  if (!place) return levels_;
  source_.seek(place_ = *place);
  const Sample sample = source_.next();
  if (!sample) {
    length_ = source_.position();
    return levels_;
  }
  checkShape(infoOf(sample), frame);
  const cv::Mat1b levels = levelsOf(sample);
  cv::resize(levels, levels_, size, 0, 0,
             levels.cols > size.width ? cv::INTER_AREA : cv::INTER_LINEAR);
  constexpr double kGain = 255.0 / (255 - 2 * kRinging);
  levels_.convertTo(levels_, -1, kGain, -kGain * kRinging);
  return levels_;
}

void GuideMatte::warnOfLength(FrameRange frames, bool ends) try {
  std::vector<FrameRange> gaps;
  for (long number = frames.first; number < frames.end; ++number) {
    if (!placeOf(number)) addFrame(gaps, number);
  }
  if (!gaps.empty())
    warn(label_ + " has no picture for " + inWords(gaps) + ", and is not used there");
  if (!ends || isStill()) return;
  if (!places_) source_.seek(frames.end);
  if (places_ ? std::distance(places_->begin(), places_->lower_bound(frames.end)) < length_
              : source_.next() != nullptr) {
    warn(label_ + " has more frames than the input's " + std::to_string(frames.end) +
         "; see that the two start together and have the same rate");
  }
} catch (const CutShort&) {
  // All that was needed of it has been read.
}

}  // namespace platematte::cli
