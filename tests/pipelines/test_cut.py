"""`platematte cut`: each kind of output, read back with ffmpeg."""

import os

import numpy as np
import pytest
from media import (
    FRAMES,
    HEIGHT,
    WIDTH,
    assert_cut_out,
    cut,
    ffmpeg,
    iou,
    probe,
    read_frames,
    run,
    tagged,
)

SHIRT = (HEIGHT // 2, int(0.55 * WIDTH))


@pytest.mark.parametrize(
    "name, options, codec",
    [
        ("out.mov", [], "prores"),
        ("out.MOV", ["--codec", "png"], "png"),
        ("out.mkv", [], "ffv1"),
        ("out.webm", [], "vp9"),
    ],
)
def test_movies_keep_alpha_frames_and_colours(clip, tmp_path, name, options, codec):
    done = cut(clip.phone, tmp_path / name, "--plate", clip.plate, *options)
    assert probe(tmp_path / name)["streams"][0]["codec_name"] == codec
    frames = read_frames(tmp_path / name, *(["-c:v", "libvpx-vp9"] if codec == "vp9" else []))
    assert len(frames) == FRAMES
    assert_cut_out(frames[-1])
    assert np.allclose(frames[-1][SHIRT][:3], read_frames(clip.phone)[-1][SHIRT][:3], atol=4)
    assert f"{FRAMES} frames" in done.stdout.decode() and "plate fit" in done.stdout.decode()
    assert done.stderr == ""
    assert os.listdir(tmp_path) == [name]


def test_ffv1_leaves_opaque_pixels_bit_for_bit(clip, tmp_path):
    cut(clip.video, tmp_path / "out.mkv", "--plate", clip.plate)
    frames = read_frames(tmp_path / "out.mkv")
    opaque = frames[..., 3] == 255
    assert opaque.mean() > 0.05
    assert np.array_equal(frames[opaque], clip.frames[opaque])


@pytest.mark.parametrize("extension", ["png", "tiff"])
def test_a_numbered_sequence(clip, tmp_path, extension):
    pattern = tmp_path / "new" / f"f%03d.{extension}"
    cut(clip.phone, pattern, "--plate", clip.plate, "--frames", "45:48")
    assert sorted(os.listdir(tmp_path / "new")) == [f"f0{n}.{extension}" for n in (45, 46, 47)]
    assert_cut_out(read_frames(tmp_path / "new" / f"f047.{extension}")[0])


def test_matte_is_grey(clip, tmp_path):
    cut(clip.phone, tmp_path / "out.mp4", "--plate", clip.plate, "--matte")
    frame = read_frames(tmp_path / "out.mp4")[-1]
    assert frame[SHIRT][:3].min() > 250 and frame[20, 20, :3].max() < 5


def test_over_a_colour_a_picture_and_a_looping_video(clip, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "color=0x2040c0:100x300", "-frames:v", 1, tmp_path / "tall.png")
    fading = "color=0x2040c0:64x64:r=10:d=1,fade=out:s=5:n=1"
    ffmpeg("-f", "lavfi", "-i", fading, "-c:v", "ffv1", "-pix_fmt", "bgr0", tmp_path / "loop.mkv")
    for number, over in enumerate(["#2040c0", tmp_path / "tall.png", tmp_path / "loop.mkv"]):
        cut(clip.phone, tmp_path / f"{number}.mp4", "--plate", clip.plate, "--over", over)
        frames = read_frames(tmp_path / f"{number}.mp4")
        assert len(frames) == FRAMES
        assert np.allclose(frames[[2, 28], 5, 5, :3], (0x20, 0x40, 0xC0), atol=6)
        assert frames[-1][SHIRT][0] > 140
    assert frames[[20, 45], 5, 5, :3].max() < 8


@pytest.mark.parametrize(
    "transfer, colour, signal",
    [
        ("arib-std-b67", "white", (0.75, 0.75, 0.75)),
        ("smpte2084", "white", (0.58, 0.58, 0.58)),
        ("smpte2084", "red", (0.533, 0.327, 0.220)),
    ],
)
def test_an_ordinary_background_keeps_its_look_in_hdr(clip, tmp_path, transfer, colour, signal):
    tags = ["-vf", tagged("bt2020", transfer), "-colorspace", "bt2020nc"]
    video = ["-frames:v", 2, "-c:v", "ffv1", "-pix_fmt", "yuv420p10le", "-color_range", "tv"]
    ffmpeg("-i", clip.video, *video, *tags, tmp_path / "hdr.mkv")
    cut(tmp_path / "hdr.mkv", tmp_path / "out.mov", "--plate-at", 0, "--over", colour)
    assert np.allclose(read_frames(tmp_path / "out.mov")[0, 5, 5, :3] / 255, signal, atol=0.015)


def test_an_opaque_view_may_go_into_an_mp4(clip, tmp_path):
    cut(clip.phone, tmp_path / "out.mp4", "--plate", clip.plate, "--set", "view=matte")
    assert read_frames(tmp_path / "out.mp4")[-1][SHIRT].min() > 245


def test_two_ranges_join_without_a_seam(clip, tmp_path):
    long = tmp_path / "long.mkv"
    ffmpeg("-stream_loop", 5, "-i", clip.video, "-c", "copy", long)
    ranges = {"whole": ":", "first": "0:170", "second": "170:"}
    for name, frames in ranges.items():
        cut(long, tmp_path / f"{name}.mkv", "--plate", clip.plate, "--frames", frames)
    whole, first, second = (read_frames(tmp_path / f"{name}.mkv")[..., 3] for name in ranges)
    assert (len(first), len(second)) == (170, 130)
    assert iou(np.concatenate([first, second]), whole) >= 0.98
    assert iou(second[0], whole[170]) >= 0.98


@pytest.mark.full
def test_webm_plays_transparent_in_a_browser(clip, tmp_path):
    cut(clip.phone, tmp_path / "out.webm", "--plate", clip.plate, "--frames", "45:")
    (tmp_path / "page.html").write_text(
        '<body style="margin:0;background:#0f0"><video src="out.webm" preload="auto"></video>'
    )
    run(
        "chromium",
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
        f"--user-data-dir={tmp_path}/profile",
        "--virtual-time-budget=3000",
        f"--screenshot={tmp_path}/page.png",
        (tmp_path / "page.html").as_uri(),
    )
    page = read_frames(tmp_path / "page.png")[0]
    assert tuple(page[20, 20, :3]) == (0, 255, 0)
    assert page[SHIRT][0] > 140 and page[SHIRT][1] < 90
