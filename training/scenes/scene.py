"""Two frames of one whole scene, with all that the library would know of them."""

from dataclasses import dataclass

import numpy as np

from training.scenes import plates
from training.scenes.backdrops import Backdrop, draw_backdrop, panel
from training.scenes.camera import Camera, precipitation, through_h264, to_luma_and_chroma
from training.scenes.canvas import SIDE, Array, Dice, Point, blur, mix, shift, shrink, unit
from training.scenes.light import draw_overlay
from training.scenes.subjects import Subject, draw_close_up, draw_subjects

CLOSE_UP_SIDE = 64  # In working pixels.


@dataclass
class Scene:
    """Pictures are luma and chroma. The frame before comes first."""

    factor: int  # Full-size pixels to a working pixel.
    # At full size:
    frames: Array
    alphas: Array
    plate: Array
    # At the working size:
    motion: Point  # From the second frame back to the first.
    variance: Array  # Of luma and of chroma, as learned for each pixel. Zero at first.
    noise: tuple[float, float]  # The same two, as measured over the whole frame.
    unknown: Array  # 1 where the plate is not known.
    prior: Array


def squares(miss: Array) -> Array:
    return np.stack([miss[0] ** 2, (miss[1] ** 2 + miss[2] ** 2) / 2])


def measured_noise(miss: Array, alpha: Array) -> tuple[float, float]:
    """By the medians of χ² with one and with two degrees of freedom, as in the library."""
    samples = squares(miss[:, ::3, ::3])[:, alpha[::3, ::3] < 0.01]
    if samples.size < 40:
        return 2, 0.5
    luma, chroma = np.median(samples, axis=1)
    return float(luma / 0.455), float(chroma / 0.693)


def learned_variance(dice: Dice, misses: list[Array], noise: Array, alpha: Array) -> Array:
    """It is rough, and is also raised wherever a subject or its shadow has been."""
    variance = blur(np.mean([squares(miss) for miss in misses], 0), dice.uniform(0.6, 1.5))
    variance = (variance * dice.spread(0.25, 1.5) + noise) * np.exp(dice.grain() * 0.25)
    if dice.chance(0.35):
        moved = blur(shift(alpha, dice.within(25), dice.within(6)), 2)
        trail = dice.choice([moved, moved * (1 - moved) * 4, dice.patches(25, -0.7, 1)])
        variance += trail * dice.spread(3, 120) * np.array([[[1]], [[0.1]]], np.float32)
    return variance


def first_plate(dice: Dice, backdrop: Backdrop) -> Array:
    """One picture, or the mean of several."""
    count = dice.choice([1, 1, 3, 5]) if backdrop.restless else 1
    return np.mean([backdrop.look() for _ in range(count)], 0)


def wanted(alpha: Array, subjects: list[Subject]) -> Array:
    """A distant figure is mostly rim, and true alpha would make it faint. It is kept whole."""
    distant = min(max((160 - subjects[0].size) / 90, 0), 1) if subjects else 0
    return unit(mix(alpha, unit((blur(alpha, 0.7) - 0.12) * 3), distant))


def draw_scene(name: str, factor: int = 1) -> Scene:
    """The same name always gives the same scene. Above a factor of 1 it is a close-up."""
    close = factor > 1
    zoom = Dice(name).spread(1.01, factor) if close else 1
    dice = Dice(f"{name} scene", CLOSE_UP_SIDE * factor if close else SIDE, zoom)
    hazy = not close and dice.chance(0.04)
    backdrop, camera = draw_backdrop(dice, dice.chance(0.1 if close else 0.35)), Camera(dice, hazy)
    speed = dice.choice([dice.spread(0.05, 1), dice.spread(0.3, 3), dice.spread(1, 9)]) * factor
    motion = dice.within(speed), dice.within(speed / 3)
    now = backdrop.look()
    if close:
        subjects = [draw_close_up(dice, now, dice.spread(0.75, 1.5), motion)]
    else:
        subjects = draw_subjects(dice, now, motion, hazy)
    overlay, fixed_shadows = draw_overlay(dice, subjects, now)

    # A post, a desk or a railing may stand in front of the subjects.
    in_front = dice.choice([backdrop.near, panel(dice)]) * (backdrop.near > 0)
    occluded = dice.chance(0.03 if close else 0.1)
    weather = (dice.choice([1, 10]), dice.randint(5, 120)) if dice.chance(0.05 / factor) else None
    defocus = dice.choice([-1, 1]) * dice.spread(0.3, 2.2) if dice.chance(0.15) else 0

    now = now * fixed_shadows
    earlier = now
    if backdrop.restless:
        earlier = mix(now, backdrop.look() * fixed_shadows, dice.spread(0.15, 1))
    frames, alphas = [], []
    for empty, cast in (earlier, overlay.moved(*motion)), (now, overlay):
        picture, alpha = cast.on(blur(empty, defocus)), cast.alpha
        if occluded:
            picture, alpha = mix(picture, empty, in_front), alpha * (1 - in_front)
        if weather:
            picture = mix(picture, dice.blank() + 240, precipitation(dice, *weather) * 0.8)
        if camera.quality and dice.chance(0.3):
            # A video codec wipes out faint texture in patches.
            picture = mix(picture, blur(picture, 1.2), dice.patches(12, -0.3, 3) * 0.8)
        frames.append(camera.record(camera.expose(picture)))
        alphas.append(unit(blur(alpha, camera.softness)) if close else wanted(alpha, subjects))

    before = blur(first_plate(dice, backdrop) * fixed_shadows, -defocus)
    faithful = dice.chance(0.5 if close else 0.05)
    exposed = camera.expose(before if faithful else plates.tainted(dice, before, subjects))
    if dice.chance(0.12):
        # What was burnt out in the plate stays flat when the plate is darkened.
        exposed = np.minimum(exposed, dice.uniform(185, 250))
    if not faithful:
        exposed = plates.mislit(dice, plates.misplaced(dice, exposed, backdrop.near))
    plate = camera.record(exposed, dice.choice([1, dice.uniform(0.1, 0.6)]))
    if camera.quantiser:
        # The key frame is the empty scene, or the frame before with other grain.
        is_plate = dice.chance(0.4)
        lead = plate if is_plate else frames[0] + camera.grain() * camera.noise
        key, *frames = through_h264([lead, *frames], camera.quantiser)
        plate = key if is_plate else through_h264([plate], camera.quantiser - 3)[0]

    small = Dice(f"{name} working", dice.side // factor)
    alpha = shrink(alphas[1], factor)
    variance = np.zeros((2, *alpha.shape), np.float32)
    if backdrop.needs_history or dice.chance(0.65):
        # What was wrong with the plate all along shows in its variance, and what is new does not.
        looks = [backdrop.look() * fixed_shadows for _ in range(3 if backdrop.restless else 1)]
        usual, *seen = [
            to_luma_and_chroma(np.clip(camera.expose(shrink(look, factor)), 0, 255))
            for look in [before, *looks]
        ]
        usual = shrink(plate, factor) if dice.chance(0.4) else usual
        floor = np.array([[[1]], [[0.3 * camera.colour_noise**2]]], np.float32)
        floor *= (camera.noise / factor) ** 2
        variance = learned_variance(small, [picture - usual for picture in seen], floor, alpha)
    return Scene(
        factor,
        np.stack(frames),
        np.stack(alphas),
        plate,
        (motion[0] / factor, motion[1] / factor),
        variance,
        measured_noise(shrink(frames[1] - plate, factor), alpha),
        *plates.unknown_and_prior(small, alpha),
    )
