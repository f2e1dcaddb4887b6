#!/usr/bin/python3
"""Plays real footage to the element in a loop, small and at a low rate, for hours of stream time.

CLIP is a video, or a folder with `frames/`, `plate.png` and labels in `truth/` (255 is subject, 0
and 50 are backdrop). Without labels, the second round's mattes stand in for them. It fails if the
last half scores worse than the first, or if a false patch lasts. The plugin must be installed or on
GST_PLUGIN_PATH.
"""

import argparse
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import IO, Any

import cv2
import numpy as np

Pictures = np.ndarray[Any, Any]

RATE = 5
WIDTH = 192
MOST_LOSS = 0.02
LONGEST_FALSE = 30
# Pixels. A false patch is at least this large, and this far from anything true.
LEAST_PATCH = 12
MARGIN = 3


def shrunk(picture: Pictures, interpolation: int = cv2.INTER_AREA) -> Pictures:
    size = (WIDTH, round(WIDTH * picture.shape[0] / picture.shape[1]))
    return np.asarray(cv2.resize(picture, size, interpolation=interpolation))


def read_clip(clip: Path) -> tuple[list[Pictures], dict[int, Pictures]]:
    """The frames, and the labels that there are."""
    if clip.is_dir():
        paths = sorted(clip.glob("frames/*"))
        labels = {
            index: shrunk(cv2.imread(str(label), cv2.IMREAD_GRAYSCALE), cv2.INTER_NEAREST)
            for index, path in enumerate(paths)
            for label in clip.glob(f"truth/{path.stem}.*")
        }
        return [shrunk(cv2.imread(str(path))) for path in paths], labels
    video = cv2.VideoCapture(str(clip))
    frames = []
    while (frame := video.read()[1]) is not None:
        frames.append(shrunk(frame))
    return frames[:: max(round(video.get(cv2.CAP_PROP_FPS) / RATE), 1)], {}


def feed(pipe: IO[bytes], frames: list[Pictures], rounds: int) -> None:
    once = b"".join(cv2.cvtColor(frame, cv2.COLOR_BGR2BGRA).tobytes() for frame in frames)
    with pipe:
        for _ in range(rounds):
            pipe.write(once)


def score(
    pipe: IO[bytes], frames: list[Pictures], labels: dict[int, Pictures], rounds: int
) -> bool:
    shape = frames[0].shape[:2]
    labelled = bool(labels)
    sums = np.zeros((rounds, 2))
    false_frames = np.zeros(shape, np.int32)
    longest = 0.0
    for turn in range(rounds):
        for index in range(len(frames)):
            pixels = np.frombuffer(pipe.read(4 * shape[0] * shape[1]), np.uint8)
            marked = pixels.reshape(*shape, 4)[..., 3] > 127
            if not labelled and turn == 1:
                labels[index] = marked.astype(np.uint8) * 255
            elif index in labels:
                true, scored = labels[index] > 200, (labels[index] > 200) | (labels[index] < 60)
                united = marked & scored | true
                sums[turn] += np.count_nonzero(marked & true), np.count_nonzero(united)
                near = cv2.dilate((labels[index] > 60).astype(np.uint8), None, iterations=MARGIN)
                false_frames = (false_frames + (marked & (near == 0))) * marked
                if np.count_nonzero(false_frames > longest * RATE) >= LEAST_PATCH:
                    longest = np.sort(false_frames, axis=None)[-LEAST_PATCH] / RATE
    first, last = (both / either for both, either in (h.sum(0) for h in np.array_split(sums, 2)))
    print(f"IoU {first:.3f} in the first half, {last:.3f} in the last")
    print(f"The longest false patch lasted {longest} s")
    return bool(last > first - MOST_LOSS and longest <= LONGEST_FALSE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", type=Path)
    parser.add_argument("--hours", type=float, default=2)
    args = parser.parse_args()
    frames, labels = read_clip(args.clip)
    if not frames:
        sys.exit(f"{args.clip} has no frames")
    rounds = max(round(args.hours * 3600 * RATE / len(frames)), 6)
    source = (
        "gst-launch-1.0 -q fdsrc blocksize=1048576 ! rawvideoparse format=bgrx"
        f" width={WIDTH} height={len(frames[0])} framerate={RATE}/1 ! platematte"
    ).split()
    sink = "! video/x-raw,format=BGRA ! fdsink sync=false".split()
    with tempfile.TemporaryDirectory() as folder:
        if args.clip.is_dir():
            cv2.imwrite(f"{folder}/plate.png", shrunk(cv2.imread(str(args.clip / "plate.png"))))
            source.append("plate=plate.png")
        with subprocess.Popen(
            source + sink, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as element:
            assert element.stdin and element.stdout
            threading.Thread(target=feed, args=(element.stdin, frames, rounds), daemon=True).start()
            sys.exit(not score(element.stdout, frames, labels, rounds))


if __name__ == "__main__":
    main()
