#pragma once

#include <gst/video/video.h>

#include "media/pipeline.h"

namespace platematte::cli {

enum class Codec { prores, png, ffv1, vp9, h264, stills };

/// What the picture shows.
enum class Content { cutout, matte, composite };

/// The kind of file to write.
struct Target {
  /// Chooses by the extension. Throws a UsageError for what cannot be had.
  Target(const std::string& output, const std::string& codecName, Content wanted);

  /// What the element should give for such input.
  [[nodiscard]] Handle<GstCaps> keyedCaps(const GstVideoInfo& input) const;
  /// What the encoder should be given.
  [[nodiscard]] Handle<GstCaps> encodedCaps(const GstVideoInfo& input) const;
  /// The sound that the container takes as it is.
  [[nodiscard]] Handle<GstCaps> copyableSound() const;

  Codec codec;
  std::string muxer;  ///< Empty for stills.
  Content content;
};

}  // namespace platematte::cli
