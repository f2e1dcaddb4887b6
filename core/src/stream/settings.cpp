#include "stream/settings.h"

#include <sstream>
#include <string_view>

#include "options/table.h"

namespace platematte {
namespace {

struct Constant {
  std::string_view name;
  float Tuning::*field;
  double low;
  double high;
};

constexpr std::array kConstants{
    Constant{"lambda1", &Tuning::lambda1, 1e-4, 1e4},
    Constant{"eta", &Tuning::eta, 0, 100},
    Constant{"epsilon", &Tuning::epsilon, 0.1, 1e5},
    Constant{"kappa", &Tuning::kappa, 0, 1000},
    Constant{"theta", &Tuning::theta, 0, 1},
    Constant{"least-confidence", &Tuning::leastConfidence, 0, 1},
    Constant{"matting-steps", &Tuning::mattingSteps, 1, 10'000},
    Constant{"matting-tolerance", &Tuning::mattingTolerance, 1e-7, 1},
    Constant{"lambda2", &Tuning::lambda2, 0.01, 1e3},
    Constant{"gamma", &Tuning::gamma, 0, 1},
    Constant{"lambda3", &Tuning::lambda3, 0.01, 1e3},
    Constant{"beta-x", &Tuning::betaX, 0, 100},
    Constant{"beta-y", &Tuning::betaY, 0, 100},
    Constant{"beta-t", &Tuning::betaT, 0, 100},
    Constant{"smoothing-steps", &Tuning::smoothingSteps, 1, 10'000},
    Constant{"bm3d-sigma", &Tuning::bm3dSigma, 0.001, 10},
    Constant{"lambda4", &Tuning::lambda4, 0.01, 1e3},
    Constant{"rho", &Tuning::rho, 0.01, 1},
    Constant{"iterations", &Tuning::iterations, 1, 10'000},
    Constant{"tolerance", &Tuning::tolerance, 0, 1},
    Constant{"warm-start", &Tuning::warmStart, 0, 1},
    Constant{"sigma-delta", &Tuning::sigmaDelta, 0.1, 1e3},
    Constant{"hs", &Tuning::hs, 0.1, Plane::kMarginColumns},
    Constant{"hr", &Tuning::hr, 0.1, 1e3},
    Constant{"tau-a", &Tuning::tauA, 0, 3},
    Constant{"tau-theta", &Tuning::tauTheta, 0, 5},
    Constant{"flood-tolerance", &Tuning::floodTolerance, 0, 500},
};

void checkRange(std::string_view name, double value, double low, double high) {
  if (value >= low && value <= high) return;
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message << name << " is " << value << ", but must be from " << low << " to " << high;
  throw Error(message.str());
}

void checkRanges(const AllOptions& options) {
  for (const OptionRow& row : optionTable()) {
    if (row.get != nullptr) checkRange(fieldNameOf(row), row.get(options), row.low, row.high);
  }
  checkRange("over", static_cast<int>(options.over), 0, static_cast<int>(Over::blur));
}

const Constant& constantNamed(const std::string& name) {
  std::string known;
  for (const Constant& constant : kConstants) {
    if (constant.name == name) return constant;
    known.append(known.empty() ? "" : ", ").append(constant.name);
  }
  throw Error("tuning has no constant '" + name + "'; there are " + known);
}

}  // namespace

void Options::validate() const {
  checkRanges(*this);
  if (!agents.matting && !agents.background && !agents.smoothing && agents.learned != true &&
      agents.own.empty()) {
    throw Error("agents is empty, but at least one must take part");
  }
  checkRange("the number of own agents", static_cast<double>(agents.own.size()), 0, kMaxOwnAgents);
  for (const WeightedAgent& own : agents.own) {
    if (!own.agent) throw Error("an own agent is null");
    if (std::count_if(agents.own.begin(), agents.own.end(),
                      [&](const WeightedAgent& other) { return other.agent == own.agent; }) > 1)
      throw Error("an own agent is listed twice; give it more weight instead");
    checkRange("an own agent's weight", own.weight, 1e-3, 1e3);
  }
  for (const auto& [name, value] : tuning) {
    const Constant& constant = constantNamed(name);
    checkRange("tuning's " + name, value, constant.low, constant.high);
  }
}

int Options::delay() const { return Settings(*this).parts.window - 1; }

Settings::Settings(AllOptions given) : options(std::move(given)) {
  options.validate();
  parts = partsOf(options);
  options.upkeep = options.upkeep && parts.repairsPlate;
  if (options.window > 0) parts.window = options.window;
  for (const auto& [name, value] : options.tuning)
    parts.tuning.*constantNamed(name).field = static_cast<float>(value);
}

Scale Settings::scaleFor(Size frame) const {
  if (!parts.mayShrink && frame.area() > parts.workingPixels) {
    throw Error(std::to_string(frame.width) + "x" + std::to_string(frame.height) +
                " is past the paper preset's limit of " + std::to_string(parts.workingPixels) +
                " pixels");
  }
  if (!parts.mayShrink) return {frame, 1};
  // Products of twos and threes, which shrink() needs.
  for (const int factor : {1, 2, 3, 4, 6, 8, 12, 16, 24}) {
    // In video this large, fewer than three pixels a side leave too much of a codec's errors.
    const int most = factor < 3 ? std::min(parts.workingPixels, 140'000) : parts.workingPixels;
    if (Scale{frame, factor}.picture().area() <= most) return {frame, factor};
  }
  return {frame, 48};
}

}  // namespace platematte
