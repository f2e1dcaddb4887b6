// draw-scene WIDTH HEIGHT FRAMES PLATE.png: writes the plate, and raw RGBA frames to stdout.
// Someone walks in and stops, while the exposure drifts and the camera is slightly off from the
// plate's.
#include <cmath>
#include <cstdio>
#include <iostream>
#include <string>

#include "drawing.h"
#include "picture_file.h"

int main(int count, char** arguments) try {
  namespace scene = platematte::scene;
  if (count != 5)
    throw std::invalid_argument("usage: draw-scene WIDTH HEIGHT FRAMES PLATE.png > frames.rgba");
  const int width = std::stoi(arguments[1]);
  const int height = std::stoi(arguments[2]);
  const int frames = std::stoi(arguments[3]);
  platematte::checkPictureSize(width, height);

  const scene::Drawing room = scene::room(width, height);
  platematte::writePng(room.moved(1.5F, -0.75F).photograph(2).image(), arguments[4]);
  for (int frame = 0; frame < frames; ++frame) {
    const float time = static_cast<float>(frame) / static_cast<float>(frames);
    const float walked = std::min(time / 0.6F, 1.0F);
    const scene::Figure figure{
        .centre = 0.2F + 0.35F * walked, .stride = 15 * walked, .hair = true};
    const platematte::Picture picture = scene::person(width, height, figure)
                                            .over(room)
                                            .exposed(1 - 0.15F * time)
                                            .photograph(2, frame + 1);
    if (std::fwrite(picture.image().planes[0], picture.image().strides[0], height, stdout) !=
        static_cast<std::size_t>(height))
      return 1;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
