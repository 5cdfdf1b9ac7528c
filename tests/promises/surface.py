"""Describes what a program can rely on: names, parameters, commands, flags, JSON keys and codes.

To record a release, run this in its checkout: python tests/promises/surface.py > COMMIT.json
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shlex
import sys
import tempfile
from pathlib import Path

import typer

import hfmeas
from hfmeas.cli.main import app, run

_TYPED_LINE = "--z0 450 --vf 0.91 --loss 0.27dB/100m@10MHz --length 18m"
_PLAN = """
region = 1
[analyzer]
address = "sim:nanovna-h4"
[line]
use = "line.json"
[[sweep]]
bands = ["80m"]
[[limit]]
max_swr_line = 100
"""
# In order, in one folder. Together they bring out every JSON key.
COMMAND_LINES = (
    "demo -o .",
    "devices",
    "sweep --vna sim:nanovna-h4 --points 11 --s21",
    "show antenna.s1p",
    "show cal.json",
    "cal sol --vna sim:nanovna-h4 --points 11 -o kit.json",
    "line measure --open open.s1p --short short.s1p --length 18m",
    "line measure --open 1.5+j42 --short 220-j8600 --at 3.6MHz",
    "line loss --short short.s1p --z0 410 --length 18m",
    "line loss --return-loss 0.042dB --length 20m",
    "line loss --capacitance 55pF --length 10m",
    "line geometry two-wire --z0 600 --diameter 2mm --height 1m --distance 1m",
    "line list",
    "tdr antenna.s1p --vf 0.9 --length 18m",
    "tdr open.s1p --z0 50 --vf 0.9",
    "tdr --length 30m --vf 0.66",
    "feedpoint antenna.s1p --line line.json --power 100W",
    f"predict --z 100-j200 --at 3.6MHz {_TYPED_LINE} --power 100W",
    "stress antenna.s1p --line line.json --max-voltage 5kV --max-current 9A --loss-budget 1dB",
    "tune antenna.s1p --line line.json --balun 4",
    "tune --z 4.7-j347 --at 3.6MHz",
    "optimize antenna.s1p --line line.json --band 80m --band 40m",
    "transient --delay 10ns",
    "symmetry impedance --a 173.7+j235.3 --b 212.5+j238.4 --tied 13.5-j342.9 --at 3.6MHz",
    "symmetry current --a 8A --b 6A --both 3A --power 100W",
    "symmetry current --ratio 10dB --power 1kW",
    "choke --vna sim:nanovna-h4 --points 11",
    "coupler --vna sim:nanovna-h4 --points 11",
    "detector cal --detector sim:bridge --power 5W --power 20W --power 90W --at 7MHz "
    "-o bridge.json",
    f"detector read --detector sim:bridge --duration 0.1s --at 3.65MHz {_TYPED_LINE}",
    "detector monitor --detector sim:bridge --count 1",
    "selftest --vna sim:nanovna-h4",
    "session run dry --vna sim:nanovna-h4 --points 101 --power 100W",
    "session report dry",
    "session compare dry dry",
    "run plan.toml --check",
    "run plan.toml -o results",
    "session report results",
    "line infer antenna.s1p --length 18m",
    "line loss --short 22:1 --open 30:1 --meter-z 450 --z0 450 --vf 0.9 --length 20m --at 7MHz",
    "line loss --detector sim:bridge --z0 410 --vf 0.9 --length 18m --at 7MHz",
    "feedpoint antenna.s1p --line auto",
    "feedpoint antenna.s1p --line RG-213:5m --line balun:4 --line line.json --power 100W",
    "predict --dipole 20m --height 10m --at 3.6MHz --line line.json --power 100W",
    "trim antenna.s1p --line line.json --arm 20m --to 3.65MHz --before 20.5m@3.47MHz",
    f"meter --swr 6.5 --at 3.6MHz {_TYPED_LINE} --power 100W",
    f"meter --forward 100W --reflected 25W --current 1.2A --at 3.6MHz {_TYPED_LINE}",
    f"meter --greatest-current 1A --least-current 0.2A --least-at 3m --at 14MHz {_TYPED_LINE}",
    "symmetry impedance --a 173.7+j235.3 --b 212.5+j238.4 --tied 13.5-j342.9 --choke 5000",
    "detector design",
)
# The keys within these depend on the machine or on the input.
_OPEN_ENDED = ("summary.devices", "summary.states", "summary.steps")


def members_of(thing):
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    return {*dir(thing), *(field.name for field in fields)}


def parameters_of(function):
    """Each as [name, kind, the default's text or None], in order."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in parameters
        if not p.name.startswith("_")
    ]


def api(manual):
    """The names and members of docs/api.md, each with its parameters if it can be called."""
    described = {}
    for names, members in re.findall(r"(?m)^\| (`.*?) \|.*\|(.*)\|$", manual):
        for name in re.findall(r"`(\w+)`", names):
            thing = getattr(hfmeas, name)
            described[name] = parameters_of(thing)
            listed = set(re.findall(r"`(\w+)`", members))
            if "other fields" in members:
                listed |= {field.name for field in dataclasses.fields(thing)}
            for member in sorted(listed & members_of(thing)):
                described[f"{name}.{member}"] = parameters_of(getattr(thing, member, None))
    return described


def commands():
    """Each command's flags and arguments, with how each is given."""
    described = {}
    for name, command in typer.main.get_command(app).commands.items():
        for sub_name, leaf in getattr(command, "commands", {"": command}).items():
            described[f"{name} {sub_name}".strip()] = {
                spelling: _manner(parameter)
                for parameter in leaf.params
                for spelling in parameter.opts
            }
    return described


def _manner(parameter):
    if getattr(parameter, "is_flag", False):
        return "switch"
    if parameter.required:
        return "required"
    return "repeated" if parameter.multiple else "optional"


def json_keys(command_lines):
    """Runs them in the working folder. A key within another is written `outer.inner`."""
    Path("plan.toml").write_text(_PLAN, encoding="utf-8")
    described = {}
    for line in command_lines:
        with (
            contextlib.redirect_stdout(io.StringIO()) as printed,
            contextlib.redirect_stderr(io.StringIO()) as remarks,
        ):
            status = run([*shlex.split(line), "--json"])
        assert status == 0, f"{line}: {remarks.getvalue()}"
        described[line] = sorted(set(_paths(json.loads(printed.getvalue()), "")))
    return described


def _paths(value, outer):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, outer)
    elif isinstance(value, dict) and outer not in _OPEN_ENDED:
        for key, item in value.items():
            path = f"{outer}.{key}".lstrip(".")
            yield path
            yield from _paths(item, path)


def codes(manual):
    """Those of docs/codes.md."""
    return sorted(re.findall(r"(?m)^\| `([a-z0-9-]+)` \|", manual))


def main():
    docs = Path("docs").resolve()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        surface = {
            "api": api((docs / "api.md").read_text(encoding="utf-8")),
            "commands": commands(),
            "json_keys": json_keys(COMMAND_LINES),
            "codes": {"all": codes((docs / "codes.md").read_text(encoding="utf-8"))},
        }
    sections = (
        f"{json.dumps(title)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for title, entries in surface.items()
    )
    sys.stdout.write("{" + ",\n".join(sections) + "}\n")


if __name__ == "__main__":
    main()
