// training/weights.py gives the order of the numbers that are read here.
#include "agents/learned/network.h"

#include <bit>

namespace platematte {
namespace {

// NOLINTNEXTLINE(modernize-avoid-c-arrays): its length comes from the file.
constexpr std::uint32_t kWords[] = {
#include "weights.inc"
};

constexpr std::array kFitted{
    &Tuning::lambda1, &Tuning::eta,   &Tuning::epsilon,        &Tuning::leastConfidence,
    &Tuning::lambda2, &Tuning::gamma, &Tuning::lambda3,        &Tuning::betaT,
    &Tuning::lambda4, &Tuning::rho,   &Tuning::changeFollowed, &Tuning::stiffness};
/// As in training/consensus.py.
constexpr float kSmoothingStepsInTraining = 2;

std::span<const std::uint32_t> take(std::span<const std::uint32_t>& words, std::size_t count) {
  const auto first = words.first(count);
  words = words.subspan(count);
  return first;
}

template <bool turned>
const std::array<Network, 2>& networks() {
  static const std::array<Network, 2> both = [] {
    auto words = std::span<const std::uint32_t>(kWords).subspan(kFitted.size());
    return std::array{Network(words, turned), Network(words, turned)};
  }();
  return both;
}

}  // namespace

Network::Network(std::span<const std::uint32_t>& words, bool turned) {
  const auto number = [&] { return static_cast<int>(take(words, 1)[0]); };
  for (int left = number(); left > 0; --left) {
    const Convolution::Shape shape{number(), number(), number(), left > 1};
    const bool joins = number() != 0;
    layers_.push_back({{shape, take(words, shape.words()), turned}, joins});
  }
}

Tensor Network::trunk(const Tensor& input) const {
  Tensor values = layers_.front().convolution(input);
  std::vector<Tensor> skips;
  for (std::size_t i = 1;; ++i) {
    const auto& [convolution, joins] = layers_[i];
    if (joins) {
      addEnlarged(values, skips.back());
      values = std::move(skips.back());
      skips.pop_back();
    }
    if (convolution.shape.side == 3) values.clearBorder();
    if (i + 2 == layers_.size()) return values;
    Tensor next = convolution(values);
    if (convolution.shape.side == 2) skips.push_back(std::move(values));
    values = std::move(next);
  }
}

Tensor Network::head(const Tensor& trunk, const Rect& part) const {
  // The last layer looks at one pixel, so the one before it need answer no more than it does.
  return layers_.back().convolution(layers_[layers_.size() - 2].convolution(trunk, part));
}

const Network& segmentationNetwork(bool turned) {
  return (turned ? networks<true>() : networks<false>())[0];
}
const Network& mattingNetwork(bool turned) {
  return (turned ? networks<true>() : networks<false>())[1];
}

void applyFittedConstants(Tuning& tuning) {
  for (std::size_t i = 0; i < kFitted.size(); ++i)
    tuning.*kFitted[i] = std::bit_cast<float>(kWords[i]);
  tuning.smoothingSteps = kSmoothingStepsInTraining;
}

}  // namespace platematte
