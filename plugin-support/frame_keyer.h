#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <string>

#include "c_handles.h"

namespace platematte::plugin {

/// In the C API's words.
struct PixelsFormat {
  std::string name;
  int width = 0;
  int height = 0;
  std::string matrix = "bt709";
  std::string range = "automatic";

  bool operator==(const PixelsFormat&) const = default;
};

/// Borrowed from the host.
struct Pixels {
  PixelsFormat format;
  std::array<std::uint8_t*, 4> planes{};
  std::array<std::ptrdiff_t, 4> strides{};
};

/// Values by the options' names, as a user types them. A picture may be a file's name.
using OptionTexts = std::map<std::string, std::string>;

/// Mattes one frame at a time, for a host that cannot wait for later ones, and that may change the
/// options or the format before any frame. It is for one thread at a time.
class FrameKeyer {
 public:
  FrameKeyer();

  /// Options that are not named get their defaults, and so do those that are refused. A file is
  /// read again only if it has changed, so this is cheap enough to call for every frame.
  void configure(const OptionTexts& texts);
  /// Why an option was refused, or else empty.
  [[nodiscard]] std::string refusal() const;

  /// The output is finished when this returns. The summary holds until the next call.
  const platematte_summary* matte(const Pixels& input, const Pixels& output, double seconds);

  /// Forgets all that earlier frames have taught.
  void restart() { stream_.reset(); }

  /// Takes a new plate from the next few frames.
  void capturePlate() { capturing_ = true; }
  /// Marks the next frame with a box, as X,Y,WIDTH,HEIGHT. Empty text forgets the subject.
  void mark(const std::string& box) { set("mark", box); }
  /// Writes the plate as PNG. A frame must have been matted since the last restart.
  void savePlate(const std::string& path) const;

 private:
  struct Given {
    std::string text;
    std::filesystem::file_time_type written;  ///< If the text names a file.
    std::string refusal;
  };

  void set(const std::string& name, const std::string& text);
  void reset(const std::string& name);

  Owned<platematte_options> options_;
  std::map<std::string, Given> given_;
  Owned<platematte_summary> summary_;
  Owned<platematte_stream> stream_;
  std::array<PixelsFormat, 2> formats_;  // of the stream's input and output
  bool capturing_ = false;
};

}  // namespace platematte::plugin
