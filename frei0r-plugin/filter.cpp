#include "filter.h"

#include <cstdio>
#include <cstring>

namespace platematte::frei0r {

void complain(const char* message) noexcept { std::fprintf(stderr, "platematte: %s\n", message); }

void Filter::setParameter(int index, f0r_param_t value) {
  const std::scoped_lock lock(mutex_);
  parameters_.set(index, value);
  playhead_.noteParameterSet();
}

void Filter::getParameter(int index, f0r_param_t value) {
  const std::scoped_lock lock(mutex_);
  parameters_.get(index, value);
}

void Filter::update(double time, const std::uint32_t* input, std::uint32_t* output) {
  const std::scoped_lock lock(mutex_);
  try {
    // The library does not work in place.
    const std::vector<std::uint32_t> copy(input, input + (input == output ? area() : 0));
    matte(time, copy.empty() ? input : copy.data(), output);
  } catch (const std::exception& error) {
    std::memmove(output, input, area() * sizeof(*input));
    complainOnce(error.what());
  }
}

void Filter::matte(double time, const std::uint32_t* input, std::uint32_t* output) {
  const std::optional<double> step = playhead_.moveTo(time);
  plugin::OptionTexts texts = parameters_.optionsFor(format_.width, format_.height);
  keyer_.configure(texts);
  if (const std::string refusal = keyer_.refusal(); !refusal.empty())
    throw std::runtime_error(refusal);

  // Without a plate, what has been learned is all that there is to go by.
  const bool hasPlate = !texts["plate"].empty();
  if (!step && hasPlate) keyer_.restart();
  seconds_ = step ? seconds_ + *step : 0;
  const platematte_summary* summary = keyer_.matte(pixelsAt(input), pixelsAt(output), seconds_);
  if (hasPlate && std::string_view(platematte_summary_state(summary)) == "mismatch")
    complainOnce("The plate \"" + texts["plate"] + "\" does not fit the picture.");
}

plugin::Pixels Filter::pixelsAt(const std::uint32_t* frame) const {
  return {format_,
          {reinterpret_cast<std::uint8_t*>(const_cast<std::uint32_t*>(frame))},
          {std::ptrdiff_t{4} * format_.width}};
}

void Filter::complainOnce(const std::string& message) {
  if (message != complaint_) complain(message.c_str());
  complaint_ = message;
}

}  // namespace platematte::frei0r
