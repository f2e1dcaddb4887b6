// Most raw photographs are TIFFs whose first picture is a preview, which a reader of TIFF would
// take for the photograph.
#include <algorithm>
#include <array>
#include <fstream>
#include <string_view>

#include "picture_file.h"

namespace platematte {
namespace {

constexpr std::uint32_t kSubfileTypeTag = 254;
constexpr std::uint32_t kDngVersionTag = 50706;
constexpr std::uint32_t kShortType = 3;
/// The bit of the subfile type that marks a smaller copy of another picture.
constexpr std::uint32_t kReduced = 1;

/// Whether the first directory of a TIFF says that it is a DNG, or only a thumbnail.
bool beginsWithPreview(std::ifstream& file, bool bigEndian) {
  // Past the end of the file, it gives zeros.
  const auto read = [&](int bytes) {
    std::uint32_t value = 0;
    for (int i = 0; i < bytes; ++i) {
      const auto byte = static_cast<std::uint32_t>(std::max(file.get(), 0));
      value |= byte << (8 * (bigEndian ? bytes - 1 - i : i));
    }
    return value;
  };
  file.seekg(4);
  file.seekg(read(4));
  for (std::uint32_t entries = read(2); entries > 0 && file; --entries) {
    const std::uint32_t tag = read(2);
    const bool isShort = read(2) == kShortType;
    file.ignore(4);
    const std::uint32_t value = read(isShort ? 2 : 4);
    if (isShort) file.ignore(2);
    if (tag == kDngVersionTag || (tag == kSubfileTypeTag && (value & kReduced) != 0)) return true;
  }
  return false;
}

}  // namespace

void refuseRawPhotograph(const std::string& path) {
  using namespace std::string_view_literals;
  std::ifstream file(path, std::ios::binary);
  std::array<char, 16> bytes{};
  if (!file.read(bytes.data(), bytes.size())) return;
  const std::string_view head(bytes.data(), bytes.size());
  const bool tiff = head.starts_with("II*\0"sv) || head.starts_with("MM\0*"sv);
  const bool canon =
      (tiff && head.substr(8).starts_with("CR\2")) || head.substr(4, 8) == "ftypcrx ";
  const bool other = head.starts_with("FUJIFILMCCD-RAW") || head.starts_with("IIRO") ||
                     head.starts_with("IIU\0"sv);
  if (canon || other || (tiff && beginsWithPreview(file, head[0] == 'M')))
    throw FileError(
        "it is a raw photograph, or a TIFF that begins with a thumbnail; export it as an ordinary "
        "TIFF, PNG or JPEG first");
}

}  // namespace platematte
