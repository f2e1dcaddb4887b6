#include "marks/given_mark.h"

#include <charconv>
#include <opencv2/imgproc.hpp>

#include "common/errors.h"
#include "common/mat.h"

namespace platematte::cli {
namespace {

/// Tools round a picture's sides, which changes its shape by up to this share.
constexpr double kRounding = 0.03;

/// The whole numbers between the commas, or none if there is anything else.
std::vector<int> numbersIn(std::string_view text) {
  std::vector<int> numbers;
  const char* end = text.data() + text.size();
  for (const char* at = text.data();; ++at) {
    const auto [next, error] = std::from_chars(at, end, numbers.emplace_back());
    if (error != std::errc() || (next != end && *next != ',')) return {};
    if ((at = next) == end) return numbers;
  }
}

cv::Rect2d boxOf(const std::string& text, const GstVideoInfo& frame) {
  const std::vector<int> numbers = numbersIn(text);
  if (numbers.size() != 4 || numbers[2] <= 0 || numbers[3] <= 0)
    throw UsageError("a mark's box is X,Y,WIDTH,HEIGHT in pixels, not " + inQuotes(text));
  const double width = frame.width;
  const double height = frame.height;
  const cv::Rect2d box =
      cv::Rect2d(numbers[0] / width, numbers[1] / height, numbers[2] / width, numbers[3] / height) &
      cv::Rect2d(0, 0, 1, 1);
  if (box.empty())
    throw UsageError("the mark's box " + text + " lies outside the picture, which is " +
                     std::to_string(frame.width) + "x" + std::to_string(frame.height));
  return box;
}

cv::Mat1b levelsOf(const std::string& name, const GstVideoInfo& frame) try {
  Source source(name);
  Picture picture = toPicture(source.first().frame);
  const cv::Mat4b pixels = matOf(picture);
  cv::Mat1b grey;
  cv::Mat1b alpha;
  cv::cvtColor(pixels, grey, cv::COLOR_RGBA2GRAY);
  cv::extractChannel(pixels, alpha, 3);
  cv::Mat1b levels(pixels.size(), Mark::kGrey);
  levels.setTo(255, (grey > 192) & (alpha > 127));
  levels.setTo(0, (grey < 64) & (alpha > 127));
  if (cv::countNonZero(levels != Mark::kGrey) == 0)
    throw Failure(inQuotes(name) + " has neither white nor black in it, and so marks nothing");
  const double stored = 1.0 * pixels.cols * frame.height / pixels.rows / frame.width;
  if (std::min(std::abs(stored - 1), std::abs(stored * frame.par_d / frame.par_n - 1)) > kRounding)
    warn("--mark " + inQuotes(name) + " has another shape than the input, and is stretched to fit");
  return levels;
} catch (const Failure& failure) {
  throwIfStopped();
  throw Failure(std::string("--mark: ") + failure.what());
}

}  // namespace

bool Mark::hasSubject() const {
  return !box.empty() || (!levels.empty() && cv::countNonZero(levels == 255) > 0);
}

void Mark::giveTo(Stream& stream, cv::Size frame) const {
  if (!levels.empty()) {
    stream.mark({{PixelFormat::gray8, levels.cols, levels.rows},
                 {levels.data},
                 {static_cast<std::ptrdiff_t>(levels.step)}});
  } else if (!box.empty()) {
    stream.mark(cvFloor(box.x * frame.width), cvFloor(box.y * frame.height),
                cvCeil(box.width * frame.width), cvCeil(box.height * frame.height));
  }
}

GivenMark::GivenMark(const std::string& text, Source& input) {
  const std::size_t colon = text.find(':');
  const std::vector<int> number = numbersIn(text.substr(0, colon));
  if (colon == std::string::npos || colon + 1 == text.size() || number.size() != 1 || number[0] < 0)
    throw UsageError("--mark takes FRAME:FILE or FRAME:X,Y,WIDTH,HEIGHT, not " + inQuotes(text));
  frame = number[0];
  const std::string what = text.substr(colon + 1);
  if (what == kStandardStream)
    throw UsageError("only INPUT can be standard input; a file named - is ./-");
  const GstVideoInfo info = infoOf(input.first().frame);
  if (what.find_first_not_of("0123456789,-") == std::string::npos) {
    box = boxOf(what, info);
  } else {
    levels = levelsOf(what, info);
    file = what;
  }
}

}  // namespace platematte::cli
