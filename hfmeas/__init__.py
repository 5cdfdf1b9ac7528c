"""Measure HF feedlines and antennas from the shack end. docs/api.md lists what is public."""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from .core.version import VERSION

__version__ = VERSION

# In a checkout, three subpackages lie beside this folder. An editable install links to the files
# that were there when it was made; looking in the checkout itself finds newer ones too.
_HERE = Path(__file__).resolve().parent
if (_HERE.parent / "sim_instruments").is_dir() and (_HERE.parent / "pyproject.toml").is_file():
    __path__[:] = [str(_HERE), str(_HERE.parent)]

# Each name is imported on first use, so that the program starts quickly.
_STUB = (_HERE / "__init__.pyi").read_text(encoding="utf-8")
_HOMES = {name: module for module, name in re.findall(r"(?m)^from (\S+) import \(?\s*(\w+)", _STUB)}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hfmeas' has no attribute {name!r}")
    from .core.text.notebooks import ShownInNotebooks

    ShownInNotebooks.load_renderer = lambda: import_module("hfmeas.jobs.reports")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
