"""Ranges, damage, tracks, names and pipes, and what editors expect of the files that we write."""

import os
import re
import select
import socket
import struct
import subprocess
import sys
import wave
from fractions import Fraction

import numpy as np
import pytest
from media import (
    AS_IT_IS,
    FRAMES,
    PROGRAM,
    SOURCE,
    X265,
    cut,
    ffmpeg,
    frame_times,
    probe,
    read_frames,
    run,
    tagged,
    turned,
)
from test_inputs import beep_after_first_frame, with_sound

# Each frame shows its own number, as ten bars that are black or white.
COUNTER = "nullsrc=s=80x48:r=25:d=16,geq=lum=30+200*mod(floor(N/2^floor(X/8))\\,2):cb=128:cr=128"


def numbers_in(path):
    return list((read_frames(path)[:, 24, 4::8, 1] > 128) @ (1 << np.arange(10)))


def wipe(path):
    """Zeroes an eighth of a file, from a third of the way in."""
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 3)
        file.write(bytes(path.stat().st_size // 8))


@pytest.fixture(scope="module")
def counter(tmp_path_factory):
    path = tmp_path_factory.mktemp("counter") / "counter.y4m"
    ffmpeg("-f", "lavfi", "-i", COUNTER, "-pix_fmt", "yuv420p", path)
    return path


@pytest.mark.parametrize(
    "name, codec",
    [
        ("in.mp4", "libx264 -g 30 -x264-params open-gop=1:b-adapt=0:scenecut=0"),
        ("in.mp4", "libx264 -g 30 -movflags frag_keyframe"),
        ("in.mp4", "libx264 -g 60 -intra-refresh 1"),
        ("in.mkv", f"{X265}:keyint=30 -output_ts_offset 3"),
        ("in.mov", "mjpeg"),
        ("in.avi", "mpeg4 -bf 2"),
        ("in.ts", "libx264 -g 30"),
        ("in.mpg", "mpeg2video -bf 2"),
        ("in.webm", "libvpx -g 30 -deadline realtime"),
    ],
)
def test_a_late_range_is_exact(counter, tmp_path, name, codec):
    ffmpeg("-i", counter, "-c:v", *codec.split(), tmp_path / name)
    cut(tmp_path / name, tmp_path / "out.mkv", *AS_IT_IS, "--frames", "371:375")
    assert numbers_in(tmp_path / "out.mkv") == [371, 372, 373, 374]


def test_a_late_range_decodes_nothing_early(counter, tmp_path):
    """The early frames are wiped. To decode them would lose them, and so shift the count."""
    source = tmp_path / "in.mov"
    ffmpeg("-i", counter, "-c:v", "png", source)
    wipe(source)
    said = cut(source, tmp_path / "out.mkv", *AS_IT_IS, "--frames", "371:373").stderr
    assert "damaged" not in said
    assert numbers_in(tmp_path / "out.mkv") == [371, 372]


def test_a_late_range_of_a_trimmed_mp4_counts_from_the_trim(counter, tmp_path):
    ffmpeg("-i", counter, "-g", 50, "-sc_threshold", 0, tmp_path / "long.mp4")
    ffmpeg("-ss", 1, "-i", tmp_path / "long.mp4", "-c", "copy", tmp_path / "in.mp4")
    cut(tmp_path / "in.mp4", tmp_path / "out.mkv", *AS_IT_IS, "--frames", "372:")
    assert numbers_in(tmp_path / "out.mkv") == [397, 398, 399]


@pytest.mark.parametrize(
    "name, codec",
    [
        *((f"in.{kind}", "libx264") for kind in ("mkv", "mp4", "ts", "nut")),
        ("in.avi", "mjpeg"),
    ],
)
def test_lost_frames_are_counted_and_the_rest_keep_their_times(counter, tmp_path, name, codec):
    source = tmp_path / name
    ffmpeg("-i", counter, "-t", 6, "-c:v", codec, "-g", 10, "-bf", 0, source)
    wipe(source)
    said = cut(source, tmp_path / "out.mkv", *AS_IT_IS).stderr
    numbers = numbers_in(tmp_path / "out.mkv")
    assert int(re.search(r"about (\d+) of its frames", said)[1]) == 150 - len(numbers) > 5
    assert (numbers[-1], frame_times(tmp_path / "out.mkv")[-1]) == (149, pytest.approx(5.96))


@pytest.mark.parametrize(
    "name, codec", [("in.h264", "libx264"), ("in.hevc", X265), ("in.m2v", "mpeg2video")]
)
def test_a_bare_stream_that_has_lost_frames_is_called_damaged(counter, tmp_path, name, codec):
    def said():
        return cut(source, tmp_path / "out.mkv", *AS_IT_IS, "--overwrite").stderr

    source = tmp_path / name
    ffmpeg("-i", counter, "-t", 4, "-c:v", *codec.split(), "-g", 25, "-bf", 0, source)
    whole = source.read_bytes()
    starts = [int(one["pos"]) for one in probe(source, "-show_entries", "packet=pos")["packets"]]
    source.write_bytes(whole + bytes(500) + whole)
    assert "damaged" not in said()
    # This ends just before a keyframe, so that no later frame misses a reference.
    first, soon, keyframe = starts[30], starts[35], starts[50]
    source.write_bytes(whole[:first] + bytes(keyframe - first - 2) + b"ab" + whole[keyframe:])
    assert "frames may be missing" in said()
    if name != "in.m2v":
        source.write_bytes(whole[:first] + whole[soon:])
        assert "frames may be missing" in said()


def test_transport_streams_that_were_joined_run_on(counter, tmp_path):
    ffmpeg("-i", counter, "-t", 1, "-c:v", "libx264", tmp_path / "part.ts")
    (tmp_path / "in.ts").write_bytes((tmp_path / "part.ts").read_bytes() * 2)
    cut(tmp_path / "in.ts", tmp_path / "out.mkv", *AS_IT_IS)
    assert np.allclose(frame_times(tmp_path / "out.mkv"), np.arange(50) / 25)


def test_rate_is_for_a_stream_that_states_none(counter, tmp_path):
    ffmpeg("-i", counter, "-frames:v", 3, tmp_path / "in.mjpeg", "-t", 1, tmp_path / "in.h264")
    cut(tmp_path / "in.mjpeg", tmp_path / "out.mkv", *AS_IT_IS, "--rate", 10)
    assert frame_times(tmp_path / "out.mkv") == [0, 0.1, 0.2]
    assert cut(tmp_path / "in.h264", tmp_path / "b.mkv", "--rate", 10, check=False).returncode == 2


def test_a_track_that_cannot_be_decoded_is_left_out_with_a_warning(clip, tmp_path):
    source = with_sound(clip, tmp_path / "in.mov", ["alac", "aac"])
    source.write_bytes(source.read_bytes().replace(b"alac", b"apac"))
    said = cut(source, tmp_path / "out.mov", *AS_IT_IS, "--frames", ":2").stderr
    assert "track 1" in said and "apac" in said
    (track,) = probe(tmp_path / "out.mov", "-select_streams", "a")["streams"]
    assert track["codec_name"] == "aac"


def test_ambisonic_sound_is_kept(clip, tmp_path):
    sound = ["-f", "lavfi", "-i", "aevalsrc=0|0|0.5*sin(4000*t)|0:d=1", "-c:a", "libopus"]
    ffmpeg("-i", clip.phone, *sound, "-mapping_family", 2, "-c:v", "copy", tmp_path / "in.mkv")
    assert "ambisonic" in probe(tmp_path / "in.mkv")["streams"][1]["channel_layout"]
    assert cut(tmp_path / "in.mkv", tmp_path / "out.mov", *AS_IT_IS, "--frames", ":9").stderr == ""
    samples = np.frombuffer(ffmpeg("-i", tmp_path / "out.mov", "-f", "f32le", "-"), np.float32)
    assert np.allclose(samples.reshape(-1, 4).max(axis=0), (0, 0, 0.5, 0), atol=0.1)


def loud_seconds(path):
    """For how long a tone sounds in a file, counted in hundredths."""
    raw = ffmpeg("-i", path, "-vn", "-ac", 1, "-ar", 8000, "-f", "f32le", "-")
    samples = np.abs(np.frombuffer(raw, np.float32))
    return (np.maximum.reduceat(samples, range(0, len(samples), 80)) > 0.02).sum() / 100


@pytest.mark.parametrize(
    "codec, change, name, piped",
    [
        ("aac", "-ac 6", "out.mov", False),
        ("aac", "-ar 32000", "out.mkv", False),
        ("aac", "-ac 1 -ar 24000", "out.mp4", True),
        ("ac3", "-ac 6", "out.mov", False),
        ("mp2", "-ac 1", "out.mkv", False),
    ],
)
def test_sound_that_changes_its_format_is_kept(clip, tmp_path, codec, change, name, piped):
    def part(options):
        tone = ["-f", "lavfi", "-i", "sine=r=48000", "-t", 1, "-c:a", codec, *options.split()]
        return ffmpeg("-i", clip.phone, *tone, "-c:v", "mpeg2video", "-f", "mpegts", "-")

    source, stream = tmp_path / "in.ts", part("-ac 2") + part(change) + part("-ac 2")
    source.write_bytes(stream)
    options = ["--plate", clip.plate, "--preset", "fast", "--over", "white", "--quiet"]
    said = cut("-" if piped else source, tmp_path / name, *options, input=stream).stderr
    assert not re.search(r"\bsound\b", said)
    assert loud_seconds(tmp_path / name) == pytest.approx(3, abs=0.15)
    assert frame_times(tmp_path / name)[-1] == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize("channels", [3, 9, 12, 16])
def test_no_channel_without_a_name_is_lost(clip, tmp_path, channels):
    """Each channel sounds in its turn, for a tenth of a second."""
    turns = np.eye(channels).repeat(4800, 0) * np.sin(np.arange(4800 * channels) / 9)[:, None]
    with wave.open(str(tmp_path / "in.wav"), "wb") as sound:
        sound.setparams((channels, 2, 48000, 0, "NONE", ""))
        sound.writeframes((30000 * turns).astype("<i2").tobytes())
    source, unnamed = tmp_path / "in.mkv", ["-guess_layout_max", 0, "-i", tmp_path / "in.wav"]
    ffmpeg("-i", clip.phone, *unnamed, "-c", "copy", source)
    for name in ("out.mov", "out.webm", "out.mp4"):
        said = cut(source, tmp_path / name, *AS_IT_IS, "--over", "white").stderr
        mixed = channels > 8 and name != "out.mov"
        assert ("mixed down" in said) == mixed and "damaged" not in said
        count = probe(tmp_path / name)["streams"][1]["channels"]
        assert count == (2 if mixed else channels)
        samples = np.frombuffer(ffmpeg("-i", tmp_path / name, "-f", "f32le", "-"), np.float32)
        loudest = samples.reshape(-1, count).max(1)[: len(turns)].reshape(channels, -1)
        assert loudest[:, 2000:3000].max(1).min() > 0.08


def test_sound_that_the_muxer_refuses_is_recoded(clip, tmp_path):
    tone = ["-f", "lavfi", "-i", "sine=r=11025:d=1", "-c:a", "libmp3lame"]
    ffmpeg("-i", clip.phone, *tone, "-t", 1, "-c:v", "mjpeg", tmp_path / "in.avi")
    for name, codec in ("out.mp4", "aac"), ("out.mov", "mp3"):
        cut(tmp_path / "in.avi", tmp_path / name, *AS_IT_IS, "--over", "white")
        assert probe(tmp_path / name)["streams"][1]["codec_name"] == codec
        assert loud_seconds(tmp_path / name) == pytest.approx(1, abs=0.1)


def test_a_gap_in_the_sound_becomes_silence(clip, tmp_path):
    whole = with_sound(clip, tmp_path / "whole.mkv", ["pcm_s24le"])
    drop = "noise=drop=between(n\\,5\\,15)"
    ffmpeg("-i", whole, "-c", "copy", "-bsf:a", drop, tmp_path / "in.mkv")
    cut(tmp_path / "in.mkv", tmp_path / "out.mov", *AS_IT_IS, "--frames", "1:20")
    samples = np.frombuffer(ffmpeg("-i", tmp_path / "out.mov", "-f", "f32le", "-"), np.float32)
    assert len(samples) == 0.76 * 48000
    assert np.argmax(np.abs(samples) > 0.3) / 48000 == pytest.approx(0.46, abs=0.002)


@pytest.mark.parametrize("name", ["out.mov", "out.mkv"])
def test_timecode_languages_and_creation_time_are_carried_over(clip, tmp_path, name):
    made = "2020-01-02T03:04:05.000000Z"
    tags = ["-metadata", f"creation_time={made}", "-metadata:s:a", "language=fin"]
    sound = with_sound(clip, tmp_path / "sound.mov", ["aac"])
    ffmpeg("-i", sound, "-c", "copy", "-timecode", "01:02:03:20", *tags, tmp_path / "in.mov")
    cut(tmp_path / "in.mov", tmp_path / name, *AS_IT_IS, "--frames", "10:12")
    found = probe(tmp_path / name, "-show_format")
    assert found["format"]["tags"]["creation_time"] == made
    assert found["streams"][1]["tags"]["language"] == "fin"
    assert "01:02:04:05" in (found["format"]["tags"] | found["streams"][0]["tags"]).values()


def test_a_name_is_no_address_and_a_playlist_opens_none(clip, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/a.ts"
        hls = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n#EXT-X-ENDLIST\n"
        (tmp_path / "a.m3u8").write_text(hls)
        (tmp_path / "a.mp4").write_text(f"ffconcat version 1.0\nfile '{address}'\n")
        for name in (address, "a.m3u8", "a.mp4", "-"):
            options = {"input": hls.encode(), "cwd": tmp_path, "check": False}
            assert cut(name, "out.mkv", "--plate", clip.plate, **options).returncode == 1
        assert not select.select([listener], [], [], 0)[0]
    os.link(clip.phone, tmp_path / "pipe:0")
    cut("pipe:0", "concat:a.mkv", *AS_IT_IS, "--frames", ":2", cwd=tmp_path)
    assert len(read_frames(tmp_path / "concat:a.mkv")) == 2


@pytest.mark.parametrize("options, container", [([], "matroska"), (["--codec", "rawvideo"], "nut")])
def test_standard_input_and_output(clip, tmp_path, options, container):
    source = with_sound(clip, tmp_path / "in.ts", ["aac"])
    done = cut("-", "-", "--plate", clip.plate, *options, input=source.read_bytes())
    (tmp_path / "out").write_bytes(done.stdout)
    assert container in probe(tmp_path / "out", "-show_format")["format"]["format_name"]
    frames = read_frames(tmp_path / "out")
    assert len(frames) == FRAMES and (frames[-1, 90, 176, 3], frames[-1, 0, 0, 3]) == (255, 0)
    assert beep_after_first_frame(tmp_path / "out", 0) == pytest.approx(0.5, abs=0.01)
    assert f"{FRAMES} frames" in done.stderr
    assert "--plate" in cut("-", "-", input=b"", check=False).stderr


def test_an_input_is_not_written_to_through_a_standard_stream(clip, tmp_path):
    source, before = tmp_path / "in.mkv", clip.video.read_bytes()
    source.write_bytes(before)
    options = ["--plate", clip.plate, "--overwrite"]
    with source.open("rb") as stream:
        done = cut("-", source, *options, stdin=stream, check=False)
    assert done.returncode == 1 and "is an input" in done.stderr
    with source.open("ab") as stream:
        command = [PROGRAM, "cut", source, "-", *options]
        done = subprocess.run(command, stdout=stream, stderr=subprocess.PIPE, timeout=300)
    assert done.returncode == 1 and b"is an input" in done.stderr
    assert source.read_bytes() == before


def test_the_recipes_with_pipes_work(clip, tmp_path):
    os.link(clip.phone, tmp_path / "take.mp4")
    os.link(clip.plate, tmp_path / "empty.jpg")
    page = (SOURCE / "docs/recipes.md").read_text()
    here = {"cwd": tmp_path, "env": dict(os.environ, PATH=f"{PROGRAM.parent}:{os.environ['PATH']}")}
    run("bash", "-o", "pipefail", "-c", re.search(r"ffmpeg .* \| .*", page)[0], **here)
    assert read_frames(tmp_path / "out.png").shape == (FRAMES, 90, 160, 4)
    printed = run(sys.executable, "-c", re.search(r"```python(.*?)```", page, re.S)[1], **here)
    assert len(printed.stdout.splitlines()) == FRAMES


def alpha_is_whole(bits, pixels):
    """Whether a slice's alpha has a run after every value, as RDD 36 asks."""
    at = 0
    while pixels > 0:
        at += 17 if bits[at] == "1" else 8
        code = re.match("1|00000(.{11})|0(....)", bits[at:][:16])
        if not code or code[0] == "0" * 16:
            return False
        at, pixels = at + code.end(), pixels - 1 - int(code[1] or code[2] or "0", 2)
    return pixels == 0


def test_prores_conforms_and_keeps_its_alpha(clip, tmp_path):
    soft = ["--plate", clip.plate, "--set", "feather=12", "--frames", "4:8"]
    cut(clip.phone, tmp_path / "out.mov", *soft)
    cut(clip.phone, tmp_path / "out.mkv", *soft)
    lossy, lossless = (read_frames(tmp_path / name)[..., 3] for name in ("out.mov", "out.mkv"))
    assert np.abs(lossy.astype(int) - lossless).max() <= 1
    assert (lossless[:, 15::16, 127] != lossless[:, 15::16, 126]).any(), "no run is empty"
    for frame in (tmp_path / "out.mov").read_bytes().split(b"icpf")[1:]:
        assert (frame[3], frame[17]) == (1, 2)
        table = struct.unpack_from(">H", frame)[0] + 8
        at = table + 2 * 36
        for index, size in enumerate(struct.unpack_from(">36H", frame, table)):
            start = at + frame[at] // 8 + sum(struct.unpack_from(">3H", frame, at + 2))
            at += size
            bits = "".join(f"{byte:08b}" for byte in frame[start:at])
            assert alpha_is_whole(bits, 256 * (8, 8, 4)[index % 3])


def test_png_in_quicktime_says_that_it_has_alpha(clip, tmp_path):
    cut(clip.phone, tmp_path / "out.mov", *AS_IT_IS, "--frames", ":1", "--codec", "png")
    data = (tmp_path / "out.mov").read_bytes()
    assert data[data.rfind(b"stsd") + 95] == 32


@pytest.mark.parametrize(
    "rate, timescale", [("25", 12000), ("30000/1001", 30000), ("90", 12600), ("1/60", 12000)]
)
def test_quicktime_has_a_clock_that_is_exact_and_lasts(counter, tmp_path, rate, timescale):
    ffmpeg("-i", counter, "-frames:v", 20, tmp_path / "in.mjpeg")
    cut(tmp_path / "in.mjpeg", tmp_path / "out.mov", *AS_IT_IS, "--rate", rate)
    data = (tmp_path / "out.mov").read_bytes()
    for atom in (b"mvhd", b"mdhd"):
        assert struct.unpack_from(">I", data, data.rfind(atom) + 16) == (timescale,)
    packets = probe(tmp_path / "out.mov", "-show_entries", "packet=pts")["packets"]
    assert [one["pts"] for one in packets] == [n * timescale / Fraction(rate) for n in range(20)]


@pytest.mark.parametrize(
    "layout, given, matrix, name, written",
    [
        ("yuv420p", "topleft", None, "out.mkv", "topleft"),
        ("yuv420p", "left", None, "out.webm", "left"),
        ("yuv420p", "left", (0, 1, 1, 0), "out.mkv", "top"),
        ("yuv420p", "left", (-1, 0, 0, 1), "out.mkv", "center"),
        ("yuv420p", "left", None, "out.mp4", "center"),
        ("yuv444p", "left", None, "out.webm", "center"),
    ],
)
def test_the_output_says_where_its_chroma_is(clip, tmp_path, layout, given, matrix, name, written):
    source = tmp_path / "in.mp4"
    place = f"chromaloc={['left', 'center', 'topleft'].index(given)}"
    ffmpeg("-i", clip.phone, "-frames:v", 2, "-pix_fmt", layout, "-x264-params", place, source)
    if matrix:
        turned(source, source, matrix)
    cut(source, tmp_path / name, *AS_IT_IS, *["--over", "white"] * (name == "out.mp4"))
    assert probe(tmp_path / name)["streams"][0]["chroma_location"] == written


def test_hdr_stays_ten_bits_in_an_mp4(counter, tmp_path):
    tags = f"-pix_fmt yuv420p10le -vf {tagged('bt2020', 'smpte2084')} -c:v ffv1"
    ffmpeg("-i", counter, "-frames:v", 2, *tags.split(), tmp_path / "in.mkv")
    cut(tmp_path / "in.mkv", tmp_path / "out.mp4", *AS_IT_IS, "--over", "white")
    video = probe(tmp_path / "out.mp4")["streams"][0]
    assert (video["pix_fmt"], video["color_transfer"]) == ("yuv420p10le", "smpte2084")


def test_a_mirroring_matrix_is_applied(clip, tmp_path):
    ffmpeg("-i", clip.phone, "-frames:v", 1, "-pix_fmt", "yuv422p", tmp_path / "in.mp4")
    stored = read_frames(tmp_path / "in.mp4")[0, ..., :3].astype(int)
    turned(tmp_path / "in.mp4", tmp_path / "in.mp4", (0, -1, -1, 0))
    cut(tmp_path / "in.mp4", tmp_path / "out.png", *AS_IT_IS)
    shown = read_frames(tmp_path / "out.png")[0, ..., :3]
    assert np.abs(shown - stored.swapaxes(0, 1)[::-1, ::-1]).mean() < 2
