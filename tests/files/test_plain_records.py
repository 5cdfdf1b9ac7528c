"""What is read without pydantic is what pydantic makes of it."""

import json
import random
import tomllib
from pathlib import Path

import pytest

from hfmeas.core.sweep import Provenance
from hfmeas.files.own.calibrations import _CalibrationRecord
from hfmeas.files.own.catalogue import _BuiltInFile
from hfmeas.files.own.lines import _LineFile
from hfmeas.files.plain_records import NotPlainError, as_written, by_pydantic
from hfmeas.line import nominal

FIXTURES = Path(__file__).parents[1] / "fixtures"
RECORDS = {"hfmeas-line": _LineFile, "hfmeas-calibration": _CalibrationRecord}
ODD = [None, True, 0, 1, -1, 0.5, 1e-15, 1e15, 10**400, float("nan"), float("inf")]
ODD += ["", "1", "fitted", "rlgc", "\udc80", [], [1], [1.0, 2.0], [[1, 2]], {}, {"z0": 2}]


def shortened(value):
    if isinstance(value, dict):
        return {key: shortened(item) for key, item in value.items()}
    return [shortened(item) for item in value[:3]] if isinstance(value, list) else value


def samples():
    for path in sorted(FIXTURES.rglob("*.json")):
        content = json.loads(path.read_text(encoding="utf-8"))
        if record := RECORDS.get(content.pop("format", None)):
            del content["version"]
            yield pytest.param(content, record, id=path.relative_to(FIXTURES).as_posix())
    catalogue = Path(nominal.__file__).with_name("catalogue.toml").read_text(encoding="utf-8")
    yield pytest.param(tomllib.loads(catalogue), _BuiltInFile, id="catalogue")
    origin = {"settings": {"points": 401, "mode": "log"}, "correction": "none", "port_ohm": 450}
    yield pytest.param(origin, Provenance, id="provenance")


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.parametrize(("content", "record"), list(samples()))
def test_whole_and_damaged_content_reads_as_by_pydantic(content, record):
    # A repr tells 1 from 1.0, and a list from a tuple.
    assert repr(as_written(content, record)) == repr(by_pydantic(content, record))
    chance, refused = random.Random(0), 0
    for _ in range(300):
        damaged = shortened(content)
        holder, key = chance.choice(list(places(damaged)))
        harm = chance.choice(["drop", "add", *["change"] * 6])
        if harm == "drop":
            del holder[key]
        else:
            is_new = harm == "add" and isinstance(holder, dict)
            holder["spare" if is_new else key] = chance.choice(ODD)
        try:
            plain = as_written(damaged, record)
        except NotPlainError:
            refused += 1
        else:
            assert repr(plain) == repr(by_pydantic(damaged, record))
    assert 0 < refused < 300
