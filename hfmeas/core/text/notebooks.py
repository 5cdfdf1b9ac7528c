"""IPython's hooks. Views lie on higher floors, so the package's top hands down what draws them."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol


class Renderer(Protocol):
    def as_html(self, result: Any) -> str: ...

    def show(self, result: Any) -> None: ...


class ShownInNotebooks:
    """A result that a notebook shows as its report."""

    load_renderer: ClassVar[Callable[[], Renderer] | None] = None
    """Set at the first use of a public name."""

    def __getstate__(self) -> dict[str, Any]:
        # A task's report holds functions, which cannot be pickled.
        return {name: value for name, value in vars(self).items() if name != "_report"}

    def _repr_html_(self) -> str | None:
        load = ShownInNotebooks.load_renderer
        return load().as_html(self) if load else None

    def _ipython_display_(self) -> None:
        if load := ShownInNotebooks.load_renderer:
            load().show(self)
        else:
            print(repr(self))
