"""The ways of giving `platematte cut` its plate, and `platematte plate`."""

import numpy as np
from media import HEIGHT, PROGRAM, WIDTH, assert_cut_out, cut, ffmpeg, iou, read_frames, run
from sketches import BLUE, film, swaying, with_blocks


def test_a_clip_of_the_empty_scene_is_averaged(clip, tmp_path):
    grainy = ["-vf", "noise=alls=40:allf=t", "-frames:v", 40, "-c:v", "ffv1", "-pix_fmt", "bgr0"]
    ffmpeg("-loop", 1, "-i", clip.plate, *grainy, tmp_path / "empty.mkv")
    cut(clip.video, tmp_path / "out.mkv", "--plate", tmp_path / "empty.mkv")
    assert_cut_out(read_frames(tmp_path / "out.mkv")[-1])


def test_plate_at_takes_that_moment(clip, tmp_path):
    joined = ["-filter_complex", "[0]format=bgr0[a];[1]format=bgr0,setsar=0[b];[a][b]concat"]
    empty = ["-loop", 1, "-t", 1, "-i", clip.plate]
    ffmpeg("-i", clip.video, *empty, *joined, "-c:v", "ffv1", tmp_path / "in.mkv")
    cut(tmp_path / "in.mkv", tmp_path / "out.mkv", "--plate-at", 2.5)
    assert_cut_out(read_frames(tmp_path / "out.mkv")[49])
    late = cut(tmp_path / "in.mkv", tmp_path / "late.mkv", "--plate-at", 9, check=False)
    assert late.returncode == 1 and "past the end" in late.stderr


def test_a_plate_is_built_though_someone_stands_still_for_most_of_the_take(clip, tmp_path):
    take = tmp_path / "in.mkv"
    ffmpeg("-i", clip.video, "-vf", "tpad=stop=150:stop_mode=clone", "-c:v", "ffv1", take)
    run(PROGRAM, "plate", take, tmp_path / "built.png")
    red, green = np.moveaxis(read_frames(tmp_path / "built.png")[0, ..., :2].astype(int), -1, 0)
    assert (red - green > 100).sum() == 0, "some of the red shirt is in the plate"
    cut(take, tmp_path / "out.mkv")
    assert_cut_out(read_frames(tmp_path / "out.mkv")[-1])


def test_a_bare_wall_is_filled_in_behind_someone_who_never_leaves(tmp_path):
    wall = np.full((HEIGHT, WIDTH, 3), 215) - np.arange(WIDTH)[:, None] // 16
    frames, mattes = swaying(with_blocks(wall.astype(np.uint8), (BLUE, 270, 20)), 20)
    done = cut(film(tmp_path / "in.mp4", frames), tmp_path / "out.mkv", "--quiet")
    assert not done.stderr
    assert iou(read_frames(tmp_path / "out.mkv")[..., 3], np.array(mattes)) > 0.95


def test_a_wrong_or_unreadable_plate_suggests_what_to_do(clip, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "mandelbrot=320x180", "-frames:v", 1, tmp_path / "wrong.png")
    (tmp_path / "text.png").write_text("This is not a picture.\n" * 9)
    for plate, cause in [
        ("wrong", "does not match"),
        ("text", "no video"),
        ("absent", "No such file"),
    ]:
        done = cut(
            clip.video, tmp_path / "out.mov", "--plate", tmp_path / f"{plate}.png", check=False
        )
        assert done.returncode == 1
        assert all(word in done.stderr for word in (f"{plate}.png", cause, "--plate-at", "leave"))
        assert not list(tmp_path.glob("out*"))


def test_a_fade_in_is_no_mismatch(clip, tmp_path):
    fade = ["-vf", "fade=in:d=1,tpad=start_duration=6", "-c:v", "ffv1"]
    ffmpeg("-i", clip.video, *fade, tmp_path / "in.mkv")
    cut(tmp_path / "in.mkv", tmp_path / "out.mkv", "--plate", clip.plate)
    assert_cut_out(read_frames(tmp_path / "out.mkv")[-1])
