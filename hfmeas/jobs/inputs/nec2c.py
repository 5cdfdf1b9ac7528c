"""The program nec2c as a solver. Unlike momwire, it needs no seconds to tabulate a ground."""

import math
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from hfmeas.analysis.wire_solvers import SegmentCurrents, Solver, Wire
from hfmeas.core.arrays import Complexes
from hfmeas.core.errors import InputError

# The largest dipole allowed takes a few seconds.
_TIMEOUT_S = 120
_FEED_TAG = 2
# Beyond about this span nec2c goes wrong near the soil: 2 x 20 m at 3 m over poor ground gets
# about 20 ohm at 10.1 MHz in place of 128, and lower wires get a negative resistance.
_WIDEST_NEAR_SOIL_WAVES = 0.95


def nec2c_on_path() -> Solver | None:
    program = shutil.which("nec2c")
    if program is None:
        return None
    return Solver("nec2c", partial(_solve, Path(program).absolute()), _is_sound_for)


def _is_sound_for(wire: Wire) -> bool:
    """The span is from any part of the wire to any part of its image in the ground."""
    span_m = 2 * math.hypot(wire.arm_length_m, max(wire.height_m, wire.end_height_m))
    return not wire.is_near_soil or span_m <= _WIDEST_NEAR_SOIL_WAVES * wire.wavelength_m


def _solve(program: Path, wire: Wire) -> SegmentCurrents:
    knots = wire.knots()
    try:
        amperes = _currents(_run(program, _deck(wire)), len(knots) - 1)
    except (OSError, subprocess.SubprocessError, ValueError) as error:
        raise InputError(
            f"{program} could not model this dipole: {error}. With nec2c off PATH, momwire is used."
        ) from None
    moments = amperes[:, None] * np.diff(knots, axis=0)
    return SegmentCurrents(
        complex(1 / amperes[len(amperes) // 2]), (knots[1:] + knots[:-1]) / 2, moments
    )


def _deck(wire: Wire) -> str:
    corners, counts = wire.outline()
    cards = ["CE"]
    for tag, count in enumerate(counts, start=1):
        ends = " ".join(f"{metres:.8g}" for metres in corners[tag - 1 : tag + 1].flat)
        cards.append(f"GW {tag} {count} {ends} {wire.diameter_m / 2:.8g}")
    soil = wire.ground
    cards += [
        "GE 1",
        "GN 1" if soil is None else f"GN 2 0 0 0 {soil.permittivity:g} {soil.siemens_per_m:g}",
        f"LD 5 0 0 0 {wire.siemens_per_m:g}",
        f"EX 0 {_FEED_TAG} 1 0 1 0",
        f"FR 0 1 0 0 {wire.frequency_hz / 1e6:.9g} 0",
        "XQ",
        "EN",
    ]
    return "\n".join(cards) + "\n"


def _run(program: Path, deck: str) -> str:
    # nec2c refuses long file names, so it runs where its files are.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dipole.nec").write_text(deck, encoding="ascii")
        command = [str(program), "-idipole.nec", "-odipole.out"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=_TIMEOUT_S)
        return Path(folder, "dipole.out").read_text(encoding="ascii", errors="replace")


def _currents(printout: str, segments: int) -> Complexes:
    """Each row of the table ends with the real part, the imaginary part, magnitude and phase."""
    rows = [line.split() for line in printout.partition("CURRENTS AND LOCATION")[2].splitlines()]
    numbered = [row for row in rows if len(row) > 4 and row[0].isdigit()]
    amperes = np.array([complex(float(row[-4]), float(row[-3])) for row in numbered])
    if len(amperes) != segments or not np.isfinite(amperes).all() or not amperes.any():
        raise ValueError("its output lacks the currents")
    return amperes
