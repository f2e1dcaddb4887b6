#include "platematte/stream.h"

#include <cmath>
#include <cstdlib>
#include <deque>

#include "fuzz.h"

namespace platematte::fuzz {
namespace {

double anyNumber(Choices& choices) {
  const std::array<double, 12> odd{0, 1, 0.5, 1e-4, 0.01, 0.1, 32, 100, 1e3, -1, NAN, INFINITY};
  return odd[choices.below(odd.size())];
}

VideoFormat anyFormat(Choices& choices) {
  return {choices.among<PixelFormat>(27), choices.below(90), choices.below(70),
          choices.among<Matrix>(5), choices.among<Range>(3)};
}

void changeOption(Choices& choices, Options& options) {
  const std::array numbers{&Options::sensitivity, &Options::absorbAfter, &Options::grow,
                           &Options::feather,     &Options::clipBlack,   &Options::clipWhite,
                           &Options::minArea,     &Options::minDuration, &Options::fillHoles,
                           &Options::despeckle};
  const std::array constants{"lambda1",          "eta",     "epsilon", "kappa",   "theta",
                             "least-confidence", "lambda2", "gamma",   "lambda3", "beta-x",
                             "beta-t",           "rho",     "hs",      "hr",      "tau-a",
                             "bm3d-sigma"};
  const int what = choices.below(4);
  if (what == 0) options.*numbers[choices.below(numbers.size())] = anyNumber(choices);
  if (what == 1) options.tuning[constants[choices.below(constants.size())]] = anyNumber(choices);
  if (what == 2) options.view = choices.among<View>(5);
  if (what == 3) {
    options.shadows = choices.among<Shadows>(2);
    options.backdrop = choices.among<Backdrop>(2);
    options.upkeep = choices.below(2) == 0;
    options.objects = choices.below(2) == 0;
    options.over = choices.among<Over>(3);
  }
}

/// A shifted, dimmed texture with a block before it, so that a plate can fit and a subject show.
Picture anyPicture(Choices& choices, const VideoFormat& format) {
  Picture picture(format);
  const MutableImage image = picture.mutableImage();
  const int shift = choices.below(4);
  const int dimming = 1 + choices.below(4) / 3;
  const int left = choices.below(200);
  const int side = choices.below(100);
  const int level = choices.below(256);
  for (int y = 0; y < format.height; ++y) {
    for (int x = 0; x < image.strides[0]; ++x) {
      const int texture = ((x + shift) / 12 * 89 + y / 3 * (y / 3 + x / 12) * 53) % 256 / dimming;
      const bool block = x >= left && x < left + 2 * side && y > side / 4 && y < side;
      image.planes[0][y * image.strides[0] + x] = block ? level : texture;
    }
  }
  return picture;
}

void check(const Summary& summary) {
  if (!std::isfinite(summary.residual + summary.plate.fit + summary.plate.gain +
                     summary.plate.shiftX + summary.plate.shiftY + summary.cover + summary.motion +
                     summary.disagreement))
    std::abort();
}

}  // namespace

void driveStream(Choices& choices) try {
  const VideoFormat in = anyFormat(choices);
  const VideoFormat out{
      static_cast<PixelFormat>(static_cast<int>(PixelFormat::bgra) + choices.below(6)), in.width,
      in.height};
  const int agents = choices.below(8);
  Options options{.preset = choices.among<Preset>(4),
                  .window = choices.below(5),
                  .threads = 1,
                  .agents = {(agents & 1) == 0, (agents & 2) == 0, (agents & 4) == 0},
                  .denoiser = choices.below(8) == 7 ? Denoiser::bm3d : Denoiser::tv,
                  .tuning = {{"iterations", 3}, {"matting-steps", 1 + choices.below(3)}},
                  .inputAlpha = choices.below(4) == 3 ? InputAlpha::guide : InputAlpha::ignore};
  std::deque<Picture> lent;
  Stream stream(in, out, options);
  double time = 0;
  for (int step = 0; step < 24 && !choices.spent(); ++step) {
    const int call = choices.below(16);
    try {
      if (call == 0) stream.setPlate(anyPicture(choices, in).image());
      if (call == 1) stream.setPlate(anyPicture(choices, anyFormat(choices)).image());
      if (call == 2) stream.setIgnoreMask(anyPicture(choices, anyFormat(choices)).image());
      if (call == 2) stream.setOverPicture(anyPicture(choices, anyFormat(choices)).image());
      if (call == 3) stream.capturePlate();
      if (call == 4) stream.drain();
      if (call == 5) stream.flush();
      if (call == 6) static_cast<void>(stream.plate());
      if (call == 7) {
        Options next = options;
        changeOption(choices, next);
        stream.setOptions(next);
        options = next;
      }
    } catch (const Error&) {
      continue;
    }
    if (call < 8) continue;
    time = call == 8 ? anyNumber(choices) : time + 0.05 * (call - 9);
    const Image input = lent.emplace_back(anyPicture(choices, in)).image();
    const Frame frame{input, lent.emplace_back(out).mutableImage(), time};
    while (!stream.feed(frame)) check(stream.fetch(Wait::yes).value());
  }
  stream.drain();
  while (const auto summary = stream.fetch(Wait::yes)) check(*summary);
} catch (const Error&) {
  // A clear refusal is right.
}

}  // namespace platematte::fuzz
