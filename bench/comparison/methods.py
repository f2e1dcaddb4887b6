"""Ways to matte a clip: ours, and other tools', each of which is given the plate."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from .clips import BUILD, Clip, Pixels

Method = Callable[[Clip], Pixels]


def run(command: list[str], clip: Clip, frames: Pixels) -> tuple[Pixels, str]:
    """Pipes RGB in and RGBA out, in a folder that has the plate. Returns alpha and the log."""
    environment = dict(os.environ, GST_PLUGIN_PATH=str(BUILD / "gst-plugin"))
    environment.update(GST_DEBUG="platematte:LOG", GST_DEBUG_NO_COLOR="1")
    with tempfile.TemporaryDirectory() as folder:
        cv2.imwrite(f"{folder}/plate.png", clip.plate[..., ::-1])
        clip.plate.tofile(f"{folder}/plate.rgb")
        done = subprocess.run(
            command, input=frames.tobytes(), capture_output=True, cwd=folder, env=environment
        )
    if done.returncode:
        raise SystemExit(f"{command[0]} failed on {clip.folder}: {done.stderr.decode()[-500:]}")
    pixels = np.frombuffer(done.stdout, np.uint8).reshape(*frames.shape[:3], 4)
    return pixels[..., 3], done.stderr.decode()


def launch(properties: str, clip: Clip, frames: Pixels) -> tuple[Pixels, str]:
    height, width = clip.plate.shape[:2]
    line = (
        f"gst-launch-1.0 -q fdsrc blocksize=1048576 ! rawvideoparse format=rgb width={width}"
        f" height={height} plane-strides=<{3 * width}> frame-size={clip.plate.size}"
        f" ! platematte plate=plate.png {properties} ! video/x-raw,format=RGBA ! fdsink sync=false"
    )
    return run(line.split(), clip, frames)


def element(properties: str = "") -> Method:
    return lambda clip: launch(properties, clip, clip.frames)[0]


def network(model: Path, *preset: str) -> Method:
    def matte(clip: Clip) -> Pixels:
        height, width = clip.plate.shape[:2]
        words = [BUILD / "examples/onnx-agent", width, height, "plate.rgb", model, *preset]
        return run([str(word) for word in words], clip, clip.frames)[0]

    return matte


def subtractor(name: str) -> Method:
    """Primed on 40 noisy plates, learning slowly, without shadows, and with a 5x5 median."""

    def matte(clip: Clip) -> Pixels:
        model = getattr(cv2, f"createBackgroundSubtractor{name}")()
        random = np.random.default_rng(1)
        for _ in range(40):
            noisy = clip.plate + random.normal(0, 3, clip.plate.shape)
            model.apply(noisy.clip(0, 255).astype(np.uint8))
        masks = [model.apply(frame, learningRate=0.002) for frame in clip.frames]
        return np.stack([cv2.medianBlur(cv2.inRange(mask, 255, 255), 5) for mask in masks])

    return matte


def grabcut(clip: Clip) -> Pixels:
    """The difference from the plate marks what is surely, and probably, backdrop and subject."""
    kinds = np.array([cv2.GC_BGD, cv2.GC_PR_BGD, cv2.GC_PR_FGD, cv2.GC_FGD], np.uint8)
    mattes = []
    for frame in clip.frames:
        difference = cv2.medianBlur(cv2.absdiff(frame, clip.plate).max(axis=2), 5)
        mask = kinds[np.digitize(difference, [10, 30, 90])]
        if 100 < np.count_nonzero(mask % 2) < mask.size - 100:
            cv2.grabCut(frame, mask, None, None, None, 2, cv2.GC_INIT_WITH_MASK)
        mattes.append(mask % 2 * 255)
    return np.stack(mattes)


def backgroundkey(clip: Clip) -> Pixels:
    """The plate goes first, and the threshold is such that it is never replaced."""
    height, width = clip.plate.shape[:2]
    line = (
        f"ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s {width}x{height} -i - -vf"
        " format=yuva444p,backgroundkey=threshold=1:similarity=0.05 -f rawvideo -pix_fmt rgba -"
    )
    return run(line.split(), clip, np.concatenate([clip.plate[None], clip.frames]))[0][1:]
