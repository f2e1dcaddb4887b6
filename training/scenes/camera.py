"""The lens, the sensor and the codec, and the weather in front of them."""

import cv2
import numpy as np

from training.scenes.canvas import SIDE, Array, Dice, Stencil, blur, each_plane, luma, mix


def to_luma_and_chroma(picture: Array) -> Array:
    """Full-range BT.601 with chroma about zero, as in the library."""
    y = luma(picture)
    return np.stack([y, (picture[2] - y) / 1.772, (picture[0] - y) / 1.402])


def compressed(picture: Array, quality: int) -> Array:
    pixels = cv2.merge(list((picture[::-1] + 0.5).astype(np.uint8)))
    coded = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return np.stack(cv2.split(cv2.imdecode(coded, cv2.IMREAD_COLOR))[::-1]).astype(np.float32)


def precipitation(dice: Dice, length: float, count: int) -> Array:
    """The mask of snow, rain or glints, which are elsewhere in every frame."""
    drops = Stencil()
    for _ in range(count):
        start = dice.uniform(0, SIDE), dice.uniform(0, SIDE)
        drops.limb(start, 0.2, length * dice.random(), dice.spread(0.5, 2 if length < 3 else 1))
    return blur(drops.mask(), 0.5)


class Camera:
    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.exposure = dice.uniform(0.15, 0.5) if dice.chance(0.12) else dice.uniform(0.8, 1.3)
        self.saturation = dice.choices([1, 0, dice.uniform(0.2, 1)], [75, 12, 13])[0]
        self.haze = dice.uniform(0.1, 0.6) if dice.chance(0.15) else 0
        self.haze_level = dice.uniform(30, 200) * self.exposure
        self.softness = dice.choice([0, dice.uniform(0.3, 0.6), dice.uniform(0.4, 1.1)])
        self.sharpening = dice.uniform(0.3, 1.3) if dice.chance(0.25) else 0
        self.noise = dice.spread(0.25, 6)
        self.grain_size = dice.choice([1, 1, dice.uniform(1.3, 3)])
        self.colour_noise = dice.spread(0.15, 0.9) * min(self.saturation * 5, 1)
        self.quality = dice.randint(40, 95) if dice.chance(0.4) else 0
        self.chroma_blur = dice.choice([0, 0, dice.uniform(0.5, 1.6)])
        self.chroma_lag = dice.choice([0, 0, 0, 0, 1])

    def expose(self, scene: Array) -> Array:
        picture = scene * self.exposure
        if self.saturation != 1:
            picture = mix(luma(picture), picture, self.saturation)
        return picture * (1 - self.haze) + self.haze * self.haze_level

    def grain(self) -> Array:
        return self.dice.grain() if self.grain_size == 1 else self.dice.field(self.grain_size)

    def record(self, exposed: Array, defocus: float = 0, noisiness: float = 1) -> Array:
        """Returns luma and chroma. A plate that is the mean of many frames has less noise."""
        picture = blur(exposed, max(self.softness + defocus, 0))
        if self.sharpening:
            level = luma(picture)
            picture = picture + (level - blur(level, 1.1)) * self.sharpening
        speckle = np.stack([self.grain() for _ in range(3)]) * self.colour_noise + self.grain()
        picture = np.clip(picture + speckle * (self.noise * noisiness), 0, 255)
        if self.quality and noisiness > 0.6:
            picture = compressed(picture, self.quality)
        recorded = to_luma_and_chroma(picture)
        if self.chroma_blur:
            chroma = blur(recorded[1:], self.chroma_blur)
            recorded[1:] = each_plane(chroma, lambda plane: np.roll(plane, self.chroma_lag, 1))
        return recorded
