"""One whole scene, with all that the library would know of it."""

from dataclasses import dataclass

import numpy as np

from training.scenes import plates
from training.scenes.backdrops import Backdrop, draw_backdrop, panel
from training.scenes.camera import Camera, precipitation, to_luma_and_chroma
from training.scenes.canvas import ROWS, Array, Dice, blur, mix, shift
from training.scenes.light import draw_overlay
from training.scenes.subjects import draw_subjects


@dataclass
class Scene:
    """Pictures are luma and chroma."""

    frame: Array
    plate: Array
    change: Array  # Of frame − plate since the frame before. Zero if there was none.
    variance: Array  # Of luma and of chroma, as learned for each pixel. Zero at first.
    noise: tuple[float, float]  # The same two, as measured over the whole frame.
    label: Array


def squares(miss: Array) -> Array:
    return np.stack([miss[0] ** 2, (miss[1] ** 2 + miss[2] ** 2) / 2])


def measured_noise(miss: Array, label: Array) -> tuple[float, float]:
    """By the medians of χ² with one and with two degrees of freedom, as in the library."""
    samples = squares(miss[:, ::5, ::5])[:, label[::5, ::5] < 0.01]
    if samples.size < 40:
        return 2, 0.5
    luma, chroma = np.median(samples, axis=1)
    return float(luma / 0.455), float(chroma / 0.693)


def learned_variance(dice: Dice, misses: list[Array], noise: Array, label: Array) -> Array:
    """It is rough, and is also raised wherever a subject or its shadow has been."""
    variance = blur(np.mean([squares(miss) for miss in misses], 0), dice.uniform(0.6, 1.5))
    variance = (variance * dice.spread(0.25, 1.5) + noise) * np.exp(dice.grain() * 0.25)
    if dice.chance(0.35):
        moved = blur(shift(label, dice.within(25), dice.within(6)), 2)
        trail = dice.choice([moved, moved * (1 - moved) * 4, dice.patches(25, -0.7, 1)])
        variance += trail * dice.spread(3, 120) * np.array([[[1]], [[0.1]]], np.float32)
    return variance


def first_plate(dice: Dice, backdrop: Backdrop) -> Array:
    """One picture, or the mean of several."""
    count = dice.choice([1, 1, 3, 5]) if backdrop.restless else 1
    return np.mean([backdrop.look() for _ in range(count)], 0)


def draw_scene(name: str, hard: bool = False) -> Scene:
    """The same name always gives the same scene."""
    dice = Dice(name)
    dice.hard = hard
    backdrop, camera = draw_backdrop(dice), Camera(dice)
    now = backdrop.look()
    subjects = draw_subjects(dice, now)
    overlay, fixed_shadows = draw_overlay(dice, subjects, now)
    label = np.zeros_like(ROWS)
    for subject in subjects:
        label += (1 - label) * subject.label

    # A post, a desk or a railing may stand in front of the subjects.
    in_front = dice.choice([backdrop.near, panel(dice)]) if dice.chance(0.1) else 0 * label
    in_front = in_front * (backdrop.near > 0)
    label *= 1 - in_front
    weather = (dice.choice([1, 10]), dice.randint(5, 120)) if dice.chance(0.06) else None

    def film(empty: Array, full: Array) -> Array:
        picture = mix(full, empty, in_front)
        if weather:
            picture = mix(picture, np.full_like(ROWS, 240), precipitation(dice, *weather) * 0.8)
        if camera.quality and dice.chance(0.4):
            # A video codec wipes out faint texture in patches.
            picture = mix(picture, blur(picture, 1.2), dice.patches(12, -0.3, 3) * 0.8)
        return camera.record(camera.expose(picture))

    now = now * fixed_shadows
    frame = film(now, overlay.on(now))

    before = first_plate(dice, backdrop) * fixed_shadows
    exposed = camera.expose(plates.tainted(dice, before, subjects))
    if dice.chance(0.12):
        # What was burnt out in the plate stays flat when the plate is darkened.
        exposed = np.minimum(exposed, dice.uniform(185, 250))
    exposed = plates.mislit(dice, plates.misplaced(dice, exposed, backdrop.near))
    defocus = dice.uniform(-0.4, 0.7) if dice.chance(0.3) else 0
    plate = camera.record(exposed, defocus, dice.choice([1, dice.uniform(0.1, 0.6)]))

    change = np.zeros_like(frame)
    if dice.chance(0.8):
        earlier = mix(now, backdrop.look() * fixed_shadows, dice.spread(0.15, 1))
        speed = dice.choice([0, dice.spread(0.2, 2), dice.spread(1, 12)])
        moved = overlay.moved(dice.within(speed), dice.within(speed / 3))
        change = (frame - film(earlier, moved.on(earlier))) * dice.choice([1, dice.spread(0.2, 1)])

    noise = measured_noise(frame - plate, label)
    variance = np.zeros_like(frame[:2])
    if backdrop.needs_history or dice.chance(0.65):
        # What was wrong with the plate all along shows in its variance, and what is new does not.
        usual = to_luma_and_chroma(np.clip(camera.expose(before), 0, 255))
        usual = plate if dice.chance(0.4) else usual
        looks = [backdrop.look() * fixed_shadows for _ in range(3 if backdrop.restless else 1)]
        seen = [np.clip(camera.expose(look), 0, 255) for look in looks]
        misses = [to_luma_and_chroma(picture) - usual for picture in seen]
        floor = np.array([[[1]], [[0.3 * camera.colour_noise**2]]], np.float32) * camera.noise**2
        variance = learned_variance(dice, misses, floor, label)
    return Scene(frame, plate, change, variance, noise, label)
