"""How the attributes of a model lie in its file, and what is checked when they are read back.

A class lists them in `schema`, in the order of the file, and so gets `store` and `restore`:

    @dataclass(frozen=True)
    class Counts(Stored):
        words: tuple[str, ...]
        counts: NDArray[np.int32]

        schema = Schema(
            words=Strings(unique=True),
            counts=Array(np.int32, lambda model: [len(model.words)], within=(0, 2**31)),
        )

Such a function gets the model as it is being read: it has every entry of the schema, in any order,
and whatever `restore` was given. Reading raises ValueError for anything absent, or of the wrong
type, shape or range. Kernels index with these arrays, and check nothing themselves.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.grammar.rules import Grammar

# None stands for any size.
Shape = Sequence[int | None]
Model = TypeVar("Model", bound="Stored")


class Schema(dict[str, "Field"]):
    """The entries of a file by name. The model's constructor gets those that it has a use for."""


class Stored:
    __slots__ = ()
    schema: ClassVar[Schema]

    def store(self, section: Section) -> None:
        _store(self, self.schema, section)

    @classmethod
    def restore(cls: type[Model], section: Section, **given: Any) -> Model:
        """What is `given` is not read from the file."""
        model: Model = _restore(cls, cls.schema, section, given)
        model.check()
        return model

    def check(self) -> None:
        """Raise ValueError if attributes that were read do not suit each other."""


@dataclass(frozen=True, kw_only=True)
class Field:
    """One attribute of a model.

    `key` is its name in the file, where that differs. It is there only if the entry that `flag`
    names is true, or only if the file has the key `if_present`; `default` then stands in for it.
    Where the file does not hold the attribute as it is, `encode` gets what it holds from the model,
    and `decode` turns that back. What is read must lie `within` two bounds, and be `valid`.
    """

    key: str | None = None
    flag: str | None = None
    if_present: str | None = None
    default: Callable[[Any], Any] = lambda model: None
    encode: Callable[[Any], Any] | None = None
    decode: Callable[[Any, Any], Any] = lambda value, model: value
    within: tuple[float, float] | None = None
    valid: Callable[[Any, Any], Any] = lambda value, model: True

    def write(self, section: Section, key: str, value: Any) -> None:
        section.put(**{key: value})

    def read(self, section: Section, key: str, model: Any) -> Any:
        raise NotImplementedError

    def _check_bounds(self, section: Section, key: str, values: Any) -> None:
        if self.within is not None and np.size(values):
            least, most = self.within
            if not least <= np.min(values) <= np.max(values) <= most:
                raise _out_of_range(section, key)


@dataclass(frozen=True)
class Value(Field):
    """A JSON value of one type."""

    kind: type

    def write(self, section: Section, key: str, value: Any) -> None:
        super().write(section, key, self.kind(value))

    def read(self, section: Section, key: str, model: Any) -> Any:
        self._check_bounds(section, key, value := section.value(key, self.kind))
        return value


@dataclass(frozen=True)
class Strings(Field):
    """A tuple of strings."""

    unique: bool = False
    may_be_empty: bool = True

    def write(self, section: Section, key: str, value: Any) -> None:
        super().write(section, key, list(value))

    def read(self, section: Section, key: str, model: Any) -> Any:
        strings = section.strings(key)
        if not (strings or self.may_be_empty):
            raise ValueError(f"{section.prefix}{key} is empty")
        if self.unique and len(set(strings)) < len(strings):
            raise ValueError(f"{section.prefix}{key} lists something twice")
        return strings


@dataclass(frozen=True)
class Dictionary(Field):
    """A JSON object whose values are all of one kind."""

    item: Field

    def write(self, section: Section, key: str, value: Any) -> None:
        items = Section()
        for name, item in value.items():
            self.item.write(items, name, item)
        super().write(section, key, items.values)

    def read(self, section: Section, key: str, model: Any) -> Any:
        items = Section(section.value(key, dict))
        return {name: self.item.read(items, name, model) for name in items.values}


@dataclass(frozen=True)
class Array(Field):
    """`dtype` is that of the file. Half precision is widened to single as it is read."""

    dtype: DTypeLike
    shape: Shape | Callable[[Any], Any]

    def write(self, section: Section, key: str, value: Any) -> None:
        super().write(section, key, value.astype(self.dtype, copy=False))

    def read(self, section: Section, key: str, model: Any) -> Any:
        return self._array(section, key, self._shape(model))

    def _shape(self, model: Any) -> Any:
        return self.shape(model) if callable(self.shape) else self.shape

    def _array(self, section: Section, key: str, shape: Shape) -> NDArray[Any]:
        array = section.array(key, self.dtype, *shape)
        array = array.astype(np.float32) if array.dtype == np.float16 else array
        self._check_bounds(section, key, array)
        return array


@dataclass(frozen=True)
class Arrays(Array):
    """A dict of arrays. `shape` gives a dict of their shapes."""

    def write(self, section: Section, key: str, value: Any) -> None:
        for name, array in value.items():
            super().write(section.part(key), name, array)

    def read(self, section: Section, key: str, model: Any) -> Any:
        part = section.part(key)
        return {name: self._array(part, name, shape) for name, shape in self._shape(model).items()}


@dataclass(frozen=True)
class Sparse(Array):
    """A CSR matrix, as its entries and their places: one array "cells", or "rows" and "columns"."""

    has_cells: bool = True

    def write(self, section: Section, key: str, value: Any) -> None:
        from scipy.sparse import coo_matrix

        entries = coo_matrix(value)
        cells = np.stack([entries.row, entries.col]).astype(np.int32)
        if self.has_cells:
            section.put(cells=cells)
        else:
            section.put(rows=cells[0], columns=cells[1])
        super().write(section, key, entries.data)

    def read(self, section: Section, key: str, model: Any) -> Any:
        from scipy.sparse import csr_matrix

        entries = self._array(section, key, [None])
        if self.has_cells:
            cells = tuple(section.array("cells", np.int32, 2, len(entries)))
        else:
            cells = tuple(section.array(n, np.int32, len(entries)) for n in ("rows", "columns"))
        # SciPy refuses a place outside the shape, and adds up the entries that share one.
        matrix = csr_matrix((entries, cells), tuple(self._shape(model)))
        self._check_bounds(section, key, matrix.data)
        return matrix


@dataclass(frozen=True)
class Part(Field):
    """Another model, whose `restore` gets what `given` returns. With the key "", its entries lie
    among those of its owner."""

    kind: type[Stored]
    given: Callable[[Any], Mapping[str, Any]] = lambda model: {}

    def write(self, section: Section, key: str, value: Any) -> None:
        value.store(section.part(key))

    def read(self, section: Section, key: str, model: Any) -> Any:
        return self.kind.restore(section.part(key), **self.given(model))


class Rules(Field):
    """A `Grammar`, which checks its own arrays."""

    _SCHEMA = Schema(
        labels=Strings(),
        nonterminals=Value(int),
        yield_functions=Strings(),
        **dict.fromkeys(("lhs", "left", "right", "yields"), Array(np.int32, [None])),
        logprob=Array(np.float64, [None]),
    )

    def write(self, section: Section, key: str, value: Any) -> None:
        _store(value, self._SCHEMA, section.part(key))

    def read(self, section: Section, key: str, model: Any) -> Any:
        return _restore(Grammar, self._SCHEMA, section.part(key), {})


def numbered(key: str | None = None) -> Field:
    """A dict from strings to 0, 1, 2 and so on, as the list of its keys."""
    return Strings(True, key=key, decode=lambda names, _: {n: at for at, n in enumerate(names)})


class _Reading:
    """Reads each entry when it is first asked for, as one may depend on a later one."""

    def __init__(self, schema: Schema, section: Section, given: Mapping[str, Any]) -> None:
        self._schema, self._section = schema, section
        self.format_version = section.values.get("format_version")
        vars(self).update(given)

    def __getattr__(self, name: str) -> Any:
        field, section = self._schema[name], self._section
        key = name if field.key is None else field.key
        if (field.flag and not getattr(self, field.flag)) or (
            field.if_present and field.if_present not in section
        ):
            value = field.default(self)
        elif field.valid(stored := field.read(section, key, self), self):
            value = field.decode(stored, self)
        else:
            raise _out_of_range(section, key or name)
        setattr(self, name, value)
        return value


def _out_of_range(section: Section, key: str) -> ValueError:
    return ValueError(f"the values of {section.prefix}{key} are out of range")


def _store(model: Any, schema: Schema, section: Section) -> None:
    values = {}
    for name, field in schema.items():
        values[name] = value = field.encode(model) if field.encode else getattr(model, name)
        if value is not None and (not field.flag or values[field.flag]):
            field.write(section, name if field.key is None else field.key, value)


def _restore(kind: type, schema: Schema, section: Section, given: Mapping[str, Any]) -> Any:
    reading = _Reading(schema, section, given)
    known = {name: getattr(reading, name) for name in (*schema, *given)}
    wanted = inspect.signature(kind).parameters
    return kind(**{name: value for name, value in known.items() if name in wanted})
