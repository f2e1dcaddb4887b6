"""Finds the build's Python package, and leaves the tests that are marked `full` to a full run."""

import os
import sys
from pathlib import Path

import pytest

PACKAGES = Path(os.environ["PLATEMATTE_BUILD"]).resolve() / "python"
sys.path.insert(0, str(PACKAGES))
os.environ["PYTHONPATH"] = str(PACKAGES)
# A sanitised build has no package.
collect_ignore = [] if (PACKAGES / "platematte").is_dir() else ["pipelines/test_python.py"]


def pytest_collection_modifyitems(items):
    if os.environ.get("PLATEMATTE_FULL") == "1":
        return
    for item in items:
        if item.get_closest_marker("full"):
            # scripts/count_tests.py allows no other reason.
            item.add_marker(pytest.mark.skip(reason="needs PLATEMATTE_FULL=1"))
