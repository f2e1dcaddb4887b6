#include "support/footage.h"

#include <cmath>

namespace platematte::test {

const Drawing& room() {
  static const Drawing drawing = scene::room(kWidth, kHeight);
  return drawing;
}

Drawing person(const scene::Figure& figure) { return scene::person(kWidth, kHeight, figure); }

Drawing walker(int frame) {
  return person({.centre = 0.7F - 0.008F * static_cast<float>(std::abs(frame % 100 - 50))});
}

int byteAt(const Picture& picture, int x, int y, int channel) {
  const Image image = picture.image();
  return image.planes[0][y * image.strides[0] + std::ptrdiff_t{4} * x + channel];
}

std::vector<std::uint8_t> bytesOf(const Picture& picture) {
  const Image image = picture.image();
  return {image.planes[0], image.planes[0] + image.strides[0] * image.format.height};
}

float Shot::alpha(int x, int y) const { return static_cast<float>(byteAt(output, x, y, 3)) / 255; }

float Shot::meanAlpha(const Box& box) const {
  double total = 0;
  for (int y = box.top; y < box.bottom; ++y) {
    for (int x = box.left; x < box.right; ++x) total += alpha(x, y);
  }
  return static_cast<float>(total / ((box.right - box.left) * (box.bottom - box.top)));
}

float Shot::cover() const {
  return meanAlpha({0, 0, output.image().format.width, output.image().format.height});
}

float Shot::iou(const Drawing& truth) const {
  double both = 0;
  double either = 0;
  for (int y = 0; y < truth.height(); ++y) {
    for (int x = 0; x < truth.width(); ++x) {
      both += std::min(alpha(x, y), truth.at(x, y).alpha);
      either += std::max(alpha(x, y), truth.at(x, y).alpha);
    }
  }
  return static_cast<float>(both / either);
}

Picture Footage::photograph(int frame) const {
  Picture result = picture(frame).photograph(noise, frame + 1);
  if (!guide) return result;
  const Drawing alpha = guide(frame);
  std::uint8_t* bytes = result.mutableImage().planes[0];
  for (int y = 0; y < alpha.height(); ++y) {
    for (int x = 0; x < alpha.width(); ++x, bytes += 4)
      bytes[3] = static_cast<std::uint8_t>(std::lrint(255 * alpha.at(x, y).alpha));
  }
  return result;
}

Shot show(Stream& stream, const Drawing& drawing, int frame) {
  const Picture input = drawing.photograph(2, frame + 1);
  Shot shot{input, Picture(input.image().format), {}};
  if (!stream.feed({shot.input.image(), shot.output.mutableImage(), frame / 25.0}))
    throw std::logic_error("the stream is full");
  stream.drain();
  shot.summary = stream.fetch(Wait::yes).value();
  return shot;
}

std::vector<Shot> matte(const Footage& footage) {
  const VideoFormat format = footage.picture(0).photograph().image().format;
  std::vector<Shot> shots;
  shots.reserve(footage.frames);
  Stream stream(format, format, footage.options);
  if (footage.plate) stream.setPlate(footage.plate->photograph(footage.noise).image());
  const auto fetch = [&] {
    const std::optional<Summary> summary = stream.fetch(Wait::yes);
    if (summary) shots.at(summary->tag).summary = *summary;
    return summary.has_value();
  };
  for (int frame = 0; frame < footage.frames; ++frame) {
    if (footage.beforeFrame) footage.beforeFrame(stream, frame);
    shots.push_back({footage.photograph(frame), Picture(format), {}});
    Shot& shot = shots.back();
    while (!stream.feed(
        {shot.input.image(), shot.output.mutableImage(), frame / footage.rate, shots.size() - 1}))
      fetch();
  }
  stream.drain();
  while (fetch()) {
  }
  return shots;
}

}  // namespace platematte::test
