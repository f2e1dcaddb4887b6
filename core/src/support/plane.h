#pragma once

#include <array>
#include <cstddef>
#include <mutex>
#include <span>
#include <vector>

#include "support/geometry.h"
#include "support/pages.h"

namespace platematte {

/// The widest vector, in floats. Kernels work on whole groups of this many pixels.
inline constexpr int kGroup = 16;

using Offset = std::ptrdiff_t;

class PlanePool;

/// A picture of floats on loan from a pool. Rows are aligned, and have margins that kernels may
/// read and overrun. Planes of one width share a stride, so one offset serves them all.
/// The pixels and margins of a new plane are undefined.
class Plane {
 public:
  static constexpr int kMarginColumns = 16;
  static constexpr int kMarginRows = 2;

  Plane() = default;
  Plane(PlanePool& pool, Size size);
  Plane(Plane&& other) noexcept { swap(other); }
  Plane& operator=(Plane&& other) noexcept {
    Plane(std::move(other)).swap(*this);
    return *this;
  }
  Plane(const Plane&) = delete;
  Plane& operator=(const Plane&) = delete;
  ~Plane();

  explicit operator bool() const { return origin_ != nullptr; }
  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] int width() const { return size_.width; }
  [[nodiscard]] int height() const { return size_.height; }
  [[nodiscard]] Rect rect() const { return Rect::of(size_); }
  [[nodiscard]] Offset stride() const { return stride_; }
  [[nodiscard]] PlanePool& pool() const { return *pool_; }

  [[nodiscard]] float* data() { return origin_; }
  [[nodiscard]] const float* data() const { return origin_; }
  [[nodiscard]] float* row(int y) { return origin_ + y * stride_; }
  [[nodiscard]] const float* row(int y) const { return origin_ + y * stride_; }
  float& operator()(int x, int y) { return row(y)[x]; }
  float operator()(int x, int y) const { return row(y)[x]; }

  /// A new plane of the same size.
  [[nodiscard]] Plane blank() const { return {*pool_, size_}; }
  /// A new plane of the same size, with `value` in its pixels and margins.
  [[nodiscard]] Plane filled(float value) const;
  [[nodiscard]] Plane copy() const;
  [[nodiscard]] Plane crop(const Rect& rect) const;

  /// Sets the margins too.
  void fill(float value);
  void fill(const Rect& rect, float value);
  /// Gives every pixel outside `inner` the value of the nearest one inside.
  void extendFrom(const Rect& inner);
  /// Repeats the outermost pixels in the margins.
  void extendMargins(int columns = 2);

 private:
  void swap(Plane& other) noexcept;
  [[nodiscard]] std::size_t floats() const;
  [[nodiscard]] float* start() const { return origin_ - kMarginRows * stride_ - kMarginColumns; }
  void extend(const Rect& inner, const Rect& outer);

  PlanePool* pool_ = nullptr;
  float* origin_ = nullptr;
  Offset stride_ = 0;
  Size size_;
  std::size_t sizeClass_ = 0;
};

template <std::size_t count>
using Planes = std::array<Plane, count>;

/// Full-range BT.601 luma from 0 to 255, then blue and red chroma about 0.
using Colour = Planes<3>;

template <std::size_t count>
Planes<count> makePlanes(PlanePool& pool, Size size) {
  Planes<count> planes;
  for (Plane& plane : planes) plane = Plane(pool, size);
  return planes;
}

template <std::size_t count>
Planes<count> planesLike(const Plane& model) {
  return makePlanes<count>(model.pool(), model.size());
}

inline Colour copyOf(const Colour& colour) {
  return {colour[0].copy(), colour[1].copy(), colour[2].copy()};
}

/// With extended margins.
inline Colour cropOf(const Colour& colour, const Rect& rect) {
  Colour part{colour[0].crop(rect), colour[1].crop(rect), colour[2].crop(rect)};
  for (Plane& plane : part) plane.extendMargins();
  return part;
}

/// Recycles planes, so that a running stream does not fault in pages. The last one returned is
/// the first one lent, being likeliest in the cache. Thread-safe; must outlive its planes.
class PlanePool {
 public:
  /// A poisoning pool lends planes full of NaN, which shows up any use of undefined pixels.
  explicit PlanePool(bool poisoning = false) : poisoning_(poisoning) {}
  PlanePool(const PlanePool&) = delete;
  PlanePool& operator=(const PlanePool&) = delete;
  ~PlanePool();

  class Scratch;

 private:
  friend class Plane;
  struct Spare;

  void* carve(std::size_t bytes);
  void* reuse(std::size_t& sizeClass);
  float* take(std::size_t floats, std::size_t& sizeClass);
  void shelve(void* memory, std::size_t sizeClass) noexcept;
  void give(float* memory, std::size_t sizeClass) noexcept;

  /// Each thread keeps to one shelf, so that it gets back what is in its own core's cache.
  struct alignas(64) Shelf {
    std::mutex mutex;
    std::array<Spare*, 272> spares{};  // a list for each class of size
  };

  std::array<Shelf, 16> shelves_;
  bool poisoning_;

  std::mutex slabMutex_;  // guards the three below
  std::vector<Pages> slabs_;
  std::span<std::byte> unused_;  // of the last slab
  std::size_t nextColour_ = 0;
};

/// While one lives, its thread keeps the small planes that it is done with, and so takes them again
/// without a lock.
class PlanePool::Scratch {
 public:
  explicit Scratch(PlanePool& pool);
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

 private:
  friend class PlanePool;
  /// The calling thread's list of spares of this size, or null if it keeps none.
  static Spare** listFor(const PlanePool& pool, std::size_t sizeClass);

  PlanePool& pool_;
  Scratch* outer_;
  std::array<Spare*, 104> spares_{};  // up to 64 kB
};

}  // namespace platematte
