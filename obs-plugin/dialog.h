// The filter's settings: their controls, their defaults, and the options that they stand for.
#pragma once

#include <obs.h>

#include "frame_keyer.h"
#include "status.h"

namespace platematte::obs {

/// The setting for the seconds from the press of the button to the capture.
inline constexpr const char* kCountdown = "countdown";

/// `capture` is called for the button.
obs_properties_t* makeDialog(const Status& status, obs_property_clicked_t capture);

void setDefaults(obs_data_t* settings);

plugin::OptionTexts optionsOf(obs_data_t* settings);

}  // namespace platematte::obs
