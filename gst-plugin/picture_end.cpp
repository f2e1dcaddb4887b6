#include "picture_end.h"

namespace platematte::gst {
namespace {

// The first two bytes of each kind.
constexpr std::uint16_t kPng = 0x5089;
constexpr std::uint16_t kJpeg = 0xD8FF;
constexpr std::uint16_t kBmp = 0x4D42;

constexpr std::uint32_t kPngEnd = 0x49454E44;  // IEND

}  // namespace

void PictureEnd::scan(std::span<const std::uint8_t> bytes) {
  for (const std::uint8_t byte : bytes) {
    if (count_ < 6) head_ |= std::uint64_t{byte} << (8 * count_);
    ++count_;
    last_ = last_ << 8U | byte;
    const auto kind = static_cast<std::uint16_t>(head_);
    if (kind == kJpeg) scanJpeg(byte);
    if (kind == kPng && last_ == kPngEnd) ended_ = true;
  }
}

// Segments are skipped, as a thumbnail inside one has an end of its own.
void PictureEnd::scanJpeg(std::uint8_t byte) {
  if (skip_ > 0) {
    --skip_;
  } else if (lengthBytes_ > 0) {
    if (--lengthBytes_ == 0) skip_ = static_cast<int>(last_ & 0xFFFFU) - 2;
  } else if (afterMark_ && byte != 0xFF) {
    afterMark_ = false;
    ended_ = ended_ || byte == 0xD9;
    if (byte >= 0xC0 && (byte < 0xD0 || byte > 0xD9)) lengthBytes_ = 2;
  } else {
    afterMark_ = byte == 0xFF;
  }
}

bool PictureEnd::found() const {
  const auto kind = static_cast<std::uint16_t>(head_);
  // Some programs count a few bytes of padding that they do not write.
  if (kind == kBmp) return count_ + 16 >= head_ >> 16U;
  return ended_ || (kind != kPng && kind != kJpeg);
}

}  // namespace platematte::gst
