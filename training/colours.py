"""The colours of backdrop and subject near each pixel, and the matting network's inputs.

core/src/agents/colours.cpp and learned/matting_features.cpp compute the same.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from training.features import compand, slopes
from training.scenes.canvas import Array, each_plane, planes, shrink, unit

MATTING_FEATURES = 28
METRIC = planes([1, 2, 2])  # Chroma is less noisy than luma, and less changed by light.
FALLOFF = 0.25
LEAST_CONTRAST = 30  # Squared levels, below which a projection says nothing.


@dataclass
class View:
    """One frame at the working size."""

    frame: Array
    plate: Array
    known: Array
    variance: Array  # Of a pixel of the backdrop, in the metric.
    odds: Array  # Of presence, and of the coarse alpha.


def dot(p: Array, q: Array) -> Array:
    return p[0] * q[0] + 2 * (p[1] * q[1] + p[2] * q[2])


def box(picture: Array, radius: int = 1) -> Array:
    side = (2 * radius + 1,) * 2
    return each_plane(picture, lambda p: cv2.blur(p, side, borderType=cv2.BORDER_REPLICATE))


def soften(plane: Array) -> Array:
    return cv2.GaussianBlur(plane, (3, 3), 0, borderType=cv2.BORDER_REPLICATE)


def doubled(picture: Array) -> Array:
    return each_plane(picture, lambda p: cv2.resize(p, None, fx=2, fy=2))


def blurs(plane: Array, levels: int = 3) -> Array:
    soft = soften(plane)
    wider = doubled(blurs(shrink(soft, 2), levels - 1)) if levels else box(box(soft, 3), 3)
    return soft + FALLOFF * wider


def mean_nearby(values: Array, weight: Array) -> Array:
    """At half size. Gaps are filled from the nearest data."""
    sums = shrink(np.concatenate([values * weight, weight[None]]), 2)
    sums = each_plane(each_plane(sums, soften), lambda p: p + FALLOFF * blurs(p))
    return sums[:-1] / sums[-1]


def fine_detail(picture: Array) -> Array:
    return each_plane(picture, lambda plane: slopes(plane).sum(0) * -0.25)


class Colours:
    def __init__(self, view: View) -> None:
        frame, known = view.frame, view.known
        plate = np.where(known, view.plate, frame)
        presence, self.coarse = 1 / (1 + np.exp(-view.odds))

        # The backdrop is the plate, shaded and tinted as it is beside the subject.
        clear = (1 - cv2.dilate(presence, None)) ** 4 * known
        miss = frame - plate
        terms = np.concatenate([miss, [np.maximum(plate[0], 0) + 8, dot(miss, miss)]])
        # Where nothing is clear, the plate is taken as it is.
        share = clear / (clear + 1e-5)
        mean = mean_nearby(terms * np.stack([share] * 3 + [share * 0 + 1, share]), clear + 1e-5)
        unevenness = np.maximum(mean[4] - dot(mean[:3], mean[:3]), 0)
        self.gain, blue, red, self.unevenness = doubled(
            np.stack([mean[0] / mean[3], mean[1], mean[2], unevenness])
        )
        self.backdrop = plate + np.stack([(np.maximum(plate[0], 0) + 8) * self.gain, blue, red])

        # What is least like the backdrop is least mixed with it.
        self.miss = (frame - self.backdrop) * known
        contrast = (dot(self.miss, self.miss) + 100) / 1000
        near_weight = (self.coarse**3 + 0.02 * presence**2) * contrast + 1e-7
        solid_weight = unit((cv2.erode(self.coarse, None) - 0.85) / 0.15) + 1e-3 * near_weight
        near = doubled(mean_nearby(frame, near_weight))
        solid = doubled(mean_nearby(frame, solid_weight))
        weight = (self.coarse**2 * contrast) ** 2
        adjacent = (box(frame * weight) + 1e-4 * near) / (box(weight) + 1e-4)
        # Three guesses at the subject's colour, less the backdrop's.
        self.lines = np.stack([adjacent, near, solid]) - self.backdrop
        self.projections = np.stack(
            [
                (dot(self.miss, line) + LEAST_CONTRAST * self.coarse)
                / (dot(line, line) * known + LEAST_CONTRAST)
                for line in self.lines
            ]
        ).clip(-0.5, 1.5)


def matting_features(view: View, colours: Colours) -> Array:
    frame, miss, behind, lines = view.frame, colours.miss, colours.backdrop, colours.lines
    lengths = [np.sqrt(dot(line, line)) for line in lines]
    off_line = [miss - line * along for line, along in zip(lines, colours.projections)]

    # A shadow moves a colour along the backdrop's own, so what is left over tells it from a mix.
    inverse = 1 / (dot(behind, behind) + 100)
    hue, line_hue = (v - behind * (dot(v, behind) * inverse) for v in (miss, lines[1]))
    by_hue = (dot(hue, line_hue) + 10 * colours.coarse) / (dot(line_hue, line_hue) + 10)

    # The share of the plate's texture that shows is 1 − α, whatever the subject's colour.
    seen, expected = fine_detail(frame), fine_detail(view.plate) * view.known
    products = np.stack([dot(seen, seen), dot(expected, expected), dot(seen, expected)])
    products /= products[0] + products[1] + 30
    own, plates, shared = doubled(each_plane(shrink(products, 2), lambda p: soften(soften(p))))
    return np.stack(
        [
            *compand(miss, planes([24, 10, 10])),
            compand(np.sqrt(dot(miss, miss) / view.variance), 4) * 2 - 1,
            compand(np.maximum(frame[0], 0), 100) * 2.5 - 1,
            compand(miss[0] / (np.maximum(behind[0], 0) + 8), 0.3),
            *compand(view.odds, 3),
            *(colours.projections - 0.5),
            *(
                compand(np.sqrt(dot(off, off)), 0.2 * length + 4) * 2 - 1
                for off, length in zip(off_line, lengths)
            ),
            *(compand(length, 40) * 2 - 1 for length in lengths[:2]),
            compand(lines[1][0], 30),
            compand(np.sqrt(dot(hue, hue)), 8) * 2 - 1,
            by_hue - 0.5,
            compand(colours.gain, 0.1),
            compand(np.sqrt(colours.unevenness), 6) * 2 - 1,
            compand(seen[0], 8),
            compand(expected[0], 8),
            shared / (plates + 0.01) - 0.5,
            shared / np.sqrt((own + 0.01) * (plates + 0.01)),
            compand(plates, 0.1) * 2 - 1,
            compand(frame[0] - behind[0] - lines[2][0], 20),
            1 - view.known,
        ]
    )
