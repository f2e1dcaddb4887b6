#include "plate/bars.h"

namespace platematte {
namespace {

/// Levels: the brightest that a bar is, as in video of the wrong range, and how even.
constexpr float kBlackest = 20;
constexpr float kRinging = 6;
/// Working pixels by which a pair may differ. One bar alone is a dark part of the scene.
constexpr int kMostSkew = 4;

}  // namespace

Bars::Bars(const Plane& luma, Size picture)
    : picture_(picture), content_(Rect::of(picture)), black_(luma(0, 0)) {
  if (black_ > kBlackest) return;
  const auto isBar = [&](const Rect& line) {
    for (int y = line.top; y < line.bottom; ++y) {
      for (int x = line.left; x < line.right; ++x) {
        if (std::abs(luma(x, y) - black_) > kRinging) return false;
      }
    }
    return true;
  };
  const auto trim = [&](int Rect::*first, int Rect::*end) {
    const int length = content_.*end;
    const auto depth = [&](int start, int step) {
      Rect line = content_;
      for (int count = 0; 5 * count < 2 * length; ++count) {
        line.*first = start + count * step;
        line.*end = line.*first + 1;
        if (!isBar(line)) return count;
      }
      return 0;
    };
    const int before = depth(0, 1);
    const int after = depth(length - 1, -1);
    if (std::min(before, after) == 0 || std::abs(before - after) > kMostSkew) return;
    content_.*first = before;
    content_.*end = length - after;
  };
  trim(&Rect::top, &Rect::bottom);
  trim(&Rect::left, &Rect::right);
}

void Bars::paint(Colour& picture) const {
  if (content_ == Rect::of(picture_)) return;
  const Rect all = picture[0].rect();
  for (int c = 0; c < 3; ++c) {
    const auto fill = [&](const Rect& bar) { picture[c].fill(bar, c == 0 ? black_ : 0); };
    fill({0, 0, all.right, content_.top});
    fill({0, 0, content_.left, all.bottom});
    if (content_.bottom < picture_.height) fill({0, content_.bottom, all.right, all.bottom});
    if (content_.right < picture_.width) fill({content_.right, 0, all.right, all.bottom});
  }
}

}  // namespace platematte
