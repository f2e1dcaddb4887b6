// Written by scripts/write_panels.py, from the library's table of options.
var all = [
    {"name": "plate", "title": "Plate", "help": "Picture of the empty scene. Unset, it is learned from the stream.", "type": "picture", "initial": "", "low": 0.0, "high": 0.0, "decimals": 4, "choices": []},
    {"name": "preset", "title": "Preset", "help": "Speed against quality. Other options override it.", "type": "choice", "initial": "balanced", "low": 0.0, "high": 3.0, "decimals": 1, "choices": ["fast", "balanced", "best"]},
    {"name": "sensitivity", "title": "Sensitivity", "help": "Raise it if parts of the subject are missing, lower it if backdrop remains.", "type": "number", "initial": "0.5", "low": 0.0, "high": 1.0, "decimals": 2, "choices": []},
    {"name": "shadows", "title": "Shadows", "help": "What becomes of the subject's cast shadow.", "type": "choice", "initial": "remove", "low": 0.0, "high": 1.0, "decimals": 2, "choices": ["remove", "keep"]},
    {"name": "clip-black", "title": "Clip black", "help": "Alpha up to this becomes transparent. The two clips are applied first.", "type": "number", "initial": "0", "low": 0.0, "high": 1.0, "decimals": 2, "choices": []},
    {"name": "clip-white", "title": "Clip white", "help": "Alpha from this on becomes opaque, with the frame's own colour.", "type": "number", "initial": "1", "low": 0.0, "high": 1.0, "decimals": 2, "choices": []},
    {"name": "fill-holes", "title": "Fill holes", "help": "Holes below this share of the picture are closed.", "type": "number", "initial": "0", "low": 0.0, "high": 0.02, "decimals": 4, "choices": []},
    {"name": "despeckle", "title": "Despeckle", "help": "Specks below this share of the picture are cleared.", "type": "number", "initial": "0", "low": 0.0, "high": 0.02, "decimals": 4, "choices": []},
    {"name": "grow", "title": "Grow", "help": "Pixels by which the matte grows. Negative shrinks it.", "type": "number", "initial": "0", "low": -32.0, "high": 32.0, "decimals": 1, "choices": []},
    {"name": "feather", "title": "Feather", "help": "Pixels over which the matte's edge is blurred, to each side.", "type": "number", "initial": "0", "low": 0.0, "high": 32.0, "decimals": 1, "choices": []},
    {"name": "despill", "title": "Despill", "help": "How much of the old backdrop's colour is taken off the subject's rim.", "type": "number", "initial": "0", "low": 0.0, "high": 1.0, "decimals": 2, "choices": []},
    {"name": "ignore-mask", "title": "Ignore mask", "help": "Picture, of any size, whose white parts are never foreground. What is lighter than mid-grey counts as white.", "type": "picture", "initial": "", "low": 0.0, "high": 0.0, "decimals": 4, "choices": []},
    {"name": "view", "title": "View", "help": "The cut-out, or an opaque picture for looking at.", "type": "choice", "initial": "cutout", "low": 0.0, "high": 4.0, "decimals": 1, "choices": ["cutout", "matte", "overlay", "plate", "agents"]},
];
