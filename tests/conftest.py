import json
import os
import shlex
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from hfmeas.cli.main import run

settings.register_profile("quick", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's measurements, which may not be copied into the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("HFMEAS_REAL_DATA", default))
    if not (folder / "files.json").is_file():
        pytest.skip("the real measurements are absent; set HFMEAS_REAL_DATA to their folder")
    return folder


@dataclass
class Run:
    status: int
    out: str
    err: str


class Cli:
    """Runs hfmeas in this process. The first argument is split like a shell line."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, line, *more):
        status = run([*shlex.split(line), *map(str, more)])
        return Run(status, *self._capsys.readouterr())

    def json(self, line, *more):
        result = self(line, *more, "--json")
        assert result.status == 0, result.err
        return json.loads(result.out)

    def error(self, line, *more, status=2):
        """The message of a command that must fail."""
        result = self(line, *more)
        assert result.status == status, result.out + result.err
        assert result.out == ""
        return result.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """The command line, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    return Cli(capsys)
