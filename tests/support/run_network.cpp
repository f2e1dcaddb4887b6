// run-network WIDTH HEIGHT: reads the planes of a drawn scene as floats, and writes the log odds.
#include <iostream>
#include <string>

#include "agents/learned/network.h"

namespace platematte {
namespace {

void read(float* to, int count) {
  std::cin.read(reinterpret_cast<char*>(to), count * std::streamsize{sizeof(float)});
}

template <std::size_t count>
Planes<count> readPlanes(PlanePool& pool, Size size) {
  Planes<count> planes = makePlanes<count>(pool, size);
  for (Plane& plane : planes) {
    for (int y = 0; y < size.height; ++y) read(plane.row(y), size.width);
    plane.extendMargins();
  }
  return planes;
}

void run(Size size) {
  PlanePool pool;
  const auto frame = std::make_shared<Colour>(readPlanes<3>(pool, size));
  const auto before = std::make_shared<Colour>(readPlanes<3>(pool, size));
  const auto plate = std::make_shared<PlateView>();
  plate->mean = readPlanes<3>(pool, size);
  plate->variance = readPlanes<2>(pool, size);
  read(&plate->noise.luma, 1);
  read(&plate->noise.chroma, 1);
  plate->covered = Rect::of(size);
  Plane odds(pool, size);
  runNetwork({frame, plate}, {before, plate}, odds.rect(), odds);
  for (int y = 0; y < size.height; ++y) {
    std::cout.write(reinterpret_cast<const char*>(odds.row(y)),
                    size.width * std::streamsize{sizeof(float)});
  }
}

}  // namespace
}  // namespace platematte

int main(int count, char** words) try {
  if (count != 3) return 2;
  platematte::run({std::stoi(words[1]), std::stoi(words[2])});
  return std::cin ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
