#include "plate/states.h"

namespace platematte {
namespace {

using enum KeeperState;
constexpr PlateState kFits = PlateState::fits;
constexpr PlateState kMismatch = PlateState::mismatch;
constexpr PlateState kRelearning = PlateState::relearning;

// All in seconds.
constexpr double kFlash = 0.25;  // shorter trouble is not worth a message
constexpr double kDoubt = 5;     // something that passes the lens is gone by then
constexpr double kLearning = 1;  // most ghosts of the first frame have healed by then

// Every cycle passes through `tracking` or `learning`, or needs dark frames, so no series of
// frames can keep a wrong plate in use by restarting the clock.
// clang-format off
constexpr std::array<StateRow, 8> kTable{{
    //                               confirmed doubtful  refuted      dark
    /* untried     */ {kMismatch,   false, {tracking, probing,  refused,     untried}},
    /* probing     */ {kFits,       true,  {tracking, probing,  refused,     untried},     kDoubt},
    /* refused     */ {kMismatch,   false, {tracking, refused,  refused,     untried},     2 * kFlash},
    /* tracking    */ {kFits,       true,  {tracking, doubting, interrupted, interrupted}},
    /* interrupted */ {kFits,       false, {tracking, doubting, interrupted, interrupted}, kFlash, lost},
    /* doubting    */ {kFits,       true,  {tracking, doubting, lost,        lost},        kDoubt},
    /* lost        */ {kMismatch,   false, {tracking, lost,     lost,        lost},        kFlash},
    /* learning    */ {kRelearning, true,  {learning, learning, lost,        lost},        kLearning, tracking},
}};
// clang-format on

}  // namespace

const StateRow& rowOf(KeeperState state) { return kTable.at(static_cast<std::size_t>(state)); }

StateMachine::Step StateMachine::advance(Match match, double seconds, bool mayLearn) {
  Step step;
  KeeperState next = row().next.at(static_cast<std::size_t>(match));
  seconds_ += seconds;
  if (next == state_ && seconds_ > row().limit) {
    next = row().afterLimit;
    step.rejected = state_ == probing || state_ == refused;
    step.relearn = next == learning && mayLearn;
    if (next == learning && !mayLearn) next = lost;
  }
  if (next != state_) *this = StateMachine(next);
  return step;
}

}  // namespace platematte
