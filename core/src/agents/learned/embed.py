#!/usr/bin/env python3
"""embed.py WEIGHTS OUTPUT: writes the weights as the body of a C++ array."""

import struct
import sys
from pathlib import Path

words = struct.iter_unpack("<I", Path(sys.argv[1]).read_bytes())
Path(sys.argv[2]).write_text("".join(f"{word}U,\n" for (word,) in words))
