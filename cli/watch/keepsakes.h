#pragma once

#include "platematte/summary.h"
#include "watch/config.h"
#include "watch/recorder.h"

namespace platematte::cli {

/// The files that one camera saves of its objects. A failure to write is a warning.
class Keepsakes {
 public:
  /// By the key under which an event names them.
  using Files = std::map<std::string, fs::path>;

  /// `storage` may be null if the camera saves nothing.
  Keepsakes(const CameraConfig& camera, Storage* storage, Warnings& warnings);

  [[nodiscard]] bool wantsClips() const { return recorder_.has_value(); }
  void addPacket(Sample packet) { recorder_.value().add(std::move(packet)); }
  /// For a source that gives no packets that a clip can hold.
  void addFrame(const Sample& frame);

  /// Chooses a new object's files, and starts a clip if none is running.
  Files begin(std::uint64_t id);
  /// Writes its pictures, and takes out of `files` those that cannot be written.
  void savePictures(const Object& object, const Sample& frame, Files& files);
  /// Runs the clip on to this time. `openId` is that of any open object, or 0 to end the clip.
  void advance(GstClockTime time, std::uint64_t openId);
  void connectionLost();

 private:
  void writeSnapshot(const Sample& frame, const fs::path& file);

  const CameraConfig& camera_;
  Storage* storage_;
  Warnings& warnings_;
  JpegEncoder snapshots_;
  JpegEncoder clipFrames_;
  std::optional<Recorder> recorder_;
};

}  // namespace platematte::cli
