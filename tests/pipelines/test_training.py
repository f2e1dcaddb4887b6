"""The training code, and the library's networks and consensus against PyTorch's."""

import random
import subprocess
import sys

import numpy as np
import pytest
import torch
from media import BUILD, SOURCE

sys.path.insert(0, str(SOURCE))
from training import matting, segmentation, stage, train, weights  # noqa: E402
from training.consensus import solve  # noqa: E402
from training.examples import MOST_ODDS, Batch, example_of  # noqa: E402
from training.features import FEATURES, features  # noqa: E402
from training.network import segmentation_network  # noqa: E402
from training.proposals import propose  # noqa: E402
from training.scenes import materials, outlines  # noqa: E402
from training.scenes.canvas import Dice, shrink  # noqa: E402
from training.scenes.plates import rough_mask  # noqa: E402
from training.scenes.scene import draw_scene  # noqa: E402

SHIPPED = SOURCE / "core/src/agents/learned/weights.bin"
OPAQUE_ODDS = 3  # run-network caps the odds of alpha here.


@pytest.fixture(autouse=True)
def small(monkeypatch):
    torch.set_num_threads(1)
    for module, name, value in [
        (materials, "SHEETS", 4),
        (outlines, "OUTLINES", 6),
        (train, "CALIBRATION_SCENES", 4),
        (stage, "FIRST_SCENES", 8),
        (stage, "REPORT_STEPS", 2),
        (matting, "FRAMES", 2),
        (matting, "VALIDATION_SCENES", 2),
        (segmentation, "VALIDATION_SCENES", 4),
        (segmentation, "BATCH", 2),
    ]:
        monkeypatch.setattr(module, name, value)


class Unmirrored(random.Random):
    def choice(self, signs):
        return 1


def batch_of(scene, odds):
    return Batch([example_of(scene, odds, Dice("test"))], [0, 1], Unmirrored())


@pytest.mark.parametrize("number", range(4))
def test_the_library_gives_pytorchs_answers(number):
    constants, (segmenter, matter) = weights.load(SHIPPED)
    scene = draw_scene(f"test {number}", 2)
    # The library follows no block from beyond the picture, so nothing moves here.
    scene.motion = 0, 0
    if number == 0:
        marked = rough_mask(Dice("mark", 64), shrink(scene.alphas[1], 2))
        scene.unknown, scene.prior = marked.round(), marked * 2 - 1
    blind = batch_of(scene, np.zeros((2, 2, 64, 64), np.float32))
    planes = (
        [shrink(frame, 2) for frame in scene.frames],
        shrink(scene.plate, 2),
        scene.variance,
        scene.unknown,
        scene.prior,
        blind["followed"][1],
        scene.noise,
        blind.motions[0, 1],
    )
    data = b"".join(np.asarray(part, np.float32).tobytes() for part in planes)
    command = [BUILD / "tests/run-network", "64", "64"]
    done = subprocess.run(command, input=data, capture_output=True, check=True)
    written = np.frombuffer(done.stdout, np.float32).reshape(20, 64, 64).copy()
    ours, mattes = written[:18].reshape(2, 9, 64, 64), written[18:]

    def near(library, pytorch, mean):
        return np.abs(library - pytorch.numpy()).mean() < mean

    inputs = torch.from_numpy(np.stack([features(scene, moment, 1) for moment in (0, 1)]))
    odds = torch.pixel_shuffle(weights.run(segmenter, inputs.clamp(-1, 1).float()), 2)
    assert near(ours[:, :2], odds.clamp(-MOST_ODDS, MOST_ODDS), 0.05)

    ours[:, 1] = ours[:, 1].clip(max=OPAQUE_ODDS)
    batch = batch_of(scene, ours[:, :2])
    said = propose(weights.run(matter, batch.inputs), batch)
    assert near(ours[:, 2], said.alpha.clamp(-0.5, 1.5), 0.004)
    assert near(ours[:, 3], said.confidence, 0.01)
    assert near(ours[:, 4] * ours[:, 5], said.unmixed * said.trust, 0.005)
    assert near(ours[:, 5], said.trust, 0.01)
    assert near(ours[:, 6:], said.slopes.transpose(0, 1), 0.0003)
    theirs = solve(batch, said, {name: torch.tensor(value) for name, value in constants.items()})[0]
    assert near(mattes, theirs, 0.001)
    assert not near(mattes, said.alpha.clamp(0, 1), 0.001), "the consensus must matter here"


def test_the_shipped_weights_are_small():
    assert SHIPPED.stat().st_size <= 500_000


def test_rounding_to_eight_bits_keeps_the_answer_and_the_kernels_limit(tmp_path):
    network = segmentation_network(FEATURES)
    inputs = segmentation.as_inputs(np.stack([segmentation.example(f"{i}") for i in range(6)]))
    segmentation.start_from(segmentation.START, network, inputs)
    constants, (_, matter) = weights.load(SHIPPED)
    weights.save(constants, [weights.rounded(network, inputs), matter], tmp_path / "weights.bin")
    layers = weights.load(tmp_path / "weights.bin")[1][0]
    with torch.no_grad():
        assert (
            weights.run(layers, inputs).sigmoid() - network(inputs).sigmoid()
        ).abs().mean() < 0.005
    for layer in layers + sum(weights.load(SHIPPED)[1], []):
        assert weights.largest_sums(layer.weights).max() <= weights.MOST_SUM


def test_a_run_that_is_stopped_and_resumed_gives_the_same_weights(tmp_path, monkeypatch):
    def trained(name, seed=7):
        (tmp_path / name).mkdir(exist_ok=True)
        train.train((2, 3, 1), seed, tmp_path / name, tmp_path / f"{name}.bin")
        return (tmp_path / f"{name}.bin").read_bytes()

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(matting.Matter, "report", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        trained("parts")
    assert trained("parts") == trained("whole")

    with pytest.raises(SystemExit, match="other scenes, code, steps or seed"):
        trained("parts", seed=8)
    changed = tmp_path / "training"
    changed.mkdir()
    (changed / "scene.py").write_text("other = 'scenes'")
    monkeypatch.setattr(stage, "__file__", str(changed / "stage.py"))
    with pytest.raises(SystemExit, match="other scenes, code, steps or seed"):
        trained("parts")
