"""`platematte eval` on files as people have them. tests/metrics holds each measure to its value."""

import json

import numpy as np
import pytest
from media import FRAMES, PROGRAM, cut, ffmpeg, iou, read_frames, run
from PIL import Image


def scores(*arguments):
    return json.loads(run(PROGRAM, "eval", "--json", *arguments).stdout)


def refusal(*arguments):
    done = run(PROGRAM, "eval", *arguments, check=False)
    assert done.returncode == 1 and not done.stdout
    return done.stderr


def pictures(folder, frames, name="{:04}.png"):
    """`frames` maps numbers to rows of levels."""
    folder.mkdir()
    for number, rows in frames.items():
        Image.fromarray(np.uint8(rows)).save(folder / name.format(number))
    return folder


@pytest.fixture(scope="module")
def truth(clip, tmp_path_factory):
    path = tmp_path_factory.mktemp("eval") / "truth.mkv"
    cut(clip.video, path, "--plate", clip.plate)
    return path


@pytest.mark.parametrize(
    "name, options",
    [
        ("a.mov", []),
        ("a.webm", []),
        ("a.mkv", ["--matte"]),
        ("a.mp4", ["--matte"]),
        ("a/%03d.png", []),
        ("a/%03d.exr", []),
        ("a/%03d.tiff", ["--matte"]),
    ],
)
def test_whatever_cut_writes_is_read(clip, truth, tmp_path, name, options):
    cut(clip.video, tmp_path / name, "--plate", clip.plate, *options)
    result = scores(tmp_path / name, truth)
    assert result["frames"] == FRAMES
    assert result["iou"] > 0.97 and result["contour_f"] > 0.99 and result["structure"] > 0.98


def test_iou_and_mae_are_those_of_the_alpha(clip, truth, tmp_path):
    cut(clip.video, tmp_path / "a.mkv", "--plate", clip.plate, "--set", "grow=2")
    got, want = (read_frames(path)[..., 3] / 255 for path in (tmp_path / "a.mkv", truth))
    result = scores(tmp_path / "a.mkv", truth)
    assert result["iou"] == pytest.approx(iou(got, want), abs=1e-6) and result["iou"] < 0.9
    assert result["mae"] == pytest.approx(np.abs(got - want).mean(), abs=1e-6)


def test_cdnet_labels_but_not_soft_truth_leave_pixels_out(tmp_path):
    result = pictures(tmp_path / "result", {0: [[255] * 5]})
    labels = pictures(tmp_path / "labels", {0: [[0, 50, 85, 170, 255]]})
    assert scores(result, labels)["iou"] == pytest.approx(1 / 3)
    soft = pictures(tmp_path / "soft", {0: [[1, 50, 85, 170, 255]]})
    assert scores(result, soft)["iou"] == pytest.approx(561 / 1275)


def test_truth_for_some_frames_is_matched_by_number(tmp_path):
    frames = {n: [[255 * (x == n) for x in range(8)]] * 2 for n in range(1, 7)}
    result = pictures(tmp_path / "result", frames, "bin{:06}.png")
    some = pictures(tmp_path / "truth", {n: frames[n] for n in (2, 5)}, "gt{}.bmp")
    report = scores(result, some, "--per-frame")
    assert [(row["frame"], row["iou"]) for row in report["per_frame"]] == [(2, 1), (5, 1)]
    assert report["dtssd"] is None

    video = tmp_path / "result.mkv"
    ffmpeg("-i", result / "bin%06d.png", "-c:v", "ffv1", video)
    assert scores(video, some)["iou"] == 0
    assert scores(video, some, "--first", 1)["iou"] == 1
    assert "truth for frame 2" in refusal(video, some, "--first", 3)


def test_disagreeing_counts_and_sizes_and_a_plain_video_are_refused(clip, truth, tmp_path):
    one = pictures(tmp_path / "one", {0: [[0, 255]]})
    assert f"has 1 frames, but \"{truth}\" has {FRAMES}" in refusal(one, truth)
    assert "is 320x180, but its truth is 2x1" in refusal(truth, one)
    assert "no matte" in refusal(clip.video, truth)
    assert "No such file" in refusal(tmp_path / "nothing.mov", truth)


def test_empty_mattes_agree_perfectly_in_a_table(tmp_path):
    empty = pictures(tmp_path / "empty", {n: np.zeros((9, 9)) for n in range(2)})
    lines = run(PROGRAM, "eval", empty, empty).stdout.decode().splitlines()
    table = {name: float(value) for name, value in map(str.split, lines)}
    best = {"frames": 2, "iou": 1, "contour_f": 1, "structure": 1, "f_measure": 1}
    assert table == dict.fromkeys(table, 0) | best | {"precision": 1, "recall": 1}


def test_frames_that_do_not_follow_each_other_have_no_instability(tmp_path):
    sparse = pictures(tmp_path / "sparse", {n: np.zeros((9, 9)) for n in (1, 5)})
    assert scores(sparse, sparse)["instability"] is None


def test_error_pictures_are_red_for_too_much_and_blue_for_too_little(tmp_path):
    result = pictures(tmp_path / "result", {7: [[255, 0, 0]]})
    wanted = pictures(tmp_path / "truth", {7: [[0, 255, 0]]})
    scores(result, wanted, "--errors", tmp_path / "errors")
    drawn = np.array(Image.open(tmp_path / "errors/000007.png"))
    assert drawn.tolist() == [[[255, 0, 0], [0, 128, 255], [0, 0, 0]]]
    assert "--overwrite" in refusal(result, wanted, "--errors", tmp_path / "errors")
