"""What makes a composite believable: despill, light wrap, the blur's radius, shadows and --crop."""

import cv2
import numpy as np
import platematte
import pytest
from media import FRAMES, HEIGHT, WIDTH, cut, ffmpeg, read_frames
from sketches import film, room

SKIN, TEAL, GREY = (200, 150, 120), (20, 150, 160), (120, 120, 120)
BODY = slice(50, 150), slice(110, 210)
RIM = 100, 112


def wall(colour):
    """With some grain of its own, so that it can be told from any other."""
    grain = np.random.default_rng(1).normal(0, 6, (HEIGHT // 4, WIDTH // 4))
    return colour + cv2.resize(grain, (WIDTH, HEIGHT))[..., None]


def shot(picture):
    noise = np.random.default_rng(int(picture.sum())).normal(0, 1, picture.shape)
    return (picture + noise).round().clip(0, 255).astype(np.uint8)


def subject_before(colour, own=SKIN, spill=0.0, **options):
    """The rim is tinted towards the wall's colour, by `spill` at the outline."""
    picture = wall(colour)
    outside = np.ones((HEIGHT, WIDTH))
    outside[BODY] = 0
    exposure = (2 * cv2.GaussianBlur(outside, (0, 0), 4)).clip(0, 1)[..., None]
    picture[BODY] = (own + spill * exposure * (np.array(colour) - own))[BODY]
    # A hard matte has the frame's own colours, so that only the light on the rim changes them.
    options.update(clip_black=0.5, clip_white=0.5)
    return platematte.cut_out(shot(picture), shot(wall(colour)), **options).astype(float)


def hue_error(output, wanted):
    """The mean distance in chroma, down a column of the rim."""
    error = output[60:140, RIM[1], :3].mean(axis=0) - wanted
    return np.linalg.norm(error - error.mean())


def test_despill_takes_the_walls_colour_off_the_rim_and_nothing_else():
    plain, half, full = (subject_before(TEAL, spill=0.4, despill=share) for share in (0, 0.5, 1))
    before = hue_error(plain, SKIN)
    assert before > 25
    assert hue_error(full, SKIN) < 0.25 * before
    assert hue_error(half, SKIN) == pytest.approx(0.55 * before, abs=0.15 * before)
    assert np.array_equal(full[..., 3], plain[..., 3])
    assert np.abs(full - plain)[75:125, 135:185].max() <= 1


@pytest.mark.parametrize("colour, own", [(TEAL, SKIN), (TEAL, (10, 70, 80)), (GREY, (200, 30, 40))])
def test_despill_leaves_a_rim_that_has_no_spill(colour, own):
    plain, despilled = (subject_before(colour, own, despill=share) for share in (0, 1))
    assert np.abs(despilled - plain)[53:147, 113:207].mean(axis=0).max() < 2


def test_light_wraps_from_the_side_on_which_it_is():
    behind = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
    behind[:, : WIDTH // 2] = 255, 200, 0
    plain, half, full = (
        subject_before(GREY, (30, 30, 90), over=behind, light_wrap=share) for share in (0, 0.5, 1)
    )
    red, green, blue, _ = (full - plain)[RIM]
    assert red > 60 and green == pytest.approx(red * 200 / 255, abs=3) and abs(blue) <= 2
    assert (half - plain)[RIM][0] == pytest.approx(red / 2, abs=2)
    assert np.abs(full - plain)[75:125, 135:].max() <= 1
    assert np.array_equal(full[:, :100], plain[:, :100])


def test_light_wrap_needs_something_behind():
    assert np.array_equal(subject_before(TEAL, light_wrap=1), subject_before(TEAL))


@pytest.mark.parametrize("radius", [0.03, 0.08, 0.2])
def test_the_blur_is_as_wide_as_is_asked(radius):
    scene = wall((50, 50, 50))
    scene[:, WIDTH // 2:] += 150
    row = platematte.cut_out(shot(scene), shot(scene), over="blur", blur_radius=radius)[..., 0]
    # Across a step, a Gaussian goes from 16% to 84% in two deviations.
    low, high = np.interp([74, 176], np.sort(row.mean(axis=0)), np.arange(WIDTH))
    assert (high - low) / 2 == pytest.approx(radius * HEIGHT, rel=0.15, abs=1.5)


def test_a_kept_shadow_has_its_density_and_none_of_the_furniture(clip):
    ground = room(clip)[..., ::-1].astype(float)
    shade = np.zeros((HEIGHT, WIDTH))
    shade[40:160, 150:230] = 1
    picture = ground * (1 - 0.4 * cv2.GaussianBlur(shade, (0, 0), 4)[..., None])
    picture[30:150, 110:170] = 200, 40, 60
    output = platematte.cut_out(shot(picture), shot(ground), shadows="keep")
    shadow = output[55:145, 180:218]
    assert ground[55:145, 180:218].mean(axis=2).std() > 20
    assert shadow[..., 3].mean() / 255 == pytest.approx(0.4, abs=0.04)
    assert shadow[..., 3].std() / 255 < 0.03 and shadow[..., :3].max() < 20
    assert output[:, 260:, 3].max() == 0


def test_cut_wraps_the_light_of_each_frame_of_a_background(clip, tmp_path):
    flashing = film(tmp_path / "behind.mp4", [room(clip) * 0 + 255 * (t % 2) for t in range(20)])

    def composite(*flags):
        path = tmp_path / f"{len(flags)}.mkv"
        cut(clip.video, path, "--plate", clip.plate, "--over", flashing, "--frames", "4:12", *flags)
        return read_frames(path).astype(int)

    plain, wrapped = composite(), composite("--set", "light-wrap=1")
    assert np.abs(wrapped - plain)[:, :, -40:].max() <= 2
    assert list((wrapped - plain).max(axis=(1, 2, 3)) > 50) == list(plain[:, 0, -1, 0] > 128)
    assert len(set(plain[:, 0, -1, 0] > 128)) == 2


@pytest.mark.parametrize(
    "name, flags, even",
    [("a.mkv", [], True), ("%d.png", [], False), ("a.mkv", ["--matte"], True)],
)
def test_crop_trims_all_frames_to_one_box_round_the_subject(clip, tmp_path, name, flags, even):
    def frames(folder, *more):
        (tmp_path / folder).mkdir()
        cut(clip.phone, tmp_path / folder / name, "--plate", clip.plate, "--frames", "0:8", *more)
        return read_frames(tmp_path / folder / name)

    whole = frames("whole", *flags)
    trimmed = frames("trimmed", "--crop", 5, *flags)
    left, top, width, height = cv2.boundingRect(whole[..., 0 if flags else 3].max(axis=0))
    box = np.array([left - 5, top - 5, left + width + 5, top + height + 5])
    if even:
        box = (box + [0, 0, 1, 1]) // 2 * 2
    wanted = whole[:, box[1]:box[3], box[0]:box[2]]
    assert box[3] > HEIGHT and wanted.shape[2] < WIDTH // 2
    assert trimmed.shape == wanted.shape
    assert np.array_equal(trimmed[..., 3], wanted[..., 3])
    assert np.abs(trimmed.astype(int) - wanted).mean() < 0.5


def test_crop_gives_each_photograph_its_own_box_and_keeps_an_empty_one_whole(clip, tmp_path):
    photos = tmp_path / "photos"
    photos.mkdir()
    ffmpeg("-i", clip.video, "-vf", f"trim=start_frame={FRAMES - 1}", photos / "figure.png")
    ffmpeg("-i", clip.plate, photos / "empty.png")
    cut(photos, tmp_path / "out", "--each", "--plate", clip.plate, "--crop", 0)
    alpha = read_frames(tmp_path / "out/figure.png")[0, ..., 3]
    assert alpha.shape[1] < WIDTH // 2 and cv2.boundingRect(alpha) == (0, 0, *alpha.shape[::-1])
    assert read_frames(tmp_path / "out/empty.png").shape == (1, HEIGHT, WIDTH, 4)


@pytest.mark.parametrize(
    "source, margin, cause", [("-", 4, "two passes"), ("a.mp4", -1, "not a number from 0")]
)
def test_crop_refuses_what_it_cannot_do(clip, tmp_path, source, margin, cause):
    flags = ["--plate", clip.plate, f"--crop={margin}"]
    done = cut(source, tmp_path / "a.mkv", *flags, check=False, input=b"")
    assert done.returncode == 2 and cause in done.stderr
