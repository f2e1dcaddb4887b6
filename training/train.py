"""Trains both networks and the solver's constants. Run it again to go on from where it stopped."""

import argparse
import random
from pathlib import Path

import cv2
import numpy as np
import torch

from training import matting, segmentation, weights
from training.examples import Batch, draw_example
from training.stage import run

STEPS = 7_000, 30_000, 6_000  # Of segmentation, of matting, and of matting through the consensus.
CALIBRATION_SCENES = 64


def train(steps: tuple[int, int, int], seed: int, folder: Path, output: Path) -> None:
    plan = f"{steps} {seed}"
    torch.manual_seed(seed)
    first = segmentation.stage(steps[0], seed)
    run(first, plan, folder)
    segmenter = segmentation.halfway_back(first.model)
    del first  # Its scenes take gigabytes.

    torch.manual_seed(seed)
    alone, together = matting.stages(segmenter, steps[1:], seed)
    run(alone, plan, folder)
    run(together, plan, folder)

    names = [f"calibration {i}" for i in range(CALIBRATION_SCENES)]
    wide = segmentation.as_inputs(np.stack([segmentation.example(name) for name in names]))
    close = Batch([draw_example(name, segmenter) for name in names], [1], random.Random(0)).inputs
    networks = [weights.rounded(segmenter, wide), weights.rounded(together.model.network, close)]
    constants = {name: float(value) for name, value in together.model.constants().items()}
    weights.save(constants, networks, output)
    print(", ".join(f"{name} {value:.3g}" for name, value in constants.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the weights' file")
    parser.add_argument("--checkpoints", type=Path, required=True, help="their folder")
    parser.add_argument("--steps", type=int, nargs=3, default=STEPS, help="of each stage")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    # One thread wastes least on pictures this small, and makes a run repeatable.
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    segmenting, matting, unrolled = args.steps
    train((segmenting, matting, unrolled), args.seed, args.checkpoints, args.output)


if __name__ == "__main__":
    main()
