"""The examples and the demo, in real pipelines."""

import os
import re

import numpy as np
import pytest
from media import (
    BUILD,
    FRAMES,
    HEIGHT,
    PROGRAM,
    SOURCE,
    WIDTH,
    assert_cut_out,
    cut,
    ffmpeg,
    frame_times,
    iou,
    read_frames,
    run,
)


def test_to_file_gives_the_same_on_one_cpu(clip, tmp_path):
    example = [SOURCE / "examples/to-file.sh", clip.video, clip.plate]
    run(*example, tmp_path / "all.mkv")
    cpu = min(os.sched_getaffinity(0))
    done = run("taskset", "-c", cpu, *example, tmp_path / "one.mkv")
    frames = read_frames(tmp_path / "all.mkv")
    assert len(frames) == FRAMES
    assert_cut_out(frames[-1])
    assert np.array_equal(frames, read_frames(tmp_path / "one.mkv"))
    assert "Warning" not in done.stderr


def test_over_background(clip, tmp_path):
    blue = tmp_path / "blue.png"
    ffmpeg("-f", "lavfi", "-i", f"color=blue:{WIDTH}x{HEIGHT}", "-frames:v", 1, blue)
    example = SOURCE / "examples/over-background.sh"
    run(example, clip.video, clip.plate, blue, tmp_path / "out.mkv")
    frames = read_frames(tmp_path / "out.mkv")
    assert len(frames) == FRAMES
    assert np.allclose(frames[-1, 20, 20, :3], (0, 0, 255), atol=12)
    assert frames[-1, HEIGHT // 2, int(0.55 * WIDTH), 0] > 140


def matte_raw(clip, folder, program, *arguments, frames=FRAMES):
    plate = folder / "plate.rgb"
    plate.write_bytes(read_frames(clip.plate)[0, ..., :3].tobytes())
    command = [BUILD / "examples" / program, WIDTH, HEIGHT, plate, *arguments]
    raw = run(*command, input=clip.frames[-frames:, ..., :3].tobytes()).stdout
    return np.frombuffer(raw, np.uint8).reshape(frames, HEIGHT, WIDTH, 4)


def test_library_example(clip, tmp_path):
    assert_cut_out(matte_raw(clip, tmp_path, "matte-frames")[-1])


def test_a_network_that_we_train_takes_the_smoothing_agents_place(clip, tmp_path):
    model = tmp_path / "denoiser.onnx"
    report = run(SOURCE / "examples/onnx/train.py", model, "--steps", 150).stdout
    before, after = map(float, re.findall(rb"\d\.\d+", report))
    assert after < 0.8 * before
    frames = matte_raw(clip, tmp_path, "onnx-agent", model, frames=4)
    assert_cut_out(frames[-1])
    usual = matte_raw(clip, tmp_path, "matte-frames", frames=4)
    assert 0.95 < iou(frames[..., 3], usual[..., 3]) < 1


def test_a_missing_plate_stops_the_pipeline_at_once():
    line = "gst-launch-1.0 videotestsrc ! platematte plate=nowhere.png ! fakesink"
    done = run(*line.split(), check=False)
    assert done.returncode != 0
    assert 'Cannot read the plate "nowhere.png": No such file' in done.stderr


def test_demo_with_its_own_scene_and_with_a_users_clip(clip, tmp_path):
    for arguments in ([], [clip.video, clip.plate]):
        folder = tmp_path / str(len(arguments))
        environment = dict(os.environ, PLATEMATTE_DEMO=str(folder))
        done = run(SOURCE / "scripts/demo", *arguments, env=environment)
        assert str(folder / "before-after.png") in done.stdout.decode()
        assert_cut_out(read_frames(folder / "cutout.mkv")[-1])
        before, after = np.hsplit(read_frames(folder / "before-after.png")[0], 2)
        shirt = (len(before) // 2, int(0.55 * before.shape[1]))
        assert before[shirt][0] > 140 and np.array_equal(before[shirt], after[shirt])
        assert set(after[:40, :40, 0].ravel()) == {205, 245}


@pytest.mark.full
def test_a_slurm_job_array_renders_ranges_and_joins_them(clip, tmp_path):
    slurm = SOURCE / "examples/slurm"
    run(
        slurm / "with-local-slurm.sh",
        slurm / "render.sh",
        clip.phone,
        tmp_path / "joined.mov",
        3,
        env=dict(os.environ, PLATEMATTE=str(PROGRAM)),
        timeout=300,
    )
    assert os.listdir(tmp_path) == ["joined.mov"]
    cut(clip.phone, tmp_path / "whole.mov")
    joined, whole = (read_frames(tmp_path / name)[..., 3] for name in ("joined.mov", "whole.mov"))
    assert iou(joined, whole) >= 0.98
    assert np.allclose(frame_times(tmp_path / "joined.mov"), frame_times(clip.phone), atol=0.001)
