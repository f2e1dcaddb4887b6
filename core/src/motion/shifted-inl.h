// Included by a file of kernels, inside its namespace for the instruction set.

/// Reads planes at a constant shift, by bilinear interpolation. It may touch a margin.
class Shifted {
 public:
  Shifted(const Motion::Vector& by, Offset stride) {
    const float left = std::floor(by.x);
    const float top = std::floor(by.y);
    const float across = by.x - left;
    const float down = by.y - top;
    const Offset first = static_cast<Offset>(top) * stride + static_cast<Offset>(left);
    offsets_ = {first, first + 1, first + stride, first + stride + 1};
    shares_ = {(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down};
  }

  HWY_INLINE Vec operator()(const Plane& plane, Offset at) const {
    const float* from = plane.data() + at;
    return load(from + offsets_[0]) * shares_[0] + load(from + offsets_[1]) * shares_[1] +
           load(from + offsets_[2]) * shares_[2] + load(from + offsets_[3]) * shares_[3];
  }
  HWY_INLINE Vec3 operator()(const Colour& colour, Offset at) const {
    return {(*this)(colour[0], at), (*this)(colour[1], at), (*this)(colour[2], at)};
  }

  /// The adjoint: adds value(offset) of each pixel of a block to the pixels that it reads.
  template <class Value>
  HWY_INLINE void scatter(const Rect& block, const Value& value, Plane& to) const {
    for (int tap = 0; tap < 4; ++tap) {
      if (shares_[tap] == 0) continue;
      forEachVec(block, to, [&](Offset at) {
        store(to, at + offsets_[tap], load(to, at + offsets_[tap]) + value(at) * shares_[tap]);
      });
    }
  }

 private:
  std::array<Offset, 4> offsets_;
  std::array<float, 4> shares_;
};
