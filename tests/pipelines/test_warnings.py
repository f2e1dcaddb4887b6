"""`platematte cut` says where it failed, and reads ahead so that it does not at the start."""

import json
import re

import cv2
import numpy as np
from media import FRAMES, HEIGHT, PROGRAM, WIDTH, cut, read_frames, run
from sketches import RED, film, room, swaying, with_blocks


def reported(video, *options):
    """The report, and the frames of each of its warnings. Those are printed too, and no others."""
    path = video.with_suffix(".json")
    done = cut(video, video.with_suffix(".out.mkv"), "--report", path, "--quiet", *options)
    report = json.loads(path.read_text())
    texts = [f"platematte: warning: {warning['text']}." for warning in report["warnings"]]
    assert done.stderr.splitlines() == texts
    found = {}
    for warning in report["warnings"]:
        name, ranges = warning["warning"], warning["frames"]
        found[name] = [n for r in ranges for n in range(r["first"], r["last"] + 1)]
        assert found[name] == [f["frame"] for f in report["frames"] if name in f["warnings"]]
        assert f"{ranges[0]['first']}-{ranges[0]['last']}" in warning["text"]
    return report, found


def test_a_good_take_has_figures_and_no_warning(clip, tmp_path):
    (tmp_path / "in.mp4").symlink_to(clip.phone)
    report, found = reported(tmp_path / "in.mp4", "--frames", "45:")
    assert found == {}
    assert [frame["frame"] for frame in report["frames"]] == list(range(45, FRAMES))
    last = report["frames"][-1]
    assert (last["time"], last["state"]) == (1.96, "fits")
    assert abs(last["cover"] - read_frames(tmp_path / "in.out.mkv")[-1, ..., 3].mean() / 255) < 0.01
    again = cut(clip.phone, tmp_path / "b.mkv", "--report", tmp_path / "in.json", check=False)
    assert again.returncode == 1 and "--overwrite" in again.stderr


def test_a_lost_plate_is_named_and_spoils_no_earlier_frame(clip, tmp_path):
    scenes = [room(clip)] * 8 + [room(clip)[::-1, ::-1]] * 16
    frames = [with_blocks(scene, (RED, 9 * t, 60)) for t, scene in enumerate(scenes)]
    report, found = reported(film(tmp_path / "in.mp4", frames), "--plate", clip.plate)
    assert found["plate-lost"] == list(range(8, 24))
    assert all(0.02 < frame["cover"] < 0.03 for frame in report["frames"][:8])


def test_an_empty_matte_is_no_plain_success(clip, tmp_path):
    video = film(tmp_path / "in.mp4", [room(clip)] * 3)
    done = cut(video, tmp_path / "out.mkv", "--plate", clip.plate)
    assert "empty in the whole take (frames 0-2)" in done.stderr
    assert b"subject 0.0%" in done.stdout


def test_a_matte_that_misses_what_moves(clip, tmp_path):
    frames = [with_blocks(room(clip), (RED, 10 + 12 * t, 60)) for t in range(22)]
    hidden = np.zeros((HEIGHT, WIDTH), np.uint8)
    hidden[:, 120:] = 255
    cv2.imwrite(str(tmp_path / "mask.png"), hidden)
    options = "--plate", clip.plate, "--set", f"ignore-mask={tmp_path}/mask.png"
    _, found = reported(film(tmp_path / "in.mp4", frames), *options)
    assert 8 <= found["empty"][0] <= 11 and found["empty"][-1] == 21


def test_a_matte_that_floods(clip, tmp_path):
    video = film(tmp_path / "in.mp4", [room(clip)] * 12)
    white = np.full_like(room(clip), 255)
    hint = film(tmp_path / "hint.mp4", [white * (t >= 6) for t in range(12)])
    assert reported(video, "--plate", clip.plate, "--hint", hint)[1]["flood"] == list(range(6, 12))


def test_someone_who_is_never_out_of_the_way(clip, tmp_path):
    video = film(tmp_path / "in.mp4", swaying(room(clip), 10)[0])
    # With a guide, cut does not look for the subject by itself.
    cv2.imwrite(str(tmp_path / "none.png"), np.zeros((HEIGHT, WIDTH), np.uint8))
    assert reported(video, "--garbage", tmp_path / "none.png")[1]["never-clear"] == list(range(10))
    assert "never out of the way" in run(PROGRAM, "plate", video, tmp_path / "plate.png").stderr


def test_agents_disagree_on_someone_who_is_in_the_plate(clip, tmp_path):
    frames = swaying(room(clip), 20)[0]
    video = film(tmp_path / "in.mp4", frames[:1] * 6 + frames[1:])
    report, found = reported(video, "--plate-at", 0, "--set", "upkeep=false")
    assert 6 <= found["disagreement"][0] <= 8
    assert 0.6 <= float(re.search(r"preview --at ([\d.]+),", report["warnings"][-1]["text"])[1])


def test_a_ghost_is_gone_from_the_first_frame_of_a_file_but_not_of_a_pipe(clip, tmp_path):
    cv2.imwrite(str(tmp_path / "plate.png"), with_blocks(room(clip), ((20, 20, 20), 250, 100)))
    video = film(tmp_path / "in.mkv", [with_blocks(room(clip), (RED, 40, 60))] * 22)
    options = "--plate", tmp_path / "plate.png", "--frames", ":1"
    cut(video, tmp_path / "file.png", *options)
    cut("-", tmp_path / "pipe.png", *options, input=video.read_bytes())
    for name, ghost in (("file", 0), ("pipe", 255)):
        matte = read_frames(tmp_path / f"{name}.png")[0, ..., 3]
        assert (matte[90, 52], matte[130, 262]) == (255, ghost)


def test_someone_who_leaves_a_time_lapse_is_no_missed_motion(clip, tmp_path):
    frames = [room(clip)] * 3 + [with_blocks(room(clip), (RED, 100, 60))] * 2 + [room(clip)] * 3
    assert reported(film(tmp_path / "in.mp4", frames, "1/60"), "--plate", clip.plate)[1] == {}
