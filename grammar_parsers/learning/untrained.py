"""scikit-learn's protocol for parsers with nothing to learn, without its second of import time."""

from inspect import signature
from typing import Any, TypeVar

Parser = TypeVar("Parser", bound="Untrained")


class Untrained:
    """A subclass keeps each argument of its constructor under the same name."""

    def fit(self: Parser, records: Any = None, y: None = None, **ignored: Any) -> Parser:
        """Give this parser back as it is, so that it can stand in for one that learns.

        Parameters
        ----------
        records, y, **ignored
            Not used.
        """
        return self

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments, by name."""
        return {name: getattr(self, name) for name in signature(type(self)).parameters}

    def set_params(self: Parser, **params: Any) -> Parser:
        """Change some of the constructor's arguments, and give this parser back."""
        type(self).__init__(self, **{**self.get_params(), **params})
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags

        return Tags(None, TargetTags(required=False), requires_fit=False)
