#include "plate/given_plate.h"

#include "image/resample.h"
#include "plate/full_plate.h"

namespace platematte {
namespace {

constexpr int kMostSearches = 3;

}  // namespace

GivenPlate::GivenPlate(std::shared_ptr<Still> picture, const Scale& scale,
                       const VideoFormat& format, PlanePool& pool)
    : picture_(std::move(picture)),
      scale_(scale),
      format_(format),
      pool_(pool),
      model_(seenThrough({})) {}

PlateModel GivenPlate::seenThrough(const Affine& view) const {
  std::shared_ptr<Still> picture = picture_;
  const Affine map =
      centreCrop(scale_.full, format_.pixelAspect, picture->size()) * view.scaled(scale_.factor);
  const Rect known =
      (map * Affine::zoom(scale_.factor, {})).covered(scale_.picture(), picture->size());
  if (map != Affine{} || picture->size() != scale_.full)
    picture = std::make_shared<Still>(picture->resampled(map, scale_.full, pool_));
  // Each size gets the chroma that frames have there. Even blocks hide the difference.
  const Coding video = codingOf(format_);
  const auto shrunk = [&](const Still& still) {
    return shrink(still.raster(), scale_.factor, scale_.working(), pool_);
  };
  Colour mean = scale_.factor % 2 == 0 && video.layout.components() == 3
                    ? shrunk(*picture)
                    : shrunk(picture->sampledLike(video, Chroma::exact, pool_));
  picture = std::make_shared<Still>(picture->sampledLike(video, Chroma::smooth, pool_));
  return {std::move(mean), view == Affine{} ? Rect::of(scale_.picture()) : known, scale_.picture(),
          std::make_shared<FullPlate>(std::move(picture)), false};
}

std::optional<Candidate> GivenPlate::search(const FrameFeatures& features,
                                            const PlateModel& current, const PlateFit& fit,
                                            double seconds) {
  if (!picture_) return std::nullopt;
  const Affine& map = fit.placement.map;
  const bool strained = std::max(std::abs(map.xx - 1), std::abs(map.yx)) > kMostWarpStrain / 2;
  const bool fits = !current.learned() && fit.verdict.match == Match::confirmed;
  const bool placed = fits && fit.verdict.fit > kGoodFit;
  std::optional<Candidate> found;
  bool over = placed && !strained;
  if (!over && !fit.verdict.blank && (searches_ == 0 || searching_.advance(seconds) > 0)) {
    float toBeat =
        std::max(placed || current.learned() ? 0 : fit.verdict.fit + 0.1F, kLeastSearchedFit);
    const auto consider = [&](const Affine& view) {
      PlateModel model = seenThrough(view);
      PlateFit other = model.fit(features);
      if (other.verdict.match != Match::confirmed || other.verdict.fit <= toBeat) return;
      toBeat = other.verdict.fit;
      model_ = std::move(model);
      found.emplace(Candidate{model_.copy(), std::move(other)});
    };
    const Affine zoomed = placed ? map : searchWidely(features.pyramid(), model_.pyramid());
    // A recorder may squeeze the whole view into another shape, and not say so.
    const Size size = picture_->size();
    const Affine whole{1.0 * size.width / scale_.full.width,   0, 0, 0,
                       1.0 * size.height / scale_.full.height, 0};
    const Affine squeezed = (centreCrop(scale_.full, format_.pixelAspect, size).inverse() * whole)
                                .scaled(1.0 / scale_.factor);
    if (!placed && squeezed.distance({}, scale_.picture()) > 1) consider(squeezed);
    if (!found || toBeat < kGoodFit) consider(zoomed);
    over = ++searches_ == kMostSearches || found || fits;
  }
  if (over) picture_.reset();
  return found;
}

}  // namespace platematte
