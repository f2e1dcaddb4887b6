"""`platematte watch` on files: events, what is saved, and the configuration."""

import json
import os
import re
import shutil
import subprocess
import time

import numpy as np
import pytest
from media import PROGRAM, SOURCE, ffmpeg, probe, read_frames, run, turned
from servers import Receiver, certificate, free_port
from sketches import RED, film, room, with_blocks


def watch(*arguments, **options):
    done = run(PROGRAM, "watch", *arguments, **options)
    done.events = [json.loads(line) for line in done.stdout.splitlines()]
    done.named = lambda name: [event for event in done.events if event["event"] == name]
    return done


def configured(folder, text, *arguments, **options):
    (folder / "cameras.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return watch("--config", folder / "cameras.toml", *arguments, **options)


def camera(source, more=""):
    return f"[[camera]]\nname = 'door'\nsource = '{source}'\n{more}\n"


def test_a_visit_is_one_object_and_a_bad_source_disturbs_no_other(visit, tmp_path):
    done = watch(tmp_path / "absent.mp4", visit, check=False)
    assert done.returncode == 1 and "absent.mp4" in done.stderr
    (start,), (end,) = done.named("start"), done.named("end")
    assert list(start)[:6] == ["camera", "event", "id", "time", "pts", "box"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", start["time"])
    assert (start["camera"], end["id"], end["reason"]) == ("door", start["id"], "left")
    assert start["pts"] == pytest.approx(5.5, abs=0.2) and 10 < end["pts"] < 12
    left, top, width, height = end["box"]
    assert left < 176 < left + width and top + height == 180
    assert done.named("update")


def test_zones_and_the_end_of_a_still_object(visit, tmp_path):
    zones = """end-still-after = 2
        [camera.zones]
        middle = [[0.6, 0.5], [0.7, 0.5], [0.7, 0.6]]
        around = [[0, 0], [1, 0], [1, 1], [0, 1]]
        corner = [[0.9, 0], [1, 0], [1, 0.9]]"""
    done = configured(tmp_path, camera(visit, zones))
    (start,), (end,) = done.named("start"), done.named("end")
    assert (start["zones"], end["zones"]) == (["around"], ["around", "middle"])
    assert end["reason"] == "still" and end["pts"] == pytest.approx(8.2, abs=0.4)


@pytest.mark.parametrize("codec, kept", [("copy", "h264"), ("ffv1", "mjpeg")])
def test_a_snapshot_a_cutout_and_a_clip_are_saved(visit, tmp_path, codec, kept):
    ffmpeg("-i", visit, "-c:v", codec, tmp_path / "in.mkv")
    (end,) = configured(tmp_path, "[storage]\nfolder = 'saved'\n" + camera("in.mkv")).named("end")
    assert os.path.dirname(end["clip"]) == str(tmp_path / "saved/door")
    assert read_frames(end["snapshot"]).shape == (1, 180, 320, 4)
    alpha = read_frames(end["cutout"])[0, ..., 3]
    assert alpha[0, 0] == 0 and alpha[len(alpha) // 2, alpha.shape[1] // 2] == 255
    assert probe(end["clip"])["streams"][0]["codec_name"] == kept
    shirt = read_frames(end["clip"])[..., :2].astype(int) @ (1, -1) > 100
    seen = shirt.any(axis=(1, 2))
    assert 60 <= seen.argmax() <= 100 and seen.sum() == 125


def test_the_clip_of_a_rotated_file_is_upright(visit, tmp_path):
    turned(visit, tmp_path / "in.mp4")
    (end,) = configured(tmp_path, "[storage]\nfolder = 'saved'\n" + camera("in.mp4")).named("end")
    assert read_frames(end["clip"]).shape[1:3] == (320, 180)


def test_a_truncated_file_is_reported(clip, tmp_path):
    ffmpeg("-i", clip.phone, "-c", "copy", tmp_path / "in.mkv")
    os.truncate(tmp_path / "in.mkv", (tmp_path / "in.mkv").stat().st_size * 3 // 4)
    done = watch(tmp_path / "in.mkv", check=False)
    assert done.returncode == 1 and "cut short" in done.stderr


def test_a_wrong_plate_gives_one_warning(clip, visit, tmp_path):
    ffmpeg("-i", clip.plate, "-vf", "vflip", tmp_path / "wrong.png")
    assert watch(visit, "--plate", tmp_path / "wrong.png").stderr.count("does not match") == 1


def test_the_oldest_files_go_first_and_only_ours(visit, tmp_path):
    folder = tmp_path / "saved/door"
    folder.mkdir(parents=True)
    names = ["20200101T000000.000Z-1.jpg", "20210101T000000.000Z-1.jpg", "holiday.jpg"]
    for name in names:
        (folder / name).write_bytes(bytes(499_000))
    storage = "[storage]\nfolder = 'saved'\nlimit-mb = 1\n"
    configured(tmp_path, storage + camera(visit, "outputs = ['snapshot']"))
    assert [(folder / name).exists() for name in names] == [False, True, True]


def test_storage_that_cannot_be_written_does_not_stop_the_watching(visit, tmp_path):
    (tmp_path / "saved").write_text("a file where the folder should be")
    done = configured(tmp_path, "state = 'saved'\n[storage]\nfolder = 'saved'\n" + camera(visit))
    assert len(done.named("end")) == 1 and "snapshot" not in done.named("end")[0]
    assert "snapshot" in done.stderr and ".mkv" in done.stderr


def test_what_was_learned_survives_a_restart(clip, visit, tmp_path):
    ffmpeg("-ss", 7, "-t", 2, "-i", visit, tmp_path / "standing.mp4")
    assert not configured(tmp_path, camera("standing.mp4")).named("start")
    configured(tmp_path, "state = 'state'\n" + camera(visit))
    done = configured(tmp_path, "state = 'state'\n" + camera("standing.mp4"))
    assert [event["reason"] for event in done.named("end")] == ["end-of-file"]


def restarted(folder, frames, more=""):
    source = camera(film(folder / "run.mp4", frames), more)
    return configured(folder, "state = 'state'\n" + source)


def test_black_frames_at_the_start_do_not_discard_the_saved_plate(clip, tmp_path):
    restarted(tmp_path, [room(clip)] * 15)
    standing = with_blocks(room(clip), (RED, 100, 100))
    assert restarted(tmp_path, [room(clip) * 0] * 3 + [standing] * 15).named("start")


@pytest.mark.parametrize("tamper_after", [2, 0])
def test_a_cover_outlasts_a_restart_and_is_never_the_saved_plate(clip, tmp_path, tamper_after):
    def saved():
        return read_frames(tmp_path / "state/door.png")[0, ..., 2::-1].astype(int)

    grain = np.random.default_rng(1).normal(0, 2, (40, 180, 320, 3))
    glow = np.linspace(15, 70, 320)[:, None] + grain
    covered, more = list(glow.astype(np.uint8)), f"tamper-after = {tamper_after}"
    for frames in ([room(clip)] * 30 + covered, covered):
        reasons = [event["reason"] for event in restarted(tmp_path, frames, more).named("tamper")]
        assert reasons == ["covered"] * (tamper_after > 0)
        assert np.abs(saved() - room(clip)).mean() < 5
    turned = np.roll(room(clip), 77, 1)[::-1]
    assert not restarted(tmp_path, [turned] * 80, more).named("tamper")
    assert np.abs(saved() - turned).mean() < 5


def test_check_refuses_properties_that_can_never_work(clip, tmp_path):
    for source in ("http://127.0.0.1:9/", clip.phone):
        text = camera(source, "[camera.properties]\ninput-alpha = 'guide'")
        done = configured(tmp_path, text, "--check", check=False)
        assert done.returncode == 2 and '"door" can never run' in done.stderr, done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_file_works_as_people_save_it(clip, visit, tmp_path, encoding):
    shutil.copy(clip.plate, tmp_path / "vidé.png")
    more = "plate = 'vidé.png'\n[camera.properties]\nmin-duration = 1\nupkeep = true\nwindow = 2"
    text = camera("~/door.mp4", more).replace("\n", "\r\n").encode(encoding)
    done = configured(tmp_path, text, env=dict(os.environ, HOME=str(visit.parent)), cwd="/")
    assert done.named("plate")[0]["learned"] is False
    assert done.named("start")[0]["pts"] == pytest.approx(6, abs=0.2)


@pytest.mark.parametrize(
    "text, line, words",
    [
        (camera("a.mp4", "sorce = 1"), 4, ["camera.sorce", "source"]),
        (camera("a.mp4", "timeout = 'soon'"), 4, ["camera.timeout", "number"]),
        (camera("a.mp4", "[camera.properties]\nshadows = 'no'"), 5, ["shadows", "remove, keep"]),
        (camera("a.mp4", "[camera.zones]\ngate = [[0, 0], [640, 0], [0, 1]]"), 5, ["zones.gate"]),
        (camera("a.mp4", "outputs = ['clip']"), 4, ["outputs", "[storage]"]),
        (camera("a.mp4", "plate = 'gone.png'"), 4, ["camera.plate", "No such file"]),
        (camera("a.mp4", "password = '${NO_SUCH_SECRET}'"), 4, ["NO_SUCH_SECRET"]),
        (camera("a.mp4", "password = hunter2"), 4, ["password", "TOML"]),
        (camera("ftp://me:hunter2@127.0.0.1/a"), 3, ["camera.source", "rtsp://"]),
        (camera("rtsp:/me:hunter2@127.0.0.1/a"), 3, ["camera.source", "mistyped"]),
        (camera("a.mp4", "required-zones = ['gate']"), 4, ["required-zones", "gate"]),
        (camera("a.mp4", "[camera.lines]\na = [[0, 0], [0, 0]]"), 5, ["lines.a", "two ends"]),
        (camera("a.mp4", "device-fps = 30"), 4, ["device-fps", "max-fps"]),
        (camera("https://127.0.0.1/", "ca-file = 'cameras.toml'"), 4, ["ca-file", "PEM"]),
        ("[webhook]\nurl = 'me:hunter2@127.0.0.1'", 2, ["webhook.url", "http://"]),
        ("[web]\nhost = 'everywhere'", 2, ["web.host", "0.0.0.0"]),
        (camera("a.mp4") * 2, 6, ["camera.name", "another"]),
        (camera("a.mp4").replace("door", "../up"), 2, ["camera.name"]),
        (camera("a.mp4").replace("door", "a/#"), 2, ["camera.name"]),
        ("[[camera]]\nname = 'door'", 1, ["source", "missing"]),
        ("[camera]\nname = 'door'", 1, ["[[camera]]"]),
    ],
)
def test_a_mistake_is_reported_with_its_line_and_key(tmp_path, text, line, words):
    done = configured(tmp_path, text, check=False)
    assert done.returncode == 2 and f"line {line}:" in done.stderr
    assert all(word in done.stderr for word in words), done.stderr
    assert "hunter2" not in done.stderr


def test_the_example_configuration_is_valid(visit, tmp_path):
    text = (SOURCE / "examples/watch/cameras.toml").read_text()
    secrets = dict(os.environ, DOOR_PASSWORD="a", MQTT_PASSWORD="b", STATE_DIRECTORY=str(tmp_path))
    done = configured(tmp_path, text, "--check", env=secrets)
    assert "valid, with 2 cameras" in done.stderr and os.listdir(tmp_path) == ["cameras.toml"]
    text = re.sub(r"(?m)^source = .*", f"source = '{visit}'", text)
    text = re.sub(r"(?m)^host = .*", f"host = '127.0.0.1'\nport = {free_port()}", text)
    done = configured(tmp_path, text, "--web", 0, env=secrets)
    assert {event["camera"] for event in done.named("start")} == {"door", "yard"}


def test_files_past_their_age_go(clip, tmp_path):
    folder = tmp_path / "saved/door"
    folder.mkdir(parents=True)
    days = [time.gmtime(time.time() - age * 86400) for age in (3, 1)]
    names = [time.strftime("%Y%m%dT%H%M%S.000Z-1.jpg", day) for day in days] + ["1999.jpg"]
    for name in names:
        (folder / name).write_text("picture")
    configured(tmp_path, "[storage]\nfolder = 'saved'\nkeep-days = 2\n" + camera(clip.phone))
    assert [(folder / name).exists() for name in names] == [False, True, True]


@pytest.mark.parametrize(
    "words",
    [
        "watch rtsp:/me:hunter2@127.0.0.1/a",
        "watch rtsp//me:hunter2@127.0.0.1/a",
        "watch me:hunter2@127.0.0.1/a",
        "watch 127.0.0.1/video?user=me&password=hunter2",
        "watch --source=rtsp://me:hunter2@127.0.0.1/a",
        "watch --config rtsp://me:hunter2@127.0.0.1/a",
        "rtsp://me:hunter2@127.0.0.1/a",
    ],
)
def test_a_mistyped_address_keeps_its_password(words):
    done = run(PROGRAM, *words.split(), check=False)
    assert done.returncode in (1, 2) and done.stderr
    assert "hunter2" not in done.stderr + done.stdout.decode()


def test_a_file_may_be_named_like_an_address(clip, tmp_path):
    shutil.copy(clip.phone, tmp_path / "12:30@door.mp4")
    assert watch("12:30@door.mp4", cwd=tmp_path).named("online")


def test_events_that_cannot_be_written_are_an_error_unless_their_reader_has_gone(clip):
    command = [PROGRAM, "watch", clip.phone]
    with open("/dev/full", "wb") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, timeout=300)
    assert done.returncode == 1 and b"No space left" in done.stderr
    with subprocess.Popen(command, stdout=subprocess.PIPE) as unread:
        unread.stdout.close()
        assert unread.wait(300) == 0


def test_too_few_open_files_are_raised_or_refused(clip):
    cameras = [clip.phone] * 8
    done = run("prlimit", "--nofile=40:40", PROGRAM, "watch", *cameras, check=False)
    assert done.returncode == 1 and not done.stdout
    needed = re.search(r"ulimit -n (\d+)", done.stderr)[1]
    done = run("prlimit", f"--nofile=24:{needed}", PROGRAM, "watch", *cameras)
    assert done.stdout.count(b'"online"') == 8


def test_a_webhook_gets_each_event_in_order_through_a_failure(clip, tmp_path):
    pem = certificate(tmp_path, "hook")
    with Receiver(503, pem=pem) as receiver:
        url = receiver.url.replace("://", "://me:secret@")
        hook = f"[webhook]\nurl = '{url}'\nca-file = '{pem}'\n"
        done = configured(tmp_path, hook + camera(clip.phone, f"plate = '{clip.plate}'"))
    assert done.named("end") and receiver.events == done.events
    assert receiver.headers["Authorization"] == "Basic bWU6c2VjcmV0"
    assert receiver.headers["Content-Type"] == "application/json"


def test_a_webhook_that_is_away_is_reported_without_its_url(clip, tmp_path):
    hook = f"[webhook]\nurl = 'http://127.0.0.1:{free_port()}/hunter2'\n"
    done = configured(tmp_path, hook + camera(clip.phone))
    assert f"{len(done.events)} events were not delivered" in done.stderr
    assert "hunter2" not in done.stderr
