#include "watch/keepsakes.h"

#include "common/errors.h"
#include "media/pixels.h"
#include "picture_file.h"

namespace platematte::cli {
namespace {

void writeCutout(const Object& object, const Sample& frame, const fs::path& file) {
  const Picture picture = toPicture(frame);
  Image part = picture.image();
  // A little more than the box, which is that of the coarse matte.
  const int margin = 2 + std::max(object.width, object.height) / 20;
  const int left = std::max(object.x - margin, 0);
  const int top = std::max(object.y - margin, 0);
  part.planes[0] += top * part.strides[0] + std::ptrdiff_t{4} * left;
  part.format.width = std::min(object.x + object.width + margin, part.format.width) - left;
  part.format.height = std::min(object.y + object.height + margin, part.format.height) - top;
  gst::writePng(part, file);
}

}  // namespace

Keepsakes::Keepsakes(const CameraConfig& camera, Storage* storage, Warnings& warnings)
    : camera_(camera), storage_(storage), warnings_(warnings) {
  if (camera.outputs.contains(Output::clip)) recorder_.emplace(*storage, warnings);
}

void Keepsakes::addFrame(const Sample& frame) {
  try {
    addPacket(clipFrames_.encode(frame));
  } catch (const Failure& failure) {
    warnings_.warn("clip", failure.what());
  }
}

Keepsakes::Files Keepsakes::begin(std::uint64_t id) {
  Files files;
  if (storage_ == nullptr) return files;
  const std::string name = storage_->nameFor(camera_.name, id);
  if (camera_.outputs.contains(Output::snapshot)) files["snapshot"] = name + ".jpg";
  if (camera_.outputs.contains(Output::cutout)) files["cutout"] = name + ".png";
  if (recorder_) files["clip"] = recorder_->start(name + ".mkv");
  return files;
}

void Keepsakes::writeSnapshot(const Sample& frame, const fs::path& file) {
  const Sample picture = snapshots_.encode(frame);
  GstBuffer* buffer = gst_sample_get_buffer(picture.get());
  std::string bytes(gst_buffer_get_size(buffer), '\0');
  gst_buffer_extract(buffer, 0, bytes.data(), bytes.size());
  gst::ErrorSlot error;
  if (g_file_set_contents(file.c_str(), bytes.data(), std::ssize(bytes), error.out()) == FALSE)
    throw Failure(error.message());
}

void Keepsakes::savePictures(const Object& object, const Sample& frame, Files& files) {
  for (const std::string kind : {"snapshot", "cutout"}) {
    if (!files.contains(kind)) continue;
    try {
      if (kind == "snapshot") {
        writeSnapshot(frame, files[kind]);
      } else {
        writeCutout(object, frame, files[kind]);
      }
      storage_->add(files[kind]);
    } catch (const std::runtime_error& error) {
      warnings_.warn(kind, "cannot save a " + kind + ": " + error.what());
      std::error_code ignored;
      if (!fs::exists(files[kind], ignored)) files.erase(kind);
    }
  }
}

void Keepsakes::advance(GstClockTime time, std::uint64_t openId) {
  if (!recorder_) return;
  recorder_->advance(time);
  if (openId != 0 && !recorder_->full()) return;
  recorder_->stop();
  if (openId != 0) recorder_->start(storage_->nameFor(camera_.name, openId).string() + ".mkv");
}

void Keepsakes::connectionLost() {
  if (recorder_) recorder_->forget();
}

}  // namespace platematte::cli
