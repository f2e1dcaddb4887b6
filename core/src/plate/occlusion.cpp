#include "plate/occlusion.h"

#include "plate/judge.h"

namespace platematte {
namespace {

/// Shares of the picture: what someone who is arriving covers while the plate can still be
/// confirmed, and what must stay clear beside them.
constexpr float kArriving = 0.25F;
constexpr float kLeastClear = 0.03F;

float clearShare(const Plane& matte, Size size) {
  int clear = 0;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) clear += matte(x, y) < 0.5F ? 1 : 0;
  }
  return static_cast<float>(clear) / static_cast<float>(std::max(size.area(), 1));
}

}  // namespace

void Occlusion::confirm(float fit, const Plane& subject) {
  const float clear = fit < kGoodFit ? clearShare(subject, subject.size()) : 1;
  clear_ = clear < 1 - kArriving ? std::max(clear, kLeastClear) : 0;
}

bool Occlusion::holds(const Plane& matte, Size picture) {
  const float clear = matte && clear_ > 0 ? clearShare(matte, picture) : 0;
  // To lose most of it at once is a change of scene.
  clear_ = clear > std::max(kLeastClear, clear_ / 2) ? clear : 0;
  return clear_ > 0 && clear_ < 0.5F;
}

}  // namespace platematte
