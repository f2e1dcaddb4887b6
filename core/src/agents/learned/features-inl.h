// What both networks' inputs are made with. Included by a file of kernels, inside its namespace
// for the instruction set.

/// Linear near zero, where faint differences matter, and never beyond ±1.
HWY_INLINE Vec compand(Vec value, Vec knee) { return value * roughInverse(abs(value) + knee); }

HWY_INLINE Vec root(Vec value) { return value * roughInverseRoot(value + 1e-12F); }

/// The root of a square, companded to fill the range from −1 to 1.
HWY_INLINE Vec magnitude(Vec squaredValue, Vec knee) {
  return compand(root(squaredValue), knee) * 2.0F - 1.0F;
}

/// Writes the inputs of one vector of pixels, four at a time. Each is limited to ±1.
class FeatureWriter {
 public:
  HWY_INLINE FeatureWriter(Tensor& tensor, int x, int y)
      : to_(tensor.at(x, y)), stride_(tensor.stride()) {}

  HWY_INLINE void operator()(Vec a, Vec b, Vec c, Vec d) {
    const auto code = [](Vec value) { return clamp(value, -1.0F, 1.0F) * 127.0F + 128.0F; };
    storeInterleavedBytes(reinterpret_cast<std::uint8_t*>(to_),
                          {code(a), code(b), code(c), code(d)});
    to_ += stride_;
  }

 private:
  float* to_;
  Offset stride_;
};
