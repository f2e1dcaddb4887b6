#pragma once

#include "media/colours.h"
#include "media/pixels.h"

namespace platematte::cli {

enum class Codec { prores, png, ffv1, vp9, h264, rawvideo, stills };

/// What the picture shows. `matteView` is a matte that stays RGB, as `view=matte` gives it.
enum class Content { cutout, matte, matteView, composite };

/// The kind of file to write.
struct Target {
  /// Chooses by the extension. Throws a UsageError for what cannot be had.
  Target(const std::string& output, const std::string& codecName, Content wanted);

  /// Whether a name has the extension of one of the kinds of output.
  static bool knowsExtension(const std::string& name);

  /// What the library should give for such input.
  [[nodiscard]] Handle<GstCaps> keyedCaps(const GstVideoInfo& input) const;
  /// What the encoder should be given.
  [[nodiscard]] Handle<GstCaps> encodedCaps(const GstVideoInfo& input) const;
  [[nodiscard]] bool isMatte() const {
    return content == Content::matte || content == Content::matteView;
  }
  [[nodiscard]] bool isQuickTime() const { return format == "mov" || format == "mp4"; }
  [[nodiscard]] bool keepsProfile() const { return format == "png" || format == "tiff"; }

  Codec codec;
  std::string format;  ///< FFmpeg's name for the container, or the kind of picture.
  Content content;
  bool piped;  ///< It goes to standard output.
};

}  // namespace platematte::cli
