#include "plate/light_fit.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/LU>

#include "plate/grid_blur.h"
#include "support/statistics.h"

namespace platematte {
namespace {

using Eigen::Array4f;
using Eigen::Vector3f;
using Basis = Eigen::Matrix<float, 5, 1>;
using Camera = Eigen::Matrix<float, 3, 5>;

/// Of a cell without texture, against 1 for one whose texture matches.
constexpr float kFlatTrust = 0.25F;
/// The correlation from which a cell's texture counts even within the matte.
constexpr float kSureMatch = 0.85F;
/// The relative errors that are still light: in brightness where texture matches, and in colour.
constexpr float kMatchedTolerance = 0.24F;
constexpr float kColourTolerance = 0.04F;

/// Added to luma before dividing by it, so that ratios stay sane in the dark.
constexpr float kDark = 12;
constexpr int kMostSamples = 400;

struct Sample {
  int index;  ///< Of the cell.
  Vector3f frame;
  Basis plate;      ///< Its colour, 1, and its luma squared over 255.
  float trust;      ///< That it shows the plate, before its brightness is looked at.
  float matched;    ///< That its texture is the plate's.
  float clear = 1;  ///< That the subject was not there.
  Vector3f ratio = Vector3f::Zero();  ///< The field that would explain it.
  float weight = 0;
};

Eigen::Matrix3f linearPart(const ColourMap& map) {
  return Eigen::Map<const Eigen::Matrix<float, 3, 4, Eigen::RowMajor>>(map[0].data()).leftCols<3>();
}

std::vector<Sample> collect(const Cells& cells, const Plane& subject) {
  std::vector<Sample> samples;
  samples.reserve(std::max(cells.covered.size().area(), 0));
  for (int y = cells.covered.top; y < cells.covered.bottom; ++y) {
    for (int x = cells.covered.left; x < cells.covered.right; ++x) {
      Sample sample{y * subject.width() + x,
                    {cells.frame[0](x, y), cells.frame[1](x, y), cells.frame[2](x, y)},
                    {},
                    0,
                    0};
      const float luma = cells.plate[0](x, y);
      sample.plate << luma, cells.plate[1](x, y), cells.plate[2](x, y), 1, luma * luma / 255;
      const float texture = std::max(cells.frameTexture(x, y), cells.plateTexture(x, y));
      const float flat = 3 / (3 + texture);
      const float clipped = rampOf(std::max(luma, sample.frame[0]), 235, 250);
      const float clear = sample.clear = 1 - subject(x, y);
      // Plain texture outweighs the matte. Otherwise a change of light that was once taken for the
      // subject would be left out of the fit, and so be taken for the subject again.
      sample.matched = rampOf(cells.correlation(x, y), std::lerp(kSureMatch, 0.6F, clear), 0.95F) *
                       (1 - flat * flat);
      sample.trust =
          (sample.matched + (kFlatTrust * flat + 0.02F) * clear + 1e-4F) * (1 - 0.98F * clipped);
      samples.push_back(sample);
    }
  }
  return samples;
}

/// An even choice of the samples. The camera has few unknowns and needs no more.
template <class Body>
void forSome(std::vector<Sample>& samples, const Body& body) {
  const std::size_t step = (samples.size() / kMostSamples) | 1;
  for (std::size_t i = 0; i < samples.size(); i += step) body(samples[i]);
}

float weightedMedian(std::vector<std::pair<float, float>>& values) {
  std::sort(values.begin(), values.end());
  float rest = 0;
  for (const auto& [value, weight] : values) rest += weight / 2;
  for (const auto& [value, weight] : values) {
    rest -= weight;
    if (rest <= 0) return value;
  }
  return 1;
}

/// A gain for each primary: what a camera usually does, and the start and prior of the full fit.
Camera whiteBalance(std::vector<Sample>& samples, float lastGain) {
  const Eigen::Matrix3f toRgb = linearPart(kToRgb);
  Vector3f gains;
  std::vector<std::pair<float, float>> ratios;
  for (int c = 0; c < 3; ++c) {
    ratios.clear();
    forSome(samples, [&](const Sample& sample) {
      const float plate = std::max(toRgb.row(c).dot(sample.plate.head<3>()), 0.0F) + 1;
      const float ratio = (std::max(toRgb.row(c).dot(sample.frame), 0.0F) + 1) / plate;
      // Flat cells could be anything, so those that agree with the last frame count for more.
      const float familiar = 0.2F + inlierWeight(squared(ratio / lastGain - 1), 0.09F);
      ratios.emplace_back(
          ratio, sample.trust * std::max(familiar, sample.matched) * plate / (plate + 2 * kDark));
    });
    gains[c] = std::clamp(weightedMedian(ratios), 0.02F, 50.0F);
  }
  Camera camera = Camera::Zero();
  camera.leftCols<3>() = linearPart(kFromRgb) * gains.asDiagonal() * toRgb;
  return camera;
}

void takeRatio(Sample& sample, const Camera& camera) {
  const Vector3f seen = camera * sample.plate;
  const float luma = std::clamp(seen[0], 0.0F, 255.0F) + kDark;
  const float gain = (std::max(sample.frame[0], 0.0F) + kDark) / luma;
  sample.ratio = {gain, (sample.frame[1] / gain - seen[1]) / luma,
                  (sample.frame[2] / gain - seen[2]) / luma};
}

const Vector3f kNeutral(1, 0, 0);

/// The squared relative errors in brightness and in colour.
std::pair<float, float> errorsOf(const Sample& sample, const Vector3f& field) {
  return {squared((sample.ratio[0] - field[0]) / std::max(sample.ratio[0], field[0])),
          (sample.ratio - field).tail<2>().squaredNorm()};
}

/// The weighted median of the squared errors against a field.
template <class Field>
float typicalError(std::vector<Sample>& samples, const Field& field) {
  // A histogram by halves of an octave is exact enough, and much quicker than sorting.
  std::array<float, 48> bins{};
  float rest = 0;
  forSome(samples, [&](const Sample& sample) {
    const auto [luma, chroma] = errorsOf(sample, field(sample));
    bins[std::clamp(static_cast<int>(2 * std::log2(luma + chroma + 1e-9F)) + 47, 0, 47)] +=
        sample.trust;
    rest += sample.trust / 2;
  });
  for (int bin = 0; bin < 48; ++bin) {
    if (bins[bin] >= rest && bins[bin] > 0)
      return std::exp2((static_cast<float>(bin - 48) + rest / bins[bin]) / 2);
    rest -= bins[bin];
  }
  return 0;
}

/// One round of robust least squares, pulled to `prior` in what the scene's colours leave open.
template <class Field>
Camera refitCamera(std::vector<Sample>& samples, const Camera& camera, const Camera& prior,
                   const Field& field) {
  forSome(samples, [&](Sample& sample) { takeRatio(sample, camera); });
  const float scale = 9 * typicalError(samples, field) + squared(0.02F);
  Eigen::Matrix<double, 5, 5> normal = Eigen::Matrix<double, 5, 5>::Zero();
  Eigen::Matrix<double, 5, 3> target = Eigen::Matrix<double, 5, 3>::Zero();
  forSome(samples, [&](const Sample& sample) {
    const Vector3f local = field(sample);
    const auto [luma, chroma] = errorsOf(sample, local);
    Vector3f even = sample.frame / local[0];
    even.tail<2>() -= even[0] * local.tail<2>();
    const Eigen::Matrix<double, 5, 1> basis = sample.plate.cast<double>();
    const Eigen::Matrix<double, 5, 1> weighted =
        basis * (sample.trust * inlierWeight(luma + chroma, scale));
    normal += weighted * basis.transpose();
    target += weighted * (even - prior * sample.plate).cast<double>().transpose();
  });
  // Each is a squared spread of the scene's colours, below which the prior wins.
  Eigen::Matrix<double, 5, 1> stiffness;
  stiffness << 4, 1, 1, 0.003, 4;
  normal.diagonal() += stiffness * (normal(3, 3) + 1);
  const Eigen::Matrix<double, 5, 3> change = normal.ldlt().solve(target);
  Camera result = prior + change.transpose().cast<float>();
  result.col(4).tail<2>().setZero();
  return result;
}

/// Adds to the field what its errors have in common over `reach` cells.
void refineField(Grid<Vector3f>& field, std::vector<Sample>& samples, float reach, float tolerance,
                 float colourShare) {
  const float typical =
      4 * typicalError(samples, [&](const Sample& sample) { return field[sample.index]; });
  Grid<Array4f> sums(field.size(), Array4f::Constant(1e-12F));
  for (Sample& sample : samples) {
    const auto [luma, chroma] = errorsOf(sample, field[sample.index]);
    // Matching texture vouches for a change of brightness, but a veil would pass for any colour.
    const float lumaScale = typical + squared(tolerance + kMatchedTolerance * sample.matched);
    sample.weight =
        inlierWeight(luma, lumaScale) * inlierWeight(chroma, typical + squared(kColourTolerance));
    const Vector3f error = sample.ratio - field[sample.index];
    sums[sample.index] += sample.trust * sample.weight * Array4f(error[0], error[1], error[2], 1);
  }
  blur(sums, reach);
  for (int i = 0; i < field.count(); ++i) {
    const Array4f change = sums[i] / (sums[i][3] + 0.01F);
    field[i] += Vector3f(change[0], colourShare * change[1], colourShare * change[2]);
    field[i][0] = std::clamp(field[i][0], 0.1F, 10.0F);
  }
}

Plane toPlane(const Grid<Vector3f>& field, int component, const Plane& model) {
  Plane plane = model.blank();
  for (int y = 0; y < field.height(); ++y) {
    for (int x = 0; x < field.width(); ++x) plane(x, y) = field(x, y)[component];
  }
  return plane;
}

void setCamera(Light& light, const Camera& camera, float gain) {
  // An infrared camera's matrix is singular. What it loses is taken to have the plain gain.
  const Eigen::Matrix3f matrix = camera.leftCols<3>();
  const Eigen::Matrix3f damping = 0.001F * gain * gain * Eigen::Matrix3f::Identity();
  const Eigen::Matrix3f inverse =
      (matrix.transpose() * matrix + damping).inverse() * (matrix.transpose() + damping / gain);
  using Rows = Eigen::Map<Eigen::Matrix<float, 3, 4, Eigen::RowMajor>>;
  Rows(light.camera[0].data()) = camera.leftCols<4>();
  Rows(light.inverseCamera[0].data()) << inverse, -inverse * camera.col(3);
  light.bend = camera(0, 4);
  light.gain = gain;
}

/// The share of the cells outside the subject that have the plate's colour, by their present ratio.
float alikeShare(const std::vector<Sample>& samples) {
  float all = 1e-3F;
  float alike = 0;
  for (const Sample& sample : samples) {
    const auto [luma, chroma] = errorsOf(sample, kNeutral);
    const float weight = sample.clear + 0.2F;
    all += weight;
    if (luma < squared(kMatchedTolerance / 2) && chroma < squared(kColourTolerance))
      alike += weight;
  }
  return alike / all;
}

/// The share of the matching texture whose light the field does not explain, or which has gained
/// or lost its colour, as when a camera switches to infrared.
float unexplainedShare(const std::vector<Sample>& samples, const Grid<Vector3f>& field) {
  // Levels of chroma.
  constexpr float kGrey = 1;
  constexpr float kColoured = 3;
  float all = 0.02F * static_cast<float>(samples.size()) + 1;
  float unexplained = 0;
  for (const Sample& sample : samples) {
    const auto [luma, chroma] = errorsOf(sample, field[sample.index]);
    const auto [paler, richer] = std::minmax(
        {sample.frame.tail<2>().squaredNorm(), sample.plate.segment<2>(1).squaredNorm()});
    const bool switched = paler < squared(kGrey) && richer > squared(kColoured);
    all += sample.matched;
    if (switched || luma > squared(kMatchedTolerance) || chroma > squared(2 * kColourTolerance))
      unexplained += sample.matched;
  }
  return unexplained / all;
}

}  // namespace

LightFit fitLight(const Cells& cells, const Plane& subject, float lastGain) {
  std::vector<Sample> samples = collect(cells, subject);
  Grid<Vector3f> field(subject.size(), kNeutral);
  const auto local = [&](const Sample& sample) { return field[sample.index]; };
  const float side = std::sqrt(static_cast<float>(field.count()));

  const Camera prior = whiteBalance(samples, lastGain);
  Camera camera = prior;
  for (Sample& sample : samples) takeRatio(sample, camera);
  LightFit fit;
  fit.error = std::sqrt(typicalError(samples, local));
  fit.alike = alikeShare(samples);
  refineField(field, samples, side / 6, 0.05F, 0);
  for (int round = 0; round < 2; ++round) camera = refitCamera(samples, camera, prior, local);
  for (Sample& sample : samples) takeRatio(sample, camera);
  refineField(field, samples, side / 10.0F, 0.05F, 1);
  fit.light.broadGain = toPlane(field, 0, subject);
  refineField(field, samples, side / 15.0F, 0.04F, 0.5F);

  for (int c = 0; c < 3; ++c) fit.light.field[c] = toPlane(field, c, subject);
  fit.unexplained = unexplainedShare(samples, field);
  setCamera(fit.light, camera, prior(0, 0));
  fit.agreement = Grid<float>(field.size());
  for (const Sample& sample : samples) fit.agreement[sample.index] = sample.weight;
  return fit;
}

}  // namespace platematte
