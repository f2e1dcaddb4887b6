// The library without GStreamer. raw_frames.h has the loop.
#include "raw_frames.h"

int main(int count, char** words) try {
  if (count != 4)
    throw platematte::Error(
        "usage: matte-frames WIDTH HEIGHT plate.rgb < frames.rgb > cutout.rgba");
  matteRawFrames(std::stoi(words[1]), std::stoi(words[2]), words[3], {});
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
