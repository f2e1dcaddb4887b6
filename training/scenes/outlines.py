"""Outlines as a near camera sees them: limbs, gaps, hair and leaves.

They are slow to draw, so each is drawn once, and scenes cut pieces from them.
"""

import functools
import math

import cv2
import numpy as np

from training.scenes.canvas import Array, Dice, Stencil, each_plane, shrink, unit

OUTLINES = 900
OUTLINE_SIDE = 360
FRACTION_BITS = 3


def signed_depth(dice: Dice) -> Array:
    """Pixels inside a body that fills about half of the picture. Outside they are negative."""
    angle = dice.within(math.pi)
    slope = (dice.columns * math.cos(angle) + dice.rows * math.sin(angle)) * dice.uniform(0, 0.015)
    height = slope + dice.field(dice.spread(130, 350))
    inside = (height > np.median(height[::8, ::8])).astype(np.uint8)
    inwards, outwards = (cv2.distanceTransform(m, cv2.DIST_L2, 5) for m in (inside, 1 - inside))
    return cv2.GaussianBlur(inwards - outwards, (0, 0), 3)


def draw_limbs(dice: Dice, depth: Array, rim: Array) -> Array:
    """An arm that lies along the body, with or without a gap, or limbs that stick out."""
    if dice.chance(0.5):
        gap = dice.field(70) * dice.spread(1, 8) + dice.uniform(-12, 4)
        width = dice.spread(8, 45) * np.exp(dice.field(90) * 0.25)
        return unit(np.minimum(-depth - gap, depth + gap + width) + 0.5)
    limbs = Stencil(dice.side)
    for _ in range(dice.randint(1, 5)):
        y, x = dice.choice(rim)
        angle, width = dice.within(math.pi), dice.spread(3, 50)
        wrist = limbs.limb((x, y), angle, dice.spread(20, 150), width)
        for _ in range(dice.choice([0, 5])):
            limbs.limb(wrist, angle + dice.within(0.7), dice.uniform(1, 2) * width, width / 4)
    return limbs.mask()


def curves(dice: Dice, roots: Array, angles: Array, lengths: Array, curl: float) -> Array:
    """Paths of twelve steps that wander off their first heading, as x and y."""
    random = np.random.default_rng(dice.getrandbits(32))
    turns = random.normal(0, curl, (len(roots), 12)) + random.normal(0, curl / 2, (len(roots), 1))
    headings = angles[:, None] + turns.cumsum(1)
    steps = np.stack([np.cos(headings), np.sin(headings)], 2) * lengths[:, None, None] / 12
    return roots[:, None] + steps.cumsum(1)


def outward_angles(depth: Array, places: Array) -> Array:
    down, across = np.gradient(cv2.blur(depth, (15, 15)))
    return np.arctan2(-down[tuple(places.T)], -across[tuple(places.T)])


def as_points(paths: Array) -> list[Array]:
    return list((paths * (2 << FRACTION_BITS)).astype(np.int32))


def draw_hair(dice: Dice, depth: Array) -> tuple[Array, Array]:
    """Locks of fibres, from down and fur to a mane. Returns their alpha and their shading."""
    random = np.random.default_rng(dice.getrandbits(32))
    length = dice.choice([dice.spread(8, 60), dice.uniform(50, 200)])
    curl = dice.spread(0.02, 0.2)
    lean = dice.choice([-1, 1]) * dice.choice([dice.uniform(0, 0.8), dice.uniform(1.1, 1.55)])
    fibres, fan, density = round(dice.spread(1, 30)), dice.spread(0.5, 7), dice.spread(0.08, 1.5)
    scalp = np.argwhere((depth > 0) & (depth < 6 + length * math.cos(lean) / 3))
    lean_map = lean + dice.field(dice.spread(20, 90)) * dice.uniform(0.05, 0.5)
    alpha = unit(depth / dice.spread(1, 12) - dice.uniform(0, 0.05) * length)
    shading = dice.field(3, 25)
    for layer in range(7):
        # The last layer is the few hairs that stray.
        wild = layer == 6
        count = dice.choice([1, 10, 40]) if wild else int(500 * density / fibres**0.8) + 1
        places = scalp[random.integers(len(scalp), size=count)]
        angles = outward_angles(depth, places) + lean_map[tuple(places.T)]
        angles += random.normal(0, 0.6 if wild else 0.15, count)
        lengths = length * random.lognormal(0, 0.35, count)
        paths = curves(dice, places[:, ::-1], angles, lengths, 0.2 if wild else curl)
        if not wild:
            paths = np.repeat(paths, fibres, 0)
            ends = random.normal(0, fan, (len(paths), 2, 2)) * [[1], [dice.spread(0.3, 2)]]
            along = np.linspace(0, 1, 12)[:, None]
            paths += ends[:, :1] * (1 - along) + ends[:, 1:] * along
        drawn = np.zeros((2 * dice.side,) * 2, np.uint8)
        for part in range(3):
            points = as_points(paths[part::3, : 12 - 2 * part])
            cv2.polylines(drawn, points, False, 255, 1 + dice.chance(0.1), shift=FRACTION_BITS)
        cover = cv2.GaussianBlur(shrink(drawn, 2).astype(np.float32), (3, 3), 0.4)
        cover *= dice.uniform(0.3, 1) / 255
        shading += (dice.gauss(0, 1) - shading) * cover
        alpha += (1 - alpha) * cover
    return alpha, shading


def draw_leaves(dice: Dice, depth: Array) -> tuple[Array, Array]:
    """Blades that thin out towards the rim, with chinks between them."""
    random = np.random.default_rng(dice.getrandbits(32))
    length, slender = dice.spread(12, 90), dice.spread(0.04, 0.35)
    room = np.argwhere(depth > -random.exponential(dice.spread(5, 40), depth.shape))
    count = min(int(len(room) / (length**2 * slender) * dice.spread(0.7, 3.5)) + 1, 5000)
    places = room[random.integers(len(room), size=count)]
    angles = outward_angles(depth, places) + random.normal(0, dice.spread(0.3, 2), count)
    lengths = length * random.lognormal(0, 0.3, count)
    ribs = curves(dice, places[:, ::-1], angles, lengths, 0.04)
    widths = np.sin(np.linspace(0.1, math.pi, 12)) * (lengths * slender / 2)[:, None]
    sideways = np.stack([-np.sin(angles), np.cos(angles)], 1)[:, None] * widths[..., None]
    drawn = np.zeros((2 * dice.side,) * 2, np.uint8)
    for blade in as_points(np.concatenate([ribs + sideways, (ribs - sideways)[:, ::-1]], 1)):
        cv2.fillPoly(drawn, [blade], dice.randint(1, 255), shift=FRACTION_BITS)
    alpha = shrink((drawn > 0).astype(np.float32), 2)
    shading = (shrink(drawn.astype(np.float32), 2) - 128 * alpha) / (50 * np.maximum(alpha, 0.25))
    return np.maximum(alpha, unit(depth - dice.spread(15, 150))), shading


@functools.cache
def outline(number: int) -> tuple[Array, Array]:
    """The masks of the body, the limbs and the fringe, its shading, and the places on the rim."""
    dice = Dice(f"outline {number}", OUTLINE_SIDE)
    depth = signed_depth(dice)
    rim = np.argwhere(np.abs(depth) < 1)
    wrinkled = depth + dice.field(dice.spread(6, 40)) * dice.spread(0.1, 2.5)
    body, limbs, fringe, shading = unit(wrinkled + 0.5), dice.blank(), dice.blank(), dice.blank()
    kind = dice.choices([None, draw_hair, draw_leaves], [40, 45, 15])[0]
    if kind:
        fringe, shading = kind(dice, depth)
        # A head has a face inside its hair, and a shoulder beside it.
        body = unit(wrinkled - dice.spread(8, 120))
        bare = dice.field(150) * 60 - dice.uniform(0, 130)
        body, fringe = np.maximum(body, unit(wrinkled + 0.5) * unit(bare + 4)), fringe * unit(-bare)
    if dice.chance(0.15 if kind else 0.65):
        limbs = draw_limbs(dice, depth, rim)
    middle = rim[(np.abs(rim - OUTLINE_SIDE / 2) < 0.3 * OUTLINE_SIDE).all(1)]
    layers = np.stack([body, limbs, fringe, shading]).astype(np.float16)
    return layers, middle if len(middle) else rim


def cut_outline(dice: Dice, scale: float) -> Array:
    """The four planes of some outline, turned and scaled, with its rim in the picture."""
    stored, rim = outline(dice.randrange(OUTLINES))
    layers = stored.astype(np.float32)
    centre = dice.choice(rim)[::-1] + np.array([dice.within(30), dice.within(30)])
    factor = max(round(1 / scale), 1)
    layers = shrink(layers, factor)
    matrix = cv2.getRotationMatrix2D(tuple(centre / factor), dice.within(180), scale * factor)
    matrix[:, 2] += dice.side / 2 - centre / factor
    return each_plane(
        layers, lambda p: cv2.warpAffine(p, matrix, dice.rows.shape, borderMode=cv2.BORDER_REFLECT)
    )
