#include "plate/judge.h"

#include <numeric>

namespace platematte {
namespace {

/// How much of a cell does not count where the subject was, and where the picture never rests.
constexpr float kExcusedSubject = 0.6F;
constexpr float kExcusedRestless = 0.8F;
/// Chance lines up a sixth of the detail at most.
constexpr float kLeastFit = 0.22F;
/// The share of its colours, and of its coarse edges, that a frame has of a plate that is like it.
constexpr float kLeastLikeness = 0.55F;
/// The correlation of a cell whose texture is plainly the plate's.
constexpr float kPlainMatch = 0.85F;
/// The share of the detail which, if it is plainly found, is a gap in something that hides the
/// rest.
constexpr float kLeastGap = 0.02F;
/// The share of the missing detail that must be steady to refute a plate. If all the rest is
/// restless, no plate could have it.
constexpr float kSteadyShare = 0.7F;
/// Any even picture is a bare wall in some light, so the gain must be within this factor of 1.
constexpr float kBelievableGain = 2.5F;

/// Counts a plate's edges, across and down, and those of them that a frame has.
struct EdgeCount {
  void add(int direction, float weight, float correlation) {
    edges[direction] += weight;
    found[direction] += weight * rampOf(correlation, 0.45F, 0.7F);
  }
  /// A horizon or a shelf is soon lined up with another, so the worse direction counts. One with
  /// fewer than `few` edges leans to `otherwise`.
  [[nodiscard]] float share(float few, float otherwise) const {
    return std::min((found[0] + few * otherwise) / (edges[0] + few),
                    (found[1] + few * otherwise) / (edges[1] + few));
  }

  std::array<float, 2> edges{};
  std::array<float, 2> found{};
};

/// Sums over the cells. The first group is weighted by how much each cell counts.
struct Survey {
  float all = 1e-3F;
  float textured = 0;       // in the plate
  float detailed = 0;       // in the frame
  float plainAndAlike = 0;  // in both
  float brightness = 0;
  EdgeCount fine;

  float hidden = 0;   // by the last known subject
  float certain = 0;  // textured, and plainly found in both directions
  float missing = 0;  // not found, with the share of those that are steady and restless
  float steady = 0;
  float restless = 0;
};

/// A squared gradient above which a cell has more than grain in it.
float textureLevel(const Cells& cells) {
  const Rect& covered = cells.covered;
  std::vector<float> values;
  const int step = covered.size().area() > 600 ? 2 : 1;
  for (int y = covered.top; y < covered.bottom; y += step) {
    for (int x = covered.left; x < covered.right; x += step)
      values.push_back(cells.plateTexture(x, y));
  }
  // The flattest cells show the grain, unless there is texture everywhere.
  const float grain = quantile(values, 0.15F);
  return std::max(2.0F, std::min(3 * grain, quantile(values, 0.6F)));
}

Survey survey(const Cells& cells, const LightFit& light, const Plane& subject,
              const Steadiness& steadiness) {
  const float level = textureLevel(cells);
  Survey sums;
  for (int y = cells.covered.top; y < cells.covered.bottom; ++y) {
    for (int x = cells.covered.left; x < cells.covered.right; ++x) {
      const bool restless = steadiness.restless(x, y);
      const float weight = 1 - kExcusedSubject * subject(x, y);
      sums.all += weight;
      sums.hidden += subject(x, y);
      sums.brightness += weight * cells.frame[0](x, y);
      if (cells.frameTexture(x, y) > 8) sums.detailed += weight;
      if (cells.plateTexture(x, y) > level) {
        sums.textured += weight;
        for (int direction = 0; direction < 2; ++direction) {
          if (cells.plateSquares[direction](x, y) < level / 2) continue;
          sums.fine.add(direction, restless ? weight * (1 - kExcusedRestless) : weight,
                        cells.correlation(x, y, direction));
        }
        if (std::min(cells.correlation(x, y, 0), cells.correlation(x, y, 1)) > kPlainMatch)
          ++sums.certain;
        if (cells.correlation(x, y) > 0.6F) continue;
      } else if (cells.frameTexture(x, y) < 2 * level) {
        if (light.agreement(x, y) > 0.3F) sums.plainAndAlike += weight;
        continue;
      }
      ++sums.missing;
      sums.steady += steadiness.steady(x, y) ? 1 : 0;
      sums.restless += restless ? 1 : 0;
    }
  }
  return sums;
}

/// The share of the plate's steps in colour, from cell to cell, that the frame has too. Ripples,
/// leaves and rain average out at that scale, and so does a loss of focus.
float coarseFit(const Cells& cells, const Plane& subject) {
  constexpr int kStride = 2;
  // As shares of the brightness, so that the light does not matter.
  const auto stepOf = [](const Colour& picture, Point from, Point to) {
    const float scale = 2 / (picture[0](from.x, from.y) + picture[0](to.x, to.y) + 40);
    std::array<float, 3> step{};
    for (int c = 0; c < 3; ++c)
      step[c] = scale * (picture[c](to.x, to.y) - picture[c](from.x, from.y));
    return step;
  };
  const auto dot = [](const std::array<float, 3>& a, const std::array<float, 3>& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  };
  EdgeCount count;
  for (int y = cells.covered.top; y < cells.covered.bottom - kStride; ++y) {
    for (int x = cells.covered.left; x < cells.covered.right - kStride; ++x) {
      for (int direction = 0; direction < 2; ++direction) {
        const Point to = direction == 0 ? Point{x + kStride, y} : Point{x, y + kStride};
        const auto plate = stepOf(cells.plate, {x, y}, to);
        const auto frame = stepOf(cells.frame, {x, y}, to);
        const float height = dot(plate, plate);
        count.add(
            direction,
            (1 - kExcusedSubject * subject(x, y)) * rampOf(height, squared(0.1F), squared(0.2F)),
            2 * dot(plate, frame) / (height + dot(frame, frame) + 1e-6F));
      }
    }
  }
  return count.share(0.02F * static_cast<float>(cells.covered.size().area()) + 1, 1);
}

}  // namespace

Verdict judge(const Cells& cells, const LightFit& light, const Plane& subject,
              const Steadiness& steadiness) {
  const Survey sums = survey(cells, light, subject, steadiness);
  const float edges = sums.fine.edges[0] + sums.fine.edges[1];
  const float found = sums.fine.found[0] + sums.fine.found[1];
  const float detailFit =
      std::min(sums.fine.share(0.07F * edges + 1, found / (edges + 1e-3F)), 1.0F);
  const float plainFit = sums.plainAndAlike / (sums.all - sums.textured + 1e-3F);
  const bool believable = std::max(light.light.gain, 1 / light.light.gain) < kBelievableGain;
  const bool bare =
      sums.textured < 0.15F * sums.all && plainFit > 0.3F && believable && light.error < 0.1F;

  Verdict verdict{Match::confirmed, bare ? std::clamp(plainFit, detailFit, 1.0F) : detailFit, true,
                  sums.detailed < 0.02F * sums.all};
  if (bare || (found > 2 && detailFit > kLeastFit)) return verdict;

  // The fine detail is missing. That settles the matter only if the picture is steady there.
  verdict.inView =
      believable && light.alike > kLeastLikeness && coarseFit(cells, subject) > kLeastLikeness;
  const bool hidden = sums.certain > kLeastGap * sums.textured + 2 ||
                      2 * sums.hidden > static_cast<float>(cells.covered.size().area());
  const float brightness = sums.brightness / sums.all;
  if (verdict.blank && !verdict.inView && (brightness < 50 || brightness > 225)) {
    verdict.match = Match::dark;
  } else if (sums.steady > kSteadyShare * sums.missing || !(verdict.inView || hidden)) {
    verdict.match = Match::refuted;
    verdict.inView = false;
  } else if (!verdict.inView || sums.restless <= (1 - kSteadyShare) * sums.missing) {
    verdict.match = Match::doubtful;
  }
  return verdict;
}

void distrustMajority(const Cells& cells, LightFit& light) {
  if (light.alike > kLeastLikeness) return;
  Grid<float> matched(light.agreement.size());
  for (int y = cells.covered.top; y < cells.covered.bottom; ++y) {
    for (int x = cells.covered.left; x < cells.covered.right; ++x)
      matched(x, y) = cells.correlation(x, y) > kPlainMatch ? light.agreement(x, y) : 0;
  }
  // A bare wall has none.
  if (std::accumulate(matched.begin(), matched.end(), 0.0F) > 8)
    light.agreement = std::move(matched);
}

Noise measureNoise(const Colour& frame, const Colour& plate, const Grid<float>& agreement) {
  std::vector<float> luma;
  std::vector<float> chroma;
  const int step = (agreement.count() / 500) | 1;
  for (int i = 0; i < agreement.count(); i += step) {
    if (agreement[i] < 0.3F) continue;
    const int x = i % agreement.width() * kCell + i % 7;
    const int y = i / agreement.width() * kCell + i % 5;
    luma.push_back(squared(frame[0](x, y) - plate[0](x, y)));
    chroma.push_back(squared(frame[1](x, y) - plate[1](x, y)) +
                     squared(frame[2](x, y) - plate[2](x, y)));
  }
  // The medians of χ² with one and with two degrees of freedom.
  return {quantile(luma, 0.5F) / 0.455F, quantile(chroma, 0.5F) / 1.386F};
}

}  // namespace platematte
