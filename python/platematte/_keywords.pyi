# Written by scripts/write_options.py, from the library's table of options.
from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

class Options(TypedDict, total=False):
    preset: Literal["fast", "balanced", "best", "paper"]
    sensitivity: float
    shadows: Literal["remove", "keep"]
    backdrop: Literal["flat", "keep"]
    clip_black: float
    clip_white: float
    fill_holes: float
    despeckle: float
    grow: float
    feather: float
    ignore_mask: ArrayLike | None
    mark: ArrayLike | None
    only_marked: bool
    input_alpha: Literal["ignore", "guide"]
    over: ArrayLike | str | None
    blur_radius: float
    despill: float
    light_wrap: float
    upkeep: bool
    absorb_after: float
    objects: bool
    min_area: float
    min_duration: float
    view: Literal["cutout", "matte", "overlay", "plate", "agents"]
    window: int
    threads: int
    agents: str | Iterable[Literal["matting", "background", "smoothing", "learned"]]
    denoiser: Literal["tv", "bm3d"]
    tuning: Mapping[str, float] | str | None

class OptionsAndPlate(Options, total=False):
    plate: ArrayLike | None
