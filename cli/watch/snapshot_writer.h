#pragma once

#include "media/pipeline.h"
#include "watch/console.h"
#include "watch/storage.h"

namespace platematte::cli {

/// An event's files, by the key under which it names them.
using EventFiles = std::map<std::string, fs::path>;

/// Writes the snapshots and cut-outs of one camera's objects. A failure to write is a warning.
class SnapshotWriter {
 public:
  explicit SnapshotWriter(Warnings& warnings) : warnings_(warnings) {}

  /// Writes the pictures that `files` names, and takes out those that cannot be written. Returns
  /// the snapshot as JPEG, if one is named or `wantJpeg`. `storage` may be null if no file is
  /// named.
  std::string write(const Object& object, const Sample& frame, EventFiles& files, Storage* storage,
                    bool wantJpeg);

 private:
  Warnings& warnings_;
};

}  // namespace platematte::cli
