"""Photographs and sequences: their turns, their colours, OpenEXR, and --each."""

import io
import os
import struct

import numpy as np
import pytest
from media import (
    AS_IT_IS,
    HEIGHT,
    PROGRAM,
    WIDTH,
    assert_cut_out,
    cut,
    ffmpeg,
    read_frames,
    run,
    tagged,
)
from PIL import Image, ImageCms, ImageOps

SRGB = ImageCms.createProfile("sRGB")


def display_p3():
    profile = bytearray(ImageCms.ImageCmsProfile(SRGB).tobytes())
    primaries = (0.5151, 0.2412, -0.0011), (0.2920, 0.6922, 0.0419), (0.1571, 0.0666, 0.7841)
    for tag, xyz in zip((b"rXYZ", b"gXYZ", b"bXYZ"), primaries):
        at = struct.unpack_from(">I", profile, profile.find(tag) + 4)[0]
        struct.pack_into(">3i", profile, at + 8, *(round(value * 65536) for value in xyz))
    return bytes(profile)


def in_p3(picture):
    return ImageCms.profileToProfile(picture.convert("RGB"), SRGB, io.BytesIO(display_p3()))


def difference(first, second):
    return np.abs(np.asarray(first, int)[..., :3] - np.asarray(second, int)[..., :3]).mean()


def linear(codes):
    return np.where(codes < 0.04045, codes / 12.92, ((codes + 0.055) / 1.055) ** 2.4)


def read_exr(path, planes):
    layout = {3: "gbrpf32le", 4: "gbrapf32le"}[planes]
    raw = ffmpeg("-i", path, "-f", "rawvideo", "-pix_fmt", layout, "-")
    return np.frombuffer(raw, "<f4").reshape(planes, HEIGHT, WIDTH)


@pytest.fixture
def photo(clip):
    return Image.fromarray(clip.frames[-1, ..., :3])


@pytest.mark.parametrize("kind", ["jpg", "png", "webp", "tiff"])
def test_every_exif_orientation_is_applied(photo, tmp_path, kind):
    wanted = {}
    for number in range(1, 9):
        small = photo.resize((64, 36))
        small.getexif()[0x0112] = number
        faithful = {"quality": 100, "subsampling": 0, "lossless": True}
        small.save(tmp_path / f"{number}.{kind}", exif=small.getexif(), **faithful)
        wanted[number] = ImageOps.exif_transpose(small)
    for number, upright in wanted.items():
        cut(tmp_path / f"{number}.{kind}", tmp_path / f"out{number}.png", *AS_IT_IS)
        assert difference(Image.open(tmp_path / f"out{number}.png"), upright) < 3, number


@pytest.mark.parametrize("kind", ["png", "jpg"])
def test_a_picture_keeps_the_shape_of_its_pixels(clip, tmp_path, kind):
    ffmpeg("-i", clip.plate, "-vf", "setsar=4/3", tmp_path / f"in.{kind}")
    cut(tmp_path / f"in.{kind}", tmp_path / "out.png", *AS_IT_IS)
    assert Image.open(tmp_path / "out.png").info["aspect"] == (4, 3)


@pytest.mark.parametrize("mode, compression", [("RGB", "jpeg"), ("CMYK", "raw"), ("RGB", "zstd")])
def test_unusual_tiffs_are_read(photo, tmp_path, mode, compression):
    photo.convert(mode).save(tmp_path / "in.tiff", compression=compression)
    cut(tmp_path / "in.tiff", tmp_path / "out.png", *AS_IT_IS)
    assert difference(Image.open(tmp_path / "out.png"), photo) < 4


@pytest.mark.parametrize("name, bits", [("in.heic", 8), ("in.heic", 10), ("in.avif", 8)])
def test_heif_is_read_with_its_profile(clip, photo, tmp_path, name, bits):
    in_p3(photo).save(tmp_path / "in.png", icc_profile=display_p3())
    if bits > 8:
        ffmpeg("-i", tmp_path / "in.png", "-pix_fmt", "rgb48be", tmp_path / "deep.png")
    options = ["-A", "-p", "speed=9"] if name == "in.avif" else ["-p", "preset=ultrafast"]
    source = tmp_path / ("deep.png" if bits > 8 else "in.png")
    run("heif-enc", *options, "-q", 90, "-b", 10, "-o", tmp_path / name, source)
    cut(tmp_path / name, tmp_path / "out.mkv", "--plate", clip.plate, "--set", "backdrop=keep")
    frame = read_frames(tmp_path / "out.mkv")[0]
    assert_cut_out(frame)
    assert np.allclose(frame[90, 176, :3], clip.frames[-1, 90, 176, :3], atol=5)


@pytest.mark.parametrize("source, output", [("in.jpg", "out.png"), ("in.webp", "out.tiff")])
def test_a_profile_is_kept_in_pictures(clip, photo, tmp_path, source, output):
    in_p3(photo).save(tmp_path / source, icc_profile=display_p3(), quality=100, lossless=True)
    cut(tmp_path / source, tmp_path / output, "--plate", clip.plate)
    result = Image.open(tmp_path / output)
    assert result.info["icc_profile"] == display_p3()
    assert np.allclose(result.getpixel((176, 90))[:3], in_p3(photo).getpixel((176, 90)), atol=3)


@pytest.mark.parametrize("plate", ["p3.png", "srgb.png", "grabbed.png"])
def test_a_plate_is_brought_into_the_colours_of_an_hlg_clip(clip, tmp_path, plate):
    empty = Image.open(clip.plate).convert("RGB")
    to_2020 = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]]
    scene = (linear(np.asarray(empty) / 255) @ np.transpose(to_2020) * 0.203) ** (1 / 1.2)
    upper = 0.17883277 * np.log(np.maximum(12 * scene - 0.28466892, 1e-9)) + 0.55991073
    codes = np.uint8(255 * np.where(scene < 1 / 12, np.sqrt(3 * scene), upper) + 0.5)
    Image.fromarray(codes).save(tmp_path / "grabbed.png")
    empty.save(tmp_path / "srgb.png")
    in_p3(empty).save(tmp_path / "p3.png", icc_profile=display_p3())
    # Where the clip shows a subject, the plate is seen as it was given.
    codec = "-pix_fmt yuv444p10le -c:v ffv1"
    box = ["-vf", "drawbox=100:40:100:100:magenta:fill," + tagged("bt2020", "arib-std-b67")]
    ffmpeg("-i", tmp_path / "grabbed.png", *box, *codec.split(), tmp_path / "in.mkv")
    view = ["--plate", tmp_path / plate, "--set", "view=plate"]
    cut(tmp_path / "in.mkv", tmp_path / "out.png", *view)
    assert difference(read_frames(tmp_path / "out.png")[0], codes) < 1.5


def test_exr_is_half_linear_and_premultiplied_and_reads_back(clip, photo, tmp_path):
    photo.save(tmp_path / "in.png")
    for name, options in [("out.png", []), ("out.exr", []), ("matte.exr", ["--matte"])]:
        soft = ["--plate", clip.plate, "--set", "feather=6", *options]
        cut(tmp_path / "in.png", tmp_path / name, *soft)
    straight = read_frames(tmp_path / "out.png")[0]
    _, _, red, alpha = read_exr(tmp_path / "out.exr", 4)
    assert b"A\0\1\0\0\0" in (tmp_path / "out.exr").read_bytes()[:100]
    assert np.array_equal(np.round(255 * alpha), straight[..., 3])
    assert np.allclose(red, linear(straight[..., 0] / 255) * alpha, atol=0.001)
    assert np.array_equal(read_exr(tmp_path / "matte.exr", 3)[0], alpha)
    cut(tmp_path / "out.exr", tmp_path / "back.png", *AS_IT_IS)
    seen = straight[..., 3] > 20
    assert difference(read_frames(tmp_path / "back.png")[0][seen], straight[seen]) < 1


@pytest.mark.parametrize("kind, layout", [("dpx", "gbrp10le"), ("exr", "gbrpf32le")])
def test_a_folder_of_film_frames(clip, tmp_path, kind, layout):
    (tmp_path / "in").mkdir()
    last = ["-vf", "trim=start_frame=47", "-fps_mode", "passthrough", "-pix_fmt", layout]
    ffmpeg("-i", clip.video, *last, tmp_path / f"in/%d.{kind}")
    cut(tmp_path / "in", tmp_path / "out.mkv", "--plate", clip.plate)
    frames = read_frames(tmp_path / "out.mkv")
    assert len(frames) == 3
    assert_cut_out(frames[-1])


@pytest.mark.parametrize("kind", ["png", "jpg", "tiff", "webp", "exr", "dpx"])
def test_a_truncated_picture_is_refused(clip, tmp_path, kind):
    source = tmp_path / f"in.{kind}"
    ffmpeg("-i", clip.plate, source)
    os.truncate(source, source.stat().st_size * 3 // 4)
    done = cut(source, tmp_path / "out.png", "--plate", clip.plate, check=False)
    assert done.returncode == 1 and "cut short" in done.stderr


def test_each_picture_is_cut_by_itself_under_its_own_name(clip, photo, tmp_path):
    (tmp_path / "in").mkdir()
    photo.save(tmp_path / "in/vase 100%d.png")
    photo.resize((640, 360)).save(tmp_path / "in/zebra.JPG", quality=95)
    Image.fromarray(clip.frames[10]).save(tmp_path / "in/apple.tif")
    (tmp_path / "in/broken.png").write_text("not a picture")
    done = cut(tmp_path / "in", tmp_path / "out", "--each", "--plate", clip.plate, check=False)
    assert done.returncode == 1 and "broken.png" in done.stderr
    assert sorted(os.listdir(tmp_path / "out")) == ["apple.png", "vase 100%d.png", "zebra.png"]
    assert Image.open(tmp_path / "out/zebra.png").size == (640, 360)
    cut(tmp_path / "in/vase 100%d.png", tmp_path / "alone.png", "--plate", clip.plate)
    assert (tmp_path / "alone.png").read_bytes() == (tmp_path / "out/vase 100%d.png").read_bytes()


def write_exr(path, channels, kind):
    """Without compression. `channels` gives each its plane, and `kind` is "<f2" or "<f4"."""

    def attribute(name, of_type, value):
        return f"{name}\0{of_type}\0".encode() + struct.pack("<i", len(value)) + value

    names = sorted(channels)
    coding = struct.pack("<4i", np.dtype(kind).itemsize // 2, 0, 1, 1)
    listed = b"".join(name.encode() + b"\0" + coding for name in names) + b"\0"
    head = struct.pack("<2i", 20000630, 2) + attribute("channels", "chlist", listed)
    for window in ("dataWindow", "displayWindow"):
        head += attribute(window, "box2i", struct.pack("<4i", 0, 0, WIDTH - 1, HEIGHT - 1))
    head += attribute("compression", "compression", b"\0")
    head += attribute("lineOrder", "lineOrder", b"\0") + b"\0"
    rows = np.stack([channels[name] for name in names], 1).astype(kind)
    blocks = [struct.pack("<2i", y, row.nbytes) + row.tobytes() for y, row in enumerate(rows)]
    offsets = len(head) + 8 * HEIGHT + len(blocks[0]) * np.arange(HEIGHT, dtype="<i8")
    path.write_bytes(head + offsets.tobytes() + b"".join(blocks))


@pytest.mark.parametrize("kind", ["<f2", "<f4"])
@pytest.mark.parametrize("names", ["RGBA", "RGB", "YA", "Y"])
def test_every_kind_of_exr_is_read_straight(photo, tmp_path, names, kind):
    shown = np.asarray(photo if "R" in names else photo.convert("L").convert("RGB"))
    alpha = np.full((HEIGHT, WIDTH), 0.5 if "A" in names else 1)
    light = linear(shown / 255).transpose(2, 0, 1) * alpha
    planes = dict(zip("RGB", light), Y=light[0], A=alpha)
    write_exr(tmp_path / "in.exr", {name: planes[name] for name in names}, kind)
    cut(tmp_path / "in.exr", tmp_path / "out.png", *AS_IT_IS)
    assert difference(read_frames(tmp_path / "out.png")[0], shown) < 2


@pytest.mark.parametrize("mode, tag", [("RGB", 254), ("I;16B", 254), ("RGB", 50706)])
def test_a_raw_photograph_is_not_taken_for_its_thumbnail(clip, tmp_path, mode, tag):
    raw = tmp_path / "in.dng"
    Image.new(mode, (160, 90)).save(raw, "tiff", tiffinfo={tag: 1})
    for command in (
        ["cut", raw, tmp_path / "out.png", "--plate", clip.plate],
        ["cut", clip.phone, tmp_path / "out.mkv", "--plate", raw],
        ["watch", clip.phone, "--plate", raw],
    ):
        done = run(PROGRAM, *command, check=False)
        assert done.returncode != 0 and "raw photograph" in done.stderr, done.stderr


def test_a_missing_heif_decoder_is_no_damage(clip, tmp_path):
    source = tmp_path / "in.heic"
    run("heif-enc", "-p", "preset=ultrafast", "-o", source, clip.plate)
    # Where libheif has its decoders built in, as on Debian 12, it reads the picture all the same.
    bare = dict(os.environ, LIBHEIF_PLUGIN_PATH=str(tmp_path))
    done = cut(source, tmp_path / "out.png", *AS_IT_IS, env=bare, check=False)
    assert done.returncode == 0 or "libheif has no decoder" in done.stderr, done.stderr
