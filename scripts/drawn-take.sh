# shellcheck shell=bash
# For the checks of an installed product: a short take in the current folder, and what must come of it.

# Writes take.mkv and plate.png, and both as raw RGB: draw_take BUILD [EMULATOR]...
draw_take() {
  "${@:2}" "$1/scene/draw-scene" 320 180 10 plate.png |
    ffmpeg -v error -f rawvideo -pix_fmt rgba -s 320x180 -i - -c:v ffv1 -pix_fmt bgr0 take.mkv \
      -f rawvideo -pix_fmt rgb24 frames.rgb
  ffmpeg -v error -i plate.png -f rawvideo -pix_fmt rgb24 plate.rgb
}

# Succeeds if a file of raw RGBA frames is opaque where the figure's shirt is, and clear in a corner.
is_cut_out() {
  local last=$((9 * 320 * 180 * 4))
  (($(od -An -tu1 -N1 -j $((last + (90 * 320 + 176) * 4 + 3)) "$1") == 255)) &&
    (($(od -An -tu1 -N1 -j $((last + 3)) "$1") == 0))
}

# Takes a command that runs a Python which has the package.
try_python() {
  "$@" -c '
import importlib.resources, sys, numpy, platematte
assert (importlib.resources.files("platematte") / "_keywords.pyi").is_file()
frames, plate = (numpy.fromfile(name, "uint8").reshape(-1, 180, 320, 3) for name in sys.argv[1:])
numpy.array(list(platematte.matte(frames, plate[0]))).tofile("out.rgba")' frames.rgb plate.rgb
  is_cut_out out.rgba
}

# Takes a build of examples/matte_frames.cpp or matte_frames.c.
try_example() {
  "$1" 320 180 plate.rgb <frames.rgb >out.rgba
  is_cut_out out.rgba
}
