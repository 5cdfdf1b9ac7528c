"""JSON from a user's file, within bounds."""

import json
from typing import Any

from hfmeas.core.errors import InputError

# Our files keep their bulk in a few long lists of numbers. Each list or key costs far more.
_MOST_LISTS_AND_KEYS = 300_000


def parse_json(text: str, name: str) -> Any:
    if sum(map(text.count, "[{:")) > _MOST_LISTS_AND_KEYS:
        raise InputError(
            f"{name} has more than the limit of {_MOST_LISTS_AND_KEYS} lists and keys."
        )
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: damaged or cut off: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{name} is damaged: its brackets are nested too deeply.") from None
    except ValueError:
        raise InputError(f"{name} is damaged: a number has thousands of digits.") from None
