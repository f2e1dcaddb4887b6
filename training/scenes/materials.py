"""Colours and textures, for backdrops and subjects alike."""

import colorsys
import functools
import math

import cv2
import numpy as np

from training.scenes.canvas import Array, Dice, luma, mix, planes, unit

SHEETS = 160
SHEET_SIDE = 400


def colour(dice: Dice) -> Array:
    """Most things are dull, many are warm, and black and white are common."""
    hue = dice.uniform(0.02, 0.14) if dice.chance(0.35) else dice.random()
    saturation = dice.random() * dice.choice([0.06, 0.15, 0.3, 0.55, 0.95])
    value = dice.choice([dice.uniform(8, 70), dice.uniform(30, 265), dice.uniform(70, 230)])
    return planes(list(colorsys.hsv_to_rgb(hue, saturation, value)))


def dye(dice: Dice) -> Array:
    """A colour that no shadow could be taken for."""
    hue, saturation, value = dice.random(), dice.uniform(0.45, 0.95), dice.uniform(70, 250)
    return planes(list(colorsys.hsv_to_rgb(hue, saturation, value)))


def flesh(dice: Dice) -> Array:
    """Skin, hair and fur get their colours from the same two pigments."""
    green = dice.uniform(0.55, 0.92)
    return planes([1, green, green ** dice.uniform(1.2, 2.6)]) * dice.uniform(25, 250)


@functools.cache
def dead_leaves(number: int) -> Array:
    """Overlapping shapes whose sizes follow a power law have the statistics of photographs."""
    dice = Dice(f"sheet {number}")
    palette = [colour(dice).ravel() for _ in range(dice.randint(2, 7))]
    sheet = np.full((SHEET_SIDE, SHEET_SIDE, 3), palette[0].clip(0, 255), np.uint8)
    smallest, stretch = dice.spread(1.2, 12), dice.choice([1, 2, 5, 14])
    rounded, variety = dice.choice([0, dice.random(), 1]), dice.uniform(0.1, 0.5)
    slant, scatter = dice.choice([0, dice.uniform(0, 180)]), dice.choice([0, 8, 90])
    for _ in range(min(7000, int((SHEET_SIDE / smallest) ** 2 / 7))):
        size = min(2 * smallest / math.sqrt(dice.random() + 1e-4), 240)
        aspect = math.sqrt(dice.uniform(1, stretch))
        centre = dice.uniform(0, SHEET_SIDE), dice.uniform(0, SHEET_SIDE)
        angle = slant + dice.within(scatter) + dice.choice([0, 0, 90])
        shape = centre, (size * aspect, size / aspect), angle
        paint = (dice.choice(palette) * math.exp(dice.gauss(0, variety))).tolist()
        if dice.chance(rounded):
            cv2.ellipse(sheet, shape, paint, -1)
        else:
            cv2.fillConvexPoly(sheet, cv2.boxPoints(shape).astype(np.int32), paint)
    return cv2.GaussianBlur(sheet, (0, 0), dice.spread(0.5, 1.6))


def fractal(dice: Dice) -> Array:
    slope = dice.uniform(-0.2, 0.8)
    weights = {size: size**slope for size in (1.5, 4, 11, 30)}
    total = math.hypot(*weights.values())
    return sum((dice.field(s) * (w / total) for s, w in weights.items()), dice.blank())


def clutter(dice: Dice) -> Array:
    angle = dice.within(0.1) if dice.chance(0.6) else dice.within(math.pi)
    scale = dice.spread(0.7, 2) / dice.zoom
    cos, sin = scale * math.cos(angle), scale * math.sin(angle)
    matrix = np.array([[cos, -sin, dice.uniform(0, 200)], [sin, cos, dice.uniform(0, 200)]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    sheet = dead_leaves(dice.randrange(SHEETS))
    cut = cv2.warpAffine(sheet, matrix, dice.rows.shape, flags=flags, borderMode=cv2.BORDER_REFLECT)
    picture: Array = np.ascontiguousarray(cut.transpose(2, 0, 1), np.float32)
    picture = mix(luma(picture), picture, dice.uniform(0.2, 1.1)) * dice.tint(0.08)
    return picture * (dice.uniform(0.85, 1.7) * np.exp(fractal(dice) * dice.uniform(0.03, 0.3)))


def stripes(dice: Dice, angle: float, period: float, wobble: float) -> Array:
    along = dice.columns * math.cos(angle) + dice.rows * math.sin(angle) + dice.field(30) * wobble
    wave = np.cos(along * (2 * math.pi / period))
    return unit((wave - dice.choice([0, 0.5, 0.9])) * (period / 4) + 0.5)


def pattern(dice: Dice, wobble: float) -> Array:
    """A mask of stripes, checks or print: tiles, planks and panels, or shirts."""
    if dice.chance(0.3):
        return dice.patches(dice.spread(1.5, 7), dice.uniform(-1.4, 0), 4)
    angle = dice.choice([0, math.pi / 2, dice.within(math.pi)]) + dice.within(0.1)
    period = dice.spread(3, 30) * dice.zoom
    first = stripes(dice, angle, period, wobble)
    if dice.chance(0.6):
        return first
    return (first + stripes(dice, angle + dice.uniform(1, 2), period, wobble)) * 0.5


def surface(dice: Dice, base: Array, busy: float, wobble: float = 0) -> Array:
    """One material. `busy` is the chance that it is more than plain."""
    picture = base * np.exp(dice.field(70) * dice.spread(0.01, 0.18))
    if dice.chance(busy):
        if dice.chance(0.45):
            return mix(picture, clutter(dice), dice.spread(0.1, 1))
        ink = colour(dice) if dice.chance(0.5) else picture * dice.spread(0.5, 1.5)
        picture = mix(picture, ink, pattern(dice, wobble))
    return picture * np.exp(fractal(dice) * dice.spread(0.003, 0.12))


def cloth(dice: Dice, base: Array, size: float) -> Array:
    """A subject's surface, which has folds and creases as wide as a share of its `size`."""
    picture = surface(dice, base, 0.3, wobble=dice.uniform(0, 3))
    width = max(2, size * dice.spread(0.02, 0.1))
    folds = dice.field(width, width * dice.spread(0.5, 5))
    if dice.chance(0.5):
        folds = np.minimum(np.abs(folds) * 3, 1.5) - 1.2
    return picture * np.exp(folds * dice.spread(0.02, 0.3))
