"""A camera that turns: `cut` and `plate` make a panorama, and every way in takes it as a plate."""

import json

import cv2
import numpy as np
import platematte
import pytest
from media import BUILD, HEIGHT, PROGRAM, WIDTH, cut, ffmpeg, iou, read_frames, run
from PIL import Image
from sketches import RED, film, with_blocks
from test_warnings import reported
from test_watch_files import watch

AROUND = 1920
RADIUS = AROUND / (2 * np.pi)
BLOCK = RED, 148, 70
TRUTH = with_blocks(np.zeros((HEIGHT, WIDTH, 3), np.uint8), ((255,) * 3, *BLOCK[1:]))[..., 0]


class Tripod:
    """Stands in a round room, of which it sees 55 degrees."""

    def __init__(self, folder):
        run(BUILD / "scene/draw-scene", AROUND, 240, 0, folder / "world.png")
        self.world = cv2.imread(str(folder / "world.png"))
        self.sweep = film(folder / "sweep.mp4", [self.view(4 * t) for t in range(25)])
        self.take = film(folder / "take.mp4", [self.shot(70 - 2 * t) for t in range(8)])
        self.panorama = folder / "panorama.png"
        self.said = run(PROGRAM, "plate", self.sweep, self.panorama).stdout

    def view(self, degrees):
        down, right = np.mgrid[:HEIGHT, :WIDTH] - np.array([[[HEIGHT - 1]], [[WIDTH - 1]]]) / 2
        x = RADIUS * (np.radians(degrees) + np.arctan2(right, RADIUS))
        y = 119.5 + RADIUS * np.arctan2(down, np.hypot(right, RADIUS))
        places = np.float32(x), np.float32(y)
        return cv2.remap(self.world, *places, cv2.INTER_CUBIC, borderMode=cv2.BORDER_WRAP)

    def shot(self, degrees):
        return with_blocks(self.view(degrees), BLOCK)


@pytest.fixture(scope="module")
def tripod(tmp_path_factory):
    return Tripod(tmp_path_factory.mktemp("tripod"))


def assert_followed(frames):
    frames = np.reshape(frames, (-1, HEIGHT, WIDTH, 4))
    assert min(iou(frame[..., 3], TRUTH) for frame in frames) > 0.85


def test_cut_follows_a_pan_with_no_plate(tripod, tmp_path):
    video = film(tmp_path / "in.mp4", [tripod.shot(2 * t) for t in range(30)])
    report, found = reported(video)
    assert found == {} and {frame["state"] for frame in report["frames"]} == {"fits"}
    assert_followed(read_frames(tmp_path / "in.out.mkv"))


def test_a_full_turn_closes_without_a_seam(tripod, tmp_path):
    sweep = film(tmp_path / "turn.mp4", [tripod.view(5 * t) for t in range(80)])
    run(PROGRAM, "plate", sweep, tmp_path / "turn.png")
    with Image.open(tmp_path / "turn.png") as picture:
        geometry = dict(pair.split("=") for pair in picture.text["platematte-panorama"].split(","))
        pixels = np.array(picture).astype(float)
    assert pixels.shape[1] == pytest.approx(2 * np.pi * float(geometry["radius"]))
    middle = round(float(geometry["y"]))
    band = pixels[middle - 60:middle + 60]
    assert band[..., 3].min() == 255
    steps = np.abs(band - np.roll(band, 1, axis=1)).mean(axis=(0, 2))
    assert steps[0] < np.quantile(steps, 0.95)
    video = film(tmp_path / "in.mp4", [tripod.shot(30 - 4 * t) for t in range(30)])
    cut(video, tmp_path / "out.mkv", "--plate", tmp_path / "turn.png")
    assert_followed(read_frames(tmp_path / "out.mkv"))


def test_cut_takes_a_panorama_or_a_sweep(tripod, tmp_path):
    assert b"Wrote the panorama" in tripod.said
    for plate in (tripod.panorama, tripod.sweep):
        cut(tripod.take, tmp_path / "out.mkv", "--plate", plate, "--overwrite")
        assert_followed(read_frames(tmp_path / "out.mkv"))


def test_the_element_and_frei0r_take_a_panorama(tripod):
    line = "gst-launch-1.0 -q filesrc location=take.mp4 ! decodebin ! videoconvert"
    line += " ! platematte plate=panorama.png ! videoconvert ! video/x-raw,format=RGBA ! fdsink"
    graph = "-vf", "frei0r=platematte:panorama.png", "-f", "rawvideo", "-pix_fmt", "rgba", "-"
    folder = tripod.take.parent
    for raw in run(*line.split(), cwd=folder).stdout, ffmpeg("-i", "take.mp4", *graph, cwd=folder):
        assert_followed(np.frombuffer(raw, np.uint8))


def test_python_takes_a_panorama(tripod):
    with Image.open(tripod.panorama) as picture:
        panorama = platematte.Panorama(np.array(picture), picture.text["platematte-panorama"])
    assert_followed(platematte.cut_out(tripod.shot(50)[..., ::-1], panorama))
    with pytest.raises(platematte.Error, match="version 9"):
        platematte.Stream(platematte.Panorama(panorama.picture, "version=9"))


def test_only_a_png_can_hold_a_panorama_and_a_fixed_camera_gets_none(tripod, clip, tmp_path):
    refused = run(PROGRAM, "plate", tripod.sweep, tmp_path / "a.tiff", check=False)
    assert refused.returncode == 1 and "only as .png" in refused.stderr
    run(PROGRAM, "plate", clip.video, tmp_path / "fixed.png")
    with Image.open(tmp_path / "fixed.png") as picture:
        assert picture.size == (WIDTH, HEIGHT) and "platematte-panorama" not in picture.text


def test_a_camera_that_travels_is_named_with_its_frames(tripod, tmp_path):
    def frame(t):
        # From frame 24 on, things at three depths slide past each other.
        slid = [3 * t + 2 * (band % 3) * max(t - 24, 0) for band in range(6)]
        rows = [tripod.world[50:80, 250 * band + by:][:, :WIDTH] for band, by in enumerate(slid)]
        picture = np.vstack(rows)
        return with_blocks(picture, BLOCK)

    video = film(tmp_path / "in.mp4", [frame(t) for t in range(48)])
    cut(video, tmp_path / "out.mkv", "--report", tmp_path / "report.json")
    first = json.loads((tmp_path / "report.json").read_text())["warnings"][0]
    assert (first["warning"], first["frames"]) == ("camera-travels", [{"first": 24, "last": 47}])
    assert "the camera travels" in run(PROGRAM, "plate", video, tmp_path / "a.png").stderr


def test_watch_reports_a_camera_that_is_turned_though_the_map_follows_it(tripod, tmp_path):
    film(tmp_path / "in.mp4", [tripod.view(2 * np.clip(t - 20, 0, 20)) for t in range(70)])
    config = tmp_path / "watch.toml"
    config.write_text('[[camera]]\nname = "a"\nsource = "in.mp4"\ntamper-after = 1\n')
    events = watch("--config", config).events
    assert [event["reason"] for event in events if event["event"] == "tamper"] == ["moved"]
    assert not [event for event in events if event["event"] == "start"]
