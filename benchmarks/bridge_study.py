"""How well the bridge measures an impedance under power. Prints Markdown tables. Needs ngspice.

The circuit, with its diodes, is in stations/bridge.py. Its levels go as the sketch's bytes through
the driver, the steps of `detector cal`, the calibration's file and the monitor, all with default
settings. The lines are scikit-rf's. Nothing of hfmeas models the bridge or the analyzer.

    uv run python benchmarks/bridge_study.py [STATIONS [SEED]]
"""

import itertools
import math
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from stations.analyzer import log_uniform
from stations.bridge import NULL_OHM
from stations.bridge_board import Board

from hfmeas import (
    DatasheetLine,
    LossCurve,
    SimulatedBench,
    Sweep,
    Tolerances,
    feedpoint,
    measure_line,
)
from hfmeas.analysis.meters.scalar import feedpoint_range
from hfmeas.calibration.detector.calibration import DetectorCalibration
from hfmeas.drivers.detectors.bridge import Bridge
from hfmeas.drivers.transports.link import Link
from hfmeas.files.own import detector_calibrations
from hfmeas.instruments.monitor import Monitor
from hfmeas.station.guided import detector_steps

BANDS_HZ = np.array([1.9, 3.65, 5.36, 7.1, 10.12, 14.2, 18.1, 21.2, 24.94, 28.5]) * 1e6
HF_HZ = np.linspace(1.8e6, 30e6, 401)
READINGS = 40
TUNER_SETTINGS = 4
SWR_CLASSES = ((1, 2), (2, 5), (5, 12), (12, 30))
OPEN_OHM = 1e6
GAMMA_ERROR = 0.002
# The calibration, whether the board has a quadrature channel, and whether there is a --sweep.
SETUPS = {
    "No calibration": (None, False, True),
    "Dummy loads alone": ("dummy", False, True),
    "Analyzer: the own line alone": ("line", False, True),
    "Analyzer: line and tuner": ("tuner", False, True),
    "The same, without `--sweep`": ("tuner", False, False),
    "The same, with quadrature for `--sweep`": ("tuner", True, False),
}
MAIN = "Analyzer: line and tuner"
BY_SWR = ("No calibration", MAIN)


class Analyzer:
    """Calibrated, with the errors that hfmeas takes a NanoVNA to have."""

    def __init__(self, rng):
        self._rng, self._load_error = rng, rng.normal(0, 0.025 / 1.96)
        self._terms = rng.normal(size=(3, 2)) @ [1, 1j] * GAMMA_ERROR / np.sqrt([1, 3, 3])
        self._delays_s = rng.uniform(1e-9, 10e-9, 3)

    def sweep(self, frequency_hz, ohm):
        ohm = ohm * (1 + self._load_error) * np.ones(len(frequency_hz))
        gamma = (ohm - 50) / (ohm + 50)
        turned = self._terms[:, None] * np.exp(-2j * np.pi * np.outer(self._delays_s, frequency_hz))
        noise = self._rng.normal(0, 0.0005, (len(gamma), 2)) @ [1, 1j]
        return Sweep(frequency_hz, gamma + np.polyval(turned[::-1], gamma) + noise)

    def around(self, frequency_hz, ohm):
        return self.sweep(frequency_hz * np.linspace(0.99, 1.01, 10), ohm)


@dataclass(frozen=True)
class Case:
    frequency_hz: float
    net_w: float
    swr: float
    antenna_ohm: complex
    input_ohm: complex
    loss_db: float


def load_of(swr, phase):
    gamma = (swr - 1) / (swr + 1) * np.exp(1j * phase)
    return complex(NULL_OHM * (1 + gamma) / (1 - gamma))


def drawn_case(rng, bench):
    frequency_hz, swr = float(rng.choice(BANDS_HZ)), log_uniform(rng, 1, 30)
    antenna_ohm = load_of(swr, rng.uniform(0, 2 * np.pi))
    (input_ohm,), (loss_db,) = bench.line_input([frequency_hz], np.array([antenna_ohm]))
    return Case(frequency_hz, log_uniform(rng, 20, 1000), swr, antenna_ohm, input_ohm, loss_db)


def connected(board):
    return Bridge(Link(board, "ngspice")).identify()


def observed(board, step, load_ohm):
    """The operator sets the forward power, to about 2 %."""
    gamma = (load_ohm - NULL_OHM) / (load_ohm + NULL_OHM)
    net_w = step.power_w * (1 - abs(gamma) ** 2) * board.rng.normal(1, 0.01)
    if step.kind == "reversed":
        load_ohm, net_w = -load_ohm, -net_w
    board.transmit(step.frequency_hz, complex(load_ohm), net_w)
    return detector_steps.observe(connected(board), step, lambda question: "", None)


def dummy_observations(board):
    steps = detector_steps.calibration_steps(
        detector_steps.DEFAULT_POWERS_W, detector_steps.DEFAULT_FREQUENCIES_HZ, NULL_OHM, 900
    )
    return [observed(board, s, OPEN_OHM if s.kind == "reflecting" else s.load_ohm) for s in steps]


def swept_observations(board, sweep, truth):
    """`truth` gives the load's impedance at a frequency."""
    steps = detector_steps.swept_steps(
        [sweep],
        detector_steps.DEFAULT_FREQUENCIES_HZ,
        max(detector_steps.DEFAULT_POWERS_W),
        NULL_OHM,
    )
    return [observed(board, step, truth(step.frequency_hz)) for step in steps]


def calibrations(board, analyzer, bench):
    """On each band a tuner is set to an SWR of 2 to 8, at phases roughly round the chart."""
    rng, dummy = board.rng, dummy_observations(board)
    own = analyzer.sweep(HF_HZ, bench.load_impedance(HF_HZ))
    line = swept_observations(board, own, lambda hz: bench.load_impedance(hz)[0])
    tuner = []
    for hz in detector_steps.DEFAULT_FREQUENCIES_HZ:
        turns = (
            rng.random() + (np.arange(TUNER_SETTINGS) + rng.random(TUNER_SETTINGS)) / TUNER_SETTINGS
        )
        for turn in turns:
            ohm = load_of(log_uniform(rng, 2, 8), 2 * np.pi * turn)
            tuner += swept_observations(board, analyzer.around(hz, ohm), lambda _, ohm=ohm: ohm)
    sets = {"dummy": dummy, "line": dummy + line, "tuner": dummy + line + tuner}
    info = connected(board).info
    return {
        name: stored(DetectorCalibration(info=info, observations=o)) for name, o in sets.items()
    }


def stored(calibration):
    with tempfile.TemporaryDirectory() as folder:
        detector_calibrations.write_detector_calibration(calibration, Path(folder, "cal.json"))
        return detector_calibrations.read_detector_calibration(Path(folder, "cal.json"))


def read(board, case, **settings):
    board.transmit(case.frequency_hz, case.input_ohm, case.net_w)
    monitor = Monitor(lambda: connected(board), frequency=lambda: case.frequency_hz, **settings)
    return monitor.read(0.5)


def lines_of(bench, analyzer):
    """As the analyzer measures it, without and with its error stated; and as it is."""
    sweeps = {
        end: analyzer.sweep(HF_HZ, bench.line_input(HF_HZ, np.full(len(HF_HZ), ohm + 0j))[0])
        for end, ohm in (("open", 1e13), ("short", 1e-11))
    }
    (true,) = bench.description.line
    dielectric = 8.686 * math.pi * 1e6 * true.loss_tangent / (true.velocity_factor * 299_792_458)
    known = DatasheetLine(
        z0_ohm=true.z0_ohm,
        velocity_factor=true.velocity_factor,
        length_m=true.length_m,
        loss=LossCurve(0, true.loss_db_per_100m / 100 / (true.loss_at_hz / 1e6) ** 0.5, dielectric),
        tolerances=Tolerances(z0=0, velocity_factor=0, loss=0, length=0),
        causal=True,
    )
    stated = measure_line(**sweeps, gamma_error=GAMMA_ERROR).line
    return {"measured": measure_line(**sweeps).line, "stated": stated, "known": known}


def loss_range(figures):
    return float(np.squeeze(figures["total_loss_high_db"] - figures["total_loss_low_db"]))


def scores(row, case):
    """A reading without an impedance counts as infinitely wrong, and as a miss."""
    error = abs(complex(row["input_r_ohm"], row["input_x_ohm"]) / case.input_ohm - 1)

    def holds(name, true, unit="ohm"):
        return row[f"{name}_low_{unit}"] <= true <= row[f"{name}_high_{unit}"]

    return {
        "error": math.inf if math.isnan(error) else error,
        "Sign known": row["x_sign_known"],
        "R holds": holds("input_r", case.input_ohm.real),
        "X holds": holds("input_x", case.input_ohm.imag),
        "Antenna's R holds": holds("r", case.antenna_ohm.real),
        "Its X": holds("x", case.antenna_ohm.imag),
        "Loss": holds("total_loss", case.loss_db, "db"),
        "range": loss_range(row),
    }


def drawn_station(rng):
    line = {"length_m": rng.uniform(10, 30), "z0_ohm": rng.uniform(400, 480)}
    bench = SimulatedBench({"line": line, "antenna": {"arm_length_m": rng.uniform(13, 27)}})
    return bench, Analyzer(rng), [drawn_case(rng, bench) for _ in range(READINGS)]


def station(rng):
    """Yields the kind of line, the setup's name and the scores of each reading."""
    bench, analyzer, cases = drawn_station(rng)
    lines = lines_of(bench, analyzer)
    boards = {has: Board(rng, quadrature=has) for has in (False, True)}
    made = {has: calibrations(board, analyzer, bench) for has, board in boards.items()}
    for case, (line_kind, line) in itertools.product(cases, lines.items()):
        plain = read(boards[False], case, calibration=made[False]["dummy"])
        bounds = [plain[key] for key in ("gamma_low", "gamma_high", "null_ohm")]
        by_analyzer = feedpoint(analyzer.sweep(np.array([case.frequency_hz]), case.input_ohm), line)
        others = {
            "swr": case.swr,
            "scalar": loss_range(vars(feedpoint_range(line, case.frequency_hz, *bounds))),
            "analyzer": loss_range(by_analyzer.to_table().points),
        }
        sweep = analyzer.around(case.frequency_hz, case.input_ohm)
        for name, (kind, quadrature, has_sweep) in SETUPS.items():
            if line_kind == "stated" and name != MAIN:
                continue
            settings = {"line": line, "sweep": sweep if has_sweep else None}
            row = read(boards[quadrature], case, calibration=made[quadrature].get(kind), **settings)
            yield line_kind, name, scores(row, case) | others


def quantile(rows, key, share=0.5):
    return float(np.quantile([row[key] for row in rows], share, method="nearest"))


def shares(rows, *keys):
    return {key: f"{np.mean([row[key] for row in rows]):.0%}" for key in keys}


def shack_cells(rows):
    errors = {"Error of Z, median": 0.5, "9 in 10": 0.9}
    cells = {name: f"{quantile(rows, 'error', share):.1%}" for name, share in errors.items()}
    return cells | shares(rows, "Sign known", "R holds", "X holds")


def antenna_cells(rows):
    own, scalar, analyzer = (quantile(rows, key) for key in ("range", "scalar", "analyzer"))
    return shares(rows, "Antenna's R holds", "Its X", "Loss") | {
        "Loss range, dB": f"{own:.3f}",
        "From SWR alone": f"{scalar:.3f}",
        "Times narrower": f"{scalar / own:.1f}" if math.isfinite(own) else "-",
        "From the analyzer": f"{analyzer:.3f}",
    }


def print_table(title, results, cells_of):
    table = []
    for name, rows in results.items():
        table.append({title: name} | cells_of(rows))
        for low, high in SWR_CLASSES if name in BY_SWR else ():
            chosen = [row for row in rows if low <= row["swr"] < high]
            table.append({title: f"- SWR {low} to {high}"} | cells_of(chosen))
    print()
    for cells in (table[0], ["---"] * len(table[0]), *(row.values() for row in table)):
        print(f"| {' | '.join(cells)} |")


def main(stations=20, seed=1):
    results = defaultdict(lambda: defaultdict(list))
    for number in range(stations):
        for line_kind, name, row in station(np.random.default_rng([seed, number])):
            results[line_kind][name].append(row)
    print(f"{stations * READINGS} loads on {stations} stations.")
    print_table("At the bridge", results["measured"], shack_cells)
    print_table("Through the measured line", results["measured"], antenna_cells)
    print_table("The same, measured with `--gamma-error`", results["stated"], antenna_cells)
    print_table("Through a line known exactly", results["known"], antenna_cells)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
