#!/usr/bin/python3
"""Benchmarks of the element and the program, from outside. Needs the build of scripts/test."""

from __future__ import annotations

import argparse
import http.client
import json
import os
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy

BUILD = Path(os.environ.get("PLATEMATTE_BUILD", Path(__file__).resolve().parent.parent / "build"))
PROGRAM = BUILD / "cli/platematte"
os.environ["GST_PLUGIN_PATH"] = str(BUILD / "gst-plugin")


def measure(*command: object) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


@contextmanager
def running(*command: object, log: Path) -> Iterator[int]:
    """Gives the process's id. All that it prints goes to the log."""
    with log.open("w") as file:
        process = subprocess.Popen([str(word) for word in command], stdout=file, stderr=file)
        try:
            yield process.pid
        finally:
            process.kill()
            process.wait()


def take(folder: Path, width: int, height: int, frames: int) -> Path:
    """The drawn scene, looped to so many frames. Its plate is plate.png."""
    raw, short, result = folder / "raw", folder / "short.mp4", folder / f"{frames}.mp4"
    with raw.open("wb") as file:
        words = [BUILD / "scene/draw-scene", width, height, 25, folder / "plate.png"]
        subprocess.run([str(word) for word in words], stdout=file, check=True)
    ffmpeg = ["ffmpeg", "-nostdin", "-v", "error", "-y"]
    source = ["-f", "rawvideo", "-pix_fmt", "rgba", "-s", f"{width}x{height}", "-i", raw]
    measure(*ffmpeg, *source, "-pix_fmt", "yuv420p", "-preset", "ultrafast", short)
    measure(*ffmpeg, "-stream_loop", frames // 25 - 1, "-i", short, "-c", "copy", result)
    return result


def launch(folder: Path, source: str, tail: str) -> list[str]:
    """The folder is a temporary one, with no spaces in its name."""
    return f"gst-launch-1.0 -q {source} ! platematte plate={folder}/plate.png ! {tail}".split()


def memory(folder: Path) -> None:
    """The resident memory of gst-launch with the element, on raw I420 at 1080p."""
    video = take(folder, 1920, 1080, 25)
    measure("ffmpeg", "-v", "error", "-i", video, "-f", "image2", folder / "%d.raw")
    parser = "rawvideoparse format=i420 width=1920 height=1080 colorimetry=bt601"
    for frames in (500, 5000):
        files = f"multifilesrc location={folder}/%d.raw start-index=1 loop=1 num-buffers={frames}"
        megabytes = measure(*launch(folder, f"{files} ! {parser}", "fakesink"))[1]
        print(f"{frames} frames: {megabytes:.0f} MB")


def race(folder: Path) -> None:
    """gst-launch with the element beside OpenCV's MOG2, in turns, on raw I420 at 1080p."""
    width, height, frames = 1920, 1080, 150
    raw = folder / "frames.yuv"
    measure("ffmpeg", "-v", "error", "-i", take(folder, width, height, frames), raw)
    parser = f"rawvideoparse format=i420 width={width} height={height} colorimetry=bt601"
    source = f"filesrc location={raw} blocksize={width * height * 3 // 2} ! {parser}"
    pictures = numpy.fromfile(raw, numpy.uint8).reshape(frames, -1, width)

    def mog2() -> float:
        model = cv2.createBackgroundSubtractorMOG2()
        model.apply(cv2.imread(str(folder / "plate.png")))
        start = time.perf_counter()
        for picture in pictures:
            model.apply(cv2.cvtColor(picture, cv2.COLOR_YUV2BGR_I420), learningRate=0.001)
        return time.perf_counter() - start

    rounds = [(measure(*launch(folder, source, "fakesink"))[0], mog2()) for _ in range(5)]
    rate = frames / statistics.median(own for own, _ in rounds)
    ratio = statistics.median(theirs / own for own, theirs in rounds)
    print(f"{rate:.0f} frames a second, {ratio:.2f} times as fast as MOG2")


def cut(folder: Path) -> None:
    """`cut` against the same pipeline in gst-launch, and its memory with a first pass."""
    video, output = take(folder, 1280, 720, 75), folder / "out.mov"
    tail = "video/x-raw,format=A444_10LE ! avenc_prores_ks profile=4444 threads=auto ! qtmux !"
    plain = launch(
        folder, f"filesrc location={video} ! decodebin", f"{tail} filesink location={output}"
    )
    ours = [PROGRAM, "cut", video, output, "--plate", folder / "plate.png", "--overwrite"]
    ratios = [measure(*ours)[0] / measure(*plain)[0] for _ in range(3)]
    print(f"cut takes {statistics.median(ratios):.2f} times as long as gst-launch")
    for frames in (200, 2000):
        video = take(folder, 640, 360, frames)
        megabytes = measure(PROGRAM, "cut", video, folder / "out.mkv", "--overwrite")[1]
        print(f"{frames} frames of 640x360, with the first pass: {megabytes:.0f} MB")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_for(log: Path, word: str, count: int) -> float:
    start = time.perf_counter()
    while log.read_text().count(word) < count:
        if time.perf_counter() - start > 60:
            raise SystemExit(f"gave up waiting for {word}")
        time.sleep(0.02)
    return time.perf_counter() - start


def holdings(pid: int) -> str:
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").open())
    megabytes = int(status["VmRSS"].split()[0]) // 1024
    files = len(os.listdir(f"/proc/{pid}/fd"))
    return f"{megabytes} MB, {int(status['Threads'])} threads, {files} open files"


def cameras(folder: Path) -> None:
    """32 RTSP feeds of 640x360 at 10 fps, a quarter of them with someone in view."""
    feeds, seconds = 32, float(os.environ.get("PLATEMATTE_BENCH_SECONDS", 30))
    busy, empty, web, log = free_port(), free_port(), free_port(), folder / "watch.log"
    urls = [f"rtsp://127.0.0.1:{empty if feed % 4 else busy}/live" for feed in range(feeds)]

    def total(metric: str) -> int:
        connection = http.client.HTTPConnection("127.0.0.1", web)
        connection.request("GET", "/metrics")
        lines = connection.getresponse().read().decode().splitlines()
        return sum(int(line.split()[-1]) for line in lines if line.startswith(metric))

    def sample(pid: int) -> tuple[float, float, int, int]:
        ticks = sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15]))
        counts = total("platematte_frames_total"), total("platematte_frames_dropped_total")
        return time.perf_counter(), ticks / os.sysconf("SC_CLK_TCK"), *counts

    server = BUILD / "tests/rtsp-camera"
    with (
        running(server, busy, 640, 360, log=folder / "busy.log"),
        running(server, "--empty", empty, 640, 360, log=folder / "empty.log"),
    ):
        for name in ("busy.log", "empty.log"):
            wait_for(folder / name, "ready", 1)
        with running(PROGRAM, "watch", *urls, "--web", web, log=log) as pid:
            wait_for(log, '"start"', feeds // 4)
            before = sample(pid)
            time.sleep(seconds)
            wall, cpu, frames, dropped = (now - then for now, then in zip(sample(pid), before))
            held = holdings(pid)
    print(f"{frames / wall / feeds:.1f} fps for each feed, {dropped} frames dropped")
    print(f"{1000 * cpu / frames:.2f} ms of CPU for a frame: {10 * feeds * cpu / frames:.2f} cores")
    print(f"{held}: {int(held.split()[0]) / feeds:.1f} MB for each feed")
    print(*(f"{word}: {log.read_text().count(word)}" for word in ('"start"', '"offline"')))


def reconnects(folder: Path) -> None:
    """The server is killed and started 200 times; before the last, it is away for 20 seconds."""
    port, log, waits = free_port(), folder / "watch.log", []
    with running(PROGRAM, "watch", f"rtsp://127.0.0.1:{port}/live", log=log) as pid:
        for count in range(1, 201):
            time.sleep(20 if count == 200 else 0)
            with running(BUILD / "tests/rtsp-camera", port, 160, 90, log=folder / "camera.log"):
                waits.append(wait_for(log, '"online"', count))
                if count in (20, 100, 200):
                    time.sleep(1)
                    print(f"after {count}: {holdings(pid)}")
    print(f"back within {statistics.median(waits):.1f} s as a median, {max(waits):.1f} s at most")


def endurance(folder: Path) -> None:
    """100,000 small frames with someone always in view, from a file."""
    video, log = take(folder, 160, 90, 101_000), folder / "watch.log"
    with running(PROGRAM, "watch", video, "--plate", folder / "plate.png", log=log) as pid:
        for frames in (10_000, 50_000, 100_000):
            seconds = 0.0
            while seconds < frames / 25:
                time.sleep(0.05)
                times = log.read_text()[-2000:].split('"pts":')[1:-1]
                seconds = float(times[-1].split(",")[0]) if times else 0
            print(f"after {frames}: {holdings(pid)}")


def history(folder: Path) -> None:
    """The time to list a camera's events, among few and among many. The quiet one's are oldest."""
    for count in (1000, 100_000):
        saved, web, log = folder / str(count), free_port(), folder / "watch.log"
        lines = []
        for number in range(count):
            camera = "quiet" if number < 30 else f"busy{number % 15}"
            moment = time.gmtime(1.6e9 + number)
            snapshot = saved / camera / time.strftime("%Y%m%dT%H%M%S.000Z-1.jpg", moment)
            snapshot.parent.mkdir(parents=True, exist_ok=True)
            snapshot.touch()
            stamp = time.strftime("%Y-%m-%dT%H:%M:%S.000Z", moment)
            end = {"camera": camera, "event": "end", "id": 1, "time": stamp}
            lines.append(json.dumps(end | {"snapshot": str(snapshot)}) + "\n")
        (saved / "events.jsonl").write_text("".join(lines))
        config = saved / "cameras.toml"
        config.write_text("storage.folder = '.'\ncamera = [{name = 'a', source = '/dev/video-'}]")
        with running(PROGRAM, "watch", "--config", config, "--web", web, log=log):
            wait_for(log, "the page is at", 1)
            for camera in ("quiet", "busy0"):
                waits = []
                for _ in range(101):
                    start = time.perf_counter()
                    connection = http.client.HTTPConnection("127.0.0.1", web)
                    connection.request("GET", f"/api/events?camera={camera}")
                    listed = json.load(connection.getresponse())["events"]
                    waits.append(time.perf_counter() - start)
                wait = 1000 * statistics.median(waits)
                print(f"of {count}, {len(listed)} of {camera}: {wait:.2f} ms")


def main() -> None:
    known: list[Callable[[Path], None]]
    known = [race, memory, cut, cameras, reconnects, endurance, history]
    names = {benchmark.__name__: benchmark for benchmark in known}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=names)
    for name in parser.parse_args().names:
        print(names[name].__doc__)
        with tempfile.TemporaryDirectory() as folder:
            names[name](Path(folder))


if __name__ == "__main__":
    main()
