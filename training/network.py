"""The two networks. core/src/agents/learned/network.cpp runs either."""

import torch
from torch import Tensor, nn
from torch.nn import functional


def convolution(inputs: int, outputs: int, side: int, bias: bool) -> nn.Conv2d:
    """One of side 2 halves the picture."""
    stride, padding = (2, 0) if side == 2 else (1, side // 2)
    # A dilation changes nothing for one pixel, but makes PyTorch use oneDNN, which is quicker.
    return nn.Conv2d(inputs, outputs, side, stride, padding, 2 if side == 1 else 1, bias=bias)


class Layer(nn.Module):
    """A convolution, normalised and rectified."""

    def __init__(self, inputs: int, outputs: int, side: int) -> None:
        super().__init__()
        self.convolution = convolution(inputs, outputs, side, bias=False)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02)

    def forward(self, x: Tensor) -> Tensor:
        return functional.relu(self.norm(self.convolution(x)), inplace=True)

    def folded(self) -> tuple[Tensor, Tensor]:
        """The weights and the bias, with the normalisation multiplied in."""
        scale = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
        bias = self.norm.bias - self.norm.running_mean * scale
        return self.convolution.weight * scale[:, None, None, None], bias


class UNet(nn.Module):
    """Each level but the first starts by halving the picture. Skips are added, not stacked."""

    def __init__(self, inputs: int, levels: list[list[tuple[int, int]]], outputs: int) -> None:
        """A level lists the outputs and the side of each of its layers."""
        super().__init__()
        self.down, widths = nn.ModuleList(), []
        for level in levels:
            self.down.append(nn.Sequential())
            for width, side in level:
                self.down[-1].append(Layer(inputs, width, side))
                inputs = width
            widths.append(inputs)
        joined = widths[-2::-1]
        self.up = nn.ModuleList(Layer(a, b, 3) for a, b in zip(joined, joined[1:] + widths[:1]))
        self.head = convolution(widths[0], outputs, 1, bias=True)
        self.to(memory_format=torch.channels_last)

    def forward(self, x: Tensor) -> Tensor:
        skips = []
        for level in self.down:
            x = level(x)
            skips.append(x)
        x = skips.pop()
        for layer in self.up:
            x = layer(skips.pop() + functional.interpolate(x, scale_factor=2.0))
        return self.head(x)

    def layers(self) -> list[Layer]:
        """In the order in which they are used."""
        return [module for module in self.modules() if isinstance(module, Layer)]


def segmentation_network(inputs: int) -> UNet:
    """It works from half size, and gives two log odds for each pixel of a 2x2 block."""
    coarsest = [(64, 2), (64, 3), (64, 3), (48, 3)]
    return UNet(inputs, [[(16, 2), (16, 1)], [(32, 2), (32, 3)], [(48, 2), (48, 3)], coarsest], 8)


def matting_network(inputs: int, outputs: int) -> UNet:
    """It works at the working size, and needs less context."""
    levels = [[(16, 1)], [(16, 2), (16, 3)], [(32, 2), (32, 3)], [(48, 2), (48, 3), (32, 3)]]
    return UNet(inputs, levels, outputs)
