#!/usr/bin/python3
"""write_plates.py PICTURE FOLDER: saves a picture in the many ways that people do.

Beside the folder goes huge.png, a small file that declares 60000x60000.
"""

import struct
import sys
import zlib
from pathlib import Path

import cv2
import numpy as np
from PIL import Image


def chunk(kind, body):
    checksum = struct.pack(">I", zlib.crc32(kind + body))
    return struct.pack(">I", len(body)) + kind + body + checksum


def main():
    picture = Image.open(sys.argv[1]).convert("RGB")
    folder = Path(sys.argv[2])
    folder.mkdir()
    picture.quantize().save(folder / "palette.png")
    picture.convert("L").save(folder / "grey.png")
    picture.convert("LA").save(folder / "grey-alpha.png")
    picture.convert("RGBA").save(folder / "alpha.png")
    picture.save(folder / "progressive.jpg", progressive=True, quality=95)
    picture.convert("L").save(folder / "grey.jpg", quality=95)
    orientation = Image.Exif()
    orientation[0x0112] = 6
    turned = picture.rotate(90, expand=True)
    turned.save(folder / "turned.JPEG", exif=orientation, quality=95)
    turned.save(folder / "turned.png", exif=orientation)
    turned.save(folder / "turned.webp", exif=orientation, lossless=True)
    # ImageMagick writes the EXIF chunk after the pixels.
    png, exif = (folder / "turned.png").read_bytes(), chunk(b"eXIf", orientation.tobytes()[6:])
    assert exif in png
    (folder / "turned-late.png").write_bytes(png[:-12].replace(exif, b"") + exif + png[-12:])
    # Many webcams leave stray bytes between the parts of a JPEG.
    jpeg = (folder / "turned.JPEG").read_bytes()
    (folder / "stray-bytes.jpg").write_bytes(jpeg.replace(b"\xff\xdb", b"\0\0\xff\xdb", 1))
    picture.convert("CMYK").save(folder / "inks.jpg", quality=95)
    picture.save(folder / "plain.ppm")
    picture.save(folder / "lzw.tif", compression="tiff_lzw")
    picture.save(folder / "plain.bmp")
    picture.save(folder / "lossy.webp", quality=95)
    picture.convert("RGBA").save(folder / "lossless.webp", lossless=True)
    picture.save(folder / "really a JPEG, 100% 'é' #1!.png", "JPEG", quality=95)
    picture.save(folder / "no-extension", "PNG")
    deep = np.asarray(picture)[..., ::-1].astype(np.uint16) * 257
    cv2.imwrite(str(folder / "deep.png"), deep)
    cv2.imwrite(str(folder / "deep.tiff"), deep)

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 60000, 60000, 8, 2, 0, 0, 0))
    pixels = chunk(b"IDAT", zlib.compress(bytes(1000)))
    huge = b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND", b"")
    (folder.parent / "huge.png").write_bytes(huge)


main()
