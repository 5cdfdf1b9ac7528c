"""The commands. Each is derived from its task's request: its options, its help and its output."""

import inspect
import json
import re
from collections.abc import Callable
from typing import Annotated, Any

import typer

from hfmeas.core.text.references import worded, wording
from hfmeas.jobs.requests.fields import Absent, Field
from hfmeas.jobs.requests.request import OUTPUT, Request
from hfmeas.jobs.requests.syntax import SWITCH

from .names import request_of
from .output import plain, tell
from .terminal import operator
from .wording import as_typed

_LIMIT_FAILED = 1
_OTHERS = "More options"
# Without one, typer shows a switch's type.
_NO_METAVAR = " "


def _show_help(context: typer.Context, is_asked: bool) -> None:
    if is_asked:
        print(context.get_help())
        raise typer.Exit


def switch_option(flag: str, help: str, panel: str | None = None, **more: Any) -> Any:
    return typer.Option(
        *flag.split(), metavar=_NO_METAVAR, help=help, rich_help_panel=panel, **more
    )


HelpOption = Annotated[
    bool, switch_option("--help -h", "Show this help.", is_eager=True, callback=_show_help)
]
_JsonOption = Annotated[
    bool, switch_option("--json", "Print one JSON object, not a table.", OUTPUT)
]


def command_for(task: str) -> Callable[..., None]:
    """A function as typer wants it. Every value reaches the request as text."""
    kind = request_of(task)
    fields = [field for field in _in_order(kind) if not isinstance(field.flag, Absent)]

    def command(help: bool, as_json: bool = False, **typed: Any) -> None:
        with wording(as_typed(kind)):
            asked = kind(**{field.name: _given(field, typed[field.name]) for field in fields})
            with asked.in_force():
                _carry_out(asked, as_json)

    with wording(as_typed(kind)):
        parameters = [_parameter(field, field.name in kind.main_fields) for field in fields]
        arguments = [f"{field.flag}: {worded(field.help)}" for field in fields if field.is_argument]
    parameters.append(_keyword("help", HelpOption, False))
    if kind.has_result:
        parameters.append(_keyword("as_json", _JsonOption, False))
    paragraphs = inspect.cleandoc(kind.__doc__ or "").split("\n\n")
    command.__doc__ = "\n\n".join(_escaped(p).replace("\n", " ") for p in (*paragraphs, *arguments))
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    vars(command)["__signature__"] = inspect.Signature(parameters)
    return command


def _in_order(kind: type[Request[Any]]) -> list[Field[Any, Any]]:
    """The main ones, the task's other own ones, and then each group. The output's come last."""
    main = [kind.declared[name] for name in kind.main_fields]
    others = [field for field in kind.declared.values() if field not in main]
    others.sort(
        key=lambda field: (not field.is_argument, bool(field.heading), field.heading == OUTPUT)
    )
    return main + others


def _parameter(field: Field[Any, Any], is_main: bool) -> inspect.Parameter:
    assert isinstance(field.flag, str)
    if field.is_argument:
        argument = typer.Argument(metavar=field.flag, hidden=True)
        several = Annotated[list[str] | None, argument]
        annotation = several if field.syntax.joins else Annotated[str | None, argument]
        return _keyword(field.name, annotation, inspect.Parameter.empty if field.required else None)
    help, panel = _escaped(worded(field.help)), None if is_main else field.heading or _OTHERS
    if field.syntax is SWITCH:
        return _keyword(field.name, Annotated[bool, switch_option(field.flag, help, panel)], False)
    if field.default is not None:
        help = f"{help.removesuffix('.')}; {field.default} unless given."
    option = typer.Option(
        *field.flag.split(),
        metavar=field.syntax.metavar,
        help=f"{help} May be repeated." if field.syntax.repeats else help,
        rich_help_panel=panel,
        show_default=False,
    )
    return _keyword(field.name, Annotated[list[str] | None, option], None)


def _keyword(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, annotation=annotation, default=default)


def _escaped(help: str) -> str:
    """From rich's markup."""
    return re.sub(r"\[(?=[a-z])", r"\\[", help)


def _given(field: Field[Any, Any], typed: list[str] | str | bool | None) -> Any:
    """A repeat is not refused, since scripts override an earlier value in that way."""
    if not isinstance(typed, list) or field.syntax.repeats or field.is_argument:
        return None if typed is False or typed == [] else typed
    if len(typed) > 1:
        flag = str(field.flag).split()[0]
        tell(f"{flag} takes one value, but was given {len(typed)}. Only {typed[-1]} counts.")
    return typed[-1]


def _carry_out(asked: Request[Any], as_json: bool) -> None:
    from hfmeas.report.text import as_text

    result = asked.carry_out(operator())
    if as_json:
        print(json.dumps(result.table.to_dict(), allow_nan=False))
    elif asked.has_result:
        print(plain(as_text(result.views, result.table.warnings)))
    if result.failure is not None:
        raise result.failure
    if not result.passed:
        raise typer.Exit(_LIMIT_FAILED)
