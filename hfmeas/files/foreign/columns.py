"""The way in to sweeps from tables. Their reader is loaded only when a table is met."""

from dataclasses import dataclass

from hfmeas.core.errors import InputError
from hfmeas.core.sweep import Sweep
from hfmeas.core.text.references import ref

from .touchstone import FREQUENCY_UNITS


@dataclass(frozen=True)
class ReadOptions:
    """What the user said about a table that does not say it itself."""

    columns: str | None = None
    frequency_unit: str | None = None

    def __post_init__(self) -> None:
        if self.columns is not None:
            from .tables.headings import FORMS

            if self.columns.lower() not in FORMS:
                forms = ", ".join(FORMS)
                raise InputError(f"{ref('columns')} must be one of {forms}, not {self.columns!r}.")
        if self.frequency_unit is not None and self.frequency_unit.lower() not in FREQUENCY_UNITS:
            raise InputError(f"{ref('frequency_unit')} must be Hz, kHz, MHz or GHz.")


def parse_columns(text: str, name: str, options: ReadOptions, source: str | None = None) -> Sweep:
    """`source` chooses among the sources of an antenna model that has several."""
    from .tables.reading import read_table

    form = options.columns.lower() if options.columns else None
    return read_table(text, name, form, options.frequency_unit, source)
