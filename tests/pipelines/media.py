"""Makes and reads media with the ffmpeg program."""

import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["PLATEMATTE_BUILD"])
PROGRAM = BUILD / "cli/platematte"
WIDTH, HEIGHT, FRAMES = 320, 180, 50
# With these options, cut writes the colours that it has read.
AS_IT_IS = ["--plate-at", 0, "--set", "backdrop=keep", "--preset", "fast", "--quiet"]
X265 = "libx265 -preset ultrafast -x265-params log-level=0"


def run(*command, check=True, **options):
    options.setdefault("timeout", 300)
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, check=False, **options)
    done.stderr = done.stderr.decode(errors="replace")
    assert not check or done.returncode == 0, done.stderr
    return done


def cut(*arguments, **options):
    return run(PROGRAM, "cut", *arguments, **options)


def ffmpeg(*arguments, **options):
    return run("ffmpeg", "-nostdin", "-v", "error", "-y", *arguments, **options).stdout


def tagged(primaries, transfer):
    """A filter. ffmpeg 7.1 takes these tags from the frames, and ignores the encoder's options."""
    return f"setparams=color_primaries={primaries}:color_trc={transfer}"


def turned(source, target, matrix=(0, -1, 1, 0)):
    """Copies an MP4 of one track, which then shows (x, y) at (m0 x + m2 y, m1 x + m3 y).

    By default that is a quarter turn to the left. No option does this in both ffmpeg 5 and 7.
    """
    data = bytearray(source.read_bytes())
    entries = [value << 16 for value in (*matrix[:2], 0, *matrix[2:])]
    struct.pack_into(">5i", data, data.rfind(b"tkhd") + 44, *entries)
    target.write_bytes(data)


def probe(path, *arguments):
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_streams", *arguments]
    return json.loads(run(*command, f"file:{path}").stdout)


def read_frames(path, *before):
    """RGBA, indexed by frame, row, column and channel."""
    video = probe(path, "-select_streams", "v")["streams"][0]
    raw = ffmpeg(
        *before,
        "-i",
        f"file:{path}",
        "-map",
        "0:v",
        "-fps_mode",
        "passthrough",
        "-f",
        "rawvideo",
        "-pix_fmt",
        "rgba",
        "-",
    )
    return np.frombuffer(raw, np.uint8).reshape(-1, video["height"], video["width"], 4)


def frame_times(path):
    """Without the frames that an edit list hides."""
    packets = probe(path, "-select_streams", "v", "-show_entries", "packet=pts_time,flags")
    return sorted(float(one["pts_time"]) for one in packets["packets"] if "D" not in one["flags"])


def iou(first, second):
    return np.minimum(first, second).sum() / np.maximum(first, second).sum()


def assert_cut_out(frame):
    """In the clip's last second, the figure's shirt is at 55% of the width."""
    height, width = frame.shape[:2]
    assert frame[height // 2, int(0.55 * width), 3] == 255
    assert frame[:, : width // 4, 3].max() == 0
    assert 0.08 < frame[..., 3].mean() / 255 < 0.16


class Clip:
    def __init__(self, folder):
        self.plate = folder / "plate.png"
        self.video = folder / "take.mkv"
        raw = run(BUILD / "scene/draw-scene", WIDTH, HEIGHT, FRAMES, self.plate).stdout
        self.frames = np.frombuffer(raw, np.uint8).reshape(FRAMES, HEIGHT, WIDTH, 4)
        ffmpeg(
            "-f",
            "rawvideo",
            "-pix_fmt",
            "rgba",
            "-s",
            f"{WIDTH}x{HEIGHT}",
            "-i",
            "-",
            "-c:v",
            "ffv1",
            "-pix_fmt",
            "bgr0",
            self.video,
            input=raw,
        )
        self.phone = folder / "phone.mp4"
        ffmpeg(
            "-i",
            self.video,
            "-vf",
            "scale=out_color_matrix=bt709," + tagged("bt709", "bt709"),
            "-pix_fmt",
            "yuv420p",
            "-colorspace",
            "bt709",
            "-crf",
            14,
            self.phone,
        )
