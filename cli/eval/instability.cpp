// Perazzi et al., "A Benchmark Dataset and Evaluation Methodology for Video Object Segmentation",
// 2016: outlines become polygons, whose points are matched by their shape contexts, in order.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>

#include "eval/metrics.h"

namespace platematte::cli {
namespace {

using Outline = std::vector<cv::Point2d>;

/// Pixels by which the polygon may stray from the outline, and between its points.
constexpr double kTolerance = 3;
constexpr double kSpacing = 3;
/// Matching takes the square of this, so a longer outline gets points further apart.
constexpr double kMostSteps = 1500;

constexpr int kAngles = 12;
/// The outer edges of a shape context's rings, in mean distances between points.
constexpr std::array kRings{0.125, 0.25, 0.5, 1.0, 2.0};
using Context = std::array<float, kAngles * kRings.size()>;

Outline longestOutline(const Matte& matte) {
  std::vector<std::vector<cv::Point>> contours;
  cv::findContours(subjectOf(matte), contours, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_NONE);
  if (contours.empty()) return {};
  const auto& longest =
      *std::max_element(contours.begin(), contours.end(),
                        [](const auto& a, const auto& b) { return a.size() < b.size(); });
  std::vector<cv::Point> corners;
  cv::approxPolyDP(longest, corners, kTolerance, true);
  const double spacing = std::max(kSpacing, cv::arcLength(corners, true) / kMostSteps);
  Outline points;
  double along = 0;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const cv::Point2d from = corners[i];
    const cv::Point2d side = cv::Point2d(corners[(i + 1) % corners.size()]) - from;
    along += cv::norm(side);
    if (along < spacing && !points.empty()) continue;
    along = 0;
    const int steps = std::max(1, static_cast<int>(std::ceil(cv::norm(side) / spacing)));
    for (int step = 0; step < steps; ++step) points.push_back(from + side * step / steps);
  }
  return points;
}

/// For each point, the shares of the others by direction and distance (Belongie et al. 2002).
std::vector<Context> contextsOf(const Outline& points) {
  double unit = 0;
  for (const cv::Point2d& a : points) {
    for (const cv::Point2d& b : points) unit += cv::norm(b - a);
  }
  unit /= static_cast<double>(points.size() * points.size());
  std::vector<Context> contexts;
  for (const cv::Point2d& a : points) {
    Context& context = contexts.emplace_back();
    float count = 0;
    for (const cv::Point2d& b : points) {
      if (a == b) continue;
      const auto ring =
          std::upper_bound(kRings.begin(), kRings.end(), cv::norm(b - a) / unit) - kRings.begin();
      if (ring == std::ssize(kRings)) continue;
      // Level and upright sides lie on the edges of bins, where rounding must not decide.
      const double turns = std::atan2(b.y - a.y, b.x - a.x) / (2 * std::numbers::pi) + 1 + 1e-9;
      ++context[ring * kAngles + static_cast<int>(turns * kAngles) % kAngles];
      ++count;
    }
    for (float& share : context) share /= std::max(count, 1.0F);
  }
  return contexts;
}

float chiSquared(const Context& a, const Context& b) {
  float total = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    total += (a[i] - b[i]) * (a[i] - b[i]) / (a[i] + b[i] + 1e-12F);
  return total / 2;
}

/// Dynamic time warping once round both outlines from the pair `start`, as (column, row) pairs.
std::vector<cv::Point> cheapestPath(const cv::Mat1f& costs, cv::Point start) {
  const auto pairAt = [&](cv::Point step) {
    return cv::Point((start.x + step.x) % costs.cols, (start.y + step.y) % costs.rows);
  };
  cv::Mat1f totals(costs.size());
  const auto cheapestBefore = [&](cv::Point at) {
    cv::Point best(std::max(at.x - 1, 0), std::max(at.y - 1, 0));
    if (at.x == 0 || at.y == 0) return best;
    for (const cv::Point& other : {cv::Point(at.x - 1, at.y), cv::Point(at.x, at.y - 1)}) {
      if (totals(other) < totals(best)) best = other;
    }
    return best;
  };
  for (int y = 0; y < costs.rows; ++y) {
    for (int x = 0; x < costs.cols; ++x)
      totals(y, x) = costs(pairAt({x, y})) + (x + y > 0 ? totals(cheapestBefore({x, y})) : 0);
  }
  std::vector<cv::Point> path{start};
  for (cv::Point at(costs.cols - 1, costs.rows - 1); at != cv::Point(); at = cheapestBefore(at))
    path.push_back(pairAt(at));
  return path;
}

}  // namespace

double outlineDistance(const Outline& first, const Outline& second) {
  const std::vector<Context> rows = contextsOf(first);
  const std::vector<Context> columns = contextsOf(second);
  cv::Mat1f costs(static_cast<int>(rows.size()), static_cast<int>(columns.size()));
  for (int y = 0; y < costs.rows; ++y) {
    for (int x = 0; x < costs.cols; ++x) costs(y, x) = chiSquared(rows[y], columns[x]);
  }
  // The two first points need not belong together, but half way round the path has found its feet.
  std::vector<cv::Point> path = cheapestPath(costs, {});
  path = cheapestPath(costs, path[path.size() / 2]);

  // A point that is matched several times keeps its cheapest match.
  std::stable_sort(path.begin(), path.end(),
                   [&](const cv::Point& a, const cv::Point& b) { return costs(a) < costs(b); });
  std::vector<bool> rowTaken(rows.size());
  std::vector<bool> columnTaken(columns.size());
  double total = 0;
  int pairs = 0;
  for (const cv::Point& pair : path) {
    if (rowTaken[pair.y] || columnTaken[pair.x]) continue;
    rowTaken[pair.y] = columnTaken[pair.x] = true;
    total += costs(pair);
    ++pairs;
  }
  return total / pairs;
}

std::optional<double> instability(const Matte& before, const Matte& after) {
  const Outline first = longestOutline(before);
  const Outline second = longestOutline(after);
  if (first.empty() != second.empty()) return std::nullopt;
  return first.empty() ? 0 : outlineDistance(first, second);
}

}  // namespace platematte::cli
