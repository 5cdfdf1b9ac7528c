"""How much faster is `infer_line` than in an earlier release?

Both versions get the same stations of `no_climb.py`, in turn, so that a busy machine slows both
alike. Times are of the processor, on one thread. The release is taken from git, and run by uv.
"""

import argparse
import contextlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import hfmeas

RELEASE = "1612e92"
GRIDS_HZ = (np.linspace(0.5e6, 60e6, 601), np.linspace(1.8e6, 30e6, 401))
TARGETS = {"nothing known": 2, "name and length": 4}
_OF_A_NAME = ("length_m", "z0_ohm", "velocity_factor", "loss", "tolerances")


def serve() -> None:
    """Answer each station on the input with the time that it took."""
    for row in sys.stdin:
        grid, real, imaginary, name, length_m = json.loads(row)
        sweep = hfmeas.Sweep(np.array(grid), np.array(real) + 1j * np.array(imaginary))
        listed = hfmeas.catalogue_line(name, length_m=length_m) if name else None
        known = {key: getattr(listed, key) for key in _OF_A_NAME} if listed else {}
        start_s = time.process_time()
        with contextlib.suppress(hfmeas.InputError):
            hfmeas.infer_line(sweep, **known)
        print(time.process_time() - start_s, flush=True)


def stations(count: int, *, named: bool) -> list[str]:
    """Half are on coax, and half of each kind are swept over HF only. Lengths are paced out."""
    from stations import unclimbed
    from stations.wide_antennas import WIDE

    rows, rng = [], np.random.default_rng(0)
    for number in range(count):
        station = unclimbed.drawn(1000 + number // 4, list(WIDE), ladder=number % 2 == 0)
        grid = GRIDS_HZ[number // 2 % 2]
        s11, length_m = station.s11(grid), station.run.length_m * rng.normal(1, 0.025)
        sweep = [grid.tolist(), s11.real.tolist(), s11.imag.tolist()]
        rows.append(json.dumps([*sweep, station.nominal.name if named else "", length_m]))
    return rows


def released_python(folder: Path) -> list[str]:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    # With this NumPy, so that only our own code differs.
    own = ["--no-dev", "--python", sys.executable, "--with", f"numpy=={np.__version__}"]
    return ["uv", "run", "--quiet", "--project", str(folder), *own, "python"]


def took_s(server: subprocess.Popen, station: str) -> float:
    print(station, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=56, help="stations for each row")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.serve:
        return serve()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([*released_python(Path(folder)), __file__, "--serve"], **pipes) as old,
        subprocess.Popen([sys.executable, __file__, "--serve"], **pipes) as new,
    ):
        print(
            f"| Given | {RELEASE} | Now | Faster | On ladder line, coax | Target |\n{'|---' * 6}|"
        )
        for label, target in TARGETS.items():
            rows = stations(args.count, named=label != "nothing known")
            # The first station is run twice: once for the imports.
            times_s = np.array([[took_s(s, row) for s in (old, new)] for row in [rows[0], *rows]])[
                1:
            ]
            old_ms, new_ms = 1e3 * times_s.mean(axis=0)
            kinds = ", ".join(f"{np.divide(*times_s[k::2].sum(axis=0)):.1f}" for k in (0, 1))
            cells = f"{old_ms:.0f} ms | {new_ms:.0f} ms | {old_ms / new_ms:.1f} times | {kinds}"
            print(f"| {label} | {cells} | {target} |")
    return None


if __name__ == "__main__":
    main()
