"""Trains the network and writes its weights. Run it again to go on from where it stopped."""

import argparse
import random
import time
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from training import weights
from training.features import FEATURES, STEPS, as_bytes, features
from training.network import Layer, Network
from training.optimiser import OrthogonalMomentum
from training.scenes.canvas import SIDE, Array
from training.scenes.scene import draw_scene

BATCH = 8
TURNING_RATE = 0.011
ADAM_RATE = 0.006
# A finish on harder scenes follows, with this share of the steps and of the rates.
FINISH_STEPS = 1 / 7
FINISH_RATE = 0.25
# Drawing a scene costs more than learning from it, so each is used for a while, mirrored at random.
FIRST_SCENES = 600
KEPT_SCENES = 10_000
VALIDATION_SCENES = 320
REPORT_STEPS = 1000


def example(name: str, hard: bool = False) -> Array:
    """The features and then the label, as bytes, with the planes last."""
    scene = draw_scene(name, hard)
    return as_bytes(np.concatenate([features(scene), scene.label[None]])).transpose(1, 2, 0)


def split(examples: Array) -> tuple[Tensor, Tensor]:
    both = torch.from_numpy(examples)
    return (both[..., :-1] * (1 / STEPS)).permute(0, 3, 1, 2), both[..., -1] * (1 / STEPS)


class Scenes:
    """Each step draws one scene. A batch depends on the seed and the step alone."""

    def __init__(self, seed: int, hard: bool) -> None:
        self.seed = f"{seed} hard" if hard else seed
        self.hard = hard
        self.kept = np.empty((KEPT_SCENES, SIDE, SIDE, FEATURES + 1), np.int8)
        self.numbers = [-1] * KEPT_SCENES

    def scene(self, number: int) -> Array:
        place = number % KEPT_SCENES
        if self.numbers[place] != number:
            self.kept[place] = example(f"{self.seed} {number}", self.hard)
            self.numbers[place] = number
        return self.kept[place]

    def batch(self, step: int) -> tuple[Tensor, Tensor]:
        dice = random.Random(f"{self.seed} step {step}")
        end = FIRST_SCENES + step
        # The older half is left out early on, or the first scenes would be seen far too often.
        chosen = dice.sample(range(max(end - KEPT_SCENES, step // 2), end), BATCH)
        inputs, label = split(np.stack([self.scene(number) for number in chosen]))
        return (inputs.flip(3), label.flip(2)) if dice.random() < 0.5 else (inputs, label)


def overlap(found: Tensor, label: Tensor) -> Tensor:
    """Each scene's soft IoU. It makes a distant figure count as much as a near one."""
    both = (found * label).sum((1, 2))
    return (both + 20) / ((found.square() + label.square()).sum((1, 2)) - both + 20)


def loss_of(odds: Tensor, label: Tensor) -> Tensor:
    entropy = functional.binary_cross_entropy_with_logits(odds, label)
    return entropy + 0.3 * (1 - overlap(odds.sigmoid(), label).mean())


def validate(network: Network, examples: Array) -> str:
    network.eval()
    with torch.no_grad():
        parts = [split(examples[i:i + BATCH]) for i in range(0, len(examples), BATCH)]
        odds = torch.cat([network(inputs) for inputs, _ in parts])
    network.train()
    label = torch.cat([label for _, label in parts])
    iou = overlap((odds > 0).float(), (label > 0.5).float()).mean()
    return f"validation loss {loss_of(odds, label):.4f}, IoU {iou:.4f}"


def train(steps: int, seed: int, checkpoint: Path) -> Network:
    torch.manual_seed(seed)
    network = Network().to(memory_format=torch.channels_last)
    filters = [part.convolution.weight for part in network.modules() if isinstance(part, Layer)]
    turner = OrthogonalMomentum(filters)
    adam = torch.optim.Adam([p for p in network.parameters() if all(p is not f for f in filters)])
    done = 0
    if checkpoint.exists():
        plan, done, model, turner.velocities, moments = torch.load(checkpoint)
        if plan != (steps, seed):
            raise SystemExit(f"{checkpoint} is of a run with other steps or another seed")
        network.load_state_dict(model)
        adam.load_state_dict(moments)

    usual, hard = Scenes(seed, False), Scenes(seed, True)
    total = steps + round(steps * FINISH_STEPS)
    held_out = np.stack([example(f"validation {i}") for i in range(VALIDATION_SCENES)])
    while done < total:
        if done < steps:
            inputs, label = usual.batch(done)
            share = min((done + 1) / 50, 1 - done / steps)
        else:
            inputs, label = hard.batch(done - steps)
            share = FINISH_RATE * min((done - steps + 1) / 50, (total - done) / (total - steps))
        network.zero_grad()
        loss_of(network(inputs), label).backward()
        adam.param_groups[0]["lr"] = ADAM_RATE * share
        adam.step()
        turner.step(TURNING_RATE * share)
        done += 1
        if done % REPORT_STEPS == 0 or done == total:
            state = (steps, seed), done, network.state_dict(), turner.velocities, adam.state_dict()
            torch.save(state, checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            minutes = time.process_time() / 60
            print(f"step {done}, {minutes:.1f} min: {validate(network, held_out)}", flush=True)
    return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the weights' file")
    parser.add_argument("--checkpoint", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=22_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    # One thread wastes least on pictures this small, and makes a run repeatable.
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    weights.save(train(args.steps, args.seed, args.checkpoint), args.output)


if __name__ == "__main__":
    main()
