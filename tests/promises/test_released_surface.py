"""A program written against a release keeps working. `released/` describes each; never edit it."""

import itertools
import json
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import hfmeas
from promises import surface
from support.paths import ROOT
from support.sweeps import COAX, write_bench_files

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))
SOUND_LINES = ("tdr antenna.s1p --vf 0.9 --length 18m", "tdr open.s1p --z0 50 --vf 0.9")
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def broken_calls(before, now):
    """Why a call that suited the parameters `before` might not suit those of `now`."""
    kept = {name: (kind, default) for name, kind, default in now}
    problems = [f"{name} is gone" for name, _, _ in before if name not in kept]
    optional = {name for name, _, default in before if default is not None}
    known = {name for name, _, _ in before}
    for name, (kind, default) in kept.items():
        is_needed = default is None and not kind.startswith("VAR_")
        if is_needed and (name in optional or name not in known):
            problems.append(f"{name} is now required")
    first, second = (
        [name for name, kind, _ in side if kind in BY_POSITION] for side in (before, now)
    )
    if second[: len(first)] != first:
        problems.append("the order has changed")
    return problems


def test_the_guard_notices_a_broken_call():
    def before(sweep, line, *, power_w=100): ...

    def extended(sweep, line, more=None, *, power_w=100, other=None): ...

    def broken(line, sweep, *, watts): ...

    old = surface.parameters_of(before)
    assert broken_calls(old, surface.parameters_of(extended)) == []
    assert broken_calls(old, surface.parameters_of(broken)) == [
        "power_w is gone",
        "watts is now required",
        "the order has changed",
    ]


def test_names_and_parameters(released):
    for path, parameters in released["api"].items():
        name, _, member = path.partition(".")
        assert name in hfmeas.__all__
        assert not member or member in surface.members_of(getattr(hfmeas, name)), path
        if parameters is not None:
            function = reduce(getattr, path.split("."), hfmeas)
            assert broken_calls(parameters, surface.parameters_of(function)) == [], path


def by_place(flags):
    """An argument is known by its place, since nobody types its name."""
    places = itertools.count()
    return {flag if flag[0] == "-" else next(places): manner for flag, manner in flags.items()}


def test_commands_and_flags(released):
    now = surface.commands()
    for command, flags in released["commands"].items():
        flags, now[command] = by_place(flags), by_place(now[command])
        for flag, manner in flags.items():
            allowed = {manner}
            if manner in ("required", "optional"):
                allowed |= {"optional", "repeated"}
            assert now[command].get(flag) in allowed, f"{command} {flag}"
        added = {flag for flag, manner in now[command].items() if manner == "required"} - set(flags)
        assert not added, command


def keys_with_a_true_fault():
    cable = [COAX, COAX | {"z0_ohm": 93, "length_m": 3}, COAX]
    write_bench_files({"line": cable}, np.linspace(1e6, 100e6, 401))
    command = "tdr open.s1p --vf 0.66"
    return surface.json_keys([command])[command]


def test_json_keys(released, cli):
    now = surface.json_keys(released["json_keys"])
    # The release found a fault on these sound lines. The keys of a true one stand in for it.
    true_fault = keys_with_a_true_fault()
    now |= {line: {*now[line], *true_fault} for line in SOUND_LINES if line in now}
    lost = {line: set(keys) - set(now[line]) for line, keys in released["json_keys"].items()}
    assert {line: keys for line, keys in lost.items() if keys} == {}


def test_codes(released):
    manual = (ROOT / "docs" / "codes.md").read_text(encoding="utf-8")
    assert set(released["codes"]["all"]) - set(surface.codes(manual)) == set()
