"""The bases of the records that files are read into."""

import difflib
from typing import Any

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, model_validator

from hfmeas.core.errors import InputError


class Record(BaseModel):
    """It has no keys but its fields, and its numbers are finite."""

    # Most runs use few of the records that they import, so each is built at its first use.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> Any:
        schema = handler(source)
        _stop_at_first_error(schema)
        return schema


def _stop_at_first_error(schema: Any) -> None:
    """Only the first is told, and a list of a million wrong values would take gigabytes."""
    if isinstance(schema, dict):
        if schema.get("type") in ("list", "tuple", "dict"):
            schema["fail_fast"] = True
        schema = list(schema.values())
    for inner in schema if isinstance(schema, list) else ():
        _stop_at_first_error(inner)


class TomlTable(Record):
    """Written by hand, so a misspelt key gets a hint."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, content: Any) -> Any:
        for key in content if isinstance(content, dict) else ():
            if key not in cls.model_fields:
                close = difflib.get_close_matches(key.lower(), cls.model_fields, 1)
                hint = (
                    f"Did you mean {close[0]}?"
                    if close
                    else f"Known: {', '.join(cls.model_fields)}."
                )
                raise InputError(f"there is no key {key!a}. {hint}")
        return content
