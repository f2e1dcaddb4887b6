"""The three ways in: one picture, a live loop, and an iterator of frames."""

from __future__ import annotations

import itertools
import math
import threading
import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Array
from ._engine import WRONG_PLATE, Engine, PlateWarning
from ._native import Error
from ._options import Panorama
from ._summary import Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Options, OptionsAndPlate

Order = Literal["rgb", "bgr"]


def cut_out(
    picture: ArrayLike,
    plate: ArrayLike | Panorama,
    *,
    guide: ArrayLike | None = None,
    order: Order = "rgb",
    **options: Unpack[Options],
) -> Array:
    """Cuts the subject out of one picture, and returns height x width x 4.

    `plate` is the empty scene, at any size. Raises Error if it does not match the picture.
    `guide` is as for Stream.process. help(platematte) lists the options.
    """
    scene = plate if isinstance(plate, Panorama) else _arrays.as_picture(plate, "plate")
    engine = Engine(order, {"plate": scene, **options})
    engine.feed(picture, guide, None, "picture", lend=True)
    output = engine.finish()
    if engine.plate_never_fitted():
        raise Error(WRONG_PLATE)
    return output


def matte(
    frames: Iterable[ArrayLike],
    plate: ArrayLike | Panorama | None = None,
    *,
    guides: Iterable[ArrayLike | None] | None = None,
    order: Order = "rgb",
    rate: float = 25,
    **options: Unpack[Options],
) -> Iterator[Array]:
    """Yields height x width x 4 for each of a video's frames, in order.

    It reads a few frames ahead, to smooth over time and to keep every core busy. They are copied,
    so `frames` may fill one array again and again. Without a `plate`, one is learned from them.
    `guides` has a guide, as for Stream.process, or None, for each frame. `rate` is in frames a
    second. help(platematte) lists the options.
    """
    if not 0 < rate < math.inf:
        raise Error(f"rate cannot be {rate}; it is a number of frames a second")
    engine = Engine(order, {"plate": plate, **options})
    if guides is not None:
        engine.expect_guides()
    hints = itertools.repeat(None) if guides is None else guides
    return _warning_of_the_plate(engine, _results(engine, iter(frames), iter(hints), rate))


def _results(
    engine: Engine, frames: Iterator[ArrayLike], guides: Iterator[ArrayLike | None], rate: float
) -> Iterator[Array]:
    for number, frame in enumerate(frames):
        try:
            guide = next(guides)
        except StopIteration:
            raise Error(f"guides has ended at frame {number}, before the frames have") from None
        engine.feed(frame, guide, number / rate, f"frame {number}", lend=False)
        while (output := engine.fetch(wait=not engine.has_room())) is not None:
            yield output
    engine.drain()
    while (output := engine.fetch(wait=True)) is not None:
        yield output


def _warning_of_the_plate(engine: Engine, results: Iterator[Array]) -> Iterator[Array]:
    warned = False
    for output in results:
        if engine.summary is not None and engine.summary.rejected:
            warnings.warn(WRONG_PLATE, PlateWarning, stacklevel=2)
            warned = True
        yield output
    # A short video ends before the plate is given up.
    if engine.plate_never_fitted() and not warned:
        warnings.warn(WRONG_PLATE, PlateWarning, stacklevel=2)


class Stream:
    """Mattes a live video, and returns each frame before it takes the next.

    Without a `plate`, one is learned from the first frames. help(platematte) lists the options;
    here `window` is always 1. Calls from several threads take turns.
    """

    def __init__(
        self,
        plate: ArrayLike | Panorama | None = None,
        *,
        order: Order = "rgb",
        **options: Unpack[Options],
    ) -> None:
        self._lock = threading.Lock()
        self._summary: Summary | None = None
        self._engine: Engine | None = Engine(order, {"plate": plate, **_undelayed(options)})

    def _open(self) -> Engine:
        if self._engine is None:
            raise Error("the stream is closed")
        return self._engine

    def process(
        self, frame: ArrayLike, guide: ArrayLike | None = None, *, time: float | None = None
    ) -> Array:
        """Returns the frame with its alpha, as a new array of height x width x 4.

        `guide` is a rough matte from another tool: height x width, at the frame's size or with its
        proportions, of bool, of floats from 0 to 1, or of uint8 or uint16 over its whole range.
        The middle says nothing. The edges still come from the plate.

        `time` is in seconds. Without it, frames come at the last known rate, or 25 a second.
        """
        with self._lock:
            engine = self._open()
            # If Ctrl-C came while the last call was waiting, its frame may still be inside.
            engine.fetch(wait=True)
            engine.feed(frame, guide, time, "frame", lend=True)
            output = engine.fetch(wait=True)
            summary = self._summary = engine.summary
        assert output is not None and summary is not None
        if summary.rejected:
            warnings.warn(WRONG_PLATE, PlateWarning, stacklevel=2)
        return output

    @property
    def summary(self) -> Summary | None:
        """What became of the last frame, or None before the first."""
        return self._summary

    def set(self, **options: Unpack[OptionsAndPlate]) -> None:
        """Changes options, or the plate, from the next frame on. A refusal changes nothing."""
        with self._lock:
            self._open().set(_undelayed(options) if "window" in options else options)

    def mark(self, mask: ArrayLike | None) -> None:
        """Marks the subject in the next frame, to be followed from then on. None forgets it.

        `mask` is like a guide, at any size: white is subject, black is not, and the middle says
        nothing. Four numbers are a box round the subject: x, y, width and height.
        """
        self.set(mark=mask)

    def capture_plate(self) -> None:
        """Forgets the plate, and takes a new one from the next few frames."""
        with self._lock:
            self._open().capture_plate()

    def plate(self) -> Array | None:
        """The plate as learned so far, as height x width x 3, or None before the first frame."""
        with self._lock:
            return self._open().plate()

    def close(self) -> None:
        """Gives back the stream's threads and memory."""
        with self._lock:
            self._engine = None

    def __enter__(self) -> Stream:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _undelayed(options: Any) -> dict[str, Any]:
    if options.get("window", 1) != 1:
        raise Error(f"window cannot be {options['window']!r} in a Stream; matte() takes a window")
    return {**options, "window": 1}
