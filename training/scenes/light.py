"""What a subject does to the light round it: shadows, reflections and bounced colour."""

from dataclasses import dataclass

import numpy as np

from training.scenes.canvas import (
    SIDE,
    Array,
    Dice,
    blur,
    displace,
    mix,
    planes,
    shift,
    transform,
    unit,
)
from training.scenes.shapes import any_shape
from training.scenes.subjects import Subject


@dataclass
class Overlay:
    """The picture is backdrop × gain + colour. All of it moves with the subjects."""

    gain: Array
    colour: Array
    alpha: Array

    def on(self, backdrop: Array) -> Array:
        return backdrop * self.gain + self.colour

    def moved(self, x: float, y: float) -> "Overlay":
        return Overlay(shift(self.gain, x, y), shift(self.colour, x, y), shift(self.alpha, x, y))


def shadow_colour(dice: Dice, sunny: bool, backdrop: Array) -> Array:
    """The gain in full shadow. What is left is the sky's light, or has bounced off the walls."""
    if sunny:
        blue = dice.uniform(0, 0.2)
        return dice.uniform(0.12, 0.65) * planes([1 - blue, 1, 1 + 1.3 * blue]) * dice.tint(0.025)
    walls = np.maximum(backdrop.mean((1, 2), keepdims=True), 8)
    depth = dice.spread(0.08, 0.65)
    if dice.chance(0.3):
        # Between painted walls, and through a webcam's tone curve, a shadow is far more saturated.
        walls, depth = np.maximum(blur(backdrop, 12), 8), dice.uniform(0.2, 0.55)
        saturated = (walls / walls.max(0)) ** (depth * dice.uniform(0.8, 2.6))
        return (1 - depth * 0.8) * saturated * dice.tint(0.03)
    bounced = (walls / walls.mean()) ** (depth * dice.uniform(0, 1.2))
    return (1 - depth) * bounced * dice.tint(depth * dice.spread(0.02, 0.16))


def footprint(dice: Dice, subject: Subject) -> Array:
    """The ground beneath a thing that stands clear of it, as a car does."""
    x, y = dice.within(0.08), dice.uniform(0.02, 0.12)
    below = shift(subject.alpha, x * subject.size, y * subject.size)
    return below * unit((dice.rows - subject.ground) / (0.08 * subject.size) + 3)


def cast_shadow(dice: Dice, subjects: list[Subject], sunny: bool) -> Array:
    """The mask of one lamp's shadows, on the ground or on a wall behind."""
    shade = dice.blank()
    lean = dice.within(dice.choice([0.6, 1.7, 3.5]))
    length = dice.choice([-1, 1]) * dice.uniform(0.1, 0.7)
    x, y, grown = dice.within(0.3), dice.uniform(-0.04, 0.18), dice.uniform(0.95, 1.25)
    on_wall = dice.chance(0.35 if sunny else 0.65) or dice.zoom > 1
    for subject in subjects:
        size, ground = min(subject.size, 170), subject.ground
        if on_wall:
            back = dice.side / 2 * (1 - grown) if subject.size > 100 else 0
            scale = grown if subject.size > 100 else 1
            matrix = [[scale, 0, x * size + back], [0, scale, y * size + back]]
        else:
            matrix = [[1, -lean, lean * ground], [0, length, ground * (1 - length)]]
        shade = np.maximum(shade, transform(subject.alpha, matrix, repeat=on_wall))
        if sunny and subject.overhangs:
            shade = np.maximum(shade, footprint(dice, subject))
    if dice.chance(0.3):
        shade = displace(shade, dice.field(20) * 2, dice.field(20) * 2)
    if sunny or dice.chance(0.2):
        return blur(shade, dice.spread(0.4, 2) * dice.zoom)
    near, far = dice.spread(1.2, 7) * dice.zoom, dice.spread(4, 16) * dice.zoom
    return mix(blur(shade, near), blur(shade, far), dice.choice([0, dice.random()]))


def stray_shadow(dice: Dice, sunny: bool) -> Array:
    """The shadow of something that is out of sight."""
    if sunny and dice.chance(0.3):
        # A low sun draws every shadow out into a streak.
        streaks = dice.field(dice.spread(50, 120), dice.spread(4, 14))
        shade = unit((streaks - dice.uniform(0.4, 1.4)) * 5)
    elif dice.chance(0.5) or dice.side != SIDE:
        shade = dice.patches(dice.spread(6, 60), dice.uniform(-1.2, 0), 6)
    else:
        shape = any_shape(dice, dice.uniform(0, SIDE), dice.uniform(0, SIDE), dice.spread(50, 400))
        shade = np.max([part.mask() for part in shape.parts], 0)
        if sunny:
            shade = transform(shade, [[1, dice.within(1), 0], [0, dice.uniform(0.2, 0.6), 40]])
    return blur(shade, (dice.spread(0.7, 3) if sunny else dice.spread(2, 14)) * dice.zoom)


def pool_of_light(dice: Dice) -> Array:
    """The gain where a torch, a headlight or an open door shines."""
    pool = dice.patches(dice.spread(20, 70), dice.uniform(-1.3, 0), dice.spread(0.6, 6))
    return 1 + blur(pool, dice.spread(1, 6)) * dice.spread(0.1, 1.3) * dice.tint(0.12)


def contact_shadow(dice: Dice, subject: Subject) -> Array:
    """Little light gets under a thing, or close behind it."""
    radius = min(max(0.04 * subject.size, 0.8), 10) * dice.spread(0.5, 2)
    near = blur(shift(subject.alpha, dice.within(radius), radius * dice.uniform(0, 1.5)), radius)
    if subject.overhangs and dice.chance(0.7):
        return 1 - blur(footprint(dice, subject), dice.spread(0.6, 2.5)) * dice.uniform(0.3, 0.85)
    if dice.chance(0.6):
        low = unit((dice.rows - subject.ground) / (0.2 * subject.size) + 1.2)
        return 1 - unit(near * 1.5) * low * dice.uniform(0.2, 0.8)
    return 1 - near * dice.uniform(0, 0.45)


def reflect(dice: Dice, subject: Subject, gloss: float, overlay: Overlay) -> None:
    """A polished floor, or water, mirrors the subject dimly."""
    layers = np.concatenate([subject.colour, subject.alpha[None]])
    layers = transform(layers, [[1, 0, 0], [0, -1, 2 * subject.ground]], repeat=False)
    fade = gloss * unit(1 - (dice.rows - subject.ground) / (subject.size * dice.uniform(0.25, 1.2)))
    layers = blur(layers, dice.spread(0.7, 3)) * fade
    overlay.gain *= 1 - layers[3]
    overlay.colour += layers[:3]


def draw_overlay(dice: Dice, subjects: list[Subject], backdrop: Array) -> tuple[Overlay, Array]:
    """Returns the subjects with their light, and the gain of the scene's own fixed shadows."""
    close = dice.zoom > 1
    sunny = dice.chance(0.08 if close else 0.42)
    umbra = shadow_colour(dice, sunny, backdrop)
    if close:
        # A subject that fills the picture mostly stands well clear of the wall.
        umbra = mix(np.ones_like(umbra), umbra, dice.uniform(0.2, 1))
    shade = (
        cast_shadow(dice, subjects, sunny) if dice.chance(0.6 if close else 0.8) else dice.blank()
    )
    if dice.chance(0.1 if close else 0.27):
        shade = np.maximum(shade, stray_shadow(dice, sunny) * dice.uniform(0.5, 1))
    # Where the sun is hidden already, a subject cannot hide it again.
    fixed = stray_shadow(dice, sunny) if dice.chance(0.25) else dice.blank()
    fixed_gain = 1 + (umbra - 1) * fixed
    gain = (1 + (umbra - 1) * np.maximum(shade, fixed)) / fixed_gain
    if not sunny and dice.chance(0.35):
        gain *= 1 + (shadow_colour(dice, False, backdrop) - 1) * cast_shadow(dice, subjects, False)
    if dice.chance(0.06):
        gain *= pool_of_light(dice)
    overlay = Overlay(gain, np.zeros_like(gain), dice.blank())
    gloss = dice.uniform(0.1, 0.55) if dice.chance(0.25) else 0
    for subject in subjects:
        if gloss and subject.ground < dice.side:
            reflect(dice, subject, gloss, overlay)
        if subject.overhangs or dice.chance(0.2 if close else 0.55):
            overlay.gain *= contact_shadow(dice, subject)
        if dice.chance(0.15):
            overlay.gain *= 1 + blur(subject.colour, dice.spread(4, 14)) * dice.spread(2e-4, 2e-3)
    for subject in subjects:
        overlay.gain *= 1 - subject.alpha
        overlay.colour = overlay.colour * (1 - subject.alpha) + subject.colour
        overlay.alpha += (1 - overlay.alpha) * subject.alpha
    return overlay, fixed_gain
