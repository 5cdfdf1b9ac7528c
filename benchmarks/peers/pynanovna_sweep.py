"""Prints the seconds that pynanovna takes for 1,001 points, in segments that it supports."""

import sys
import time

import numpy as np
from pynanovna.hardware.Hardware import Interface, get_VNA

port = Interface("serial", "simulator")
port.port = sys.argv[1]
port.open()
analyzer = get_VNA(port)
grid = np.linspace(1.8e6, 30e6, 1001).round().astype(int)
started, values = time.perf_counter(), []
for segment in np.split(grid, [401, 802]):
    analyzer.datapoints = len(segment)
    analyzer.set_sweep(segment[0], segment[-1])
    analyzer.read_frequencies()
    values += analyzer.read_values("data 0")
assert len(values) == len(grid)
print(time.perf_counter() - started)
