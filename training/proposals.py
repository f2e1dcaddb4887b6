"""What the matting network's outputs mean. core/src/agents/learned/learned.cpp reads them alike."""

from dataclasses import dataclass

import torch
from torch import Tensor

from training.colours import LEAST_CONTRAST
from training.examples import Batch

OUTPUTS = 16


@dataclass
class Proposals:
    alpha: Tensor  # The network's own. It may go beyond 0 and 1.
    confidence: Tensor
    unmixed: Tensor  # The background agent's, from the network's colour for the subject.
    trust: Tensor
    edge_weight: Tensor
    time_weight: Tensor
    hold: Tensor  # Scales the matting agent's hold on its input.
    slopes: Tensor  # Those that alpha is expected to have in each component of the colour.


class ByPlane(torch.autograd.Function):
    """Puts the planes first. The gradient goes back with them last, where the layers want them."""

    @staticmethod
    def forward(_: object, outputs: Tensor) -> Tensor:
        return outputs.transpose(0, 1).contiguous()

    @staticmethod
    def backward(_: object, gradient: Tensor) -> Tensor:
        return gradient.transpose(0, 1).contiguous(memory_format=torch.channels_last)


def dot(p: Tensor, q: Tensor) -> Tensor:
    """In the metric of colours.py."""
    return (weighted(p) * q).sum(0)


def weighted(colour: Tensor) -> Tensor:
    return colour * torch.tensor([1.0, 2, 2])[:, None, None, None]


def propose(outputs: Tensor, batch: Batch) -> Proposals:
    bias, gates, shares, stretch, steepness, free = ByPlane.apply(outputs).split([1, 3, 7, 1, 1, 3])
    confidence, trust, edge_weight, time_weight, hold, adjacent, solid = shares.sigmoid()
    coarse = batch["coarse"]
    alpha = coarse + bias[0] + (gates * (batch["projections"] - coarse)).sum(0)

    # From the backdrop's colour to the subject's.
    line = batch["near"].lerp(batch["adjacent"], adjacent).lerp(batch["solid"], solid)
    line = line * (1 + stretch.clamp(-0.5, 1.5))
    contrast = dot(line, line)
    unmixed = (dot(line, batch["miss"]) + LEAST_CONTRAST * coarse) / (contrast + LEAST_CONTRAST)
    trust = trust * batch["known"] * contrast / (contrast + 16 * batch["variance"])
    inverse = (contrast + 200).rsqrt()
    slopes = (weighted(line) * (inverse * (0.6 + steepness)) + free) * inverse
    return Proposals(
        alpha,
        confidence.clamp(min=1e-3),
        unmixed.clamp(-0.5, 1.5),
        trust,
        edge_weight,
        time_weight,
        hold,
        slopes,
    )
