#include "media/container_headers.h"

#include <algorithm>
#include <cstring>

namespace platematte::cli {
namespace {

// GStreamer's macros for these assume an aligned address.
guint32 readBigEndian(const char* from) {
  guint32 value = 0;
  std::memcpy(&value, from, sizeof value);
  return GUINT32_FROM_BE(value);
}

void writeBigEndian(char* to, guint32 value) {
  value = GUINT32_TO_BE(value);
  std::memcpy(to, &value, sizeof value);
}

/// The time scale and length of a movie or media header of the usual, short kind.
struct Header {
  static constexpr std::size_t kLengthPlace = 20;  // from the box's name

  Header(std::string_view box, std::size_t name) {
    if (name > box.size() || box.size() - name < kLengthPlace + 4 || box[name + 4] != 0) return;
    scale = readBigEndian(&box[name + kLengthPlace - 4]);
    const guint32 units = readBigEndian(&box[name + kLengthPlace]);
    if (scale > 0 && units < G_MAXUINT32) length = gst_util_uint64_scale(units, GST_SECOND, scale);
  }

  guint32 scale = 0;
  GstClockTime length = 0;
};

}  // namespace

std::uintmax_t declaredLength(std::string head) {
  head.resize(std::max<std::size_t>(head.size(), 12));
  const auto byte = [&](std::size_t place) -> std::uintmax_t {
    return static_cast<unsigned char>(head[place]);
  };
  if (head.starts_with("RIFF")) {
    const std::uintmax_t length = byte(4) | byte(5) << 8U | byte(6) << 16U | byte(7) << 24U;
    return length == 0xFFFFFFFF ? 0 : length;
  }
  // The segment's mark, and that of a length of seven bytes, all of whose bits are set if unknown.
  const std::size_t segment =
      head.starts_with("\x1A\x45\xDF\xA3") ? head.find("\x18\x53\x80\x67\x01") : std::string::npos;
  if (segment > head.size() - 12 || byte(segment + 5) == 0xFF) return 0;
  std::uintmax_t length = 0;
  for (std::size_t place = segment + 5; place < segment + 12; ++place)
    length = length << 8U | byte(place);
  return length;
}

GstClockTime lengthenMovie(std::span<char> bytes) {
  using namespace std::string_view_literals;
  const std::string_view box(bytes.data(), bytes.size());
  const std::size_t place = box.find("mvhd");
  const Header movie(box, place);
  GstClockTime longest = movie.length;
  constexpr std::string_view kMediaHeader = "\0\0\0\x20mdhd"sv;
  for (std::size_t at = 0; (at = box.find(kMediaHeader, at + 1)) != std::string_view::npos;)
    longest = std::max(longest, Header(box, at + 4).length);
  if (movie.length == 0 || longest == movie.length) return 0;
  const guint64 units = gst_util_uint64_scale_ceil(longest, movie.scale, GST_SECOND);
  writeBigEndian(&bytes[place + Header::kLengthPlace], std::min<guint64>(units, G_MAXINT32));
  return movie.length;
}

}  // namespace platematte::cli
