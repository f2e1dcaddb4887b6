"""The segmentation network's inputs. core/src/agents/learned/features.cpp computes the same."""

import numpy as np

from training.scenes.canvas import Array, shrink
from training.scenes.scene import Scene

FEATURES = 20
STEPS = 127  # Inputs lie within ±1, and are kept as bytes.


def compand(value: Array, knee: Array | float) -> Array:
    """Linear near zero, where faint differences matter, and never beyond ±1."""
    return value / (np.abs(value) + knee)


def slopes(plane: Array) -> Array:
    """The steps to the four neighbours."""
    padded = np.pad(plane, 1, mode="edge")
    beside = [padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]]
    return np.stack(beside) - plane


def features(scene: Scene, moment: int, change: float) -> Array:
    """For frame 0 or 1 of a scene. `change` scales its difference from the other frame."""
    frames = [shrink(frame, scene.factor) for frame in scene.frames]
    frame, shrunk_plate = frames[moment], shrink(scene.plate, scene.factor)
    # Where the plate is not known, the frame is taken to match it.
    plate = np.where(scene.unknown, frame, shrunk_plate)
    seen, known = np.maximum(frame[0], 0) + 4, np.maximum(plate[0], 0) + 4
    miss = frame - plate
    gain = np.minimum(seen / known, 1.5)
    tint = frame[1:] - plate[1:] * gain  # The chroma that a change of light does not explain.

    luma_variance = np.maximum(scene.variance[0], scene.noise[0]) + 1
    chroma_variance = np.maximum(scene.variance[1], scene.noise[1]) + 0.5
    deviation = np.sqrt(luma_variance)
    surprise = np.sqrt((miss[1] ** 2 + miss[2] ** 2) / chroma_variance)
    step = (frames[1] - frames[0]) * (change * (1 - scene.unknown))

    frame_slopes = slopes(frame[0])
    plate_slopes = np.where(scene.unknown, frame_slopes, slopes(shrunk_plate[0]) * gain)
    frame_texture, plate_texture = (frame_slopes**2).sum(0), (plate_slopes**2).sum(0)
    shared = (frame_slopes * plate_slopes).sum(0)
    new_edge = np.minimum(frame_texture, np.abs(frame_texture + plate_texture - 2 * shared))
    texture = frame_texture + plate_texture + 8 * scene.noise[0] + 12
    return np.stack(
        [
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
            compand(np.sqrt(step[0] ** 2 + 4 * (step[1] ** 2 + step[2] ** 2)), 12),
            2 * shared / texture,
            (frame_texture - plate_texture) / texture,
            compand(np.sqrt(new_edge), 16) * 2 - 1,
            compand(np.sqrt(plate_texture), 16) * 2 - 1,
            scene.unknown,
            scene.prior,
        ]
    )


def as_bytes(inputs: Array) -> Array:
    return np.rint(np.clip(inputs, -1, 1) * STEPS).astype(np.int8)
