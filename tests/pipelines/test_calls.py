"""The manual's recipes for calls, with a test source in the camera's place."""

import os
import re
import shlex
import tempfile
import time
from contextlib import ExitStack

import numpy as np
import pytest
from media import SOURCE, run
from servers import Process

RECIPES = re.findall(r"    (gst-launch-1.0 v4l2src .*)", (SOURCE / "docs/recipes.md").read_text())
WIDTH, HEIGHT = 640, 360


def without_camera(recipe, source):
    return shlex.split(recipe.replace("v4l2src", f"{source} ! video/x-raw,format=YUY2 ! identity"))


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split(" ! ")[-1].split()[0])
def test_a_recipe_works_between_its_devices(tmp_path, recipe):
    head, sink = recipe.rsplit(" ! ", 1)
    assert "sync=false" in sink
    line = without_camera(head + " ! filesink location=out.raw", "videotestsrc num-buffers=3")
    run(*line, cwd=tmp_path)
    frames, rest = divmod((tmp_path / "out.raw").stat().st_size, WIDTH * HEIGHT)
    assert frames >= 2 and rest == 0


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture
def pipewire():
    """The environment of a daemon of our own, whose session manager opens no device."""
    # A socket's path must be short.
    with tempfile.TemporaryDirectory() as folder, ExitStack() as children:
        kept = {name: text for name, text in os.environ.items() if "PIPEWIRE" not in name}
        own = dict.fromkeys(("XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME"), folder)
        bus = f"unix:path={folder}/bus"
        buses = dict.fromkeys(("DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"), bus)
        environment = kept | own | buses

        def start(*command):
            return children.enter_context(Process(*command, env=environment))

        start("dbus-daemon", "--session", f"--address={bus}", "--print-address").wait_for("unix:")
        start("pipewire")
        wait_until(lambda: os.path.exists(f"{folder}/pipewire-0"))
        # WirePlumber 0.5 has profiles where 0.4 has a file for each job.
        profiles = b"--profile" in run("wireplumber", "--help").stdout
        start("wireplumber", *(["--profile=policy"] if profiles else ["-c", "policy.conf"]))
        yield environment


@pytest.mark.full
def test_the_pipewire_camera_reaches_a_consumer(pipewire, tmp_path):
    (recipe,) = (recipe for recipe in RECIPES if "pipewiresink" in recipe)
    board = "videotestsrc is-live=true pattern=checkers-4"
    told = recipe.replace("drop-allocation=true", "drop-allocation=true silent=false") + " -v"
    with Process(*without_camera(told, board), env=pipewire) as camera:
        # As the manual says, the sink must have had a frame before anyone connects.
        camera.wait_for("chain")
        camera.wait_for("chain")
        consumer = "gst-launch-1.0 pipewiresrc target-object=platematte always-copy=true"
        consumer += " num-buffers=20 ! video/x-raw,format=YUY2 ! filesink location=out.raw"
        run(*consumer.split(), env=pipewire, cwd=tmp_path, timeout=90)
        assert camera.process.poll() is None, camera.errors
    luma = np.fromfile(tmp_path / "out.raw", np.uint8)[::2].reshape(20, HEIGHT, WIDTH)
    # The board's two colours have a luma of 81 and 145, and the blur leaves their mean.
    assert np.abs(luma[-1, 40:-40, 40:-40].astype(int) - 113).max() < 8
