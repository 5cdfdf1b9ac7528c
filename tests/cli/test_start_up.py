"""The main job loads nothing heavy that it can do without. benchmarks/speed.py times it."""

import subprocess
import sys

import numpy as np

import hfmeas

NOT_NEEDED = {
    *("rich", "scipy", "skrf", "pandas", "plotly", "openpyxl"),
    *("hfmeas.jobs.lines.measure", "hfmeas.calibration.line.fit", "hfmeas.instruments"),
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
    assert "hfmeas.jobs.feedpoint.task" in loaded
    assert loaded & NOT_NEEDED == set()
