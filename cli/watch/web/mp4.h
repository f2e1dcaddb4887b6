#pragma once

#include <atomic>

#include "common/names.h"

namespace platematte::cli {

/// What an MP4 is made from.
struct Mp4Source {
  fs::path clip;
  std::int64_t bytes = 0;  ///< So much of the clip is used, since it may still be growing.
  bool recode = false;     ///< Even H.265, which not every browser plays.

  bool operator==(const Mp4Source&) const = default;
};

/// Writes a clip as an MP4 with its index in front. H.264 and H.265 of the kinds that phones play
/// are copied, and all else is recoded as H.264. Throws a Failure, also once `cancelled` is set.
void writeMp4(const Mp4Source& source, const std::string& target,
              const std::atomic<bool>& cancelled);

}  // namespace platematte::cli
