#include "agents/laplacian.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "agents/laplacian.cpp"
#include <hwy/foreach_target.h>

#include "simd/vec-inl.h"

HWY_BEFORE_NAMESPACE();
namespace platematte::HWY_NAMESPACE {
namespace {

using Windows = Laplacian::Windows;
using Three = std::array<Vec, 3>;

// With n = 9:  c = n (1 + η),  μ = (Σ I + η Σ P) / c,  T = Σ I Iᵀ + η Σ P Pᵀ − c μ μᵀ + ε Id,
// and each window adds δij − 1/c − (Ii − μ)ᵀ T⁻¹ (Ij − μ) to Lij. This is the paper's appendix;
// the formula in its theorem is inconsistent.
void setUpWindows(Windows& windows, const Colour& plate, const Plane& eta, float epsilon) {
  const Colour& frame = windows.frame;
  const Plane& model = frame[0];
  Plane present = windows.region.fencedLike(model);
  windows.region.forEach([&](const Rect& run) {
    present.fill(run, 0);
    present.fill(run.within(model.rect().grown(-1)), 1);
  });
  windows.region.forEach([&](const Rect& run) {
    // Rounding in the squares reaches a few hundredths, so ε is never less than a tenth.
    const Vec3 origin{128.0F, 0.0F, 0.0F};
    // Three moments at a time, which is what the registers hold. They wait in the planes that the
    // results will replace.
    const auto sumUp = [&](Plane* to, const auto& momentsOf) {
      const auto terms = [&](const Colour& layer) {
        return [&](Offset at) { return momentsOf(load(layer, at) - origin); };
      };
      forWindowSums(run, model, terms(plate), [&](Offset at, const Three& sums) {
        for (int i = 0; i < 3; ++i) store(to[i], at, sums[i] * load(eta, at));
      });
      forWindowSums(run, model, terms(frame), [&](Offset at, const Three& sums) {
        for (int i = 0; i < 3; ++i) store(to[i], at, sums[i] + load(to[i], at));
      });
    };
    sumUp(&windows.mean[0], [](const Vec3& c) { return Three{c.y, c.b, c.r}; });
    sumUp(&windows.inverse[0], [](const Vec3& c) {
      return Three{c.y * c.y, c.y * c.b, c.y * c.r};
    });
    sumUp(&windows.inverse[3], [](const Vec3& c) {
      return Three{c.b * c.b, c.b * c.r, c.r * c.r};
    });
    forEachVec(run, model, [&](Offset at) {
      const Vec c = (load(eta, at) + 1.0F) * 9.0F;
      const Vec share = 1.0F / c;
      const Vec3 mean = load(windows.mean, at) * share;
      const Sym3 scatter =
          withDiagonal(load(windows.inverse, at) + outer(mean) * -c, epsilon, epsilon);
      store(windows.mean, at, mean + origin);
      store(windows.inverse, at, invert(scatter, epsilon).matrix * load(present, at));
      store(windows.share, at, share * load(present, at));
      store(windows.count, at, windowSum(present, at));
    });
  });
}

/// Each window's colour line: alpha ≈ slope · colour + offset.
struct Lines {
  Lines(const Region& region, const Plane& model)
      : slope{region.fencedLike(model), region.fencedLike(model), region.fencedLike(model)},
        offset(region.fencedLike(model)) {}

  Colour slope;
  Plane offset;
};

void fitLines(const Windows& windows, const Plane& alpha, const Rect& run, Lines& lines) {
  const auto terms = [&](Offset at) {
    const Vec value = load(alpha, at);
    const Vec3 weighted = load(windows.frame, at) * value;
    return std::array<Vec, 4>{weighted.y, weighted.b, weighted.r, value};
  };
  forWindowSums(run, alpha, terms, [&](Offset at, const std::array<Vec, 4>& sums) {
    const Vec3 mean = load(windows.mean, at);
    const Vec3 slope =
        load(windows.inverse, at) * (Vec3{sums[0], sums[1], sums[2]} - mean * sums[3]);
    store(lines.slope, at, slope);
    store(lines.offset, at, sums[3] * load(windows.share, at) - dot(slope, mean));
  });
}

/// The sum over the region of term(offset, Lα). Lα is how far a pixel is from the lines of all
/// the windows that it is in.
template <class Term>
double sumWithProduct(const Windows& windows, const Plane& alpha, Lines& lines, const Term& term) {
  windows.region.forEach([&](const Rect& run) { fitLines(windows, alpha, run, lines); });
  const auto terms = [&](Offset at) {
    const Vec3 slope = load(lines.slope, at);
    return std::array<Vec, 4>{slope.y, slope.b, slope.r, load(lines.offset, at)};
  };
  return windows.region.sum([&](const Rect& run) HWY_FLATTEN {
    Vec total = 0.0F;
    forWindowSums(run, alpha, terms, [&](Offset at, const std::array<Vec, 4>& sums) {
      const Vec onLines = dot(Vec3{sums[0], sums[1], sums[2]}, load(windows.frame, at)) + sums[3];
      total += term(at, load(windows.count, at) * load(alpha, at) - onLines);
    });
    return sumOfLanes(total);
  });
}

/// Fits the lines to alpha, and then alpha to the lines and the target. That can only lower the
/// energy, so it needs no line search, and takes half the work of a first conjugate gradient.
void relax(const Windows& windows, const Plane& weight, const Plane& target, Plane& alpha) {
  Lines lines(windows.region, alpha);
  sumWithProduct(windows, alpha, lines, [&](Offset at, Vec product) {
    const Vec now = load(alpha, at);
    const Vec rest = load(weight, at) * (load(target, at) - now) - product;
    store(alpha, at, now + rest * roughInverse(load(windows.count, at) + load(weight, at) + 1e-6F));
    return Vec(0.0F);
  });
}

void conjugateGradients(const Windows& windows, const Plane& weight, const Plane& target, int steps,
                        float tolerance, Plane& alpha) {
  const Region& region = windows.region;
  const auto sum = [&](const auto& term) {
    return region.sum([&](const Rect& run) { return sumOver(run, alpha, term); });
  };
  Lines lines(region, alpha);
  Plane direction = region.fencedLike(alpha);
  Plane residual = alpha.blank();
  Plane pushed = alpha.blank();
  Plane scale = alpha.blank();

  double energy = sumWithProduct(windows, alpha, lines, [&](Offset at, Vec product) {
    const Vec rest = load(weight, at) * (load(target, at) - load(alpha, at)) - product;
    // Roughly L's diagonal, taking each of a pixel's windows to be like its own.
    const Vec3 centre = load(windows.frame, at) - load(windows.mean, at);
    const Vec own =
        1.0F - load(windows.share, at) - dot(centre, load(windows.inverse, at) * centre);
    const Vec jacobi = 1.0F / (load(windows.count, at) * max(own, 0.3F) + load(weight, at) + 1e-6F);
    store(residual, at, rest);
    store(scale, at, jacobi);
    store(direction, at, rest * jacobi);
    return rest * rest * jacobi;
  });
  const double enough = double{tolerance} * tolerance * region.pixels();

  for (int step = 0; step < steps && energy > enough; ++step) {
    const double curvature = sumWithProduct(windows, direction, lines, [&](Offset at, Vec product) {
      const Vec along = load(direction, at);
      const Vec push = product + load(weight, at) * along;
      store(pushed, at, push);
      return along * push;
    });
    if (!(curvature > 1e-6 * energy)) return;
    const auto length = static_cast<float>(energy / curvature);
    const double left = sum([&](Offset at) {
      const Vec rest = load(residual, at) - load(pushed, at) * length;
      store(alpha, at, load(alpha, at) + load(direction, at) * length);
      store(residual, at, rest);
      return rest * rest * load(scale, at);
    });
    if (step + 1 == steps) return;
    const auto kept = static_cast<float>(left / energy);
    energy = left;
    region.forEach([&](const Rect& run) {
      forEachVec(run, alpha, [&](Offset at) {
        store(direction, at, load(residual, at) * load(scale, at) + load(direction, at) * kept);
      });
    });
  }
}

}  // namespace
}  // namespace platematte::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace platematte {

HWY_EXPORT(setUpWindows);
Laplacian::Laplacian(const Colour& frame, const Colour& plate, const Plane& eta, float epsilon,
                     const Region& region)
    : windows_{frame, region, planesLike<3>(eta), planesLike<6>(eta), eta.blank(), eta.blank()} {
  HWY_DYNAMIC_DISPATCH(setUpWindows)(windows_, plate, eta, epsilon);
}

HWY_EXPORT(relax);
HWY_EXPORT(conjugateGradients);
void Laplacian::solve(const Plane& weight, const Plane& target, int steps, float tolerance,
                      Plane& alpha) const {
  if (steps == 1) return HWY_DYNAMIC_DISPATCH(relax)(windows_, weight, target, alpha);
  HWY_DYNAMIC_DISPATCH(conjugateGradients)(windows_, weight, target, steps, tolerance, alpha);
}

}  // namespace platematte
#endif
