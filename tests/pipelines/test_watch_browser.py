"""The page of `platematte watch` in Chromium. Each test leaves screenshots in its folder."""

import os
import shutil
import signal
import tomllib

import numpy as np
import pytest
from servers import MjpegCamera, Served, WebPage, eventually, free_port
from sketches import RED, jpeg, room, with_blocks
from test_watch_files import camera as camera_entry
from test_watch_history import STORAGE, long_visit, old_lines, serve
from test_watch_web import NAME, ZONE, configure

pytestmark = pytest.mark.full


class Browser:
    def __init__(self, folder):
        from selenium import webdriver
        from selenium.webdriver.chrome.service import Service

        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        quiet = "disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
        flags = ["headless", *quiet.split(), "disable-component-update", "window-size=1366,900"]
        flags += [f"user-data-dir={folder}/profile"]
        flags += ["host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(f"--{flag}")
        service = Service(shutil.which("chromedriver"))
        self.driver, self.folder = webdriver.Chrome(service=service, options=options), folder
        self.driver.implicitly_wait(60)

    def open(self, page, login=""):
        self.driver.get(f"http://{login}127.0.0.1:{page.port}/")

    def resize(self, width):
        size = {"width": width, "height": 740, "deviceScaleFactor": 1, "mobile": width < 600}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, selector):
        self.find(selector).click()

    def ask(self, expression):
        names = "const $ = (s) => document.querySelector(s), $$ = (s) => "
        names += "[...document.querySelectorAll(s)];"
        return self.driver.execute_script(f"{names} return {expression}")

    def wait_for(self, selector, words):
        """Waits until the words can be seen there."""
        eventually(lambda: words in (self.ask(f"$('{selector}')?.innerText") or ""))
        assert self.ask(f"$('{selector}').checkVisibility()")

    def drag(self, *places, touch=False):
        """Presses at the first place, and lets go at the last. Places are shares of the picture."""
        box = self.ask("$('#editor .stage').getBoundingClientRect()")
        points = [
            {"x": box["x"] + x * box["width"], "y": box["y"] + y * box["height"]} for x, y in places
        ]
        steps = [(0, points[0]), *((1, point) for point in points[1:]), (2, points[-1])]
        for step, point in steps:
            if touch:
                kind = ("touchStart", "touchMove", "touchEnd")[step]
                event = {"type": kind, "touchPoints": [point] * (step < 2)}
            else:
                kind = ("mousePressed", "mouseMoved", "mouseReleased")[step]
                event = {"type": kind, "button": "left", "clickCount": 1, **point}
            device = "Touch" if touch else "Mouse"
            self.driver.execute_cdp_cmd(f"Input.dispatch{device}Event", event)

    def drawn(self):
        return tomllib.loads(self.ask("$('#toml').value"))

    def shoot(self, name):
        # A phone widens innerWidth to whatever overflows.
        assert self.ask("$('html').scrollWidth <= $('html').clientWidth")
        self.driver.save_screenshot(str(self.folder / f"{name}.png"))

    def errors(self):
        return [entry for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]


@pytest.fixture
def browser(tmp_path):
    browser = Browser(tmp_path)
    yield browser
    browser.driver.quit()


@pytest.fixture
def yard(clip):
    with MjpegCamera(jpeg(with_blocks(room(clip), (RED, 100, 100)))) as camera:
        yield camera


def test_the_live_view_the_header_and_a_lost_server(browser, clip, yard, tmp_path):
    with WebPage() as login:
        web = f"port = {free_port()}\npassword = 'a'"
        arguments = configure(tmp_path, clip, yard, web, camera_entry(login.url))
        with Served(*arguments) as page:
            browser.open(page, "me:a@")
            browser.find(".object rect")
            browser.find(".zone.active")
            assert browser.find(".camera h2").text == NAME and browser.ask("$('b')") is None
            assert browser.ask("$('.zone text').textContent") == ZONE
            browser.wait_for(".camera:last-child .notice", "login page")
            browser.shoot("desktop")
            yard.picture = jpeg(room(clip) * 0)
            for width in (1366, 700, 320, 375):
                browser.resize(width)
                browser.wait_for("header #summary", f"door offline · {NAME} tampered")
                browser.shoot(f"alarm-{width}")
            assert not browser.errors()
        browser.wait_for("#lost", "Lost the server")
        browser.shoot("lost")
        with Served(*arguments):
            eventually(lambda: not browser.find("#lost").is_displayed())


def test_a_layout_is_edited_undone_kept_over_a_reload_and_saved(browser, clip, yard, tmp_path):
    layout = "required-zones = ['step']\nzones.step = [[0, 0], [1, 0], [1, 1], [0, 1]]\n"
    layout += "masks.last = [[0.2, 0.4], [0.5, 0.4], [0.5, 0.95], [0.2, 0.95]]"
    entry = camera_entry(yard.url, f"plate = '{clip.plate}'\n{layout}")
    visited, yard.picture = yard.picture, jpeg(room(clip))
    with serve(tmp_path, f"state = 'state'\n{entry}") as page:
        browser.open(page)
        browser.click(".edit")
        assert not browser.find("#fleeting").is_displayed()
        # The press is beside the picture, as half of those on such a corner are.
        browser.drag((1.005, 1.005), (0.9, 0.9), (0.805, 0.905))
        assert np.allclose(browser.drawn()["zones"]["step"][2], [0.8, 0.9], atol=0.005)
        browser.click("#undo")
        assert browser.drawn()["zones"]["step"][2] == [1, 1]

        browser.click("[data-add=zones]")
        triangle = [[0.6, 0.2], [0.9, 0.2], [0.9, 0.6]]
        for corner in triangle + triangle[:1]:
            browser.drag(corner)
        browser.click("[data-add=lines]")
        browser.drag((0.1, 0.1))
        browser.drag((0.1, 0.9))
        browser.find("#shapes li:first-child > input").send_keys(' "one"')
        browser.click("#shapes li:nth-child(2) .delete")
        drawn = browser.drawn()
        assert np.allclose(drawn["zones"]["zone"], triangle, atol=0.005) and "masks" not in drawn
        browser.shoot("editor")

        browser.driver.refresh()
        browser.click(".edit")
        assert browser.drawn() == drawn
        browser.click("#save")
        browser.wait_for("#status", "Saved")
        yard.picture = visited
        assert page.event("start")["zones"] == ['step "one"']
        saved = page.json("/api/state")["cameras"][0]["layout"]
        assert saved["required"] == ['step "one"'] and saved["lines"] == drawn["lines"]

        path = tmp_path / "served.toml"
        path.write_text(path.read_text().replace("0.95", "0.96"))
        page.send(signal.SIGHUP)
        browser.wait_for("#editor-notice", "configuration has changed")
        assert not browser.errors()


def test_a_small_mask_is_drawn_on_a_phone_with_no_configuration(browser, yard):
    with Served(yard.url, "--web", 0) as page:
        browser.resize(375)
        browser.open(page)
        browser.click(".edit")
        browser.wait_for("#fleeting", "will not last")
        small = [[0.5, 0.5], [0.53, 0.5], [0.53, 0.55], [0.5, 0.55]]
        browser.click("[data-add=masks]")
        for corner in small:
            browser.drag(corner, touch=True)
        browser.click("#finish")
        browser.click("[data-add=masks]")
        browser.drag((0.1, 0.1), (0.2, 0.2), (0.14, 0.16), touch=True)
        browser.click("#save")
        browser.wait_for("#status", "until the program ends")
        browser.shoot("phone-editor")
        masks = page.json("/api/state")["cameras"][0]["layout"]["masks"]
        assert np.allclose(masks["mask"], small, atol=0.005)
        assert np.allclose(masks["mask-2"][::2], [[0.1, 0.1], [0.14, 0.16]], atol=0.005)
        assert "SIGHUP" not in browser.driver.page_source and not browser.errors()


def test_the_list_finds_an_old_event_and_keeps_still(browser, clip, yard, tmp_path):
    saved = tmp_path / "saved"
    text = old_lines(saved, "quiet", 0, ended=False)
    text += "".join(old_lines(saved, "busy", 60 * number) for number in range(1, 100))
    (saved / "events.jsonl").write_text(text)
    visited, yard.picture = yard.picture, jpeg(room(clip))
    with serve(tmp_path, STORAGE + camera_entry(yard.url, f"plate = '{clip.plate}'")) as page:
        page.event("online")
        browser.driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "UTC"})
        browser.open(page)
        browser.click("#more")
        eventually(lambda: browser.ask("$$('#events li').length") == 40)
        places = "$$('#events li').map((row) => [row.innerText, row.getBoundingClientRect().y])"
        before = browser.ask(places)
        yard.picture = visited
        browser.wait_for("#new", "1 new event")
        assert browser.ask(places) == before
        browser.ask("scrollTo(0, 0)")
        browser.click("#new")
        browser.wait_for("#events li", "going on")
        yard.picture = jpeg(room(clip))
        browser.find("#events li.end:first-child")

        browser.resize(375)
        browser.ask("$('#until').value = '2020-01-01T00:04'")
        browser.ask("$('#until').dispatchEvent(new Event('change'))")
        eventually(lambda: browser.ask("$$('#events li').length") == 5)
        browser.click("#filter [value=quiet]")
        browser.wait_for("#events li", "stopped unexpectedly")
        browser.shoot("phone-events")


def test_the_viewer_follows_an_open_event_and_back_closes_it(browser, clip, yard, tmp_path):
    with serve(tmp_path, STORAGE + camera_entry(yard.url, f"plate = '{clip.plate}'")) as page:
        start = page.event("start")
        browser.open(page)
        browser.click("li.start button")
        early = eventually(lambda: browser.ask("$('video').duration || 0"))
        yard.picture = jpeg(room(clip))
        seconds = page.event("end")["pts"] - start["pts"]
        eventually(lambda: browser.ask("$('video').duration || 0") > max(early, seconds))
        assert browser.ask("$('video').videoWidth") == 320
        browser.shoot("viewer")
        browser.driver.back()
        eventually(lambda: not browser.ask("$('#viewer').open"))
        assert str(page.port) in browser.driver.current_url


def test_the_viewer_plays_every_part_and_says_which_is_deleted(browser, clip, tmp_path):
    first, second = long_visit(clip, tmp_path)["clips"]
    with serve(tmp_path) as page:
        browser.resize(375)
        browser.open(page)
        browser.click("li.end button")
        eventually(lambda: browser.ask("$('video').duration || 0") > 295)
        browser.click("#parts :last-child")
        eventually(lambda: 90 < browser.ask("$('video').duration || 0") < 120)
        browser.shoot("phone-viewer")
        browser.click("#viewer .close")

        # The list does not know of this yet.
        for part in (first, second):
            os.remove(part)
        browser.click("li.end button")
        browser.wait_for("#clip-note", "has been deleted")
