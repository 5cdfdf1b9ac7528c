"""Other programs' JSON."""

import json
import math
from typing import Any

from hfmeas.core.errors import InputError


def parse_json(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the JSON breaks off. The file is cut off or damaged."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is damaged: it cannot be read as JSON.") from None


def number_in(record: Any, key: str) -> float:
    """NaN unless the record has a number of a sane size under that key."""
    value = record.get(key) if isinstance(record, dict) else None
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number and abs(value) < 1e30 else math.nan  # type: ignore[arg-type]
