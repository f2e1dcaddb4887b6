#include <libexif/exif-data.h>

#include <memory>

#include "decoders.h"

namespace platematte::decoders {

Orientation exifOrientation(Bytes exif) {
  // libexif wants the prefix that the block has in a JPEG, which other formats mostly leave out.
  std::string block(exif.begin(), exif.end());
  if (!block.starts_with(kExifPrefix)) block.insert(0, kExifPrefix);
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(
      exif_data_new_from_data(reinterpret_cast<const unsigned char*>(block.data()), block.size()),
      exif_data_unref);
  const ExifEntry* entry =
      data ? exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
  if (entry == nullptr || entry->size < 2) return {};
  return Orientation::fromExif(exif_get_short(entry->data, exif_data_get_byte_order(data.get())));
}

}  // namespace platematte::decoders
