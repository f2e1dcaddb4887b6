#pragma once

#include "agents/solver_agent.h"

namespace platematte {

/// Flat tiles follow an outline more closely than square ones.
inline constexpr Size kSolverTile = Motion::kBlock;

enum class TileKind : std::uint8_t { clear, solid, active };

/// For planes of this size.
Grid<TileKind> kindsOf(const Region& active, const Region& solid, Size size);
void setTiles(const Grid<TileKind>& kinds, Problem& problem);

/// Sets the problem's tiles from its proposals. A tile is solved where any proposal is in doubt or
/// two disagree, so no agent can hide a subject from the others. `ignored` is 1 where nothing may
/// be subject, or absent.
void chooseTiles(Problem& problem, const Plane& ignored);

/// Where `alpha` meets a clear or solid tile with a step, the vote was wrong, and the tile's edge
/// would show. Makes active, and returns, the tiles in `box` beside `runs` for which that is so.
std::vector<Rect> spreadTiles(std::span<const Rect> runs, const Plane& alpha, const Rect& box,
                              Grid<TileKind>& kinds);

/// Leaves out of the iteration the tiles in which the estimate has come out wholly clear or solid.
void dropSettledTiles(Problem& problem);

/// Makes the matte exactly solid or clear where it agrees with a binding proposal that is sure.
void obeyPins(const Problem& problem, Plane& matte);

/// The generous mask for the plate and the tracker, which takes in thin hair and veils wholly.
Plane presenceOf(const Problem& problem, const Plane& matte);

}  // namespace platematte
