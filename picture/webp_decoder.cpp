#include <webp/decode.h>
#include <webp/demux.h>

#include <memory>

#include "decoders.h"

namespace platematte::decoders {

Decoded decodeWebp(Bytes bytes) {
  WebPBitstreamFeatures header;
  if (WebPGetFeatures(bytes.data(), bytes.size(), &header) != VP8_STATUS_OK)
    throwDamaged("its WebP header cannot be read");
  if (header.has_animation != 0) throw FileError("animated WebP is not supported");
  Decoded decoded{{Picture({PixelFormat::rgba, header.width, header.height})}};
  const MutableImage to = decoded.file.picture.mutableImage();
  if (WebPDecodeRGBAInto(bytes.data(), bytes.size(), to.planes[0], to.strides[0] * header.height,
                         to.strides[0]) == nullptr)
    throwDamaged("its pixels cannot be decoded");

  const WebPData data{bytes.data(), bytes.size()};
  const std::unique_ptr<WebPDemuxer, void (*)(WebPDemuxer*)> chunks(WebPDemux(&data),
                                                                    WebPDemuxDelete);
  WebPChunkIterator found;
  if (WebPDemuxGetChunk(chunks.get(), "EXIF", 1, &found) != 0)
    decoded.orientation = exifOrientation({found.chunk.bytes, found.chunk.size});
  if (WebPDemuxGetChunk(chunks.get(), "ICCP", 1, &found) != 0)
    decoded.file.profile.assign(found.chunk.bytes, found.chunk.bytes + found.chunk.size);
  return decoded;
}

}  // namespace platematte::decoders
