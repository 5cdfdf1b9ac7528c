"""The Python front end: a public function for each request, whose keywords are its fields."""

from __future__ import annotations

import copy
import inspect
import logging
import textwrap
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, ParamSpec, TypeVar, cast, get_args

from hfmeas.core.errors import InputError
from hfmeas.core.text.references import worded
from hfmeas.jobs.result import Result
from hfmeas.station.guided.operator import Operator

from .fields import Field
from .request import Request

_P = ParamSpec("_P")
_Product = TypeVar("_Product")
_LOG = logging.getLogger("hfmeas")


def public_function(request: Callable[_P, Request[_Product]], name: str) -> Callable[_P, _Product]:
    """`name` is the one that it is bound to, and that `hfmeas/__init__.pyi` lists."""
    kind = cast(type[Request[_Product]], request)
    ordered = sorted(
        kind.declared.values(),
        key=lambda field: field.kw_only and 1 + (field.name not in kind.main_fields),
    )
    signature = inspect.Signature(list(map(_parameter, ordered)), return_annotation=_returned(kind))

    def function(*arguments: Any, **keywords: Any) -> Any:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{name}() {error}") from None
        asked = kind(**given)
        with asked.in_force():
            result = asked.carry_out(_operator())
        return _product(result) if kind.has_result else None

    function.__name__ = function.__qualname__ = name
    function.__module__, function.__doc__ = kind.__module__, _docstring(kind, ordered)
    function.__annotations__ = {field.name: field.syntax.annotation for field in ordered}
    vars(function).update(__signature__=signature, request=kind)
    return function


def _parameter(field: Field[Any, Any]) -> inspect.Parameter:
    Parameter = inspect.Parameter  # noqa: N806
    default = None if field.default is None else field.read_default()
    return Parameter(
        field.name,
        Parameter.KEYWORD_ONLY if field.kw_only else Parameter.POSITIONAL_OR_KEYWORD,
        default=Parameter.empty if field.required else default,
        annotation=field.syntax.annotation,
    )


def _returned(kind: type[Request[Any]]) -> Any:
    products = (product for base in vars(kind)["__orig_bases__"] for product in get_args(base))
    product = next(products)
    return getattr(product, "__forward_arg__", product)


def _docstring(kind: type[Request[Any]], ordered: list[Field[Any, Any]]) -> str:
    lines = (
        textwrap.fill(f"{field.name}: {worded(field.help)}", 96, subsequent_indent="    ")
        for field in ordered
    )
    about = inspect.cleandoc(kind.__doc__ or "")
    units = "A number is in SI units; text is read as at the terminal, such as '3.6MHz' or '65ft'."
    return f"{about}\n\n{units}\n\n" + "\n".join(lines)


def _operator() -> Operator:
    """Remarks are logged. Only a guided step prints them, ahead of its question."""
    unseen: list[str] = []

    def tell(remark: str) -> None:
        _LOG.info("%s", remark := worded(remark))
        unseen.append(remark)
        del unseen[:-10]

    def ask(question: str) -> str:
        prompt = "\n".join([*unseen, worded(question), ""])
        unseen.clear()
        try:
            return input(prompt).strip().lower()
        except (EOFError, OSError, RuntimeError):
            raise InputError("This guided step needs an answer, but there is no input.") from None

    return Operator(ask, tell)


def _product(result: Result) -> Any:
    """With its report, and with every warning that the command gives; or else they are logged."""
    product, warnings = result.product, result.table.warnings
    if product is None:
        product = result.table
    elif is_dataclass(product) and "warnings" in {field.name for field in fields(product)}:
        product = replace(cast(Any, product), warnings=warnings)
    else:
        product = copy.copy(product)  # It may be the caller's own.
        carried = product.to_table().warnings if warnings else ()
        for notice in (notice for notice in warnings if notice not in carried):
            _LOG.warning("%s: %s", notice.code, notice.message)
    vars(product)["_report"] = result
    return product
