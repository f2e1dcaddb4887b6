#!/usr/bin/python3
"""Prints the docs' tables of accuracy as Markdown, and plots residual against iteration.

Needs the build of scripts/test. Each folder in CLIPS has plate.png, frames/, truth/ and perhaps
lead/, with empty frames that come first.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from comparison import residuals
from comparison.clips import Clip
from comparison.methods import Method, backgroundkey, element, grabcut, network, subtractor

MEASURES = {"iou": "IoU", "mae": "MAE", "contour_f": "F", "structure": "S", "instability": "T"}
PAPERS_AGENTS = ("matting", "background", "smoothing")


def ablations(name: str, properties: str, agents: tuple[str, ...]) -> dict[str, Method]:
    return {
        f"{name} without {gone}": element(
            f"{properties} agents={'+'.join(agent for agent in agents if agent != gone)}"
        )
        for gone in agents
    }


def quick_rows() -> dict[str, Method]:
    return {
        "default": element(),
        "`fast`": element("preset=fast"),
        "`best`": element("preset=best"),
        **ablations("default", "", (*PAPERS_AGENTS, "learned")),
        "default, `window=1`": element("window=1"),
        "default, cold start": element("tuning=tuning,warm-start=0"),
        "OpenCV MOG2": subtractor("MOG2"),
        "OpenCV KNN": subtractor("KNN"),
    } | ({"FFmpeg `backgroundkey`": backgroundkey} if has_backgroundkey() else {})


def has_backgroundkey() -> bool:
    found = b"backgroundkey" in subprocess.check_output(["ffmpeg", "-v", "error", "-filters"])
    if not found:
        print("backgroundkey is left out: it needs FFmpeg 6 or later on the PATH.", file=sys.stderr)
    return found


def slow_rows(model: Path) -> dict[str, Method]:
    paper = "preset=paper"
    return {
        "`paper`": element(paper),
        "`paper`, `window=3`": element(f"{paper} window=3"),
        **ablations("`paper`", paper, PAPERS_AGENTS),
        "`paper` with BM3D": element(f"{paper} denoiser=bm3d"),
        "`paper` with the network": network(model, "paper"),
        "default": element(),
        "default with BM3D": element("denoiser=bm3d"),
        "default with the network": network(model),
        "OpenCV GrabCut": grabcut,
    }


def print_table(rows: dict[str, Method], clips: list[Clip], only: str) -> None:
    print(f"\nMeans over {', '.join(clip.folder.name for clip in clips)}:\n")
    print("| |", " | ".join(MEASURES.values()), "| ms a frame |")
    print("| --- " * (len(MEASURES) + 2) + "|")
    for name, method in rows.items():
        if only not in name:
            continue
        scores, seconds = [], 0.0
        for clip in clips:
            start = time.perf_counter()
            mattes = method(clip)
            seconds += time.perf_counter() - start
            scores.append(clip.score(mattes))
        known = ([score[key] for score in scores if score[key] is not None] for key in MEASURES)
        cells = [f"{statistics.mean(values):.4f}" if values else "" for values in known]
        frames = sum(len(clip.frames) for clip in clips)
        print(f"| {name} |", " | ".join(cells), f"| {1000 * seconds / frames:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", type=Path, metavar="CLIPS")
    parser.add_argument("--slow", nargs="+", metavar="NAME", help="the slow rows' clips (all)")
    parser.add_argument("--frames", type=int, metavar="N", help="and their middle frames (all)")
    parser.add_argument("--only", default="", metavar="TEXT", help="only rows with this text")
    parser.add_argument("--model", type=Path, help="the ONNX denoiser (one is trained)")
    parser.add_argument("--plot", type=Path, metavar="FILE", default=Path("residuals.png"))
    arguments = parser.parse_args()

    folders = sorted(path.parent for path in arguments.clips.glob("*/plate.png"))
    unknown = set(arguments.slow or []) - {folder.name for folder in folders}
    if not folders or unknown:
        parser.error(f"{arguments.clips} has no {min(unknown, default='*')}/plate.png")
    if arguments.frames is not None and arguments.frames < 1:
        parser.error("--frames must be at least 1")
    clips = [Clip.load(folder) for folder in folders]
    few = [clip for clip in clips if not arguments.slow or clip.folder.name in arguments.slow]
    if arguments.frames:
        few = [clip.middle(arguments.frames) for clip in few]

    print_table(quick_rows(), clips, arguments.only)
    with tempfile.TemporaryDirectory() as folder:
        model = (arguments.model or Path(folder, "denoiser.onnx")).resolve()
        rows = slow_rows(model)
        if not arguments.model and any(arguments.only in n for n in rows if "network" in n):
            trainer = Path(__file__).resolve().parents[1] / "examples/onnx/train.py"
            subprocess.run([trainer, model], stdout=sys.stderr, check=True)
        print_table(rows, few, arguments.only)
    if not arguments.only:
        residuals.plot(few, arguments.plot)


if __name__ == "__main__":
    main()
