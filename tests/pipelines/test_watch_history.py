"""What `platematte watch` keeps of its events, and how the page's server hands it out."""

import json
import signal
import socket
import time
from urllib.parse import urlencode

import cv2
import numpy as np
import pytest
from media import X265, ffmpeg, probe, read_frames
from servers import MjpegCamera, Served, eventually
from sketches import RED, film, jpeg, room, with_blocks
from test_watch_files import camera, configured, watch

STORAGE = "[storage]\nfolder = 'saved'\n"


def serve(folder, text=STORAGE):
    """A page on the folder's history, which a camera that is away keeps running."""
    away = "[[camera]]\nname = 'away'\nsource = '/dev/video-absent'\n"
    (folder / "served.toml").write_text(f"{text}\n[web]\nport = 0\n{away}")
    return Served("--config", folder / "served.toml")


def entries(page, camera="door", **query):
    """All of a camera's entries, fetched page by page."""
    found = []
    while True:
        part = page.json("/api/events?" + urlencode({"camera": camera, **query}))
        found += part["events"]
        if not part["more"]:
            return found
        query = {"time": found[-1]["time"], "key": found[-1]["key"]}


def objects(page, camera="door"):
    return [entry for entry in entries(page, camera) if "id" in entry]


def old_lines(folder, camera, number, ended=True):
    """An event as release 0.2 logged it, in the `number`th second of 2020, and its snapshot."""
    moment = time.gmtime(1577836800 + number)
    snapshot = folder / camera / time.strftime("%Y%m%dT%H%M%S.000Z-1.jpg", moment)
    snapshot.parent.mkdir(parents=True, exist_ok=True)
    snapshot.write_bytes(bytes(1000))
    stamp = time.strftime("%Y-%m-%dT%H:%M:%S.000Z", moment)
    start = {"camera": camera, "event": "start", "id": 1, "time": stamp, "pts": 1.0}
    start |= {"box": [1, 2, 3, 4], "area": 0.1, "still": 0.0, "zones": []}
    start["snapshot"] = f"/where/it/was/{camera}/{snapshot.name}"
    end = start | {"event": "end", "pts": 1.5, "zones": ["step"], "reason": "left"}
    return "".join(json.dumps(line) + "\n" for line in ([start, end] if ended else [start]))


def test_an_old_log_is_taken_over_once_and_a_busy_camera_hides_no_other(tmp_path):
    saved = tmp_path / "saved"
    text = old_lines(saved, "quiet", 0, ended=False) + old_lines(saved, "quiet", 1)
    text += "".join(old_lines(saved, "busy", 2 + number) for number in range(600))
    (saved / "events.jsonl").write_text(text + '{"camera":"half a li')
    # The second run has a state folder too, which must not hide the log.
    for settings in (STORAGE, "state = 'state'\n" + STORAGE):
        with serve(tmp_path, settings) as page:
            ended, cut_off = entries(page, "quiet")
            assert (ended["reason"], ended["seconds"], ended["zones"]) == ("left", 0.5, ["step"])
            assert (cut_off["event"], cut_off["open"]) == ("start", False)
            assert page.get("/" + cut_off["snapshot"]["url"]).body == bytes(1000)
            times = [entry["time"] for entry in entries(page, "busy")]
            assert times == sorted(set(times), reverse=True) and len(times) == 600
            assert len(entries(page, "busy", time="2020-01-01T00:00:47.000Z")) == 45
            assert {"busy", "quiet"} <= set(page.json("/api/events")["cameras"])
            assert any("damaged lines: 1" in line for line in page.errors) == (settings == STORAGE)


def test_events_go_with_their_files_or_else_past_a_number(tmp_path):
    saved = tmp_path / "saved"
    text = "".join(old_lines(saved, "renamed", number) for number in range(30))
    text += old_lines(saved, "away", 30)
    bare = {"camera": "away", "event": "online", "time": "2021-01-01T00:00:00.000Z", "pts": 0}
    (saved / "events.jsonl").write_text(text + (json.dumps(bare) + "\n") * 10_050)
    max((saved / "renamed").iterdir()).unlink()
    with serve(tmp_path, STORAGE + "limit-mb = 0.01") as page:
        page.wait_for("no camera", "renamed")
        eventually(lambda: page.json("/api/events")["events"][0]["event"] == "offline")
        by_hand, *kept = entries(page, "renamed")
        assert by_hand["snapshot"] is None and all(entry["snapshot"] for entry in kept)
        assert len(kept) == len(list((saved / "renamed").iterdir())) == 9
        away = entries(page, "away")
        assert len(away) == 10_001 and away[-1]["snapshot"]


def test_a_damaged_log_is_reported_and_left_alone(tmp_path):
    (tmp_path / "events.sqlite").write_text("no database " * 100)
    with serve(tmp_path, "state = '.'") as page:
        page.wait_for("events.sqlite", "only until")
        assert eventually(lambda: entries(page, "away"))
        assert not page.json("/api/state")["logIsKept"]
    assert (tmp_path / "events.sqlite").read_text() == "no database " * 100


def long_visit(clip, folder):
    """Watches someone who paces for six and a half minutes, and returns the event's end."""
    lefts = [100 + 4 * abs(t % 20 - 10) for t in range(390)]
    frames = [room(clip)] * 5 + [with_blocks(room(clip), (RED, left, 80)) for left in lefts]
    source = film(folder / "long.mp4", frames, rate=1, more=["-g", 10])
    (end,) = configured(folder, STORAGE + camera(source, f"plate = '{clip.plate}'")).named("end")
    return end


def test_a_long_event_has_all_its_clips(clip, tmp_path):
    end = long_visit(clip, tmp_path)
    assert len(end["clips"]) == 2 and end["clips"][0] == end["clip"]
    assert sum(len(read_frames(part)) for part in end["clips"]) >= 390
    with serve(tmp_path) as page:
        (entry,) = objects(page)
    assert [tmp_path / part["url"].replace("files", "saved") for part in entry["clips"]] == sorted(
        (tmp_path / "saved/door").glob("*.mkv")
    )


def test_a_crash_leaves_an_event_that_is_cut_off_with_a_clip_that_plays(clip, tmp_path):
    with MjpegCamera(jpeg(with_blocks(room(clip), (RED, 100, 100)))) as yard:
        with serve(tmp_path, STORAGE + camera(yard.url, f"plate = '{clip.plate}'")) as page:
            (entry,) = eventually(lambda: objects(page))
            assert entry["open"]
            enough = 6 * len(yard.picture)
            eventually(lambda: (objects(page)[0]["clips"][0] or {"bytes": 0})["bytes"] > enough)
            assert page.stop(signal.SIGKILL) == -signal.SIGKILL
    with serve(tmp_path) as page:
        (entry,) = objects(page)
        assert (entry["event"], entry["open"]) == ("start", False)
        assert len(read_frames(fetch_mp4(page, entry["clips"][0], tmp_path))) >= 5


def fetch_mp4(page, clip, folder, query=""):
    answer = page.get("/" + clip["url"].replace(".mkv", ".mp4") + query)
    assert (answer.status, answer.headers["Content-Type"]) == (200, "video/mp4"), answer.body
    assert answer.body.index(b"moov") < answer.body.index(b"mdat")
    (folder / "fetched.mp4").write_bytes(answer.body)
    return folder / "fetched.mp4"


@pytest.mark.parametrize(
    "codec, query, tag",
    [
        ("libx264 -bf 3", "", "avc1"),
        ("libx264 -pix_fmt yuv444p", "", "avc1"),
        (X265, "", "hvc1"),
        (X265, "?recode=1", "avc1"),
        ("mjpeg -q:v 3", "", "avc1"),
    ],
)
def test_a_clip_is_served_as_an_mp4_that_phones_play(clip, tmp_path, codec, query, tag):
    ffmpeg("-i", clip.phone, "-c:v", *codec.split(), tmp_path / "in.mkv")
    source = camera("in.mkv", f"plate = '{clip.plate}'")
    (end,) = configured(tmp_path, STORAGE + source).named("end")
    with serve(tmp_path) as page:
        mp4 = fetch_mp4(page, objects(page)[0]["clips"][0], tmp_path, query)
    video = probe(mp4)["streams"][0]
    assert (video["codec_tag_string"], video["pix_fmt"]) == (tag, "yuv420p")
    stored, served = read_frames(end["clip"]), read_frames(mp4)
    assert stored.shape == served.shape and np.abs(stored.astype(int) - served).mean() < 4
    assert float(video["duration"]) == pytest.approx(len(stored) / 25, abs=0.1)


def test_ranges_take_no_copy_and_a_closed_connection_says_so(tmp_path):
    name, size = "20200101T000000.000Z-1.mkv", 900_000_000
    (tmp_path / "saved/away").mkdir(parents=True)
    with (tmp_path / "saved/away" / name).open("wb") as sparse:
        sparse.seek(size - 4)
        sparse.write(b"last")
    with serve(tmp_path) as page:
        for wanted, status, body in [
            ("2-4", 206, bytes(3)),
            ("-4", 206, b"last"),
            (f"{size - 2}-{size + 9}", 206, b"st"),
        ]:
            answer = page.get(f"/files/away/{name}", Range=f"bytes={wanted}")
            assert (answer.status, answer.body) == (status, body)
        assert answer.headers["Content-Range"] == f"bytes {size - 2}-{size - 1}/{size}"
        assert page.get(f"/files/away/{name}", Range=f"bytes={size}-").status == 416
        assert page.get(f"/files/away/{name}", "HEAD", Range="bytes=0-1,5-6").status == 200
        with open(f"/proc/{page.process.pid}/status") as status:
            (peak,) = (int(line.split()[1]) for line in status if line.startswith("VmHWM"))
        assert peak * 1024 < size
        assert answer.headers["Connection"] == page.get("/none").headers["Connection"] == "close"

        (tmp_path / "saved/away" / name).write_text("no video")
        answer = page.get(f"/files/away/{name[:-3]}mp4")
        assert answer.status == 422 and str(tmp_path) not in answer.body.decode()
        idle = [socket.create_connection(("127.0.0.1", page.port)) for _ in range(65)]
        assert idle[-1].recv(100).startswith(b"HTTP/1.1 503")


def test_a_camera_that_changes_size_gets_a_new_clip(clip, tmp_path):
    visited = with_blocks(room(clip), (RED, 100, 100))
    with MjpegCamera(jpeg(visited)) as yard:
        with serve(tmp_path, STORAGE + camera(yard.url, f"plate = '{clip.plate}'")) as page:
            page.event("start")
            yard.picture = jpeg(cv2.resize(visited, (480, 270)))
            page.wait_for('"start"', '"id":2')
            assert page.stop(signal.SIGTERM) == 0
    assert not any("cannot" in line for line in page.errors)
    assert [widths(part) for part in sorted(tmp_path.glob("saved/door/*.mkv"))][0] == {320}
    assert widths(json.loads([line for line in page.lines if '"end"' in line][-1])["clip"]) == {480}


def widths(path):
    frames = probe(path, "-show_entries", "frame=width")["frames"]
    return {frame["width"] for frame in frames}


def test_a_file_that_changes_size_gets_a_new_clip(clip, tmp_path):
    parts = [
        ffmpeg("-i", clip.phone, "-vf", f"trim={half},setpts=PTS-STARTPTS,scale={width}:-2",
               "-f", "mpegts", "-c:v", "libx264", "-")
        for half, width in (("0:1.2", 320), ("1.2:2", 480))
    ]  # fmt: skip
    (tmp_path / "in.ts").write_bytes(b"".join(parts))
    done = configured(tmp_path, STORAGE + camera("in.ts", f"plate = '{clip.plate}'"))
    assert [widths(part) for part in done.named("end")[0]["clips"]] == [{320}, {480}]


def test_pictures_of_wide_pixels_have_their_true_shape(clip, tmp_path):
    frames = [with_blocks(room(clip), (RED, x, 80)) for x in range(100, 160, 4)]
    wide = ["-vf", "scale=160:180,setsar=2"]
    source = camera(film(tmp_path / "in.mp4", frames, more=wide), f"plate = '{clip.plate}'")
    (end,) = configured(tmp_path, STORAGE + source).named("end")
    assert read_frames(end["snapshot"]).shape[1:3] == (180, 320)
    solid = read_frames(end["cutout"])[0, ..., 3] > 128
    assert (solid.any(0).sum(), solid.any(1).sum()) == pytest.approx((24, 60), abs=4)
    assert probe(end["clip"])["streams"][0]["display_aspect_ratio"] == "16:9"


def test_a_folder_of_recordings_is_one_camera(clip, tmp_path):
    def walk(lefts):
        return [with_blocks(room(clip), (RED, x, 80)) for x in lefts]

    folder, empty = tmp_path / "yard", [room(clip)] * 25
    folder.mkdir()
    film(folder / "2.mp4", empty + walk(range(60, 120, 4)))
    film(folder / "3.MKV", walk(range(120, 180, 4)) + empty)
    (folder / "4.mp4").write_text("damaged")
    film(folder / "10.mp4", walk(range(60, 120, 4)))
    cv2.imwrite(str(folder / "2.jpg"), room(clip))
    done = configured(tmp_path, STORAGE + camera(folder), check=False)
    assert done.returncode == 1 and "4.mp4" in done.stderr and "1 of 4 recordings" in done.stderr
    starts, ends = done.named("start"), done.named("end")
    names = [event["file"] for event in starts + ends]
    assert names == [str(folder / name) for name in ("2.mp4", "10.mp4", "3.MKV", "10.mp4")]
    assert [event["offset"] for event in starts] == pytest.approx([3, 0.5], abs=0.25)
    assert starts[1]["pts"] - starts[1]["offset"] == pytest.approx(8)
    red = sum((read_frames(part)[:, 100, :, 0] > 200).any(1).sum() for part in ends[0]["clips"])
    assert red >= 30 and len(done.named("online")) == 1

    for number, frame in enumerate(walk(range(60, 140, 4))):
        cv2.imwrite(str(folder / f"picture{number}.png"), frame)
    (folder / "2.jpg").unlink()
    (start,) = watch(folder, "--plate", clip.plate).named("start")
    assert "file" not in start
