// run-network WIDTH HEIGHT: reads two frames of a drawn scene as planes of floats. For each it
// writes the log odds and the proposals, and then the two mattes of the consensus.
#include <iostream>
#include <string>

#include "agents/learned/segmentation.h"
#include "agents/unmix.h"
#include "consensus/consensus.h"
#include "stream/settings.h"

namespace platematte {
namespace {

void read(float* to, int count) {
  std::cin.read(reinterpret_cast<char*>(to), count * std::streamsize{sizeof(float)});
}

template <std::size_t count>
Planes<count> readPlanes(PlanePool& pool, Size size) {
  Planes<count> planes = makePlanes<count>(pool, size);
  for (Plane& plane : planes) {
    for (int y = 0; y < size.height; ++y) read(plane.row(y), size.width);
    plane.extendMargins();
  }
  return planes;
}

void write(const Plane& plane) {
  for (int y = 0; y < plane.height(); ++y) {
    std::cout.write(reinterpret_cast<const char*>(plane.row(y)),
                    plane.width() * std::streamsize{sizeof(float)});
  }
}

Proposal voteOn(const Problem& problem, const Plane& prior) {
  Proposal proposal{.matte = prior.blank(), .odds = planesLike<2>(prior)};
  segment(problem.now, problem.previous, prior, prior.rect(), proposal.odds);
  for (int y = 0; y < prior.height(); ++y) {
    for (int x = 0; x < prior.width(); ++x) {
      for (Plane& odds : proposal.odds) odds(x, y) = std::clamp(odds(x, y), -kMostOdds, kMostOdds);
      proposal.matte(x, y) = 0.5F + proposal.odds[0](x, y) / kOddsPerVote;
    }
  }
  for (const Plane& odds : proposal.odds) write(odds);
  // Otherwise the library would fill the subject's inside, which is no part of the training.
  for (int y = 0; y < prior.height(); ++y) {
    for (int x = 0; x < prior.width(); ++x)
      proposal.odds[1](x, y) = std::min(proposal.odds[1](x, y), kOpaqueOdds);
  }
  return proposal;
}

void run(Size size) {
  PlanePool pool;
  const std::array frames{std::make_shared<Colour>(readPlanes<3>(pool, size)),
                          std::make_shared<Colour>(readPlanes<3>(pool, size))};
  const auto plate = std::make_shared<PlateView>();
  plate->mean = readPlanes<3>(pool, size);
  plate->variance = readPlanes<2>(pool, size);
  plate->covered = Rect::of(size);
  auto [unknown, prior, followed] = readPlanes<3>(pool, size);
  plate->spared = std::move(unknown);
  std::array<float, 4> numbers{};
  read(numbers.data(), numbers.size());
  plate->noise = {numbers[0], numbers[1]};
  const Size blocks{size.width / Motion::kBlock.width, size.height / Motion::kBlock.height};
  const std::array motions{
      std::make_shared<Motion>(Motion{Grid<Motion::Vector>(blocks), prior.filled(0)}),
      std::make_shared<Motion>(
          Motion{Grid<Motion::Vector>(blocks, {numbers[2], numbers[3]}), std::move(followed)})};

  const Settings settings(Options{.tuning = {{"tolerance", 0}}});
  const std::vector<Participant> agents = chooseAgents(settings.options);
  Consensus consensus(agents, settings.parts.window);
  std::shared_ptr<const FrameState> first;
  for (int i = 0; i < 2; ++i) {
    const auto problem = std::make_shared<Problem>(Problem{.now = {frames[i], plate},
                                                           .previous = {frames[1 - i], plate},
                                                           .tuning = settings.parts.tuning,
                                                           .active = Region::whole(size)});
    problem->proposals.resize(agents.size());
    *slotOf(*problem, agents, Role::learned) = voteOn(*problem, prior);
    unmixTiles(*problem, agents, {});
    for (const Role role : {Role::learned, Role::background}) {
      const Proposal& proposal = slotOf(*problem, agents, role)->value();
      write(proposal.matte);
      write(proposal.confidence);
    }
    for (const Plane& slope : problem->couplings.slopes) write(slope);
    std::vector<std::unique_ptr<AgentCache>> caches(agents.size());
    for (std::size_t k = 0; k < agents.size(); ++k) caches[k] = agents[k].agent->prepare(*problem);
    first = consensus.push(problem, motions[i], std::move(caches));
  }
  write(first->matte);
  write(consensus.drainOne()->matte);
}

}  // namespace
}  // namespace platematte

int main(int count, char** words) try {
  if (count != 3) return 2;
  platematte::run({std::stoi(words[1]), std::stoi(words[2])});
  return std::cin ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
