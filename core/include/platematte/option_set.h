#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "platematte/image.h"
#include "platematte/options.h"

namespace platematte {

enum class OptionType {
  boolean,
  integer,
  number,
  choice,     ///< One of its choices. As a number, that choice's place.
  flags,      ///< Any of its choices, joined by +. As a number, a bit for each.
  constants,  ///< Numbers by name, as lambda3=2,rho=0.5.
  picture,    ///< A picture, or else nothing. One with choices also takes those, and colours.
};

struct OptionChoice {
  const char* name;
  const char* help;
};

/// A row of the table of options. Only the library makes these, so it may add fields at the end.
struct OptionInfo {
  const char* name;   ///< As in fill-holes.
  const char* title;  ///< For a dialog, as in "Fill holes".
  const char* help;
  OptionType type;
  double low;  ///< The range of its value as a number.
  double high;
  std::span<const OptionChoice> choices;
  bool fixed;        ///< It cannot change during the life of a Stream.
  bool elementOnly;  ///< Only the GStreamer element acts on it.
};

/// The rows of the table from 0 on, and then null.
PLATEMATTE_API const OptionInfo* optionAt(std::size_t index);

/// Takes _ for -, as do all calls that name an option. Throws an Error that lists the names.
PLATEMATTE_API const OptionInfo& optionNamed(std::string_view name);

struct OptionValues;

/// A value for every option in the table, pictures included. Options that are added to the table
/// are had through this class, as struct Options cannot grow. Copies share the pictures.
///
/// A call that is refused changes nothing, and throws an Error that says what the option takes.
class PLATEMATTE_API OptionSet {
 public:
  explicit OptionSet(const Options& options = {});
  OptionSet(const OptionSet& other);
  OptionSet& operator=(const OptionSet& other);
  ~OptionSet();

  /// Takes text as a user types it, in any locale. Empty text unsets a picture.
  void setText(std::string_view name, std::string_view text);
  void setNumber(std::string_view name, double value);
  void setPicture(std::string_view name, Picture picture);
  /// Copies the pixels.
  void setPicture(std::string_view name, const Image& image);
  /// Sets the plate to a panorama, which is clear where nothing was seen. The geometry is the text
  /// of the chunk "platematte-panorama" in the PNG file that `platematte plate` writes.
  void setPanorama(const Image& image, std::string_view geometry);

  /// The value as setText() takes it. It is empty for what setPicture() has set.
  [[nodiscard]] std::string text(std::string_view name) const;
  [[nodiscard]] double number(std::string_view name) const;
  /// Null if there is none. A colour is a picture of one rgb pixel.
  [[nodiscard]] std::shared_ptr<const Picture> picture(std::string_view name) const;

  /// Those that struct Options has a field for.
  [[nodiscard]] const Options& options() const;

 private:
  friend class Stream;
  std::unique_ptr<OptionValues> values_;
};

}  // namespace platematte
