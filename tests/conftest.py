"""Finds the build's package and frei0r filter, and leaves tests marked `full` to a full run."""

import os
import sys
from pathlib import Path

import pytest

PACKAGES = Path(os.environ["PLATEMATTE_BUILD"]).resolve() / "python"
sys.path.insert(0, str(PACKAGES))
os.environ["PYTHONPATH"] = str(PACKAGES)
os.environ["FREI0R_PATH"] = str(PACKAGES.parent / "frei0r-plugin")
# A sanitised build has no package.
NEED_THE_PACKAGE = [
    str(path)
    for path in Path(__file__).parent.glob("pipelines/test_*.py")
    if "import platematte" in path.read_text(encoding="utf-8").splitlines()
]
collect_ignore = [] if (PACKAGES / "platematte").is_dir() else NEED_THE_PACKAGE


def pytest_collection_modifyitems(items):
    if os.environ.get("PLATEMATTE_FULL") == "1":
        return
    for item in items:
        if item.get_closest_marker("full"):
            # scripts/count_tests.py allows no other reason.
            item.add_marker(pytest.mark.skip(reason="needs PLATEMATTE_FULL=1"))
