"""The page of `platematte watch`: what it serves, to whom, and how it works in a browser."""

import base64
import http.client
import json
import os
import re
import shutil
import signal
import socket
import tomllib

import cv2
import numpy as np
import pytest
from servers import MjpegCamera, Watch, eventually, free_port
from sketches import RED, jpeg, room, with_blocks
from test_watch_files import camera as camera_entry
from test_watch_files import configured, watch

NAME = '<img src=x onerror="alert(1)"> & 100% é'
ZONE = '<b>"step"\\'


class Served(Watch):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        notice = eventually(lambda: re.search(r"page is at .*:(\d+)/", "\n".join(self.errors)))
        self.port = int(notice[1])

    def get(self, path, method="GET", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def json(self, path):
        return json.loads(self.get(path).body)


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
    with (tmp_path / "saved/events.jsonl").open("a") as log:
        log.write('{"camera":"half a li')
    with Served(*configure(tmp_path, clip, yard)) as page:
        events = page.json("/api/events")
        assert [event["event"] for event in events] == ["online", "start", "end"]
        for kind, magic in {"snapshot": b"\xff\xd8", "cutout": b"\x89PNG"}.items():
            assert page.get("/" + events[2][kind]).body.startswith(magic)
        whole = page.get("/" + events[2]["clip"])
        part = page.get("/" + events[2]["clip"], Range="bytes=10-19")
        assert (part.status, part.body) == (206, whole.body[10:20])
        assert page.get("/health").status == 503

        folder = "/" + events[2]["clip"].rsplit("/", 1)[0]
        link = "20200101T000000.000Z-1.jpg"
        (tmp_path / "saved" / NAME / link).symlink_to(tmp_path / "cameras.toml")
        (tmp_path / "saved" / NAME / "holiday.jpg").write_text("private")
        for name in (link, "holiday.jpg", "", "../events.jsonl", "..%2F..%2Fcameras.toml"):
            assert page.get(f"{folder}/{name}").status in (400, 404), name


def test_no_address_is_shown():
    port = free_port()
    with Served(f"rtsp://me:hunter2@127.0.0.1:{port}/live", "/no/such/file", "--web", 0) as page:
        eventually(lambda: len(page.json("/api/events")) == 2)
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
        assert page.get("/", Host="cams.example", **login(b"a:b")).status == 200
        assert page.get("/", Host="other.example", **login(b"a:b")).status == 403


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


@pytest.fixture
def browser(tmp_path):
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    quiet = "disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    flags = ["headless", *quiet.split(), "disable-component-update", "window-size=1366,900"]
    flags += [f"user-data-dir={tmp_path}/profile"]
    flags += ["host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(f"--{flag}")
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    driver.implicitly_wait(60)
    yield driver
    driver.quit()


@pytest.mark.full
def test_in_a_browser(browser, clip, yard, tmp_path):
    """It leaves its screenshots in the test's folder."""
    from selenium.webdriver import ActionChains

    def find(selector):
        return browser.find_element("css selector", selector)

    def ask(expression):
        return browser.execute_script(f"return {expression}")

    def point(x, y):
        stage = find("#editor .stage")
        across, down = (x - 0.5) * stage.size["width"], (y - 0.5) * stage.size["height"]
        return ActionChains(browser, 0).move_to_element_with_offset(stage, across, down)

    def shoot(name):
        assert ask("document.documentElement.scrollWidth <= innerWidth")
        browser.save_screenshot(str(tmp_path / f"{name}.png"))

    # This one ends at once, and leaves a clip in H.264, which a browser can play.
    door = camera_entry(clip.phone, f"plate = '{clip.plate}'")
    arguments = configure(tmp_path, clip, yard, f"port = {free_port()}\npassword = 'a'", door)
    with Served(*arguments) as page:
        page.event("end", "door")
        browser.get(f"http://me:a@127.0.0.1:{page.port}/")
        find(".object rect")
        find(".zone.active")
        assert find(".camera h2").text == NAME and ask("document.querySelector('b')") is None
        assert ask("document.querySelector('.zone text').textContent") == ZONE
        eventually(lambda: ask("document.querySelector('li.end .snapshot')?.naturalWidth"))
        shoot("desktop")

        find("li.end button").click()
        eventually(lambda: ask("document.querySelector('video').videoWidth") == 320)
        shoot("viewer")
        find("#viewer .close").click()

        find(".edit").click()
        triangle = [[0.6, 0.2], [0.9, 0.2], [0.9, 0.6]]
        find("[data-add=masks]").click()
        for corner in triangle + triangle[:1]:
            point(*corner).click().perform()
        find("[data-add=lines]").click()
        for end in [[0.1, 0.1], [0.1, 0.9]]:
            point(*end).click().perform()
        find("#shapes li:last-child input").send_keys(" one")
        point(0.9, 0.6).click_and_hold().perform()
        point(0.8, 0.7).release().perform()
        text = find("#toml").get_attribute("value")
        drawn = tomllib.loads(text)["camera"]
        assert np.allclose(drawn["masks"]["mask"], triangle[:2] + [[0.8, 0.7]], atol=0.01)
        assert list(drawn["zones"]) == [ZONE] and list(drawn["lines"]) == ["line one"]
        (tmp_path / "pasted").mkdir()
        configured(tmp_path / "pasted", camera_entry("a.mp4", text), "--check")
        shoot("editor")

        phone = {"width": 375, "height": 740, "deviceScaleFactor": 1, "mobile": True}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        find("[data-add=zones]").click()
        shoot("phone-editor")
        find("#editor .close").click()
        shoot("phone")
        ask("document.getElementById('recent').scrollIntoView()")
        shoot("phone-events")
        assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]

    eventually(lambda: "Lost the server" in find("#lost").text)
    ask("scrollTo(0, 0)")
    shoot("phone-lost")
    with Served(*arguments):
        eventually(lambda: not find("#lost").is_displayed())
