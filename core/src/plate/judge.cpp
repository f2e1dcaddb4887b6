#include "plate/judge.h"

namespace platematte {
namespace {

/// How much of a cell does not count where the subject was.
constexpr float kExcused = 0.6F;
/// Chance lines up a sixth of the detail at most.
constexpr float kLeastFit = 0.22F;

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

}  // namespace

Verdict judge(const Cells& cells, const LightFit& light, const Plane& subject) {
  const float level = textureLevel(cells);
  float all = 1e-3F;
  float textured = 0;
  std::array<float, 2> edges{};  // across and down
  std::array<float, 2> found{};
  float plainAndAlike = 0;
  float detailed = 0;
  float brightness = 0;
  for (int y = cells.covered.top; y < cells.covered.bottom; ++y) {
    for (int x = cells.covered.left; x < cells.covered.right; ++x) {
      const float clear = 1 - kExcused * subject(x, y);
      all += clear;
      brightness += clear * cells.frame[0](x, y);
      if (cells.frameTexture(x, y) > 8) detailed += clear;
      if (cells.plateTexture(x, y) > level) {
        textured += clear;
        for (int direction = 0; direction < 2; ++direction) {
          if (cells.plateSquares[direction](x, y) < level / 2) continue;
          edges[direction] += clear;
          found[direction] += clear * rampOf(cells.correlation(x, y, direction), 0.45F, 0.7F);
        }
      } else if (cells.frameTexture(x, y) < 2 * level && light.agreement(x, y) > 0.3F) {
        plainAndAlike += clear;
      }
    }
  }
  // A horizon or a shelf is soon lined up with another, so the worse direction counts, unless it
  // has next to no edges.
  const float both = (found[0] + found[1]) / (edges[0] + edges[1] + 1e-3F);
  const float few = 0.1F * textured + 1;
  const float detailFit = std::min((found[0] + few * both) / (edges[0] + few),
                                   (found[1] + few * both) / (edges[1] + few));
  const float plainFit = plainAndAlike / (all - textured + 1e-3F);

  const bool byDetail = found[0] + found[1] > 2 && detailFit > kLeastFit;
  // A bare wall has no detail to find. Any even picture is that wall in some light, so the light
  // must be believable too.
  const bool bare = textured < 0.15F * all;
  const bool byPlain = bare && plainFit > 0.3F && light.light.gain > 0.4F &&
                       light.light.gain < 2.5F && light.error < 0.1F;
  const bool blank = detailed < 0.02F * all;
  return {byDetail || byPlain, std::min(byPlain ? std::max(detailFit, plainFit) : detailFit, 1.0F),
          blank, blank && (brightness < 50 * all || brightness > 225 * all)};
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
