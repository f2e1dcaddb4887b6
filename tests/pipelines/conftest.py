"""Fixtures for the tests that use the product from outside."""

import pytest
from media import Clip, ffmpeg


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Two seconds of the drawn scene, and its plate."""
    return Clip(tmp_path_factory.mktemp("clip"))


@pytest.fixture(scope="session")
def visit(clip, tmp_path_factory):
    """Five empty seconds, someone who walks in and stands for four, and three empty again."""
    path = tmp_path_factory.mktemp("visit") / "door.mp4"
    graph = (
        "[0]format=yuv420p,setsar=1,split[a][b];[b]trim=duration=3[c];"
        "[1]tpad=stop=75:stop_mode=clone,format=yuv420p,setsar=1[v];[a][v][c]concat=3"
    )
    inputs = ["-loop", 1, "-t", 5, "-i", clip.plate, "-i", clip.video]
    ffmpeg(*inputs, "-filter_complex", graph, "-g", 25, "-crf", 16, path)
    return path
