#include "status.h"

#include <cmath>

namespace platematte::obs {

Status statusOf(const Findings& findings, std::optional<double> countdown) {
  if (!findings.failure.empty()) return {findings.failure, OBS_TEXT_INFO_ERROR};
  if (countdown) {
    return {"Leave the picture: " + std::to_string(std::lround(std::ceil(*countdown))),
            OBS_TEXT_INFO_WARNING};
  }
  if (findings.capturing) return {"Capturing. Stay out of the picture.", OBS_TEXT_INFO_WARNING};
  if (!findings.refusal.empty()) return {findings.refusal, OBS_TEXT_INFO_ERROR};
  switch (findings.plate) {
    case PlateUse::fits:
      return {"The plate fits."};
    case PlateUse::mismatch:
      return {"The plate does not fit the picture. Capture the empty scene again.",
              OBS_TEXT_INFO_ERROR};
    case PlateUse::learned:
      return {"There is no plate yet, so whatever was first in the picture is removed.",
              OBS_TEXT_INFO_WARNING};
    case PlateUse::marked:
      return {"Following what was in the box."};
    case PlateUse::replaced:
      return {
          "The plate does not fit the picture, so the video stands in for it. Capture the "
          "empty scene again.",
          OBS_TEXT_INFO_WARNING};
    case PlateUse::untried:
      break;
  }
  return {"Waiting for video."};
}

}  // namespace platematte::obs
