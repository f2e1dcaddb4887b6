"""Small filters as matrices, which PyTorch multiplies much faster than it pads and slices."""

import functools

import torch
from torch import Tensor
from torch.nn import functional


def from_left(matrix: Tensor, planes: Tensor) -> Tensor:
    """The same as `matrix @ planes`, which would first copy the planes transposed."""
    flat = planes.reshape(-1, *planes.shape[-2:])
    return torch.bmm(matrix.expand(len(flat), -1, -1), flat).view(
        *planes.shape[:-2], len(matrix), -1
    )


def limited(value: Tensor, low: Tensor | float, high: Tensor | float) -> Tensor:
    """Clamps, but lets the gradient through, so that a wrong answer beyond a limit is mended."""
    with torch.no_grad():
        change = value.clamp(low, high).sub_(value)
    return value + change


def window_sums(planes: Tensor) -> Tensor:
    """Over 3x3 pixels, with zeros beyond the edges."""
    flat = planes.reshape(1, -1, *planes.shape[-2:])
    ones = torch.ones(flat.shape[1], 1, 3, 3)
    return functional.conv2d(flat, ones, padding=1, groups=len(ones)).view(planes.shape)


@functools.cache
def differences(side: int) -> Tensor:
    """The step to the next pixel, and zero for the last."""
    steps = torch.eye(side).roll(1, 1) - torch.eye(side)
    steps[-1] = 0
    return steps


@functools.cache
def magnifier(side: int, factor: int) -> Tensor:
    whole = functional.interpolate(torch.eye(side)[None], scale_factor=factor, mode="linear")
    return whole[0, :, factor:-factor].contiguous()


def enlarged(planes: Tensor, factor: int) -> Tensor:
    """Without the outermost pixels, which lack neighbours."""
    wider = magnifier(planes.shape[-1], factor)
    return from_left(wider.T, planes @ wider)


class Shift:
    """Reads each of a batch's planes at its own distance across and down, bilinearly."""

    def __init__(self, motions: Tensor, side: int) -> None:
        distances = torch.arange(side)[:, None] - torch.arange(side)
        self.across, self.down = (1 - (distances + motions.T[..., None, None]).abs()).clamp(min=0)

    def __call__(self, planes: Tensor) -> Tensor:
        return self.down @ planes @ self.across.mT

    def adjoint(self, planes: Tensor) -> Tensor:
        return self.down.mT @ planes @ self.across


# A symmetric 3x3 matrix is its six planes yy, yb, yr, bb, br and rr.
def outer(p: Tensor) -> Tensor:
    return torch.cat([p[0] * p, p[1] * p[1:], p[2:] ** 2])


def inverse(matrix: Tensor, diagonal: Tensor) -> Tensor:
    """Of the matrix plus a multiple of the identity, as 3x3 planes. By LDLᵀ, as in the library."""
    yy, yb, yr, bb, br, rr = matrix
    i0 = 1 / (yy.clamp(min=0) + diagonal)
    l10, l20 = yb * i0, yr * i0
    i1 = 1 / ((bb - l10 * yb).clamp(min=0) + diagonal)
    rest = br - l20 * yb
    l21 = rest * i1
    i2 = 1 / ((rr - l20 * yr - l21 * rest).clamp(min=0) + diagonal)
    u = l10 * l21 - l20
    xy, xz, yz = -l10 * i1 - u * l21 * i2, u * i2, -l21 * i2
    entries = [i0 + l10 * l10 * i1 + u * xz, xy, xz, xy, i1 - l21 * yz, yz, xz, yz, i2]
    return torch.stack(entries).unflatten(0, (3, 3))
