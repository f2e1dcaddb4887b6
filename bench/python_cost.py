#!/usr/bin/python3
"""What a 1080p frame costs through the Python package, beside the library called directly.

    PYTHONPATH=build/python bench/python_cost.py build [ROUNDS]

The direct side calls the C API through ctypes on buffers that it made beforehand, which adds
microseconds. The two take turns, and each figure is the median of the rounds.
"""

import ctypes
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import platematte

WIDTH, HEIGHT, DRAWN, FRAMES = 1920, 1080, 8, 80
AGAIN = 1
Array = np.ndarray[Any, Any]


class Direct:
    def __init__(self, build: Path, plate: Array, frames: list[Array]) -> None:
        self.library = ctypes.CDLL(str(build / "core/libplatematte.so"))
        self.pixels = [np.ones((HEIGHT, WIDTH, 4), np.uint8) for _ in range(10)]
        self.plate = self.wrap(plate)
        self.inputs = [self.wrap(frame) for frame in frames]
        self.outputs = [self.wrap(pixels) for pixels in self.pixels]

    def call(self, name: str, *arguments: object) -> int:
        status: int = getattr(self.library, "platematte_" + name)(*arguments)
        assert status >= 0, name
        return status

    def make(self, name: str, *arguments: object) -> ctypes.c_void_p:
        handle = ctypes.c_void_p()
        self.call(name, *arguments, ctypes.byref(handle))
        return handle

    def wrap(self, array: Array) -> ctypes.c_void_p:
        plane = ctypes.byref(ctypes.c_void_p(array.ctypes.data))
        stride = ctypes.byref(ctypes.c_ssize_t(array.strides[0]))
        return self.make("picture_wrap", b"bgra"[: array.shape[2]], WIDTH, HEIGHT, plane, stride)

    def run(self, live: bool) -> None:
        options = self.make("options_new")
        self.call("options_set_picture", options, b"plate", self.plate)
        self.call("options_set", options, b"window", b"1" if live else b"0")
        stream = self.make("stream_new", options, self.inputs[0], self.outputs[0])
        for number, frame in enumerate(self.inputs):
            output = self.outputs[0 if live else number % len(self.outputs)]
            while self.call("stream_feed", stream, frame, output, ctypes.c_double(number / 25)):
                self.call("stream_fetch", stream, 1, None)
            if live:
                self.call("stream_fetch", stream, 1, None)
        self.call("stream_drain", stream)
        while self.call("stream_fetch", stream, 1, None) != AGAIN:
            pass
        self.library.platematte_stream_free(stream)
        self.library.platematte_options_free(options)


def draw(build: Path) -> tuple[Array, list[Array]]:
    """The plate, and a few frames that are played there and back."""
    with tempfile.NamedTemporaryFile(suffix=".png") as file:
        command = [build / "scene/draw-scene", WIDTH, HEIGHT, DRAWN, file.name]
        raw = subprocess.check_output([str(word) for word in command])
        plate = cv2.imread(file.name)
    drawn = np.frombuffer(raw, np.uint8).reshape(DRAWN, HEIGHT, WIDTH, 4)
    frames = [cv2.cvtColor(frame, cv2.COLOR_RGBA2BGR) for frame in drawn]
    return plate, (frames + frames[::-1]) * (FRAMES // (2 * DRAWN))


def milliseconds(work: Callable[[], None]) -> tuple[float, float]:
    """Of the clock and of CPU, for a frame."""
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return 1e3 * (time.perf_counter() - wall) / FRAMES, 1e3 * (time.process_time() - cpu) / FRAMES


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 7
    plate, frames = draw(build)
    direct = Direct(build, plate, frames)

    def live() -> None:
        with platematte.Stream(plate, order="bgr") as stream:
            for frame in frames:
                stream.process(frame)

    def whole() -> None:
        for _ in platematte.matte(frames, plate, order="bgr"):
            pass

    for name, package in (("Stream.process", live), ("matte", whole)):
        times = [
            (*milliseconds(lambda: direct.run(package is live)), *milliseconds(package))
            for _ in range(rounds)
        ]
        for column, kind in enumerate(("clock", "CPU")):
            plain, python = (statistics.median(row[column + k] for row in times) for k in (0, 2))
            more = python / plain - 1
            print(f"{name}, {kind}: {plain:.1f} ms direct, {python:.1f} ms in Python, {more:+.0%}")


if __name__ == "__main__":
    main()
