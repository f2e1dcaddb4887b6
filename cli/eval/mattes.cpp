#include "eval/mattes.h"

#include <algorithm>
#include <numeric>

#include "common/errors.h"
#include "media/pixels.h"

namespace platematte::cli {
namespace {

/// How far compression can take grey from grey.
constexpr double kMostTint = 0.1;

std::size_t countFrames(const std::string& video) {
  Source source(video);
  while (source.next()) continue;
  return source.position();
}

}  // namespace

Mattes::Mattes(const std::string& name) : name_(name), source_(name) {
  if (source_.isPictures()) numbers_ = numbersIn(files());
  numberedByName_ = !numbers_.empty();
  if (numberedByName_) return;
  numbers_.resize(source_.isPictures() ? files().size() : countFrames(name));
  std::iota(numbers_.begin(), numbers_.end(), 0);
}

Matte Mattes::next() {
  const Sample sample = source_.next();
  if (!sample) throw Failure(inQuotes(name_) + " has changed while it was being read");
  const bool deep = isDeep(infoOf(sample));
  Picture picture = toPicture(sample, deep);
  const MutableImage image = picture.mutableImage();
  cv::Mat pixels;
  cv::Mat(image.format.height, image.format.width, deep ? CV_16UC4 : CV_8UC4, image.planes[0])
      .convertTo(pixels, CV_32F, deep ? 1.0 / 65535 : 1.0 / 255);
  std::array<cv::Mat, 4> channels;
  cv::split(pixels, channels.data());

  hasAlpha_ = hasAlpha_ || cv::countNonZero(channels[3] < 0.998) > 0;
  if (hasAlpha_) return channels[3];
  if (std::max(cv::norm(channels[0], channels[1], cv::NORM_INF),
               cv::norm(channels[2], channels[1], cv::NORM_INF)) > kMostTint)
    throw Failure(inQuotes(name_) + " is no matte: it is neither transparent anywhere nor grey");
  return channels[1];
}

Mask Mattes::decodeLabels(Matte& last) const {
  Mask levels;
  last.convertTo(levels, CV_8U, 255);
  Mask scored = (levels == 0) | (levels == 50) | (levels == 255);
  const Mask known = scored | (levels == 85) | (levels == 170);
  if (hasAlpha_ || cv::countNonZero(~known) > 0) return {last.size(), 255};
  Mask(levels == 255).convertTo(last, CV_32F, 1.0 / 255);
  return scored;
}

std::vector<bool> matchFrames(const Mattes& result, const std::vector<long>& numbers,
                              bool numbersAreMeant, const Mattes& truth) {
  const std::vector<long>& wanted = truth.numbers();
  const bool asMany = numbers.size() == wanted.size();
  std::vector<bool> matched(numbers.size(), true);
  if (asMany && (!numbersAreMeant || !truth.numberedByName() || wanted.size() == 1)) return matched;
  if (!truth.numberedByName() || wanted.size() > numbers.size()) {
    throw Failure(inQuotes(result.name()) + " has " + std::to_string(numbers.size()) +
                  " frames, but " + inQuotes(truth.name()) + " has " +
                  std::to_string(wanted.size()));
  }
  for (const long number : wanted) {
    if (std::binary_search(numbers.begin(), numbers.end(), number)) continue;
    throw Failure("there is truth for frame " + std::to_string(number) + ", which " +
                  inQuotes(result.name()) + " lacks; its frames count from " +
                  std::to_string(numbers.front()) + " to " + std::to_string(numbers.back()) +
                  ", and --first changes that");
  }
  for (std::size_t i = 0; i < numbers.size(); ++i)
    matched[i] = std::binary_search(wanted.begin(), wanted.end(), numbers[i]);
  return matched;
}

}  // namespace platematte::cli
