"""A plan's hash, by which it knows a folder that it has begun."""

import hashlib
from typing import Any

from pydantic_core import to_json

from hfmeas.jobs.inputs.connection import Wire

from .schema import Plan

# They may change between runs, as when a port gets another number.
_CONNECTION = {"address", "reconnect_for", "rig", *(field.key for field in Wire.declared.values())}
# Released folders rest on these keys, in this order. Any other counts only where it is set.
_ALWAYS = {
    "": "version name region power baseline analyzer detector? line symmetry repeat sweep limit",
    "analyzer": "calibration gamma_noise gamma_error",
    "detector": "calibration at duration",
    "line": "use measure length length_tolerance? wet z0 vf loss",
    "symmetry": "measure a b tied",
    "repeat": "count every",
    "sweep": "bands start stop points spacing average bandwidth",
    "limit": "bands start stop max_swr max_swr_line max_input_swr max_loss min_z0 max_z0 "
    "max_imbalance max_drift",
}


def plan_hash(plan: Plan) -> str:
    return hashlib.sha256(to_json(_counted("", plan))).hexdigest()[:16]


def _counted(name: str, value: Any) -> Any:
    if name not in _ALWAYS or value is None:
        return value
    if isinstance(value, list):
        return [_counted(name, each) for each in value]
    stated = value.model_fields_set - _CONNECTION
    released = [key for key in _ALWAYS[name].split() if key[-1] != "?" or key[:-1] in stated]
    keys = dict.fromkeys([*(key.rstrip("?") for key in released), *sorted(stated)])
    return {key: _counted(key, getattr(value, key)) for key in keys}
