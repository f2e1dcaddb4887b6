#include <algorithm>
#include <future>
#include <thread>

#include "common/still_file.h"
#include "cut/writer.h"
#include "formats.h"

namespace platematte::cli {
namespace {

/// The levels of a deep matte, which are its full-range luma. A matrix would disturb them.
Picture deepLevels(const Sample& matte) {
  const gst::MappedFrame mapped(infoOf(matte), gst_sample_get_buffer(matte.get()), GST_MAP_READ);
  const Image luma = mapped.image();
  Picture picture({PixelFormat::rgba64, luma.format.width, luma.format.height});
  auto* to = reinterpret_cast<std::uint16_t*>(picture.mutableImage().planes[0]);
  for (std::ptrdiff_t y = 0; y < luma.format.height; ++y) {
    const auto* row = reinterpret_cast<const std::uint16_t*>(luma.planes[0] + y * luma.strides[0]);
    for (int x = 0; x < luma.format.width; ++x) {
      to = std::fill_n(to, 3, (row[x] * 65535 + 511) / 1023);
      *to++ = 65535;
    }
  }
  return picture;
}

class StillsWriter : public Writer {
 public:
  StillsWriter(StillOptions options, const Destination& destination, Numbering numbering)
      : options_(std::move(options)), destination_(destination), numbering_(std::move(numbering)) {}

  void write(Sample frame, Packets /*sound*/) override {
    if (written_ > 0 && !destination_.numbered()) {
      throw UsageError(
          "there is more than one frame, so the output's name needs a number, as in out%04d.png, "
          "or --frames must choose one");
    }
    // Compressing a picture takes longer than matting it, so several are under way at once.
    // Each is held as it came, as RGB, and as its encoder wants it.
    const unsigned most = std::min(framesAtOnce(4 * infoOf(frame).size), 8);
    waitUntilFewerThan(std::clamp(std::thread::hardware_concurrency(), 1U, most));
    writing_.push_back(std::async(
        std::launch::async,
        [this, held = std::move(frame), path = destination_.partial(numbering_(written_++))] {
          const GstVideoInfo info = infoOf(held);
          const Picture picture =
              options_.isMatte && isDeep(info) ? deepLevels(held) : toPicture(held, isDeep(info));
          Image image = picture.image();
          image.format.pixelAspect = static_cast<double>(info.par_n) / info.par_d;
          writeStill(image, options_, path);
        }));
  }

  void finish(Packets /*sound*/, std::int64_t /*end*/) override { waitUntilFewerThan(1); }

 private:
  void waitUntilFewerThan(std::size_t count) {
    while (writing_.size() >= count) {
      std::future<void> oldest = std::move(writing_.front());
      writing_.pop_front();
      oldest.get();
    }
  }

  StillOptions options_;
  const Destination& destination_;
  Numbering numbering_;
  long written_ = 0;
  std::deque<std::future<void>> writing_;
};

}  // namespace

std::unique_ptr<Writer> makeStillsWriter(const Target& target, const Destination& destination,
                                         const Colours& colours, Numbering numbering) {
  const Channels opaque = target.content == Content::matte ? Channels::grey : Channels::colour;
  return std::make_unique<StillsWriter>(
      StillOptions{target.content == Content::cutout ? Channels::colourAndAlpha : opaque, colours,
                   target.isMatte()},
      destination, std::move(numbering));
}

}  // namespace platematte::cli
