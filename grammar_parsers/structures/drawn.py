"""Lets a structure draw itself in a notebook."""

from importlib import import_module


class Drawn:
    """The one place where an import points up: it happens only when a notebook asks."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return import_module("grammar_parsers.report.svg").draw_svg(self)

    def _repr_html_(self) -> str:
        return import_module("grammar_parsers.report.notebook").notebook_html(self)
