"""`platematte preview`"""

import json
import os

import cv2
import numpy as np
import pytest
from media import HEIGHT, PROGRAM, WIDTH, ffmpeg, run
from sketches import RED, film, room, with_blocks


def preview(*arguments, **options):
    return run(PROGRAM, "preview", *arguments, **options)


def panels(sheet):
    """In the order of reading, and at the clip's size. The sheet's ground is one dark grey."""
    picture = cv2.imread(str(sheet))
    boxes = cv2.connectedComponentsWithStats((picture != picture[0, 0]).any(2).astype(np.uint8))[2]
    boxes = sorted((y, x, h, w) for x, y, w, h, _ in boxes[1:] if h > HEIGHT)
    return [cv2.resize(picture[y:, x:][:h, :w], (WIDTH, HEIGHT)) for y, x, h, w in boxes]


@pytest.fixture(scope="module")
def long(clip, tmp_path_factory):
    """A minute in which a block crosses the room every four seconds."""
    folder = tmp_path_factory.mktemp("long")
    once = film(folder / "once.mp4", [with_blocks(room(clip), (RED, 7 * t, 60)) for t in range(40)])
    ffmpeg("-stream_loop", 14, "-i", once, "-c", "copy", folder / "long.mp4")
    return folder / "long.mp4"


@pytest.mark.parametrize("extension", ["mp4", "mkv", "ts"])
def test_a_sheet_shows_each_step_of_a_late_moment(clip, long, tmp_path, extension):
    video = tmp_path / f"in.{extension}"
    ffmpeg("-i", long, "-c", "copy", video)
    options = "--at", 54, "--over", "blue", "--report", tmp_path / "report.json"
    assert preview(video, tmp_path / "sheet.png", *options).stderr == ""
    assert json.loads((tmp_path / "report.json").read_text())["frames"][0]["frame"] == 540
    frame, plate, *mattes, composite = panels(tmp_path / "sheet.png")
    assert np.abs(frame.astype(int) - with_blocks(room(clip), (RED, 140, 60))).mean() < 6
    assert np.abs(plate.astype(int) - room(clip)).mean() < 6
    assert len(mattes) == 3
    for matte in mattes:
        assert matte[90, 152].min() > 200 and matte[90, 250, 1] < 50
    assert np.allclose(composite[90, [143, 160, 250]], [RED, RED, (255, 0, 0)], atol=12)


def test_three_moments_unless_told_and_a_panel_for_a_guide(clip, long, tmp_path):
    core = np.zeros((HEIGHT, WIDTH), np.uint8)
    core[130:170, 200:260] = 255
    cv2.imwrite(str(tmp_path / "core.png"), core)
    options = "--plate", clip.plate, "--core", tmp_path / "core.png", "--frames", "0:18"
    preview(long, tmp_path / "sheet.png", *options, "--over", "blur")
    found = panels(tmp_path / "sheet.png")
    assert len(found) == 3 * 7
    for moment, number in enumerate((3, 9, 15)):
        guide, matte = found[7 * moment + 4], found[7 * moment + 5]
        assert guide[150, 230].min() > 200 and guide[90, 7 * number + 12].min() < 100
        assert matte[[150, 90, 90], [230, 7 * number + 12, 280], 0].tolist() == [255, 255, 0]


@pytest.mark.parametrize(
    "name, options, status, words",
    [
        ("sheet.png", ["--at", 61], 1, "60.00 seconds long"),
        ("sheet.png", ["--at", -1], 2, "not a number from 0"),
        ("sheet.mov", [], 2, ".png"),
    ],
)
def test_mistakes(clip, long, tmp_path, name, options, status, words):
    done = preview(long, tmp_path / name, "--plate", clip.plate, *options, check=False)
    assert done.returncode == status and words in done.stderr
    assert not os.listdir(tmp_path)
