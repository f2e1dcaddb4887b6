"""The frei0r filter: in ffmpeg, in melt, and called as an editor calls it."""

import ctypes
import json
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import cv2
import numpy as np
import platematte
import pytest
from media import BUILD, FRAMES, HEIGHT, SOURCE, WIDTH, assert_cut_out, iou, read_frames, run

PANELS = SOURCE / "frei0r-plugin"
RAW = ["-f", "rawvideo", "-pix_fmt", "rgba"]


class ParameterInfo(ctypes.Structure):
    _fields_ = [("name", ctypes.c_char_p), ("type", ctypes.c_int), ("help", ctypes.c_char_p)]


class Instance:
    """Calls the filter as MLT does, which sets every parameter before every frame."""

    def __init__(self, size=(WIDTH, HEIGHT), **values):
        self.library = ctypes.CDLL(str(BUILD / "frei0r-plugin/platematte.so"))
        self.library.f0r_construct.restype = ctypes.c_void_p
        self.handle = ctypes.c_void_p(self.library.f0r_construct(*size))
        self.values = values
        info = (ctypes.c_int * 16)()
        self.library.f0r_get_plugin_info(info)
        self.names = []
        # The count follows two pointers and five numbers.
        for index in range(info[ctypes.sizeof(ctypes.c_void_p) // 2 + 5]):
            parameter = ParameterInfo()
            self.library.f0r_get_param_info(ctypes.byref(parameter), index)
            self.names.append(parameter.name.decode())

    def __del__(self):
        self.library.f0r_destruct(self.handle)

    def __call__(self, frame, seconds, in_place=False):
        for name, value in self.values.items():
            number = isinstance(value, (int, float))
            held = ctypes.c_double(value) if number else ctypes.c_char_p(os.fsencode(value))
            index = self.names.index(name.replace("_", "-"))
            self.library.f0r_set_param_value(self.handle, ctypes.byref(held), index)
        source = frame.copy()
        target = source if in_place else np.zeros_like(source)
        self.library.f0r_update(self.handle, ctypes.c_double(seconds), source.ctypes, target.ctypes)
        return target


def through_ffmpeg(clip, parameters, before="null"):
    graph = f"{before},frei0r=platematte:{parameters}"
    command = ["ffmpeg", "-v", "error", "-i", clip.video, "-vf", graph, "-fps_mode", "passthrough"]
    done = run(*command, *RAW, "-", cwd=clip.plate.parent)
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, HEIGHT, WIDTH, 4), done.stderr


def alone(clip, index, **options):
    """What the library makes of a frame with no history."""
    with platematte.Stream(plate=read_frames(clip.plate)[0], **options) as stream:
        return stream.process(clip.frames[index])


def test_ffmpeg_gives_what_a_live_stream_does(clip):
    frames, complaints = through_ffmpeg(clip, "plate.png")
    assert len(frames) == FRAMES and not complaints
    assert_cut_out(frames[-1])
    # ffmpeg's times are known to be milliseconds once two steps are alike.
    with platematte.Stream(plate=read_frames(clip.plate)[0]) as stream:
        live = [stream.process(frame) for frame in clip.frames[1:]]
    assert np.array_equal(frames[1], live[0])
    assert np.abs(frames[1:, ..., 3].astype(int) - np.array(live)[..., 3]).mean() < 0.01
    assert not np.array_equal(frames[-1], alone(clip, -1))


def test_ffmpeg_takes_any_option_after_the_plate(clip):
    frames, _ = through_ffmpeg(clip, "'plate.png|over=blue  fill_holes=0.01 window=3'", "trim=1.9")
    assert tuple(frames[-1, 20, 20]) == (0, 0, 255, 255)
    assert frames[-1, HEIGHT // 2, int(0.55 * WIDTH), 0] > 140


def test_ffmpeg_learns_a_plate_if_it_has_none(visit):
    graph = "trim=3:7.5,frei0r=platematte,trim=7.4"
    raw = run("ffmpeg", "-v", "error", "-i", visit, "-vf", graph, *RAW, "-").stdout
    assert_cut_out(np.frombuffer(raw, np.uint8).reshape(-1, HEIGHT, WIDTH, 4)[-1])


@pytest.mark.parametrize(
    "parameters, cause",
    [
        ("nowhere.png", 'Cannot read the plate "nowhere.png": No such file'),
        ("'plate.png|colour=red'", 'there is no option "colour"'),
        ("'plate.png|sensitivity=2'", "sensitivity cannot be"),
        ("'plate.png|blur'", "options must be NAME=VALUE"),
        ("'plate.png||quick'", "preset cannot be"),
    ],
)
def test_what_is_refused_is_said_once_and_the_frames_pass(clip, parameters, cause):
    frames, complaints = through_ffmpeg(clip, parameters, "trim=end_frame=3")
    assert complaints.count(cause) == 1
    assert np.array_equal(frames, clip.frames[:3])


def test_a_plate_that_does_not_fit_is_named(clip):
    _, complaints = through_ffmpeg(clip, "plate.png", "trim=end_frame=3,vflip")
    assert complaints == 'platematte: The plate "plate.png" does not fit the picture.\n'


@pytest.mark.parametrize(
    "times",
    [(1.9, 0.2, 1.0, 0.96, 0.96), (0, 5, 10, 15, 20), (0, 40, 80, 120, 160), (0, float("nan"), 0)],
    ids=["scrubbing", "even jumps", "jumps like ffmpeg's steps", "no time"],
)
def test_a_jump_leaves_nothing_behind(clip, times):
    instance = Instance(plate=clip.plate)
    for index, seconds in zip((49, 5, 25, 10, 40), times):
        assert np.array_equal(instance(clip.frames[index], seconds), alone(clip, index))


def test_playing_builds_on_earlier_frames_and_any_frame_is_nearly_as_good_alone(clip):
    instance = Instance(plate=clip.plate)
    played = [instance(frame, index / 25) for index, frame in enumerate(clip.frames)]
    for index in (10, 30, 49):
        assert 0.97 < iou(played[index][..., 3], alone(clip, index)[..., 3]) < 1


def test_threads_may_have_an_instance_each_or_share_one(clip):
    shared = Instance(plate=clip.plate)
    with ThreadPoolExecutor(3) as pool:
        own = pool.map(lambda i: Instance(plate=clip.plate)(clip.frames[i], 0), (10, 20, 30))
        common = pool.map(lambda i: shared(clip.frames[i], 0, in_place=True), (10, 20, 30))
        for index, first, second in zip((10, 20, 30), own, common):
            assert np.array_equal(first, alone(clip, index)) and np.array_equal(first, second)


def test_a_preview_of_another_size_shows_the_same_matte(clip):
    def alpha(size, **values):
        frame = cv2.resize(clip.frames[-1], size, interpolation=cv2.INTER_AREA)
        matte = Instance(size, plate=clip.plate, **values)(frame, 0)[..., 3]
        return cv2.resize(matte, (WIDTH, HEIGHT), interpolation=cv2.INTER_LINEAR)

    assert iou(alpha((213, 121)), alpha((WIDTH, HEIGHT))) > 0.88
    grown = alpha((WIDTH, HEIGHT), grow=24)
    assert np.array_equal(grown, alone(clip, -1, grow=4)[..., 3])
    assert iou(alpha((2 * WIDTH, 2 * HEIGHT), grow=24), grown) > 0.92


def test_a_change_takes_hold_at_the_next_frame(clip, tmp_path):
    plate = tmp_path / "a plate.png"
    instance = Instance(plate=plate, sensitivity=1.02)
    assert np.array_equal(instance(clip.frames[-1], 0), clip.frames[-1])
    shutil.copy(clip.plate, plate)
    assert np.array_equal(instance(clip.frames[-1], 0), alone(clip, -1, sensitivity=1))
    instance.values.update(sensitivity=0.5, preset="fast", options=f'over="{plate}"')
    assert instance(clip.frames[-1], 0.04)[..., 3].min() == 255
    instance.values.update(options="")
    assert np.array_equal(instance(clip.frames[-1], 0), alone(clip, -1, preset="fast"))


def test_the_parameters_keep_their_places():
    """Projects and command lines hold them by number."""
    kept = "plate options preset sensitivity shadows clip-black clip-white fill-holes despeckle"
    kept += " grow feather ignore-mask over view despill light-wrap blur-radius"
    assert Instance().names == kept.split()


def test_the_panels_follow_the_table_and_the_filter():
    run(sys.executable, SOURCE / "scripts/write_panels.py", "--check")
    effect = ElementTree.parse(PANELS / "kdenlive/frei0r_platematte.xml")
    names = [parameter.get("name") for parameter in effect.iter("parameter")]
    rows = re.findall("{.*}", (PANELS / "shotcut/controls.js").read_text())
    assert [json.loads(row)["name"] for row in rows] == names
    assert "plate" in names and set(names) <= set(Instance().names)


def melt(folder, *arguments, size=(WIDTH, HEIGHT), real_time=-1):
    """Renders to RGBA, with square pixels and 25 frames a second."""
    profile = folder / "profile"
    profile.write_text(
        f"width={size[0]}\nheight={size[1]}\nframe_rate_num=25\nframe_rate_den=1\nprogressive=1\n"
        f"sample_aspect_num=1\nsample_aspect_den=1\ndisplay_aspect_num={size[0]}\n"
        f"display_aspect_den={size[1]}\ncolorspace=709\ndescription=test\n"
    )
    out = folder / "melted.mov"
    consumer = [f"avformat:{out}", "vcodec=png", "pix_fmt=rgba", "mlt_image_format=rgba", "an=1"]
    command = ["melt", "-quiet", "-profile", profile, *arguments, "-consumer", *consumer]
    run(*command, f"real_time={real_time}", env=dict(os.environ, QT_QPA_PLATFORM="offscreen"))
    return read_frames(out)


@pytest.mark.full
@pytest.mark.parametrize("threads, size", [(1, (WIDTH, HEIGHT)), (3, (640, 360))])
def test_melt_renders_a_cut_out(clip, tmp_path, threads, size):
    effect = ["-attach", "frei0r.platematte", f"plate={clip.plate}"]
    frames = melt(tmp_path, clip.video, *effect, size=size, real_time=-threads)
    assert len(frames) == FRAMES
    for frame in frames[-10:]:
        assert_cut_out(frame)


@pytest.mark.full
def test_melt_scrubs_with_the_panels_defaults(clip, tmp_path):
    """A playlist of single frames of one producer is what scrubbing asks of its filter."""
    order = [49, 3, 30, 12, 11, 45]
    panel = ElementTree.parse(PANELS / "kdenlive/frei0r_platematte.xml").iter("parameter")
    values = {one.get("name"): one.get("default") for one in panel} | {"plate": clip.plate}
    properties = "".join(f'<property name="{name}">{values[name]}</property>' for name in values)

    def render(indices):
        entries = "".join(f'<entry producer="take" in="{i}" out="{i}"/>' for i in indices)
        (tmp_path / "project.mlt").write_text(
            f'<mlt><producer id="take"><property name="resource">{clip.video}</property>'
            f'<filter mlt_service="frei0r.platematte">{properties}</filter></producer>'
            f"<playlist>{entries}</playlist></mlt>"
        )
        return melt(tmp_path, tmp_path / "project.mlt")

    scrubbed = render(order)
    assert np.array_equal(scrubbed[[5, 3]], render([45, 12]))
    for frame, index in zip(scrubbed, order):
        assert iou(frame[..., 3], alone(clip, index)[..., 3]) > 0.97


@pytest.mark.full
@pytest.mark.parametrize("name, codec", [("a.mov", "png"), ("a.mkv", "ffv1"), ("a.webm", None)])
def test_melt_composites_the_files_that_are_recommended_for_it(clip, tmp_path, name, codec):
    flags = ["--plate", clip.plate, "--frames", "45:50", *(["--codec", codec] if codec else [])]
    run(BUILD / "cli/platematte", "cut", clip.video, tmp_path / name, *flags)
    tracks = ["color:white", "out=4", "-track", tmp_path / name]
    frame = melt(tmp_path, *tracks, "-transition", "composite", "a_track=0", "b_track=1")[2]
    assert np.allclose(frame[20, 20, :3], 255, atol=12)
    assert frame[HEIGHT // 2, int(0.55 * WIDTH), 1] < 80
