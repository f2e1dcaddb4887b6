// A program's own agent, behind the solver's interface.
#include <cmath>

#include "agents/solver_agent.h"

namespace platematte {
namespace {

FloatPlane<const float> viewOf(const Plane& plane) {
  return {plane.data(), plane.stride(), plane.width(), plane.height()};
}

FloatPlane<float> writable(Plane& plane) {
  return {plane.data(), plane.stride(), plane.width(), plane.height()};
}

std::array<FloatPlane<const float>, 3> viewOf(const Colour& colour) {
  return {viewOf(colour[0]), viewOf(colour[1]), viewOf(colour[2])};
}

/// Copies a region of what the agent wrote, kept within bounds.
void accept(const Plane& written, const Region& region, float low, float high, Plane& to) {
  for (const Rect& run : region.runs()) {
    for (int y = run.top; y < run.bottom; ++y) {
      for (int x = run.left; x < run.right; ++x) {
        if (std::isnan(written(x, y))) throw Error("an agent's answer is not a number");
        to(x, y) = std::clamp(written(x, y), low, high);
      }
    }
  }
}

class OwnAgent : public SolverAgent {
 public:
  explicit OwnAgent(std::shared_ptr<Agent> own) : own_(std::move(own)) {}

  [[nodiscard]] Steps steps() const override { return {.proposes = true, .inOrder = true}; }

  [[nodiscard]] std::optional<Proposal> propose(const AgentInput& input) const override {
    const Colour& frame = *input.now.frame;
    Proposal proposal{frame[0].filled(0), frame[0].filled(0), {}, true};
    if (!own_->propose({viewOf(frame), viewOf(input.now.plate->mean), input.factor, input.tag,
                        writable(proposal.matte), writable(proposal.confidence)}))
      return std::nullopt;
    for (Plane* plane : {&proposal.matte, &proposal.confidence})
      accept(*plane, Region::whole(plane->size()), 0, 1, *plane);
    proposal.support = Region::around(proposal.matte, 0, 2);
    return proposal;
  }

  void apply(std::span<const AgentStep> window, const Plane& /*boundary*/) const override {
    const Plane none;
    std::vector<Plane> answers;
    std::vector<AgentFrame> frames;
    for (const AgentStep& step : window) {
      frames.push_back({viewOf(step.problem.frame()), viewOf(step.problem.plate().mean),
                        viewOf(step.input), writable(answers.emplace_back(step.input.copy())),
                        step.problem.tag, viewOf(step.proposal ? step.proposal->matte : none),
                        viewOf(step.proposal ? step.proposal->confidence : none)});
    }
    own_->apply(frames);
    for (std::size_t i = 0; i < window.size(); ++i)
      accept(answers[i], window[i].problem.active, -kWildestMatte, kWildestMatte, window[i].output);
  }

 private:
  std::shared_ptr<Agent> own_;
};

}  // namespace

std::unique_ptr<SolverAgent> makeOwnAgent(std::shared_ptr<Agent> own) {
  return std::make_unique<OwnAgent>(std::move(own));
}

}  // namespace platematte
