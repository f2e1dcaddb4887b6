#!/bin/sh
# Shows a webcam's subject on a chequerboard, or over a colour, a picture or "blur":
# webcam.sh [DEVICE [OVER]]
# Stay out of view for the first second, while the plate is learned.
set -eu
# Without the filter, GStreamer 1.26 chooses DMABuf memory, which videoconvert does not take.
exec gst-launch-1.0 v4l2src device="${1:-/dev/video0}" ! 'video/x-raw;image/jpeg' ! decodebin \
  ! videoconvert ! platematte window=1 ${2:+over="$2"} \
  ! compositor background=checker ! videoconvert ! autovideosink
