"""What is still wrong with a plate after the library has aligned and relit it."""

import numpy as np

from training.scenes.canvas import Array, Dice, blur, displace, luma, mix, shift, unit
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
    if dice.chance(0.1):
        ghost = draw_subject(dice, plate, dice.spread(15, 130))
        plate = plate * (1 - ghost.alpha) + ghost.colour
    return plate
