#include "marks/palette.h"

namespace platematte::marks {

Palette::Palette(const Grid<Shade>& picture, const CellMask& mask) {
  const auto cells = static_cast<float>(std::ranges::count(mask, 1));
  if (cells == 0) return;
  constexpr int kBins = kLumaBins * kChromaBins * kChromaBins;
  shares_.resize(kBins);
  for (int i = 0; i < mask.count(); ++i) {
    if (mask[i] != 0) shares_[binOf(picture[i])] += 1 / cells;
  }
  for (const int step : {1, kChromaBins, kChromaBins * kChromaBins}) {
    const std::vector<float> sharp = shares_;
    for (int i = step; i < kBins - step; ++i)
      shares_[i] = 0.6F * sharp[i] + 0.2F * (sharp[i - step] + sharp[i + step]);
  }
}

void Palette::blend(const Palette& other, float share) {
  if (empty()) shares_ = other.shares_;
  for (std::size_t i = 0; i < other.shares_.size(); ++i)
    shares_[i] += share * (other.shares_[i] - shares_[i]);
}

}  // namespace platematte::marks
