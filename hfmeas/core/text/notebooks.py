"""IPython's hooks. Views lie on higher floors, so the package's top hands down what draws them."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol


class Renderer(Protocol):
    def as_html(self, result: Any) -> str: ...

    def show(self, result: Any) -> None: ...


class ShownInNotebooks:
    """A result that a notebook shows as its report."""

    load_renderer: ClassVar[Callable[[], Renderer]]

    def __getstate__(self) -> dict[str, Any]:
        # A task's report holds functions, which cannot be pickled.
        return {name: value for name, value in vars(self).items() if name != "_report"}

    def _repr_html_(self) -> str:
        return ShownInNotebooks.load_renderer().as_html(self)

    def _ipython_display_(self) -> None:
        ShownInNotebooks.load_renderer().show(self)
