"""Labelled clips, and the scores of mattes for them."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

BUILD = Path(os.environ.get("PLATEMATTE_BUILD", Path(__file__).parents[2] / "build")).resolve()
Pixels = NDArray[np.uint8]


def read(path: Path) -> Pixels:
    picture = cv2.imread(str(path))
    if picture is None:
        raise SystemExit(f"cannot read {path}")
    return np.ascontiguousarray(picture[..., ::-1])


@dataclass
class Clip:
    """plate.png, frames/, truth/ with the frames' names, and perhaps empty frames in lead/."""

    folder: Path
    plate: Pixels
    frames: Pixels  # RGB, the lead first
    names: list[str]  # of the frames after the lead

    @staticmethod
    def load(folder: Path) -> Clip:
        files = sorted(folder.glob("frames/*"))
        if not files:
            raise SystemExit(f"{folder} has no frames/")
        frames = np.stack([read(path) for path in [*sorted(folder.glob("lead/*")), *files]])
        return Clip(folder, read(folder / "plate.png"), frames, [path.stem for path in files])

    def middle(self, count: int) -> Clip:
        """At most so many consecutive frames, with no lead."""
        first = max(len(self.names) - count, 0) // 2
        part = slice(first, first + count)
        return Clip(self.folder, self.plate, self.frames[-len(self.names):][part], self.names[part])

    def score(self, mattes: Pixels) -> dict[str, float]:
        with tempfile.TemporaryDirectory() as result, tempfile.TemporaryDirectory() as truth:
            for name, matte in zip(reversed(self.names), mattes[::-1]):
                cv2.imwrite(f"{result}/{name}.png", matte)
            others = {path.stem for path in self.folder.glob("frames/*")} - set(self.names)
            for path in self.folder.glob("truth/*"):
                if path.stem not in others:
                    Path(truth, path.name).symlink_to(path.resolve())
            command = [str(BUILD / "cli/platematte"), "eval", "--json", result, truth]
            return dict(json.loads(subprocess.check_output(command)))
