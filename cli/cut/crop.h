// --crop: the part of the picture that the subject is ever in.
#pragma once

#include "cut/render.h"

namespace platematte::cli {

/// Mattes the plan's frames a first time, and gives the box of all that is not clear, grown by the
/// margin. Nothing if there is no subject. The source must not be standard input.
std::optional<cv::Rect> findCrop(const Source& source, const Render::Plan& plan, int margin);

/// That part of a frame, which is planar or else RGB.
Sample cropped(const Sample& frame, const cv::Rect& box);

}  // namespace platematte::cli
