"""Containers and codecs: we see the frames, times, pixel shape and colours that ffmpeg sees."""

import re

import numpy as np
import pytest
from media import AS_IT_IS, X265, cut, ffmpeg, run, tagged

PATTERN = ["-f", "lavfi", "-i", "testsrc2=s=256x144:r=25:d=0.4,gblur=sigma=3"]
BT709 = f"-colorspace bt709 -vf {tagged('bt709', 'bt709')}"

PAIRS = [
    ("mp4", f"libx264 {BT709}"),
    ("mp4", "libx264 -pix_fmt yuvj420p -vf setsar=4/3"),
    ("mp4", "libx264 -g 3 -movflags frag_keyframe"),
    ("mp4", "libx264 -movflags negative_cts_offsets -pix_fmt yuv422p10le"),
    ("mp4", f"{X265} -pix_fmt yuv420p10le -colorspace bt2020nc"),
    ("mp4", "libaom-av1 -cpu-used 8 -usage realtime"),
    ("mp4", "libvpx-vp9 -deadline realtime"),
    ("mp4", "mpeg4 -bf 2"),
    ("mov", f"prores_aw {BT709}"),
    ("mov", "prores_aw -pix_fmt yuv444p10le"),
    ("mov", "dnxhd -profile:v dnxhr_hq -pix_fmt yuv422p"),
    ("mov", "cfhd"),
    ("mov", "qtrle"),
    ("mov", "png"),
    ("mov", "mjpeg -pix_fmt yuvj422p"),
    ("mov", "v210"),
    ("mov", "rawvideo -pix_fmt uyvy422"),
    ("mov", "hap"),
    ("mkv", "libx264 -output_ts_offset 5"),
    ("mkv", "libx264rgb"),
    ("mkv", f"{X265} -pix_fmt yuv444p12le"),
    ("mkv", "ffv1 -pix_fmt gray"),
    ("mkv", "ffv1 -pix_fmt gray16le"),
    ("mkv", "ffv1 -pix_fmt gbrp10le"),
    ("mkv", "ffv1 -pix_fmt yuv411p -vf scale=255:143"),
    ("mkv", "ffv1 -pix_fmt yuv440p -color_range pc"),
    ("webm", "libvpx -deadline realtime -live 1"),
    ("webm", "libvpx-vp9 -deadline realtime -metadata:s:v alpha_mode=1"),
    ("avi", "mjpeg"),
    ("avi", "mpeg4 -bf 2"),
    ("avi", "libx264"),
    ("avi", "huffyuv"),
    ("avi", "utvideo"),
    ("avi", "rawvideo -pix_fmt bgr24"),
    ("avi", "msmpeg4v2"),
    ("ts", "libx264"),
    ("ts", X265),
    ("m2ts", "mpeg2video -bf 2"),
    ("mpg", "mpeg1video"),
    ("vob", "mpeg2video"),
    ("mxf", "mpeg2video"),
    ("mxf", "dnxhd -profile:v dnxhr_hqx -pix_fmt yuv422p10le"),
    ("flv", "flv1"),
    ("flv", "libx264"),
    ("wmv", "wmv2"),
    ("ogv", "libtheora"),
    ("3gp", "h263 -s 176x144"),
    ("nut", "rawvideo -pix_fmt nv12"),
    ("y4m", "wrapped_avframe"),
    ("ivf", "libvpx -deadline realtime"),
    ("gif", "gif"),
    ("apng", "apng"),
    ("h264", "libx264 -r 30"),
    ("hevc", X265),
    ("m2v", "mpeg2video"),
    ("mjpeg", "mjpeg"),
]


def seen_by_ffmpeg(path, *options):
    """The frames as RGB, their times, and the shape of a pixel."""
    scale = "scale=flags=accurate_rnd+full_chroma_int"
    raw = f"-vf showinfo,{scale} -fps_mode passthrough -pix_fmt rgb24 -f rawvideo -".split()
    done = run("ffmpeg", "-nostdin", *options, "-i", path, *raw)
    lines = re.findall(r"pts_time:(\S+).* sar:(\d+)/(\d+) s:(\d+)x(\d+)", done.stderr)
    across, down, width, height = map(int, lines[0][1:])
    frames = np.frombuffer(done.stdout, np.uint8).reshape(-1, height, width, 3).astype(int)
    return frames, [float(line[0]) for line in lines], across / down or 1


@pytest.mark.parametrize("extension, codec", PAIRS)
def test_a_video_is_read_as_ffmpeg_reads_it(tmp_path, extension, codec):
    source = tmp_path / f"in.{extension}"
    ffmpeg(*PATTERN, "-c:v", *codec.split(), source)
    assert cut(source, tmp_path / "out.mkv", *AS_IT_IS).stderr == ""
    theirs, their_times, their_shape = seen_by_ffmpeg(source)
    ours, our_times, our_shape = seen_by_ffmpeg(tmp_path / "out.mkv", "-copyts")
    assert ours.shape == theirs.shape and len(ours) >= 10
    if extension == "m2v":
        # A bare stream has no times. We start it at 0, and ffmpeg a frame later.
        their_times = np.subtract(their_times, their_times[0])
    assert np.allclose(our_times, their_times, atol=0.0011)
    assert our_shape == pytest.approx(their_shape, abs=0.005)
    # Subsampled chroma may be interpolated in another way, which leaves the brightness alone.
    assert np.abs(ours - theirs).mean(axis=(1, 2, 3)).max() < 3.5
    assert np.abs((ours - theirs) @ (0.26, 0.66, 0.08)).mean(axis=(1, 2)).max() < 1
