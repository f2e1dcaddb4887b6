"""The weights' file, which the library compiles in.

It is little-endian 16-bit integers. For each layer in turn there are the weights, by output, row,
column and input, in 4096ths, and then the biases in 256ths.
"""

from pathlib import Path

import numpy as np
import torch

from training.network import Layer, Network

WEIGHT_STEPS = 4096
BIAS_STEPS = 256


def save(network: Network, path: Path) -> None:
    parts = []
    for weights, bias in network.folded():
        parts += [weights.permute(0, 2, 3, 1).flatten() * WEIGHT_STEPS, bias * BIAS_STEPS]
    numbers = torch.cat(parts).round().detach().numpy()
    if not np.abs(numbers).max() < 2**15:
        raise OverflowError("a weight does not fit in 16 bits")
    numbers.astype("<i2").tofile(path)


def load(path: Path) -> Network:
    """A network that answers as the library does, and cannot be trained further."""
    network = Network()
    network.eval()
    numbers = torch.from_numpy(np.fromfile(path, "<i2").astype(np.float32))
    layers = [module for module in network.modules() if isinstance(module, Layer)]
    places = [(layer.convolution.weight, layer.norm.bias) for layer in layers]
    for weights, bias in [*places, (network.head.weight, network.head.bias)]:
        stored = weights.data.permute(0, 2, 3, 1)
        own, biases, numbers = numbers.tensor_split([stored.numel(), stored.numel() + len(bias)])
        stored.copy_(own.reshape(stored.shape) / WEIGHT_STEPS)
        bias.data.copy_(biases / BIAS_STEPS)
    for layer in layers:
        layer.norm.running_var -= layer.norm.eps
    return network
