#pragma once

#include <platematte/stream.h>

#include <deque>
#include <fstream>
#include <iostream>
#include <string>

inline bool readPicture(std::istream& from, platematte::Picture& picture) {
  const platematte::MutableImage image = picture.mutableImage();
  return from.read(reinterpret_cast<char*>(image.planes[0]), image.strides[0] * image.format.height)
      .good();
}

/// Mattes raw RGB frames from stdin to raw RGBA frames on stdout. The plate is raw RGB too.
inline void matteRawFrames(int width, int height, const std::string& plateName,
                           const platematte::Options& options) {
  using platematte::Picture;
  const platematte::VideoFormat rgb{platematte::PixelFormat::rgb, width, height};
  const platematte::VideoFormat rgba{platematte::PixelFormat::rgba, width, height};

  // The stream borrows both pictures until their frame is fetched, so they must outlive it.
  std::deque<std::pair<Picture, Picture>> lent;
  platematte::Stream stream(rgb, rgba, options);

  Picture plate(rgb);
  std::ifstream plateFile(plateName, std::ios::binary);
  if (!readPicture(plateFile, plate)) throw platematte::Error("the plate is missing or too short");
  stream.setPlate(plate.image());

  const auto writeOldest = [&] {
    if (!stream.fetch(platematte::Wait::yes)) return false;
    const platematte::Image image = lent.front().second.image();
    std::cout.write(reinterpret_cast<const char*>(image.planes[0]), image.strides[0] * height);
    lent.pop_front();
    return true;
  };
  for (Picture next(rgb); readPicture(std::cin, next); next = Picture(rgb)) {
    auto& [input, output] = lent.emplace_back(std::move(next), rgba);
    while (!stream.feed({input.image(), output.mutableImage()})) writeOldest();
  }
  stream.drain();
  while (writeOldest()) {
  }
  if (!std::cout.flush()) throw platematte::Error("the frames cannot be written");
}
