"""The lens, the sensor and the codec, and the weather in front of them."""

from fractions import Fraction

import av
import cv2
import numpy as np

from training.scenes.canvas import Array, Dice, Stencil, blur, each_plane, luma, mix, shrink


def to_luma_and_chroma(picture: Array) -> Array:
    """Full-range BT.601 with chroma about zero, as in the library."""
    y = luma(picture)
    return np.stack([y, (picture[2] - y) / 1.772, (picture[0] - y) / 1.402])


def compressed(picture: Array, quality: int) -> Array:
    pixels = cv2.merge(list((picture[::-1] + 0.5).astype(np.uint8)))
    coded = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return np.stack(cv2.split(cv2.imdecode(coded, cv2.IMREAD_COLOR))[::-1]).astype(np.float32)


def through_h264(pictures: list[Array], quantiser: int) -> list[Array]:
    """Takes and returns luma and chroma. The first picture is the key frame."""
    side = pictures[0].shape[-1]
    encoder, decoder = av.CodecContext.create("libx264", "w"), av.CodecContext.create("h264", "r")
    encoder.width = encoder.height = side
    encoder.pix_fmt, encoder.time_base = "yuv420p", Fraction(1, 25)
    encoder.thread_count = decoder.thread_count = 1
    encoder.options = {"preset": "veryfast", "tune": "zerolatency", "qp": str(quantiser)}
    decoded = []
    for time, picture in enumerate(pictures):
        codes = np.concatenate([picture[0].ravel(), shrink(picture[1:], 2).ravel() + 128])
        frame = av.VideoFrame.from_ndarray(cv2.convertScaleAbs(codes.reshape(-1, side)), "yuv420p")
        frame.pts = time
        decoded += [shown for packet in encoder.encode(frame) for shown in decoder.decode(packet)]
    results = []
    for frame in decoded + decoder.decode(None):
        codes = frame.to_ndarray().astype(np.float32)
        chroma = codes[side:].reshape(2, side // 2, side // 2) - 128
        results.append(np.stack([codes[:side], *(cv2.resize(c, (side, side)) for c in chroma)]))
    return results


def precipitation(dice: Dice, length: float, count: int) -> Array:
    """The mask of snow, rain or glints, which are elsewhere in every frame."""
    drops = Stencil(dice.side)
    for _ in range(count):
        start = dice.uniform(0, dice.side), dice.uniform(0, dice.side)
        drops.limb(start, 0.2, length * dice.random(), dice.spread(0.5, 2 if length < 3 else 1))
    return blur(drops.mask(), 0.5)


class Camera:
    def __init__(self, dice: Dice, hazy: bool) -> None:
        self.dice = dice
        rare = 0.05 if dice.zoom > 1 else 0.12
        self.exposure = dice.uniform(0.15, 0.5) if dice.chance(rare) else dice.uniform(0.8, 1.3)
        self.saturation = dice.choices([1, 0, dice.uniform(0.2, 1)], [1 - 2 * rare, rare, rare])[0]
        self.haze = dice.uniform(0.1, 0.6) if dice.chance(1.25 * rare) else 0
        if hazy:
            self.saturation, self.haze = dice.choice([0, dice.random()]), dice.uniform(0.3, 0.8)
        self.haze_level = dice.uniform(30, 200) * self.exposure
        self.softness = dice.choice([0, dice.uniform(0.3, 0.6), dice.uniform(0.4, 1.1)])
        self.sharpening = dice.uniform(0.2, 1.2) if dice.chance(0.35) else 0
        self.noise = dice.spread(0.25, 2.5 if hazy else 6)
        self.grain_size = dice.choice([1, 1, dice.uniform(1.3, 3)])
        self.colour_noise = dice.spread(0.15, 0.9) * min(self.saturation * 5, 1)
        shares = [30, 25, 45] if dice.zoom > 1 else [45, 35, 20]
        codec = dice.choices(["none", "jpeg", "h264"], shares)[0]
        self.quality = dice.randint(40, 95) if codec == "jpeg" else 0
        self.quantiser = dice.randint(17, 34) if codec == "h264" else 0
        self.chroma_blur = dice.uniform(0.5, 1.6) if dice.chance(0.3 / dice.zoom) else 0
        self.chroma_lag = dice.choice([0, 0, 0, 0, 1])

    def expose(self, scene: Array) -> Array:
        picture = scene * self.exposure
        if self.saturation != 1:
            picture = mix(luma(picture), picture, self.saturation)
        return picture * (1 - self.haze) + self.haze * self.haze_level

    def grain(self) -> Array:
        size = self.grain_size / self.dice.zoom
        return self.dice.grain() if self.grain_size == 1 else self.dice.field(size)

    def record(self, exposed: Array, noisiness: float = 1) -> Array:
        """Returns luma and chroma. A plate that is the mean of many frames has less noise."""
        picture = blur(exposed, self.softness)
        if self.sharpening:
            level = luma(picture)
            picture = picture + (level - blur(level, 1.1)) * self.sharpening
        speckle = np.stack([self.grain() for _ in range(3)]) * self.colour_noise + self.grain()
        picture = np.minimum(np.maximum(picture + speckle * (self.noise * noisiness), 0), 255)
        if self.quality and noisiness > 0.6:
            picture = compressed(picture, self.quality)
        recorded = to_luma_and_chroma(picture)
        if self.chroma_blur:
            chroma = blur(recorded[1:], self.chroma_blur)
            recorded[1:] = each_plane(chroma, lambda plane: np.roll(plane, self.chroma_lag, 1))
        return recorded
