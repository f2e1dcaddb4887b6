"""What the stages of training share: the scenes in use, the loop, and its checkpoints."""

import hashlib
import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import torch
from torch import Tensor, nn

from training.network import Layer
from training.optimiser import OrthogonalMomentum

Example = TypeVar("Example")

REPORT_STEPS = 1000
FIRST_SCENES = 400


class Examples(Generic[Example]):
    """Drawing costs more than learning, so each example is used for a while.

    A batch depends on the seed and the step alone.
    """

    def __init__(self, draw: Callable[[str], Example], seed: str, each_step: float) -> None:
        self.draw, self.seed, self.each_step = draw, seed, each_step
        self.kept: dict[int, Example] = {}

    def batch(self, step: int, count: int) -> list[Example]:
        drawn = int(step * self.each_step)
        # The oldest are dropped early on, or the first would be seen far too often.
        numbers = range(max(drawn - 3000, drawn // 2), FIRST_SCENES + drawn)
        for old in range(numbers.start - 2, numbers.start):
            if old in self.kept:
                del self.kept[old]
        chosen = random.Random(f"{self.seed} step {step}").sample(numbers, count)
        for number in chosen:
            if number not in self.kept:
                self.kept[number] = self.draw(f"{self.seed} {number}")
        return [self.kept[number] for number in chosen]


@dataclass
class Stage:
    name: str
    model: nn.Module
    loss: Callable[[int], Tensor]  # Of the batch for a step.
    validate: Callable[[], str]
    steps: int
    turning_rate: float  # For the filters that are normalised.
    adam_rate: float  # For all else.


def fingerprint(plan: str) -> str:
    """Of the plan and of all that is in this package: the scenes, the code and the start."""
    files = sorted(p for p in Path(__file__).parent.rglob("*") if p.suffix in (".py", ".bin"))
    return hashlib.sha256(plan.encode() + b"".join(p.read_bytes() for p in files)).hexdigest()


def run(stage: Stage, plan: str, folder: Path) -> None:
    """Goes on from the stage's checkpoint in the folder, if there is one."""
    model, checkpoint, identity = stage.model, folder / f"{stage.name}.pt", fingerprint(plan)
    filters = [part.convolution.weight for part in model.modules() if isinstance(part, Layer)]
    turner = OrthogonalMomentum(filters)
    adam = torch.optim.Adam([p for p in model.parameters() if all(p is not f for f in filters)])
    done = 0
    if checkpoint.exists():
        stored, *state = torch.load(checkpoint)
        if stored != identity:
            raise SystemExit(
                f"{checkpoint} is of other scenes, code, steps or seed: delete it to start again"
            )
        done, parameters, turner.velocities, moments = state
        model.load_state_dict(parameters)
        adam.load_state_dict(moments)

    while done < stage.steps:
        model.train()
        model.zero_grad(set_to_none=True)
        stage.loss(done).backward()
        nn.utils.clip_grad_norm_(adam.param_groups[0]["params"], 1)
        share = min((done + 1) / 100, 1 - done / stage.steps)
        adam.param_groups[0]["lr"] = stage.adam_rate * share
        adam.step()
        turner.step(stage.turning_rate * share)
        done += 1
        if done % REPORT_STEPS == 0 or done == stage.steps:
            state = [done, model.state_dict(), turner.velocities, adam.state_dict()]
            torch.save([identity, *state], checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            model.eval()
            with torch.no_grad():
                report = stage.validate()
            print(f"{stage.name}, step {done}, {time.process_time() / 60:.1f} min: {report}")
    model.eval()
