"""Small clips of blocks that walk over the drawn room."""

import cv2
import numpy as np
from media import HEIGHT, WIDTH, ffmpeg

RATE = 10
RED, BLUE = (30, 30, 220), (220, 60, 20)


def room(clip):
    return cv2.imread(str(clip.plate))


def with_blocks(picture, *blocks):
    """Each is a colour, and the left and top of a block of 24 by 60 pixels."""
    picture = picture.copy()
    for colour, left, top in blocks:
        cv2.rectangle(picture, (left, top), (left + 23, top + 59), colour, -1)
    return picture


def swaying(picture, count):
    """The frames and the mattes of a figure in a patterned coat, which never leaves its place."""
    pattern = np.random.default_rng(1).integers(0, 160, (16, 12, 3), np.uint8)
    coat = cv2.resize(pattern, (110, 150), interpolation=cv2.INTER_CUBIC)
    frames, mattes = [], []
    for t in range(count):
        left = 100 + round(8 * np.sin(0.6 * t))
        place = slice(30, 180), slice(left, left + 110)
        frames.append(picture.copy())
        mattes.append(np.zeros((HEIGHT, WIDTH), np.uint8))
        frames[-1][place], mattes[-1][place] = coat, 255
    return frames, mattes


def film(path, frames, rate=RATE, more=()):
    raw = ["-f", "rawvideo", "-pix_fmt", "bgr24", "-s", f"{WIDTH}x{HEIGHT}", "-r", rate, "-i", "-"]
    coding = ["-preset", "ultrafast", "-crf", 14, "-pix_fmt", "yuv420p"]
    ffmpeg(*raw, *coding, *more, path, input=np.array(frames).tobytes())
    return path


def jpeg(picture):
    return cv2.imencode(".jpg", picture)[1].tobytes()
