"""The page's forms, derived from the fields of requests; and what a browser sends for one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from hfmeas.core.errors import InputError
from hfmeas.jobs.detector.watch import Alarming, Watching
from hfmeas.jobs.inputs.connection import AnalyzerAddress, Sweeping
from hfmeas.jobs.inputs.files import TableFormat
from hfmeas.jobs.inputs.shared import Power, SwrReference
from hfmeas.jobs.inputs.sources import Errors
from hfmeas.jobs.lines.infer import LineHints
from hfmeas.jobs.requests.fields import Field, Fields
from hfmeas.jobs.requests.request import Printing, Region
from hfmeas.jobs.requests.syntax import SWITCH
from hfmeas.jobs.trim.task import Trimming

PageFields: TypeAlias = tuple[Field[Any, Any], ...]


def on_page(*groups: type[Fields], but: Iterable[str] = ()) -> PageFields:
    declared = {name: field for group in groups for name, field in group.declared.items()}
    left_out = set(but)
    return tuple(
        f for f in declared.values() if isinstance(f.label, str) and f.name not in left_out
    )


# index.html places the usual fields of each by hand, and the page adds the rest.
FORMS = {
    "address": on_page(AnalyzerAddress),
    "file": on_page(TableFormat),
    "span": on_page(Sweeping, but=TableFormat.declared),
    "line": on_page(LineHints),
    "errors": on_page(Errors),
    "station": on_page(Power, SwrReference, Printing, Region),
    "trim": on_page(Trimming),
    "meter": on_page(Watching, Alarming),
}


def described(field: Field[Any, Any], *, is_main: bool = False, usual: str = "") -> dict[str, Any]:
    """For the browser to draw. `usual` is what holds while it is empty, if not its default."""
    syntax = field.page_syntax or field.syntax
    default = ("yes" if field.default else "no") if syntax is SWITCH else str(field.default or "")
    usual, choices = usual or default, dict(syntax.choices or {})
    if choices:
        choices = {"": choices.pop(usual, field.hint or "none")} | choices
    return {
        "name": field.form_name,
        "label": field.label,
        "hint": field.hint or usual,
        "unit": syntax.unit,
        "choices": list(choices.items()),  # A browser would put keys that are numbers first.
        "is_main": is_main,
    }


@dataclass(frozen=True)
class Form:
    """A few short texts, and whether they come from this machine."""

    fields: Mapping[str, str]
    is_local: bool = False

    @property
    def value(self) -> str:
        return self.text("value")

    def text(self, name: str) -> str:
        return self.fields.get(name, "").strip()

    def typed(self, fields: PageFields) -> dict[str, str]:
        """To be stored, and shown again."""
        return {field.form_name: self.text(field.form_name) for field in fields}

    def given(self, fields: PageFields) -> dict[str, Any]:
        """As the keywords of a request. None of them can name a file."""
        return {
            field.name: field.page_syntax.read(text, field.name) if field.page_syntax else text
            for field in fields
            if (text := self.text(field.form_name))
        }

    def read(self, field: Field[Any, Any]) -> Any:
        """None if it is empty."""
        text = self.text(field.form_name)
        return (field.page_syntax or field.syntax).read(text, field.name) if text else None

    def require_local(self) -> None:
        if not self.is_local:
            raise InputError("Only a browser on the computer that runs hfmeas may name a port.")
