#pragma once

#include <cmath>

#include "support/grid.h"

namespace platematte {

/// Exponential blur, whose long tails reach into any gap. `reach` is in cells.
template <class Value>
void blur(Grid<Value>& grid, float reach) {
  const float share = 1 - std::exp(-1 / reach);
  const auto follow = [&](int index, int previous) {
    grid[index] = share * grid[index] + (1 - share) * grid[previous];
  };
  const int width = grid.width();
  for (int x = 1; x < width; ++x) {
    for (int i = x; i < grid.count(); i += width) follow(i, i - 1);
  }
  for (int x = width - 2; x >= 0; --x) {
    for (int i = x; i < grid.count(); i += width) follow(i, i + 1);
  }
  for (int i = width; i < grid.count(); ++i) follow(i, i - width);
  for (int i = grid.count() - width - 1; i >= 0; --i) follow(i, i + width);
}

}  // namespace platematte
