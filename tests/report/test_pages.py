import json
import re
from pathlib import Path

import numpy as np
import pytest

from hfmeas import Sweep, write_sweep


def test_a_long_sweeps_page_is_small_and_keeps_a_dip_one_point_wide(cli):
    frequency_hz, s11 = np.linspace(1e6, 30e6, 50_001), np.full(50_001, 0.5 + 0j)
    s11[17_777] = 0.1
    write_sweep(Sweep(frequency_hz, s11), "long.s1p")
    cli.json("show long.s1p -o long.html")
    page = Path("long.html").read_text(encoding="utf-8")
    figures = json.loads(re.search(r'id="figures">(.*?)</script>', page)[1])
    dips = [
        trace["x"][np.argmin(trace["y"])]
        for figure in figures
        for trace in figure["data"]
        if "name" in trace and "y" in trace and min(trace["y"]) == pytest.approx(1.1 / 0.9, 1e-4)
    ]
    assert dips == [pytest.approx(frequency_hz[17_777] / 1e6)]
    assert len(page) < 10e6
