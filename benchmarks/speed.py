"""Speed and memory beside the peers. Run: uv run --with pynanovna benchmarks/speed.py

Name some of the comparisons, such as `sol deembedding`, to run only those.
"""

import importlib.util
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import skrf

import hfmeas
from hfmeas.sim_instruments.models import Simulation

PEERS = Path(__file__).parent / "peers"
HFMEAS = (sys.executable, "-m", "hfmeas")
BANDS_HZ = np.array([1.85, 3.65, 7.1, 10.12, 14.15, 18.1, 21.2, 24.94, 28.5]) * 1e6


class Row(NamedTuple):
    work: str
    against: str
    result: str
    target: str
    met: bool


def best_s(work: Callable[[], object], repeats: int = 7) -> float:
    """The shortest of several runs: whatever else the machine does can only add time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def at_most(work: str, against: str, ratio: float, limit: float) -> Row:
    return Row(work, against, f"{ratio:.3g} x", f"at most {limit:g} x", ratio <= limit)


def faster(work: str, against: str, ours_s: float, theirs_s: float, least: float) -> Row:
    result = f"{theirs_s / ours_s:.0f} x faster ({ours_s * 1e3:.0f} ms)"
    return Row(work, against, result, f"{least:g} x faster", theirs_s >= least * ours_s)


def under(work: str, value: float, limit: float, unit: str) -> Row:
    return Row(work, "", f"{value:.3g} {unit}", f"under {limit:g} {unit}", value < limit)


def output(*command: object) -> str:
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=True
    ).stdout


def swept(connected: str, points: int, start_hz=1.8e6, stop_hz=30e6) -> hfmeas.Sweep:
    """The default simulated bench, as a calibrated analyzer with a little noise would read it."""
    bench, frequency_hz = hfmeas.SimulatedBench(), np.linspace(start_hz, stop_hz, points)
    bench.connect(connected)
    noise = np.random.default_rng(len(connected)).normal(0, 3e-4, 2 * points).view(complex)
    return hfmeas.Sweep(frequency_hz, bench.scattering(frequency_hz)[0] + noise)


def measured_line() -> hfmeas.Line:
    return hfmeas.measure_line(open=swept("open", 401), short=swept("short", 401)).line


def sweep(folder: Path) -> Iterator[Row]:
    work = "1,001-point sweep of a simulated NanoVNA-H4 with real timing, at 1 kHz"
    span = {"start_hz": 1.8e6, "stop_hz": 30e6, "points": 1001}
    with Simulation("nanovna-h4", hfmeas.SimulatedBench(), timing=True).server() as server:
        with hfmeas.open_analyzer(server.address) as analyzer:
            before_s = server.port.measuring_s
            ours_s = best_s(lambda: analyzer.sweep(**span), 3)
            measuring_s = (server.port.measuring_s - before_s) / 3
        yield at_most(work, "its own measuring time", ours_s / measuring_s, 1.05)
        if importlib.util.find_spec("pynanovna") and sys.platform != "win32":
            printed = output(sys.executable, PEERS / "pynanovna_sweep.py", server.address)
            with hfmeas.open_analyzer(server.address) as analyzer:
                # pynanovna sets this bandwidth by itself.
                ours_s = best_s(lambda: analyzer.sweep(**span, bandwidth_hz=4000), 3)
            yield at_most("the same at 4 kHz", "pynanovna", ours_s / float(printed.split()[-1]), 1)
        else:
            yield Row("the same", "pynanovna", "not run: needs it, and a pty", "at most 1 x", False)


def visa(folder: Path) -> Iterator[Row]:
    span = {"start_hz": 1.8e6, "stop_hz": 30e6, "points": 1001}
    for model in ("ena", "pna", "fieldfox", "znb", "sna", "cmt", "librevna", "sva"):
        simulation = Simulation(model, hfmeas.SimulatedBench(), timing=True)
        with simulation.server() as server, hfmeas.open_analyzer(server.address) as analyzer:
            ours_s = best_s(lambda: analyzer.sweep(**span), 3)
            measuring_s = server.port.measuring_s / 3
        work = f"1,001-point sweep of `sim:{model}` with real timing, over a VISA socket"
        yield at_most(work, "its own measuring time", ours_s / measuring_s, 1.05)


def sol(folder: Path) -> Iterator[Row]:
    antenna = swept("antenna", 100_001)
    turn = np.exp(-2j * np.pi * antenna.frequency_hz * 3e-9)
    short, open_, load, raw = (
        hfmeas.Sweep(antenna.frequency_hz, 0.03 + 0.9 * turn * true / (1 - 0.05j * true))
        for true in (-1, 1, 0, antenna.s11)
    )
    *measured, network = (each.to_network() for each in (short, open_, load, raw))
    ideals = [
        hfmeas.Sweep(antenna.frequency_hz, 0 * turn + true).to_network() for true in (-1, 1, 0)
    ]

    def ours() -> np.ndarray:
        return hfmeas.Calibration(short=short, open=open_, load=load).apply(raw).s11

    def theirs() -> np.ndarray:
        return skrf.calibration.OnePort(measured, ideals).apply_cal(network).s[:, 0, 0]

    assert np.allclose(ours(), theirs())
    work = "SOL solve and apply, 100,001 points"
    yield faster(work, "scikit-rf `OnePort`", best_s(ours), best_s(theirs, 3), 100)


def deembedding(folder: Path) -> Iterator[Row]:
    shack = swept("antenna", 100_001)
    loss = hfmeas.LossCurve.from_figure(db_per_100m=0.25, at_hz=3.6e6)
    typed = hfmeas.DatasheetLine(z0_ohm=450, velocity_factor=0.91, length_m=18, loss=loss)
    network, measured = shack.to_network(), measured_line()
    medium = skrf.media.DefinedGammaZ0(
        network.frequency,
        z0_port=50,
        z0=measured.z0_at(shack.frequency_hz),
        gamma=measured.propagation_at(shack.frequency_hz),
    )
    two_port = medium.line(1, "m")
    theirs_s = best_s(lambda: two_port.inv**network, 3)
    for kind, line in (("measured", measured), ("datasheet", typed)):
        bare_s = best_s(lambda line=line: hfmeas.deembed(shack, line))
        full_s = best_s(lambda line=line: hfmeas.feedpoint(shack, line))
        peer = "scikit-rf `line.inv ** network`"
        yield faster(f"`deembed`, 100,001 points, {kind} line", peer, bare_s, theirs_s, 50)
        yield faster(f"`feedpoint` with intervals, {kind} line", "the same", full_s, theirs_s, 10)


def process(folder: Path) -> Iterator[Row]:
    hfmeas.write_sweep(swept("antenna", 401), file := folder / "401.s1p")
    hfmeas.write_line(measured_line(), line := folder / "process.json")
    ours_s = best_s(lambda: output(*HFMEAS, "feedpoint", file, "--line", line))
    theirs_s = best_s(lambda: output(sys.executable, PEERS / "skrf_deembed.py", file))
    work = "`hfmeas feedpoint`, 401 points, whole process"
    yield at_most(work, "a minimal scikit-rf script", ours_s / theirs_s, 1.2)


def fit(folder: Path) -> Iterator[Row]:
    for points, limit_s in ((401, 0.1), (10_001, 1)):
        sweeps = {name: swept(name, points) for name in ("open", "short")}
        took_s = best_s(lambda sweeps=sweeps: hfmeas.measure_line(**sweeps).to_table())
        yield under(f"`line measure`, {points:,} points", took_s, limit_s, "s")


def inference(folder: Path) -> Iterator[Row]:
    for points, limit_s in ((601, 2), (10_001, 5)):
        hfmeas.write_sweep(
            swept("antenna", points, 0.5e6, 60e6), file := folder / f"wide{points}.s1p"
        )
        command = (PEERS.with_name("cost.py"), *HFMEAS, "line", "infer", file)
        runs = [list(map(float, output(sys.executable, *command).split())) for _ in range(3)]
        took_s, peak_mb = np.min(runs, axis=0)
        yield under(f"`line infer`, {points:,} points, whole process", took_s, limit_s, "s")
    yield under("the same: peak memory", peak_mb, 500, "MB")


def optimizer(folder: Path) -> Iterator[Row]:
    antenna = hfmeas.Sweep.from_impedance(
        BANDS_HZ, hfmeas.SimulatedBench().antenna_impedance(BANDS_HZ)
    )
    lengths_m = np.linspace(10, 60, 5000)
    line = hfmeas.catalogue_line("RG-213", length_m=20)
    for networks, limit_s in (("l", 1), ("t", 10)):
        options = {"lengths_m": lengths_m, "tuner": hfmeas.Tuner(networks=networks)}
        took_s = best_s(lambda o=options: hfmeas.optimize(antenna, line, at_antenna=True, **o), 3)
        work = f"`optimize` with tuner `{networks}`, 9 bands x 5,000 lengths"
        yield under(work, took_s, limit_s, "s")


def report(folder: Path) -> Iterator[Row]:
    hfmeas.write_line(measured_line(), line := folder / "report.json")
    costs = []
    for points in (10**5, 10**6):
        file, page = folder / f"{points}.s1p", folder / f"{points}.html"
        hfmeas.write_sweep(swept("antenna", points), file)
        command = (*HFMEAS, "feedpoint", file, "--line", line, "-o", page, "--force")
        runs = [output(sys.executable, PEERS.with_name("cost.py"), *command) for _ in range(2)]
        costs.append(np.min([list(map(float, run.split())) for run in runs], axis=0))
    (small_s, small_mb), (large_s, large_mb) = costs
    work = f"File to report, 1,000,000 points: time ({large_s:.1f} s)"
    yield at_most(work, "100,000 points", large_s / small_s, 12)
    yield at_most("the same: memory", "100,000 points", large_mb / small_mb, 12)
    yield under("the same: peak memory", large_mb, 1000, "MB")
    yield under("the same: size of the page", page.stat().st_size / 1e6, 10, "MB")


if __name__ == "__main__":
    comparisons = (sweep, visa, sol, deembedding, process, fit, inference, optimizer, report)
    print("| Work | Against | Result | Target | |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for comparison in comparisons:
            if comparison.__name__ in (sys.argv[1:] or [comparison.__name__]):
                for row in comparison(Path(scratch)):
                    print("|", " | ".join(row[:4]), "| met |" if row.met else "| missed |")
    print(
        f"\n{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}, numpy {np.__version__}, scikit-rf {skrf.__version__}"
    )
