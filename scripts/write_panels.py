#!/usr/bin/python3
"""Writes the frei0r filter's panels for Kdenlive and Shotcut, from the library's table of options.
It needs the package: PYTHONPATH=build/python scripts/write_panels.py

With --check it writes nothing, and fails if either is out of date.
"""

import json
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from platematte._options import TABLE

FOLDER = Path(__file__).resolve().parents[1] / "frei0r-plugin"
NOTICE = "Written by scripts/write_panels.py, from the library's table of options."

# An editor has tracks for what `over` does.
SHOWN = """plate preset sensitivity shadows clip-black clip-white fill-holes despeckle grow feather
    despill ignore-mask view""".split()
# On a slider that ran to the whole picture, the useful part would be a few pixels long.
SLIDER_ENDS = {"fill-holes": 0.02, "despeckle": 0.02}


@dataclass
class Control:
    name: str
    title: str
    help: str
    type: str
    initial: str
    low: float
    high: float
    decimals: int
    choices: list[str]


def control(name: str) -> Control:
    option = next(row for row in TABLE if row.name == name)
    high = SLIDER_ENDS.get(name, option.high)
    return Control(
        name=name,
        title=name.replace("-", " ").capitalize(),
        help=option.help,
        type=option.type,
        initial=option.default,
        low=option.low,
        high=high,
        decimals=4 if high < 1 else 2 if high == 1 else 1,
        # At seconds a frame, the paper's method would freeze an editor.
        choices=[choice for choice in option.choices if choice != "paper"],
    )


def add_parameter(effect: Element, shown: Control) -> None:
    parameter = SubElement(effect, "parameter", name=shown.name, default=shown.initial)
    SubElement(parameter, "name").text = shown.title
    SubElement(parameter, "comment").text = shown.help
    if shown.type == "number":
        limits = {"min": f"{shown.low:g}", "max": f"{shown.high:g}"}
        parameter.attrib.update(limits, type="animated", decimals=str(shown.decimals))
    elif shown.type == "choice":
        parameter.attrib.update(type="list", paramlist=";".join(shown.choices))
        SubElement(parameter, "paramlistdisplay").text = ",".join(map(str.title, shown.choices))
    else:
        parameter.attrib.update(type="url")


def kdenlive(controls: list[Control]) -> str:
    effect = Element("effect", dict(tag="frei0r.platematte", id="frei0r.platematte", type="video"))
    SubElement(effect, "name").text = "Platematte"
    about = "Cuts out the subject, given a picture of the empty scene (the plate)."
    SubElement(effect, "description").text = about
    SubElement(effect, "author").text = "The platematte developers"
    for shown in controls:
        add_parameter(effect, shown)
    ElementTree.indent(effect)
    return f'<?xml version="1.0"?>\n<!-- {NOTICE} -->\n{ElementTree.tostring(effect, "unicode")}\n'


def shotcut(controls: list[Control]) -> str:
    rows = "".join(f"    {json.dumps(asdict(shown))},\n" for shown in controls)
    return f"// {NOTICE}\nvar all = [\n{rows}];\n"


def main() -> None:
    controls = [control(name) for name in SHOWN]
    wanted = {
        FOLDER / "kdenlive/frei0r_platematte.xml": kdenlive(controls),
        FOLDER / "shotcut/controls.js": shotcut(controls),
    }
    for path, text in wanted.items():
        if "--check" not in sys.argv:
            path.write_text(text)
        elif path.read_text() != text:
            sys.exit(f"{path} is out of date; run scripts/write_panels.py")


if __name__ == "__main__":
    main()
