"""Alpha mattes for video, from a picture of the empty scene, which is called the plate.

    rgba = platematte.cut_out(picture, plate)           # one picture
    with platematte.Stream(plate=plate) as stream:      # a live loop
        rgba = stream.process(frame)
    for rgba in platematte.matte(frames, plate=plate):  # a video
        ...

Pictures are arrays of height x width x 3, of uint8 or uint16, with any strides. They are RGB, or
with order="bgr" in OpenCV's order. A result is a new array of height x width x 4, with the same
type and order, and straight alpha.

All three take these options as keywords:

"""

from . import _native, _options
from ._engine import PlateWarning
from ._matting import Stream, cut_out, matte
from ._native import Error
from ._options import Panorama
from ._summary import Object, Summary

__all__ = ["Error", "Object", "Panorama", "PlateWarning", "Stream", "Summary", "cut_out", "matte"]
__version__ = _native.version
__doc__ = (__doc__ or "") + _options.describe_keywords()
