"""What goes wrong on a station: how often, how much, and which warnings name it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stations.analyzer import log_uniform

Flaws = dict[str, dict[str, float]]

_NOT_UNIFORM = {"poor-fit", "non-uniform-line", "no-line-found"}

# A warning excuses a wrong answer only if it points to a flaw that the station has.
APT_CODES = {
    "broadband interference": set(),
    "broadcast interference": {"spikes"},
    "load standard": set(),
    "drift": {"reflection-above-one", "negative-resistance", "path-has-gain"},
    "second calibration": set(),
    "crude standards": {"reflection-above-one"},
    "spike": {"calibration-spike", "spikes"},
    "crude ends": {"poor-fit", "path-has-gain"},
    "pigtail": _NOT_UNIFORM,
    "temperature": {"negative-resistance"},
    "paced length": set(),
    "jumper": set(),
    "off nominal": {"negative-resistance"},
    "wall": _NOT_UNIFORM,
    "feed-through": _NOT_UNIFORM,
    "resistor value": {"path-has-gain"},
    "resistor capacitance": {"path-has-gain"},
    "transformer": {"transformer-suspected", "non-uniform-line", "no-line-found"},
}


@dataclass(frozen=True)
class Kind:
    chance: float
    needs: set[str]  # traits that a station must have
    sizes: Callable[[np.random.Generator], dict[str, float]]


def _either_way(rng: np.random.Generator, low: float, high: float) -> float:
    return rng.choice([-1, 1]) * rng.uniform(low, high)


KINDS = {
    # The analyzer sends about -10 dBm, and a full-size antenna delivers -70 to -50 dBm of hash in
    # a town, and -55 to -35 dBm from broadcasters at night.
    "broadband interference": Kind(0.25, set(), lambda r: {"rms": log_uniform(r, 1e-3, 1e-2)}),
    "broadcast interference": Kind(0.3, set(), lambda r: {"rms": log_uniform(r, 5e-3, 5e-2)}),
    # A 51 ohm resistor of 1 %, or a cheap terminator.
    "load standard": Kind(0.35, set(), lambda r: {"share": _either_way(r, 0.01, 0.03)}),
    # Warming up, a flexed lead, or a calibration recalled later: a residue of -60 to -46 dB.
    "drift": Kind(0.3, set(), lambda r: {"rms": log_uniform(r, 1e-3, 5e-3)}),
    # The antenna is swept on another day, with the same kit or with another 1 % load.
    "second calibration": Kind(
        0.25, {"measured"}, lambda r: {"load_share": r.choice([0, r.uniform(-0.01, 0.01)])}
    ),
    # A wire link and a leaded resistor on terminals: about 1 nH a millimetre.
    "crude standards": Kind(
        0.25, set(), lambda r: {"link_nh": r.uniform(3, 15), "open_pf": r.uniform(0.2, 1)}
    ),
    # A bad contact or a switching glitch, at one point of one standard.
    "spike": Kind(0.1, set(), lambda r: {"size": log_uniform(r, 0.02, 0.3)}),
    # At the far end: 1 to 6 cm more of wire in the short, and an open plug or splayed wires.
    "crude ends": Kind(
        0.35, {"measured"}, lambda r: {"link_nh": r.uniform(10, 60), "open_pf": r.uniform(0.3, 2)}
    ),
    # An adapter, or 1 to 8 cm of loose leads, between the calibration plane and the line.
    "pigtail": Kind(0.25, set(), lambda r: {"nh": log_uniform(r, 10, 80), "pf": r.uniform(0.5, 3)}),
    # Another season or sunshine, against the day of measuring or the datasheet's 20 C.
    "temperature": Kind(0.4, set(), lambda r: {"kelvin": _either_way(r, 5, 25)}),
    # Paces, and a guess at the rise and the sag.
    "paced length": Kind(0.5, {"catalogue"}, lambda r: {"share": r.normal(0, 0.03)}),
    "jumper": Kind(0.25, {"catalogue", "coax"}, lambda r: {"metres": r.uniform(0.3, 1.5)}),
    # Makers allow 2 ohm in 50 and 1 to 2 % of velocity; cable gains loss with age.
    "off nominal": Kind(
        1.0,
        {"catalogue"},
        lambda r: {
            "z0": r.normal(0, 0.018),
            "velocity": r.normal(0, 0.008),
            "copper": r.lognormal(0.05, 0.1),
        },
    ),
    # A few centimetres from masonry (permittivity 4 to 6, loss tangent 0.03 to 0.2), which takes
    # a small part of the field. Half of these lie at the shack end.
    "wall": Kind(
        0.25,
        {"two-wire"},
        lambda r: {
            "metres": r.uniform(0.5, 2),
            "capacitance": r.uniform(0.05, 0.3),
            "loss_tangent": log_uniform(r, 0.003, 0.03),
            "place": r.choice([0, r.random()]),
        },
    ),
    # Through a wall, within 2 m of the rig.
    "feed-through": Kind(
        0.1, {"two-wire"}, lambda r: {"metres": r.uniform(0.2, 0.6), "after_m": r.uniform(0, 2)}
    ),
    "resistor value": Kind(0.4, {"three sweeps"}, lambda r: {"share": _either_way(r, 0.01, 0.02)}),
    # Clip leads and terminals.
    "resistor capacitance": Kind(0.3, {"three sweeps"}, lambda r: {"pf": r.uniform(1, 4)}),
    "transformer": Kind(0.1, {"two-wire", "direct"}, lambda r: {"ratio": r.choice([4, 9])}),
}


def drawn(rng: np.random.Generator, traits: set[str]) -> Flaws:
    """Each flaw by its own chance, and at least two."""
    possible = {name: kind for name, kind in KINDS.items() if kind.needs <= traits}
    names: list[str] = []
    while len(names) < 2:
        names = [name for name, kind in possible.items() if rng.random() < kind.chance]
    return {name: possible[name].sizes(rng) for name in names}


def named_by(flaws: Flaws, codes: set[str]) -> set[str]:
    return {name for name in flaws if APT_CODES[name] & codes}
