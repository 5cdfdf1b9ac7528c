"""The same line at another length, and the length that makes a given part of a wave."""

import math
from dataclasses import replace

from hfmeas.core.errors import InputError
from hfmeas.core.networks import is_network
from hfmeas.core.text.references import task_ref

from .base import Line
from .given import LineLike, as_line
from .measured.fitted import FittedLine
from .measured.samples import stretched
from .measured.tabulated import TabulatedLine
from .nominal.datasheet import DatasheetLine, require_positive
from .nominal.geometry import GeometryLine
from .nominal.rlgc import RlgcLine
from .parallel import ParallelLines

# The same length, but for rounding between feet and metres.
_SAME_LENGTH = 1e-3


def cut_line(line: LineLike, length_m: float) -> Line:
    """Longer or shorter. A measured line must be uniform, and its errors grow with the length."""
    if is_network(line):
        raise InputError("A network does not say how long it is, so it cannot be cut to length.")
    line = as_line(line)
    require_positive(length_m=length_m)
    if isinstance(line, DatasheetLine | GeometryLine | RlgcLine):
        return replace(line, length_m=length_m)
    if isinstance(line, ParallelLines):
        return replace(line, line=cut_line(line.line, length_m))
    if isinstance(line, FittedLine | TabulatedLine):
        sample_m = _known_length_m(line)
        if math.isclose(sample_m, length_m, rel_tol=_SAME_LENGTH):
            return replace(line, length_m=length_m)
        return stretched(line, sample_m, length_m)
    raise InputError(f"A {type(line).__name__} cannot be cut to length. Cut one of its lines.")


def wavelength_on(line: LineLike, frequency_hz: float) -> float:
    """In metres: 2π/β."""
    if is_network(line):
        raise InputError("A network does not say how long it is, and so has no known wavelength.")
    line = as_line(line)
    return 2 * math.pi * _known_length_m(line) / float(line.propagation_at([frequency_hz])[0].imag)


def _known_length_m(line: Line) -> float:
    if line.length_m is None:
        raise InputError(
            "The sample's own length is not known. Measure it with "
            f"{task_ref('measure_line', 'length_m')}."
        )
    return line.length_m
