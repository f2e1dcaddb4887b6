"""The training code, and the library's network against PyTorch's."""

import subprocess
import sys

import numpy as np
import pytest
import torch
from media import BUILD, SOURCE

sys.path.insert(0, str(SOURCE))
from training import train, weights  # noqa: E402
from training.features import features  # noqa: E402
from training.scenes import materials  # noqa: E402
from training.scenes.scene import draw_scene  # noqa: E402

SHIPPED = SOURCE / "core/src/agents/learned/weights.bin"


@pytest.fixture(autouse=True)
def small(monkeypatch):
    torch.set_num_threads(1)
    monkeypatch.setattr(materials, "SHEETS", 4)
    for name, value in dict(FIRST_SCENES=8, VALIDATION_SCENES=2, KEPT_SCENES=16).items():
        monkeypatch.setattr(train, name, value)
    monkeypatch.setattr(train, "REPORT_STEPS", 2)


def test_the_library_gives_pytorchs_answer():
    network = weights.load(SHIPPED)
    found = []
    for number in range(8):
        scene = draw_scene(f"test {number}")
        planes = scene.frame, scene.frame - scene.change, scene.plate, scene.variance, scene.noise
        data = b"".join(np.asarray(part, np.float32).tobytes() for part in planes)
        command = [BUILD / "tests/run-network", "128", "128"]
        done = subprocess.run(command, input=data, capture_output=True, check=True)
        ours = np.frombuffer(done.stdout, np.float32).reshape(128, 128)
        with torch.no_grad():
            theirs = network(torch.from_numpy(features(scene)).float()[None])[0].numpy()
        assert np.abs(ours - theirs).mean() < 0.05
        assert np.abs(ours - theirs).max() < 0.4
        found.append((theirs > 0).mean())
    assert 0.02 < np.mean(found) < 0.6


def test_the_shipped_weights_are_small():
    assert SHIPPED.stat().st_size <= 500_000


def test_a_run_that_is_stopped_and_resumed_gives_the_same_weights(tmp_path, monkeypatch):
    whole = train.train(5, 7, tmp_path / "whole.pt")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(train, "validate", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        train.train(5, 7, tmp_path / "parts.pt")
    resumed = train.train(5, 7, tmp_path / "parts.pt")
    weights.save(whole, tmp_path / "whole.bin")
    weights.save(resumed, tmp_path / "parts.bin")
    assert (tmp_path / "whole.bin").read_bytes() == (tmp_path / "parts.bin").read_bytes()

    inputs = torch.rand(1, 16, 32, 32)
    loaded = weights.load(tmp_path / "whole.bin")
    assert torch.allclose(loaded(inputs), whole.eval()(inputs), atol=0.02)
    with pytest.raises(SystemExit, match="another seed"):
        train.train(5, 8, tmp_path / "parts.pt")
