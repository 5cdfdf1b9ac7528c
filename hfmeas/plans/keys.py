"""A plan's keys, derived from the fields of requests."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar

import pydantic

from hfmeas.core.errors import InputError
from hfmeas.files.own.models import TomlTable
from hfmeas.jobs.requests.fields import Field
from hfmeas.jobs.requests.syntax import COUNT, SWITCH

Count: TypeAlias = Annotated[int, pydantic.Field(ge=1, le=10**9)]
_MOST_REPEATS = 100


class KeyedTable(TomlTable):
    """Besides its own keys, it has one for each field that `with_keys` gave it."""

    keyed: ClassVar[Mapping[str, Field[Any, Any]]] = {}

    def given(self, beside: Path = Path()) -> dict[str, Any]:
        """As the keywords of a request. Files lie `beside` the plan."""
        values = {
            field.name: (field, getattr(self, key))
            for key, field in self.keyed.items()
            if key in self.model_fields_set
        }
        return {
            name: beside / value if _is_path(field, value) else value
            for name, (field, value) in values.items()
        }


_Table = TypeVar("_Table", bound=KeyedTable)


def with_keys(
    fields: Iterable[Field[Any, Any]], **most: float
) -> Callable[[type[_Table]], type[_Table]]:
    """`most` bounds keys, since a plan runs unattended. A key that the table declares stays so."""
    keyed = {field.key: field for field in fields if isinstance(field.key, str)}

    def derive(table: type[_Table]) -> type[_Table]:
        definitions: dict[str, Any] = {
            key: _definition(field, most.get(key))
            for key, field in keyed.items()
            if key not in table.model_fields
        }
        derived = pydantic.create_model(table.__name__, __base__=table, **definitions)
        derived.keyed = keyed
        return derived

    return derive


def typed(parse: Callable[[str], object]) -> pydantic.BeforeValidator:
    """Numbers go through the same reader as text, so that a missing unit is caught."""

    def read(value: Any) -> object:
        if isinstance(value, list | dict):
            raise InputError("it takes one value.")
        return parse(str(value))

    return pydantic.BeforeValidator(read)


def list_of_at_most(most: int) -> pydantic.BeforeValidator:
    """One value stands for a list of one."""

    def bounded(value: Any) -> Any:
        if len(listed := value if isinstance(value, list) else [value]) > most:
            raise InputError(f"there are {len(listed)}, and a plan takes at most {most}.")
        return listed

    return pydantic.BeforeValidator(bounded)


def _definition(field: Field[Any, Any], most: float | None) -> tuple[Any, Any]:
    if field.syntax is SWITCH:
        return bool, field.default
    one: Any = Count if field.syntax is COUNT else Annotated[Any, typed(partial(_read, field))]
    if most is not None:
        one = Annotated[one, pydantic.Field(le=most)]
    if field.syntax.repeats:
        return Annotated[list[one], list_of_at_most(_MOST_REPEATS)], []
    return one, field.read_default()


def _read(field: Field[Any, Any], text: str) -> Any:
    """A file's name stays as it was typed, on which the plan's hash rests."""
    assert field.syntax.parse is not None
    value = field.syntax.parse(text)
    return text if field.syntax.opens_files else value


def _is_path(field: Field[Any, Any], value: Any) -> bool:
    return isinstance(value, str) and isinstance(field.syntax.read(value, field.name), Path)
