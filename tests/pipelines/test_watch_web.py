"""The page of `platematte watch`: what it serves, and to whom."""

import base64
import json
import os
import re
import signal
import socket

import cv2
import numpy as np
import pytest
from servers import MjpegCamera, Served, eventually, free_port
from sketches import RED, jpeg, room, with_blocks
from test_watch_files import camera as camera_entry
from test_watch_files import configured, watch

NAME = '<img src=x onerror="alert(1)"> & 100% é'
ZONE = '<b>"step"\\'


@pytest.fixture
def yard(clip):
    with MjpegCamera(jpeg(with_blocks(room(clip), (RED, 100, 100)))) as camera:
        yield camera


def configure(folder, clip, yard, web="port = 0", more=""):
    path = folder / "cameras.toml"
    path.write_text(
        f"[storage]\nfolder = 'saved'\n[web]\n{web}\n[[camera]]\nname = '{NAME}'\n"
        f"source = '{yard.url}?key=hunter2'\nplate = '{clip.plate}'\n"
        f"[camera.zones]\n'{ZONE}' = [[0.2, 0.5], [0.5, 0.5], [0.5, 1], [0.2, 1]]\n{more}"
    )
    return ["--config", path]


def test_pictures_figures_and_files_are_served_and_the_log_outlasts_a_restart(clip, yard, tmp_path):
    with Served(*configure(tmp_path, clip, yard)) as page:
        eventually(lambda: page.json("/api/state")["cameras"][0]["count"])
        query = "?camera=" + "".join(f"%{byte:02X}" for byte in NAME.encode())
        shirts = []
        for path in (f"frame{query}", f"frame{query}&matte=1", f"plate{query}"):
            picture = cv2.imdecode(np.frombuffer(page.get(f"/api/{path}").body, np.uint8), 1)
            shirts.append(picture[130, 112])
        expected = [RED, (115, 15, 237), room(clip)[130, 112]]
        assert np.abs(np.subtract(shirts, expected)).max() < 20
        assert page.get("/health").status == 200
        metrics = page.get("/metrics").body.decode()
        labels = f"camera={json.dumps(NAME, ensure_ascii=False)},zone={json.dumps(ZONE)}"
        assert f"\nplatematte_zone_objects{{{labels}}} 1\n" in metrics
        assert page.stop(signal.SIGTERM) == 0

    yard.picture = None
    with Served(*configure(tmp_path, clip, yard)) as page:
        end, online = page.json("/api/events")["events"]
        assert (end["event"], online["event"]) == ("end", "online")
        for kind, magic in {"snapshot": b"\xff\xd8", "cutout": b"\x89PNG"}.items():
            assert page.get("/" + end[kind]["url"]).body.startswith(magic)
        url = "/" + end["clips"][0]["url"]
        part = page.get(url, Range="bytes=10-19")
        assert (part.status, part.body) == (206, page.get(url).body[10:20])
        assert page.get("/health").status == 503

        folder = url.rsplit("/", 1)[0]
        link = "20200101T000000.000Z-1.jpg"
        (tmp_path / "saved" / NAME / link).symlink_to(tmp_path / "cameras.toml")
        (tmp_path / "saved" / NAME / "holiday.jpg").write_text("private")
        for name in (link, "holiday.jpg", "", "../events.sqlite", "..%2F..%2Fcameras.toml"):
            assert page.get(f"{folder}/{name}").status in (400, 404), name


def test_no_address_is_shown():
    port = free_port()
    with Served(f"rtsp://me:hunter2@127.0.0.1:{port}/live", "/no/such/file", "--web", 0) as page:
        eventually(lambda: len(page.json("/api/events")["events"]) == 2)
        for path in ("/api/state", "/api/events", "/health", "/metrics"):
            text = page.get(path).body.decode()
            assert "camera 1" in text and not re.search(f"127.0|hunter2|:{port}|/no/such", text)


def test_the_host_and_the_password_are_checked(clip, yard, tmp_path):
    def login(password):
        return {"Authorization": "Basic " + base64.b64encode(b"anyone:" + password).decode()}

    with Served(*configure(tmp_path, clip, yard)) as page:
        hosts = {"localhost:1": 200, "[::1]": 200, "cams.example": 403, "localhost.example": 403}
        assert {host: page.get("/", Host=host).status for host in hosts} == hosts
        assert page.get("/", "POST").status == 405
        assert "default-src 'self'" in page.get("/").headers["Content-Security-Policy"]

        web = "port = 0\npassword = 'a:b'\nallowed-hosts = ['Cams.example']"
        configure(tmp_path, clip, yard, web)
        page.send(signal.SIGHUP)
        page.wait_for("reloaded")
        for path in ("/", "/app.js", "/health", "/metrics", "/api/state", "/files/a/b"):
            assert page.get(path).status == page.get(path, **login(b"a")).status == 401
        assert page.get("/api/layout", "PUT").status == 401
        assert page.get("/", Host="cams.example", **login(b"a:b")).status == 200
        assert page.get("/", Host="other.example", **login(b"a:b")).status == 403


def test_keys_that_do_not_do_what_they_seem_to_are_warned_of(clip, yard, tmp_path):
    hosts = "['https://A.example/cams', 'b.example:8443', '*.example', 'c.example', '::1']"
    web = f"port = 0\npassword = ''\nallowed-hosts = {hosts}"
    with Served(*configure(tmp_path, clip, yard, web)) as page:
        assert [page.get("/", Host=f"{name}.example").status for name in "abd"] == [200, 200, 403]
    *warnings, _ = page.errors
    expected = ["no login", '"a.example" is allowed', '"b.example" is allowed', "never matches"]
    assert len(warnings) == 4 and all(words in line for words, line in zip(expected, warnings))
    empty = dict(os.environ, PLATEMATTE_WEB_PASSWORD="")
    assert "no login" in watch("a.mp4", "--web", 0, "--check", env=empty).stderr
    lone = camera_entry("rtsp://127.0.0.1/", "password = 'a'")
    assert "without a user" in configured(tmp_path, lone, "--check").stderr


def test_beyond_loopback_it_needs_a_password(tmp_path):
    done = watch("a.mp4", "--web", "0.0.0.0:8090", "--check", check=False)
    assert done.returncode == 2 and "PLATEMATTE_WEB_PASSWORD" in done.stderr
    secret = dict(os.environ, PLATEMATTE_WEB_PASSWORD="a")
    configured(tmp_path, "[web]\nhost = '::'\n" + camera_entry("a.mp4"), "--check", env=secret)


def test_a_port_that_is_taken_is_an_error(yard):
    done = watch("a.mp4", "--web", yard.port, check=False)
    assert done.returncode == 1 and "in use" in done.stderr and not done.stdout


def test_clients_that_stall_or_come_and_go_hold_nothing_up(clip, yard, tmp_path):
    with Served(*configure(tmp_path, clip, yard)) as page:
        page.event("start")
        stalled = [socket.create_connection(("127.0.0.1", page.port)) for _ in range(20)]
        for number, client in enumerate(stalled):
            whole = b"GET /editor.js HTTP/1.1\r\nHost: localhost\r\n\r\n"
            client.sendall(whole * 300 if number % 2 else whole[:20])
        yard.picture = jpeg(room(clip))
        assert page.event("end")["reason"] == "left"
        assert all(page.get("/health").status == 200 for _ in range(100))
        assert page.stop(signal.SIGTERM) == 0
