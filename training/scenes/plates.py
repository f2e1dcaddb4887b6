"""What is still wrong with a plate after the library has aligned and relit it."""

import numpy as np

from training.scenes.canvas import SIDE, Array, Dice, blur, displace, luma, mix, shift, unit
from training.scenes.light import stray_shadow
from training.scenes.subjects import Subject, draw_subject


def misplaced(dice: Dice, plate: Array, near: Array) -> Array:
    """Shake and rolling shutter bend the whole picture. Parallax moves near things alone."""
    if dice.chance(0.55):
        error, size = dice.spread(0.1, 2.2), dice.spread(30, 150)
        plate = displace(plate, dice.field(size) * error, dice.field(size) * error)
    if dice.chance(0.12):
        x, y = dice.within(4.5), dice.within(2)
        plate = mix(plate, shift(plate, x, y), np.maximum(near, shift(near, x, y)))
    return plate


def mislit(dice: Dice, plate: Array) -> Array:
    plate = plate * np.exp(dice.field(dice.spread(25, 120)) * dice.spread(0.003, 0.09))
    plate = plate * dice.tint(dice.spread(0.002, 0.03))
    if dice.chance(0.2):
        plate = plate * (1 + (dice.tint(0.04) - 1) * dice.field(50))
    if dice.chance(0.15):
        plate = mix(luma(plate), plate, dice.uniform(0.7, 1.25))
    if dice.chance(0.15):
        plate = mix(blur(plate, 20), plate, dice.spread(0.75, 1.3))
    if dice.chance(0.12):
        # The sun comes or goes, which changes whole surfaces within their own outlines.
        level = blur(luma(plate), 0.7)
        lit = unit((level - np.quantile(level[::4, ::4], dice.uniform(0.2, 0.8))) / 20)
        lit = dice.choice([lit, 1 - lit]) * dice.patches(50, dice.uniform(0, 1.5), 1.5)
        plate = plate * (1 + (dice.spread(0.6, 1.6) * dice.tint(0.04) - 1) * lit)
    if dice.chance(0.1):
        plate = plate * (1 - stray_shadow(dice, dice.chance(0.4)) * dice.uniform(0.1, 0.5))
    return plate


def tainted(dice: Dice, plate: Array, subjects: list[Subject]) -> Array:
    """A subject sways the light that is fitted round it, and what has left is a ghost."""
    for subject in subjects:
        if dice.chance(0.2):
            plate = plate * (1 + blur(subject.alpha, dice.spread(6, 20)) * dice.uniform(-0.25, 0.1))
        if dice.chance(0.07):
            x, y, share = dice.within(12), dice.within(3), dice.uniform(0.05, 0.3)
            trail = blur(shift(subject.alpha, x, y), 1.5) * share
            plate = plate * (1 - trail) + blur(shift(subject.colour, x, y), 1.5) * share
    if dice.chance(0.1) and dice.side == SIDE:
        ghost = draw_subject(dice, plate, dice.spread(15, 130))
        plate = plate * (1 - ghost.alpha) + ghost.colour
    return plate


def rough_mask(dice: Dice, alpha: Array) -> Array:
    """A subject as someone would paint it, or as it lay a moment ago."""
    error = dice.spread(0.5, 6)
    bent = displace(alpha, dice.field(25) * error, dice.field(25) * error)
    moved = shift(blur(bent, dice.spread(0.7, 3)), dice.within(error), dice.within(error))
    return unit((moved - dice.uniform(0.2, 0.7)) * 6 + 0.5)


def unknown_and_prior(dice: Dice, alpha: Array) -> tuple[Array, Array]:
    """Where the plate is not known, and a matte from −1 to 1 that may be wrong. 0 says nothing."""
    unknown, prior = dice.blank(), dice.blank()
    if dice.chance(0.12):
        prior = (rough_mask(dice, alpha) * 2 - 1) * dice.choice([1, dice.uniform(0.4, 1)])
        if dice.chance(0.3):
            prior *= dice.choice([1 - 2 * dice.patches(30, -1.4, 4), dice.patches(30, 0, 4)])
        if dice.chance(0.7):
            # A subject that never leaves has always hidden the scene round it.
            behind = blur(rough_mask(dice, alpha), dice.spread(1, 8))
            unknown = behind > dice.choice([0.02, dice.uniform(0.02, 0.9)])
    elif dice.chance(0.06):
        # A camera that turns sees beyond the plate.
        along = dice.choice([dice.rows, dice.columns])
        unknown = dice.choice([along, dice.side - 1 - along]) < dice.spread(1, 14)
    return unknown.astype(np.float32), prior
