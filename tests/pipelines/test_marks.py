"""Marks in the program, the element and the Python package."""

import shlex

import cv2
import numpy as np
import platematte
import pytest
from media import HEIGHT, PROGRAM, WIDTH, cut, iou, read_frames, run
from sketches import BLUE, RED, film, room, swaying, with_blocks

COUNT = 14
BOX = "96,26,118,154"


class Sitting:
    def __init__(self, clip, folder):
        self.frames, mattes = swaying(room(clip), COUNT)
        self.mattes = np.array(mattes)
        self.video = film(folder / "in.mkv", self.frames)
        # This has been through the codec too.
        self.scene = read_frames(film(folder / "scene.mkv", [room(clip)]))[0, ..., 2::-1]

    def rough(self, frame, path):
        cv2.imwrite(str(path), cv2.dilate(np.roll(self.mattes[frame], 2, 1), np.ones((5, 5))))
        return f"{frame}:{path}"

    def worst(self, alphas):
        return min(iou(*pair) for pair in zip(alphas, self.mattes, strict=True))


@pytest.fixture(scope="module")
def sitting(clip, tmp_path_factory):
    return Sitting(clip, tmp_path_factory.mktemp("sitting"))


def alphas(video, output, *options, **more):
    done = cut(video, output, "--quiet", *options, **more)
    assert done.stderr == ""
    return read_frames(output)[..., 3]


def test_a_late_mark_mends_the_first_frame_and_ranges_join(sitting, tmp_path):
    mark = "--mark", sitting.rough(COUNT - 2, tmp_path / "mark.png")
    whole = alphas(sitting.video, tmp_path / "whole.mkv", *mark)
    assert sitting.worst(whole) > 0.95
    part = alphas(sitting.video, tmp_path / "part.mkv", *mark, "--frames", "3:7")
    assert iou(part, whole[3:7]) > 0.999


def test_a_box_is_enough_even_in_a_pipe(sitting, tmp_path):
    assert sitting.worst(alphas(sitting.video, tmp_path / "a.mkv", "--mark", f"0:{BOX}")) > 0.93
    piped = alphas("-", tmp_path / "b.mkv", "--mark", f"0:{BOX}", input=sitting.video.read_bytes())
    assert sitting.worst(piped) > 0.9


def test_someone_who_sways_is_found_with_no_mark(sitting, tmp_path):
    assert sitting.worst(alphas(sitting.video, tmp_path / "out.mkv")) > 0.85
    assert not list(tmp_path.glob("*.png"))


def test_someone_who_walks_from_a_long_rest_is_not_taken_to_stay(clip, tmp_path):
    lefts = [60] * 14 + list(range(66, 200, 8))
    frames = [with_blocks(room(clip), (RED, left, 110), (RED, left, 60)) for left in lefts]
    for left, alpha in zip(lefts, alphas(film(tmp_path / "in.mkv", frames), tmp_path / "out.mkv")):
        truth = with_blocks(np.zeros_like(alpha), (255, left, 110), (255, left, 60))
        assert iou(alpha, truth) > 0.9


def test_whoever_is_not_found_gets_a_frame_to_paint_on(clip, tmp_path):
    # Two people are not on one spot.
    frames, mattes = swaying(room(clip), 10)
    for frame, matte in zip(frames, mattes):
        coat = frame[matte > 0]
        frame[:], both = room(clip), np.roll(matte, -88, 1) | np.roll(matte, 95, 1)
        frame[np.roll(matte, -88, 1) > 0] = frame[np.roll(matte, 95, 1) > 0] = coat
        matte[:] = both
    video = film(tmp_path / "two of them.mkv", frames)
    said = cut(video, tmp_path / "out.mkv").stderr
    assert "never out of the way" in said
    canvas = cv2.imread(str(tmp_path / "two of them-mark.png"))
    assert 64 < canvas.min() and canvas.max() < 192 and canvas.std() > 10
    canvas[:] = mattes[0][..., None]
    cv2.imwrite(str(tmp_path / "two of them-mark.png"), canvas)
    assert run(PROGRAM, *shlex.split(said.split("`")[1])[1:]).stderr == ""
    assert iou(read_frames(tmp_path / "out.mkv")[..., 3], np.array(mattes)) > 0.95


def test_a_stroke_removes_a_ghost_before_and_after_its_frame(clip, tmp_path):
    scene = with_blocks(room(clip), (BLUE, 150, 70))
    video = film(tmp_path / "in.mkv", [with_blocks(scene, (RED, 12 * t, 60)) for t in range(24)])
    stroke = np.zeros((HEIGHT, WIDTH, 4), np.uint8)
    stroke[80:120, 160:163, 3] = 255
    cv2.imwrite(str(tmp_path / "stroke.png"), stroke)
    options = "--plate", clip.plate, "--mark", f"20:{tmp_path}/stroke.png"
    for t, alpha in enumerate(alphas(video, tmp_path / "out.mkv", *options)):
        truth = with_blocks(np.zeros_like(alpha), (255, 12 * t, 60))
        assert iou(alpha, truth) > 0.85, t


def test_two_marks_keep_two_subjects_and_no_other(clip, tmp_path):
    def blocks(t):
        return (RED, 20 + 2 * t, 30), (BLUE, 140 + 2 * t, 100), ((30, 200, 30), 270, 20 + 3 * t)

    video = film(tmp_path / "in.mkv", [with_blocks(room(clip), *blocks(t)) for t in range(12)])
    marks = "--mark", "0:16,26,32,68", "--mark", "9:154,96,32,68", "--set", "only-marked=true"
    for t, alpha in enumerate(alphas(video, tmp_path / "out.mkv", "--plate", clip.plate, *marks)):
        kept = [(255, left, top) for _, left, top in blocks(t)[:2]]
        assert iou(alpha, with_blocks(np.zeros_like(alpha), *kept)) > 0.9, t


@pytest.mark.parametrize(
    ("mark", "status", "words"),
    [
        (f"{COUNT}:{BOX}", 1, f"past the end of the input, which has {COUNT} frames"),
        ("0:320,0,10,10", 2, "outside the picture"),
        ("0:1,2,3", 2, "X,Y,WIDTH,HEIGHT"),
        ("-1:1,2,3,4", 2, "FRAME:FILE"),
        ("mark.png", 2, "FRAME:FILE"),
        ("0:absent.png", 1, "No such file"),
    ],
)
def test_a_bad_mark_is_refused_before_any_work(sitting, tmp_path, mark, status, words):
    for command, output in (("cut", "out.mkv"), ("plate", "out.png"), ("preview", "out.png")):
        line = command, sitting.video, tmp_path / output, f"--mark={mark}"
        done = run(PROGRAM, *line, check=False)
        assert done.returncode == status and words in done.stderr, done.stderr
    assert not list(tmp_path.iterdir())


def test_plate_and_preview_take_marks(sitting, tmp_path):
    mark = "--mark", sitting.rough(0, tmp_path / "mark.png")
    assert run(PROGRAM, "plate", sitting.video, tmp_path / "plate.png", *mark).stderr == ""
    plate = cv2.imread(str(tmp_path / "plate.png"), cv2.IMREAD_UNCHANGED)
    assert plate[100, 155, 3] == 0
    seen = sitting.mattes.min(0) == 0
    assert plate[seen, 3].mean() > 250
    assert np.abs(plate[seen, :3].astype(int) - sitting.scene[seen]).mean() < 4
    given = "--plate", tmp_path / "plate.png", *mark
    assert sitting.worst(alphas(sitting.video, tmp_path / "out.mkv", *given)) > 0.95
    report = "--report", tmp_path / "a.json", "--at", 0.6
    assert run(PROGRAM, "preview", sitting.video, tmp_path / "a.png", *mark, *report).stderr == ""
    cover = float((tmp_path / "a.json").read_text().split('"cover":')[1].split(",")[0])
    assert cover == pytest.approx(sitting.mattes[6].mean() / 255, abs=0.01)


def test_the_element_takes_a_box_or_a_file(sitting, tmp_path):
    for mark in (BOX, sitting.rough(0, tmp_path / "mark.png")[2:]):
        line = "gst-launch-1.0 -q filesrc location=in.mkv ! decodebin ! platematte".split()
        line += [f"mark={mark}", *"! videoconvert ! video/x-raw,format=RGBA ! fdsink".split()]
        pixels = np.frombuffer(run(*line, cwd=sitting.video.parent).stdout, np.uint8)
        assert sitting.worst(pixels.reshape(-1, HEIGHT, WIDTH, 4)[..., 3]) > 0.9


def test_python_takes_a_mask_or_a_box(sitting):
    for mark in (sitting.mattes[0] > 0, (96, 26, 118, 154)):
        with platematte.Stream(order="bgr") as stream:
            stream.mark(mark)
            assert sitting.worst([stream.process(one)[..., 3] for one in sitting.frames]) > 0.9
            with pytest.raises(platematte.Error, match="outside the picture"):
                stream.mark((WIDTH, 0, 9, 9))
