"""Programs from outside Python. A test skips without them, except in CI, which installs them."""

import os
import shutil

import pytest


def require(found, what):
    if not found:
        (pytest.fail if os.environ.get("HFMEAS_REQUIRE_TOOLS") else pytest.skip)(
            f"{what} is not installed"
        )
    return found


def program(name):
    return require(shutil.which(name), name)
