// The filter's settings: their controls, their defaults, and the options that they stand for.
#pragma once

#include <obs.h>

#include "frame_keyer.h"
#include "mark_box.h"
#include "status.h"

namespace platematte::obs {

/// The setting for the seconds from the press of the button to the capture.
inline constexpr const char* kCountdown = "countdown";

/// The others are called for the two buttons.
obs_properties_t* makeDialog(const Status& status, obs_property_clicked_t capture,
                             obs_property_clicked_t mark);

void setDefaults(obs_data_t* settings);

plugin::OptionTexts optionsOf(obs_data_t* settings);

MarkBox markBoxOf(obs_data_t* settings);

}  // namespace platematte::obs
