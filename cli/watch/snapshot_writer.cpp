#include "watch/snapshot_writer.h"

#include "common/errors.h"
#include "media/pixels.h"
#include "picture_file.h"
#include "watch/pictures.h"

namespace platematte::cli {
namespace {

/// `object` is in the pixels of a frame that is `frameWidth` wide, which need not be square.
void writeCutout(Object object, int frameWidth, const Picture& picture, const fs::path& file) {
  Image part = picture.image();
  object.x = object.x * part.format.width / frameWidth;
  object.width = (object.width * part.format.width + frameWidth - 1) / frameWidth;
  // The box is that of the coarse matte, and the fine one reaches a little further.
  const int margin = 2 + std::max(object.width, object.height) / 20;
  const int left = std::max(object.x - margin, 0);
  const int top = std::max(object.y - margin, 0);
  part.planes[0] += top * part.strides[0] + std::ptrdiff_t{4} * left;
  part.format.width = std::min(object.x + object.width + margin, part.format.width) - left;
  part.format.height = std::min(object.y + object.height + margin, part.format.height) - top;
  writePng(part, file);
}

void writeBytes(const std::string& bytes, const fs::path& file) {
  gst::ErrorSlot error;
  if (g_file_set_contents(file.c_str(), bytes.data(), std::ssize(bytes), error.out()) == FALSE)
    throw Failure(error.message());
}

}  // namespace

std::string SnapshotWriter::write(const Object& object, const Sample& frame, EventFiles& files,
                                  Storage* storage, bool wantJpeg) {
  std::optional<Picture> picture;
  std::string jpeg;
  for (const std::string kind : {"snapshot", "cutout"}) {
    const bool named = files.contains(kind);
    if (!named && !(kind == "snapshot" && wantJpeg)) continue;
    try {
      if (!picture) picture = asDisplayed(frame);
      if (kind == "snapshot") jpeg = encodeOpaque(*picture, "jpeg");
      if (!named) continue;
      if (kind == "snapshot") {
        writeBytes(jpeg, files[kind]);
      } else {
        writeCutout(object, infoOf(frame).width, *picture, files[kind]);
      }
      storage->add(files[kind]);
    } catch (const std::runtime_error& error) {
      warnings_.warn(kind, "cannot save a " + kind + ": " + error.what());
      std::error_code ignored;
      if (!fs::exists(files[kind], ignored)) files.erase(kind);
    }
  }
  return jpeg;
}

}  // namespace platematte::cli
