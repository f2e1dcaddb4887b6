"""Pictures, random numbers, and the few operations that all the drawing shares.

A picture is float32, planes first, in RGB from 0 to 255. A mask is one plane from 0 to 1.
"""

import functools
import math
import random
from collections.abc import Callable
from typing import Any

import cv2
import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]

SIDE = 128
NOISE_SIDE = 1024


@functools.cache
def grid(side: int) -> Array:
    """Each pixel's row, and then its column."""
    return np.mgrid[:side, :side].astype(np.float32)


@functools.cache
def noise_bank() -> Array:
    """Cutting noise from one sheet is much quicker than making it."""
    return np.random.default_rng(0).standard_normal((NOISE_SIDE, NOISE_SIDE), dtype=np.float32)


class Dice(random.Random):
    """All the randomness of one scene, so that its number alone decides it."""

    def __new__(cls, name: str, side: int = SIDE, zoom: float = 1) -> "Dice":
        return super().__new__(cls)

    def __init__(self, name: str, side: int = SIDE, zoom: float = 1) -> None:
        """The picture is `side` pixels wide, and its textures are `zoom` times as coarse."""
        super().__init__(name)
        self.side = side
        self.zoom = zoom
        self.rows, self.columns = grid(side)

    def blank(self) -> Array:
        return np.zeros_like(self.rows)

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def spread(self, low: float, high: float) -> float:
        """Uniform in the logarithm, as sizes and strengths are in nature."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def within(self, reach: float) -> float:
        return self.uniform(-reach, reach)

    def tint(self, deviation: float) -> Array:
        """A gain near 1 for each primary."""
        return planes([math.exp(self.gauss(0, deviation)) for _ in range(3)])

    def grain(self, size: tuple[int, int] | None = None) -> Array:
        width, height = size or (self.side, self.side)
        x, y = self.randrange(NOISE_SIDE - width), self.randrange(NOISE_SIDE - height)
        return noise_bank()[y:y + height, x:x + width]

    def field(self, across: float, down: float | None = None) -> Array:
        """Smooth noise of about unit deviation, whose features have this size in pixels."""
        span = self.side / self.zoom
        knots = self.grain((int(span / across) + 2, int(span / (down or across)) + 2))
        return cv2.resize(knots, (self.side, self.side), interpolation=cv2.INTER_CUBIC)

    def patches(self, size: float, cover: float, sharpness: float) -> Array:
        """A mask of blots. `cover` is 0 for half of the picture, and 1 for most of it."""
        return unit((self.field(size, size * self.spread(0.5, 2)) + cover) * sharpness + 0.5)


def planes(values: list[float]) -> Array:
    return np.array(values, np.float32).reshape(-1, 1, 1)


def unit(mask: Array) -> Array:
    return cv2.max(cv2.min(mask, 1), 0)


def mix(under: Array, over: Array, share: Array | float) -> Array:
    return under + (over - under) * share


def each_plane(picture: Array, change: Callable[[Array], Array]) -> Array:
    return change(picture) if picture.ndim == 2 else np.stack([change(p) for p in picture])


def blur(picture: Array, sigma: float) -> Array:
    if sigma < 0.25:
        return picture
    if sigma < 3:
        return each_plane(picture, lambda p: cv2.GaussianBlur(p, (0, 0), sigma))
    box = (int(1.2 * sigma) * 2 + 1,) * 2
    return each_plane(picture, lambda p: cv2.blur(cv2.blur(p, box), box))


def displace(picture: Array, across: Array, down: Array) -> Array:
    rows, columns = grid(picture.shape[-1])
    x, y = columns + across, rows + down
    return each_plane(
        picture, lambda p: cv2.remap(p, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    )


def transform(picture: Array, rows: list[list[float]], repeat: bool = True) -> Array:
    matrix = np.array(rows)
    border = cv2.BORDER_REPLICATE if repeat else cv2.BORDER_CONSTANT
    return each_plane(picture, lambda p: cv2.warpAffine(p, matrix, p.shape, borderMode=border))


def shift(picture: Array, x: float, y: float) -> Array:
    return transform(picture, [[1, 0, x], [0, 1, y]])


def shrink(picture: Array, factor: int) -> Array:
    """The means of square blocks, as the library takes them."""
    size = (picture.shape[-1] // factor,) * 2
    return each_plane(picture, lambda p: cv2.resize(p, size, interpolation=cv2.INTER_AREA))


def luma(picture: Array) -> Array:
    return picture[0] * 0.299 + picture[1] * 0.587 + picture[2] * 0.114


Point = tuple[float, float]


class Stencil:
    """A mask that is drawn on at twice the size, so that thin shapes keep their true area."""

    FRACTION_BITS = 3

    def __init__(self, side: int = SIDE) -> None:
        self.pixels = np.zeros((2 * side, 2 * side), np.uint8)

    def fixed(self, point: Point) -> tuple[int, int]:
        scale = 2 << self.FRACTION_BITS
        return int(point[0] * scale), int(point[1] * scale)

    def line(self, start: Point, end: Point, width: float) -> None:
        ends = self.fixed(start), self.fixed(end)
        cv2.line(self.pixels, *ends, 255, max(1, round(2 * width)), shift=self.FRACTION_BITS)

    def limb(self, start: Point, angle: float, length: float, width: float) -> Point:
        """Draws from `start`, at an angle from straight down, and returns the other end."""
        end = start[0] + length * math.sin(angle), start[1] + length * math.cos(angle)
        self.line(start, end, width)
        return end

    def oval(self, centre: Point, radii: Point, degrees: float = 0) -> None:
        shape = self.fixed(centre), self.fixed(radii), degrees
        cv2.ellipse(self.pixels, *shape, 0, 360, 255, -1, shift=self.FRACTION_BITS)

    def polygon(self, corners: list[Point]) -> None:
        points = np.array([self.fixed(corner) for corner in corners], np.int32)
        cv2.fillPoly(self.pixels, [points], 255, shift=self.FRACTION_BITS)

    def box(self, centre: Point, size: Point, degrees: float = 0) -> None:
        self.polygon(list(cv2.boxPoints((centre, size, degrees))))

    def mask(self) -> Array:
        return shrink(self.pixels, 2).astype(np.float32) * (1 / 255)
