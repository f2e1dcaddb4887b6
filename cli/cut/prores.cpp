#include "cut/prores.h"

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

namespace platematte::cli {
namespace {

using Bytes = std::span<const std::uint8_t>;

// These are places in a frame, which starts with its size, "icpf" and then its header.
constexpr std::size_t kHeader = 8;
constexpr std::size_t kVersion = kHeader + 3;
constexpr std::size_t kWidth = kHeader + 8;
constexpr std::size_t kAlphaType = kHeader + 17;

/// Reads up to 16 bits from a place that is counted in bits. Past the end there are zeros.
unsigned bitsAt(Bytes bytes, std::size_t place, unsigned count) {
  unsigned window = 0;
  for (std::size_t i = place / 8; i < place / 8 + 3; ++i)
    window = window << 8U | (i < bytes.size() ? bytes[i] : 0U);
  return window >> (24 - place % 8 - count) & ((1U << count) - 1);
}

unsigned wordAt(Bytes bytes, std::size_t place) { return bitsAt(bytes, 8 * place, 16); }

void put(std::vector<std::uint8_t>& bytes, std::size_t place, std::size_t size, std::size_t value) {
  for (; size > 0; value >>= 8U) bytes[place + --size] = value;
}

/// Alpha is coded as a value and a run of repeats, by turns. Returns the place in bits of the last
/// run's code if that run is empty, which is a single 1, and otherwise 0.
std::size_t findEmptyLastRun(Bytes alpha, unsigned pixels) {
  std::size_t place = 0;
  for (unsigned done = 0; done < pixels;) {
    place += 1 + (bitsAt(alpha, place, 1) != 0 ? 16 : 7);
    if (++done == pixels) return place;
    if (bitsAt(alpha, place++, 1) != 0) continue;
    const unsigned shortRun = bitsAt(alpha, place, 4);
    done += shortRun != 0 ? shortRun : bitsAt(alpha, place + 4, 11);
    place += shortRun != 0 ? 4 : 15;
  }
  return 0;
}

}  // namespace

void conformProres(AVPacket& frame) {
  const Bytes old(frame.data, frame.size);
  const std::size_t picture = kHeader + wordAt(old, kHeader);
  const std::size_t table = picture + old[picture] / 8;
  const unsigned macroblocksAcross = (wordAt(old, kWidth) + 15) / 16;
  const unsigned macroblocksDown = (wordAt(old, kWidth + 2) + 15) / 16;
  // A row has slices of the full width, and then ever narrower ones, by halves, for what is left.
  std::vector<unsigned> row;
  for (unsigned left = macroblocksAcross; left > 0; left -= row.back())
    row.push_back(std::min(std::bit_floor(left), 1U << (old[picture + 7] >> 4U)));
  const std::size_t slices = row.size() * macroblocksDown;

  std::size_t from = table + 2 * slices;
  std::vector<std::uint8_t> bytes;
  bytes.reserve(old.size() + slices);
  bytes.assign(old.data(), old.data() + from);
  bytes[kVersion] = 1;
  bytes[kAlphaType] &= 0x0FU;
  for (std::size_t i = 0; i < slices; ++i) {
    const Bytes slice = old.subspan(from, wordAt(old, table + 2 * i));
    from += slice.size();
    const std::size_t start = bytes.size();
    bytes.insert(bytes.end(), slice.begin(), slice.end());
    // The slice's header has its own size and those of Y, Cb and Cr. The rest is alpha.
    const std::size_t alpha = slice[0] / 8 + wordAt(slice, 2) + wordAt(slice, 4) + wordAt(slice, 6);
    const std::size_t run = findEmptyLastRun(slice.subspan(alpha), 256 * row[i % row.size()]);
    if (run == 0) continue;
    const std::size_t last = start + alpha + run / 8;
    bytes.resize(std::max(bytes.size(), last + 1));
    bytes[last] |= 0x80U >> run % 8;
    put(bytes, table + 2 * i, 2, bytes.size() - start);
  }
  put(bytes, 0, 4, bytes.size());
  put(bytes, picture + 1, 4, bytes.size() - picture);
  if (av_packet_make_writable(&frame) < 0 ||
      av_grow_packet(&frame, std::max(static_cast<int>(bytes.size()) - frame.size, 0)) < 0)
    throw std::bad_alloc();
  std::ranges::copy(bytes, frame.data);
}

}  // namespace platematte::cli
