"""Commercial power meters, which are polled and report watts.

TelePost LP-100A: `P` is answered by `;watts,Z,phase,alarm,callsign,range,mode,dBm,SWR`, with no
terminator. Z is in ohms; the phase is in degrees and has no sign. Without RF those two are
leftovers, such as 46 ohm at 88 degrees, beside an SWR of 1.00. Its letters A, M and F change
settings, and are never sent.
Elecraft W2: `F` and `R` are answered by `FnnnnnDd;` and `RnnnnnDd;`, for nnnnn/10^d watts.
"""

import cmath
import math
import re

from hfmeas.core.samples import DetectorInfo, Sample

from ..transports.link import GarbledError
from .base import Detector

_POLL_S = 0.1
_LP_FRAME = re.compile(
    r"(\d{4}\.\d\d),(\d+\.\d),(\d{3}\.\d),[0-5],[^,;]{0,6},[0-2],([0-2]),(-?\d{1,2}\.\d),(\d+\.\d\d)"
)
_LP_PEAK_MODE = "1"
_LP_MOST_W = 3000
_LP_REFERENCE_OHM = 50
_LP_MOST_OHM = 999  # where its field of three digits ends
# Its SWR and its impedance give one reflection but for rounding; frames have no other checksum.
_LP_MOST_DISAGREEMENT = 0.03
_LP_SIMULATORS_CALLSIGN = "SIMULA"
_W2_SIMULATORS_VERSION = "0.00"


def _agrees(ohms: float, degrees: float, reflection: float) -> bool:
    impedance = cmath.rect(ohms, math.radians(degrees))
    difference, total = abs(impedance - _LP_REFERENCE_OHM), abs(impedance + _LP_REFERENCE_OHM)
    return abs(difference - reflection * total) <= _LP_MOST_DISAGREEMENT * total


class Lp100a(Detector):
    _last_frame = ""

    def _identify(self) -> DetectorInfo:
        self._sample()
        return DetectorInfo(
            name="LP-100A",
            law="meter",
            rate_hz=1 / _POLL_S,
            step=0.0,
            simulated=f",{_LP_SIMULATORS_CALLSIGN}," in self._last_frame,
        )

    def _sample(self) -> Sample:
        # The wait paces the polls, and clears what is left of a damaged frame.
        self._link.drain(_POLL_S)
        self._link.write(b"P")
        self._link.read_until(b";")
        text = ""
        while not (frame := _LP_FRAME.match(text)):
            more = self._link.read_available(0.5)
            if not more or len(text) > 60:
                raise GarbledError(f"{text[:60]!a} is no frame of an LP-100A")
            text += more.decode("latin-1")
        self._last_frame = text
        watts, swr = float(frame[1]), float(frame[6])
        if swr < 1:
            raise GarbledError("it reports an SWR below 1")
        ohms, degrees, reflection = float(frame[2]), float(frame[3]), (swr - 1) / (swr + 1)
        agrees = _agrees(ohms, degrees, reflection)
        # The power is held after the key goes up, longest in peak mode; the SWR drops to 1.00.
        if swr == 1 and (frame[4] == _LP_PEAK_MODE or not agrees):
            watts = 0.0
        forward = math.sqrt(watts)
        is_measured = watts > 0 and agrees and 0 < ohms < _LP_MOST_OHM and degrees <= 90
        return Sample(
            (forward, forward * reflection),
            watts >= _LP_MOST_W,
            polar=(ohms, degrees) if is_measured else None,
        )


class ElecraftW2(Detector):
    def _identify(self) -> DetectorInfo:
        version = self._ask("V", r"(\d\.\d\d)")[1]
        return DetectorInfo(
            name=f"Elecraft W2 {version}",
            law="meter",
            rate_hz=1 / _POLL_S,
            step=0,
            simulated=version == _W2_SIMULATORS_VERSION,
        )

    def _ask(self, letter: str, pattern: str) -> re.Match[str]:
        self._link.write(letter.encode())
        reply = self._link.read_until(b";").decode("latin-1").upper()
        match = re.search(f"{letter}{pattern}$", reply)
        if match is None:
            raise GarbledError(f"{letter} was answered by {reply[:20]!a}")
        return match

    def _amplitude(self, letter: str) -> float:
        match = self._ask(letter, r"(\d{5})D(\d)")
        return math.sqrt(int(match[1]) / 10 ** int(match[2]))

    def _sample(self) -> Sample:
        self._link.drain(_POLL_S)
        # The two powers are read one after the other, so the key must not move in between.
        for _ in range(5):
            before, reflected, after = (self._amplitude(letter) for letter in "FRF")
            if abs(after - before) <= 0.1 * max(before, after):
                return Sample(((before + after) / 2, reflected))
        return Sample((0.0, 0.0))
