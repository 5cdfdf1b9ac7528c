"""Measure HF feedlines and antennas from the shack end. docs/api.md lists what is public."""

from pathlib import Path

import lazy_loader

# In a checkout, three subpackages lie beside this folder. An editable install links to the files
# that were there when it was made; looking in the checkout itself finds newer ones too.
_HERE = Path(__file__).resolve().parent
if (_HERE.parent / "sim_instruments").is_dir() and (_HERE.parent / "pyproject.toml").is_file():
    __path__[:] = [str(_HERE), str(_HERE.parent)]

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
