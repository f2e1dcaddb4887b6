#include "refine/mixed_block.h"
#include "support/parallel.h"

namespace platematte {
namespace {

/// Narrow blocks follow an outline closely, and neighbours of one kind are written together.
constexpr Size kBlock{kGroup, 32};
/// The most blocks that are worked on together. More would not stay in the cache.
constexpr int kLongestMixed = 6;
constexpr int kLongestCopy = 32;

enum class Kind : std::uint8_t { clear, surround, mixed, solid };

/// The least and the greatest value of each column, over some rows.
std::pair<std::vector<float>, std::vector<float>> columnRanges(const Plane& plane, int top,
                                                               int bottom) {
  std::vector<float> least(plane.row(top), plane.row(top) + plane.width());
  std::vector<float> most = least;
  for (int y = top + 1; y < bottom; ++y) {
    const float* row = plane.row(y);
    for (std::size_t x = 0; x < least.size(); ++x) {
      least[x] = std::min(least[x], row[x]);
      most[x] = std::max(most[x], row[x]);
    }
  }
  return {std::move(least), std::move(most)};
}

std::vector<Kind> classify(const LocalModel& model, int factor, const Rect& row,
                           Backdrop backdrop) {
  std::vector<Kind> kinds(divideUp(row.right, kBlock.width), Kind::clear);
  // The working pixels that a block is interpolated from.
  const auto sources = [&](const Rect& block) {
    const Rect cells = block.grown(factor / 2).cells(factor).within(model.bounds);
    return cells.moved(-model.bounds.left, -model.bounds.top);
  };
  const Rect rows = sources(row);
  if (rows.empty()) return kinds;
  const auto [least, most] = columnRanges(model.alpha, rows.top, rows.bottom);
  const auto around = columnRanges(model.surround, rows.top, rows.bottom).second;
  for (int i = 0; i < std::ssize(kinds); ++i) {
    const Rect part = sources(Rect::of(kBlock, {i * kBlock.width, row.top}));
    if (part.empty()) continue;
    const auto all = [&](const std::vector<float>& values, float level) {
      return std::count(&values[part.left], &values[part.right - 1] + 1, level) == part.width();
    };
    if (!all(most, 0)) {
      kinds[i] = all(least, 1) ? Kind::solid : Kind::mixed;
    } else if (backdrop == Backdrop::flat && !all(around, 0)) {
      kinds[i] = Kind::surround;
    }
  }
  return kinds;
}

void writeRow(const FullFrame& frame, const LocalModel& model, const Rect& row, Backdrop backdrop) {
  const PlanePool::Scratch scratch(frame.pool);
  const std::vector<Kind> kinds = classify(model, frame.scale.factor, row, backdrop);
  const int count = static_cast<int>(kinds.size());
  for (int next = 0; next < count;) {
    const int first = next;
    const Kind kind = kinds[first];
    const bool modelled = kind == Kind::mixed || kind == Kind::surround;
    const bool copied = kind == Kind::solid || backdrop == Backdrop::keep;
    const int longest = modelled ? kLongestMixed : copied ? kLongestCopy : count;
    while (next < count && kinds[next] == kind && next - first < longest) ++next;
    const Rect run{first * kBlock.width, row.top, next * kBlock.width, row.bottom};
    const Rect inner = run.within(frame.input.rect());
    if (modelled) {
      writeMixedBlock(frame, model, run, kind == Kind::surround, backdrop);
    } else if (copied) {
      copyPixels(frame.input, frame.output, inner, kind == Kind::solid, frame.pool);
    } else {
      writeClear(frame.output, inner);
    }
  }
}

}  // namespace

Rect writeFromModel(const FullFrame& frame, const LocalModel& model, Backdrop backdrop) {
  const Size size = frame.input.size;
  parallelFor(divideUp(size.height, kBlock.height), [&](int i) {
    writeRow(frame, model, Rect::of({size.width, kBlock.height}, {0, i * kBlock.height}), backdrop);
  });
  return model.bounds.times(frame.scale.factor).within(frame.input.rect());
}

}  // namespace platematte
