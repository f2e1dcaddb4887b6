"""The OBS filter. Its cases are in tests/obs, which links libobs."""

import os

import pytest
from media import BUILD, run


@pytest.mark.full
def test_the_filter_in_libobs(tmp_path):
    # glibc then overwrites what is freed, so that a frame that OBS still uses does not pass.
    environment = dict(os.environ, TEST_TMPDIR=f"{tmp_path}/", MALLOC_PERTURB_="85")
    command = ["xvfb-run", "--auto-servernum", BUILD / "tests/obs/obs-tests"]
    done = run(*command, env=environment, check=False, timeout=900)
    assert done.returncode == 0, done.stdout.decode() + done.stderr


def test_libobs_is_linked_by_its_own_module_alone():
    def links_libobs(path):
        return b"libobs" in run("ldd", BUILD / path).stdout

    assert links_libobs("obs-plugin/platematte.so")
    others = "core/libplatematte.so", "gst-plugin/libgstplatematte.so", "cli/platematte"
    assert not any(map(links_libobs, (*others, "frei0r-plugin/platematte.so")))
