"""A dialect that the user has described in a file.

It travels as a driver's name that holds the whole description, so a transcript needs no other file.
"""

import json
from dataclasses import replace
from typing import Any

from hfmeas.core.errors import InputError
from hfmeas.files.text import shown

from .dialects import DIALECTS, Check, Dialect, Setting

_MARK = "dialect:"


def is_dialect_file(driver: str) -> bool:
    return driver.lower().endswith(".toml")


def driver_from_file(path: str) -> str:
    from hfmeas.files.toml import read_toml

    content = read_toml(path)
    _dialect(content, path)
    return _MARK + json.dumps(content)


def dialect_in(driver: str | None) -> Dialect | None:
    """What `driver_from_file` has packed; None for any other driver."""
    if driver is None or not driver.startswith(_MARK):
        return None
    try:
        content = json.loads(driver.removeprefix(_MARK))
    except (ValueError, RecursionError):
        raise InputError("The transcript's dialect is damaged.") from None
    return _dialect(content, "The transcript's dialect")


def _dialect(content: Any, name: str) -> Dialect:
    from hfmeas.files.own.dialects import dialect_record

    changes = dialect_record(content, name).model_dump(exclude_none=True)
    if (family := changes.pop("based_on")) not in DIALECTS:
        raise InputError(f"{name}: based_on takes {', '.join(DIALECTS)}; not {shown(family)}.")
    for key, value in changes.items():
        if key == "mode":
            changes[key] = Setting(**value)
        elif key == "settings":
            changes[key] = tuple(Setting(**each) for each in value)
        elif key == "checks":
            changes[key] = tuple(Check(**each) for each in value)
        elif isinstance(value, list):
            changes[key] = tuple(value)
        elif value == "":
            changes[key] = None
    dialect = replace(DIALECTS[family], **changes)
    if dialect.fewest_points > dialect.most_points:
        raise InputError(
            f"{name}: fewest_points ({dialect.fewest_points}) is above most_points "
            f"({dialect.most_points})."
        )
    if dialect.mode is not None and dialect.mode.value is None:
        raise InputError(f"{name}: mode.value: it is missing.")
    return dialect
