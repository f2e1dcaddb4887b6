#pragma once

// The header that each packet of AAC has in a transport stream.

#include "media/ffmpeg.h"

namespace platematte::cli {

inline bool hasAdtsHeader(const AVPacket& packet) {
  return packet.size > 7 && packet.data[0] == 0xFF && packet.data[1] >= 0xF0;
}

/// The bits of such a header that give the profile, the rate and the channels.
inline unsigned adtsFormat(const AVPacket& packet) {
  return (packet.data[2] & 0xFDU) << 8U | (packet.data[3] & 0xC0U);
}

/// In nanoseconds, or 0 if the packet has no usable header.
inline std::int64_t adtsDuration(const AVPacket& packet) {
  constexpr std::array kRates{96'000, 88'200, 64'000, 48'000, 44'100, 32'000, 24'000,
                              22'050, 16'000, 12'000, 11'025, 8000,   7350};
  if (!hasAdtsHeader(packet)) return 0;
  const std::size_t rate = (packet.data[2] >> 2U) & 15U;
  const int blocks = (packet.data[6] & 3) + 1;
  return rate < kRates.size() ? kSecond * 1024 * blocks / kRates[rate] : 0;
}

}  // namespace platematte::cli
