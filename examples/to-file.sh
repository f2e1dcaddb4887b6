#!/bin/sh
# Writes a lossless video with alpha: to-file.sh VIDEO PLATE OUTPUT.mkv
set -eu
exec gst-launch-1.0 -e filesrc location="$1" ! decodebin ! videoconvert ! platematte plate="$2" \
  ! videoconvert ! video/x-raw,format=BGRA ! avenc_ffv1 ! matroskamux ! filesink location="$3"
