"""The weights' file, which the library compiles in, and the rounding of a network to 8 bits.

The file is little-endian 32-bit words: the fitted constants as floats, the segmentation network
and the matting network. A network is its number of layers, and for each layer: its inputs, its
outputs, its side, and whether a skip is added first; the weights as bytes, by output, row, column
and input; an integer bias for each output; and a float scale for each.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from training.consensus import CONSTANTS
from training.features import STEPS
from training.network import UNet

ZERO_CODE = 128  # Inputs have signs, but the kernels take bytes without.
# The AVX2 kernel adds a row of taps for two inputs in 16 bits, where 255 times this still fits.
MOST_SUM = 128


@dataclass
class RoundedLayer:
    """Its output is (weights × input + bias) × scale, as a byte unless the layer is the last."""

    weights: Tensor
    bias: Tensor
    scale: Tensor
    joins: bool

    def sums(self, x: Tensor) -> Tensor:
        side = self.weights.shape[-1]
        stride, padding = (2, 0) if side == 2 else (1, side // 2)
        return functional.conv2d(x, self.weights, self.bias, stride, padding)


def codes_of(inputs: Tensor) -> Tensor:
    return (inputs * STEPS).round() + ZERO_CODE


def run(layers: list[RoundedLayer], inputs: Tensor) -> Tensor:
    """Answers exactly as the library does."""
    x, skips = codes_of(inputs), []
    for index, layer in enumerate(layers):
        if index > 0 and layer.weights.shape[-1] == 2:
            skips.append(x)
        if layer.joins:
            x = (skips.pop() + functional.interpolate(x, scale_factor=2.0)).clamp(max=255)
        x = layer.sums(x) * layer.scale[:, None, None]
        if layer is not layers[-1]:
            x = x.clamp(0, 255).round()
    return x


def largest_sums(weights: Tensor) -> Tensor:
    """For each output, the most that one of the kernel's 16-bit sums can weigh either way."""
    pairs = weights.unflatten(1, (-1, 2))
    sums = [(sign * pairs).clamp(min=0).sum((2, 4)).amax((1, 2)) for sign in (1, -1)]
    return torch.maximum(*sums).maximum(weights.abs().amax((1, 2, 3)) * (MOST_SUM / 127))


def round_filters(weights: Tensor, codes: Tensor) -> tuple[Tensor, Tensor]:
    """Returns whole numbers and each output's step.

    The weights that are still to be rounded make up for the error of each, as far as their inputs
    go together (optimal brain quantisation, Frantar and Alistarh 2022).
    """
    side = weights.shape[-1]
    patches = functional.unfold(codes, side, stride=side).transpose(0, 1).flatten(1)
    spread = torch.cov(patches).double()
    spread += torch.eye(len(spread)) * (0.01 * spread.diag().mean() + 1e-6)
    upper = torch.linalg.cholesky(torch.linalg.inv(spread), upper=True).float()
    step = largest_sums(weights) / MOST_SUM + 1e-12
    while True:
        whole = weights.flatten(1) / step[:, None]
        for i, row in enumerate(upper):
            whole[:, i:] -= torch.outer(whole[:, i] - whole[:, i].round(), row[i:] / row[i])
        whole = whole.round().view(weights.shape)
        too_large = largest_sums(whole) > MOST_SUM
        if not too_large.any():
            return whole, step
        step[too_large] *= 1.02


@torch.no_grad()
def rounded(network: UNet, inputs: Tensor) -> list[RoundedLayer]:
    """`inputs` are typical ones, on which each channel's range is measured."""
    network.eval()
    parts = [*network.layers(), network.head]
    given: list[Tensor] = []
    hooks = [part.register_forward_pre_hook(lambda _, x: given.extend(x)) for part in parts]
    network(inputs)
    for hook in hooks:
        hook.remove()

    # What one code of each layer's input stands for. A skip is added, so it takes the sum's.
    units = [torch.full((inputs.shape[1],), 1 / STEPS)]
    units += [x.amax((2, 3)).quantile(0.97, 0).clamp(min=1e-3) / 255 for x in given[1:]]
    halving = [i for i, part in enumerate(parts[1:-1], 1) if part.convolution.stride == (2, 2)]
    joining = [parts.index(layer) for layer in network.up]
    for skip, join in zip(reversed(halving), joining):
        units[skip] = units[join]
    units.append(torch.ones(network.head.out_channels))

    layers = []
    folded = [layer.folded() for layer in parts[:-1]] + [(network.head.weight, network.head.bias)]
    for index, (weights, bias) in enumerate(folded):
        codes = given[index] / units[index][:, None, None]
        exact = (weights * units[index][:, None, None]).contiguous()
        whole, step = round_filters(exact, codes)
        lost = (exact / step[:, None, None, None] - whole).sum((2, 3)) @ codes.mean((0, 2, 3))
        offset = bias / step + lost - (ZERO_CODE * whole.sum((1, 2, 3)) if index == 0 else 0)
        scale = step / units[index + 1]
        layers.append(RoundedLayer(whole, offset.round().clamp(-1e9, 1e9), scale, index in joining))
    return layers


def save(constants: dict[str, float], networks: list[list[RoundedLayer]], path: Path) -> None:
    parts = [np.array([constants[name] for name in CONSTANTS], "<f4")]
    for layers in networks:
        parts.append(np.array([len(layers)], "<i4"))
        for layer in layers:
            outputs, inputs, side, _ = layer.weights.shape
            parts += [
                np.array([inputs, outputs, side, layer.joins], "<i4"),
                layer.weights.permute(0, 2, 3, 1).numpy().astype("i1"),
                layer.bias.numpy().astype("<i4"),
                layer.scale.numpy().astype("<f4"),
            ]
    path.write_bytes(b"".join(part.tobytes() for part in parts))


def load(path: Path) -> tuple[dict[str, float], list[list[RoundedLayer]]]:
    with path.open("rb") as file:

        def read(kind: str, count: int) -> Tensor:
            return torch.from_numpy(np.fromfile(file, kind, count).astype(np.float32))

        def read_layer() -> RoundedLayer:
            inputs, outputs, side, joins = map(int, read("<i4", 4))
            weights = read("i1", outputs * side * side * inputs).view(outputs, side, side, inputs)
            bias, scale = read("<i4", outputs), read("<f4", outputs)
            return RoundedLayer(weights.permute(0, 3, 1, 2), bias, scale, bool(joins))

        constants = dict(zip(CONSTANTS, read("<f4", len(CONSTANTS)).tolist()))
        return constants, [[read_layer() for _ in range(int(read("<i4", 1)))] for _ in range(2)]
