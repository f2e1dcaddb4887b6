"""The outlines of subjects. They are of every shape, so that the network detects no one kind."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from training.scenes.canvas import Dice, Point, Stencil


@dataclass
class Shape:
    parts: list[Stencil]  # From back to front. Each has a material of its own.
    ground: float  # The row on which it stands.
    overhangs: bool = False  # Its body is just clear of the ground, which is dark beneath it.


def head(dice: Dice, skin: Stencil, hair: Stencil, centre: Point, radius: float) -> None:
    x, y = centre
    skin.limb(centre, dice.within(0.2), 1.2 * radius, 0.8 * radius)
    skin.oval((x + dice.within(0.25) * radius, y + 0.1 * radius), (0.72 * radius, radius))
    mane = dice.choice([0.9, 1, dice.uniform(1, 1.5)]) * radius
    hair.oval((x, y - 0.25 * radius), (0.9 * mane, mane * dice.uniform(0.8, 1.2)), dice.within(30))
    if radius < 8:
        return
    for _ in range(dice.choice([0, 20, 90])):
        angle = dice.uniform(1, 2 * math.pi - 1)
        end = x + 0.85 * mane * math.sin(angle), y + mane * math.cos(angle) - 0.25 * radius
        for _ in range(3):
            angle += dice.within(0.9)
            end = hair.limb(end, angle, dice.uniform(0.03, 0.2) * radius, 0)


def figure(dice: Dice, x: float, y: float, size: float) -> Shape:
    hair, legs, top, skin, extra = (Stencil() for _ in range(5))
    girth = dice.uniform(0.75, 1.4) * size
    neck = x + dice.within(0.07) * size, y - 0.33 * size
    shoulders, stride = dice.uniform(0.04, 0.1) * girth, dice.choice([0.08, 0.4])
    for side in (-1, 1):
        angle = dice.within(stride) + 0.05 * side
        knee = legs.limb((x + 0.04 * side * size, y), angle, 0.24 * size, 0.09 * girth)
        shin = legs if dice.chance(0.8) else skin
        ankle = shin.limb(knee, angle + dice.within(stride), 0.23 * size, 0.06 * girth)
        extra.limb(ankle, dice.within(1.7), 0.06 * size, 0.04 * size)
        angle = side * dice.uniform(0, dice.choice([0.3, 0.5, 2.4]))
        shoulder = neck[0] + side * shoulders, neck[1] + 0.05 * size
        elbow = top.limb(shoulder, angle, 0.16 * size, 0.06 * girth)
        angle += dice.within(dice.choice([0.4, 2.2]))
        wrist = dice.choice([top, skin]).limb(elbow, angle, 0.15 * size, 0.045 * girth)
        for _ in range(4):
            skin.limb(wrist, angle + dice.within(0.6), 0.08 * size, 0.014 * size)
        if dice.chance(0.12):
            bag = dice.uniform(0.08, 0.25) * size, dice.uniform(0.08, 0.2) * size
            extra.box(wrist, bag, dice.within(20))
    hem, flare = y + dice.uniform(-0.03, 0.2) * size, dice.uniform(0.07, 0.12) * girth
    collar = [(neck[0] + side * shoulders, neck[1] + 0.025 * size) for side in (-1, 0, 1)]
    top.polygon([*collar, (x + flare, hem), (x - flare, hem)])
    if dice.chance(0.3):
        extra.limb(neck, dice.within(0.15), dice.uniform(0.1, 0.3) * size, 0.05 * size)
    head(dice, skin, hair, (neck[0], neck[1] - 0.085 * size), 0.068 * size)
    parts = [hair, legs, top, skin, extra] if dice.chance(0.7) else [legs, top, skin, hair, extra]
    return Shape(parts, y + 0.49 * size)


def vehicle(dice: Dice, x: float, y: float, size: float) -> Shape:
    tyres, body, glass, trim = (Stencil() for _ in range(4))
    height = 0.6 * size
    width, slope = height * dice.spread(0.9, 2.8), dice.choice([0, dice.within(0.5)])

    def at(across: float, down: float) -> Point:
        return x + across * width, y + down * height + across * width * slope

    front, back = -dice.uniform(0.15, 0.45), dice.uniform(0.15, 0.45)
    waist = dice.uniform(-0.2, 0.05)
    outline = [(-0.47, 0.38), (-0.5, 0.1), (-0.47, waist), (front - 0.07, waist), (front, -0.47)]
    outline += [(0, -0.5), (back, -0.47), (back + 0.07, waist), (0.49, waist + 0.08), (0.5, 0.36)]
    body.polygon([at(*corner) for corner in outline])
    roof = dice.uniform(-0.44, -0.28)
    window = [(front - 0.03, waist), (front + 0.02, roof)]
    window += [(back - 0.02, roof), (back + 0.03, waist)]
    glass.polygon([at(*corner) for corner in window])
    for side in (-1, 1):
        tyres.oval(at(0.34 * side, 0.35), (dice.uniform(0.07, 0.16) * height, 0.16 * height))
        trim.oval(at(0.36 * side, 0.16), (0.08 * width, 0.05 * height))
    trim.line(at(-0.45, 0.3), at(0.45, 0.3), dice.uniform(0.01, 0.08) * height)
    return Shape([tyres, body, glass, trim], y + 0.45 * height, overhangs=True)


def animal(dice: Dice, x: float, y: float, size: float) -> Shape:
    body, patch = Stencil(), Stencil()
    length, depth = dice.uniform(0.25, 0.45) * size, dice.uniform(0.09, 0.2) * size
    leg, facing = dice.uniform(0.03, 0.35) * size + depth, dice.choice([-1, 1])
    body.oval((x, y), (length, depth), dice.within(15))
    for place in (-0.7, -0.55, 0.55, 0.7):
        body.limb((x + place * length, y), dice.within(0.4), leg, 0.3 * depth)
    body.limb((x - facing * length, y), -facing * dice.uniform(0.5, 3), 0.25 * size, 0.2 * depth)
    neck = facing * dice.uniform(1.2, 2.8)
    skull = body.limb((x + 0.8 * facing * length, y), neck, 0.22 * size, 0.7 * depth)
    patch.oval(skull, (0.8 * depth, 0.5 * depth), dice.within(40))
    return Shape([body, patch], y + leg)


def heap(dice: Dice, x: float, y: float, size: float) -> Shape:
    """Boxes, balls, hulls, sticks and wheels."""
    parts = [Stencil() for _ in range(dice.randint(1, 4))]
    for part in parts:
        centre = x + dice.within(0.2) * size, y + dice.within(0.2) * size
        sides = dice.spread(0.12, 0.9) * size, dice.spread(0.12, 0.7) * size
        kind, degrees = dice.random(), dice.choice([dice.within(8), dice.within(90)])
        if kind < 0.4:
            part.oval(centre, (sides[0] / 2, sides[1] / 2), degrees)
        elif kind < 0.8:
            part.box(centre, sides, degrees)
        else:
            angle, bend, width = dice.within(math.pi), dice.choice([0, 0.8]), dice.spread(0.7, 4)
            for step in range(8):
                centre = part.limb(centre, angle + step * bend, sides[0] / 6, width)
    return Shape(parts, y + 0.3 * size)


def plant(dice: Dice, x: float, y: float, size: float) -> Shape:
    """Leaves on stalks, with gaps between them."""
    parts = [Stencil() for _ in range(3)]
    leaf = dice.spread(0.04, 0.25) * size
    for _ in range(dice.randint(3, 16)):
        stalk = dice.uniform(0.1, 0.55) * size
        tip = parts[0].limb((x, y), dice.within(math.pi), stalk, size / 120)
        dice.choice(parts).oval(tip, (leaf, leaf * dice.uniform(0.3, 0.8)), dice.within(90))
    return Shape(parts, y + 0.5 * size)


def any_shape(dice: Dice, x: float, y: float, size: float) -> Shape:
    kinds: list[Callable[[Dice, float, float, float], Shape]]
    kinds = [figure, vehicle, animal, heap, plant]
    return dice.choices(kinds, [46, 23, 7, 17, 7])[0](dice, x, y, size)
