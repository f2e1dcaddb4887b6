#include "marks/marker.h"

#include <utility>

#include "image/filters.h"

namespace platematte {

void Marker::request(MarkRequest request) {
  if (request.forget) {
    follower_.reset();
    waiting_.mark.reset();
    shielded_ = {};
  }
  if (request.mark) waiting_.mark = std::move(request.mark);
  if (request.gaps) waiting_.gaps = std::move(request.gaps);
}

const Plane& Marker::shielded(const Plane& guided) {
  if (!shielded_) return guided;
  if (guided) replaceUnder(guided, guided, shielded_);
  return shielded_;
}

marks::Followed Marker::follow(const std::shared_ptr<const Colour>& frame,
                               const std::shared_ptr<const Repair>& repair,
                               const Observation& previous, double seconds, bool onlyMarked) {
  if (!follower_ && !waiting_.mark) return {};
  if (!follower_) follower_.emplace(cells_);
  const MarkRequest request = std::exchange(waiting_, {});
  Plane gaps = request.gaps && !repair->report.learned ? marks::pixelsOf(*request.gaps, (*frame)[0])
                                                       : Plane();
  if (gaps) gaps = place(gaps, repair->correction.placement);
  marks::Followed followed = follower_->follow({.now = {frame, repair},
                                                .previous = previous,
                                                .gaps = gaps,
                                                .mark = request.mark.get(),
                                                .seconds = seconds,
                                                .learnedPlate = repair->report.learned,
                                                .onlyMarked = onlyMarked});
  shielded_ = std::move(followed.shielded);
  if (gaps) {
    if (followed.unknown) replaceUnder(followed.unknown, followed.unknown, gaps);
    gaps.extendMargins();
    followed.unknown = std::move(gaps);
  }
  return followed;
}

std::shared_ptr<const marks::Mark> Marker::asMark(Size cells) const {
  return follower_ ? std::make_shared<marks::Mark>(follower_->asMark(cells)) : nullptr;
}

}  // namespace platematte
