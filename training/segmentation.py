"""The first stage: the segmentation network learns presence, and a coarse alpha."""

import random
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from training.features import FEATURES, STEPS, as_bytes, features
from training.network import UNet, segmentation_network
from training.scenes.canvas import Array, Dice
from training.scenes.scene import Scene, draw_scene
from training.stage import Examples, Stage

BATCH = 8
VALIDATION_SCENES = 240
NORMALISING_SCENES = 48
START = Path(__file__).with_name("start.bin")
START_FEATURES = 16
PRESENT = 0.3  # A pixel with this much alpha is wholly present.


def draw_features(scene: Scene, moment: int, dice: Dice) -> Array:
    """A stream's first frame has no change, and a quick camera's frames have little."""
    change = dice.choice([1, dice.spread(0.2, 1)]) if dice.chance(0.8) else 0
    return as_bytes(features(scene, moment, change)).transpose(1, 2, 0)


def example(name: str) -> Array:
    """The features and then alpha, as bytes, with the planes last."""
    scene = draw_scene(name)
    return np.dstack([draw_features(scene, 1, Dice(name)), as_bytes(scene.alphas[1])])


def as_inputs(examples: Array) -> Tensor:
    return torch.from_numpy(examples)[..., :FEATURES].float().mul_(1 / STEPS).permute(0, 3, 1, 2)


def log_odds(network: UNet, inputs: Tensor) -> Tensor:
    """Of presence and of alpha."""
    return functional.pixel_shuffle(network(inputs).contiguous(), 2)


def overlap(found: Tensor, truth: Tensor) -> Tensor:
    """Each scene's soft IoU. It makes a distant figure count as much as a near one."""
    both = (found * truth).sum((1, 2))
    return (both + 20) / ((found.square() + truth.square()).sum((1, 2)) - both + 20)


def loss_of(network: UNet, examples: Array) -> tuple[Tensor, Tensor]:
    """The loss, and the mean IoU."""
    odds, alpha = (
        log_odds(network, as_inputs(examples)),
        torch.from_numpy(examples)[..., -1] / STEPS,
    )
    truth = torch.stack([(alpha / PRESENT).clamp(max=1), alpha], 1)
    entropy = functional.binary_cross_entropy_with_logits(odds, truth)
    iou = overlap(odds[:, 1].sigmoid(), alpha).mean()
    return entropy + 0.3 * (1 - iou), iou


def start_from(path: Path, network: UNet, inputs: Tensor) -> None:
    """Takes over a network that has the first inputs and one answer, and so is further on.

    The file is little-endian 16-bit integers. For each layer in turn there are the weights, by
    output, row, column and input, in 4096ths, and then the biases in 256ths.
    """
    numbers = torch.from_numpy(np.fromfile(path, "<i2").astype(np.float32))

    def take(outputs: int, width: int, side: int) -> tuple[Tensor, Tensor]:
        nonlocal numbers
        count = outputs * side * side * width
        weights, bias, numbers = numbers.tensor_split([count, count + outputs])
        return weights.reshape(outputs, side, side, width).permute(0, 3, 1, 2) / 4096, bias / 256

    network.eval()
    for index, layer in enumerate(network.layers()):
        filters, norm = layer.convolution.weight.data, layer.norm
        weights, bias = take(
            len(filters), filters.shape[1] if index else START_FEATURES, filters.shape[2]
        )
        lengths = weights.flatten(1).norm(dim=1) + 1e-6
        filters.zero_()[:, :weights.shape[1]] = weights / lengths[:, None, None, None]
        # The normalisation is set so that it undoes itself on these inputs.
        seen: list[Tensor] = []
        with torch.no_grad(), norm.register_forward_pre_hook(lambda _, given: seen.extend(given)):
            network(inputs)
        norm.running_var[:], norm.running_mean[:] = torch.var_mean(seen[0], (0, 2, 3))
        norm.weight.data[:] = lengths * (norm.running_var + norm.eps).sqrt()
        norm.bias.data[:] = bias + lengths * norm.running_mean
    weights, bias = take(4, network.head.in_channels, 1)
    network.head.weight.data[:], network.head.bias.data[:] = weights.repeat(
        2, 1, 1, 1
    ), bias.repeat(2)


@torch.no_grad()
def halfway_back(trained: UNet) -> UNet:
    """The mean of a network and its start, which errs less on real footage than either."""
    network = segmentation_network(FEATURES)
    inputs = as_inputs(np.stack([example(f"validation {i}") for i in range(NORMALISING_SCENES)]))
    start_from(START, network, inputs)
    for own, other in zip(network.parameters(), trained.parameters()):
        own.lerp_(other, 0.5)
    for layer in network.layers():
        layer.norm.momentum = 1
    network.train()(inputs)
    return network.eval()


def stage(steps: int, seed: int) -> Stage:
    network = segmentation_network(FEATURES)
    examples = Examples(example, f"{seed} wide", each_step=1.5)
    held_out = np.stack([example(f"validation {i}") for i in range(VALIDATION_SCENES)])
    start_from(START, network, as_inputs(held_out[:NORMALISING_SCENES]))

    def loss(step: int) -> Tensor:
        batch = np.stack(examples.batch(step, BATCH))
        mirrored = random.Random(step).random() < 0.5
        return loss_of(network, batch[:, :, ::-1].copy() if mirrored else batch)[0]

    def validate() -> str:
        parts = [loss_of(network, held_out[i:i + BATCH]) for i in range(0, len(held_out), BATCH)]
        return "loss {:.4f}, IoU {:.4f}".format(*torch.tensor(parts).mean(0))

    return Stage("segmentation", network, loss, validate, steps, 0.003, 0.002)
