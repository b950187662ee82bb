"""Trains a score network in PyTorch, and exports it for `espalier order DATA --model MODEL`.

Usage: python3 pytorch-score.py DATA.csv MODEL.onnx
"""
import sys

import numpy
import torch
from torch import nn

NOISE = 0.15

data_path, model_path = sys.argv[1:]
table = numpy.loadtxt(data_path, delimiter=",", skiprows=1)
x = torch.tensor((table - table.mean(0)) / table.std(0), dtype=torch.float32)

torch.manual_seed(0)
width = x.shape[1]
network = nn.Sequential(nn.Linear(width, 64), nn.SiLU(), nn.Linear(64, 64), nn.SiLU(), nn.Linear(64, width))
optimiser = torch.optim.Adam(network.parameters(), 0.01)
schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, 2000)

# Denoising score matching: the score of the blurred table is minus the noise over its size.
for _ in range(schedule.T_max):
    noise = torch.randn_like(x)
    loss = (NOISE * network(x + NOISE * noise) + noise).square().mean()
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()
    schedule.step()

batch = {0: "batch"}
torch.onnx.export(
    network, x[:2], model_path, input_names=["x"], output_names=["score"], dynamic_axes={"x": batch, "score": batch}
)
