#pragma once

#include <mutex>

#include "parameters.h"
#include "playhead.h"

namespace platematte::frei0r {

/// Writes to the standard error, which is all that frei0r leaves a filter.
void complain(const char* message) noexcept;

/// One instance, for RGBA frames of one size. Any thread may call it.
class Filter {
 public:
  Filter(int width, int height) : format_{"rgba", width, height} {}

  void setParameter(int index, f0r_param_t value);
  void getParameter(int index, f0r_param_t value);

  /// If the frame cannot be matted, it is passed on as it is.
  void update(double time, const std::uint32_t* input, std::uint32_t* output);

 private:
  void matte(double time, const std::uint32_t* input, std::uint32_t* output);
  [[nodiscard]] plugin::Pixels pixelsAt(const std::uint32_t* frame) const;
  [[nodiscard]] std::size_t area() const { return std::size_t{1} * format_.width * format_.height; }
  void complainOnce(const std::string& message);

  const plugin::PixelsFormat format_;

  std::mutex mutex_;  // guards all that follows
  Parameters parameters_;
  Playhead playhead_;
  plugin::FrameKeyer keyer_;
  double seconds_ = 0;  // played so far
  std::string complaint_;
};

}  // namespace platematte::frei0r
