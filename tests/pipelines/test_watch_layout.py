"""Layouts that are saved from the page of `platematte watch`."""

import signal

import pytest
from servers import MjpegCamera, Served
from sketches import RED, jpeg, room, with_blocks
from test_watch_files import camera

ALL = "[[0, 0], [1, 0], [1, 1], [0, 1]]"


@pytest.fixture
def yard(clip):
    with MjpegCamera(jpeg(with_blocks(room(clip), (RED, 100, 100)))) as server:
        server.empty = jpeg(room(clip))
        yield server


@pytest.fixture
def configure(clip, yard, tmp_path):
    def write(layout="", state="state = 'state'"):
        entry = camera(yard.url, f"plate = '{clip.plate}'\n{layout}")
        (tmp_path / "cameras.toml").write_text(f"{state}\n[web]\nport = 0\n{entry}")
        return ["--config", tmp_path / "cameras.toml"]

    return write


def save(page, text, **headers):
    return page.get("/api/layout?camera=door", "PUT", text, **headers)


def shown(page):
    return page.json("/api/state")["cameras"][0]


def reload(page):
    page.send(signal.SIGHUP)
    page.wait_for("reloaded")


def test_it_applies_at_once_and_lasts_until_the_configured_one_is_edited(configure, yard, tmp_path):
    visited, yard.picture = yard.picture, yard.empty
    masked = f"masks.all = {ALL}"
    with Served(*configure(masked)) as page:
        text = (tmp_path / "cameras.toml").read_text()
        page.wait_for('"state":"fits"')
        assert save(page, f"required-zones = ['a b']\nzones.'a b' = {ALL}").status == 200
        yard.picture = visited
        assert page.event("start")["zones"] == ["a b"]
        assert (tmp_path / "cameras.toml").read_text() == text
    with Served(*configure(masked + "\ntimeout = 60")) as page:
        assert page.event("start")["zones"] == ["a b"] and shown(page)["lasts"]
        configure(f"zones.edited = {ALL}")
        reload(page)
        assert list(shown(page)["layout"]["zones"]) == ["edited"]
        assert "has changed" in shown(page)["notice"] and "has changed" in page.errors[-2]
        assert "a b" in (tmp_path / "state/door.layout.toml.old").read_text()
    with Served(*configure(masked)) as page:
        assert not shown(page)["layout"]["zones"]


def test_a_stored_one_is_read_by_every_later_release(configure, tmp_path):
    (tmp_path / "state").mkdir()
    digest = "972589f3a14aa6ac0d458860c60ed7fb184cd9ecaa2cad4e22d2913cc53207d8"
    stored = f"version = 1\nreplaces = '{digest}'\nzones.stored = {ALL}"
    (tmp_path / "state/door.layout.toml").write_text(stored)
    layout = f"required-zones = ['a']\nzones.a = {ALL}\nmasks.b = {ALL}\n"
    layout += "lines.c = [[0, 0], [1, 0.3]]"
    with Served(*configure(layout)) as page:
        assert list(shown(page)["layout"]["zones"]) == ["stored"]
    (tmp_path / "state/door.layout.toml").write_text("half a fi")
    with Served(*configure(layout)) as page:
        assert list(shown(page)["layout"]["zones"]) == ["a"]
        assert "cannot be used" in shown(page)["notice"]


def test_without_a_state_folder_it_lasts_as_long_as_the_program(configure, tmp_path):
    with Served(*configure(state="")) as page:
        save(page, f"zones.a = {ALL}")
        reload(page)
        assert list(shown(page)["layout"]["zones"]) == ["a"] and not shown(page)["lasts"]
        configure(state="state = 'cameras.toml'")
        reload(page)
        assert not shown(page)["lasts"] and "cannot be written" in shown(page)["notice"]
        configure()
        reload(page)
        assert shown(page)["lasts"] and (tmp_path / "state/door.layout.toml").exists()
        save(page, "")
        assert not (tmp_path / "state/door.layout.toml").exists()


def test_a_wrong_one_or_one_from_another_site_changes_nothing(configure):
    good = f"zones.a = {ALL}"
    with Served(*configure()) as page:
        for text in ("zones.a = [[0, 0]]", "required-zones = ['b']", "source = 'a.mp4'", "{"):
            assert save(page, text).status == 400, text
        assert save(page, good + " " * 300_000).status == 413
        for headers in (
            {"Origin": "http://other.example"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "same-site"},
            {"Host": "other.example", "Origin": "http://other.example"},
        ):
            assert save(page, good, **headers).status == 403, headers
        for method in ("GET", "POST", "OPTIONS"):
            assert page.get("/api/layout?camera=door", method, good).status == 405
        assert not shown(page)["layout"]["zones"]
        assert save(page, good, Origin=f"http://127.0.0.1:{page.port}").status == 200
