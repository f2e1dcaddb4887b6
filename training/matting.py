"""The later stages: the matting network learns alone, and then through the consensus."""

import random

import torch
from torch import Tensor, nn

from training.colours import MATTING_FEATURES
from training.consensus import Constants, solve
from training.enlarge import full_size_errors
from training.examples import Batch, Example, draw_example
from training.network import UNet, matting_network
from training.operators import Shift, limited
from training.proposals import OUTPUTS, Proposals, propose
from training.stage import Examples, Stage

FRAMES = 8
VALIDATION_SCENES = 160
USUAL_COST = 0.12
LEAST_AREA = 0.05


def error_of(alpha: Tensor, truth: Tensor) -> Tensor:
    """Beyond 0 and 1 there is none where the truth is clear or solid, so those come out exact."""
    return limited(alpha, 0, 1) - truth


def cost(error: Tensor) -> Tensor:
    """Of each frame."""
    size = error.abs()
    return (size * (1 + size)).mean((-2, -1))


def balanced(costs: Tensor, truth: Tensor) -> Tensor:
    """Counts errors against the subject's area, so that a distant one matters like a near one.

    The logarithm keeps hopeless frames from drowning the usual ones.
    """
    area = (2 * truth.mean((1, 2)) + LEAST_AREA).clamp(max=1)
    return USUAL_COST * (costs / area + USUAL_COST).log().mean()


def surprise(confidence: Tensor, error: Tensor) -> Tensor:
    """Least where the confidence is inverse to the error that is to be expected."""
    return (confidence * (1 + 50 * error.detach().abs()) - (confidence + 1e-4).log()).mean()


class Matter(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.network, self.constants = matting_network(MATTING_FEATURES, OUTPUTS), Constants()
        nn.init.normal_(self.network.head.weight, std=0.01)
        nn.init.zeros_(self.network.head.bias)

    def enlarged_errors(self, alpha: Tensor, said: Proposals, batch: Batch) -> list[Tensor]:
        return full_size_errors(alpha, said.slopes, self.constants()["stiffness"], batch)

    def alone(self, batch: Batch) -> Tensor:
        said, truth = propose(self.network(batch.inputs), batch), batch["truth"]
        own, unmixed = error_of(said.alpha, truth), error_of(said.unmixed, truth)
        errors = self.enlarged_errors(limited(said.alpha, 0, 1), said, batch)
        # The subject's colour matters only where it is mixed.
        mixed = (truth > 0.02) & (truth < 0.98)
        costs = torch.stack([cost(error) for error in errors])
        loss = balanced(0.5 * costs + cost(own) + 0.3 * cost(unmixed * mixed), truth)
        return loss + 0.002 * (surprise(said.confidence, own) + surprise(said.trust, unmixed))

    def together(self, batch: Batch) -> Tensor:
        said, truth = propose(self.network(batch.inputs), batch), batch["truth"]
        mattes, residual = solve(batch, said, self.constants())
        errors = self.enlarged_errors(mattes, said, batch)
        costs = torch.stack([cost(error) for error in errors])
        costs = 0.4 * costs + 0.7 * cost(mattes - truth) + 0.4 * cost(error_of(said.alpha, truth))
        return balanced(costs + 0.4 * chatter(mattes, batch).repeat(2), truth) + 0.15 * residual

    def report(self, batch: Batch) -> Tensor:
        said = propose(self.network(batch.inputs), batch)
        own, (mattes, residual) = said.alpha.clamp(0, 1), solve(batch, said, self.constants())
        figures = [(batch["coarse"] - batch["truth"]).abs().mean()]
        for alpha in own, mattes:
            errors = self.enlarged_errors(alpha, said, batch)
            figures += [
                sum(e.abs().mean() for e in errors) / len(errors),
                chatter(alpha, batch).mean(),
            ]
        return torch.stack([*figures, residual])


def chatter(mattes: Tensor, batch: Batch) -> Tensor:
    """The change of the error along the true motion."""
    before, after = (mattes - batch["truth"]).chunk(2)
    moved = Shift(batch.motions[:, 0], after.shape[-1])
    return cost(after * moved(torch.ones_like(after)) - moved(before))


def stages(segmenter: UNet, steps: tuple[int, int], seed: int) -> tuple[Stage, Stage]:
    model = Matter()

    def draw(name: str) -> Example:
        return draw_example(name, segmenter)

    examples = Examples(draw, f"{seed} close", each_step=0.35)
    held_out = [draw(f"validation {i}") for i in range(VALIDATION_SCENES)]

    def alone(step: int) -> Tensor:
        return model.alone(Batch(examples.batch(step, FRAMES), [step % 2], random.Random(step)))

    def together(step: int) -> Tensor:
        chosen = examples.batch(steps[0] + step, FRAMES // 2)
        return model.together(Batch(chosen, [0, 1], random.Random(step)))

    def validate() -> str:
        parts = [held_out[i:i + FRAMES] for i in range(0, len(held_out), FRAMES)]
        rows = [model.report(Batch(part, [0, 1], random.Random(0))) for part in parts]
        text = "coarse {:.2f}; error and chatter alone {:.2f} {:.2f}, together {:.2f} {:.2f}"
        text += "; residual {:.2f}"
        return text.format(*torch.stack(rows).mean(0) * 1000)

    return (
        Stage("matting", model, alone, validate, steps[0], 0.012, 0.004),
        Stage("consensus", model, together, validate, steps[1], 0.003, 0.003),
    )
