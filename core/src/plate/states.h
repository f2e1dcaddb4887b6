#pragma once

#include <array>
#include <limits>

#include "platematte/summary.h"

namespace platematte {

/// What one frame says of the plate.
enum class Match {
  confirmed,  ///< It shows the plate's scene.
  doubtful,   ///< It may, but too little of it is in view, or has been watched for long enough.
  refuted,    ///< It shows another.
  dark,       ///< It is evenly black or white, as in a fade or behind a lens cap.
};

enum class KeeperState {
  untried,      ///< A plate has been given, and no frame has said anything of it.
  probing,      ///< It has never been confirmed, but may be right.
  refused,      ///< It has never been confirmed, and looks wrong.
  tracking,     ///< The plate fits, and is kept up.
  interrupted,  ///< It has just stopped fitting, perhaps for a flash.
  doubting,     ///< It fitted, and something may be hiding it.
  lost,         ///< It no longer fits.
  learning,     ///< A new plate is being taken from the stream.
};

struct StateRow {
  PlateState reported;
  bool usable;                                             ///< Whether frames get a matte.
  std::array<KeeperState, 4> next;                         ///< For each Match.
  double limit = std::numeric_limits<double>::infinity();  ///< Seconds of stream time.
  KeeperState afterLimit = KeeperState::learning;
};

/// The table of transitions. docs/plates.md draws it.
const StateRow& rowOf(KeeperState state);

/// Follows the table, one step for each frame.
class StateMachine {
 public:
  struct Step {
    bool relearn = false;   ///< The plate must be replaced by this frame.
    bool rejected = false;  ///< The given plate has been given up without ever fitting.
  };

  explicit StateMachine(KeeperState state = KeeperState::learning) : state_(state) {}

  /// Without `mayLearn`, what would lead to `learning` leads to `lost`.
  Step advance(Match match, double seconds, bool mayLearn);

  [[nodiscard]] KeeperState state() const { return state_; }
  [[nodiscard]] const StateRow& row() const { return rowOf(state_); }

 private:
  KeeperState state_;
  double seconds_ = 0;  // since the state was entered
};

}  // namespace platematte
