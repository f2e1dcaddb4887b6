#include "watch/tamper.h"

#include <algorithm>
#include <cmath>

#include "common/errors.h"
#include "media/pixels.h"

namespace platematte::cli {
namespace {

using Thumbnail = TamperDetector::Thumbnail;
constexpr int kWidth = TamperDetector::kWidth;
constexpr int kHeight = TamperDetector::kHeight;

// Times, in seconds.
constexpr double kLookPeriod = 0.5;
constexpr double kLongestStep = 2;  // A gap in the video says nothing about the view.
constexpr double kMemory = 60;
constexpr double kRestoredAfter = 1;
constexpr double kAcceptedAfter = 300;

constexpr int kSamplesPerSide = 4;
constexpr int kBlockWidth = 8;
constexpr int kBlockHeight = 6;
/// The deviation of a block's gradients, in grey levels, from which it has more than grain in it.
constexpr float kLeastDetail = 2.5F;
/// With fewer detailed blocks than this, of 96, a view is blank.
constexpr int kLeastBlocks = 8;
constexpr float kLeastCorrelation = 0.6F;
/// The shares of the usual detail below which the view is lost, and above which it is back.
constexpr float kLostFit = 0.25F;
constexpr float kRestoredFit = 0.45F;

/// The frame's luma, or its green, on a scale of 0 to 255.
Thumbnail thumbnailOf(const Sample& sample) {
  GstVideoInfo info = infoOf(sample);
  GstVideoFrame frame;
  if (gst_video_frame_map(&frame, &info, gst_sample_get_buffer(sample.get()), GST_MAP_READ) ==
      FALSE)
    throw Failure("a frame cannot be read");
  const int component = GST_VIDEO_INFO_IS_RGB(&info) ? 1 : 0;
  const guint8* pixels = GST_VIDEO_FRAME_COMP_DATA(&frame, component);
  const std::ptrdiff_t across = GST_VIDEO_FRAME_COMP_PSTRIDE(&frame, component);
  const std::ptrdiff_t down = GST_VIDEO_FRAME_COMP_STRIDE(&frame, component);
  const unsigned bits = info.finfo->depth[component] + info.finfo->shift[component];
  const bool little = GST_VIDEO_FORMAT_INFO_IS_LE(info.finfo);
  Thumbnail thumbnail{};
  for (int y = 0; y < kHeight * kSamplesPerSide; ++y) {
    const guint8* row = pixels + y * info.height / (kHeight * kSamplesPerSide) * down;
    for (int x = 0; x < kWidth * kSamplesPerSide; ++x) {
      const guint8* at = row + x * info.width / (kWidth * kSamplesPerSide) * across;
      const unsigned level =
          bits <= 8 ? *at
                    : (little ? GST_READ_UINT16_LE(at) : GST_READ_UINT16_BE(at)) >> (bits - 8);
      thumbnail[y / kSamplesPerSide][x / kSamplesPerSide] +=
          static_cast<float>(level) / (kSamplesPerSide * kSamplesPerSide);
    }
  }
  gst_video_frame_unmap(&frame);
  return thumbnail;
}

/// The gradients of one block in one direction, less their mean, which is only shading.
struct Gradients {
  Gradients(const Thumbnail& picture, int left, int top, bool down) {
    float mean = 0;
    for (int i = 0; i < kCount; ++i) {
      const int x = std::clamp(left + i % kBlockWidth, 0, kWidth - 2);
      const int y = std::clamp(top + i / kBlockWidth, 0, kHeight - 2);
      values[i] = (down ? picture[y + 1][x] : picture[y][x + 1]) - picture[y][x];
      mean += values[i] / kCount;
    }
    for (float& value : values) value -= mean;
  }

  [[nodiscard]] float dot(const Gradients& other) const {
    float sum = 0;
    for (int i = 0; i < kCount; ++i) sum += values[i] * other.values[i];
    return sum;
  }
  [[nodiscard]] bool detailed() const { return dot(*this) > kLeastDetail * kLeastDetail * kCount; }
  /// The sign does not count, because infrared light turns some edges round.
  [[nodiscard]] bool matches(const Gradients& other) const {
    return std::abs(dot(other)) > kLeastCorrelation * std::sqrt(dot(*this) * other.dot(other));
  }

  static constexpr int kCount = kBlockWidth * kBlockHeight;
  std::array<float, kCount> values{};
};

template <class Body>
void forEachBlock(const Body& body) {
  for (int top = 0; top + kBlockHeight < kHeight; top += kBlockHeight) {
    for (int left = 0; left + kBlockWidth < kWidth; left += kBlockWidth) {
      for (const bool down : {false, true}) body(left, top, down);
    }
  }
}

int detailOf(const Thumbnail& picture) {
  int blocks = 0;
  forEachBlock([&](int left, int top, bool down) {
    blocks += Gradients(picture, left, top, down).detailed() ? 1 : 0;
  });
  return blocks;
}

/// The share of the usual detail that is found, if the view has moved by this many cells.
float fitAt(const Thumbnail& usual, const Thumbnail& now, int x, int y) {
  std::array<float, 2> sought{};
  std::array<float, 2> found{};
  forEachBlock([&](int left, int top, bool down) {
    const Gradients block(usual, left, top, down);
    if (!block.detailed()) return;
    ++sought[down];
    found[down] += block.matches(Gradients(now, left + x, top + y, down)) ? 1 : 0;
  });
  // A horizon stays where it is when the camera pans, so the worse direction counts. One that has
  // next to no edges leans on the other.
  const float both = (found[0] + found[1]) / std::max(sought[0] + sought[1], 1.0F);
  constexpr float kFew = 4;
  return std::min((found[0] + kFew * both) / (sought[0] + kFew),
                  (found[1] + kFew * both) / (sought[1] + kFew));
}

/// The best fit within a cell each way, which allows for a camera that shakes.
float fitOf(const Thumbnail& usual, const Thumbnail& now) {
  float best = 0;
  for (const int y : {0, -1, 1}) {
    for (const int x : {0, -1, 1}) {
      if (best < kRestoredFit) best = std::max(best, fitAt(usual, now, x, y));
    }
  }
  return best;
}

}  // namespace

void TamperDetector::learn(const Thumbnail& now, double seconds) {
  learned_ = std::min(learned_ + seconds, kMemory);
  const auto share = static_cast<float>(seconds / learned_);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) usual_[y][x] += share * (now[y][x] - usual_[y][x]);
  }
}

void TamperDetector::inherit(const Sample& view) {
  usual_ = thumbnailOf(view);
  // A view without detail has nothing to be held to, and must not linger in the next.
  inherited_ = detailOf(usual_) >= kLeastBlocks;
  learned_ = inherited_ ? kMemory : 0;
}

std::optional<TamperDetector::Change> TamperDetector::update(const Sample& frame, double patience) {
  const GstClockTime time = timeOf(frame);
  const double gap = lastLook_ ? static_cast<double>(time - *lastLook_) / GST_SECOND : kLookPeriod;
  if (gap < kLookPeriod) return std::nullopt;
  lastLook_ = time;
  const double seconds = std::min(gap, kLongestStep);
  const Thumbnail now = thumbnailOf(frame);
  const int usualDetail = detailOf(usual_);
  const float fit = fitOf(usual_, now);

  if (!tampered_) {
    const bool lost = usualDetail >= kLeastBlocks && fit < kLostFit;
    const bool covered = lost && 3 * detailOf(now) < usualDetail;
    contrary_ = lost ? contrary_ + seconds : 0;
    // A camera's first pictures are often black or half drawn, and are no view to hold it to.
    if (lost && (learned_ <= kLookPeriod || (inherited_ && !covered))) learned_ = contrary_ = 0;
    inherited_ = inherited_ && covered;
    if (contrary_ == 0) learn(now, seconds);
    if (contrary_ == 0 || contrary_ < patience) return std::nullopt;
    tampered_ = true;
    inherited_ = false;
    contrary_ = newView_ = 0;
    return Change{true, covered ? "covered" : "moved", time};
  }

  contrary_ = fit >= kRestoredFit ? contrary_ + seconds : 0;
  newView_ = detailOf(now) >= std::max(kLeastBlocks, usualDetail / 3) ? newView_ + seconds : 0;
  const bool restored = contrary_ >= kRestoredAfter;
  if (!restored && newView_ < kAcceptedAfter) return std::nullopt;
  if (!restored) usual_ = now;
  tampered_ = false;
  contrary_ = 0;
  return Change{false, restored ? "restored" : "accepted", time};
}

}  // namespace platematte::cli
