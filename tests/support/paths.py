"""Where things lie in the checkout."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests" / "fixtures"
SOURCE_FOLDERS = ("hfmeas", "calibration", "drivers", "sim_instruments")


def source_files():
    return sorted(path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py"))
