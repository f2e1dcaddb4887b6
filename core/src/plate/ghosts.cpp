#include "plate/ghosts.h"

#include <utility>

#include "image/filters.h"
#include "image/outline.h"

namespace platematte {
namespace {

/// From −1 for an outline that is only in the frame, to 1 for one that is only in the plate.
constexpr float kLeastGhostOutline = 0.2F;

constexpr double kReviewPeriod = 0.2;
/// Seconds for which a ghost must have been still. People rarely are, at the pixel level.
constexpr float kGhostStillness = 1;
/// The same for what a spared subject uncovers, which is transparent meanwhile.
constexpr float kUncoveredStillness = 0.4F;
float contrast(const Colour& picture, int x, int y, Point out, int beyond = 0) {
  return heightOf(stepAcross(picture, x, y, out, beyond));
}

/// How far inside the matte's outline the difference from the plate first takes a real step.
/// With no edge in the frame to stop at, a ghost's matte runs well past its shape.
int depthOfEdge(const Lesson& lesson, int x, int y, Point out) {
  constexpr int kStride = 2;
  std::array<float, 8> heights{};
  for (int i = 0; i < std::ssize(heights); ++i) {
    const Step3 seen = stepAcross(lesson.frame, x, y, out, -kStride * i);
    const Step3 known = stepAcross(lesson.repair.mean, x, y, out, -kStride * i);
    heights[i] = heightOf({seen[0] - known[0], seen[1] - known[1], seen[2] - known[2]});
  }
  const float real = std::min(*std::max_element(heights.begin(), heights.end()) / 2, 20.0F);
  return kStride * static_cast<int>(std::find_if(heights.begin(), heights.end(),
                                                 [&](float height) { return height >= real; }) -
                                    heights.begin());
}

/// Seconds after which something is looked at.
float stillEnough(double absorbAfter) {
  return static_cast<float>(absorbAfter > 0 ? std::min<double>(absorbAfter, kGhostStillness)
                                            : kGhostStillness);
}

}  // namespace

void GhostFinder::age(const Lesson& lesson, const Rect& bounds, float seconds) {
  const Plane& frame = lesson.frame[0];
  const Repair& repair = lesson.repair;
  const Plane& plate = repair.mean[0];
  const float tolerance = 8 + 3 * std::sqrt(repair.noise.luma);
  const Rect both = bounds.joined(bounds_);
  for (int y = both.top; y < both.bottom; ++y) {
    for (int x = both.left; x < both.right; ++x) {
      const bool marked = lesson.matte && lesson.matte(x, y) > 0.5F;
      const bool spared = repair.spared && repair.spared(x, y) > 0.5F;
      if (marked == spared) {
        still_(x, y) = 0;
        continue;
      }
      const float difference = frame(x, y) - plate(x, y);
      const float vibration = 0.2F * (std::abs(frame(x + 1, y) - frame(x - 1, y)) +
                                      std::abs(frame(x, y + 1) - frame(x, y - 1)));
      if (still_(x, y) > 0 && std::abs(difference - anchor_(x, y)) < tolerance + vibration) {
        still_(x, y) += seconds;
        anchor_(x, y) += 0.1F * (difference - anchor_(x, y));
      } else {
        still_(x, y) = 1e-3F;
        anchor_(x, y) = difference;
      }
    }
  }
  bounds_ = bounds;
}

bool GhostFinder::belongsInPlate(const Blob& blob, const Lesson& lesson, double absorbAfter) const {
  const float level = stillEnough(absorbAfter);
  float outline = 0;
  float open = 0;
  float inPlate = 0;
  forOutline(blob, still_, level, [&](int x, int y, Point out) {
    ++outline;
    const Point beyond{x + 3 * out.x, y + 3 * out.y};
    if (still_.rect().holds(beyond.x, beyond.y) && lesson.matte(beyond.x, beyond.y) > 0.5F) return;
    ++open;
    const int depth = depthOfEdge(lesson, x, y, out);
    const float plate = contrast(lesson.repair.mean, x, y, out, -depth);
    const float frame = contrast(lesson.frame, x, y, out, -depth);
    inPlate += (plate - frame) / (plate + frame + 8);
  });
  // Otherwise it is only the even middle of something that moves.
  if (open < 0.4F * outline) return false;
  if (inPlate > kLeastGhostOutline * open && open >= 8) return true;
  if (absorbAfter <= 0) return false;
  int old = 0;
  blob.forEachPixel([&](int x, int y) { old += still_(x, y) > absorbAfter ? 1 : 0; });
  return 2 * old > blob.area;
}

Plane GhostFinder::review(const Lesson& lesson, double seconds, double absorbAfter) {
  sinceReview_ += seconds;
  if (sinceReview_ < kReviewPeriod) return {};
  const Plane& spared = lesson.repair.spared;
  if (!still_) {
    still_ = lesson.frame[0].filled(0);
    anchor_ = still_.filled(0);
  }
  age(lesson, spared ? still_.rect() : lesson.matteBounds,
      static_cast<float>(std::exchange(sinceReview_, 0)));

  Plane mask;
  const auto take = [&](const Blob& blob) {
    if (!mask) mask = still_.filled(0);
    for (const Rect& run : blob.runs) {
      mask.fill(run, 1);
      still_.fill(run, 0);
    }
  };
  const float level = stillEnough(absorbAfter);
  if (lesson.matte) {
    for (const Blob& blob : findBlobs(still_, level, bounds_)) {
      if (belongsInPlate(blob, lesson, absorbAfter)) take(blob);
    }
  }
  if (mask) mask = dilate(mask, 3);
  if (spared) {
    for (Blob& blob : findBlobs(still_, kUncoveredStillness, bounds_)) {
      blob.forEachPixel([&](int x, int y) {
        if (spared(x, y) > 0.5F) take({{Rect::of({1, 1}, {x, y})}, {}, 1});
      });
    }
  }
  if (mask) mask.extendMargins();
  return mask;
}

float outlineSupport(const Plane& matte, const Colour& picture) {
  float on = 0;
  float off = 1;
  for (const Blob& blob : findBlobs(matte, 0.5F, matte.rect())) {
    forOutline(blob, matte, 0.5F, [&](int x, int y, Point out) {
      on += contrast(picture, x, y, out);
      off += contrast(picture, x, y, out, 5) + 1;
    });
  }
  return on / off;
}

}  // namespace platematte
