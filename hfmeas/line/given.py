"""What a caller may give for a line."""

from __future__ import annotations

from typing import Any, TypeAlias

from hfmeas.core.networks import Network, is_network, wrong_kind

from .base import Line

LineLike: TypeAlias = Line | Network


def as_line(given: LineLike, name: str = "line") -> Line:
    """Every public function passes its lines through this. `name` is the argument's."""
    if isinstance(given, Line):
        return given
    if not is_network(given):
        raise not_a_line(given, name)
    from .measured.network import NetworkLine

    return NetworkLine.of(given)


def not_a_line(given: Any, name: str) -> Exception:
    hint = "Give its `.line`." if hasattr(given, "to_table") and hasattr(given, "line") else ""
    wanted = "a Line or a two-port skrf.Network"
    return wrong_kind(given, name, wanted, reader="read_line", hint=hint)
