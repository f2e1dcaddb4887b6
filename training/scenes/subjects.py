"""Subjects: shapes, dressed and shaded, and often camouflaged."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from training.scenes import materials
from training.scenes.canvas import (
    SIDE,
    Array,
    Dice,
    Point,
    blur,
    displace,
    each_plane,
    mix,
    planes,
    shift,
    unit,
)
from training.scenes.outlines import cut_outline
from training.scenes.shapes import any_shape


@dataclass
class Subject:
    colour: Array  # Multiplied by alpha.
    alpha: Array
    ground: float
    size: float
    overhangs: bool


def base_colour(dice: Dice, backdrop: Array, mask: Array) -> Array:
    """What is easy teaches little, so many parts look like the backdrop or like its shadow."""
    if dice.chance(0.12):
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


def smeared(dice: Dice, layers: Array, motion: Point) -> Array:
    """Out of focus, and blurred by the motion while the shutter is open."""
    if dice.chance(0.08):
        layers = blur(layers, dice.spread(0.6, 3.5))
    shutter = dice.uniform(0.1, 0.8) / 2 if dice.chance(0.4) else 0
    reach = math.ceil(max(abs(motion[0]), abs(motion[1])) * shutter - 0.3)
    if reach < 1:
        return layers
    along = np.linspace(-shutter, shutter, 8 * reach)
    path = np.zeros((2 * reach + 1,) * 2, np.float32)
    places = tuple(np.rint(along * step + reach).astype(int) for step in motion[::-1])
    np.add.at(path, places, 1 / len(along))
    return each_plane(layers, lambda plane: cv2.filter2D(plane, -1, path))


def draw_subject(dice: Dice, backdrop: Array, size: float, motion: Point = (0, 0)) -> Subject:
    reach = max(0.42 * SIDE, 0.42 * size)
    shape = any_shape(dice, dice.uniform(0, SIDE), SIDE / 2 + dice.within(reach), size)
    layers = np.zeros((4, SIDE, SIDE), np.float32)
    lamp, veiled = dice.within(1.5), size > 100 and dice.chance(0.05)
    for part in shape.parts:
        mask = part.mask()
        if not mask.any():
            continue
        base = materials.dye(dice) if veiled else base_colour(dice, backdrop, mask)
        paint = materials.cloth(dice, base, size) * rounded(dice, mask, size, lamp)
        cover = mask * (dice.uniform(0.25, 0.8) if veiled else 1)
        layers[:3] = mix(layers[:3], paint, cover)
        layers[3] += (1 - layers[3]) * cover
    if dice.chance(0.75):
        wave = max(4, size * dice.spread(0.04, 0.15))
        height = wave * dice.uniform(0.03, 0.14)
        layers = displace(layers, dice.field(wave) * height, dice.field(wave) * height)
    layers = smeared(dice, layers, motion)
    return Subject(layers[:3], layers[3], shape.ground, size, shape.overhangs)


def garment(dice: Dice, backdrop: Array, mask: Array) -> Array:
    """One material, or two that meet at a seam."""
    base = base_colour(dice, backdrop, mask) if dice.chance(0.4) else materials.colour(dice)
    paint = materials.cloth(dice, base, 200)
    if dice.chance(0.4):
        other = materials.flesh(dice) if dice.chance(0.4) else materials.colour(dice)
        paint = mix(paint, materials.surface(dice, other, 0.2), dice.patches(50, 0, 40))
    return paint


def fibres(dice: Dice, backdrop: Array, mask: Array, shading: Array) -> Array:
    """Hair or leaves, each of which catches the light in its own way."""
    kinds = [materials.flesh(dice) * dice.spread(0.3, 1), materials.colour(dice)]
    kinds += [materials.dye(dice), base_colour(dice, backdrop, mask)]
    base = dice.choices(kinds, [45, 17, 30, 8])[0]
    light = shading * dice.spread(0.04, 0.4) + dice.field(dice.spread(6, 25)) * dice.uniform(0, 0.3)
    if dice.chance(0.5):
        base = base * (1 + (dice.tint(0.07) - 1) * (dice.field(15) + shading))
    return base * np.exp(light)


def draw_close_up(dice: Dice, backdrop: Array, scale: float, motion: Point) -> Subject:
    """A stretch of a large subject's outline. At a `scale` of 1, a hair is half a pixel wide."""
    body, limbs, fringe, shading = cut_outline(dice, scale)
    if dice.chance(0.2):
        fringe = blur(fringe, dice.spread(0.6, 2.5) * scale)
    parts = []
    if body.any():
        parts.append((garment(dice, backdrop, body), body))
    if limbs.any():
        skin = materials.flesh(dice) if dice.chance(0.6) else base_colour(dice, backdrop, limbs)
        parts.append((materials.surface(dice, skin, 0.1), limbs))
    lamp = dice.within(1.5)
    parts = [(own * rounded(dice, mask, dice.spread(40, 280), lamp), mask) for own, mask in parts]
    if fringe.any():
        parts.insert(dice.choice([0, 2, 2]), (fibres(dice, backdrop, fringe, shading), fringe))
    if dice.chance(0.06):
        veil = dice.patches(90, 0, dice.spread(5, 60)) * dice.uniform(0.2, 0.8)
        parts.insert(0, (materials.surface(dice, materials.dye(dice), 0), veil))
        del parts[dice.choice([1, 4]):]
    layers = np.zeros((4, dice.side, dice.side), np.float32)
    for paint, mask in parts:
        layers[:3] = mix(layers[:3], np.minimum(paint, 280), mask)
        layers[3] += (1 - layers[3]) * mask
    if dice.chance(0.15):
        # The scene lights the rim from behind.
        rim = unit(2 - 2 * blur(layers[3], dice.spread(1.5, 6) * scale)) * dice.uniform(0.05, 0.35)
        layers[:3] = mix(layers[:3], backdrop.mean((1, 2), keepdims=True) * layers[3], rim)
    layers = smeared(dice, layers, motion)
    return Subject(layers[:3], unit(layers[3]), 2 * dice.side, max(250 * scale, 160), False)


def draw_subjects(dice: Dice, backdrop: Array, motion: Point, distant: bool) -> list[Subject]:
    """None, a few near ones, or several far ones."""
    if dice.chance(0.06):
        return []
    if distant:
        size, count = dice.spread(7, 35), dice.randint(2, 7)
    elif dice.chance(0.11):
        return [draw_close_up(dice, backdrop, dice.spread(0.3, 0.7), motion)]
    elif dice.chance(0.36):
        size, count = dice.spread(110, 520), dice.choice([1, 1, 1, 2])
    else:
        size, count = dice.spread(13, 120), dice.choice([1, 2, 3, 3, 4])
    sizes = [size * dice.spread(0.7, 1.4) for _ in range(count)]
    return [draw_subject(dice, backdrop, own, motion) for own in sizes]
