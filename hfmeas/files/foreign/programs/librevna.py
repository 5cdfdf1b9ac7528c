"""LibreVNA-GUI's `.cal`, of its format 3: JSON with the raw readings and the kit's definitions.

The sources are `Calibration::toJSON` and the classes of `CalStandard` in LibreVNA-GUI.
"""

import math
from typing import Any

import numpy as np

from hfmeas.calibration.sol import REFERENCE_OHM, Calibration, Standards
from hfmeas.core.arrays import Complexes, Floats
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance, Sweep
from hfmeas.core.text.references import ref
from hfmeas.core.units import format_frequency
from hfmeas.files.foreign.json_text import number_in, parse_json

_FORMAT = 3
_KINDS = ("Short", "Open", "Load")
# In Γ. What `Standards` leaves out of a definition must be small beside an analyzer's own error.
_MOST_LEFT_OUT = 1e-3
_OTHER_WAY = (
    "Export the sweep from LibreVNA-GUI with its calibration on, and leave out "
    f"{ref('calibration')}."
)
# The kit's units, for the coefficients of 1, f, f² and f³.
_FARADS = (1e-15, 1e-27, 1e-36, 1e-45)
_HENRIES = (1e-12, 1e-24, 1e-33, 1e-42)


def parse_librevna_calibration(text: str, name: str) -> Calibration:
    """The short, open and load of port 1, or of the one port that has them. A through is unused."""
    document = parse_json(text, name)
    if "port1StandardMale" in document or document.get("format", _FORMAT) != _FORMAT:
        raise InputError(
            f"{name} is a LibreVNA calibration, but not of format {_FORMAT}, which holds its kit. "
            "If it is older, open it in today's LibreVNA-GUI and save it again."
        )
    try:
        measured = _port_measurements(document, name)
        sweeps = {kind: _sweep(measured[kind], kind, name) for kind in _KINDS}
        kit = {kind: _definition(document, measured[kind], kind, name) for kind in _KINDS}
        standards = _standards(kit, sweeps["Short"].frequency_hz, name)
    except (KeyError, TypeError, AttributeError, OverflowError):
        raise InputError(f"{name} is a LibreVNA calibration, but parts of it are lost.") from None
    return Calibration(
        short=sweeps["Short"], open=sweeps["Open"], load=sweeps["Load"], standards=standards
    )


def _port_measurements(document: Any, name: str) -> dict[str, Any]:
    ports: dict[int, dict[str, Any]] = {}
    for measurement in document["measurements"] or ():
        kind, data = measurement["type"], measurement["data"]
        if kind == "SlidingLoad" and data["points"]:
            raise InputError(f"{name} uses a sliding load, which hfmeas cannot. {_OTHER_WAY}")
        if kind in _KINDS and data["points"]:
            # Of two measurements of one standard, LibreVNA uses the first.
            ports.setdefault(data["port"], {}).setdefault(kind, data)
    port = 1 if 1 in ports or len(ports) != 1 else next(iter(ports))
    if missing := [kind.lower() for kind in _KINDS if kind not in ports.get(port, {})]:
        raise InputError(
            f"{name} has no measurement of the {' or the '.join(missing)} on port {port}. "
            "Measure the short, the open and the load, and save the calibration again."
        )
    return ports[port]


def _sweep(measurement: Any, kind: str, name: str) -> Sweep:
    frequency_hz, real, imaginary = np.array(
        [
            [number_in(p, key) for p in measurement["points"]]
            for key in ("frequency", "real", "imag")
        ]
    )
    origin = Provenance(source=name, instrument="LibreVNA", correction="none")
    try:
        return Sweep(frequency_hz, real + 1j * imaginary, provenance=origin)
    except InputError as error:
        raise InputError(f"{name}: the {kind.lower()}'s measurement is damaged. {error}") from None


def _definition(document: Any, measurement: Any, kind: str, name: str) -> dict[str, float]:
    for standard in document["calkit"]["standards"] or ():
        figures = standard["params"]
        if standard["type"] == kind and figures["id"] == measurement.get("standard"):
            if "touchstone" in figures:
                raise InputError(
                    f"{name} defines its {kind.lower()} by a measurement, as a LibreCAL does. "
                    f"hfmeas holds standards by their figures only. {_OTHER_WAY}"
                )
            numbers = {key: number_in(figures, key) for key in figures}
            numbers["Cfirst"] = float(figures.get("Cfirst") is not False)
            return {"loss": 0.0} | numbers
    raise InputError(f"{name} does not say which {kind.lower()} of its kit was used. {_OTHER_WAY}")


def _standards(kit: dict[str, dict[str, float]], frequency_hz: Floats, name: str) -> Standards:
    """Refused unless they reflect as the kit's whole definitions do, at every frequency."""
    short, open_end, load = (kit[kind] for kind in _KINDS)
    standards = Standards(
        load_ohm=load["resistance"],
        open_capacitance_f=open_end["C0"] * _FARADS[0],
        short_inductance_h=short["L0"] * _HENRIES[0],
        short_delay_s=short["delay"] * 1e-12,
        open_delay_s=open_end["delay"] * 1e-12,
        load_delay_s=load["delay"] * 1e-12,
    )
    grid = np.maximum(frequency_hz, 1.0)
    with np.errstate(all="ignore"):
        for kind, held in zip(_KINDS, standards.reflections(grid), strict=True):
            is_held = np.abs(_reflection(kind, kit[kind], grid) - held) <= _MOST_LEFT_OUT
            if not is_held.all():
                raise InputError(
                    f"{name} defines its {kind.lower()} with figures that hfmeas cannot hold, such "
                    "as a lossy offset or a load's reactance. They matter from "
                    f"{format_frequency(grid[np.argmin(is_held)])} on. Calibrate below that. "
                    f"Or: {_OTHER_WAY}"
                )
    return standards


def _reflection(kind: str, figures: dict[str, float], frequency_hz: Floats) -> Complexes:
    """The end behind its offset, by the model of Keysight's application note 1287-11."""
    omega = 2 * math.pi * frequency_hz
    voltage, current = _end(kind, figures, frequency_hz)
    delay_s, skin = figures["delay"] * 1e-12, figures["loss"] * 1e9 * np.sqrt(frequency_hz / 1e9)
    z0_ohm = figures["Z0"] + (1 - 1j) * skin / (2 * omega)
    tanh = np.tanh(delay_s * (1j * omega + (1 + 1j) * skin / (2 * figures["Z0"])))
    voltage, current = voltage + z0_ohm * tanh * current, current + tanh / z0_ohm * voltage
    return np.asarray((voltage - REFERENCE_OHM * current) / (voltage + REFERENCE_OHM * current))


def _end(kind: str, figures: dict[str, float], frequency_hz: Floats) -> tuple[Complexes, Complexes]:
    """Voltage and current, in proportion."""
    j_omega, one = 2j * math.pi * frequency_hz, np.ones(len(frequency_hz))

    def polynomial(letter: str, units: tuple[float, ...]) -> Floats:
        terms = [figures[f"{letter}{n}"] * unit * frequency_hz**n for n, unit in enumerate(units)]
        return np.asarray(np.sum(terms, axis=0))

    if kind == "Open":
        return one, j_omega * polynomial("C", _FARADS)
    if kind == "Short":
        return j_omega * polynomial("L", _HENRIES), one
    series, shunt = j_omega * figures["Lseries"], j_omega * figures["Cparallel"]
    if figures["Cfirst"]:
        voltage = figures["resistance"] + series
        return voltage, 1 + shunt * voltage
    current = 1 + shunt * figures["resistance"]
    return figures["resistance"] + series * current, current
