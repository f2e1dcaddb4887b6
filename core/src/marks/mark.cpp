#include "marks/mark.h"

namespace platematte::marks {
namespace {

/// Levels between these are grey, and say nothing.
constexpr float kBlack = 64;
constexpr float kWhite = 192;

/// For each cell, the sum of vote(luma, alpha) over the picture's pixels in it. So a thin stroke
/// counts, which a mean would lose.
template <class Vote>
Grid<int> votesOf(const Raster& picture, const Scale& scale, PlanePool& pool, const Vote& vote) {
  const auto span = [&](int cell, int own, int frame) {
    const auto start = [&](std::int64_t at) {
      return static_cast<int>(
          std::min<std::int64_t>(at * kCellSide * scale.factor * own / frame, own));
    };
    const int first = std::min(start(cell), own - 1);
    return std::pair(first, std::max(start(cell + 1), first + 1));
  };
  Grid<int> votes(cellsOf(scale));
  for (int y = 0; y < votes.height(); ++y) {
    const auto [top, bottom] = span(y, picture.size.height, scale.full.height);
    const Rect band{0, top & ~1, roundUp(picture.size.width, kGroup), roundUp(bottom, 2)};
    const Plane luma = std::move(readColour(picture, band, Chroma::exact, pool)[0]);
    const Plane alpha =
        picture.coding.layout.alpha ? readAlpha(picture, band, pool) : luma.filled(1);
    for (int x = 0; x < votes.width(); ++x) {
      const auto [left, right] = span(x, picture.size.width, scale.full.width);
      for (int row = top - band.top; row < bottom - band.top; ++row) {
        for (int column = left; column < right; ++column)
          votes(x, y) += vote(luma(column, row), alpha(column, row));
      }
    }
  }
  return votes;
}

}  // namespace

Mark markOfPicture(const Raster& picture, const Scale& scale, PlanePool& pool) {
  const Grid<int> votes = votesOf(picture, scale, pool, [](float luma, float alpha) {
    return alpha < 0.5F ? 0 : static_cast<int>(luma > kWhite) - static_cast<int>(luma < kBlack);
  });
  return {cellsWhere(votes.size(), [&](int i) { return votes[i] > 0; }),
          cellsWhere(votes.size(), [&](int i) { return votes[i] < 0; }),
          {}};
}

Mark markOfBox(const Rect& box, const Scale& scale) {
  const Rect inside = box.within(Rect::of(scale.full));
  if (inside.empty()) {
    throw Error("the mark's box lies outside the picture, which is " +
                std::to_string(scale.full.width) + "x" + std::to_string(scale.full.height));
  }
  return {CellMask(cellsOf(scale)), CellMask(cellsOf(scale)),
          inside.cells(kCellSide * scale.factor)};
}

CellMask clearCellsOf(const Raster& picture, const Scale& scale, PlanePool& pool) {
  const Grid<int> votes = votesOf(picture, scale, pool, [](float /*luma*/, float alpha) {
    return static_cast<int>(alpha < 0.5F);
  });
  return cellsWhere(votes.size(), [&](int i) { return votes[i] > 0; });
}

}  // namespace platematte::marks
