"""`platematte watch` against servers that stop, stall and come back."""

import base64
import json
import os
import re
import signal
import socket
import subprocess

import pytest
from media import PROGRAM, probe, read_frames
from servers import (
    MjpegCamera,
    Process,
    Receiver,
    Watch,
    WebPage,
    broker,
    certificate,
    eventually,
    free_port,
    rtsp_camera,
    subscriber,
)
from sketches import RED, jpeg, room, with_blocks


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


def configure(folder, server, before="", more=""):
    path = folder / "cameras.toml"
    path.write_text(f"{before}\n[[camera]]\nname = 'yard'\nsource = '{server.url}'\n{more}")
    return path


def visited(clip):
    return jpeg(with_blocks(room(clip), (RED, 100, 100)))


def test_mjpeg_is_online_at_once_and_survives_a_truncated_frame(clip, tmp_path):
    with MjpegCamera(None) as camera:
        camera.script = [jpeg(room(clip))] * 5
        path = configure(tmp_path, camera, "[storage]\nfolder = '.'", "timeout = 90")
        with Watch("--config", path) as watch:
            watch.event("online")
            whole = visited(clip)
            camera.script = [jpeg(room(clip))] * 15 + [whole] * 10
            camera.script += [whole[:200], whole[: len(whole) // 2]] + [whole] * 20
            camera.picture = jpeg(room(clip))
            start, end = watch.event("start"), watch.event("end")
            assert watch.stop(signal.SIGINT) == 0
    assert start["box"] == pytest.approx([100, 100, 24, 60], abs=3)
    assert not any("cannot write" in line for line in watch.errors)
    shirt = read_frames(end["clip"])[:, 130, 112, :2].astype(int) @ (1, -1) > 150
    assert shirt.sum() == 30 and end["reason"] == "left"


def test_a_camera_is_trusted_only_with_its_certificate(clip, tmp_path):
    own, other = certificate(tmp_path, "camera"), certificate(tmp_path, "other")
    plain, secure = free_port(), free_port()
    tunnel = f"OPENSSL-LISTEN:{secure},bind=127.0.0.1,fork,verify=0,cert={own}"
    with (
        MjpegCamera(jpeg(room(clip)), own) as https,
        rtsp_camera(plain, 160, 90),
        Process("socat", "-d", "-d", tunnel, f"TCP:127.0.0.1:{plain}") as rtsps,
    ):
        rtsps.wait_for("listening")
        urls = {"https": https.url, "rtsps": f"rtsps://127.0.0.1:{secure}/live"}
        trusts = {"own": f"ca-file = '{own}'", "other": f"ca-file = '{other}'", "none": ""}
        text = "".join(
            f"[[camera]]\nname = '{kind}-{trust}'\nsource = '{url}'\n{key}\n"
            for kind, url in urls.items()
            for trust, key in trusts.items()
        )
        (tmp_path / "cameras.toml").write_text(text)
        with Watch("--config", tmp_path / "cameras.toml") as watch:
            eventually(lambda: len({json.loads(line)["camera"] for line in watch.lines}) == 6)
            # By now there are sessions to resume.
            own.write_text(other.read_text())
            watch.send(signal.SIGHUP)
            eventually(lambda: sum("certificate is not" in line for line in watch.lines) == 6)
    first = {event["camera"]: event for event in map(json.loads, reversed(watch.lines))}
    for name, event in first.items():
        assert (event["event"] == "online") == name.endswith("own"), event
        assert name.endswith("own") or "certificate" in event["reason"], event
    assert sum('"online"' in line for line in watch.lines) == 2


def test_a_webhook_is_trusted_only_with_its_certificate_and_a_reload_drops_nothing(clip, tmp_path):
    own, other = certificate(tmp_path, "hook"), certificate(tmp_path, "other")
    with Receiver(pem=own) as hook, MjpegCamera(jpeg(room(clip))) as camera:

        def trust(pem):
            webhook = f"[webhook]\nurl = '{hook.url}'\nca-file = '{pem}'"
            return configure(tmp_path, camera, webhook, f"plate = '{clip.plate}'")

        with Watch("--config", trust(own)) as watch:
            eventually(lambda: len(hook.events) == 2)
            trust(other)
            watch.send(signal.SIGHUP)
            watch.wait_for("reloaded")
            camera.picture = visited(clip)
            watch.wait_for("webhook", "certificate is not trusted")
            assert len(hook.events) == 2
            trust(own)
            watch.send(signal.SIGHUP)
            watch.wait_for("reloaded")
            assert watch.stop(signal.SIGTERM) == 0
    assert hook.events == [json.loads(line) for line in watch.lines]


def test_faults_are_in_an_operators_words(clip, tmp_path):
    with (
        WebPage() as login,
        WebPage(404) as missing,
        WebPage(500) as broken,
        WebPage(kind="application/octet-stream", body=bytes(range(256)) * 99) as junk,
        WebPage(kind="image/jpeg", body=jpeg(room(clip))) as still,
        rtsp_camera(port := free_port(), 160, 90),
    ):
        expected = {
            login.url: "login page",
            missing.url: "no stream at this path",
            broken.url: "error 500",
            junk.url: "not video",
            still.url: "one picture",
            f"rtsp://127.0.0.1:{port}/other": "no stream at this path",
            f"http://127.0.0.1:{free_port()}/": "cannot be reached",
            f"rtsp://127.0.0.1:{free_port()}/": "cannot be reached",
        }
        entries = (f"[[camera]]\nname = '{n}'\nsource = '{u}'\n" for n, u in enumerate(expected))
        (tmp_path / "cameras.toml").write_text("".join(entries))
        with Watch("--config", tmp_path / "cameras.toml") as watch:
            reasons = {}
            while len(reasons) < len(expected):
                event = watch.event("offline")
                reasons.setdefault(int(event["camera"]), event["reason"])
    for number, words in enumerate(expected.values()):
        assert words in reasons[number]


def test_mqtt_keeps_its_id_its_waiting_events_and_a_snapshot_that_is_too_large(clip, tmp_path):
    port = free_port()
    with (
        broker(port, tmp_path, "max_packet_size 4000") as server,
        subscriber(port) as listener,
        MjpegCamera(visited(clip)) as camera,
    ):

        def connect_to(port):
            mqtt = f"[mqtt]\nhost = '127.0.0.1'\nport = {port}"
            return configure(tmp_path, camera, mqtt, f"plate = '{clip.plate}'")

        with Watch("--config", connect_to(free_port())) as watch:
            watch.event("start")
            connect_to(port)
            watch.send(signal.SIGHUP)
            listener.wait_for("yard/event", '"start"')
            # The pictures are made again at the end, since this view is better.
            camera.script = [jpeg(with_blocks(room(clip), (RED, 100, 100), (RED, 110, 100)))] * 5
            camera.picture = jpeg(room(clip))
            snapshot = listener.wait_for("platematte/yard/snapshot /9j/").split()[1]
            assert 1000 < len(snapshot) < 4000
            watch.wait_for("smaller ones are sent")
            camera.picture = visited(clip)
            listener.wait_for("yard/event", '"id":2')
    ids = re.findall(r"connected from .* as (platematte\w+)", "\n".join(server.errors))
    assert len(ids) > 2 and len(set(ids)) == 1


def test_home_assistant_over_tls_on_a_host_with_two_addresses(clip, tmp_path):
    pem, secure, plain = certificate(tmp_path, "localhost"), free_port(), free_port()
    listeners = f"certfile {pem}\nkeyfile {pem}\nlistener {plain} 127.0.0.1\n"
    mqtt = f"[mqtt]\nhost = 'localhost'\nport = {secure}\nca-file = '{pem}'"
    plate = f"plate = '{clip.plate}'\n"
    zones = "[camera.zones]\n'a/b' = [[0, 0], [0.5, 0], [0.5, 1], [0, 1]]\n"
    zones += "far = [[0.9, 0], [1, 0], [1, 1]]"
    with (
        broker(secure, tmp_path, listeners),
        subscriber(plain) as listener,
        MjpegCamera(visited(clip)) as camera,
        Watch("--config", configure(tmp_path, camera, mqtt, plate + zones)) as watch,
    ):

        def value(topic):
            return dict(line.split(" ", 1) for line in listener.lines).get(topic)

        eventually(lambda: value("platematte/yard/count") == "1")
        entities = {
            entity["name"]: entity
            for line in listener.lines
            if line.startswith("homeassistant/") and (entity := json.loads(line.split(" ", 1)[1]))
        }
        assert len({entity["unique_id"] for entity in entities.values()}) == len(entities) == 6
        expected = {"Occupancy": "ON", "a/b occupancy": "ON", "far occupancy": "OFF"}
        for name, state in {**expected, "Tamper": "OFF", "Objects": "1"}.items():
            eventually(lambda: value(entities[name]["state_topic"]) == state)
        snapshot = eventually(lambda: value(entities["Snapshot"]["topic"]))
        assert base64.b64decode(snapshot).startswith(b"\xff\xd8")

        configure(tmp_path, camera, mqtt, plate)
        watch.send(signal.SIGHUP)
        listener.wait_for("zone_far/config (null)")
        camera.picture = jpeg(room(clip) * 0)
        listener.wait_for("platematte/yard/tamper ON")


def test_a_broker_with_another_certificate_is_refused(clip, tmp_path):
    pem, other, port = certificate(tmp_path, "localhost"), certificate(tmp_path, "x"), free_port()
    mqtt = f"[mqtt]\nhost = 'localhost'\nport = {port}\nca-file = '{other}'"
    with (
        broker(port, tmp_path, f"certfile {pem}\nkeyfile {pem}"),
        MjpegCamera(None) as camera,
        Watch("--config", configure(tmp_path, camera, mqtt)) as watch,
    ):
        watch.wait_for("no connection to the MQTT broker", "certificate")


def test_a_reader_that_stops_holds_up_neither_mqtt_nor_the_end(clip, tmp_path):
    port, (ours, theirs) = free_port(), socket.socketpair()
    theirs.setblocking(False)
    with pytest.raises(BlockingIOError):
        while True:
            theirs.send(bytes(4096))
    theirs.setblocking(True)
    mqtt = f"[mqtt]\nhost = '127.0.0.1'\nport = {port}"
    with ours, broker(port, tmp_path), subscriber(port) as listener:
        with MjpegCamera(visited(clip)) as camera:
            path = configure(tmp_path, camera, mqtt, f"plate = '{clip.plate}'")
            command = [PROGRAM, "watch", "--config", path]
            with subprocess.Popen(command, stdout=theirs, stderr=subprocess.PIPE) as watch:
                try:
                    listener.wait_for("platematte/yard/count 1")
                    watch.terminate()
                    assert watch.wait(60) == 1 and b"could not be written" in watch.stderr.read()
                finally:
                    watch.kill()


def test_a_reload_keeps_what_was_learned_and_a_wrong_one_changes_nothing(clip, tmp_path):
    with MjpegCamera(jpeg(room(clip))) as camera, MjpegCamera(jpeg(room(clip))) as second:
        path = configure(tmp_path, camera)
        with Watch("--config", path) as watch:
            watch.wait_for('"state":"fits"')
            camera.picture = visited(clip)
            start = watch.event("start")
            configure(tmp_path, camera, more="sorce = 1")
            watch.send(signal.SIGHUP)
            watch.wait_for("the old configuration stays", "line 5")

            zone = "[camera.zones]\nall = [[0, 0], [1, 0], [1, 1], [0, 1]]\n"
            added = f"[[camera]]\nname = 'second'\nsource = '{second.url}'"
            configure(tmp_path, camera, more=zone + added)
            watch.send(signal.SIGHUP)
            eventually(lambda: any('"zones":["all"]' in line for line in watch.lines))
            eventually(lambda: any('"second","event":"online"' in line for line in watch.lines))

            # With the visitor in view throughout, only the old plate can find them again.
            storage = "[storage]\nfolder = '.'"
            configure(tmp_path, camera, storage)
            watch.send(signal.SIGHUP)
            end = watch.event("end", "yard")
            assert (end["id"], end["reason"]) == (start["id"], "reload")
            assert os.path.exists(watch.event("start", "yard")["snapshot"])

            configure(tmp_path, camera, storage, zone.replace("zones", "masks"))
            watch.send(signal.SIGHUP)
            assert watch.event("end", "yard")["reason"] == "left"
            assert watch.stop(signal.SIGTERM) == 0
    assert sum('"yard"' in line and "relearning" in line for line in watch.lines) == 1
    assert second.connections == 1
