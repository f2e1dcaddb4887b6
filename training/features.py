"""The network's inputs. core/src/agents/learned/features.cpp computes the same."""

import numpy as np

from training.scenes.canvas import Array
from training.scenes.scene import Scene

FEATURES = 16
STEPS = 127  # Inputs lie within ±1, and are kept as bytes.


def compand(value: Array, knee: float) -> Array:
    """Linear near zero, where faint differences matter, and never beyond ±1."""
    return value / (np.abs(value) + knee)


def slopes(plane: Array) -> Array:
    """The steps to the four neighbours."""
    padded = np.pad(plane, 1, mode="edge")
    beside = [padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]]
    return np.stack(beside) - plane


def features(scene: Scene) -> Array:
    frame, plate = scene.frame, scene.plate
    seen, known = np.maximum(frame[0], 0) + 4, np.maximum(plate[0], 0) + 4
    miss = frame - plate
    gain = np.minimum(seen / known, 1.5)
    tint = frame[1:] - plate[1:] * gain  # The chroma that a change of light does not explain.

    luma_variance = np.maximum(scene.variance[0], scene.noise[0]) + 1
    chroma_variance = np.maximum(scene.variance[1], scene.noise[1]) + 0.5
    deviation = np.sqrt(luma_variance)
    surprise = np.sqrt((miss[1] ** 2 + miss[2] ** 2) / chroma_variance)
    change = np.sqrt(scene.change[0] ** 2 + 4 * (scene.change[1] ** 2 + scene.change[2] ** 2))

    frame_slopes, plate_slopes = slopes(frame[0]), slopes(plate[0]) * gain
    frame_texture, plate_texture = (frame_slopes**2).sum(0), (plate_slopes**2).sum(0)
    texture = frame_texture + plate_texture + 8 * scene.noise[0] + 12
    return np.stack([
        compand(seen, 100) * 2.5 - 1,
        compand(frame[1], 25),
        compand(frame[2], 25),
        compand(known, 100) * 2.5 - 1,
        compand(miss[0], 20),
        compand(miss[1], 8),
        compand(miss[2], 8),
        compand((seen - known) / (seen + known), 0.3),
        compand(tint[0], 4),
        compand(tint[1], 4),
        compand(miss[0] / deviation, 3),
        compand(surprise, 4) * 2 - 1,
        compand(deviation, 6) * 2 - 1,
        compand(change, 12),
        2 * (frame_slopes * plate_slopes).sum(0) / texture,
        (frame_texture - plate_texture) / texture,
    ])


def as_bytes(inputs: Array) -> Array:
    return np.rint(np.clip(inputs, -1, 1) * STEPS).astype(np.int8)
