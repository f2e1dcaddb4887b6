"""A stream of the library, made at the first frame, that takes and gives arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native, _options
from ._arrays import Array
from ._native import Error
from ._summary import Object, Summary

# The level of a guide that says nothing.
_NEUTRAL = np.uint8(128)

WRONG_PLATE = "the plate does not match; take it with the same camera in the same place"


class PlateWarning(UserWarning):
    """The plate that was given does not show the scene."""


class Engine:
    """It is for one thread at a time."""

    def __init__(self, order: str, keywords: Mapping[str, Any]) -> None:
        if order not in ("rgb", "bgr"):
            raise Error(f"order cannot be {order!r}; it is 'rgb' or 'bgr'")
        self._bgr = order == "bgr"
        self._options = _native.OptionSet()
        self._stream: _native.Stream | None = None
        # These describe the first frame. A reversed one is a view such as frame[..., ::-1].
        self._shape: tuple[int, ...] = ()
        self._dtype: np.dtype[Any] = np.dtype(np.uint8)
        self._reversed = False
        # Whether the stream's input has an alpha of our making, for the guides.
        self._hinted = False
        self._earlier: _native.Stream | None = None  # The next stream takes over what it learned.
        self._plate_has_fitted = False
        self.summary: Summary | None = None
        self.set(keywords)

    def set(self, keywords: Mapping[str, Any]) -> None:
        """Takes all of the options, or none."""
        options = self._options.copy()
        for keyword, value in keywords.items():
            _options.set_option(options, keyword, value, self._bgr)
        if self._stream is not None and not self._stream.configure(options):
            fixed = ", ".join(name for name in keywords if _options.KEYWORDS[name].fixed)
            raise Error(f"{fixed} cannot change after the first frame")
        self._options = options

    def expect_guides(self) -> None:
        """No frame may be inside. A stream that was made without a guide has to start again."""
        if self._options.text("input-alpha") == "guide":
            return
        self._options.set_text("input-alpha", "guide")
        self._hinted = True
        self._earlier, self._stream = self._stream, None

    def has_room(self) -> bool:
        return self._stream is None or self._stream.has_room()

    def plate_never_fitted(self) -> bool:
        given = self._options.has_picture("plate")
        return given and self.summary is not None and not self._plate_has_fitted

    def _checked(self, frame: ArrayLike, name: str) -> Array:
        picture = _arrays.as_picture(frame, name)
        if self._stream is None and self.summary is None:
            self._shape, self._dtype = picture.shape, picture.dtype
            self._reversed = picture.shape[2] == 3 and picture.strides[2] == -1
        elif (picture.shape, picture.dtype) != (self._shape, self._dtype):
            raise Error(
                f"{name} has the shape {picture.shape} and the dtype {picture.dtype}, but the "
                f"first had {self._shape} and {self._dtype}"
            )
        return picture

    def feed(
        self, frame: ArrayLike, guide: ArrayLike | None, time: float | None, name: str, lend: bool
    ) -> None:
        """With `lend`, the caller leaves the frame as it is until it has been fetched."""
        picture = self._checked(frame, name)
        if time is not None and not math.isfinite(time):
            raise Error(f"time cannot be {time}; it is a number of seconds")
        hint = None if guide is None else _arrays.as_guide(guide, picture)
        if hint is not None:
            self.expect_guides()
        elif self._options.text("input-alpha") == "guide":
            if self._hinted or picture.shape[2] == 3:
                hint = np.broadcast_to(_NEUTRAL, (*picture.shape[:2], 1))

        # The library's one format of 16 bits is RGBA.
        deep = picture.dtype == np.uint16
        swap = deep and self._bgr
        bgr = self._bgr and not deep
        if self._reversed:
            picture = picture[..., ::-1]
        channels = 4 if deep or hint is not None else picture.shape[2]
        as_it_is = hint is None and not swap and channels == picture.shape[2]
        if not (lend and as_it_is and _arrays.has_packed_rows(picture)):
            picture = _arrays.packed(picture, channels, swap, hint)

        output = np.empty((*picture.shape[:2], 4), picture.dtype)
        if self._stream is None:
            self._stream = _native.Stream(
                self._options, picture, bgr != self._reversed, output, bgr
            )
            if self._earlier is not None:
                self._stream.inherit(self._earlier)
                self._earlier = None
        self._stream.feed(picture, output, None if time is None else float(time))

    def fetch(self, wait: bool) -> Array | None:
        fetched = None if self._stream is None else self._stream.fetch(wait)
        if fetched is None:
            return None
        output, fields = fetched
        fields["objects"] = tuple(Object(*values) for values in fields["objects"])
        self.summary = Summary(**fields)
        self._plate_has_fitted |= self.summary.state == "fits" and not self.summary.learned
        if self._bgr and output.dtype == np.uint16:
            _native.pack(output, output, True, None)
        return output

    def drain(self) -> None:
        if self._stream is not None:
            self._stream.drain()

    def finish(self) -> Array:
        """The result for the one frame that is inside."""
        self.drain()
        output = self.fetch(wait=True)
        assert output is not None
        return output

    def capture_plate(self) -> None:
        # The given plate goes too, so that starting again does not bring it back.
        self.set({"plate": None})
        if self._stream is not None:
            self._stream.capture_plate()

    def plate(self) -> Array | None:
        rgba64 = None if self._stream is None else self._stream.plate()
        if rgba64 is None:
            return None
        words = np.frombuffer(rgba64, np.uint16).reshape(*self._shape[:2], 4)
        colours = _arrays.packed(words, 3, swap=self._bgr)
        return colours if self._dtype == np.uint16 else np.rint(colours / 257).astype(np.uint8)
