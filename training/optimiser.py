"""Momentum whose steps are made orthogonal, which trains small networks in fewer steps."""

import torch
from torch import Tensor


def whitened(step: Tensor) -> Tensor:
    """The step with all its singular values near 1. Those that are only noise stay small."""
    matrix = step.reshape(len(step), -1)
    values, vectors = torch.linalg.eigh(matrix @ matrix.T)
    scale = (values.clamp(min=0) + 1e-4 * values[-1] + 1e-20).rsqrt()
    return ((vectors * scale) @ vectors.T @ matrix).reshape(step.shape)


class OrthogonalMomentum:
    """For filters that are followed by a normalisation, and so have no scale of their own.

    Each is kept at unit length, so the rate is the angle by which it turns in a step.
    """

    MOMENTUM = 0.9

    def __init__(self, filters: list[Tensor]) -> None:
        self.filters = filters
        self.velocities = [torch.zeros_like(weights) for weights in filters]

    def step(self, rate: float) -> None:
        with torch.no_grad():
            for weights, velocity in zip(self.filters, self.velocities):
                velocity.mul_(self.MOMENTUM).add_(weights.grad)
                weights.mul_(len(weights) ** 0.5 / weights.norm())
                weights.sub_(whitened(weights.grad + self.MOMENTUM * velocity), alpha=rate)
