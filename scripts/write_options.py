#!/usr/bin/python3
"""Writes the manual's table of options and the Python package's stub of keywords, from the
library's table. It needs the package: PYTHONPATH=build/python scripts/write_options.py

With --check it writes nothing, and fails if either is out of date.
"""

import re
import sys
from pathlib import Path

from platematte._options import KEYWORDS, TABLE, Option

ROOT = Path(__file__).resolve().parents[1]
MANUAL = ROOT / "docs/options.md"
STUB = ROOT / "python/platematte/_keywords.pyi"

STUB_HEAD = '''# Written by scripts/write_options.py, from the library's table of options.
from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

class Options(TypedDict, total=False):
'''


def values_of(option: Option) -> str:
    if option.type in ("integer", "number"):
        return f"{option.low:,.0f} to {option.high:,.0f}" + " (whole)" * (option.type == "integer")
    choices = [f"`{name}`: {text}" for name, text in option.choices.items()]
    lead: dict[str, list[str]] = {
        "boolean": ["`true` or `false`"],
        "choice": [],
        "flags": ["Any of these, joined by `+`"],
        "constants": ["`NAME=NUMBER,...`"],
        "picture": ["A picture or a colour" if choices else "A picture"],
    }
    if option.name == "mark":
        return "A picture or a box"
    return "<br>".join(lead[option.type] + choices)


def manual_table() -> str:
    lines = ["| option | meaning | values | default |", "| --- | --- | --- | --- |"]
    for option in TABLE:
        marks = " Fixed." * option.fixed + " The element's alone." * option.element_only
        default = f"`{option.default}`" if option.default else ""
        lines.append(
            f"| `{option.name}` | {option.help}{marks} | {values_of(option)} | {default} |"
        )
    return "\n".join(lines) + "\n"


def type_of(option: Option) -> str:
    names = "Literal[" + ", ".join(f'"{name}"' for name in option.choices) + "]"
    return {
        "boolean": "bool",
        "integer": "int",
        "number": "float",
        "choice": names,
        "flags": f"str | Iterable[{names}]",
        "constants": "Mapping[str, float] | str | None",
        "picture": "ArrayLike | str | None" if option.choices else "ArrayLike | None",
    }[option.type]


def stub() -> str:
    fields = {name: f"    {name}: {type_of(option)}\n" for name, option in KEYWORDS.items()}
    # Most calls take the plate by its place, and so cannot have it among their keywords.
    plate = "\nclass OptionsAndPlate(Options, total=False):\n" + fields.pop("plate")
    return STUB_HEAD + "".join(fields.values()) + plate


def main() -> None:
    table = re.compile(r"^\| option \| meaning .*\n(?:\|.*\n)*", re.M)
    wanted = {MANUAL: table.sub(lambda _: manual_table(), MANUAL.read_text()), STUB: stub()}
    for path, text in wanted.items():
        if "--check" not in sys.argv:
            path.write_text(text)
        elif path.read_text() != text:
            sys.exit(f"{path} is out of date; run scripts/write_options.py")


if __name__ == "__main__":
    main()
