"""Small clips of blocks that walk over the drawn room, for the tests of `watch`."""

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


def film(path, frames):
    raw = ["-f", "rawvideo", "-pix_fmt", "bgr24", "-s", f"{WIDTH}x{HEIGHT}", "-r", RATE, "-i", "-"]
    coding = ["-preset", "ultrafast", "-crf", 14, "-pix_fmt", "yuv420p"]
    ffmpeg(*raw, *coding, path, input=np.array(frames).tobytes())
    return path


def jpeg(picture):
    return cv2.imencode(".jpg", picture)[1].tobytes()
