"""Leaves the tests that are marked `full` to a full run."""

import os

import pytest


def pytest_collection_modifyitems(items):
    if os.environ.get("PLATEMATTE_FULL") == "1":
        return
    for item in items:
        if item.get_closest_marker("full"):
            # scripts/count_tests.py allows no other reason.
            item.add_marker(pytest.mark.skip(reason="needs PLATEMATTE_FULL=1"))
