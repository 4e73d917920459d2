"""The labels of the trained RST parsers: a nuclearity with a relation."""

from collections.abc import Iterable

from grammar_parsers.converters.rst_binary import Attachment
from grammar_parsers.formats.files.schema import Strings

Label = tuple[str, str]

STORED_LABELS = Strings(
    may_be_empty=False,
    valid=lambda names, _: all(name[:2] in ("NS", "SN", "NN") and name[3:] for name in names),
    encode=lambda model: map(" ".join, model.labels),
    decode=lambda names, _: tuple((name[:2], name[3:]) for name in names),
)


def labels_of(trees: Iterable[Iterable[Attachment]]) -> tuple[Label, ...]:
    seen = {(one.nuclearity, one.relation) for tree in trees for one in tree if one.relation}
    return tuple(sorted(seen))
