#!/usr/bin/python3
"""Trains a small denoiser of IRCNN's shape on drawn mattes, and writes it as ONNX."""

from __future__ import annotations

import argparse

import torch
from torch import nn
from torch.nn import functional

SIDE = 48
BATCH = 8
CHANNELS = 12
DILATIONS = (1, 2, 3, 4, 3, 2, 1)


class Denoiser(nn.Module):
    """Dilated convolutions predict the noise, which is then taken away."""

    def __init__(self) -> None:
        super().__init__()
        widths = [1, *[CHANNELS] * (len(DILATIONS) - 1), 1]
        layers: list[nn.Module] = []
        for before, after, dilation in zip(widths, widths[1:], DILATIONS):
            layers.append(nn.Conv2d(before, after, 3, padding=dilation, dilation=dilation))
            if after > 1:
                layers += [nn.BatchNorm2d(after), nn.ReLU()]
        # So it starts as the identity.
        for parameter in layers[-1].parameters():
            nn.init.zeros_(parameter)
        self.noise = nn.Sequential(*layers)

    def forward(self, matte: torch.Tensor) -> torch.Tensor:
        return torch.sub(matte, self.noise(matte))


def smooth_noise(cells: int) -> torch.Tensor:
    coarse = torch.randn(BATCH, 1, cells, cells)
    return torch.as_tensor(functional.interpolate(coarse, SIDE, mode="bicubic"))


def draw() -> tuple[torch.Tensor, torch.Tensor]:
    """Shapes with soft outlines, and the same with the grain, specks and holes of an estimate."""
    level = torch.randn(BATCH, 1, 1, 1) * 0.7
    clean = torch.sigmoid(25 * (smooth_noise(4) + 0.2 * smooth_noise(10) + level))
    flaws = torch.sigmoid(12 * (smooth_noise(24) - 1.7))
    grain = torch.rand(BATCH, 1, 1, 1) * 0.25 * (smooth_noise(SIDE) + smooth_noise(16))
    return clean, clean + flaws * (1 - 2 * clean) + grain


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="the file to write")
    parser.add_argument("--steps", type=int, default=1000)
    arguments = parser.parse_args()

    torch.manual_seed(1)
    denoiser = Denoiser()
    optimiser = torch.optim.Adam(denoiser.parameters())
    for step in range(arguments.steps):
        optimiser.param_groups[0]["lr"] = 0.01 * (1 - step / arguments.steps)
        clean, noisy = draw()
        optimiser.zero_grad()
        torch.autograd.backward(functional.mse_loss(denoiser(noisy), clean))
        optimiser.step()

    denoiser.eval()
    clean, noisy = draw()
    before, after = (functional.l1_loss(matte, clean).item() for matte in (noisy, denoiser(noisy)))
    print(f"The mean error of new mattes falls from {before:.3f} to {after:.3f}.")
    torch.onnx.export(denoiser, noisy[:1], arguments.model)


if __name__ == "__main__":
    main()
