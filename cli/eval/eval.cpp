#include "eval/eval.h"

#include <iostream>
#include <numeric>

#include "common/destination.h"
#include "common/errors.h"
#include "common/progress.h"
#include "common/still_file.h"
#include "eval/mattes.h"
#include "eval/scorecard.h"

namespace platematte::cli {
namespace {

std::string sizeOf(const Matte& matte) {
  return std::to_string(matte.cols) + "x" + std::to_string(matte.rows);
}

/// Red is too much and blue too little, over the subject in grey. Green is not scored.
Picture drawErrors(const Comparison& frame) {
  const Matte agreed = cv::min(frame.result, frame.truth) * 0.3;
  const Matte over = cv::max(frame.result - frame.truth, 0);
  const Matte under = cv::max(frame.truth - frame.result, 0);
  Matte green = agreed + under * 0.5;
  green.setTo(0.25, ~frame.scored);
  cv::Mat colours;
  cv::merge(std::vector<cv::Mat>{agreed + over, green, agreed + under, Matte::ones(green.size())},
            colours);
  Picture picture({PixelFormat::rgba, green.cols, green.rows});
  cv::Mat pixels(green.size(), CV_8UC4, picture.mutableImage().planes[0]);
  colours.convertTo(pixels, CV_8U, 255);
  return picture;
}

std::unique_ptr<Destination> errorPictures(const EvalArguments& arguments, const Mattes& result,
                                           const Mattes& truth, const std::vector<long>& numbers) {
  if (arguments.errors.empty()) return nullptr;
  std::vector<fs::path> inputs = result.files();
  inputs.insert(inputs.end(), truth.files().begin(), truth.files().end());
  const fs::path path = fs::path(arguments.errors) / "%06d.png";
  return std::make_unique<Destination>(path, NamePattern::in(path),
                                       std::pair(numbers.front(), numbers.back() + 1), inputs,
                                       arguments.overwrite);
}

}  // namespace

void runEval(const EvalArguments& arguments) {
  if (arguments.result == kStandardStream || arguments.truth == kStandardStream)
    throw UsageError("eval reads a video twice, so it cannot take standard input");
  Mattes result(arguments.result);
  Mattes truth(arguments.truth);
  std::vector<long> numbers = result.numbers();
  if (arguments.first) std::iota(numbers.begin(), numbers.end(), *arguments.first);
  const std::vector<bool> matched =
      matchFrames(result, numbers, result.numberedByName() || arguments.first, truth);
  const std::unique_ptr<Destination> errors = errorPictures(arguments, result, truth, numbers);

  Scorecard scorecard;
  Matte last;
  std::optional<Comparison> before;
  std::optional<Progress> progress(std::in_place, "Scoring", false);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const Matte matte = result.next();
    if (i > 0 && (numbers[i] != numbers[i - 1] + 1 || last.size() != matte.size())) {
      last.release();
      before.reset();
    }
    std::optional<Comparison> frame;
    if (matched[i]) {
      Matte wanted = truth.next();
      if (wanted.size() != matte.size()) {
        throw Failure("frame " + std::to_string(numbers[i]) + " of " + inQuotes(result.name()) +
                      " is " + sizeOf(matte) + ", but its truth is " + sizeOf(wanted));
      }
      const Mask scored = truth.decodeLabels(wanted);
      if (cv::countNonZero(scored) > 0) frame.emplace(matte, wanted, scored);
    }
    if (frame) scorecard.add(numbers[i], *frame, matte, last, before);
    if (frame && errors) writeStill(drawErrors(*frame).image(), {}, errors->partial(numbers[i]));
    last = matte;
    before = std::move(frame);
    progress->advance(static_cast<double>(i + 1) / static_cast<double>(numbers.size()));
  }
  progress.reset();
  if (scorecard.empty())
    throw Failure("no pixel of " + inQuotes(truth.name()) + " is to be scored");
  if (errors) errors->publish();
  if (arguments.json) {
    scorecard.printJson(std::cout, arguments.perFrame);
  } else {
    scorecard.printTable(std::cout, arguments.perFrame);
  }
  if (!std::cout.flush()) throw Failure("the scores cannot be written");
}

}  // namespace platematte::cli
