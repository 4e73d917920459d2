"""What every parser shares as a scikit-learn estimator: checked parameters, and its model file."""

import os
from collections.abc import Iterable
from typing import Any, ClassVar, TypeVar

from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section, write_model
from grammar_parsers.learning.records import wrong_record
from grammar_parsers.structures.checks import path_of

Parser = TypeVar("Parser", bound="Estimator")


class Estimator(BaseEstimator):
    """`kind` names what it parses. `fit` sets `model_`, and `trained_on_` for the file to
    record."""

    kind: ClassVar[str]
    model_: Any
    trained_on_: dict[str, Any]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted parser to one file, which `load` reads.

        Parameters
        ----------
        path : path
            Where to write. The file appears whole or not at all.
        """
        check_is_fitted(self)
        self.check_params()
        write_model(path_of(path), self._contents())

    @classmethod
    def restore(cls: type[Parser], contents: Section) -> Parser:
        """The parser that a model file holds. `load` calls this."""
        parser = cls().set_params(**contents.value("params", dict))
        parser.check_params()
        parser.trained_on_ = contents.value("trained_on", dict)
        parser.model_ = parser._restore(contents)
        return parser

    def _check_ready(self, record: object, wanted: type) -> None:
        if not isinstance(record, wanted):
            raise wrong_record(record, wanted)
        # This is quicker than scikit-learn's check, which is there for its error.
        if not hasattr(self, "model_"):
            check_is_fitted(self)

    def check_params(self) -> None:
        """Raise a ValueError that names the first parameter that is not valid, if any."""
        for name, is_valid, wanted in self._rules():
            if not is_valid:
                raise ValueError(f"{name} must be {wanted}, not {getattr(self, name)!r}")

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        """Each parameter's name, whether it is valid, and what it must be."""
        raise NotImplementedError

    def _contents(self) -> Section:
        contents = Section()
        contents.put(kind=self.kind, params=self.get_params(), trained_on=self.trained_on_)
        self._store(contents)
        return contents

    def _store(self, contents: Section) -> None:
        raise NotImplementedError

    def _restore(self, contents: Section) -> Any:
        """The value of `model_`."""
        raise NotImplementedError
