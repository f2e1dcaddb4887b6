#include "objects/appearance.h"

#include <utility>

namespace platematte {
namespace {

constexpr int kLevels = 5;  // Bins along each of luma and the two chromas.
constexpr int kBinsPerHalf = kLevels * kLevels * kLevels;
/// The value of each channel's first bin, and the step to the next. Clothes are seldom more vivid.
constexpr std::array<float, 3> kFirstLevel{20, -48, -48};
constexpr std::array<float, 3> kLevelStep{52, 24, 24};
constexpr int kHistogramSamples = 200;

constexpr int kDisplacementSamples = 24;
/// A nearby pixel of the plate explains a pixel if it leaves this share of the squared difference.
constexpr float kUnexplained = 0.1F;

constexpr int kLightSamples = 300;
/// Added to both lumas of a ratio, so that noise in the black does not swamp it.
constexpr float kLumaFloor = 4;
/// A step is measured between the pixels that are this far to either side.
constexpr int kStepReach = 2;
/// A step of this share of a shape's contrast is an edge.
constexpr float kEdgeStep = 0.5F;
/// A pool of light has edges of less than this many of its lengths in all.
constexpr double kMostEdges = 0.5;

/// A thread is at least this share of the picture's longer side.
constexpr double kShortestThread = 0.15;
/// Its mean thickness is below this share of its length. That of a person is a tenth or more.
constexpr double kThickestThread = 0.075;

/// What glares is brighter than the plate in this share of its pixels, and by this factor in all.
constexpr double kBrighterShare = 0.9;
constexpr float kGlare = 1.5F;

/// The logarithm of the frame's luma over the plate's, in the 3 by 3 pixels about a place.
float logRatioAt(int x, int y, const Colour& frame, const Colour& plate, const Rect& picture) {
  float seen = 0;
  float expected = 0;
  for (int row = y - 1; row <= y + 1; ++row) {
    for (int column = x - 1; column <= x + 1; ++column) {
      const int nearX = std::clamp(column, picture.left, picture.right - 1);
      const int nearY = std::clamp(row, picture.top, picture.bottom - 1);
      seen += std::max(frame[0](nearX, nearY), 0.0F) + kLumaFloor;
      expected += std::max(plate[0](nearX, nearY), 0.0F) + kLumaFloor;
    }
  }
  return std::log(seen / expected);
}

/// The number of pixel sides on a shape's outline.
int perimeterOf(const Blob& shape) {
  // Each column's last row that the shape has had. A shape's pieces each come in reading order.
  std::vector<int> lastRow(shape.box.width(), shape.box.top - 2);
  int runs = static_cast<int>(shape.runs.size());
  shape.forEachPixel([&](int x, int y) {
    if (std::exchange(lastRow[x - shape.box.left], y) != y - 1) ++runs;
  });
  return 2 * runs;
}

}  // namespace

ColourHistogram::ColourHistogram(const Blob& shape, const Colour& frame) : bins_(2 * kBinsPerHalf) {
  const double waist = centreOf(shape.box).y;
  float total = 0;
  samplePixels(shape, kHistogramSamples, [&](int x, int y) {
    // Each sample is shared among the eight nearest bins, so a slight change of light is slight.
    std::array<int, 3> low{};
    std::array<float, 3> fraction{};
    for (int c = 0; c < 3; ++c) {
      const float level =
          std::clamp((frame[c](x, y) - kFirstLevel[c]) / kLevelStep[c], 0.0F, kLevels - 1.001F);
      low[c] = static_cast<int>(level);
      fraction[c] = level - static_cast<float>(low[c]);
    }
    for (int corner = 0; corner < 8; ++corner) {
      int bin = y < waist ? 0 : 1;
      float weight = 1;
      for (int c = 0; c < 3; ++c) {
        const int upper = (corner >> c) & 1;
        bin = bin * kLevels + low[c] + upper;
        weight *= upper != 0 ? fraction[c] : 1 - fraction[c];
      }
      bins_[bin] += weight;
    }
    ++total;
  });
  for (float& bin : bins_) bin /= total;
}

double ColourHistogram::similarity(const ColourHistogram& other) const {
  double sum = 0;
  for (std::size_t i = 0; i < std::min(bins_.size(), other.bins_.size()); ++i)
    sum += std::sqrt(bins_[i] * other.bins_[i]);
  return sum;
}

void ColourHistogram::blend(const ColourHistogram& other, double share) {
  if (empty()) bins_ = other.bins_;
  for (std::size_t i = 0; i < other.bins_.size(); ++i) {
    bins_[i] += static_cast<float>(share) * (other.bins_[i] - bins_[i]);
    // A bin that only decays would end in denormal numbers, which are slow.
    if (bins_[i] < 1e-9F) bins_[i] = 0;
  }
}

double displacedShare(const Blob& shape, const Colour& frame, const Colour& plate,
                      const Rect& picture, int reach) {
  int samples = 0;
  int explained = 0;
  samplePixels(shape, kDisplacementSamples, [&](int x, int y) {
    const auto difference = [&](int plateX, int plateY) {
      float sum = 0;
      for (int c = 0; c < 3; ++c) {
        const float step = frame[c](x, y) - plate[c](plateX, plateY);
        sum += step * step;
      }
      return sum;
    };
    const Rect around = Rect::of({1, 1}, {x, y}).grown(reach).within(picture);
    const float enough = kUnexplained * difference(x, y);
    bool found = false;
    for (int row = around.top; row < around.bottom && !found; ++row) {
      for (int column = around.left; column < around.right && !found; ++column)
        found = difference(column, row) < enough;
    }
    ++samples;
    explained += found ? 1 : 0;
  });
  return static_cast<double>(explained) / samples;
}

bool isPoolOfLight(const Blob& shape, const Colour& frame, const Colour& plate,
                   const Rect& picture) {
  const auto ratio = [&](int x, int y) { return logRatioAt(x, y, frame, plate, picture); };
  float sum = 0;
  std::vector<float> steps;
  samplePixels(shape, kLightSamples, [&](int x, int y) {
    sum += ratio(x, y);
    steps.push_back(std::hypot(ratio(x + kStepReach, y) - ratio(x - kStepReach, y),
                               ratio(x, y + kStepReach) - ratio(x, y - kStepReach)));
  });
  const auto samples = static_cast<float>(steps.size());
  const float edge = kEdgeStep * std::abs(sum) / samples;
  const auto onEdges =
      std::count_if(steps.begin(), steps.end(), [&](float step) { return step >= edge; });
  // An outline is felt by a band of pixels that is as wide as the reach.
  const double edgeLength = static_cast<double>(onEdges) / samples * shape.area / kStepReach;
  return edgeLength < kMostEdges * longerSide(shape.box);
}

bool glares(const Blob& shape, const Colour& frame, const Colour& plate) {
  int samples = 0;
  int brighter = 0;
  float excess = 0;
  samplePixels(shape, kLightSamples, [&](int x, int y) {
    ++samples;
    brighter += frame[0](x, y) > plate[0](x, y) ? 1 : 0;
    excess += frame[0](x, y) - kGlare * plate[0](x, y);
  });
  return brighter >= kBrighterShare * samples && excess > 0;
}

bool isThread(const Blob& shape, const Rect& picture) {
  const int length = longerSide(shape.box);
  return length >= kShortestThread * longerSide(picture) &&
         2.0 * shape.area / perimeterOf(shape) < kThickestThread * length;
}

}  // namespace platematte
