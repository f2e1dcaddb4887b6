"""Checks the arrays that users give, and lays them out as the library needs."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import Error

Array = NDArray[Any]

# Tools round a picture's sides, which changes its proportions by up to this share.
_ROUNDING = 0.03
# A network's last layer, or its resizing, may overshoot 0 and 1 by this much.
_OVERSHOOT = 0.25


def as_array(value: ArrayLike, name: str) -> Array:
    if value is None or isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(
            f"{name} is {value!r:.80}, but must be an array, as from cv2.imread or PIL.Image.open"
        )
    array = np.asarray(value)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _check_size(array: Array, name: str) -> None:
    try:
        _native.check_picture_size(array.shape[1], array.shape[0])
    except Error as error:
        raise Error(f"{name} has the shape {array.shape}: {error}") from None


def as_picture(value: ArrayLike, name: str) -> Array:
    array = as_array(value, name)
    if array.ndim != 3 or array.shape[2] not in (3, 4):
        raise Error(f"{name} has the shape {array.shape}, but must be height x width x 3 or 4")
    if array.dtype not in (np.uint8, np.uint16):
        raise Error(f"{name} has the dtype {array.dtype}, but must have uint8 or uint16")
    _check_size(array, name)
    return array


def as_levels(value: ArrayLike, name: str) -> Array:
    """A grey picture as height x width x 1 bytes."""
    array = as_array(value, name)
    shape = array.shape
    if array.ndim > 2 and shape[-1] == 1:
        array = array[..., 0]
    while array.ndim > 2 and len(array) == 1:
        array = array[0]
    if array.ndim != 2:
        raise Error(f"{name} has the shape {shape}, but must be height x width")
    _check_size(array, name)
    if array.dtype == np.bool_:
        array = array * np.uint8(255)
    elif array.dtype == np.uint16:
        array = (array >> 8).astype(np.uint8)
    elif array.dtype.kind == "f":
        low, high = array.min(), array.max()
        if not (low >= -_OVERSHOOT and high <= 1 + _OVERSHOOT):
            raise Error(f"{name} runs from {low:g} to {high:g}, but floats must run from 0 to 1")
        scaled = np.multiply(array, 255, dtype=np.float32)
        array = np.rint(scaled.clip(0, 255, out=scaled), out=scaled).astype(np.uint8)
    elif array.dtype != np.uint8:
        raise Error(
            f"{name} has the dtype {array.dtype}, but must have bool, uint8, uint16 or a float; "
            "for labels, pass `labels > 0`"
        )
    return array[..., np.newaxis]


def as_guide(value: ArrayLike, frame: Array) -> Array:
    """Levels of the frame's size."""
    levels = as_levels(value, "guide")
    (rows, columns), (height, width) = levels.shape[:2], frame.shape[:2]
    if abs(columns * height / (rows * width) - 1) > _ROUNDING:
        raise Error(
            f"guide has the shape {(rows, columns)}, but must have the frame's, {(height, width)}, "
            "or its proportions"
        )
    for axis, wanted in ((1, width), (0, height)):
        if levels.shape[axis] != wanted:
            nearest = (2 * np.arange(wanted) + 1) * levels.shape[axis] // (2 * wanted)
            levels = levels.take(nearest, axis)
    return levels


def has_packed_rows(picture: Array) -> bool:
    pixel = picture.shape[2] * picture.itemsize
    row, *within = picture.strides
    return within == [pixel, picture.itemsize] and abs(row) >= pixel * picture.shape[1]


def packed(picture: Array, channels: int, swap: bool, hint: Array | None = None) -> Array:
    """A copy with packed rows. `swap` exchanges red and blue, and a hint becomes the alpha."""
    copy = np.empty((*picture.shape[:2], channels), picture.dtype)
    _native.pack(picture, copy, swap, hint)
    return copy
