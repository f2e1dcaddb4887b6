"""Scenes as the matting network and the consensus meet them, once they have been segmented."""

import random
from dataclasses import dataclass

import cv2
import numpy as np
import torch
from torch import Tensor

from training import segmentation
from training.colours import METRIC, Colours, View, matting_features
from training.features import STEPS, as_bytes
from training.network import UNet
from training.scenes.canvas import Array, Dice, blur, each_plane, planes, shrink, transform, unit
from training.scenes.scene import CLOSE_UP_SIDE, Scene, draw_scene

SIDE = CLOSE_UP_SIDE
# Full size is dear, and its slopes are soon learned, so only the middle is scored there.
RIM = 15
MOST_ODDS = 8
# The planes that are kept at the working size, in order.
PLANES = {
    "frame": 3,
    "plate": 3,
    "shaded": 3,
    "miss": 3,
    "adjacent": 3,
    "near": 3,
    "solid": 3,
    "projections": 3,
    "coarse": 1,
    "known": 1,
    "variance": 1,
    "shade": 1,
    "followed": 1,
    "truth": 1,
}


@dataclass
class Example:
    """Each array has the two frames first."""

    inputs: Array
    planes: Array
    detail: Array  # At full size, if that is larger: the frame's, the plate's, and true alpha.
    motion: Array  # The true one, and the one that was measured.


def ramp(value: Array, low: float, high: float) -> Array:
    return unit((value - low) / (high - low))


def shade_of(frame: Array, plate: Array, noise: float) -> Array:
    """The gain of the matting agent's second layer, as in core/src/agents/matting.cpp."""
    gain = np.minimum((frame[0] + 4) / (np.maximum(plate[0], 0) + 4), 1)
    dimmest, hue = 12 * (noise + 4) ** 0.5, plate[1] ** 2 + plate[2] ** 2
    possible = ramp(hue, noise + 1, 4 * noise + 9) * ramp(plate[0], dimmest, 2 * dimmest)
    return 1 + (gain - 1) * possible * ramp(gain, 0.3, 0.4)


def followed(frames: Array, plate: Array, motion: Array, noise: float) -> Array:
    """The motion's confidence, as in core/src/motion/motion.cpp."""
    back = [[1, 0, -motion[0]], [0, 1, -motion[1]]]
    change = frames[1] - transform(frames[0], back)
    error = np.minimum(
        (change**2).sum(0), ((change - plate + transform(plate, back)) ** 2).sum(0)
    )
    allowed = 6 * noise + 60 + 0.2 * np.square(np.gradient(frames[1][0])).sum(0)
    return transform(plate[0] * 0 + 1, back, repeat=False) / ((error / allowed) ** 2 + 1)


def detail_of(picture: Array, factor: int) -> Array:
    """A picture less its own shrunk and enlarged copy."""
    return picture - each_plane(shrink(picture, factor), lambda p: cv2.resize(p, picture.shape[1:]))


def corner_of(dice: Dice, alpha: Array, found: Array) -> list[int]:
    """Of a square round some outline, true or false."""
    places = np.argwhere((np.abs(blur(alpha, 1) - 0.5) < 0.4) | (np.abs(found - alpha) > 0.5))
    centre = dice.choice(places) if len(places) else (0, 0)
    return [min(max(int(at + dice.within(20)) - SIDE // 2, 0), len(alpha) - SIDE) for at in centre]


def mended(odds: Array, truth: Array, fatness: float) -> Array:
    """Puts right where the segmentation network broadly mistakes what is present.

    It does so far more on a small drawn picture than on a real one. It also takes dense hair for
    solid, on both. That is left as it is, for the matting network to see through.
    """
    soft = blur(truth, 1.3).clip(0.002, 0.985)
    present = np.minimum(soft / segmentation.PRESENT, 0.995)
    wrong = np.abs(blur(1 / (1 + np.exp(-odds[0])) - present, 3))
    share = ramp(cv2.dilate(wrong, np.ones((5, 5), np.uint8)), 0.3, 0.6)
    right = np.stack([present, np.minimum(soft * fatness, 0.985)])
    return odds + (np.log(right / (1 - right)) - odds) * share


def miscalibrated(dice: Dice, odds: Array, scene: Scene) -> Array:
    """On real footage, how sure the first network is says little of how solid a thing is.

    Above all it doubts what has nearly the plate's colour.
    """
    odds = odds * dice.spread(0.7, 1.7) + dice.gauss(-0.3, 0.5)
    if dice.chance(0.6):
        misses = np.stack([shrink(frame - scene.plate, scene.factor) for frame in scene.frames])
        contrast = blur((misses**2 * METRIC).sum(1) ** 0.5, 1.5) / dice.spread(20, 80)
        doubt = dice.patches(25, dice.uniform(0, 1.5), 2) / (1 + contrast**4)
        ceiling = planes([dice.uniform(0.3, 1.2), 0]) + dice.uniform(-0.7, 1.2)
        odds = odds - doubt[:, None] * np.maximum(odds - ceiling, 0)
    return odds.clip(-MOST_ODDS, MOST_ODDS)


def example_of(scene: Scene, odds: Array, dice: Dice) -> Example:
    factor, noise = scene.factor, scene.noise
    frames = np.stack([shrink(frame, factor) for frame in scene.frames])
    plate, truths, known = (
        shrink(scene.plate, factor),
        shrink(scene.alphas, factor),
        1 - scene.unknown,
    )
    variance = np.maximum(scene.variance[0], noise[0]) + 4 * np.maximum(scene.variance[1], noise[1])
    slip = dice.spread(0.03, 0.3) if dice.chance(0.9) else 1.5
    motion = np.array([scene.motion, [step + dice.gauss(0, slip) for step in scene.motion]])
    confidence = followed(frames, plate, motion[1], noise[0])

    top, left = corner_of(dice, truths[1], odds[1, 1] > 0)
    part = np.s_[..., top:top + SIDE, left:left + SIDE]
    features, stacks = [], []
    for frame, own_odds, truth in zip(frames, odds, truths):
        view = View(*(p[part].copy() for p in (frame, plate, known, variance + 3, own_odds)))
        colours, shade = Colours(view), shade_of(view.frame, view.plate, noise[0])
        features.append(as_bytes(matting_features(view, colours)))
        single = colours.coarse, view.known, view.variance, shade, confidence[part], truth[part]
        stacks.append(
            np.concatenate(
                [
                    view.frame,
                    view.plate,
                    view.plate * shade,
                    colours.miss,
                    *colours.lines,
                    colours.projections,
                    single,
                ]
            )
        )
    detail = np.zeros((2, 0, 0, 0))
    if factor > 1:
        behind = detail_of(scene.plate, factor)
        middle = slice((RIM + 1) * factor, -(RIM + 1) * factor)
        detail = np.stack(
            [
                np.concatenate([detail_of(frame, factor), behind, alpha[None] * STEPS])
                for frame, alpha in zip(scene.frames, scene.alphas)
            ]
        )[..., middle, middle]
    as_halves = torch.from_numpy(np.stack(stacks)).clamp(max=6e4).half().numpy()
    return Example(
        np.stack(features), as_halves, np.rint(detail.clip(-STEPS, STEPS)).astype(np.int8), motion
    )


def draw_example(name: str, network: UNet) -> Example:
    dice = Dice(f"{name} example")
    factor = dice.choices([1, 2, 3, 4], [22, 12, 48, 18])[0]
    scene = draw_scene(name, factor)
    # Broad mixtures are the hardest to learn, so they get a second chance to come up.
    mixed = np.abs(shrink(scene.alphas[1], factor) - 0.5) < 0.4
    if factor > 1 and mixed.mean() < 0.15 and dice.chance(0.6):
        scene = draw_scene(f"{name} again", factor)
    inputs = np.stack([segmentation.draw_features(scene, moment, dice) for moment in (0, 1)])
    with torch.no_grad():
        odds = segmentation.log_odds(network, segmentation.as_inputs(inputs)).numpy()
    odds = odds.clip(-MOST_ODDS, MOST_ODDS)
    if factor > 1 and dice.chance(0.9):
        fatness = dice.uniform(1.3, 3)
        odds = np.stack(
            [mended(*pair, fatness) for pair in zip(odds, shrink(scene.alphas, factor))]
        )
    if factor > 1:
        odds = miscalibrated(Dice(f"{name} doubt", SIDE), odds, scene)
    return example_of(scene, odds, dice)


class Batch:
    """Some frames of several examples, mirrored alike. All first frames come before all second."""

    def __init__(self, examples: list[Example], moments: list[int], dice: random.Random) -> None:
        signs = [dice.choice([-1, 1]) for _ in "xy"]
        axes = [axis for axis, sign in zip((-1, -2), signs) if sign < 0]
        chosen = [(example, moment) for moment in moments for example in examples]

        def mirrored(array: Array) -> Tensor:
            return torch.from_numpy(np.flip(array, axes).copy()).float()

        inputs = mirrored(np.stack([example.inputs[moment] for example, moment in chosen]))
        self.inputs = inputs.mul_(1 / STEPS).contiguous(memory_format=torch.channels_last)
        stack = np.stack([example.planes[moment] for example, moment in chosen], 1)
        self.planes = dict(zip(PLANES, mirrored(stack).split(list(PLANES.values()))))
        self.details = [mirrored(example.detail[moment]) for example, moment in chosen]
        self.motions = torch.tensor(
            np.stack([example.motion * signs for example in examples])
        ).float()

    def __getitem__(self, name: str) -> Tensor:
        """Components come first, if there are several, and then the frames."""
        return self.planes[name].squeeze(0)
