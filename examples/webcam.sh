#!/bin/sh
# Shows a webcam's subject on a chequerboard, or over a colour, a picture or "blur":
# webcam.sh [DEVICE [OVER]]
# Stay out of view for the first second, while the plate is learned. docs/recipes.md gives the
# reason for each part.
set -eu
size=width=640,height=360
exec gst-launch-1.0 v4l2src device="${1:-/dev/video0}" ! "video/x-raw,$size;image/jpeg,$size" \
  ! decodebin ! queue leaky=downstream max-size-buffers=1 ! videoconvert \
  ! platematte window=1 ${2:+over="$2"} \
  ! compositor background=checker ! videoconvert ! autovideosink sync=false
