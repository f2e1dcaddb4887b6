// What the filter tells its user.
#pragma once

#include <obs.h>

#include <optional>
#include <string>

namespace platematte::obs {

enum class PlateUse {
  untried,   ///< No frame has been matted.
  fits,      ///< The given plate is in use.
  mismatch,  ///< No plate fits, and the matte is transparent.
  learned,   ///< None was given, and one from the video is in use.
  marked,    ///< The same, behind a subject who has been marked.
  replaced,  ///< The given one does not fit, and one from the video is in use.
};

/// What the work on the frames has found.
struct Findings {
  PlateUse plate = PlateUse::untried;
  bool capturing = false;
  std::string refusal;  ///< Why a setting or a capture came to nothing.
  std::string failure;  ///< Why the last frame did.
};

struct Status {
  std::string text;
  obs_text_info_type type = OBS_TEXT_INFO_NORMAL;

  bool operator==(const Status&) const = default;
};

/// `countdown` is the seconds until a capture.
Status statusOf(const Findings& findings, std::optional<double> countdown);

}  // namespace platematte::obs
