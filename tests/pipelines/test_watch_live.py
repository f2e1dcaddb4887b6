"""`platematte watch` against servers that stop, stall and come back."""

import http.server
import json
import os
import signal
import threading
import time

import pytest
from media import ffmpeg, probe, read_frames
from servers import Watch, broker, free_port, rtsp_camera, subscriber


def configuration(folder, port, before="", more=""):
    path = folder / "cameras.toml"
    source = f"rtsp://127.0.0.1:{port}/live"
    path.write_text(f"{before}\n[[camera]]\nname = 'door'\nsource = '{source}'\n{more}")
    return ["--config", path]


def test_a_camera_that_is_down_stalls_drops_and_returns_at_another_size(tmp_path):
    port = free_port()
    with Watch(*configuration(tmp_path, port, "[storage]\nfolder = '.'", "timeout = 2")) as watch:
        watch.event("offline")
        with rtsp_camera(port) as camera:
            assert watch.event("online")["width"] == 320
            first = watch.event("start")
            camera.send(signal.SIGSTOP)
            end = watch.event("end")
            assert (end["id"], end["reason"]) == (first["id"], "offline")
            assert "no pictures" in watch.event("offline")["reason"]
            assert probe(end["clip"])["streams"][0]["codec_name"] == "h264"
            assert len(read_frames(end["clip"])) > 10
            camera.send(signal.SIGCONT)
            watch.event("online")
        watch.event("offline")
        with rtsp_camera(port, 640, 360):
            assert watch.event("online")["width"] == 640
            assert watch.event("start")["id"] > first["id"]
            assert watch.stop(signal.SIGTERM) == 0
        events = [json.loads(line) for line in watch.lines]
    assert events[-1]["reason"] == "shutdown" and len(read_frames(events[-1]["clip"])) > 0
    assert [event["state"] for event in events if event["event"] == "plate"].count(
        "relearning"
    ) == 1
    assert [event["pts"] for event in events] == sorted(event["pts"] for event in events)


def test_passwords_come_from_the_environment_and_are_never_shown(tmp_path):
    port, right, wrong = free_port(), "p@ss/w#rd%41", "hunter2"
    path = tmp_path / "cameras.toml"
    path.write_text(
        "".join(
            f"[[camera]]\nname = '{name}'\n"
            f"source = 'rtsp://admin:{password}@127.0.0.1:{port}/{rest}'\n"
            for name, password, rest in [
                ("good", "${SECRET}", "live"),
                ("bad", wrong, "live"),
                ("lost", "${SECRET}", f"nowhere?password={wrong}"),
            ]
        )
    )
    with rtsp_camera(port, password=right):
        with Watch("--config", path, env=dict(os.environ, SECRET=right)) as watch:
            watch.event("start", "good")
            assert watch.stop(signal.SIGTERM) == 0
    offline = {
        event["camera"]: event["reason"]
        for event in map(json.loads, watch.lines)
        if event["event"] == "offline"
    }
    assert set(offline) == {"bad", "lost"} and "password" in offline["bad"]
    assert not any(right in line or wrong in line for line in watch.lines + watch.errors)


def test_a_broker_that_is_down_stalls_and_restarts(tmp_path):
    port, mqtt = free_port(), free_port()
    settings = configuration(tmp_path, port, f"[mqtt]\nhost = '127.0.0.1'\nport = {mqtt}")
    with rtsp_camera(port), Watch(*settings) as watch:
        watch.wait_for("no connection to the MQTT broker")
        watch.event("start")
        with broker(mqtt, tmp_path) as server, subscriber(mqtt) as listener:
            sensor = json.loads(listener.wait_for("homeassistant/binary_sensor/").split(" ", 1)[1])
            assert sensor["availability_topic"] == "platematte/door/status"
            listener.wait_for(sensor["state_topic"])
            assert json.loads(listener.wait_for("door/event").split(" ", 1)[1])["camera"] == "door"
            server.send(signal.SIGSTOP)
            seen = watch.event("update")["pts"]
            while watch.event("update")["pts"] < seen + 14:
                pass
        with broker(mqtt, tmp_path), subscriber(mqtt) as listener:
            listener.wait_for("platematte/door/status online")
            assert watch.stop(signal.SIGKILL) == -signal.SIGKILL
            listener.wait_for("platematte/door/status offline")


@pytest.fixture
def mjpeg_port(clip):
    """Two empty seconds, and then the clip's last frame for at most a minute."""
    jpeg = ["-frames:v", 1, "-q:v", 2, "-f", "mjpeg", "-"]
    empty, full = ffmpeg("-i", clip.plate, *jpeg), ffmpeg("-ss", 1.8, "-i", clip.video, *jpeg)

    class Camera(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
            self.end_headers()
            try:
                for picture in [empty] * 20 + [full] * 600:
                    head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(picture)}"
                    self.wfile.write(head.encode() + b"\r\n\r\n" + picture + b"\r\n")
                    time.sleep(0.1)
            except OSError:
                pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Camera) as server:
        threading.Thread(target=server.serve_forever).start()
        yield server.server_address[1]
        server.shutdown()


def test_http_mjpeg(mjpeg_port, tmp_path):
    path = tmp_path / "cameras.toml"
    source = f"http://127.0.0.1:{mjpeg_port}/video"
    path.write_text(f"[storage]\nfolder = '.'\n[[camera]]\nname = 'yard'\nsource = '{source}'")
    with Watch("--config", path, env=dict(os.environ, no_proxy="127.0.0.1")) as watch:
        start = watch.event("start")
        assert start["box"][0] < 176 < start["box"][0] + start["box"][2]
        assert watch.stop(signal.SIGINT) == 0
    assert len(read_frames(start["clip"])) > 10
