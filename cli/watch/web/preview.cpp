#include "watch/web/preview.h"

#include <fstream>

#include "common/errors.h"
#include "watch/detector.h"
#include "watch/pictures.h"

namespace platematte::cli {
namespace {

/// Magenta is rare in scenes. An opaque pixel goes half of the way to it.
constexpr std::array<int, 3> kTint{255, 0, 200};

void tintSubject(const MutableImage& image) {
  for (std::ptrdiff_t y = 0; y < image.format.height; ++y) {
    std::uint8_t* pixel = image.planes[0] + y * image.strides[0];
    for (int x = 0; x < image.format.width; ++x, pixel += 4) {
      for (int c = 0; pixel[3] != 0 && c < 3; ++c)
        pixel[c] += (kTint[c] - pixel[c]) * pixel[3] / 510;
    }
  }
}

}  // namespace

std::string previewJpeg(const Sample& frame, int width, bool matte) {
  Picture picture = asDisplayed(frame, width);
  if (matte) tintSubject(picture.mutableImage());
  return encodeOpaque(picture, "jpeg");
}

std::string platePng(GstElement* element) {
  // The element gives its plate only as a file.
  gst::ErrorSlot error;
  const fs::path folder = gst::takeString(g_dir_make_tmp("platematte-XXXXXX", error.out()));
  if (folder.empty()) throw Failure(error.message());
  std::string png;
  if (savePlate(element, folder / "plate.png")) {
    std::ifstream file(folder / "plate.png", std::ios::binary);
    png.assign(std::istreambuf_iterator<char>(file), {});
  }
  std::error_code ignored;
  fs::remove_all(folder, ignored);
  return png;
}

}  // namespace platematte::cli
