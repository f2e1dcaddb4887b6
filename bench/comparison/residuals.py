"""The plot of residual against iteration."""

from __future__ import annotations

import re
import statistics
from pathlib import Path

from matplotlib.figure import Figure

from .clips import Clip
from .methods import launch

ITERATIONS = (1, 2, 3, 4, 6, 10, 16, 30, 60)
# The settings of each curve, and how many frames lead up to the one that is measured.
CURVES = {
    "balanced, warm start": ("window=1 tuning=tuning,warm-start=1", 5),
    "balanced, cold start": ("window=1 tuning=tuning,warm-start=0", 5),
    "paper": ("preset=paper window=1 tuning=tuning", 0),
}


def residual(clip: Clip, settings: str, run_up: int, iterations: int) -> float:
    """That of the clip's middle frame."""
    end = len(clip.frames) - len(clip.names) // 2
    frames = clip.frames[max(end - run_up - 1, 0):end]
    log = launch(f"{settings},tolerance=0,iterations={iterations}", clip, frames)[1]
    return float(re.findall(r"residual ([\d.e+-]+)", log)[-1])


def plot(clips: list[Clip], path: Path) -> None:
    figure = Figure(figsize=(6, 3.6), layout="tight")
    axes = figure.subplots()
    for label, (settings, run_up) in CURVES.items():
        means = [
            statistics.mean(residual(clip, settings, run_up, count) for clip in clips)
            for count in ITERATIONS
        ]
        axes.loglog(ITERATIONS, means, marker="o", label=label)
    axes.set_xticks(ITERATIONS, [str(count) for count in ITERATIONS])
    axes.set(xlabel="iteration", ylabel="residual (RMS of alpha)")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path)
