#include "marks/marks.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "common/errors.h"
#include "marks/carry.h"

namespace platematte::cli {
namespace {

/// The black round a carried subject is this many of its pixels wide. It tells the library that
/// the outline is rough, and is too narrow to deny anyone else.
constexpr int kRim = 5;

cv::Mat1b grown(const cv::Mat1b& mask, int by) {
  cv::Mat1b result;
  cv::dilate(mask, result, cv::Mat::ones(2 * by + 1, 2 * by + 1, CV_8U));
  return result;
}

std::string pastEnd(const GivenMark& mark, long length) {
  return "--mark is for frame " + std::to_string(mark.frame) +
         ", past the end of the input, which has " + std::to_string(length) + " frames";
}

/// Lays a later mark of the same frame over an earlier one.
void merge(GivenMark& earlier, const GivenMark& later) {
  if (earlier.levels.empty() != later.levels.empty())
    throw UsageError("frame " + std::to_string(later.frame) +
                     " is marked by a box and by a picture; put one of them on the next frame");
  if (later.levels.empty()) {
    earlier.box |= later.box;
    return;
  }
  cv::resize(earlier.levels, earlier.levels, later.levels.size(), 0, 0, cv::INTER_NEAREST);
  later.levels.copyTo(earlier.levels, later.levels != Mark::kGrey);
}

}  // namespace

Marks::Marks(const std::vector<std::string>& texts, Source& input) {
  for (const std::string& text : texts) add(GivenMark(text, input));
  if (std::optional<Source> ahead = empty() ? std::nullopt : input.reopened()) {
    ahead->seek(given_.back().frame);
    if (!ahead->next()) throw Failure(pastEnd(given_.back(), ahead->position()));
  }
}

void Marks::add(GivenMark mark) {
  carried_.reset();
  if (!mark.file.empty()) files_.push_back(mark.file);
  const auto place = std::ranges::lower_bound(given_, mark.frame, {}, &GivenMark::frame);
  if (place != given_.end() && place->frame == mark.frame) return merge(*place, mark);
  given_.insert(place, std::move(mark));
}

bool Marks::hasSubject() const { return std::ranges::any_of(given_, &Mark::hasSubject); }

void Marks::carry(const Source& input, const Colours& colours, const OptionSet& options,
                  bool quiet) {
  std::optional<Source> source = empty() || carried_ ? std::nullopt : input.reopened();
  if (!source) return;
  source->convertTo(colours);
  carried_ = carryMarks(given_, *source, options, quiet);
}

Mark Marks::at(long frame) const {
  const cv::Mat1b carried = carried_ ? carried_->at(frame) : cv::Mat1b();
  if (carried.empty()) {
    const auto given = std::ranges::find(given_, frame, &GivenMark::frame);
    return given != given_.end() ? Mark{given->levels, given->box} : Mark{};
  }
  const cv::Mat1b subject(carried == kCarriedSubject);
  cv::Mat1b levels(carried.size(), Mark::kGrey);
  levels.setTo(0, grown(subject, kRim) | (carried == kCarriedDenial));
  levels.setTo(255, subject);
  return {levels, {}};
}

cv::Mat1b Marks::subjectAt(long frame) const {
  const cv::Mat1b carried = carried_ ? carried_->at(frame) : cv::Mat1b();
  return carried.empty() ? carried : cv::Mat1b(carried >= kCarriedFringe);
}

void Marks::warnOfLength(long length) const {
  if (!empty() && given_.back().frame >= length) warn(pastEnd(given_.back(), length));
}

}  // namespace platematte::cli
