#include "eval/scorecard.h"

#include <iomanip>
#include <nlohmann/json.hpp>

namespace platematte::cli {
namespace {

using Scores = Scorecard::Scores;
using Json = nlohmann::ordered_json;

enum Measure {
  kIou,
  kMae,
  kContour,
  kStructure,
  kInstability,
  kPrecision,
  kRecall,
  kFMeasure,
  kSad,
  kMse,
  kGradient,
  kDtssd
};
constexpr std::array<const char*, Scorecard::kMeasures> kNames{
    "iou",    "mae",       "contour_f", "structure", "instability", "precision",
    "recall", "f_measure", "sad",       "mse",       "gradient",    "dtssd"};
constexpr int kColumn = 12;

void setOverlap(Scores& scores, const Overlap& overlap) {
  scores[kIou] = overlap.iou();
  scores[kPrecision] = overlap.precision();
  scores[kRecall] = overlap.recall();
  scores[kFMeasure] = overlap.fMeasure();
}

void printScore(std::ostream& out, const std::optional<double>& score) {
  out << std::right << std::setw(kColumn) << std::fixed << std::setprecision(5);
  if (score) {
    out << *score;
  } else {
    out << "-";
  }
}

Json withScores(Json object, const Scores& scores) {
  for (int i = 0; i < Scorecard::kMeasures; ++i) {
    const std::optional<double>& score = scores[i];
    object[kNames[i]] = score ? Json(*score) : Json();
  }
  return object;
}

}  // namespace

void Scorecard::add(long number, const Comparison& frame, const Matte& wholeResult,
                    const Matte& resultBefore, const std::optional<Comparison>& before) {
  const Overlap overlap = overlapOf(frame);
  overlap_ += overlap;
  Scores& scores = frames_.emplace_back(number, Scores{}).second;
  setOverlap(scores, overlap);
  scores[kMae] = meanAbsoluteError(frame);
  scores[kContour] = contourAccuracy(frame);
  scores[kStructure] = structureMeasure(frame);
  scores[kSad] = sumOfAbsoluteErrors(frame);
  scores[kMse] = meanSquaredError(frame);
  scores[kGradient] = gradientError(frame);
  if (!resultBefore.empty()) scores[kInstability] = instability(resultBefore, wholeResult);
  if (before) scores[kDtssd] = changeError(*before, frame);
}

Scores Scorecard::overall() const {
  Scores means;
  for (int i = 0; i < kMeasures; ++i) {
    double total = 0;
    int count = 0;
    for (const auto& [number, scores] : frames_) {
      total += scores[i].value_or(0);
      count += scores[i] ? 1 : 0;
    }
    if (count > 0) means[i] = total / count;
  }
  setOverlap(means, overlap_);
  return means;
}

void Scorecard::printTable(std::ostream& out, bool perFrame) const {
  const Scores all = overall();
  if (!perFrame) {
    out << std::left << std::setw(kColumn) << "frames" << std::right << std::setw(kColumn)
        << frames_.size() << '\n';
    for (int i = 0; i < kMeasures; ++i) {
      printScore(out << std::left << std::setw(kColumn) << kNames[i], all[i]);
      out << '\n';
    }
    return;
  }
  const auto printRow = [&](const std::string& label, const Scores& scores) {
    out << std::left << std::setw(8) << label;
    for (const std::optional<double>& score : scores) printScore(out, score);
    out << '\n';
  };
  out << "frame   " << std::right;
  for (const char* name : kNames) out << std::setw(kColumn) << name;
  out << '\n';
  for (const auto& [number, scores] : frames_) printRow(std::to_string(number), scores);
  printRow("all", all);
}

void Scorecard::printJson(std::ostream& out, bool perFrame) const {
  Json report = withScores({{"frames", frames_.size()}}, overall());
  for (std::size_t i = 0; perFrame && i < frames_.size(); ++i)
    report["per_frame"].push_back(withScores({{"frame", frames_[i].first}}, frames_[i].second));
  out << report << '\n';
}

}  // namespace platematte::cli
