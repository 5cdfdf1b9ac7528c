"""The `hfmeas` program: its commands, and the one place where errors become exit statuses."""

import gc
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from hfmeas.core.errors import OUT_OF_MEMORY, HfmeasError
from hfmeas.core.text.references import wording

from .output import tell
from .plain_values import PlainGroup
from .repeats import RepeatsNoted
from .streams import lasting_streams
from .wording import as_typed

_INTERRUPTED = 130
_FRAMES_TO_REPORT = 4

# Each is MODULE.FUNCTION in `commands`. Only the module of the command that is run gets imported.
_COMMANDS = {
    "Measure": [
        "simulation.demo",
        "sweeps.sweep",
        "sweeps.show",
        "feedpoint.feedpoint",
        "trim.trim",
        "meter.meter",
        "tdr.tdr",
        "live.live",
    ],
    "Balance": ["symmetry.choke", "symmetry.coupler"],
    "Automate": ["session.run"],
    "Plan": [
        "feedpoint.predict",
        "stress.stress",
        "advice.tune",
        "advice.optimize",
        "line_design.transient",
    ],
    "Instruments": ["instruments.devices", "instruments.selftest", "simulation.sim"],
}
_GROUPS = {
    "symmetry": (
        "Balance",
        "Check a two-wire line's balance.",
        ["symmetry.impedance", "symmetry.current"],
    ),
    "detector": (
        "Instruments",
        "Use a forward/reflected bridge or power meter.",
        ["detector.read", "detector.monitor", "detector.cal", "bridge_design.design"],
    ),
    "session": (
        "Automate",
        "Guided measurements, kept in a folder.",
        ["session.run_session", "session.report", "session.compare"],
    ),
    "cal": ("Measure", "Calibrate the analyzer.", ["sweeps.sol"]),
    "line": (
        "Measure",
        "Measure, design or look up a feedline.",
        [
            "line.infer",
            "line.measure",
            "line.loss",
            "line_design.geometry",
            "line_design.list_lines",
        ],
    ),
}


def overview(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Measure HF feedlines and antennas from the shack end. Start with: hfmeas live"""
    if show_version or context.invoked_subcommand is None:
        from importlib.metadata import version

        print(f"hfmeas {version('hfmeas')}" if show_version else context.get_help())
        raise typer.Exit


def _name(command: str) -> str:
    """As it is typed: `line_design.list_lines` is `list`."""
    return command.partition(".")[2].partition("_")[0]


def _function(command: str) -> Callable[..., None]:
    module, _, name = command.partition(".")
    function: Callable[..., None] = getattr(import_module(f"hfmeas.cli.commands.{module}"), name)
    return function


def _program(only: str | None = None) -> typer.Typer:
    """With one command only, it is far quicker for typer to set up."""
    program = typer.Typer(
        cls=PlainGroup,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    program.callback(invoke_without_command=True)(overview)
    for panel, commands in _COMMANDS.items():
        for command in commands:
            if only in (None, _name(command)):
                program.command(cls=RepeatsNoted, rich_help_panel=panel)(_function(command))
    for name, (panel, summary, commands) in _GROUPS.items():
        if only in (None, name):
            group = typer.Typer(help=summary)
            for command in commands:
                group.command(_name(command), cls=RepeatsNoted)(_function(command))
            program.add_typer(group, name=name, rich_help_panel=panel)
    return program


def __getattr__(name: str) -> typer.Typer:
    """`app` is the program with all its commands, built only for those who ask."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _program()


_NAMES = {*_GROUPS, *(_name(command) for listed in _COMMANDS.values() for command in listed)}


def _preload(arguments: Sequence[str]) -> None:
    """Modules last as long as the process, so no time is spent on searching them for garbage."""
    gc.disable()
    for command in chain.from_iterable(_COMMANDS.values()):
        if [_name(command)] == arguments[:1]:
            _function(command)
    gc.freeze()
    gc.enable()


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    program = _program(arguments[0] if arguments and arguments[0] in _NAMES else None)
    try:
        with wording(as_typed):
            status = program(list(arguments), prog_name="hfmeas", standalone_mode=False)
        sys.stdout.flush()
    except HfmeasError as error:
        label = f"error [{error.code}]" if error.code else "error"
        tell(f"{label}: {error}")
        return error.exit_status
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        path = context.command_path if context else "hfmeas"
        tell(f"error: {error.format_message()}\nSee: {path} --help")
        return 2
    except OSError as error:
        tell(f"error: {error.filename or 'A file'}: {error.strerror or error}.")
        return 2
    except MemoryError as error:
        # The traceback holds on to whatever filled the memory.
        error.__traceback__ = None
        tell(f"error: {OUT_OF_MEMORY}")
        return 2
    except (typer.Abort, KeyboardInterrupt):
        tell("Stopped.")
        return _INTERRUPTED
    return status if isinstance(status, int) else 0


def _own_fault(error: Exception) -> int:
    import traceback

    frames = traceback.extract_tb(error.__traceback__)[-_FRAMES_TO_REPORT:]
    places = ", ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    tell(f"error: hfmeas itself has failed. Please report this: {error!r} at {places}.")
    return 2


def main() -> None:
    _preload(sys.argv[1:])
    with lasting_streams():
        try:
            status = run(sys.argv[1:])
        except Exception as error:  # Python would exit with 1, which means a failed limit.
            status = _own_fault(error)
    # Spares Python its last searches for cycles, which take a tenth of a short run.
    gc.freeze()
    sys.exit(status)
