"""Z0 from the capacitance of an open line, whose input is −j Z0 cot βl."""

import math

from hfmeas.core.errors import InputError, Notice
from hfmeas.core.text.references import ref
from hfmeas.core.units import format_frequency

# Z0 is off by 2βl/sin 2βl times the error of the length, or of the velocity factor.
_WARNED_GAIN, _MOST_GAIN = 3.0, 20.0


def z0_from_capacitance(
    capacitance_f: float, delay_s: float, at_hz: float | None
) -> tuple[float, list[Notice]]:
    """R0 = tan βl/(ωC). With no frequency, that of a line far shorter than a wavelength: τ/C."""
    if at_hz is None:
        return delay_s / capacitance_f, []
    omega, gain = 2 * math.pi * at_hz, _gain(delay_s, at_hz)
    size = f"At {format_frequency(at_hz)} this line is {at_hz * delay_s:.3g} wavelengths long"
    remedy = f"Read the capacitance below {format_frequency(float(f'{0.1 / delay_s:.2g}'))}."
    if gain > _MOST_GAIN:
        raise InputError(f"{size}, so its input is inductive, or says nothing of Z0. {remedy}")
    notices = []
    if gain > _WARNED_GAIN:
        message = f"{size}, so 1 % of its length or velocity factor moves Z0 by {gain:.0f} %."
        notices.append(Notice("capacitance-near-resonance", f"{message} {remedy}"))
    return math.tan(omega * delay_s) / (omega * capacitance_f), notices


def assumed_frequency(delay_s: float, at_hz: float) -> tuple[float | None, Notice]:
    """Of a capacitance, when `at_hz` is that of another reading, and perhaps not its own."""
    is_plausible = _gain(delay_s, at_hz) <= _WARNED_GAIN
    taken = format_frequency(at_hz) if is_plausible else "a low frequency"
    message = (
        f"The capacitance is taken as read at {taken}. If it was not, Z0 is wrong: give its own "
        f"frequency, as in {ref(capacitance_f='55pF@1kHz')}."
    )
    return at_hz if is_plausible else None, Notice("capacitance-frequency-assumed", message)


def _gain(delay_s: float, at_hz: float) -> float:
    """Infinite where the input is not capacitive."""
    double_phase = 4 * math.pi * at_hz * delay_s
    return double_phase / math.sin(double_phase) if math.sin(double_phase) > 0 else math.inf
