#include <algorithm>
#include <deque>
#include <future>
#include <thread>

#include "common/errors.h"
#include "cut/writer.h"
#include "media/pixels.h"
#include "media/stills.h"

namespace platematte::cli {
namespace {

class StillsWriter : public Writer {
 public:
  StillsWriter(Channels channels, const Destination& destination, Numbering numbering)
      : channels_(channels), destination_(destination), numbering_(std::move(numbering)) {}

  void writeFrame(const Sample& frame) override {
    if (written_ > 0 && !destination_.numbered()) {
      throw UsageError(
          "there is more than one frame, so the output's name needs a number, as in out%04d.png, "
          "or --frames must choose one");
    }
    // Compressing a picture takes longer than matting it, so several are under way at once.
    waitUntilFewerThan(std::clamp(std::thread::hardware_concurrency(), 1U, 8U));
    writing_.push_back(
        std::async(std::launch::async, [this, held = Sample(gst_sample_ref(frame.get())),
                                        path = destination_.partial(numbering_(written_++))] {
          const GstVideoInfo info = infoOf(held);
          const Picture picture = toPicture(held, isDeep(info));
          Image image = picture.image();
          image.format.pixelAspect = static_cast<double>(info.par_n) / info.par_d;
          writeStill(image, channels_, path);
        }));
  }

  void finish() override { waitUntilFewerThan(1); }

 private:
  void waitUntilFewerThan(std::size_t count) {
    while (writing_.size() >= count) {
      std::future<void> oldest = std::move(writing_.front());
      writing_.pop_front();
      oldest.get();
    }
  }

  Channels channels_;
  const Destination& destination_;
  Numbering numbering_;
  long written_ = 0;
  std::deque<std::future<void>> writing_;
};

}  // namespace

std::unique_ptr<Writer> makeStillsWriter(const Target& target, const Destination& destination,
                                         Numbering numbering) {
  const Channels opaque = target.content == Content::matte ? Channels::grey : Channels::colour;
  return std::make_unique<StillsWriter>(
      target.content == Content::cutout ? Channels::colourAndAlpha : opaque, destination,
      std::move(numbering));
}

}  // namespace platematte::cli
