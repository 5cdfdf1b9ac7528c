"""Which echo is the line's end, and whether it is where it should be."""

from itertools import dropwhile
from typing import Literal, NamedTuple

from .peeling import LARGEST_SIZE, OPAQUE, Echo

Check = Literal["agrees", "early", "late", "no echo", "unchecked"]

# An open or a short, allowing for errors in the loss.
TOTAL = 0.75
# Behind so large an echo, too little is left for any size to be known.
_WHOLE = 0.93
# A load that reflects less than this (SWR 1.2) cannot be told from a connector.
_FAINTEST_END = 0.1
# From here on, what follows an echo is more likely an antenna's ringing than more line.
_STRONG = 0.6
# An antenna with several resonances in the sweep returns about this much at once.
_RINGING_LOAD = 0.4
# To a pulse, a wire antenna is a line of 700 Ω or more. Its tips echo later.
_FEEDPOINT_ON_COAX, _FEEDPOINT_ON_TWO_WIRE = _STRONG, 0.25
# A change to 93 Ω coax reflects 0.3, and a quarter wave of it 0.55.
_LARGEST_STEP, _LARGEST_SPLICE = 0.33, 0.56
# Behind faults that reflect more than this in all, an echo's shape is in doubt.
_CLEAR_VIEW = 0.3
# Ringing dies down, so the echo that starts it is hardly weaker than the next.
_ALIKE = 0.8


class End(NamedTuple):
    echo: Echo | None
    check: Check


def find_end(direct: list[Echo], expected_s: tuple[float, float] | None, *, is_coax: bool) -> End:
    """`direct` are the echoes that are no multiples. `expected_s` bounds a sound line's delay."""
    if expected_s is None:
        likeliest = _likeliest(direct, direct, is_coax=is_coax)
        return End(_onset(likeliest, direct) if likeliest and is_coax else likeliest, "unchecked")
    early = [echo for echo in direct if echo.delay_s < expected_s[0]]
    within = [echo for echo in direct if expected_s[0] <= echo.delay_s <= expected_s[1]]
    late = [echo for echo in direct if echo.delay_s > expected_s[1]]
    least_end = _FEEDPOINT_ON_COAX if is_coax else _FAINTEST_END
    there, beyond = _first_clear(within, least_end), _likeliest(late, direct, is_coax=is_coax)
    block = _first_clear(early, TOTAL)
    onward = [echo for echo in (there, beyond) if echo]
    if block and (_size(block) < TOTAL or any(_gets_past(echo, block) for echo in onward)):
        block = None
    fed = _early_feedpoint(early, within, direct) if is_coax else None
    if stops := [echo for echo in early if echo is block or echo is fed]:
        return End(stops[0], "early")
    if is_coax and there:
        for echo in within[: within.index(there) + 1]:
            if _is_feedpoint(echo, direct):
                return End(echo, "agrees")
    if there and _size(there) >= least_end:
        return End(there, "agrees")
    if beyond and (not there or _outweighs(beyond, there, late)):
        return End(beyond, "late")
    return End(there, "agrees" if there else "no echo")


def _early_feedpoint(early: list[Echo], within: list[Echo], direct: list[Echo]) -> Echo | None:
    first = next((echo for echo in early if _is_feedpoint(echo, direct)), None)
    # With nothing behind it, such an echo is rather a fault in a matched line.
    if first is None or first is direct[-1]:
        return None
    rings = any(echo.reflection > first.reflection / 3 for echo in early[early.index(first) + 1 :])
    # Quiet line up to a strong echo at the stated end speaks for a fault of an unusual kind.
    return first if rings or all(_size(echo) < _STRONG for echo in within) else None


def _is_feedpoint(echo: Echo, direct: list[Echo]) -> bool:
    """Whether it is too large for a splice and can be no part, so that the coax must end there."""
    if echo.is_part or _size(echo) < _LARGEST_STEP:
        return False
    place = direct.index(echo)
    is_clear = sum(map(_size, direct[:place])) < _CLEAR_VIEW
    may_be_splice = not echo.kind.startswith("impedance") and _size(echo) < _LARGEST_SPLICE
    return (is_clear and not may_be_splice) or not _ends_cleanly(direct[place + 1 :])


def _ends_cleanly(behind: list[Echo]) -> bool:
    """Whether the line goes on to an open or a short, after which no ringing follows."""
    if not _goes_on(behind):
        return False
    strong, *rest = dropwhile(lambda echo: _size(echo) < _STRONG, behind)
    return all(echo.reflection < strong.reflection / 2 for echo in rest)


def _is_before_antenna(echo: Echo, direct: list[Echo]) -> bool:
    """Whether this is a part in the line, and the next sizeable echo that of a feedpoint."""
    behind = direct[direct.index(echo) + 1 :]
    following = next((other for other in behind if _size(other) >= _LARGEST_STEP), None)
    return echo.is_part and _size(echo) < TOTAL and following is not None and not following.is_part


def _outweighs(beyond: Echo, there: Echo, late: list[Echo]) -> bool:
    """Whether the line rather ends at `beyond`, with a fault just where its end should be."""
    if _size(there) < _FAINTEST_END:
        return _size(beyond) > 2 * _size(there)
    # An antenna's ringing has several echoes of like size, and only then one that seems total.
    between = late[: late.index(beyond)]
    is_next = all(echo.reflection < beyond.reflection / 2 for echo in between)
    return _is_total(beyond) and is_next and (there.is_part or _size(there) < _LARGEST_STEP)


def _gets_past(echo: Echo, block: Echo) -> bool:
    """Whether the echo is more than the trace that a mispredicted multiple leaves."""
    is_open_or_short = _is_total(echo) and _size(block) < _WHOLE
    return is_open_or_short or echo.reflection >= block.reflection / 5


def _likeliest(echoes: list[Echo], direct: list[Echo], *, is_coax: bool) -> Echo | None:
    """A feedpoint, or a strong echo with no open or short behind; else the last sizeable one."""
    feedpoint = _FEEDPOINT_ON_COAX if is_coax else _FEEDPOINT_ON_TWO_WIRE
    for place, echo in enumerate(echoes):
        may_be_antenna = _size(echo) >= (feedpoint if echo.kind == "impedance rises" else _STRONG)
        behind = echoes[place + 1 :]
        if is_coax and _is_before_antenna(echo, direct):
            continue
        if _size(echo) >= OPAQUE or (may_be_antenna and not _goes_on(behind)):
            return echo
        if is_coax and _is_feedpoint(echo, direct):
            return echo
        if may_be_antenna and not is_coax and _opens_out(echo, behind):
            return echo
        if _size(echo) >= _RINGING_LOAD and _rings(behind):
            return echo
    least = max([_FAINTEST_END, *(_size(echo) / 2 for echo in echoes)])
    return next((echo for echo in reversed(echoes) if _size(echo) >= least), None)


def _onset(end: Echo, direct: list[Echo]) -> Echo:
    """The first of a weak end's train: a broadband antenna returns several echoes, all alike."""
    if _size(end) >= _STRONG:
        return end
    for echo in reversed(direct[: direct.index(end)]):
        if echo.is_part or echo.is_step or echo.reflection < _ALIKE * end.reflection:
            break
        end = echo
    return end


def _first_clear(echoes: list[Echo], least_end: float) -> Echo | None:
    """The first of this size with no open or short behind it, or else the largest."""
    for place, echo in enumerate(echoes):
        is_clear = _size(echo) >= least_end and not _goes_on(echoes[place + 1 :])
        if is_clear or _size(echo) >= OPAQUE:
            return echo
    return max(echoes, key=_size, default=None)


def _goes_on(behind: list[Echo]) -> bool:
    """Whether the first strong one of these is just what an open or a short would return."""
    strong = next((echo for echo in behind if _size(echo) >= _STRONG), None)
    # Late in an antenna's ringing, some faint echo has that size by chance.
    loudest = max((echo.reflection for echo in behind), default=0.0)
    return strong is not None and _is_total(strong) and strong.reflection > loudest / 5


def _opens_out(echo: Echo, behind: list[Echo]) -> bool:
    """Whether Z0 rises here for good, as where two wires part. After a splice it falls again."""
    return echo.is_step and all(other.kind == "impedance rises" for other in [echo, *behind[:1]])


def _rings(behind: list[Echo]) -> bool:
    """Whether the first strong one of these is reactive, as no open or short is."""
    strong = next((echo for echo in behind if _size(echo) >= _STRONG), None)
    return strong is not None and not strong.kind.startswith("impedance")


def _is_total(echo: Echo) -> bool:
    return TOTAL <= _size(echo) <= LARGEST_SIZE


def _size(echo: Echo) -> float:
    return echo.size or 0.0
