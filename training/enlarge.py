"""The local linear model that carries alpha to full size, as in core/src/refine."""

import torch
from torch import Tensor

from training.examples import RIM, Batch
from training.features import STEPS
from training.operators import enlarged, inverse, limited, outer

# A pixel's alpha is at most this many times its surroundings', and likewise what it lets through.
MOST_PEAK = 8


def middle(planes: Tensor) -> Tensor:
    return planes[..., RIM:-RIM, RIM:-RIM]


def steps(planes: Tensor) -> Tensor:
    """From each pixel of the middle to its four neighbours, which become the second axis."""
    side = planes.shape[-1] - 2 * RIM
    corners = (RIM, RIM - 1), (RIM, RIM + 1), (RIM - 1, RIM), (RIM + 1, RIM)
    beside = [planes[..., y:y + side, x:x + side] for y, x in corners]
    return torch.stack(beside, 1) - middle(planes)[:, None]


def full_size_errors(
    alpha: Tensor, expected: Tensor, stiffness: Tensor, batch: Batch
) -> list[Tensor]:
    """Of the middle of each frame. `expected` are the slopes that the network gives."""
    through = middle((1 - alpha.detach()) * batch["known"])
    # The steps of alpha are regressed on those of the colour.
    colour = steps(batch["frame"]) - through * steps(batch["plate"])
    pull = (colour * steps(alpha.detach()[None])).sum(1) + stiffness * middle(expected)
    slopes = (inverse(outer(colour).sum(1), stiffness) * pull).sum(1)

    errors = []
    models = torch.cat([middle(alpha)[None], slopes]).unbind(1)
    for model, behind, detail, truth in zip(models, through, batch.details, middle(batch["truth"])):
        factor = detail.shape[-1] // (len(truth) - 2)
        if factor == 0:
            errors.append(model[0] - truth)
            continue
        level, steep = enlarged(model, factor).split([1, 3])
        change = torch.addcmul(detail[:3], enlarged(behind, factor), detail[3:6], value=-1)
        peak = MOST_PEAK * level.detach()[0]
        bounds = (peak + (1 - MOST_PEAK)).clamp_(min=0), peak.clamp(max=1)
        errors.append(limited(level[0] + (steep * change).sum(0), *bounds) - detail[6] / STEPS)
    return errors
