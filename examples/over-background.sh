#!/bin/sh
# Puts the subject on a picture of the video's size: over-background.sh VIDEO PLATE PICTURE OUTPUT.mkv
set -eu
exec gst-launch-1.0 -e compositor name=mix sink_0::repeat-after-eos=true \
  ! videoconvert ! video/x-raw,format=I420 ! x264enc ! matroskamux ! filesink location="$4" \
  filesrc location="$3" ! decodebin ! videoconvert ! imagefreeze num-buffers=1 ! mix.sink_0 \
  filesrc location="$1" ! decodebin ! videoconvert ! platematte plate="$2" ! mix.sink_1
