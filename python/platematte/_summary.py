"""What comes back with each frame."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Object:
    """A thing in the matte. Its id lasts while it moves, stops or is briefly out of sight.

    x, y, width, height: Its box, in pixels.
    area: Its share of the picture.
    still: Seconds since it last moved.
    hidden: It is not seen in this frame, and the rest is as it was last seen.
    merged: It forms one shape with another, so its box is an estimate.
    """

    id: int
    x: int
    y: int
    width: int
    height: int
    area: float
    still: float
    hidden: bool
    merged: bool


@dataclass(frozen=True)
class Summary:
    """What became of one frame.

    state: The plate's. With "mismatch" the matte is transparent.
    learned: The plate in use came from the stream.
    rejected: At this frame the given plate, which never fitted, was given up.
    fit: The share of the plate's detail that is found in the frame.
    shift_x, shift_y: How far the scene has moved against the plate, in pixels.
    gain: The frame's brightness over the plate's.
    cover: The subject's share of the picture, before any control changes the matte.
    motion: The share that differs from the frame before.
    disagreement: The share in which one agent is sure of subject, and another of backdrop.
    iterations, residual: The solver's.
    objects: Empty unless the option `objects` is true.
    """

    state: Literal["fits", "mismatch", "relearning"]
    learned: bool
    rejected: bool
    fit: float
    shift_x: float
    shift_y: float
    gain: float
    cover: float
    motion: float
    disagreement: float
    iterations: int
    residual: float
    objects: tuple[Object, ...]
