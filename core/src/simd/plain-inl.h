// Vec as one plain float. Built on this, every kernel is its own plain C++ reference, to which
// the tests hold each vector target. Included by vec-inl.h only, inside its namespace.

using Vec = float;
using Mask = bool;
inline constexpr int kLanes = 1;

inline Vec load(const float* from) { return *from; }
inline void store(float* to, Vec value) { *to = value; }
/// 0, 1, 2 and so on.
inline Vec laneNumbers() { return 0; }

inline Vec min(Vec a, Vec b) { return a < b ? a : b; }
inline Vec max(Vec a, Vec b) { return a > b ? a : b; }
inline Vec abs(Vec a) { return std::abs(a); }
inline Vec sqrt(Vec a) { return std::sqrt(a); }
inline Vec floor(Vec a) { return std::floor(a); }
inline Vec exp(Vec a) { return std::exp(std::clamp(a, -60.0F, 60.0F)); }
inline Vec log(Vec a) { return std::log(a); }
/// To about twelve bits, and several times as quick as dividing.
inline Vec roughInverse(Vec a) { return 1 / a; }
inline Vec roughInverseRoot(Vec a) { return 1 / std::sqrt(a); }
inline Vec select(Mask mask, Vec yes, Vec no) { return mask ? yes : no; }
inline bool any(Mask mask) { return mask; }
inline float firstLane(Vec a) { return a; }
inline float sumOfLanes(Vec a) { return a; }
inline float maxOfLanes(Vec a) { return a; }

/// table[index] for each lane.
inline Vec gather(const float* table, Vec index) { return table[static_cast<int>(index)]; }

/// The same for indices below kLanes, which is much quicker.
class NearGather {
 public:
  explicit NearGather(Vec index) : index_(static_cast<int>(index)) {}
  Vec operator()(const float* table) const { return table[index_]; }

 private:
  int index_;
};

/// Splits count × kLanes floats into every count-th, from the first, from the second and so on.
template <int count>
std::array<Vec, count> loadInterleaved(const float* from) {
  std::array<Vec, count> parts{};
  std::copy_n(from, count, parts.begin());
  return parts;
}

/// The sums of neighbouring lanes: those of `low`, and then those of `high`.
inline Vec sumsOfPairs(Vec low, Vec high) { return low + high; }

/// Every step-th sample. Vector targets read on to the end of the last step.
template <class Sample, int step>
Vec loadSamples(const std::uint8_t* from) {
  Sample sample = 0;
  std::memcpy(&sample, from, sizeof sample);
  return sample;
}

/// Rounds values that are within the range of a sample.
template <class Sample>
void storeSamples(std::uint8_t* to, Vec value) {
  const auto sample = static_cast<Sample>(std::lrint(value));
  std::memcpy(to, &sample, sizeof sample);
}

inline void storeInterleavedBytes(std::uint8_t* to, const std::array<Vec, 4>& values) {
  for (int i = 0; i < 4; ++i) storeSamples<std::uint8_t>(to + i, values[i]);
}
