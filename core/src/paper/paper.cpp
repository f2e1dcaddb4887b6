#include "paper/paper.h"

#include "evidence/changes.h"
#include "image/layout.h"

namespace platematte {
namespace {

Colour rgbOf(const Colour& colour) {
  Colour rgb = planesLike<3>(colour[0]);
  for (int c = 0; c < 3; ++c) {
    for (int y = 0; y < rgb[c].height(); ++y) {
      for (int x = 0; x < rgb[c].width(); ++x)
        rgb[c](x, y) =
            colour[0](x, y) + kToRgb[c][1] * colour[1](x, y) + kToRgb[c][2] * colour[2](x, y);
    }
    rgb[c].extendMargins(Plane::kMarginColumns);
  }
  return rgb;
}

}  // namespace

std::optional<Proposal> weighAsPublished(const AgentInput& input) {
  Tuning tuning = input.tuning;
  tuning.sigmaDelta *= std::sqrt(toleranceOf(input.sensitivity));
  const Colour seen = rgbOf(*input.now.frame);
  const Colour known = rgbOf(input.now.plate->mean);
  Plane estimate = colourTerm(seen, known, tuning);
  const Plane edges = edgeTerm(seen, known, tuning);
  for (int y = 0; y < edges.height(); ++y) {
    for (int x = 0; x < edges.width(); ++x) estimate(x, y) *= edges(x, y);
  }
  return Proposal{.matte = std::move(estimate), .support = Region::whole(edges.size())};
}

}  // namespace platematte
