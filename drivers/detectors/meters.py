"""Commercial power meters, which are polled and report watts.

TelePost LP-100A: `P` is answered by `;watts,Z,phase,alarm,callsign,range,mode,dBm,SWR`, with no
terminator. Its letters A, M and F change settings, and are never sent.
Elecraft W2: `F` and `R` are answered by `FnnnnnDd;` and `RnnnnnDd;`, for nnnnn/10^d watts.
"""

import math
import re

from hfmeas.samples import DetectorInfo, Sample

from ..transports.link import GarbledError
from .base import Detector

_POLL_S = 0.1
_LP_FRAME = re.compile(
    r"(\d{4}\.\d\d),(\d+\.\d),(\d{3}\.\d),[0-5],[^,;]{0,6},[0-2],([0-2]),(-?\d{1,2}\.\d),(\d+\.\d\d)"
)
_LP_PEAK_MODE = "1"
_LP_MOST_W = 3000


class Lp100a(Detector):
    def _identify(self) -> DetectorInfo:
        self._sample()
        return DetectorInfo(name="LP-100A", law="meter", rate_hz=1 / _POLL_S, step=0.0)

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
        watts, swr = float(frame[1]), float(frame[6])
        if swr < 1:
            raise GarbledError("it reports an SWR below 1")
        # In peak mode the power is held after the key goes up, while the SWR drops to 1.00.
        if frame[4] == _LP_PEAK_MODE and swr == 1:
            watts = 0.0
        forward = math.sqrt(watts)
        return Sample((forward, forward * (swr - 1) / (swr + 1)), watts >= _LP_MOST_W)


class ElecraftW2(Detector):
    def _identify(self) -> DetectorInfo:
        version = self._ask("V", r"(\d\.\d\d)")[1]
        return DetectorInfo(name=f"Elecraft W2 {version}", law="meter", rate_hz=1 / _POLL_S, step=0)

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
