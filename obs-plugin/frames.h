// OBS's frames, as the library reads and writes them.
#pragma once

#include <obs.h>

#include "frame_keyer.h"

namespace platematte::obs {

struct DestroyFrame {
  void operator()(obs_source_frame* frame) const { obs_source_frame_destroy(frame); }
};
using OwnFrame = std::unique_ptr<obs_source_frame, DestroyFrame>;

/// Why such a frame cannot be matted, or else null. The calls below need one that can.
const char* faultOf(const obs_source_frame& frame);

OwnFrame copyOf(const obs_source_frame& frame);

/// Puts the bytes in an order that the library knows, if they are not.
void normalise(obs_source_frame& frame);

/// Room for the frame with alpha. 4:2:0 stays as it is, and so is converted by OBS on the GPU.
OwnFrame outputFor(const obs_source_frame& input);

/// Of a normalised frame, upright.
plugin::Pixels pixelsOf(const obs_source_frame& frame);

}  // namespace platematte::obs
