"""What every parser shares as a scikit-learn estimator: checked parameters, and its model file."""

import os
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, ClassVar, TypeVar

from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section, write_model

Parser = TypeVar("Parser", bound="Estimator")


def is_at_least(value: Any, least: float) -> bool:
    return isinstance(value, Real) and least <= float(value) < 2**62


def is_count(value: Any, least: int = 1) -> bool:
    return isinstance(value, Integral) and is_at_least(value, least)


class Estimator(BaseEstimator):
    """`kind` names what it parses. `fit` sets `model_`, and `trained_on_` for the file to
    record."""

    kind: ClassVar[str]
    model_: Any
    trained_on_: dict[str, Any]

    def save(self, path: str | os.PathLike[str]) -> None:
        check_is_fitted(self)
        self.check_params()
        contents = Section()
        contents.put(kind=self.kind, params=self.get_params(), trained_on=self.trained_on_)
        self._store(contents)
        write_model(os.fspath(path), contents)

    @classmethod
    def restore(cls: type[Parser], contents: Section) -> Parser:
        parser = cls().set_params(**contents.value("params", dict))
        parser.check_params()
        parser.trained_on_ = contents.value("trained_on", dict)
        parser.model_ = parser._restore(contents)
        return parser

    def _check_ready(self, record: object, wanted: type) -> None:
        if not isinstance(record, wanted):
            raise TypeError(
                f"{type(self).__name__} parses a {wanted.__name__}, not a {type(record).__name__}."
                " Make one, or read a file with gp.read."
            )
        # This is quicker than scikit-learn's check, which is there for its error.
        if not hasattr(self, "model_"):
            check_is_fitted(self)

    def check_params(self) -> None:
        for name, is_valid, wanted in self._rules():
            if not is_valid:
                raise ValueError(f"{name} must be {wanted}, not {getattr(self, name)!r}")

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        """Each parameter's name, whether it is valid, and what it must be."""
        raise NotImplementedError

    def _store(self, contents: Section) -> None:
        raise NotImplementedError

    def _restore(self, contents: Section) -> Any:
        """The value of `model_`."""
        raise NotImplementedError
