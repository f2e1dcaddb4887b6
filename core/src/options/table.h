#pragma once

#include <map>

#include "options/all_options.h"
#include "platematte/option_set.h"

namespace platematte {

class Stream;

/// What is published of an option, and where its value goes.
struct OptionRow : OptionInfo {
  // For every type that has a value as a number. For a picture, `set` is told a PictureKind.
  double (*get)(const AllOptions&) = nullptr;
  void (*set)(AllOptions&, double) = nullptr;
  /// Gives a stream the option's new picture, which is null if it has been unset.
  void (*apply)(Stream&, const Picture*) = nullptr;
};

/// What a picture option holds. Its choices are numbered on from the last of these.
enum PictureKind { kNoPicture, kPicture, kFirstChoice };

/// The one picture option that also takes a box.
inline constexpr const char* kMark = "mark";

std::span<const OptionRow> optionTable();
/// As optionNamed().
const OptionRow& rowNamed(std::string_view name);
/// The name in the spelling of struct Options, as in fillHoles.
std::string fieldNameOf(const OptionRow& row);

struct PictureValue {
  std::shared_ptr<const Picture> picture;
  std::string text;
  std::string geometry;  ///< Empty unless it is a panorama.
};

/// The content of an OptionSet.
struct OptionValues {
  AllOptions options;
  std::map<const OptionRow*, PictureValue> pictures;  ///< Those that have ever been set.

  [[nodiscard]] PictureValue pictureOf(const OptionRow& row) const {
    const auto found = pictures.find(&row);
    return found != pictures.end() ? found->second : PictureValue{};
  }
};

}  // namespace platematte
