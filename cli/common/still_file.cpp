#include "common/still_file.h"

#include <tiffio.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "common/names.h"

namespace platematte::cli {
namespace {

int sampleBytes(const Image& image) { return image.format.pixels == PixelFormat::rgba64 ? 2 : 1; }

void packRow(const Image& image, int y, Channels channels, std::uint8_t* to) {
  const std::ptrdiff_t bytes = sampleBytes(image);
  const std::ptrdiff_t kept = bytes * static_cast<int>(channels);
  const std::uint8_t* from =
      image.planes[0] + y * image.strides[0] + (channels == Channels::grey ? bytes : 0);
  if (channels == Channels::colourAndAlpha) {
    std::copy_n(from, kept * image.format.width, to);
    return;
  }
  for (std::ptrdiff_t x = 0; x < image.format.width; ++x)
    std::copy_n(from + 4 * bytes * x, kept, to + kept * x);
}

Av<AVFrame> frameLike(const Image& image, AVPixelFormat format) {
  Av<AVFrame> frame = own(av_frame_alloc());
  frame->width = image.format.width;
  frame->height = image.format.height;
  frame->format = format;
  frame->sample_aspect_ratio = av_d2q(image.format.pixelAspect, 10'000);
  if (av_frame_get_buffer(frame.get(), 0) < 0) throw std::bad_alloc();
  return frame;
}

/// Returns whether the file was written, and sets errno if not.
bool encode(const AVFrame& frame, AVCodecID codec, const char* options, const std::string& path) {
  captureFfmpegLog();
  const std::string activity = "cannot write " + inQuotes(path);
  const Av<AVCodecContext> encoder = own(avcodec_alloc_context3(avcodec_find_encoder(codec)));
  encoder->width = frame.width;
  encoder->height = frame.height;
  encoder->pix_fmt = static_cast<AVPixelFormat>(frame.format);
  encoder->sample_aspect_ratio = frame.sample_aspect_ratio;
  encoder->time_base = {1, 1};
  openCodec(*encoder, options, activity);
  const Av<AVPacket> packet = own(av_packet_alloc());
  check(avcodec_send_frame(encoder.get(), &frame), activity);
  check(avcodec_receive_packet(encoder.get(), packet.get()), activity);
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "wbe"), std::fclose);
  return file && std::fwrite(packet->data, packet->size, 1, file.get()) == 1 &&
         std::fflush(file.get()) == 0;
}

bool writePng(const Image& image, const StillOptions& options, const std::string& path) {
  const bool deep = sampleBytes(image) == 2;
  AVPixelFormat format = deep ? AV_PIX_FMT_RGB48BE : AV_PIX_FMT_RGB24;
  if (options.channels == Channels::grey) format = deep ? AV_PIX_FMT_GRAY16BE : AV_PIX_FMT_GRAY8;
  if (options.channels == Channels::colourAndAlpha)
    format = deep ? AV_PIX_FMT_RGBA64BE : AV_PIX_FMT_RGBA;
  const Av<AVFrame> frame = frameLike(image, format);
  for (int y = 0; y < frame->height; ++y) {
    std::uint8_t* row = frame->data[0] + std::ptrdiff_t{y} * frame->linesize[0];
    packRow(image, y, options.channels, row);
    for (int at = 0; deep && at < frame->linesize[0]; at += 2) std::swap(row[at], row[at + 1]);
  }
  if (const std::string& profile = options.colours.profile; !profile.empty() && !options.isMatte) {
    const AVFrameSideData* copy =
        av_frame_new_side_data(frame.get(), AV_FRAME_DATA_ICC_PROFILE, profile.size());
    if (copy == nullptr) throw std::bad_alloc();
    std::ranges::copy(profile, copy->data);
  }
  return encode(*frame, AV_CODEC_ID_PNG,
                options.compressed ? "compression_level=3:pred=up" : "compression_level=0", path);
}

/// Rounds to the ten bits of a half float's fraction, which FFmpeg 5 would truncate to.
float roundedToHalf(float value) {
  return std::bit_cast<float>((std::bit_cast<std::uint32_t>(value) + 0x1000U) & ~0x1FFFU);
}

bool writeExr(const Image& image, const StillOptions& options, const std::string& path) {
  const bool alpha = options.channels == Channels::colourAndAlpha;
  const Av<AVFrame> frame = frameLike(image, alpha ? AV_PIX_FMT_GBRAPF32 : AV_PIX_FMT_GBRPF32);
  const Lineariser linearise(options.colours, AVCOL_PRI_BT709);
  constexpr std::array kPlaneOf{2, 0, 1, 3};
  for (std::ptrdiff_t y = 0; y < frame->height; ++y) {
    const std::uint8_t* from = image.planes[0] + y * image.strides[0];
    for (int x = 0; x < frame->width; ++x) {
      std::array<int, 4> codes{};
      for (int& code : codes) {
        code = from[0] + 256 * from[sampleBytes(image) - 1];
        from += sampleBytes(image);
      }
      const float level = static_cast<float>(codes[options.isMatte ? 1 : 3]) / 65535;
      const std::array light =
          options.isMatte ? std::array{1.0F, 1.0F, 1.0F} : linearise(codes[0], codes[1], codes[2]);
      for (int c = 0; c < (alpha ? 4 : 3); ++c) {
        std::uint8_t* row = frame->data[kPlaneOf[c]] + y * frame->linesize[kPlaneOf[c]];
        reinterpret_cast<float*>(row)[x] = roundedToHalf(c < 3 ? light[c] * level : level);
      }
    }
  }
  return encode(*frame, AV_CODEC_ID_EXR, "format=half:compression=zip16", path);
}

/// FFmpeg's TIFF encoder does not say that a fourth channel is alpha, so this uses libtiff.
bool writeTiff(const Image& image, const StillOptions& options, const std::string& path) {
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  const std::unique_ptr<TIFF, void (*)(TIFF*)> tiff(TIFFOpen(path.c_str(), "w"), TIFFClose);
  if (!tiff) return false;
  const Channels channels = options.channels;
  const std::initializer_list<std::pair<ttag_t, int>> fields{
      {TIFFTAG_IMAGEWIDTH, image.format.width},
      {TIFFTAG_IMAGELENGTH, image.format.height},
      {TIFFTAG_BITSPERSAMPLE, 8 * sampleBytes(image)},
      {TIFFTAG_SAMPLESPERPIXEL, static_cast<int>(channels)},
      {TIFFTAG_PHOTOMETRIC, channels == Channels::grey ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB},
      {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
      {TIFFTAG_COMPRESSION, COMPRESSION_LZW},
      {TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL},
      {TIFFTAG_ROWSPERSTRIP, 32}};
  for (const auto& [tag, value] : fields) TIFFSetField(tiff.get(), tag, value);
  const std::uint16_t straight = EXTRASAMPLE_UNASSALPHA;
  if (channels == Channels::colourAndAlpha)
    TIFFSetField(tiff.get(), TIFFTAG_EXTRASAMPLES, 1, &straight);
  if (const std::string& profile = options.colours.profile; !profile.empty() && !options.isMatte)
    TIFFSetField(tiff.get(), TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(profile.size()),
                 profile.data());
  std::vector<std::uint8_t> row(std::size_t{8} * image.format.width);
  for (int y = 0; y < image.format.height; ++y) {
    packRow(image, y, channels, row.data());
    if (TIFFWriteScanline(tiff.get(), row.data(), y, 0) < 0) return false;
  }
  return TIFFFlush(tiff.get()) != 0;
}

}  // namespace

void writeStill(const Image& image, const StillOptions& options, const std::string& path) {
  const std::string extension = extensionOf(path);
  const auto write = extension.starts_with(".tif") ? writeTiff
                     : extension == ".exr"         ? writeExr
                                                   : writePng;
  errno = EIO;
  if (!write(image, options, path))
    throw Failure("cannot write " + inQuotes(path) + ": " + std::strerror(errno));
}

}  // namespace platematte::cli
