"""Runs the commands in the docs that need no camera and no cluster."""

import re
import shlex
import shutil

import pytest
from media import PROGRAM, SOURCE, cut, ffmpeg, run

COMMANDS = sorted(
    {
        line.strip()
        for page in [SOURCE / "README.md", *(SOURCE / "docs").glob("*.md")]
        for line in page.read_text().splitlines()
        if re.match(r"    (platematte|gst-launch-1.0|ffmpeg) .*take\.m(p4|kv)", line)
        and " | " not in line
    }
)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_documented_command_works(clip, tmp_path, command):
    shutil.copy(clip.phone, tmp_path / "take.mp4")
    for name in ("empty.jpg", "empty.png", "beach.jpg"):
        ffmpeg("-i", clip.plate, "-q:v", 2, tmp_path / name)
    if " eval " in command:
        for name in ("take.mkv", "truth/%02d.png"):
            cut(clip.phone, tmp_path / name, "--plate", clip.plate, "--frames", "0:3")
    before = set(tmp_path.iterdir())
    words = [PROGRAM if word == "platematte" else word for word in shlex.split(command)[:1]]
    done = run(*words, *shlex.split(command)[1:], cwd=tmp_path)
    assert set(tmp_path.iterdir()) > before or re.search(rb'"event":"start"|iou', done.stdout)


def test_every_link_leads_somewhere():
    for page in [SOURCE / "README.md", *(SOURCE / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / (file or page.name)
            assert target.exists(), (page, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                anchors = [text.lower().replace(".", "").replace(" ", "-") for text in headings]
                assert anchor in anchors, (page, anchor)
