"""The Python package, from the build's python folder."""

import re
import shutil
import sys
import threading
import warnings

import cv2
import numpy as np
import platematte
import pytest
from media import HEIGHT, SOURCE, WIDTH, assert_cut_out, iou, read_frames, run
from test_examples import matte_raw


@pytest.fixture(scope="module")
def plate(clip):
    return read_frames(clip.plate)[0, ..., :3].copy()


@pytest.fixture(scope="module")
def frames(clip):
    return clip.frames[-12:, ..., :3].copy()


@pytest.fixture(scope="module")
def cutout(frames, plate):
    return platematte.cut_out(frames[-1], plate)


def python(code, **options):
    return run(sys.executable, "-c", code, **options).stdout.decode()


def test_one_picture(cutout, frames):
    assert cutout.shape == (HEIGHT, WIDTH, 4) and cutout.dtype == np.uint8
    assert_cut_out(cutout)
    opaque = cutout[..., 3] == 255
    assert np.array_equal(cutout[opaque][:, :3], frames[-1][opaque])


def test_an_iterator_that_fills_one_array_gives_the_bytes_of_cpp(clip, frames, plate, tmp_path):
    def refilled():
        buffer = np.empty_like(frames[0])
        for frame in frames:
            buffer[...] = frame
            yield buffer

    results = list(platematte.matte(refilled(), plate))
    assert np.array_equal(results, matte_raw(clip, tmp_path, "matte-frames", frames=12))


def test_a_live_loop_gives_the_bytes_of_c(clip, frames, plate, tmp_path):
    with platematte.Stream(plate=plate, feather=2, objects=True, min_duration=0) as stream:
        assert stream.summary is None and stream.plate() is None
        results = [stream.process(frame) for frame in frames]
        assert np.abs(stream.plate().astype(int) - plate).mean() < 1
    expected = matte_raw(clip, tmp_path, "matte-frames-c", "feather=2", frames=12)
    assert np.array_equal(results, expected)
    summary = stream.summary
    assert (summary.state, summary.learned) == ("fits", False) and 0.08 < summary.cover < 0.16
    (thing,) = summary.objects
    assert thing.x < 0.55 * WIDTH < thing.x + thing.width and not thing.hidden
    with pytest.raises(platematte.Error, match="closed"):
        stream.process(frames[0])


LAYOUTS = {
    "bottom-up": lambda a: a[::-1].copy()[::-1],
    "mirrored": lambda a: a[:, ::-1].copy()[:, ::-1],
    "reversed channels": lambda a: a[..., ::-1].copy()[..., ::-1],
    "planar": lambda a: a.transpose(2, 0, 1).copy().transpose(1, 2, 0),
    "fortran": np.asfortranarray,
    "cropped": lambda a: np.pad(a, [(3, 3), (5, 5), (0, 0)])[3:-3, 5:-5],
    "three of four": lambda a: np.pad(a, [(0, 0), (0, 0), (0, 1)])[..., :3],
    "four": lambda a: np.pad(a, [(0, 0), (0, 0), (0, 1)]),
    "big-endian": lambda a: a.astype(a.dtype.newbyteorder(">")),
}


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("order", ["rgb", "bgr"])
def test_any_strides_order_and_depth_give_the_same(cutout, frames, plate, order, dtype):
    gain = np.iinfo(dtype).max // 255
    channels = [0, 1, 2, 3] if order == "rgb" else [2, 1, 0, 3]
    picture, empty = (a[..., channels[:3]].astype(dtype, "C") * gain for a in (frames[-1], plate))
    plain = platematte.cut_out(picture, empty, order=order)
    assert plain.dtype == dtype
    # The networks work in 8 bits, so the last bit of a float can change a mixed pixel a little.
    error = np.abs(plain[..., channels] / gain - cutout)
    assert error.max() < (8 if gain > 1 else 1e-9) and error.mean() < 0.02
    for name, laid_out in LAYOUTS.items():
        result = platematte.cut_out(laid_out(picture), laid_out(empty), order=order)
        assert np.array_equal(result, plain), name


def test_the_layout_may_change_from_frame_to_frame(frames, plate):
    layouts = [LAYOUTS[name] for name in ("reversed channels", "planar", "cropped")]
    mixed, plain = platematte.Stream(plate), platematte.Stream(plate)
    for frame, laid_out in zip(frames, layouts):
        assert np.array_equal(mixed.process(laid_out(frame)), plain.process(frame))


def test_sixteen_bits_are_kept_in_colour_and_alpha(frames, plate):
    fine = np.random.default_rng(1).integers(0, 256, frames[-1].shape, np.uint16)
    picture = frames[-1].astype(np.uint16) * 256 + fine
    result = platematte.cut_out(picture, plate, feather=3)
    opaque = result[..., 3] == 65535
    assert opaque.sum() > 1000 and np.array_equal(result[opaque][:, :3], picture[opaque])
    assert len(np.unique(result[..., 3])) > 1000


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_rough_matte_in_any_form_fills_what_the_plate_cannot(plate, dtype):
    """The subject is a box that has the colours of the room behind it, but for its rim."""
    rough = cv2.rectangle(np.zeros((HEIGHT, WIDTH)), (90, 30), (230, 150), 1, -1) > 0
    hole = np.s_[50:130, 110:210]
    picture = cv2.rectangle(plate.copy(), (92, 32), (228, 148), (255, 0, 255), 4)
    picture = picture.astype(dtype) * (np.iinfo(dtype).max // 255)

    def filled(result):
        return result[hole][..., 3].mean() / np.iinfo(dtype).max

    assert filled(platematte.cut_out(picture, plate)) < 0.6
    guided = platematte.cut_out(picture, plate, guide=rough)
    assert filled(guided) > 0.9
    for guide in (rough * np.uint8(255), rough * np.uint16(65535), rough[None, None] * 1.0):
        assert np.array_equal(platematte.cut_out(picture, plate, guide=guide), guided)
    assert filled(platematte.cut_out(picture, plate, guide=rough[::2, ::2, None])) > 0.9

    late = platematte.Stream(plate)
    assert filled(late.process(picture)) < 0.6
    assert filled(late.process(picture, guide=rough)) > 0.9
    assert late.process(picture)[32, 160, 3] == np.iinfo(dtype).max
    results = list(platematte.matte([picture] * 3, plate, guides=[None, rough, rough]))
    assert filled(results[-1]) > 0.9


def test_a_late_guide_keeps_the_plate_that_was_learned(cutout, frames, plate):
    stream = platematte.Stream(order="bgr")
    for _ in range(12):
        stream.process(plate[..., ::-1])
    result = stream.process(frames[-1, ..., ::-1], guide=np.full((HEIGHT, WIDTH), 0.5))
    assert iou(result[..., 3], cutout[..., 3]) > 0.95


def test_options_in_pythons_own_forms(cutout, frames, plate):
    def cut(**options):
        return platematte.cut_out(frames[-1], plate, **options)

    assert np.array_equal(cut(over=(32, 192, 96)), cut(over="#20c060"))
    assert tuple(cut(over=(32, 192, 96), order="rgb")[0, 0]) == (32, 192, 96, 255)
    assert np.array_equal(cut(over=plate)[:9, :9, :3], plate[:9, :9])
    assert np.array_equal(cut(tuning={"iterations": 1}), cut(tuning="iterations=1"))
    assert not np.array_equal(cut(tuning={"iterations": 1}), cutout)
    assert np.array_equal(cut(agents=["matting", "background"]), cut(agents="matting+background"))
    top = np.arange(HEIGHT)[:, None].repeat(WIDTH, 1) < HEIGHT // 2
    masked = cut(ignore_mask=top)[..., 3]
    assert masked[: HEIGHT // 2].max() == 0 and masked.max() == 255


def test_options_and_the_plate_change_while_it_runs(frames, plate):
    stream = platematte.Stream(plate)
    stream.process(frames[-1])
    with pytest.raises(platematte.Error, match="preset cannot change"):
        stream.set(view="matte", preset="fast")
    assert_cut_out(stream.process(frames[-1]))
    stream.set(view="matte")
    assert stream.process(frames[-1])[..., 3].min() == 255
    stream.set(view="cutout")
    stream.capture_plate()
    assert stream.process(frames[-1])[..., 3].max() == 0 and stream.summary.learned
    stream.set(plate=plate)
    assert_cut_out(stream.process(frames[-1]))


GOOD = np.zeros((36, 64, 3), np.uint8)


@pytest.mark.parametrize(
    "arguments, kind, words",
    [
        ({"picture": GOOD[..., 0]}, ValueError, r"picture has the shape \(36, 64\)"),
        ({"picture": GOOD.transpose(2, 0, 1)}, ValueError, r"\(3, 36, 64\)"),
        ({"picture": GOOD[:0]}, ValueError, "picture .* no pixels"),
        ({"picture": np.broadcast_to(GOOD[:1, :1], (9, 20000, 3))}, ValueError, "limit"),
        ({"picture": GOOD / 255}, ValueError, "picture has the dtype float64"),
        ({"picture": None}, TypeError, "picture is None"),
        ({"plate": None}, TypeError, "plate is None"),
        ({"plate": "empty.png"}, TypeError, "plate is 'empty.png'.*imread"),
        ({"guide": np.zeros((64, 36))}, ValueError, r"guide has the shape \(64, 36\)"),
        ({"guide": np.full((36, 64), 255.0)}, ValueError, "guide runs from 255"),
        ({"guide": np.full((36, 64), np.nan)}, ValueError, "guide runs from nan"),
        ({"guide": np.zeros((36, 64), int)}, ValueError, "guide has the dtype int64"),
        ({"order": "grb"}, ValueError, "order cannot be 'grb'"),
        ({"sensitivty": 1}, TypeError, "'sensitivty'.*sensitivity.*fill_holes"),
        ({"qos": False}, TypeError, "no option 'qos'"),
        ({"fill_holes": 2}, ValueError, "fill_holes cannot be 2; .*from 0 to 1"),
        ({"window": 1.5}, ValueError, "window .*whole number"),
        ({"preset": "slow"}, ValueError, "preset .*fast, balanced"),
        ({"preset": 1}, TypeError, "preset cannot be 1"),
        ({"grow": None}, TypeError, "grow cannot be None"),
        ({"agents": []}, ValueError, "agents"),
        ({"tuning": {"lamda": 1}}, ValueError, "lamda"),
        ({"over": "beach.jpg"}, ValueError, "over cannot be"),
        ({"over": (0, 0, 256)}, ValueError, "over .*0 to 255"),
    ],
)
def test_a_mistake_is_named(arguments, kind, words):
    with pytest.raises(kind, match=words):
        platematte.cut_out(**{"picture": GOOD, "plate": GOOD, **arguments})


def test_a_mistake_in_a_video_is_named_and_a_stream_outlives_it(frames, plate):
    with pytest.raises(platematte.Error, match="feather"):
        platematte.matte(frames, plate, feather=-1)
    with pytest.raises(platematte.Error, match=r"frame 2 has the shape \(36, 64, 3\)"):
        list(platematte.matte([*frames[:2], GOOD], plate))
    with pytest.raises(platematte.Error, match="guides has ended at frame 1"):
        list(platematte.matte(frames, plate, guides=[None]))
    with pytest.raises(platematte.Error, match="window cannot be 3"):
        platematte.Stream(plate, window=3)
    stream = platematte.Stream(plate)
    stream.process(frames[0])
    with pytest.raises(platematte.Error, match="uint16"):
        stream.process(frames[0].astype(np.uint16))
    assert_cut_out(stream.process(frames[-1]))
    assert not list(platematte.matte([], plate))


def test_a_wrong_plate_is_never_passed_over(frames):
    wrong = np.random.default_rng(2).integers(0, 256, (18, 32, 3), np.uint8)
    with pytest.raises(platematte.Error, match="does not match"):
        platematte.cut_out(frames[0], wrong)
    stream = platematte.Stream(wrong)
    for work in (
        lambda: list(platematte.matte(frames[:2], wrong)),
        lambda: list(platematte.matte(frames, wrong, rate=1)),
        lambda: [stream.process(frame, time=time) for time, frame in enumerate(frames)],
    ):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            work()
        assert [(w.category, w.filename) for w in caught] == [(platematte.PlateWarning, __file__)]


def test_other_threads_run_while_a_frame_is_worked_on(frames, plate):
    """With no switching by time, only a call that lets go of the GIL lets the other thread in."""
    stream = platematte.Stream(plate, preset="best")
    stream.process(frames[0])
    started, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(started.wait()))
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        started.set()
        for frame in frames:
            stream.process(frame)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_take_turns_on_one_stream(frames, plate):
    stream = platematte.Stream(plate, backdrop="keep")
    own = []

    def work(frame):
        own.extend(np.array_equal(stream.process(frame)[..., :3], frame) for _ in range(5))

    threads = [threading.Thread(target=work, args=[frame]) for frame in frames[:3]]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert own == [True] * 15


def test_an_iterator_may_be_left_with_frames_inside_even_at_exit():
    code = """
import itertools, numpy, platematte
frames = itertools.repeat(numpy.zeros((720, 1280, 3), "uint8"))
next(platematte.matte(frames))
kept = platematte.matte(frames)
print(next(kept).shape)"""
    assert python(code) == "(720, 1280, 4)\n"


GST = "import gi; gi.require_version('Gst', '1.0'); from gi.repository import Gst; Gst.init(None)"


@pytest.mark.parametrize(
    "imports",
    [
        "import cv2, torch, platematte",
        "import platematte, torch, cv2",
        f"import cv2; {GST}; import platematte",
        f"{GST}; import cv2, platematte",
    ],
    ids=["last", "first", "after cv2 and Gst", "after Gst and cv2"],
)
def test_it_works_and_fails_cleanly_beside_other_packages(clip, imports):
    """GStreamer brings in a second unwinder, and the order decides who is bound to which."""
    code = f"""
{imports}
plate = cv2.imread({str(clip.plate)!r})
picture = cv2.rectangle(plate.copy(), (100, 60), (160, 120), (255, 0, 255), -1)
if "torch" in dir():
    picture = torch.from_numpy(picture)
print(platematte.cut_out(picture, plate, order="bgr")[90, 130])
try:
    platematte.cut_out(picture, plate, tuning="rho=7")
except platematte.Error as error:
    print(error)
if "Gst" in dir():
    pipeline = Gst.parse_launch("videotestsrc ! platematte plate=nowhere.png ! fakesink")
    pipeline.set_state(Gst.State.PLAYING)
    print(pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR).parse_error()[0].message)
    pipeline.set_state(Gst.State.NULL)"""
    said = python(code)
    assert said.startswith("[255   0 255 255]\ntuning's rho is 7")
    assert "Gst" not in imports or 'Cannot read the plate "nowhere.png"' in said


def examples_in(page):
    return re.findall(r"```python\n(.*?)```", (SOURCE / page).read_text(), re.S)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_documented_example_works(clip, frames, tmp_path, page):
    shutil.copy(clip.plate, tmp_path / "empty.png")
    shutil.copy(clip.phone, tmp_path / "take.mp4")
    cv2.imwrite(str(tmp_path / "photo.png"), frames[-1, ..., ::-1])
    (example,) = examples_in(page)
    python(example, cwd=tmp_path)
    assert_cut_out(read_frames(tmp_path / "cutout.png")[0])


def test_the_manual_and_the_stubs_follow_the_table():
    run(sys.executable, SOURCE / "scripts/write_options.py", "--check")
    assert "fill_holes (0 to 1; default 0): Holes below" in platematte.__doc__
