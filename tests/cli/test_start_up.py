"""The main job loads nothing heavy that it can do without. benchmarks/speed.py times it."""

import subprocess
import sys
from itertools import product

import numpy as np
import typer

import hfmeas
from hfmeas.cli.main import app

NOT_NEEDED = {
    *("rich", "scipy", "skrf", "pandas", "plotly", "openpyxl"),
    *("hfmeas.cli.commands.line", "hfmeas.calibration.line", "hfmeas.instruments"),
    *("hfmeas.analysis.advice", "hfmeas.analysis.dipole"),
}
SCRIPT = """
import sys
from hfmeas.cli.main import run
for line in ("line.json", "RG-213:20m"):
    for more in ([], ["--cal", "cal.json", "--json"]):
        assert run(["feedpoint", "shack.s1p", "--line", line, *more]) == 0
print(*sys.modules)
"""


def test_feedpoint_loads_no_heavy_module(tmp_path):
    bench, frequency_hz = hfmeas.SimulatedBench(), np.linspace(1.8e6, 30e6, 101)

    def swept(connected):
        bench.connect(connected)
        return hfmeas.Sweep(frequency_hz, bench.scattering(frequency_hz)[0])

    short, open_, load = (hfmeas.Sweep(frequency_hz, 0 * frequency_hz + s) for s in (-1, 1, 0))
    calibration = hfmeas.Calibration(short=short, open=open_, load=load)
    hfmeas.write_calibration(calibration, tmp_path / "cal.json")
    measured = hfmeas.measure_line(open=swept("open"), short=swept("short"))
    hfmeas.write_line(measured, tmp_path / "line.json")
    hfmeas.write_sweep(swept("antenna"), tmp_path / "shack.s1p")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "hfmeas.jobs.feedpoint.feedpoint" in loaded
    assert not loaded & NOT_NEEDED


def commands(command):
    if not hasattr(command, "commands"):
        yield command
    for each in getattr(command, "commands", {}).values():
        yield from commands(each)


def test_every_option_takes_a_value_as_typer_does():
    def outcome(process, *arguments):
        try:
            return repr(process(*arguments))
        except typer.TyperException as error:
            return str(error)

    for command in commands(typer.main.get_command(app)):
        context = typer.Context(command)
        for option, text in product(command.params, [None, "", " 1 ", "\udc80", "\0", __file__]):
            is_list = option.multiple or option.nargs != 1
            value = [text] if is_list and text is not None else text
            by_typer = outcome(type(option).process_value, option, context, value)
            assert outcome(option.process_value, context, value) == by_typer, option.name
