"""A sweep's provenance in a file's comments: ours exactly, other programs' as far as they say."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from hfmeas.core.data_kind import SIMULATED_FILE
from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Provenance

if TYPE_CHECKING:
    from pydantic import TypeAdapter

_MARK = "hfmeas provenance: "
_VERSION = 1
_MAKER = re.compile(
    r"keysight|agilent|hewlett|rohde|siglent|copper mountain|antscope|nanovna", re.I
)
_CORRECTION_ON = re.compile(r"S11[:(]\w*\(?ON\b")
# As it stands in the reply to *IDN?, which programs copy into their comments.
_SIMULATORS_SERIAL = ",SIMULATED,"


def provenance_record(provenance: Provenance) -> dict[str, Any]:
    """Without the source, which is a name on the writer's machine.

    `simulated` is there only if true. A reader that does not know the key passes over it.
    """
    record = asdict(replace(provenance, settings=dict(provenance.settings)))
    if not provenance.simulated:
        del record["simulated"]
    return {key: value for key, value in record.items() if key != "source"}


def provenance_comment(provenance: Provenance) -> str:
    return _MARK + json.dumps({"version": _VERSION, **provenance_record(provenance)})


@cache
def _adapter() -> "TypeAdapter[Provenance]":
    # Other programs' files are read without it.
    from pydantic import TypeAdapter

    return TypeAdapter(Provenance)


def provenance_from_record(record: Any, source: str) -> Provenance:
    content = {**record, "source": source}
    content.pop("version", None)
    provenance = _adapter().validate_python(content)
    sizes = (
        provenance.gamma_noise or 0,
        provenance.load_tolerance,
        (provenance.port_ohm or 1) / 1e9,
    )
    if not all(0 <= size < 1e3 for size in sizes):
        raise ValueError("a size is out of range")
    return provenance


def provenance_from_comments(comments: Sequence[str], source: str) -> Provenance:
    for comment in comments:
        if comment.startswith(_MARK):
            try:
                record = json.loads(comment.removeprefix(_MARK))
                if record["version"] <= _VERSION:
                    return provenance_from_record(record, source)
            except (ValueError, TypeError, KeyError, RecursionError):
                raise InputError(
                    f"{source}: the 'hfmeas provenance' comment is damaged. "
                    "Delete that line to read the file without it."
                ) from None
            raise InputError(
                f"{source} has provenance of version {record['version']}, and this hfmeas knows "
                f"only version {_VERSION}. Update hfmeas."
            )
    return Provenance(
        source=source,
        instrument=next((comment[:80] for comment in comments if _MAKER.search(comment)), ""),
        correction="instrument" if any(map(_CORRECTION_ON.search, comments)) else "unknown",
        simulated=any(SIMULATED_FILE in line or _SIMULATORS_SERIAL in line for line in comments),
    )
