#pragma once

#include "guide/guide.h"
#include "platematte/image.h"

namespace platematte::cli {

// Each reads the source, and gives an rgba picture of the empty scene.

/// The frame that is showing this many seconds after the first. The source must not be past it.
Picture frameAt(Source& source, double seconds);

struct BuildOptions {
  bool quiet = false;
  bool mayBeCutShort = false;  ///< A truncated input is used as far as it goes.
  bool skim = false;           ///< Only some keyframes of a long input are read.
  long firstFrame = 0;         ///< A panorama says where the camera looks in this one.
  bool marksSubject = false;   ///< With no guide, someone who stays on one spot gets a mark.
};

/// The source's next frame, or null at its end.
Sample nextOf(Source& source, const BuildOptions& options);
VideoFormat rgbaLike(const Sample& sample);

struct BuiltPlate {
  Picture picture;
  bool occupied = false;  ///< It shows someone who never left their place.
  std::string geometry;   ///< Empty unless the camera moves, and the picture is a panorama.
  std::vector<FrameRange> parallax;  ///< The frames in which the camera travels.
  bool hasGaps = false;              ///< It is clear where a marked subject always hid the scene.
};

/// From a whole take. No frame need be empty, and someone may stand still for most of it. What the
/// guide calls subject is kept out, and its marks are carried. The frames are converted to
/// `colours`.
BuiltPlate buildPlate(Source source, const Colours& colours, Guide& guide,
                      const BuildOptions& options);

/// From a clip in which nobody is seen: its mean, or a panorama if it sweeps the scene.
BuiltPlate plateOfEmptyClip(Source source, const Colours& colours);

/// The warning for a plate that is occupied.
constexpr const char* kOccupiedPlate =
    "someone or something was never out of the way, and is in the plate that was built; give cut "
    "a --plate of the empty scene, or a rough matte as --hint or --mark";
/// And that for frames with parallax.
constexpr const char* kTravellingCamera =
    "the camera travels, so that near and far things part, and no plate can hold both; expect "
    "leftover backdrop, and film from one spot if you can";

}  // namespace platematte::cli
