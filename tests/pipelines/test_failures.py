"""Mistakes and mishaps: a clear sentence, the right status, and nothing lost."""

import os
import pty
import resource
import signal
import subprocess
import time

import pytest
from media import FRAMES, PROGRAM, SOURCE, cut, ffmpeg, read_frames, run


def assert_fails(done, status, *words):
    assert done.returncode == status, done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert word in done.stderr


@pytest.mark.parametrize(
    "output, options, words",
    [
        ("out.mp4", [], [".mov", ".webm", "--over"]),
        ("out.avi", [], [".mov"]),
        ("out.mov", ["--codec", "vp9"], ["prores or png"]),
        ("out.mov", ["--set", "sensitivty=1"], ["sensitivity", "shadows"]),
        ("out.mov", ["--set", "shadows=yes"], ["remove, keep"]),
        ("out.mov", ["--set", "sensitivity=2"], ["from 0 to 1"]),
        ("out.mov", ["--set", "sensitivity=nan"], ["from 0 to 1"]),
        ("out.mov", ["--set", "agents=matting+smothing"], ["smoothing"]),
        ("out.mov", ["--set", "tuning=tuning,lamda=1"], ["lambda1"]),
        ("out.mov", ["--preset", "quick"], ["fast, balanced, best"]),
        ("out.mov", ["--frames", "9:3"], ["no frame"]),
        ("out.mov", ["--over", "mauve"], ["white"]),
        ("out.mov", ["--over", "red", "--matte"], ["excludes"]),
        ("out.mov", ["--rate", "30"], ["--rate is for pictures"]),
        ("out.png", [], ["%04d"]),
        ("out.png", ["--each"], ["folder"]),
        ("out", ["--each"], ["pictures"]),
        ("out.mov", ["--over", "-"], ["only INPUT"]),
        ("out.mov", ["--report", "out.txt"], [".json"]),
    ],
)
def test_wrong_usage(clip, tmp_path, output, options, words):
    done = cut(clip.video, tmp_path / output, "--plate", clip.plate, *options, check=False)
    assert_fails(done, 2, *words)
    assert not os.listdir(tmp_path)


def test_files_are_replaced_only_on_request_and_inputs_never(clip, tmp_path):
    output = tmp_path / "out.mkv"
    output.write_text("precious")
    assert_fails(cut(clip.video, output, check=False), 1, "--overwrite")
    assert_fails(
        cut(clip.video, output, "--overwrite", "--frames", "99:", check=False), 1, "50 frames"
    )
    assert output.read_text() == "precious"
    cut(clip.video, output, "--plate", clip.plate, "--overwrite")
    assert len(read_frames(output)) == FRAMES

    (tmp_path / "link.mkv").symlink_to(output)
    assert_fails(
        cut(output, tmp_path / "link.mkv", "--overwrite", check=False), 1, "never replaced"
    )
    done = cut(clip.video, clip.plate, "--plate", clip.plate, "--overwrite", check=False)
    assert_fails(done, 1, "never replaced")


def test_input_that_is_no_video(clip, tmp_path):
    (tmp_path / "text.mp4").write_text("Dear diary,\n" * 100)
    (tmp_path / "empty.mp4").touch()
    ffmpeg("-f", "lavfi", "-i", "sine=d=1", tmp_path / "sound.m4a")
    causes = {
        "text.mp4": "no video",
        "empty.mp4": "empty",
        "sound.m4a": "no video",
        "gone.mp4": "No such",
    }
    for name, cause in causes.items():
        done = cut(tmp_path / name, tmp_path / "out.mov", "--plate", clip.plate, check=False)
        assert_fails(done, 1, name, cause)
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize(
    "name, options",
    [
        ("in.mkv", []),
        ("in.avi", ["-c:v", "mjpeg"]),
        ("in.mp4", []),
        ("in.mp4", ["-movflags", "faststart"]),
        ("in.mp4", ["-movflags", "frag_keyframe+empty_moov", "-g", 10]),
        ("in.mxf", ["-c:v", "mpeg2video"]),
        ("in.flv", ["-c:v", "libx264"]),
    ],
)
def test_a_truncated_input(clip, tmp_path, name, options):
    ffmpeg("-i", clip.video, "-qp", 5, *options, tmp_path / name)
    os.truncate(tmp_path / name, (tmp_path / name).stat().st_size * 3 // 4)
    done = cut(tmp_path / name, tmp_path / "out.mov", "--plate", clip.plate, check=False)
    assert_fails(done, 1, "cut short")
    assert not (tmp_path / "out.mov").exists()
    # An MP4 with its index at the end has nothing left to read.
    if options or name != "in.mp4":
        assert f"first {len(read_frames(tmp_path / 'out.partial.mov'))} frames" in done.stderr


def test_an_unsupported_codec_is_named_and_not_called_damaged(clip, tmp_path):
    ffmpeg("-i", clip.video, "-frames:v", 2, "-c:v", "qtrle", tmp_path / "in.mov")
    (tmp_path / "in.mov").write_bytes((tmp_path / "in.mov").read_bytes().replace(b"rle ", b"brhq"))
    done = cut(tmp_path / "in.mov", tmp_path / "out.mov", "--plate", clip.plate, check=False)
    assert_fails(done, 1, "brhq", "not supported")
    assert "damaged" not in done.stderr


def test_no_other_program_is_needed(clip, tmp_path):
    no_programs = dict(os.environ, PATH=str(tmp_path))
    cut(clip.video, tmp_path / "a.webm", "--plate", clip.plate, "--frames", ":2", env=no_programs)
    assert len(read_frames(tmp_path / "a.webm")) == 2


@pytest.mark.parametrize("name", ["out.mov", "out.mkv", "out.webm", "%d.png"])
def test_a_disk_that_takes_no_more(clip, tmp_path, name):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    done = cut(clip.video, tmp_path / name, "--plate", clip.plate, preexec_fn=limit, check=False)
    assert_fails(done, 1, "cannot write")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("name, stop", [("out.mov", signal.SIGTERM), ("out.webm", signal.SIGINT)])
def test_a_signal_leaves_a_playable_partial_file(clip, tmp_path, name, stop):
    long = tmp_path / "long.mp4"
    ffmpeg(
        "-stream_loop",
        100,
        "-i",
        clip.phone,
        "-f",
        "lavfi",
        "-i",
        "sine=d=200",
        "-c:v",
        "copy",
        long,
    )
    command = [PROGRAM, "cut", long, tmp_path / name, "--plate", clip.plate]
    partial = tmp_path / name.replace(".", ".partial.")
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        while process.poll() is None and not (partial.exists() and partial.stat().st_size > 0):
            time.sleep(0.02)
        # As timeout(1) does: the process, and then its group.
        process.send_signal(stop)
        time.sleep(0.005)
        os.killpg(process.pid, stop)
        message = process.communicate(timeout=120)[1].decode()
    assert process.returncode == 1 and str(partial) in message
    assert f"first {len(read_frames(partial))} frames" in message
    assert not (tmp_path / name).exists()


def test_progress_is_shown_on_a_terminal(clip, tmp_path):
    ours, theirs = pty.openpty()
    command = [PROGRAM, "cut", clip.phone, tmp_path / "out.mkv", "--plate", clip.plate]
    subprocess.run(command, stderr=theirs, check=True, timeout=120)
    shown = os.read(ours, 4000).decode()
    assert "fps" in shown and "left" in shown


def test_it_finds_its_own_plugin_and_explains_itself(clip, tmp_path):
    bare = {name: value for name, value in os.environ.items() if name != "GST_PLUGIN_PATH"}
    bare["GST_REGISTRY"] = str(tmp_path / "registry.bin")
    done = cut(clip.video, tmp_path / "out.mkv", "--plate", clip.plate, "--quiet", env=bare)
    assert done.stdout == b""
    assert run(PROGRAM, "--version").stdout.startswith(b"platematte 0.")
    manual = (SOURCE / "cli/platematte.1").read_text().replace("\\-", "-")
    for command in ("cut", "preview", "plate", "watch"):
        text = run(PROGRAM, command, "--help").stdout.decode()
        assert "Example" in text
        flags = {word for word in text.split() if word.startswith("--")}
        assert flags and all(flag in manual for flag in flags)
