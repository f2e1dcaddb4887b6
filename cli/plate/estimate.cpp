#include "plate/estimate.h"

#include <algorithm>
#include <cmath>

#include "common/errors.h"
#include "common/progress.h"
#include "media/pixels.h"
#include "platematte/stream.h"

namespace platematte::cli {
namespace {

std::size_t bytesOf(const Picture& picture) {
  return picture.image().strides[0] * picture.image().format.height;
}

VideoFormat rgbaLike(const Sample& sample) {
  const GstVideoInfo info = infoOf(sample);
  return {.pixels = PixelFormat::rgba,
          .width = info.width,
          .height = info.height,
          .pixelAspect = static_cast<double>(info.par_n) / info.par_d};
}

/// A frame of the take, and what is known of it so far.
struct SampledFrame {
  Picture picture;  // Its alpha marks the subject, once that is known.
  PlateReport report{.state = PlateState::fits};
};

/// Frames from all through the take. Whenever there are too many, every other one goes.
std::vector<SampledFrame> sampleEvenly(Source& source, bool quiet, IfCutShort ifCutShort) {
  const auto next = [&]() -> Sample {
    try {
      return source.next();
    } catch (const CutShort&) {
      if (ifCutShort == IfCutShort::fail || stopRequested() || source.position() < 2) throw;
      return nullptr;
    }
  };
  Progress progress("Plate", quiet);
  std::vector<SampledFrame> samples;
  VideoFormat format;
  std::size_t stride = 1;
  for (std::size_t frame = 0; const Sample sample = next(); ++frame) {
    progress.advance(source.progress());
    if (frame == 0) format = rgbaLike(sample);
    constexpr std::size_t kMemory = std::size_t{512} << 20U;
    const std::size_t most =
        2 * std::clamp<std::size_t>(kMemory / 8 / format.width / format.height, 5, 20);
    if (frame % stride != 0) continue;
    if (samples.size() == most) {
      for (std::size_t i = 1; i < most / 2; ++i) samples[i] = std::move(samples[2 * i]);
      samples.erase(samples.begin() + static_cast<std::ptrdiff_t>(most / 2), samples.end());
      stride *= 2;
    }
    samples.push_back({toPicture(sample, format)});
  }
  return samples;
}

/// Sets each pixel to its median over the samples that show the scene there, or leaves it if none
/// does. With `marked`, alpha tells where they do not.
void takeMedian(const std::vector<SampledFrame>& samples, bool marked, Picture& plate) {
  const MutableImage to = plate.mutableImage();
  struct Layer {
    const std::uint8_t* pixels;
    int right;
    int down;
    float gain;
  };
  std::vector<Layer> layers;
  for (const auto& [picture, report] : samples) {
    if (report.state != PlateState::fits) continue;
    layers.push_back({picture.image().planes[0], static_cast<int>(std::lround(report.shiftX)),
                      static_cast<int>(std::lround(report.shiftY)),
                      static_cast<float>(report.gain)});
  }
  std::array<std::vector<float>, 3> values;
  for (int y = 0; y < to.format.height; ++y) {
    throwIfStopped();
    for (int x = 0; x < to.format.width; ++x) {
      for (auto& channel : values) channel.clear();
      for (const Layer& layer : layers) {
        const std::ptrdiff_t column = std::clamp(x + layer.right, 0, to.format.width - 1);
        const std::uint8_t* pixel =
            layer.pixels + std::clamp(y + layer.down, 0, to.format.height - 1) * to.strides[0] +
            4 * column;
        for (int c = 0; c < 3 && (!marked || pixel[3] == 0); ++c)
          values[c].push_back(static_cast<float>(pixel[c]) / layer.gain);
      }
      std::uint8_t* pixel = to.planes[0] + y * to.strides[0] + std::ptrdiff_t{4} * x;
      for (int c = 0; c < 3 && !values[c].empty(); ++c) {
        const auto middle = values[c].begin() + std::ssize(values[c]) / 2;
        std::nth_element(values[c].begin(), middle, values[c].end());
        pixel[c] = static_cast<std::uint8_t>(std::min(*middle + 0.5F, 255.0F));
      }
      pixel[3] = 255;
    }
  }
}

/// Shows the library one sample at a time.
class PlateMatcher {
 public:
  PlateMatcher(const Image& plate, const VideoFormat& format, bool upkeep)
      : output_(format),
        stream_(format, format,
                {.preset = Preset::fast,
                 .window = 1,
                 .backdrop = Backdrop::keep,
                 .upkeep = upkeep,
                 .grow = upkeep ? 0 : std::min<double>(format.height / 100.0, kMaxEdgeControl)}) {
    stream_.setPlate(plate);
  }

  PlateReport show(const Picture& picture) {
    throwIfStopped();
    seconds_ += 0.5;
    return stream_.feed({picture.image(), output_.mutableImage(), seconds_})
               ? stream_.fetch(Wait::yes).value().plate
               : PlateReport{};
  }
  [[nodiscard]] const Picture& output() const { return output_; }
  [[nodiscard]] Picture plate() const { return stream_.plate().value(); }

 private:
  Picture output_;
  Stream stream_;
  double seconds_ = 0;
};

/// Judges each sample against a plate, and marks its subject.
void compare(std::vector<SampledFrame>& samples, const Image& plate) {
  PlateMatcher matcher(plate, samples[0].picture.image().format, false);
  for (SampledFrame& sample : samples) {
    sample.report = matcher.show(sample.picture);
    // Fades and flashes would only add noise.
    if (sample.report.fit < 0.2 || sample.report.gain < 0.5 || sample.report.gain > 2)
      sample.report.state = PlateState::mismatch;
    sample.picture = matcher.output();
  }
}

}  // namespace

Picture averageOf(Source& source) {
  Sample sample = source.next();
  Picture mean(rgbaLike(sample));
  std::vector<std::uint64_t> sums(bytesOf(mean));
  std::uint64_t count = 0;
  for (; sample; sample = source.next(), ++count) {
    const Picture picture = toPicture(sample, mean.image().format);
    std::transform(sums.begin(), sums.end(), picture.image().planes[0], sums.begin(),
                   std::plus<>());
  }
  std::transform(sums.begin(), sums.end(), mean.mutableImage().planes[0],
                 [&](std::uint64_t sum) { return (sum + count / 2) / count; });
  return mean;
}

Picture frameAt(Source& source, double seconds) {
  Sample shown = source.next();
  const auto after = [first = timeOf(shown)](GstClockTime time) {
    return static_cast<double>(GST_CLOCK_DIFF(first, time)) / GST_SECOND;
  };
  for (Sample sample; (sample = source.next()); shown = std::move(sample)) {
    if (after(timeOf(sample)) > seconds + 1e-3) return toPicture(shown);
  }
  const double length = after(timeOf(shown) + durationOf(shown));
  if (seconds > length)
    throw Failure("--plate-at is past the end of the input, which is " +
                  gst::takeString(g_strdup_printf("%.2f", length)) + " seconds long");
  return toPicture(shown);
}

Picture buildPlate(Source& source, bool quiet, IfCutShort ifCutShort) {
  std::vector<SampledFrame> samples = sampleEvenly(source, quiet, ifCutShort);
  if (samples.size() < 2)
    throw UsageError(
        "a plate cannot be built from one picture; give one of the empty scene with --plate");
  const VideoFormat format = samples[0].picture.image().format;
  Picture plate(format);
  takeMedian(samples, false, plate);

  // Whoever stood in one place for most of the take is in the median. Against any sample in
  // which they are elsewhere that is a ghost, which the library heals once it has been still.
  compare(samples, plate.image());
  PlateMatcher healer(plate.image(), format, true);
  healer.show(plate);
  for (const SampledFrame& sample : samples) {
    constexpr int kShowings = 7;
    for (int i = 0; i < kShowings && sample.report.state == PlateState::fits; ++i)
      healer.show(sample.picture);
  }
  const Picture healed = healer.plate();
  for (std::size_t i = 0; i < bytesOf(plate); ++i)
    plate.mutableImage().planes[0][i] = healed.image().planes[0][2 * i + 1];

  compare(samples, plate.image());
  takeMedian(samples, true, plate);
  return plate;
}

}  // namespace platematte::cli
