"""A U-Net of four levels, from half size. core/src/agents/learned/network.cpp runs the same."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from training.features import FEATURES


class Layer(nn.Module):
    """A convolution, normalised and rectified. One of side 2 halves the picture."""

    def __init__(self, inputs: int, outputs: int, side: int) -> None:
        super().__init__()
        stride, padding = (2, 0) if side == 2 else (1, side // 2)
        self.convolution = nn.Conv2d(inputs, outputs, side, stride, padding, bias=False)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02)

    def forward(self, x: Tensor) -> Tensor:
        return functional.relu(self.norm(self.convolution(x)), inplace=True)

    def folded(self) -> tuple[Tensor, Tensor]:
        """The weights and the bias, with the normalisation multiplied in."""
        scale = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
        bias = self.norm.bias - self.norm.running_mean * scale
        return self.convolution.weight * scale[:, None, None, None], bias


class Network(nn.Module):
    """Gives each pixel the log odds that it is subject."""

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList([
            nn.Sequential(Layer(FEATURES, 16, 2), Layer(16, 16, 1)),
            nn.Sequential(Layer(16, 32, 2), Layer(32, 32, 3)),
            nn.Sequential(Layer(32, 48, 2), Layer(48, 48, 3)),
            nn.Sequential(Layer(48, 64, 2), Layer(64, 64, 3), Layer(64, 64, 3), Layer(64, 48, 3)),
        ])
        self.up = nn.ModuleList([Layer(48, 32, 3), Layer(32, 16, 3), Layer(16, 16, 3)])
        self.head = nn.Conv2d(16, 4, 1)

    def forward(self, x: Tensor) -> Tensor:
        skips = []
        for level in self.down:
            x = level(x)
            skips.append(x)
        x = skips.pop()
        for layer in self.up:
            x = layer(skips.pop() + functional.interpolate(x, scale_factor=2.0))
        return functional.pixel_shuffle(self.head(x), 2)[:, 0]

    def folded(self) -> list[tuple[Tensor, Tensor]]:
        """Every layer's weights and bias, in the order in which they are used."""
        layers = [module.folded() for module in self.modules() if isinstance(module, Layer)]
        return [*layers, (self.head.weight, self.head.bias)]
