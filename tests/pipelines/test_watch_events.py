"""What makes an event in `platematte watch`, and what does not."""

import cv2
import numpy as np
import pytest
from media import read_frames
from sketches import BLUE, RED, film, room, with_blocks
from test_watch_files import camera, configured

LEFT = "[[0, 0], [0.5, 0], [0.5, 1], [0, 1]]"
RIGHT = "[[0.6, 0], [1, 0], [1, 1], [0.6, 1]]"


@pytest.fixture(scope="module")
def watched(clip, tmp_path_factory):
    """Watches a block that walks from the left to the right, sways in the middle, and goes back."""
    folder = tmp_path_factory.mktemp("walk")
    lefts = [*range(20, 148, 8), *[146, 150] * 4, *range(148, 260, 8), *range(260, 100, -8)]
    walk = film(folder / "walk.mp4", [with_blocks(room(clip), (RED, x, 80)) for x in lefts])
    return lambda more: configured(folder, camera(walk, f"plate = '{clip.plate}'\n{more}"))


def test_a_zone_can_test_where_an_object_stands(watched):
    zones = """[camera.zones]
        wall = [[0, 0], [1, 0], [1, 0.6], [0, 0.6]]
        floor = [[0, 0.7], [1, 0.7], [1, 1], [0, 1]]"""
    assert watched(zones).named("end")[0]["zones"] == ["floor", "wall"]
    assert watched(f"zone-test = 'feet'\n{zones}").named("end")[0]["zones"] == ["floor"]


def test_an_event_starts_only_in_a_required_zone(watched):
    zones = f"[camera.zones]\nright = {RIGHT}\nsky = [[0, 0], [1, 0], [1, 0.1]]"
    (start,) = watched(f"required-zones = ['right']\n{zones}").named("start")
    assert start["box"][0] + start["box"][2] == pytest.approx(196, abs=5) and start["id"] == 1
    done = watched(f"required-zones = ['sky']\n{zones}")
    assert not done.named("start") and not done.named("end")


def test_nothing_is_seen_in_a_mask_or_in_the_mask_picture_under_it(watched, tmp_path):
    mask = f"[camera.masks]\nroad = {LEFT}\n"
    assert min(event["box"][0] for event in watched(mask).events if "box" in event) >= 159
    cv2.imwrite(str(tmp_path / "right.png"), np.repeat([[0] * 8 + [255] * 8], 9, 0))
    both = f"{mask}[camera.properties]\nignore-mask = '{tmp_path}/right.png'\nmin-area = 0.015"
    assert not watched(both).named("start")


def test_crossings_are_counted_once_and_by_direction(watched):
    lines = """[camera.lines]
        middle = [[0.5, 1], [0.5, 0]]
        first = [[0.3, 0], [0.3, 1]]
        above = [[0.5, 0], [0.5, 0.5]]"""
    done = watched(lines)
    crossed = [event["crossed"] for event in done.named("update") if "crossed" in event]
    assert crossed == [{"first": "out"}, {"middle": "in"}, {"middle": "out"}]
    counts = {"first": {"in": 0, "out": 1}, "middle": {"in": 1, "out": 1}}
    assert done.named("end")[0]["crossings"] == counts


def test_a_highest_frame_rate_leaves_frames_out(watched):
    lines = "".join(f"l{x} = [[{x / 40}, 0], [{x / 40}, 1]]\n" for x in range(40))
    times = [event["pts"] for event in watched(f"max-fps = 5\n[camera.lines]\n{lines}").events]
    assert min(np.diff(sorted(set(times)))) == pytest.approx(0.2)


def test_two_who_cross_are_each_pictured_alone(clip, tmp_path):
    frames = [with_blocks(room(clip), (RED, x, 80), (BLUE, 296 - x, 90)) for x in range(20, 280, 6)]
    source = camera(film(tmp_path / "two.mp4", frames), f"plate = '{clip.plate}'")
    ends = configured(tmp_path, "[storage]\nfolder = '.'\n" + source).named("end")
    colours = []
    for end in ends:
        cutout = read_frames(end["cutout"])[0].astype(int)
        redder = (cutout[..., 0] - cutout[..., 2])[cutout[..., 3] > 200] > 0
        colours.append(round(redder.mean(), 1))
        assert cutout.shape[1] < 40 and (end["box"][0] > 160) == (colours[-1] == 1)
    assert sorted(colours) == [0, 1]


CHANGES = {
    "covered": lambda picture: cv2.GaussianBlur(picture, (0, 0), 40) // 3,
    "moved": lambda picture: np.roll(picture, 77, 1),
    "dimmed": lambda picture: picture // 4,
    "infrared": lambda picture: 255 - picture[..., [2, 2, 2]],
    "shaken": lambda picture: np.roll(picture, (3, -4), (0, 1)),
    "half hidden": lambda picture: cv2.rectangle(picture.copy(), (0, 0), (150, 180), RED, -1),
}


@pytest.mark.parametrize("change", CHANGES)
def test_only_a_lost_view_is_tampering(clip, tmp_path, change):
    usual, changed = room(clip), CHANGES[change](room(clip))
    frames = [usual] * 15 + [changed] * 5 + [usual] * 5 + [changed] * 25 + [usual] * 15
    done = configured(tmp_path, camera(film(tmp_path / "in.mp4", frames), "tamper-after = 2"))
    found = [(e["event"], e["reason"], e["pts"]) for e in done.events if "tamper" in e["event"]]
    lost = [("tamper", change, 4.0), ("tamper-end", "restored", 5.5)]
    assert found == (lost if change in ("covered", "moved") else [])
