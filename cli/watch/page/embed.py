"""embed.py OUTPUT FILE...: writes the page's files as C++ pairs of a name and its content."""

import sys
from pathlib import Path

Path(sys.argv[1]).write_bytes(
    b"".join(
        b'{"%s", R"embedded(%s)embedded"},\n' % (file.name.encode(), file.read_bytes())
        for file in map(Path, sys.argv[2:])
    )
)
