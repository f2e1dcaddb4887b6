// Vec as a Highway vector; plain-inl.h says what each operation means. Included by vec-inl.h
// only, inside its namespace.

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kGroup>;
using Integers = hn::RebindToSigned<Floats>;
inline constexpr int kLanes = hn::MaxLanes(Floats());

struct Vec {
  Vec() = default;
  // Implicit, so that a formula reads the same for a vector as for a float.
  HWY_INLINE Vec(hn::Vec<Floats> lanes) : raw(lanes) {}
  HWY_INLINE Vec(float value) : raw(hn::Set(Floats(), value)) {}

  hn::Vec<Floats> raw;
};
using Mask = hn::Mask<Floats>;

HWY_INLINE Vec operator+(Vec a, Vec b) { return hn::Add(a.raw, b.raw); }
HWY_INLINE Vec operator-(Vec a, Vec b) { return hn::Sub(a.raw, b.raw); }
HWY_INLINE Vec operator*(Vec a, Vec b) { return hn::Mul(a.raw, b.raw); }
HWY_INLINE Vec operator/(Vec a, Vec b) { return hn::Div(a.raw, b.raw); }
HWY_INLINE Vec operator-(Vec a) { return hn::Neg(a.raw); }
HWY_INLINE Vec& operator+=(Vec& a, Vec b) { return a = a + b; }
HWY_INLINE Vec& operator-=(Vec& a, Vec b) { return a = a - b; }
HWY_INLINE Vec& operator*=(Vec& a, Vec b) { return a = a * b; }
HWY_INLINE Mask operator<(Vec a, Vec b) { return hn::Lt(a.raw, b.raw); }
HWY_INLINE Mask operator>(Vec a, Vec b) { return hn::Gt(a.raw, b.raw); }

HWY_INLINE Vec load(const float* from) { return hn::LoadU(Floats(), from); }
HWY_INLINE void store(float* to, Vec value) {
  // Unlike an intrinsic's, this store is known to change floats only. So the planes' addresses
  // can stay in registers throughout a loop.
  using Unaligned __attribute__((vector_size(sizeof(value.raw)), aligned(sizeof(float)))) = float;
  *reinterpret_cast<Unaligned*>(to) = value.raw.raw;
}
HWY_INLINE Vec laneNumbers() {
  static constexpr std::array<float, kGroup> kNumbers{0, 1, 2,  3,  4,  5,  6,  7,
                                                      8, 9, 10, 11, 12, 13, 14, 15};
  return load(kNumbers.data());
}

HWY_INLINE Vec min(Vec a, Vec b) { return hn::Min(a.raw, b.raw); }
HWY_INLINE Vec max(Vec a, Vec b) { return hn::Max(a.raw, b.raw); }
HWY_INLINE Vec abs(Vec a) { return hn::Abs(a.raw); }
HWY_INLINE Vec sqrt(Vec a) { return hn::Sqrt(a.raw); }
HWY_INLINE Vec floor(Vec a) { return hn::Floor(a.raw); }
/// Adding this rounds a small number, and leaves it as an integer in the sum's lowest 22 bits.
/// Highway's NearestInt() takes five instructions, as it guards against overflow.
inline constexpr float kRounder = 0x1.8p23F;
HWY_INLINE hn::Vec<Integers> roundedBits(Vec a) {
  return hn::BitCast(Integers(), (a + kRounder).raw);
}

/// With a relative error of 0.00001.
HWY_INLINE Vec exp(Vec a) {
  const Vec twos = min(max(a, -60.0F), 60.0F) * std::numbers::log2e_v<float>;
  const auto whole = roundedBits(twos);
  const Vec f = twos - (Vec(hn::BitCast(Floats(), whole)) - kRounder);
  const Vec power = (((f * 0.00966637F + 0.0559220F) * f + 0.2402235F) * f + 0.6931210F) * f + 1.0F;
  return hn::BitCast(Floats(),
                     hn::Add(hn::BitCast(Integers(), power.raw), hn::ShiftLeft<23>(whole)));
}
/// Of a normal, positive number, with an error of 0.0001.
HWY_INLINE Vec log(Vec a) {
  const auto bits = hn::BitCast(Integers(), a.raw);
  const auto twos = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(Integers(), 0x3F3504F3)));  // √½
  const Vec f = Vec(hn::BitCast(Floats(), hn::Sub(bits, hn::ShiftLeft<23>(twos)))) - 1.0F;
  return Vec(hn::ConvertTo(Floats(), twos)) * std::numbers::ln2_v<float> +
         (((f * -0.2284822F + 0.3547476F) * f - 0.5024654F) * f + 0.9993523F) * f;
}
#if HWY_ARCH_ARM
// NEON's estimates have only eight bits, so each takes one step of Newton's method.
HWY_INLINE Vec roughInverse(Vec a) {
  const Vec guess = hn::ApproximateReciprocal(a.raw);
  return guess * hn::Vec<Floats>(vrecpsq_f32(a.raw.raw, guess.raw.raw));
}
HWY_INLINE Vec roughInverseRoot(Vec a) {
  const Vec guess = hn::ApproximateReciprocalSqrt(a.raw);
  return guess * hn::Vec<Floats>(vrsqrtsq_f32(a.raw.raw, (guess * guess).raw.raw));
}
#else
HWY_INLINE Vec roughInverse(Vec a) { return hn::ApproximateReciprocal(a.raw); }
HWY_INLINE Vec roughInverseRoot(Vec a) { return hn::ApproximateReciprocalSqrt(a.raw); }
#endif
HWY_INLINE Vec select(Mask mask, Vec yes, Vec no) { return hn::IfThenElse(mask, yes.raw, no.raw); }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(Floats(), mask); }
HWY_INLINE float firstLane(Vec a) { return hn::GetLane(a.raw); }
HWY_INLINE float sumOfLanes(Vec a) { return hn::GetLane(hn::SumOfLanes(Floats(), a.raw)); }
HWY_INLINE float maxOfLanes(Vec a) { return hn::GetLane(hn::MaxOfLanes(Floats(), a.raw)); }

HWY_INLINE Vec gather(const float* table, Vec index) {
  return hn::GatherIndex(Floats(), table, hn::ConvertTo(Integers(), index.raw));
}

class NearGather {
 public:
  HWY_INLINE explicit NearGather(Vec index)
      : indices_(hn::IndicesFromVec(Floats(), hn::ConvertTo(Integers(), index.raw))) {}
  HWY_INLINE Vec operator()(const float* table) const { return (*this)(load(table)); }
  HWY_INLINE Vec operator()(Vec table) const { return hn::TableLookupLanes(table.raw, indices_); }

 private:
  decltype(hn::IndicesFromVec(Floats(), hn::Zero(Integers()))) indices_;
};

template <int count>
HWY_INLINE std::array<Vec, count> loadInterleaved(const float* from) {
  std::array<Vec, count> parts;
  if constexpr (count == 2) {
    const Vec low = load(from);
    const Vec high = load(from + kLanes);
    parts[0] = hn::ConcatEven(Floats(), high.raw, low.raw);
    parts[1] = hn::ConcatOdd(Floats(), high.raw, low.raw);
  } else {
    static_assert(count == 3);
    hn::LoadInterleaved3(Floats(), from, parts[0].raw, parts[1].raw, parts[2].raw);
  }
  return parts;
}

HWY_INLINE Vec sumsOfPairs(Vec low, Vec high) {
  return hn::Add(hn::ConcatEven(Floats(), high.raw, low.raw),
                 hn::ConcatOdd(Floats(), high.raw, low.raw));
}

template <class Sample, int step>
HWY_INLINE Vec loadSamples(const std::uint8_t* from) {
  constexpr std::size_t kBytes = sizeof(Sample) * step;
  if constexpr (kBytes == 3) {
    const hn::Rebind<std::uint8_t, Floats> bytes;
    std::array<hn::Vec<decltype(bytes)>, 3> parts;
    hn::LoadInterleaved3(bytes, from, parts[0], parts[1], parts[2]);
    return hn::ConvertTo(Floats(), hn::PromoteTo(Integers(), parts[0]));
  } else {
    const auto* words = reinterpret_cast<const std::int32_t*>(from);
    hn::Vec<Integers> whole;
    if constexpr (kBytes == 8) {
      whole = hn::ConcatEven(Integers(), hn::LoadU(Integers(), words + kLanes),
                             hn::LoadU(Integers(), words));
    } else if constexpr (kBytes == 4) {
      whole = hn::LoadU(Integers(), words);
    } else {
      using Word = hwy::UnsignedFromSize<kBytes>;
      whole = hn::PromoteTo(
          Integers(), hn::LoadU(hn::Rebind<Word, Floats>(), reinterpret_cast<const Word*>(from)));
    }
    if constexpr (step > 1) whole = hn::And(whole, hn::Set(Integers(), hwy::LimitsMax<Sample>()));
    return hn::ConvertTo(Floats(), whole);
  }
}

template <class Sample>
HWY_INLINE void storeSamples(std::uint8_t* to, Vec value) {
  const hn::Rebind<Sample, Floats> samples;
  const auto whole = hn::And(roundedBits(value), hn::Set(Integers(), hwy::LimitsMax<Sample>()));
  hn::StoreU(hn::DemoteTo(samples, whole), samples, reinterpret_cast<Sample*>(to));
}

HWY_INLINE void storeInterleavedBytes(std::uint8_t* to, const std::array<Vec, 4>& values) {
  const auto pair = [&](int i) {
    return hn::Or(roundedBits(values[i]), hn::ShiftLeft<8>(roundedBits(values[i + 1])));
  };
  const auto word = hn::OrAnd(hn::ShiftLeft<16>(pair(2)), pair(0), hn::Set(Integers(), 0xFFFF));
  hn::StoreU(word, Integers(), reinterpret_cast<std::int32_t*>(to));
}
