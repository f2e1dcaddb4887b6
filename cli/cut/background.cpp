#include "cut/background.h"

#include <cstring>
#include <limits>

#include "common/errors.h"
#include "media/pixels.h"

namespace platematte::cli {
namespace {

template <class Word>
void compose(const Picture& behind, Picture& picture) {
  constexpr std::uint32_t kOpaque = std::numeric_limits<Word>::max();
  const MutableImage image = picture.mutableImage();
  const std::uint8_t* back = behind.image().planes[0];
  std::array<Word, 4> top{};
  std::array<Word, 4> bottom{};
  for (std::ptrdiff_t at = 0; at < image.strides[0] * image.format.height; at += sizeof top) {
    std::memcpy(top.data(), image.planes[0] + at, sizeof top);
    std::memcpy(bottom.data(), back + at, sizeof bottom);
    const std::uint32_t alpha = top[3];
    for (int c = 0; c < 3; ++c)
      top[c] = static_cast<Word>((top[c] * alpha + bottom[c] * (kOpaque - alpha) + kOpaque / 2) /
                                 kOpaque);
    top[3] = kOpaque;
    std::memcpy(image.planes[0] + at, top.data(), sizeof top);
  }
}

/// One rgb pixel, or null. The colours are those of the library's option `over`.
std::shared_ptr<const Picture> colourNamed(const std::string& name) try {
  OptionSet options;
  options.setText("over", name);
  return options.picture("over");
} catch (const Error&) {
  return nullptr;
}

}  // namespace

Background::Background(const std::string& colourOrFile) : name_(colourOrFile) {
  std::error_code ignored;
  if (fs::exists(name_, ignored) || NamePattern::in(name_)) {
    colours_ = source_.emplace(name_).first().colours;
    source_->convertTo(colours_);
    advanceTo(0);
    return;
  }
  const std::shared_ptr<const Picture> colour = colourNamed(name_);
  if (!colour) {
    throw UsageError("--over " + inQuotes(name_) +
                     " is no file, and no colour such as '#20c060', black, white, grey, red, "
                     "green, blue, yellow, cyan or magenta");
  }
  constexpr int kSide = 8;
  Picture swatch({PixelFormat::rgba, kSide, kSide});
  for (int i = 0; i < 4 * kSide * kSide; ++i)
    swatch.mutableImage().planes[0][i] = i % 4 < 3 ? colour->image().planes[0][i % 4] : 255;
  GstVideoInfo plain;
  gst_video_info_set_format(&plain, GST_VIDEO_FORMAT_RGBA, kSide, kSide);
  frame_ = toSample(std::move(swatch), plain, 0, 0);
}

void Background::advanceTo(GstClockTime time) {
  // A millisecond's grace, as containers round their times.
  while (source_ && frameEnd_ <= time + GST_MSECOND) {
    Sample next = source_->next();
    if (next) {
      frameEnd_ =
          std::max(loopStart_ + timeOf(next) - timeOf(source_->first().frame) + durationOf(next),
                   frameEnd_ + 1);
      frame_ = std::move(next);
      fitted_.reset();
    } else if (source_->isPictures() && source_->files().size() == 1) {
      frameEnd_ = GST_CLOCK_TIME_NONE;
    } else {
      source_->seek(0);
      loopStart_ = frameEnd_;
    }
  }
}

std::shared_ptr<const Picture> Background::at(GstClockTime time, const GstVideoInfo& like,
                                              const Colours& colours) {
  advanceTo(time);
  const VideoFormat format{.pixels = isDeep(like) ? PixelFormat::rgba64 : PixelFormat::rgba,
                           .width = like.width,
                           .height = like.height,
                           .pixelAspect = static_cast<double>(like.par_n) / like.par_d};
  if (!fitted_ || fitted_->image().format != format || !fittedColours_.matches(colours)) {
    fitted_ = std::make_shared<Picture>(toPicture(frame_, format));
    fittedColours_ = colours;
    // HDR is never tone-mapped.
    if (colours.isHdr() || !colours_.isHdr()) convertColours(*fitted_, colours_, colours);
  }
  return fitted_;
}

Sample Background::under(const Sample& cutout, const Colours& colours, GstClockTime time) {
  const GstVideoInfo info = infoOf(cutout);
  Picture picture = toPicture(cutout, isDeep(info));
  (isDeep(info) ? compose<std::uint16_t> : compose<std::uint8_t>)(*at(time, info, colours),
                                                                  picture);
  return toSample(std::move(picture), info, timeOf(cutout), durationOf(cutout));
}

}  // namespace platematte::cli
