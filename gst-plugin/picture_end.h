#pragma once

#include <cstdint>
#include <span>

namespace platematte::gst {

/// Watches a picture file go by for its proper end. The PNG, JPEG and BMP decoders would fill in
/// whatever is missing, and say nothing.
class PictureEnd {
 public:
  void scan(std::span<const std::uint8_t> bytes);
  /// True too for any other kind of file.
  [[nodiscard]] bool found() const;

 private:
  void scanJpeg(std::uint8_t byte);

  std::uint64_t count_ = 0;
  std::uint64_t head_ = 0;  // the first six bytes, little-endian
  std::uint32_t last_ = 0;  // the last four, big-endian
  int lengthBytes_ = 0;     // of a JPEG segment's length, still to come
  int skip_ = 0;
  bool afterMark_ = false;
  bool ended_ = false;
};

}  // namespace platematte::gst
