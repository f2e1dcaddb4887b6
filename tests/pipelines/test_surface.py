"""Pins what programs and scripts rely on. Lines are added to surface.txt, and never taken out."""

import json
import re
import sys
from pathlib import Path

from media import BUILD, PROGRAM, SOURCE, run
from sketches import film, room
from test_watch_files import watch

PINNED = Path(__file__).with_name("surface.txt")


def text(*command, **options):
    done = run(*command, **options)
    return done.stdout.decode() + done.stderr


def symbols():
    for library in ("core/libplatematte.so", "gst-plugin/libgstplatematte.so"):
        for line in text("nm", "-DC", "--defined-only", BUILD / library).splitlines():
            yield "symbol " + line.split(maxsplit=2)[2].split("@")[0]


def declarations():
    """Fields and enumerators are matched by place, so their places are pinned too."""
    for header in (SOURCE / "core/include/platematte").iterdir():
        code = " ".join(re.sub(r"//.*", "", header.read_text()).split())
        for name, value in re.findall(r"\b(PLATEMATTE_\w+) = (-?\d+)", code):
            yield f"constant {name} {value}"
        types = re.findall(r"(enum class|struct) (?:\w+_API )?(\w+) {(.*?) };", code)
        for kind, name, body in types:
            members = body.split("," if kind == "enum class" else ";")
            members = [member.strip() for member in members if re.fullmatch(r"\s*\w[^(]*", member)]
            for place, member in enumerate(members):
                yield f"member {name} {place} {member}"


def package():
    code = """
import dataclasses, inspect, platematte
for name in platematte.__all__:
    thing = getattr(platematte, name)
    print(name)
    signed = inspect.isfunction(thing) or dataclasses.is_dataclass(thing)
    for member in inspect.signature(thing).parameters if signed else vars(thing):
        if not member.startswith("_"):
            print(name, member)"""
    yield from (f"python {line}" for line in text(sys.executable, "-c", code).splitlines())


def signals(actions):
    """GStreamer 1.22 prints each as a prototype, which is what is pinned, and 1.26 as a call."""
    for action in re.findall(r'"[a-z-]+".*?;', actions, re.S):
        name, result = re.match(r'("[a-z-]+") *(?::|->) *(\w+)', action).groups()
        typed = action.replace("const gchar *", "gchararray")
        arguments = re.findall(r"([\w *]+?) *(arg\d)", typed)
        listed = "".join(f", {kind.strip()} {argument}" for kind, argument in arguments)
        yield f"signal {name} : {result} user_function (GstElement* object{listed});"


def element():
    report = text("gst-inspect-1.0", "platematte")
    for pad, formats in re.findall(r"(\w+) template.*?format: {(.*?)}", report, re.S):
        yield from (f"format {pad} {name}" for name in re.findall(r"\)(\w+)", formats))
    properties, actions = report.split("Element Properties:")[1].split("Element Actions:")
    for name, body in re.findall(r"^  ([a-z-]+) *:(.*?)(?=^  [a-z]|\Z)", properties, re.S | re.M):
        if name not in ("name", "parent"):
            yield f"property {name} " + " ".join(body.splitlines()[2].split())
            for number, nick in re.findall(r"\((\w+)\): (\w+)", body):
                yield f"value {name} {number} {nick}"
    yield from signals(actions)
    line = "gst-launch-1.0 videotestsrc ! platematte tuning=tuning,x=1 ! fakesink"
    names = re.search(r"there are (.*)", text(*line.split(), check=False))[1]
    yield from (f"tuning {name}" for name in names.split(", "))


def messages(clip):
    line = "gst-launch-1.0 -m filesrc location=take.mkv ! decodebin ! platematte plate=plate.png"
    line += " objects=true frame-messages=true ! fakesink"
    log = text(*line.split(), cwd=clip.video.parent)
    for name, fields in re.findall(r"\(element\): (platematte-\w+), (.*)", log.replace("\\", "")):
        for field, kind in re.findall(r"([a-z-]+)=\((\w+)\)", fields):
            yield f"message {name} {field} {kind}"


def program(clip, video, folder):
    for command in ("cut", "preview", "plate", "watch", "eval"):
        for flag in re.findall(r"^  (--[a-z-]+)", text(PROGRAM, command, "--help"), re.M):
            yield f"flag {command} {flag}"
    config = folder / "watch.toml"
    covered = film(folder / "covered.mp4", [room(clip) * (t < 10 or t > 20) for t in range(35)])
    config.write_text(
        f'storage.folder = "saved"\n[[camera]]\nname = "a"\nsource = "{video}"\n'
        "lines.gate = [[0.48, 0], [0.48, 1]]\n"
        f'[[camera]]\nname = "b"\nsource = "{covered}"\ntamper-after = 1\n'
    )
    lost = watch(folder / "missing.mp4", check=False)
    (folder / "recordings").mkdir()
    for number, recording in enumerate((video, covered, video)):
        (folder / "recordings" / f"{number}.mp4").symlink_to(recording)
    with config.open("a") as more:
        more.write('[[camera]]\nname = "c"\nsource = "recordings"\ntamper-after = 1\n')
    for event in watch("--config", config).events + lost.events:
        yield from (f"event {event['event']} {key}" for key in event)
    path = folder / "a.json"
    run(PROGRAM, "cut", clip.plate, folder / "a.png", "--plate", clip.plate, "--report", path)
    for part, entries in json.loads(path.read_text()).items():
        yield from (f"report {part} {key}" for key in entries[0])
    scores = json.loads(text(PROGRAM, "eval", "--json", "--per-frame", *[folder / "a.png"] * 2))
    yield from (f"score {key}" for key in scores)


def test_the_public_surface_is_as_pinned(clip, visit, tmp_path):
    parts = symbols(), declarations(), element(), messages(clip), program(clip, visit, tmp_path)
    found = {line for part in parts for line in part} | set(package())
    (BUILD / "surface.txt").write_text("".join(f"{line}\n" for line in sorted(found)))
    pinned = set(PINNED.read_text().splitlines())
    assert not pinned - found, "this breaks what has been released"
    assert not found - pinned, "if this is meant to be public, copy surface.txt from the build"
