"""Turns keywords into the library's options, by its own table of them."""

from __future__ import annotations

import numbers
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native


@dataclass(frozen=True)
class Panorama:
    """The plate of a camera that turns, as `platematte plate` writes it.

    `picture` has four channels, and is clear where nothing was seen. `geometry` is the text of the
    PNG file's chunk "platematte-panorama".
    """

    picture: ArrayLike
    geometry: str


@dataclass(frozen=True)
class Option:
    """A row of the table."""

    name: str
    help: str
    type: str
    low: float
    high: float
    choices: dict[str, str]
    default: str
    fixed: bool
    element_only: bool


TABLE = [Option(**row) for row in _native.option_table()]
KEYWORDS = {option.name.replace("-", "_"): option for option in TABLE if not option.element_only}


def describe_keywords() -> str:
    lines = []
    for keyword, option in KEYWORDS.items():
        values = ", ".join(option.choices)
        if option.type in ("integer", "number"):
            values = f"{option.low:g} to {option.high:g}"
        facts = f"{values or option.type}; default {option.default or None}"
        lines += textwrap.wrap(f"{keyword} ({facts}): {option.help}", 96, subsequent_indent="    ")
    return "\n".join(lines)


def _set_picture(options: _native.OptionSet, keyword: str, value: Any, bgr: bool) -> None:
    array = _arrays.as_array(value, keyword)
    if keyword == "mark" and array.ndim == 1:
        options.set_text(keyword, ",".join(f"{number:g}" for number in array) or ",")
        return
    if keyword in ("ignore_mask", "mark") and array.shape[2:] not in ((3,), (4,)):
        options.set_picture(keyword, np.ascontiguousarray(_arrays.as_levels(array, keyword)), False)
        return
    takes_colours = bool(KEYWORDS[keyword].choices)
    if takes_colours and array.shape == (3,) and array.dtype.kind in "iu":
        if array.min() < 0 or array.max() > 255:
            raise _native.Error(f"{keyword} is {value!r}, but a colour runs from 0 to 255")
        array = array.astype(np.uint8).reshape(1, 1, 3)
    picture = _arrays.as_picture(array, keyword)
    options.set_picture(keyword, _arrays.packed(picture, 4, swap=bgr), False)


def set_option(options: _native.OptionSet, keyword: str, value: Any, bgr: bool) -> None:
    option = KEYWORDS.get(keyword)
    if option is None:
        raise TypeError(f"there is no option {keyword!r}; there are {', '.join(KEYWORDS)}")
    takes_text = bool(option.choices) or keyword == "mark"
    if value is None and option.type in ("picture", "constants"):
        options.set_text(keyword, "")
    elif keyword == "plate" and isinstance(value, Panorama):
        picture = _arrays.as_picture(value.picture, keyword)
        options.set_panorama(_arrays.packed(picture, 4, swap=bgr), value.geometry)
    elif option.type == "picture" and not (takes_text and isinstance(value, str)):
        _set_picture(options, keyword, value, bgr)
    elif isinstance(value, str):
        options.set_text(keyword, value)
    elif option.type == "constants" and isinstance(value, Mapping):
        options.set_text(keyword, ",".join(f"{name}={number}" for name, number in value.items()))
    elif option.type == "flags" and isinstance(value, Iterable):
        options.set_text(keyword, "+".join(map(str, value)))
    elif isinstance(value, (numbers.Real, np.bool_)) and not option.choices:
        options.set_number(keyword, float(value))
    else:
        raise TypeError(f"{keyword} cannot be {value!r:.80}; see help(platematte)")
