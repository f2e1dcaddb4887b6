#pragma once

#include "eval/matte.h"
#include "media/source.h"

namespace platematte::cli {

/// The mattes in a video or in pictures: their alpha, or their grey if they are opaque.
class Mattes {
 public:
  explicit Mattes(const std::string& name);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<fs::path>& files() const { return source_.files(); }
  /// Each frame's number: the one in its file's name, or else its place, from 0.
  [[nodiscard]] const std::vector<long>& numbers() const { return numbers_; }
  [[nodiscard]] bool numberedByName() const { return numberedByName_; }

  Matte next();

  /// If the last matte holds nothing but CDnet's labels, makes it 0 and 1. Returns what is scored.
  [[nodiscard]] Mask decodeLabels(Matte& last) const;

 private:
  std::string name_;
  Source source_;
  std::vector<long> numbers_;
  bool numberedByName_ = false;
  bool hasAlpha_ = false;  // some frame so far was not opaque
};

/// For each frame of the result, whether the next frame of the truth belongs to it. `numbers` are
/// the result's. Throws if the two cannot be matched.
std::vector<bool> matchFrames(const Mattes& result, const std::vector<long>& numbers,
                              bool numbersAreMeant, const Mattes& truth);

}  // namespace platematte::cli
