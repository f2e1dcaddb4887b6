"""Subjects: shapes, dressed and shaded, and often camouflaged."""

from dataclasses import dataclass

import cv2
import numpy as np

from training.scenes import materials
from training.scenes.canvas import (
    SIDE, Array, Dice, blur, displace, each_plane, mix, planes, shift,
)
from training.scenes.shapes import any_shape


@dataclass
class Subject:
    colour: Array  # Multiplied by alpha.
    alpha: Array
    label: Array  # A veil is wholly subject, whatever its alpha: the refiner finds that.
    ground: float
    size: float
    overhangs: bool


def base_colour(dice: Dice, backdrop: Array, mask: Array) -> Array:
    """What is easy teaches little, so many parts look like the backdrop or like its shadow."""
    if dice.hard and dice.chance(0.22):
        # Denim and navy are darker and bluer than most backdrops, as a shadow in the sun is.
        blue = dice.uniform(0.2, 0.6)
        return planes([1 - blue, 1, 1 + blue * dice.uniform(0.8, 1.6)]) * dice.uniform(30, 130)
    if dice.chance(0.66):
        return materials.colour(dice)
    behind = (backdrop * mask).sum((1, 2), keepdims=True) / mask.sum()
    gain = dice.spread(0.8, 1.25) if dice.chance(0.5) else dice.uniform(0.2, 0.85)
    return np.maximum(behind, 3) * gain * dice.tint(dice.spread(0.015, 0.12))


def rounded(dice: Dice, mask: Array, size: float, lamp: float) -> Array:
    """The shading of a part that curves away at its rim, and is lit from one side."""
    radius = min(max(size * 0.025, 0.8), 7)
    body = blur(mask, radius)
    side = shift(body, lamp * radius, -radius / 2) - body
    return np.exp((body - 1) * dice.uniform(-0.3, 0.9) + side * dice.uniform(0, 1.3))


def smeared(dice: Dice, layers: Array) -> Array:
    """Out of focus, or blurred by motion."""
    if dice.chance(0.08):
        return blur(layers, dice.spread(0.7, 3.5))
    if dice.chance(0.15):
        box = dice.choice([3, 3, 5, 9]), 1
        return each_plane(layers, lambda plane: cv2.blur(plane, box))
    return layers


def draw_subject(dice: Dice, backdrop: Array, size: float) -> Subject:
    reach = max(0.42 * SIDE, 0.42 * size)
    shape = any_shape(dice, dice.uniform(0, SIDE), SIDE / 2 + dice.within(reach), size)
    layers = np.zeros((5, SIDE, SIDE), np.float32)
    lamp, veiled = dice.within(1.5), dice.chance(0.025)
    for part in shape.parts:
        mask = part.mask()
        if not mask.any():
            continue
        base = materials.colour(dice) if veiled else base_colour(dice, backdrop, mask)
        paint = materials.cloth(dice, base, size) * rounded(dice, mask, size, lamp)
        cover = mask * (dice.uniform(0.4, 0.8) if veiled else 1)
        layers[:3] = mix(layers[:3], paint, cover)
        layers[3] += (1 - layers[3]) * cover
        layers[4] += (1 - layers[4]) * mask
    if dice.chance(0.75):
        wave = max(4, size * dice.spread(0.04, 0.15))
        height = wave * dice.uniform(0.03, 0.14)
        layers = displace(layers, dice.field(wave) * height, dice.field(wave) * height)
    layers = smeared(dice, layers)
    return Subject(layers[:3], layers[3], layers[4], shape.ground, size, shape.overhangs)


def draw_subjects(dice: Dice, backdrop: Array) -> list[Subject]:
    """None, a few near ones, or several far ones."""
    if dice.chance(0.07):
        return []
    if dice.chance(0.42):
        size, count = dice.spread(110, 520), dice.choice([1, 1, 1, 2])
    else:
        size, count = dice.spread(13, 120), dice.choice([1, 2, 3, 3, 4])
    return [draw_subject(dice, backdrop, size * dice.spread(0.7, 1.4)) for _ in range(count)]
