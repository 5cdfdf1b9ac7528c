"""An uncorrected analyzer, what is connected to calibrate it, and what disturbs it."""

from dataclasses import dataclass, replace

import numpy as np

BROADCAST_BANDS_MHZ = (
    (3.9, 4.0),
    (5.9, 6.2),
    (7.2, 7.45),
    (9.4, 9.9),
    (11.6, 12.1),
    (13.57, 13.87),
    (15.1, 15.8),
    (17.48, 17.9),
    (21.45, 21.85),
)


def gaussian(rng: np.random.Generator, rms: float | np.ndarray, count: int) -> np.ndarray:
    return rms * (rng.normal(size=count) + 1j * rng.normal(size=count)) / np.sqrt(2)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def reflection(impedance_ohm: np.ndarray) -> np.ndarray:
    return (impedance_ohm - 50) / (impedance_ohm + 50)


@dataclass(frozen=True)
class Analyzer:
    """Directivity, tracking and source match, each behind a delay of its own."""

    terms: np.ndarray
    delays_s: np.ndarray
    noise: float

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> "Analyzer":
        """A hobby instrument: a bridge of 25 to 40 dB, a lead, and a floor of -80 to -66 dB."""
        sizes = np.array([rng.uniform(0.01, 0.06), rng.uniform(0.7, 1), rng.uniform(0.02, 0.15)])
        terms = sizes * np.exp(2j * np.pi * rng.random(3))
        delays_s = np.array([0.3, 1, 1]) * rng.uniform(1e-9, 10e-9, 3)
        return cls(terms, delays_s, log_uniform(rng, 1e-4, 5e-4))

    def drifted(self, rng: np.random.Generator, rms: float) -> "Analyzer":
        moved = gaussian(rng, rms / np.sqrt(3), 3) * abs(self.terms[1])
        return replace(self, terms=self.terms + moved)

    def read(self, rng: np.random.Generator, frequency_hz: np.ndarray, ohm: np.ndarray):
        turns = np.exp(-2j * np.pi * np.outer(self.delays_s, frequency_hz))
        directivity, tracking, match = self.terms[:, None] * turns
        gamma = reflection(ohm)
        clean = directivity + tracking * gamma / (1 - match * gamma)
        return clean + gaussian(rng, self.noise * abs(self.terms[1]), len(frequency_hz))


@dataclass(frozen=True)
class Ends:
    """A short, an open and a resistor as they really are. The resistor's leads are the link's."""

    link_h: float
    open_f: float
    resistor_ohm: float
    resistor_f: float

    def impedances_ohm(self, frequency_hz: np.ndarray) -> dict[str, np.ndarray]:
        j_omega = 2j * np.pi * frequency_hz
        link_ohm = j_omega * self.link_h
        return {
            "short": link_ohm + 0.002,
            "open": 1 / (j_omega * self.open_f),
            "load": link_ohm + 1 / (1 / self.resistor_ohm + j_omega * self.resistor_f),
        }


def broadcasters(rng: np.random.Generator, frequency_hz: np.ndarray, rms: float) -> np.ndarray:
    """Two in three bands are open, each at its own strength, and carriers fill half of a band."""
    level = np.zeros(len(frequency_hz))
    for low_mhz, high_mhz in BROADCAST_BANDS_MHZ:
        inside = (frequency_hz >= low_mhz * 1e6) & (frequency_hz <= high_mhz * 1e6)
        if rng.random() < 2 / 3:
            level[inside] = rms * log_uniform(rng, 0.3, 1.5)
    level[rng.random(len(level)) < 0.5] *= 0.2
    return gaussian(rng, level, len(level))
