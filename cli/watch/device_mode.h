#pragma once

#include "handles.h"

namespace platematte::cli {

/// The size and rate that are asked of a capture device. Zero leaves the choice open.
struct DeviceMode {
  int width = 0;
  int height = 0;
  double rate = 0;

  bool operator==(const DeviceMode&) const = default;
};

/// The one of a device's modes that suits best: as fast as it goes up to 30 frames a second, and
/// then as large as it goes up to 1080p. Throws a Failure that lists the modes if none is as
/// wanted.
gst::Handle<GstCaps> chooseMode(const GstCaps* offered, const DeviceMode& wanted);

}  // namespace platematte::cli
