"""Input as people really bring it."""

import numpy as np
import pytest
from media import (
    FRAMES,
    HEIGHT,
    WIDTH,
    assert_cut_out,
    cut,
    ffmpeg,
    frame_times,
    probe,
    read_frames,
    run,
    tagged,
    turned,
)

H264 = ["-c:v", "libx264", "-crf", "12"]


def converted(clip, path, *options):
    ffmpeg("-i", clip.video, *options, f"file:{path}")
    return path


def cut_out(clip, source, output):
    cut(source, output, "--plate", clip.plate)
    frames = read_frames(output)
    assert len(frames) == FRAMES
    assert_cut_out(frames[-1])
    return frames


def test_a_rotated_phone_clip_comes_out_upright(clip, tmp_path):
    side = converted(clip, tmp_path / "side.mov", "-vf", "transpose=1", *H264)
    turned(side, tmp_path / "PHONE.MOV")
    frames = cut_out(clip, tmp_path / "PHONE.MOV", tmp_path / "out.mov")
    assert frames.shape[1:3] == (HEIGHT, WIDTH)


@pytest.mark.parametrize("name", ["out.mov", "out.mkv", "out.webm"])
def test_a_variable_frame_rate_keeps_its_times(clip, tmp_path, name):
    uneven = ["-vf", "settb=1/1000,setpts=(N*N+20*N)/1000/TB", "-fps_mode", "passthrough"]
    source = converted(clip, tmp_path / "in.mp4", *uneven, "-enc_time_base", "1:1000", *H264)
    cut(source, tmp_path / name, "--plate", clip.plate)
    assert np.allclose(frame_times(tmp_path / name), frame_times(source), atol=0.001)


def test_ten_bits_stay_deep(clip, tmp_path):
    source = converted(clip, tmp_path / "in.mkv", "-c:v", "ffv1", "-pix_fmt", "yuv420p10le")
    cut_out(clip, source, tmp_path / "out.mkv")
    assert probe(tmp_path / "out.mkv")["streams"][0]["pix_fmt"] == "yuva444p10le"
    for name in ("deep.png", "deep.tiff"):
        cut(source, tmp_path / name, "--plate", clip.plate, "--frames", "49:")
        assert probe(tmp_path / name)["streams"][0]["pix_fmt"].startswith("rgba64")
        assert_cut_out(read_frames(tmp_path / name)[0])


@pytest.mark.parametrize("name", ["in.png", "in.tiff"])
def test_a_sixteen_bit_picture_stays_deep(clip, tmp_path, name):
    last = ["-vf", f"select=eq(n\\,{FRAMES - 1})", "-frames:v", 1]
    source = converted(clip, tmp_path / name, *last, "-pix_fmt", "rgb48le")
    cut(source, tmp_path / "out.png", "--plate", clip.plate)
    assert probe(tmp_path / "out.png")["streams"][0]["pix_fmt"] == "rgba64be"
    frame = read_frames(tmp_path / "out.png")[0]
    assert_cut_out(frame)
    assert np.allclose(frame[90, 176], clip.frames[-1, 90, 176], atol=2)


@pytest.mark.parametrize("name", ["out.mov", "out.mkv"])
@pytest.mark.parametrize(
    "matrix, tag, levels",
    [("bt709", "bt709", "pc"), ("bt601", "smpte170m", "tv"), ("bt2020", "bt2020nc", "tv")],
)
def test_colours_and_their_tags_are_kept(clip, tmp_path, name, matrix, tag, levels):
    primaries = "bt2020" if matrix == "bt2020" else tag
    source = converted(
        clip,
        tmp_path / "in.mp4",
        "-vf",
        f"scale=out_color_matrix={matrix}:out_range={levels}," + tagged(primaries, "bt709"),
        "-pix_fmt",
        "yuv420p",
        "-colorspace",
        tag,
        "-color_range",
        levels,
        *H264,
    )
    frames = cut_out(clip, source, tmp_path / name)
    assert np.allclose(frames[-1, 90, 176], clip.frames[-1, 90, 176], atol=6)
    stream = probe(tmp_path / name)["streams"][0]
    assert (stream["color_space"], stream["color_primaries"]) == (tag, primaries)


def test_interlaced_input_keeps_its_frames_and_times(clip, tmp_path):
    source = converted(
        clip, tmp_path / "in.mp4", "-flags", "+ildct+ilme", "-top", 1, "-pix_fmt", "yuv420p", *H264
    )
    cut_out(clip, source, tmp_path / "out.mov")
    assert np.allclose(frame_times(tmp_path / "out.mov"), frame_times(source), atol=0.001)


def test_odd_sizes_and_non_square_pixels(clip, tmp_path):
    source = converted(
        clip,
        tmp_path / "in.mkv",
        "-vf",
        "scale=241:179,setsar=4/3",
        "-c:v",
        "ffv1",
        "-pix_fmt",
        "yuv420p",
    )

    for name in ("out.mov", "out.mkv"):
        assert cut_out(clip, source, tmp_path / name).shape[1:3] == (179, 241)
        across, down = probe(tmp_path / name)["streams"][0]["sample_aspect_ratio"].split(":")
        assert int(across) / int(down) == pytest.approx(4 / 3, abs=0.003)
    cut(source, tmp_path / "out.mp4", "--plate", clip.plate, "--matte")
    assert read_frames(tmp_path / "out.mp4").shape[:3] == (FRAMES, 179, 241)


def test_any_name_is_only_a_name(clip, tmp_path):
    name = "a \"b\" 'c' 100%s ! #é $(x)"
    source = converted(clip, tmp_path / f"{name}.MKV", "-c", "copy")
    cut_out(clip, source, tmp_path / f"{name} %d.mov")
    cut(source, tmp_path / f"{name}.webm", "--plate", clip.plate, "--frames", ":2")
    assert (tmp_path / f"{name}.webm").exists()


def test_a_sequence_from_any_number_and_a_folder_in_natural_order(clip, tmp_path):
    (tmp_path / "in").mkdir()
    converted(clip, tmp_path / "in/shot%d.PNG", "-start_number", 75, "-c:v", "png", "-f", "image2")
    (tmp_path / "in/notes.txt").write_text("not a picture")
    by_pattern = cut_out(clip, tmp_path / "in/shot%d.PNG", tmp_path / "pattern.mkv")
    assert np.array_equal(by_pattern, cut_out(clip, tmp_path / "in", tmp_path / "folder.mkv"))
    cut(tmp_path / "in", tmp_path / "film.mov", "--plate", clip.plate, "--rate", "23.976")
    cut(tmp_path / "in", tmp_path / "same.mov", "--plate", clip.plate, "--rate", "24000/1001")
    for name in ("film.mov", "same.mov"):
        assert probe(tmp_path / name)["streams"][0]["r_frame_rate"] == "24000/1001"


@pytest.mark.parametrize("source", ["in", "in/shot%03d.png"])
def test_pictures_keep_their_numbers_across_a_gap(clip, tmp_path, source):
    (tmp_path / "in").mkdir()
    converted(clip, tmp_path / "in/shot%03d.png", "-start_number", 7, "-frames:v", 5)
    (tmp_path / "in/shot009.png").unlink()
    cut(tmp_path / source, tmp_path / "out/%d.png", "--plate", clip.plate, "--frames", "1:")
    assert {path.stem for path in (tmp_path / "out").iterdir()} == {"8", "10", "11"}


def with_sound(clip, path, codecs):
    """Track n is silent but for a beep at 0.5 + 0.4 n seconds."""
    inputs, options = [], ["-map", "0:v"]
    for track, codec in enumerate(codecs):
        beep = f"between(t\\,{0.5 + 0.4 * track}\\,{0.6 + 0.4 * track})*sin(4000*t)"
        inputs += ["-f", "lavfi", "-i", f"aevalsrc={beep}:s=48000:d=2"]
        options += ["-map", f"{track + 1}:a", f"-c:a:{track}", codec]
    ffmpeg("-i", clip.phone, *inputs, *options, "-c:v", "copy", path)
    return path


def beep_after_first_frame(path, track):
    raw = run(
        "ffmpeg",
        "-nostdin",
        "-copyts",
        "-i",
        path,
        "-map",
        f"0:a:{track}",
        "-af",
        "aresample=48000:async=1:min_hard_comp=0.001:first_pts=0",
        "-ac",
        1,
        "-f",
        "f32le",
        "-",
    ).stdout
    return np.argmax(np.abs(np.frombuffer(raw, np.float32)) > 0.3) / 48000 - frame_times(path)[0]


@pytest.mark.parametrize(
    "source, codecs, output, expected",
    [
        ("in.mp4", ["aac", "ac3"], "out.mov", ["aac", "ac3"]),
        ("in.mp4", ["aac", "aac"], "out.webm", ["opus", "opus"]),
        ("in.mkv", ["flac", "libopus", "libvorbis"], "out.mkv", ["flac", "opus", "vorbis"]),
        ("in.mkv", ["flac", "pcm_s16le"], "out.mov", ["pcm", "pcm"]),
        ("in.mov", ["pcm_s16le"], "out.mp4", ["aac"]),
        ("in.ts", ["aac"], "out.mov", ["aac"]),
    ],
)
def test_every_sound_track_is_kept_in_sync(clip, tmp_path, source, codecs, output, expected):
    source, output = with_sound(clip, tmp_path / source, codecs), tmp_path / output
    cut(source, output, "--plate", clip.plate, *(["--matte"] if output.suffix == ".mp4" else []))
    tracks = probe(output, "-select_streams", "a")["streams"]
    assert [track["codec_name"].split("_")[0] for track in tracks] == expected
    for track in range(len(codecs)):
        wanted = beep_after_first_frame(source, track)
        assert beep_after_first_frame(output, track) == pytest.approx(wanted, abs=0.025)


def test_a_range_takes_its_own_part_of_the_sound(clip, tmp_path):
    source = with_sound(clip, tmp_path / "in.mp4", ["aac"])
    cut(source, tmp_path / "out.mov", "--plate", clip.plate, "--frames", "10:35")
    assert beep_after_first_frame(tmp_path / "out.mov", 0) == pytest.approx(0.1, abs=0.01)
    length = probe(tmp_path / "out.mov", "-select_streams", "a")["streams"][0]["duration"]
    assert float(length) == pytest.approx(1, abs=0.04)


def test_sound_that_starts_late_or_outlasts_the_picture(clip, tmp_path):
    late = ["-itsoffset", 1.6, "-f", "lavfi", "-i", "sine=d=4"]
    ffmpeg("-i", clip.phone, *late, "-c:v", "copy", "-c:a", "flac", tmp_path / "in.mkv")
    cut_out(clip, tmp_path / "in.mkv", tmp_path / "out.mkv")
    length = probe(tmp_path / "out.mkv", "-show_format")["format"]["duration"]
    assert float(length) == pytest.approx(5.6, abs=0.1)


@pytest.mark.parametrize(
    "name, options", [("in.gif", []), ("in.avi", ["-c:v", "mpeg4", "-bf", 2, "-q:v", 2])]
)
def test_frames_that_share_a_time_are_given_their_own(clip, tmp_path, name, options):
    cut(converted(clip, tmp_path / name, *options), tmp_path / "out.mov", "--plate", clip.plate)
    assert np.allclose(
        np.diff(frame_times(tmp_path / "out.mov")), [0.04] * (FRAMES - 1), atol=0.001
    )


def test_sound_that_starts_just_before_the_picture(clip, tmp_path):
    sound = ["-f", "lavfi", "-i", "sine=d=2", "-c:a", "libopus"]
    ffmpeg("-i", clip.phone, *sound, "-c:v", "libvpx", "-b:v", "2M", tmp_path / "in.webm")
    cut_out(clip, tmp_path / "in.webm", tmp_path / "out.mov")


def test_an_mp4_that_was_trimmed_without_encoding_keeps_its_end(clip, tmp_path):
    sound = ["-f", "lavfi", "-i", "sine=d=6", "-force_key_frames", "0,5", "-sc_threshold", 0]
    ffmpeg("-stream_loop", 2, "-i", clip.phone, *sound, tmp_path / "long.mp4")
    ffmpeg("-ss", 2, "-i", tmp_path / "long.mp4", "-c", "copy", tmp_path / "in.mp4")
    cut(tmp_path / "in.mp4", tmp_path / "out.mov", "--plate", clip.plate)
    lengths = [float(stream["duration"]) for stream in probe(tmp_path / "out.mov")["streams"]]
    assert lengths == pytest.approx([4, 4], abs=0.05)
