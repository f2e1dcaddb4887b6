#include "finish/panes.h"

#include <string_view>

#include "finish/finish.h"

namespace platematte {
namespace {

using Ink = std::array<float, 3>;

constexpr Ink kNoOpinion{35, 40, -15};
constexpr Ink kLettering{215, -100, 25};
constexpr Ink kBorder{128, 0, 0};

/// The letters of the labels. Each is seven rows of five bits.
constexpr std::string_view kLetters = "ABCDEGIKLNORSUW";
constexpr Size kGlyph{5, 7};
constexpr std::array<std::array<std::uint8_t, kGlyph.height>, kLetters.size()> kGlyphs{{
    {14, 17, 17, 31, 17, 17, 17},
    {30, 17, 17, 30, 17, 17, 30},
    {14, 17, 16, 16, 16, 17, 14},
    {30, 17, 17, 17, 17, 17, 30},
    {31, 16, 16, 30, 16, 16, 31},
    {14, 17, 16, 23, 17, 17, 15},
    {14, 4, 4, 4, 4, 4, 14},
    {17, 18, 20, 24, 20, 18, 17},
    {16, 16, 16, 16, 16, 16, 31},
    {17, 25, 25, 21, 19, 19, 17},
    {14, 17, 17, 17, 17, 17, 14},
    {30, 17, 17, 30, 20, 18, 17},
    {15, 16, 16, 14, 1, 1, 30},
    {17, 17, 17, 17, 17, 17, 14},
    {17, 17, 17, 21, 21, 27, 17},
}};
/// Dots round a label, and the picture's height for each pixel of a dot.
constexpr int kPadding = 2;
constexpr int kHeightPerDot = 360;

struct Cell {
  std::string_view label;
  const Plane* matte = nullptr;  ///< Null if the agent proposed nothing.
  const Plane* confidence = nullptr;
};

std::vector<Cell> cellsOf(std::span<const Pane> proposals, const Plane& consensus) {
  std::vector<Cell> cells{{"BACKGROUND"}, {"LEARNED"}, {"GUIDE"}, {"CONSENSUS", &consensus}};
  for (const Pane& pane : proposals) {
    if (!pane.proposed) continue;
    Cell& cell = pane.role == Role::background ? cells[0]
                 : pane.role == Role::learned  ? cells[1]
                 : pane.role == Role::guide    ? cells[2]
                                               : cells.emplace_back(Cell{"OWN"});
    cell.matte = &pane.matte;
    cell.confidence = pane.confidence ? &pane.confidence : nullptr;
  }
  return cells;
}

/// The part of the frame that some planes hold.
struct Sheet {
  Rect rect;
  Colour colour;

  void fill(const Rect& part, const Ink& ink) {
    for (int c = 0; c < 3; ++c)
      colour[c].fill(part.within(rect).moved(-rect.left, -rect.top), ink[c]);
  }
};

void drawMatte(const Cell& cell, const Rect& place, const Scale& scale, Sheet& sheet) {
  const Rect part = place.within(sheet.rect);
  const auto source = [&](int offset, int paneSide, int frameSide) {
    return static_cast<int>((offset + 0.5) * frameSide / paneSide) / scale.factor;
  };
  std::vector<int> columns;
  for (int x = part.left; x < part.right; ++x)
    columns.push_back(source(x - place.left, place.width(), scale.full.width));
  for (int y = part.top; y < part.bottom; ++y) {
    const int row = source(y - place.top, place.height(), scale.full.height);
    int x = part.left - sheet.rect.left;
    for (const int column : columns) {
      const float matte = *cell.matte ? std::clamp((*cell.matte)(column, row), 0.0F, 1.0F) : 0;
      const float say = cell.confidence != nullptr ? (*cell.confidence)(column, row) : 1;
      for (int c = 0; c < 3; ++c) {
        sheet.colour[c](x, y - sheet.rect.top) =
            (c == 0 ? 255 * matte * say : 0) + kNoOpinion[c] * (1 - say);
      }
      ++x;
    }
  }
}

void drawLabel(std::string_view label, const Rect& place, int dot, Sheet& sheet) {
  const auto fillDots = [&](const Rect& dots, const Ink& ink) {
    sheet.fill(dots.times(dot).moved(place.left, place.top).within(place), ink);
  };
  const int advance = kGlyph.width + 1;
  const int length = static_cast<int>(label.size());
  fillDots({0, 0, length * advance + 2 * kPadding, kGlyph.height + 2 * kPadding}, {});
  for (int i = 0; i < length; ++i) {
    const auto& rows = kGlyphs.at(kLetters.find(label[i]));
    for (int y = 0; y < kGlyph.height; ++y) {
      for (int x = 0; x < kGlyph.width; ++x) {
        if ((rows[y] >> (kGlyph.width - 1 - x)) % 2 != 0)
          fillDots(Rect::of({1, 1}, {kPadding + i * advance + x, kPadding + y}), kLettering);
      }
    }
  }
}

}  // namespace

Pane paneOf(Role role, const std::optional<Proposal>& proposal) {
  if (!proposal) return {role};
  const auto copied = [](const Plane& plane) { return plane ? plane.copy() : Plane(); };
  return {role, true, copied(proposal->matte), copied(proposal->confidence)};
}

void showUnmixed(const Problem& problem, std::span<Pane> panes) {
  const auto learned = std::ranges::find(panes, Role::learned, &Pane::role);
  if (learned == panes.end() || !problem.couplings.hold) return;
  for (std::size_t i = 0; i < panes.size(); ++i) {
    Pane& pane = panes[i];
    if (pane.role == Role::background && !pane.proposed) {
      // It has left it to the network to find the subject.
      pane = {pane.role, true, learned->matte ? learned->matte.copy() : Plane()};
    }
    const bool unmixed = pane.role == Role::learned || pane.role == Role::background;
    if (!unmixed || !pane.matte) continue;
    for (const Rect& run : problem.active.runs()) {
      for (int y = run.top; y < run.bottom; ++y)
        std::copy_n(problem.proposals[i].value().matte.row(y) + run.left, run.width(),
                    pane.matte.row(y) + run.left);
    }
  }
}

void drawPanes(const FullFrame& frame, std::span<const Pane> proposals, const Plane& consensus) {
  const std::vector<Cell> cells = cellsOf(proposals, consensus);
  const auto across = static_cast<int>(std::ceil(std::sqrt(static_cast<double>(cells.size()))));
  const Size full = frame.scale.full;
  const Size size{full.width / across, full.height / across};
  const int dot = std::max(full.height / kHeightPerDot, 1);
  forEachPiece(frame.output.rect(), [&](const Rect& piece) {
    Sheet sheet{piece, makePlanes<3>(frame.pool, piece.size())};
    sheet.fill(piece, kNoOpinion);
    for (int i = 0; i < std::ssize(cells); ++i) {
      const Rect place = Rect::of(size, {i % across * size.width, i / across * size.height});
      if (place.within(piece).empty()) continue;
      if (cells[i].matte != nullptr) drawMatte(cells[i], place, frame.scale, sheet);
      drawLabel(cells[i].label, place, dot, sheet);
      if (place.left > 0)
        sheet.fill({place.left, place.top, place.left + 1, place.bottom}, kBorder);
      if (place.top > 0) sheet.fill({place.left, place.top, place.right, place.top + 1}, kBorder);
    }
    writePixels(frame.output, piece.within(frame.output.rect()), sheet.colour,
                sheet.colour[0].filled(1));
  });
}

}  // namespace platematte
