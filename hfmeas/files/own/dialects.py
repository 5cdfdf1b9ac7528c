"""DIALECT.toml: how a SCPI analyzer differs from a family that hfmeas knows."""

import re
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field

from hfmeas.core.errors import InputError
from hfmeas.files.text import shown

from .models import TomlTable
from .records import validated

_LONGEST = 200


def _sound(text: str, *, is_query: bool = False, has_slot: bool = False) -> str:
    """Each text must be one message, with a reply if and only if one is waited for."""
    unquoted = re.sub(r"\"[^\"]*\"|'[^']*'", "", text)
    is_one_query = re.fullmatch(r"[^ ?]+\?( [^?]*)?", text)
    without_slot = text.replace("{}", "") if has_slot else text
    problems = {
        "is empty": not text.strip(),
        f"is longer than {_LONGEST} characters": len(text) > _LONGEST,
        "holds a line break or a character that is not plain ASCII": re.search(r"[^ -~]", text),
        "holds a ; but must be a single command": ";" in text,
        "holds a #, which begins a block of data": "#" in text,
        "has a quote that is not closed": re.search("[\"']", unquoted),
        "must be one query, whose first word ends in ?": is_query and not is_one_query,
        "must not be a query: nothing would read its reply": not is_query and "?" in text,
        "holds braces; only define, data and put_back take {}": re.search("[{}]", without_slot),
    }
    for problem, is_so in problems.items():
        if is_so:
            raise InputError(f"{shown(text)} {problem}.")
    return text


def _header(text: str) -> str:
    if not re.fullmatch(r"[:*]?[A-Za-z][\w:]{0,99}", text, re.ASCII):
        raise InputError(f"{shown(text)} must be a bare header, such as SENS1:FREQ:STAR.")
    return text


def _put_back(text: str) -> str:
    if "{}" not in _sound(text, has_slot=True):
        raise InputError(f"{shown(text)} needs {{}} where the value goes.")
    return text


Header = Annotated[str, AfterValidator(_header)]
Command = Annotated[str, AfterValidator(_sound)]
Query = Annotated[str, AfterValidator(partial(_sound, is_query=True))]
# An empty text takes away what the family has.
HeaderOrNone = Annotated[str, AfterValidator(lambda text: text and _header(text))]
QueryOrNone = Annotated[str, AfterValidator(lambda text: text and _sound(text, is_query=True))]
Points = Annotated[int, Field(ge=2, le=1_000_001)]


class _Strict(TomlTable):
    model_config = ConfigDict(strict=True)


class SettingRecord(_Strict):
    header: Header
    value: Command | None = None
    optional: bool = False
    put_back: Annotated[str, AfterValidator(_put_back)] = ""


class CheckRecord(_Strict):
    query: Query
    harmless: Command
    words: Annotated[str, Field(pattern=r"^[ -~]{1,80}$")]


class DialectRecord(_Strict):
    """A key that is left out is as the family has it. `Dialect` says what each means."""

    based_on: str
    most_points: Points | None = None
    fewest_points: Points | None = None
    least_span_hz: Annotated[int, Field(ge=0, le=10**9)] | None = None
    mode: SettingRecord | None = None
    start: Header | None = None
    stop: Header | None = None
    points: Header | None = None
    bandwidth: Header | None = None
    spacing: HeaderOrNone | None = None
    sweep_time: QueryOrNone | None = None
    correction: Header | None = None
    correction_switches: bool | None = None
    correction_is_sure: bool | None = None
    calibration: QueryOrNone | None = None
    impedance: list[Query] | None = None
    power: QueryOrNone | None = None
    checks: list[CheckRecord] | None = None
    settings: list[SettingRecord] | None = None
    tidy: list[Command] | None = None
    define: list[Annotated[str, AfterValidator(partial(_sound, has_slot=True))]] | None = None
    trigger: Annotated[list[Command], Field(min_length=1)] | None = None
    finished: QueryOrNone | None = None
    settle_s: Annotated[float, Field(ge=0, le=60)] | None = None
    data: Annotated[str, AfterValidator(partial(_sound, is_query=True, has_slot=True))] | None = (
        None
    )
    data_has_frequencies: bool | None = None
    frequencies: QueryOrNone | None = None
    binary: bool | None = None
    errors: Query | None = None


def dialect_record(content: Any, name: str) -> DialectRecord:
    return validated(content, name, DialectRecord)
