#pragma once

#include "image/raster.h"

namespace platematte {

/// An owned full-size picture in the working colours: 16 bits a sample, with headroom.
class Still {
 public:
  /// The pixels are undefined.
  explicit Still(Size size);
  Still(const Raster& raster, PlanePool& pool, Chroma chroma = Chroma::smooth);

  [[nodiscard]] Still copy() const;

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] Canvas canvas() { return describe(); }
  [[nodiscard]] Raster raster() const { return describe().view(); }

  /// A picture of `size` whose pixels come from where `map` puts them in this one.
  [[nodiscard]] Still resampled(const Affine& map, Size size, PlanePool& pool) const;

  /// Without the colour detail that video of this coding cannot hold, so that the two compare.
  [[nodiscard]] Still sampledLike(const Coding& video, Chroma chroma, PlanePool& pool) const;

  [[nodiscard]] Picture toPicture(PlanePool& pool) const;

 private:
  [[nodiscard]] Canvas describe() const;

  Size size_;
  Pages pages_;
};

/// Maps a frame onto the middle of a picture of any size and shape, as large as fits.
Affine centreCrop(Size frame, double pixelAspect, Size picture);

}  // namespace platematte
