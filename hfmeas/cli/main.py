"""The `hfmeas` program: its commands, and the one place where errors become exit statuses."""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from hfmeas.core.errors import OUT_OF_MEMORY, HfmeasError
from hfmeas.core.version import VERSION

from .commands import HelpOption, command_for, switch_option
from .names import FORMER_NAMES, GROUPS, HEADINGS, TASKS, request_of
from .output import tell
from .streams import lasting_streams

_INTERRUPTED = 130
_FRAMES_TO_REPORT = 4


def _overview(
    context: typer.Context,
    show_version: Annotated[bool, switch_option("--version", "Print the version.")] = False,
    help: HelpOption = False,
) -> None:
    """Measure HF feedlines and antennas from the shack end. Start with: hfmeas live"""
    if show_version or context.invoked_subcommand is None:
        print(f"hfmeas {VERSION}" if show_version else context.get_help())
        raise typer.Exit


def _with_help(help: HelpOption = False) -> None:
    pass


def _commands_for(arguments: Sequence[str]) -> list[str]:
    """The one that they name, else its group, else all. Each costs the import of its task."""
    if list(arguments) == ["--version"]:
        return []
    present = {former: name for name, former in FORMER_NAMES.items()}
    words = [*(present.get(word, word) for word in arguments[:1]), *arguments[1:2]]
    named = [command for command in TASKS if command.split() in (words, words[:1])]
    return named or [c for c in TASKS if c.split()[:1] == words[:1]] or list(TASKS)


def _program(commands: Sequence[str] = tuple(TASKS)) -> typer.Typer:
    program = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": []},
    )
    program.callback(invoke_without_command=True)(_overview)
    groups: dict[str, typer.Typer] = {}
    for heading, listed in HEADINGS.items():
        for command in (command for command in listed if command in commands):
            name, _, inner = command.partition(" ")
            if not inner:
                program.command(name, rich_help_panel=heading)(command_for(listed[command]))
                continue
            if name not in groups:
                groups[name] = typer.Typer(help=GROUPS[name], callback=_with_help)
                program.add_typer(groups[name], name=name, rich_help_panel=heading)
                if name in FORMER_NAMES:
                    program.add_typer(groups[name], name=FORMER_NAMES[name], hidden=True)
            groups[name].command(inner)(command_for(listed[command]))
    return program


def __getattr__(name: str) -> typer.Typer:
    """`app` is the program with all its commands, built only for those who ask."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _program()


def _preload(arguments: Sequence[str]) -> None:
    """Modules last as long as the process, so no time is spent on searching them for garbage."""
    gc.disable()
    for command in _commands_for(arguments):
        request_of(TASKS[command])
    gc.freeze()
    gc.enable()


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    program = _program(_commands_for(arguments))
    try:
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
