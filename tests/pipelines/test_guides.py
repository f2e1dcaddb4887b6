"""Mending a matte with `platematte cut`: guides, holes and specks, and the blurred backdrop."""

import os

import cv2
import numpy as np
import pytest
from media import HEIGHT, WIDTH, cut, ffmpeg, iou, read_frames
from sketches import RED, film, room, swaying, with_blocks

COUNT = 12
SHAPE = (HEIGHT, WIDTH)


def box(left, top, width, height):
    mask = np.zeros(SHAPE, np.uint8)
    mask[top:, left:][:height, :width] = 255
    return mask


def write(path, picture):
    path.parent.mkdir(exist_ok=True)
    cv2.imwrite(str(path), picture)
    return path


def film_masks(path, masks):
    return film(path, [cv2.cvtColor(mask, cv2.COLOR_GRAY2BGR) for mask in masks])


@pytest.fixture(scope="module")
def walk(clip, tmp_path_factory):
    frames = [with_blocks(room(clip), (RED, 40 + 6 * t, 60)) for t in range(COUNT)]
    return film(tmp_path_factory.mktemp("walk") / "walk.mp4", frames)


def alphas(clip, video, folder, *options):
    """The mattes, and what was said."""
    done = cut(video, folder / "out.mkv", "--plate", clip.plate, "--overwrite", *options)
    return read_frames(folder / "out.mkv")[..., 3], done.stderr


@pytest.mark.parametrize("pixels", ["yuv420p", "yuv422p", "yuv420p10le", "bgr0", "gbrp16le"])
def test_core_and_garbage_hold_and_change_no_colour(clip, walk, tmp_path, pixels):
    video = tmp_path / "in.mkv"
    ffmpeg("-i", walk, "-frames:v", 2, "-c:v", "ffv1", "-pix_fmt", pixels, video)
    core = write(tmp_path / "core.png", box(200, 20, 40, 40).repeat(2, 0).repeat(2, 1))
    garbage = write(tmp_path / "garbage.png", box(0, 100, 120, 80) | box(230, 0, 30, 80))
    cut(video, tmp_path / "plain.mkv", "--plate", clip.plate)
    matte, said = alphas(clip, video, tmp_path, "--core", core, "--garbage", garbage)
    assert said == ""
    assert matte[:, 20:60, 200:230].min() == 255
    assert matte[:, 100:, :120].max() == 0 and matte[:, :80, 230:260].max() == 0
    shirt = [read_frames(tmp_path / name)[:, 70:85, 50:60] for name in ("plain.mkv", "out.mkv")]
    assert shirt[1][..., 3].min() == 255 and np.allclose(*shirt, atol=1)


@pytest.mark.parametrize("kind", ["video", "from 0", "from 1", "transparent"])
def test_a_moving_guide_keeps_in_step(clip, walk, tmp_path, kind):
    masks = [box(20 * t, 140, 20, 20) for t in range(COUNT)]
    guide = film_masks(tmp_path / "g.mp4", masks) if kind == "video" else tmp_path / "g/%d.png"
    for t, mask in enumerate(masks if kind != "video" else []):
        picture = np.dstack([mask * 0] * 3 + [mask]) if kind == "transparent" else mask
        write(tmp_path / f"g/{t + (kind == 'from 1')}.png", picture)
    matte, said = alphas(clip, walk, tmp_path, "--core", guide, "--frames", "8:")
    assert said == ""
    for t, frame in enumerate(matte, 8):
        assert np.flatnonzero(frame[150, 10::20] > 127).tolist() == [t]


def test_with_each_a_guide_goes_with_the_picture_of_its_name(clip, tmp_path):
    for name in ("apple", "pear"):
        write(tmp_path / f"in/{name}.png", with_blocks(room(clip), (RED, 40, 60)))
    write(tmp_path / "core/pear.png", box(200, 20, 40, 40))
    options = "--each", "--plate", clip.plate, "--core", tmp_path / "core"
    assert "no picture for frame 0," in cut(tmp_path / "in", tmp_path / "out", *options).stderr
    found = [read_frames(tmp_path / f"out/{name}.png")[0, 40, 220, 3] for name in ("apple", "pear")]
    assert found == [0, 255]


def test_guides_of_another_length_shape_or_colour_are_named(clip, walk, tmp_path):
    short = film_masks(tmp_path / "short.mp4", [box(200, 20, 40, 40)] * 5)
    long = film_masks(tmp_path / "long.mp4", [box(0, 0, 9, 9)] * (COUNT + 1))
    square = write(tmp_path / "square.png", room(clip)[:, :HEIGHT])
    matte, said = alphas(clip, walk, tmp_path, "--core", short, "--garbage", long, "--hint", square)
    assert f'--core "{short}" has no picture for frames 5-11' in said
    assert f'--garbage "{long}" has more frames than the input\'s 12' in said
    assert f'--hint "{square}" is 180x180, another shape than the input\'s 320x180' in said
    assert f'--hint "{square}" is in colour' in said
    assert matte[4, 40, 220] == 255


def test_a_guide_is_an_input(clip, walk, tmp_path):
    missing = cut(walk, tmp_path / "out.mkv", "--hint", tmp_path / "gone.png", check=False)
    assert missing.returncode == 1 and "--hint" in missing.stderr and "gone.png" in missing.stderr
    assert cut(walk, tmp_path / "out.mkv", "--core", "-", check=False).returncode == 2
    core = write(tmp_path / "core.png", box(0, 0, 9, 9))
    again = cut(walk, core, "--core", core, "--overwrite", "--frames", ":1", check=False)
    assert "never replaced" in again.stderr
    assert os.listdir(tmp_path) == ["core.png"]


def test_a_hint_keeps_someone_who_never_leaves_out_of_the_plate(clip, tmp_path):
    frames, truth = swaying(room(clip), 10)
    video = film(tmp_path / "in.mp4", frames)
    hint = film_masks(tmp_path / "hint.mp4", [cv2.blur(mask, (7, 7)) for mask in truth])
    assert cut(video, tmp_path / "out.mkv", "--hint", hint).stderr == ""
    assert iou(read_frames(tmp_path / "out.mkv")[..., 3], np.array(truth)) > 0.95


def test_holes_are_filled_and_specks_cleared(clip, tmp_path):
    picture = room(clip)
    ring = (box(100, 40, 90, 90) & ~box(137, 77, 16, 16)) | box(250, 40, 10, 10)
    picture[ring > 0] = RED
    still = write(tmp_path / "in.png", picture)
    before, _ = alphas(clip, still, tmp_path)
    after, _ = alphas(clip, still, tmp_path, "--set", "fill-holes=0.01", "--set", "despeckle=0.01")
    places = 0, [85, 45, 50], [145, 255, 110]
    assert before[places].tolist() == [0, 255, 255]
    assert after[places].tolist() == [255, 0, 255]


def test_over_blur_blurs_the_backdrop_alone(clip, walk, tmp_path):
    cut(walk, tmp_path / "out.mp4", "--plate", clip.plate, "--over", "blur", "--frames", ":2")
    sharp, blurred = read_frames(walk)[1].astype(int), read_frames(tmp_path / "out.mp4")[1]
    steps = [np.abs(np.diff(frame[:, 120:, 1].astype(int))).max() for frame in (sharp, blurred)]
    assert steps[1] < steps[0] / 3
    assert np.allclose(blurred[:, 120:].mean((0, 1)), sharp[:, 120:].mean((0, 1)), atol=8)
    assert np.allclose(blurred[66:114, 52:64], sharp[66:114, 52:64], atol=12)
