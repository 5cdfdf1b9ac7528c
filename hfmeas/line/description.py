"""A feed in one row of plain words."""

from pathlib import Path

from hfmeas.core.text.lengths import format_length

from .base import Line
from .chain import Chain
from .measured.fitted import FittedLine
from .measured.refined import RefinedLine
from .measured.tabulated import TabulatedLine
from .nominal.datasheet import DatasheetLine
from .nominal.geometry import GeometryLine
from .parallel import ParallelLines
from .parts.baluns import Lumped
from .parts.reactive import Stub


def describe_line(line: Line) -> str:
    """Such as `18.0 m, measured on 2026-05-02 (line.json)`. A chain's parts run from the shack."""
    if isinstance(line, Chain):
        return "; ".join(map(_describe_part, line.parts))
    if isinstance(line, ParallelLines):
        return f"{line.count} in parallel, each {describe_line(line.line)}"
    length = format_length(line.length_m) if line.length_m else "length not recorded"
    remarks = [Path(line.file).name] if line.file else []
    if line.data_kind.is_simulated:
        remarks.append("simulated")
    words = length + _how_it_is_known(line)
    return f"{words} ({', '.join(remarks)})" if remarks else words


def _describe_part(part: Line | Lumped) -> str:
    if isinstance(part, Stub) and part.line.data_kind.is_simulated:
        return f"{part.name} (simulated)"
    return describe_line(part) if isinstance(part, Line) else part.name


def _how_it_is_known(line: Line) -> str:
    if isinstance(line, RefinedLine):
        return f" of {line.named.name}, as the sweep shows it"
    if isinstance(line, FittedLine | TabulatedLine):
        quality = line.quality
        words = "inferred from the antenna's sweep" if quality.sweep_id else "measured"
        if quality.sample_m is not None:
            words = f"scaled from {format_length(quality.sample_m)} {words}"
        day = quality.time.partition("T")[0]
        return f", {words} on {day}" if day else f", {words}"
    if line.is_network:
        return f", from the network {getattr(line, 'name', '')}".rstrip()
    if isinstance(line, DatasheetLine):
        if line.name:
            return f" of {line.name}, from catalogue figures"
        return f" of {line.z0_ohm:.4g} ohm line, from stated figures"
    if isinstance(line, GeometryLine):
        return f" of {line.shape} line, from its cross-section"
    return ", from its R, L, G and C"
