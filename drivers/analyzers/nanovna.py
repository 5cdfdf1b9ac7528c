"""NanoVNA, -H, -H4, -F, the SV4401A, SV6301A and JNCRadio, through their text shell.

Reference: `main.c` of ttrftech/NanoVNA and of DiSlord/NanoVNA-D. `scan start stop points mask`
sweeps once and leaves the unit paused. Mask bits: 1 frequency, 2 S11, 4 S21; on firmware that has
`scan_bin` also 8 no correction, 16 no electrical delay, 32 no S21 offset, 128 binary.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hfmeas.core.arrays import Floats
from hfmeas.core.checks import instrument_state as state
from hfmeas.core.errors import InstrumentError, Notice

from ..transports.link import GarbledError, Link
from .base import Analyzer, AnalyzerInfo, Request, Setup, Trace
from .grid import Segment, rounded_steps, segments
from .nanovna_firmware import Firmware, ask_firmware
from .nanovna_panel import SLOWEST_LISTED_HZ, NanoVnaPanel, grid_slack_hz, longest_sweep_s
from .nanovna_shell import PROMPT, Shell

_NO_CORRECTION_BIT, _RAW_BITS, _BINARY_BIT = 0x08, 0x38, 0x80
# Loading the same calibration again changes its terms by rounding at most; noise is larger.
_SAME_TERMS = 1e-5

_UNSAVED_CALIBRATION = Notice(
    "unsaved-calibration",
    "With every sweep from a computer, this firmware loads the calibration that was last saved. "
    "One that was not saved is lost: save it on the analyzer first. Raw sweeps leave it alone.",
)


class NanoVna(Analyzer):
    _firmware: Firmware
    _panel: NanoVnaPanel

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._shell = Shell(link)
        self._scan_prints = True
        self._bandwidth_hz = SLOWEST_LISTED_HZ
        self._terms_found: Floats | None = None
        self._last_start_hz = 0

    def _resynchronise(self) -> None:
        self._shell.resynchronise()

    def _identify(self) -> AnalyzerInfo:
        if not self._link.is_first_dialogue:
            self._shell.expect_prompt()
        self._shell.resynchronise()
        firmware = self._firmware = ask_firmware(self._shell)
        self._scan_prints = firmware.model.has_mask
        # Without a pause, since the `resume` after it would do the very harm.
        if (
            firmware.reloads_calibration
            and NanoVnaPanel(self._shell, firmware).correction_now() != "none"
        ):
            self.warnings = (_UNSAVED_CALIBRATION,)
        return AnalyzerInfo(
            name=firmware.model.name,
            firmware=firmware.version,
            min_hz=1600 if firmware.is_binary else firmware.model.min_hz,
            max_hz=firmware.model.max_hz,
            simulated=firmware.simulated,
        )

    def _remember(self, request: Request) -> None:
        self._panel = NanoVnaPanel(self._shell, self._firmware)

    def _prepare(self, request: Request) -> Setup:
        panel = self._panel
        panel.stop()
        settings: dict[str, str | float] = {}
        if bandwidth_hz := panel.set_bandwidth(request.bandwidth_hz):
            settings["bandwidth_hz"] = bandwidth_hz
        self._bandwidth_hz = bandwidth_hz or SLOWEST_LISTED_HZ
        correction = panel.correction
        settings["own_correction"] = {"instrument": "on", "none": "off"}.get(correction, "unknown")
        if panel.span:
            keys = (state.PANEL_START, state.PANEL_STOP, state.PANEL_POINTS)
            settings.update(zip(keys, panel.span, strict=True))
        is_at_risk = panel.holds_own_terms and correction == "instrument" and not request.raw
        self._terms_found = self._error_terms() if is_at_risk else None
        if not request.raw:
            return Setup(correction, settings | self._processing(request))
        if self._firmware.mask_gives_raw:
            return Setup("none", settings)
        panel.make_raw()
        if correction != "unknown" or self._firmware.is_binary:
            return Setup("none", settings)
        if self._link.is_first_dialogue:
            raise InstrumentError(f"The {self.info.name} does not say whether it corrects.")
        return Setup("unknown", settings)

    def _processing(self, request: Request) -> dict[str, str | float]:
        """It stays on, since the user may have set it to take out an adapter or a pad."""
        settings: dict[str, str | float] = {}
        found = []
        if delay_ps := self._panel.delay_ps:
            settings["edelay_s"] = delay_ps * 1e-12
            found.append(f"an electrical delay of {delay_ps:g} ps")
        if request.s21 and (offset_db := self._panel.s21_offset_db()):
            found.append(f"an S21 offset of {offset_db:g} dB")
        if found:
            settings[state.PROCESSING] = " and ".join(found)
        return settings

    def _as_measured(self, setup: Setup) -> Setup:
        if self._calibration_gave_way():
            return replace(setup, settings={**setup.settings, state.OWN_CALIBRATION: state.LOST})
        return setup

    def _calibration_gave_way(self) -> bool:
        """No command tells whether a calibration is saved, but its terms show it afterwards."""
        found, span = self._terms_found, self._panel.span
        if found is None or span is None:
            return False
        # With no saved calibration to interpolate from, the panel's terms stay where they were.
        terms = self._error_terms() if self._last_start_hz > span[0] else None
        if terms is not None and np.array_equal(terms[0], found[0]):
            return True
        if not self._link.retrying(self._panel.return_to_span, self._resynchronise):
            return False
        terms = self._error_terms()
        if terms is None or terms.shape != found.shape:
            return False
        return bool(np.abs(terms - found).max() > _SAME_TERMS)

    def _error_terms(self) -> Floats | None:
        """Some of those in use, if the unit tells. Without signs, whose loss would go unseen."""
        # hugen's early `data 2` lists measurements, and DiSlord's line has no `cal data`.
        command = "data 2" if self._firmware.is_binary else "cal data"
        try:
            lines = self._shell.ask(command)
        except GarbledError:
            self._link.retrying(self._resynchronise, self._resynchronise)
            return None
        try:
            return np.abs(_numbers(lines, len(lines), 2))
        except GarbledError:
            return None

    def _restore(self) -> None:
        self._panel.restore()

    def _not_restored(self) -> list[str]:
        return self._panel.not_restored()

    def _segments(self, request: Request) -> Iterator[Segment]:
        model = self._firmware.model
        return segments(request.grid, model.fewest_points, model.most_points, rounded_steps)

    def _measure(self, segment: Segment, request: Request) -> Trace:
        command = f"scan {segment.start_hz} {segment.stop_hz} {segment.points}"
        mask, channels = (7, 2) if request.s21 else (3, 1)
        sweep_s = longest_sweep_s(segment.points, self._bandwidth_hz)
        timeout_s = self._link.timeout_s + sweep_s + self._panel.wait_s
        self._shell.busy_for_s, self._last_start_hz = timeout_s, segment.start_hz
        if self._firmware.is_binary:
            mask |= _BINARY_BIT | self._bypass_bits(request)
            rows = self._scan_binary(command, mask, segment.points, channels, timeout_s)
        else:
            rows = self._scan_text(command, mask, segment.points, channels, timeout_s)
        self._shell.busy_for_s = 0.0
        return Trace(self._measured_hz(segment, rows[:, 0]), (rows[:, 1::2] + 1j * rows[:, 2::2]).T)

    def _bypass_bits(self, request: Request) -> int:
        if request.raw:
            return _RAW_BITS
        # DiSlord's 1.0.66 corrects a scan even when its correction is switched off.
        is_off = self._panel.correction == "none"
        return _NO_CORRECTION_BIT if is_off and not self._firmware.mask_gives_raw else 0

    def _measured_hz(self, segment: Segment, listed: Floats) -> Floats:
        grid = rounded_steps(segment.start_hz, segment.stop_hz, segment.points)
        slack_hz = 0 if self._link.is_first_dialogue else grid_slack_hz(segment.stop_hz)
        if np.abs(listed - grid).max() <= slack_hz:
            return listed
        # One NanoVNA-F V2 is on record as printing its frequencies in kHz.
        if np.abs(listed - grid / 1e3).max() < 1:
            return grid.astype(float)
        raise GarbledError("it measured other frequencies than those asked for")

    def _scan_binary(
        self, command: str, mask: int, points: int, channels: int, timeout_s: float
    ) -> Floats:
        self._shell.send(f"{command} {mask}")
        head = self._link.read_exactly(4, timeout_s)
        if head != struct.pack("<HH", mask, points):
            self._link.unread(head)
            raise GarbledError(f"the scan was answered by {' '.join(self._shell.lines())[:60]!a}")
        record = np.dtype([("hz", "<u4"), ("values", "<f4", 2 * channels)])
        body = np.frombuffer(self._link.read_exactly(points * record.itemsize), record)
        if self._link.read_exactly(len(PROMPT)) != PROMPT:
            raise GarbledError("the scan's length is wrong")
        with np.errstate(invalid="ignore"):
            return np.column_stack([body["hz"].astype(float), body["values"].astype(float)])

    def _scan_text(
        self, command: str, mask: int, points: int, channels: int, timeout_s: float
    ) -> Floats:
        self._shell.send(f"{command} {mask}" if self._scan_prints else command)
        lines = self._shell.lines(timeout_s, 200 * points + 1000)
        if self._scan_prints and (not lines or lines[0].startswith("usage")):
            # Firmware before 0.7.1 has no mask.
            self._scan_prints = False
            return self._scan_text(command, mask, points, channels, timeout_s)
        if self._scan_prints:
            rows = _numbers(lines, points, 1 + 2 * channels)
        elif lines:
            raise GarbledError(f"the scan was answered by {lines[0][:60]!a}")
        else:
            rows = np.hstack([self._array("frequencies", points, 1), self._data(points, channels)])
        # Fixed decimals reveal any lost character but a minus sign. A second read reveals that.
        if "data" in self._firmware.commands:
            again = self._data(points, channels)
            if np.any((again == -rows[:, 1:]) & (again != 0)):
                raise GarbledError("a sign was lost")
        return rows

    def _data(self, points: int, channels: int) -> Floats:
        return np.hstack([self._array(f"data {channel}", points, 2) for channel in range(channels)])

    def _array(self, command: str, points: int, columns: int) -> Floats:
        """After a short scan, the original firmware still lists its stale tail."""
        self._shell.send(command)
        lines = self._shell.lines(most=100 * self._firmware.model.most_points + 1000)
        return _numbers(lines[:points], points, columns)


def _numbers(lines: list[str], points: int, columns: int) -> Floats:
    """Rows of an optional frequency, then values that all have the same number of decimals."""
    while len(lines) > points and not lines[-1].strip("0., -"):
        lines.pop()
    if len(lines) != points:
        problem = f"{len(lines)} rows came for {points} points"
        raise GarbledError(
            f"the scan was answered by {lines[0][:60]!a}" if len(lines) == 1 else problem
        )
    # A setting of some firmware makes the decimal mark a comma, and infinity is byte 0x19.
    text = "\n".join(lines).replace(",", ".")
    if "\x19" in text:
        raise GarbledError("a reading is infinite (if that repeats, reset its own calibration)")
    decimals = re.search(r"\.(\d+)", text)
    value = rf"-?\d+\.\d{{{len(decimals[1]) if decimals else 1}}}"
    row = re.compile(" +".join([r"\d+"] * (columns % 2) + [value] * (columns - columns % 2)), re.A)
    if not all(row.fullmatch(line) for line in text.split("\n")):
        raise GarbledError("a row of the reply is damaged")
    return np.array(text.split(), dtype=float).reshape(points, columns)
