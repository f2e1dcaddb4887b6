"""Backdrops, and the parts of them that never keep still."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from training.scenes import materials
from training.scenes.canvas import Array, Dice, Stencil, blur, displace, mix, planes

Sampler = Callable[[], Array]


@dataclass
class Backdrop:
    look: Sampler  # Each call shows it at another moment.
    near: Array  # The mask of what stands in front of the rest, and so has parallax.
    restless: bool
    needs_history: bool = False  # Only its variance tells it from a subject.


def panel(dice: Dice) -> Array:
    """The mask of a wall, a door, a floor or a piece of furniture."""
    stencil = Stencil(dice.side)
    centre = dice.uniform(-20, dice.side + 20), dice.uniform(-20, dice.side + 20)
    sides = dice.spread(8, 260) * dice.zoom, dice.spread(8, 260) * dice.zoom
    if dice.chance(0.15):
        stencil.oval(centre, (sides[0] / 2, sides[1] / 2))
    else:
        stencil.box(centre, sides, dice.within(4) if dice.chance(0.6) else dice.within(90))
    return stencil.mask()


def still_scene(dice: Dice) -> tuple[Array, Array]:
    if dice.chance(0.17):
        paint = materials.colour(dice)
        picture = materials.surface(dice, paint * (dice.uniform(150, 235) / paint.max()), 0.1)
    elif dice.chance(0.33):
        picture = materials.clutter(dice)
    else:
        picture = materials.surface(dice, materials.colour(dice) * 0.7 + dice.uniform(20, 120), 0.3)
    near = dice.blank()
    for _ in range(dice.choice([0, 0, 1, 2, 3, 5])):
        near = panel(dice)
        picture = mix(picture, materials.surface(dice, materials.colour(dice), 0.45), near)
    if dice.chance(0.4):
        rails, angle = Stencil(dice.side), dice.choice([0, 1.57, dice.within(1.57)])
        for _ in range(dice.randint(1, 6)):
            start = dice.uniform(-20, dice.side), dice.uniform(-20, dice.side)
            rails.limb(start, angle + dice.within(0.15), dice.spread(10, 200), dice.spread(0.5, 4))
        picture = mix(picture, materials.colour(dice), rails.mask())
        near = np.maximum(near, rails.mask())
    return picture, near


def foliage(dice: Dice) -> Sampler:
    """Leaves sway before whatever is behind them, each branch by itself."""
    leaves = materials.clutter(dice) if dice.chance(0.5) else materials.colour(dice)
    leaves = leaves * np.exp(dice.field(dice.spread(1.5, 5)) * dice.uniform(0.2, 0.6))
    gaps = dice.patches(dice.spread(2, 9), dice.uniform(-1.5, 0.8), 4)
    if dice.chance(0.4):
        # At the rim of a tree, dark twigs stand against the sky.
        gaps = np.maximum(gaps, dice.patches(dice.spread(15, 40), -0.3, 3))
        tree = mix(leaves * 0.7, dice.tint(0.05) * dice.uniform(190, 270), gaps)
    else:
        tree = mix(leaves, materials.colour(dice) + dice.uniform(0, 120), gaps)
    sway, branch = dice.spread(0.4, 8), dice.spread(8, 50)
    return lambda: displace(tree, dice.field(branch) * sway, dice.field(branch) * sway)


def water(dice: Dice) -> Sampler:
    deep = materials.surface(dice, materials.colour(dice) * 0.6 + 45, 0)
    sky = deep * dice.spread(1.1, 2) * dice.tint(0.06)
    wave, stretch = dice.spread(1.2, 7), dice.spread(2, 7)
    gloss, bias = dice.spread(0.3, 2), dice.within(0.6)

    def look() -> Array:
        slope = dice.field(wave * stretch, wave) + 0.5 * dice.field(wave * stretch * 3, wave * 3)
        return mix(deep, sky, np.clip((slope + bias) * gloss, -1, 1) * 0.7)

    return look


def clouds(dice: Dice) -> Sampler:
    sky = mix(planes([110, 160, 225]), planes([215, 220, 230]), dice.random())

    def look() -> Array:
        vapour = dice.field(40, 18) + 0.4 * dice.field(12, 7) + 0.15 * dice.field(4)
        return mix(sky, planes([245, 245, 248]), np.clip(vapour, 0, 1))

    return look


def screen(dice: Dice) -> Sampler:
    return lambda: blur(materials.clutter(dice), 0.5)


def draw_backdrop(dice: Dice, restless: bool) -> Backdrop:
    picture, near = still_scene(dice)
    if not restless:
        return Backdrop(lambda: picture, near, restless=False)
    kind = dice.choices([foliage, water, clouds, screen], [50, 34, 11, 5])[0]
    if kind is foliage:
        where = dice.patches(45, dice.uniform(-0.7, 2), 4)
    elif kind is screen:
        where = panel(dice)
    else:
        horizon = dice.uniform(-60, 100) + dice.field(30) * dice.uniform(0, 6)
        below = np.clip(dice.rows - horizon, 0, 1)
        where = below if kind is water else 1 - below
    moving = kind(dice)
    return Backdrop(lambda: mix(picture, moving(), where), near, True, kind is screen)
