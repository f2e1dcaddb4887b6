// A program's own agent, behind the solver's interface.
#include <cmath>

#include "agents/solver_agent.h"

namespace platematte {
namespace {

FloatPlane<const float> viewOf(const Plane& plane) {
  return {plane.data(), plane.stride(), plane.width(), plane.height()};
}

std::array<FloatPlane<const float>, 3> viewOf(const Colour& colour) {
  return {viewOf(colour[0]), viewOf(colour[1]), viewOf(colour[2])};
}

void accept(const Plane& answer, const Turn& turn) {
  for (const Rect& run : turn.scene.active.runs()) {
    for (int y = run.top; y < run.bottom; ++y) {
      for (int x = run.left; x < run.right; ++x) {
        if (std::isnan(answer(x, y))) throw Error("an agent's answer is not a number");
        turn.output(x, y) = std::clamp(answer(x, y), -kWildestMatte, kWildestMatte);
      }
    }
  }
}

class GuestAgent : public SolverAgent {
 public:
  explicit GuestAgent(std::shared_ptr<Agent> guest) : guest_(std::move(guest)) {}

  void apply(std::span<const Turn> window, const Plane& /*boundary*/) const override {
    std::vector<Plane> answers;
    std::vector<AgentFrame> frames;
    for (const Turn& turn : window) {
      Plane& answer = answers.emplace_back(turn.input.copy());
      frames.push_back({viewOf(turn.scene.frame),
                        viewOf(turn.scene.plate),
                        viewOf(turn.input),
                        {answer.data(), answer.stride(), answer.width(), answer.height()}});
    }
    guest_->apply(frames);
    for (std::size_t i = 0; i < window.size(); ++i) accept(answers[i], window[i]);
  }

 private:
  std::shared_ptr<Agent> guest_;
};

}  // namespace

std::unique_ptr<SolverAgent> makeGuestAgent(std::shared_ptr<Agent> guest) {
  return std::make_unique<GuestAgent>(std::move(guest));
}

}  // namespace platematte
