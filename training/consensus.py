"""The library's consensus over two frames, unrolled so that it can be trained through.

It follows core/src/consensus and core/src/agents, with a window of two frames.
"""

import math

import torch
from torch import Tensor, nn

from training.examples import Batch
from training.operators import Shift, differences, from_left, inverse, outer, window_sums
from training.proposals import Proposals

# Of the matting, background, smoothing and learned agents.
WEIGHTS = torch.tensor([1, 1, 1, 2])[:, None, None, None] / 5
ITERATIONS = 2  # For each frame that enters the window.
SMOOTHING_STEPS = 2
KAPPA, THETA = 30, 0.8
# Each fitted constant's first value and its limit, in the order of the weights' file.
CONSTANTS = {
    "lambda1": (45, 1e4),
    "eta": (0.3, 100),
    "epsilon": (3, 1e5),
    "least-confidence": (0.2, 0.5),
    "lambda2": (1, 1e3),
    "gamma": (0.6, 1),
    "lambda3": (3, 1e3),
    "beta-t": (10, 100),
    "lambda4": (1.1, 1e3),
    "rho": (0.8, 0.9),
    "change-followed": (0.5, 1),
    "stiffness": (50, 1e6),
}


class Constants(nn.Module):
    # Adam's steps suit the network's biases, and would be slow for these.
    PACE = 3

    def __init__(self) -> None:
        super().__init__()
        odds = [math.log(first / (limit - first)) for first, limit in CONSTANTS.values()]
        self.odds = nn.Parameter(torch.tensor(odds) / self.PACE)

    def forward(self) -> dict[str, Tensor]:
        limits = torch.tensor([limit for _, limit in CONSTANTS.values()])
        return dict(zip(CONSTANTS, (self.odds * self.PACE).sigmoid() * limits))


def ramp(value: Tensor, low: float, high: float) -> Tensor:
    return ((value - low) / (high - low)).clamp(0, 1)


class Frame:
    """The variables of the first or of the second frames of a batch."""

    def __init__(
        self, batch: Batch, said: Proposals, part: slice, tuning: dict[str, Tensor]
    ) -> None:
        self.tuning = tuning
        self.alpha, self.unmixed = said.alpha[part].clamp(-0.5, 1.5), said.unmixed[part]
        self.confidence, self.trust = said.confidence[part], said.trust[part]
        self.edge_weight, self.time_weight = said.edge_weight[part], said.time_weight[part]
        self.hold = said.hold[part] * tuning["lambda1"]
        total = 2 * self.confidence + self.trust
        estimate = (2 * self.confidence * self.alpha + self.trust * self.unmixed) / total
        self.estimate = self.matte = self.fitted = estimate.clamp(0, 1)
        self.inputs = self.matte.expand(4, *estimate.shape)
        self.across = self.down = self.onward = torch.zeros_like(estimate)
        self.residual = torch.zeros(())

        origin = torch.tensor([128, 0, 0])[:, None, None, None]
        self.colour, layer = batch["frame"][:, part] - origin, batch["shaded"][:, part] - origin
        evidence = estimate.detach() - ramp(batch["shade"][part], 0.9, 0.7) * 0.9
        eta = ramp(evidence, 0.5, 0.1) * tuning["eta"]
        own, behind = (window_sums(torch.cat([c, outer(c)])) for c in (self.colour, layer))
        first, second = (own + eta * behind).split([3, 6])
        present = nn.functional.pad(torch.ones_like(estimate)[:, 2:, 2:], (1, 1, 1, 1))
        self.mean, self.share = first / (9 + 9 * eta), present / (9 + 9 * eta)
        scatter = second - outer(self.mean) * (9 + 9 * eta)
        self.inverse, self.count = inverse(scatter, tuning["epsilon"]) * present, window_sums(
            present
        )

    def start_from(self, before: "Frame", moved: Shift, followed: Tensor) -> None:
        change = self.estimate - moved(before.estimate)
        warmth = followed * ramp(change.abs(), 0.7, 0.3)
        last = moved(torch.cat([before.matte[None], before.inputs]))
        start = self.estimate.lerp(last + change * self.tuning["change-followed"], warmth)
        self.matte = self.fitted = start[0].clamp(0, 1)
        self.inputs = start[1:]
        self.across, self.down = moved(torch.stack([before.across, before.down])) * followed

    def relax(self, z: Tensor) -> Tensor:
        """The matting agent."""
        total = window_sums(self.fitted)
        products = window_sums(self.colour * self.fitted) - self.mean * total
        slope = (self.inverse * products).sum(1)
        offset = total * self.share - (slope * self.mean).sum(0)
        on_lines = (window_sums(slope) * self.colour).sum(0) + window_sums(offset)
        weight = (KAPPA * (z.detach() - THETA)).sigmoid().maximum(self.tuning["least-confidence"])
        weight = weight * self.hold
        self.fitted = (weight * z + on_lines) / (self.count + weight + 1e-6)
        return self.fitted

    def step(self, smoothed: Tensor) -> None:
        tuning, (z_matting, z_background, _, z_learned) = self.tuning, self.inputs
        pull = self.trust * (self.unmixed - tuning["gamma"] / 2) + tuning["lambda2"] * z_background
        background = pull / (self.trust * (1 - tuning["gamma"]) + tuning["lambda2"])
        learned = z_learned.lerp(
            self.alpha, self.confidence / (self.confidence + tuning["lambda4"])
        )
        answers = torch.stack(
            [self.relax(z_matting), background.clamp(0, 1), smoothed, learned.clamp(0, 1)]
        )
        asked, answered = (self.inputs * WEIGHTS).sum(0), (answers * WEIGHTS).sum(0)
        self.residual = (
            (((answers - asked) ** 2 * WEIGHTS).sum(0).mean((1, 2)) + 1e-9).sqrt().mean()
        )
        self.inputs = self.inputs + (2 * answered - asked - answers) * (2 * tuning["rho"])
        self.matte = (asked + (answered - asked) * (2 * tuning["rho"])).clamp(0, 1)


def smooth(
    window: list[Frame], boundary: Tensor | None, moved: Shift, followed: Tensor
) -> list[Tensor]:
    """The smoothing agent. Only the last frame has one before it."""
    tuning, last = window[0].tuning, window[-1]
    steps = differences(followed.shape[-1])
    scale, coupling = 1 / (2 * tuning["lambda3"]), followed * tuning["beta-t"].sqrt()
    length = 0.47 / scale / (2 + 2 * tuning["beta-t"])

    def mattes() -> list[Tensor]:
        pulls = [frame.across @ steps + from_left(steps.T, frame.down) for frame in window]
        in_time = last.onward * coupling
        pulls[-1] = pulls[-1] + in_time
        if len(window) > 1:
            pulls[0] = pulls[0] - moved.adjoint(in_time)
        return [frame.inputs[2] - pull * scale for frame, pull in zip(window, pulls)]

    answers = mattes()
    for _ in range(SMOOTHING_STEPS):
        for frame, matte in zip(window, answers):
            stride = matte * length
            across, down = frame.across + stride @ steps.T, frame.down + from_left(steps, stride)
            fit = (frame.edge_weight * (across**2 + down**2 + 1e-12).rsqrt()).clamp(max=1)
            frame.across, frame.down = across * fit, down * fit
        earlier = answers[0] if len(window) > 1 else boundary
        if earlier is not None:
            onward = last.onward + (answers[-1] - moved(earlier)) * coupling * length
            last.onward = onward * (last.time_weight / (onward.abs() + 1e-9)).clamp(max=1)
        answers = mattes()
    return answers


def solve(batch: Batch, said: Proposals, tuning: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
    """Returns the mattes of all the frames, and the residual of the second ones."""
    count = len(batch.motions)
    first, second = (Frame(batch, said, slice(at, at + count), tuning) for at in (0, count))
    moved, followed = Shift(batch.motions[:, 1], said.alpha.shape[-1]), batch["followed"][count:]

    def iterate(window: list[Frame], boundary: Tensor | None = None) -> None:
        for _ in range(ITERATIONS):
            for frame, smoothed in zip(window, smooth(window, boundary, moved, followed)):
                frame.step(smoothed)

    iterate([first])
    second.start_from(first, moved, followed)
    iterate([first, second])
    iterate([second], first.matte)
    return torch.cat([first.matte, second.matte]), second.residual
