"""Runs the right parser on each record."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, Literal

from threadpoolctl import threadpool_limits

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.reading import warn_of_repairs
from grammar_parsers.pipeline.inputs import of_one_kind, peek, to_parse, with_logs
from grammar_parsers.pipeline.kinds import check_options, kind_of
from grammar_parsers.pipeline.options import Options
from grammar_parsers.structures.records import Parse
from grammar_parsers.structures.sentence import SentenceParse

_NOT_OF_PARSE = (
    "preset",
    "level",
    "domain",
    "acts",
    "folds",
    "parameters",
    "against",
    "dependencies",
    "tokenise",
    "network",
    "encoder_epochs",
)


def parse_all(
    inputs: Any,
    *,
    model: Any = None,
    jobs: int = 1,
    format: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    dates: Literal["dmy", "mdy", "ymd"] | None = None,
    skip_bad: bool = False,
    stream: bool = False,
    **options: Any,
) -> Any:
    """Parse all that an input holds, as the `parse` command does.

    Parameters
    ----------
    inputs : anything that `read` takes, or records
    model : path or fitted parser, optional
        By default, the packaged model for each kind of record. "sentences" names the packaged
        model for sentences, and so has texts parsed sentence by sentence.
    jobs : int
        The number of processes.
    format, encoding, columns, dates, skip_bad : optional
        As for `read`.
    stream : bool
        Give an iterator, for more results than memory holds.
    **options
        The command's other options, such as `formalism="pcfg"`, `nbest=3` or `ignore_links=True`.

    Returns
    -------
    list of ThreadParse, DialogueParse, DocumentParse or SentenceParse
        One for each record, in order. A chat log gives one for each of its conversations.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> [result.parents for result in gp.parse_all(gp.sample_path("thread"))]
    [[-1, 0, 1, 0, 3, 2, 4, 5]]
    >>> len(gp.parse_all(gp.sample_path("chat")))
    3
    """
    chosen = Options.of(model=model, jobs=jobs, **options).loaded(encoding)
    chosen.refuse(_NOT_OF_PARSE, "is no option of parse")
    reading = Reading(format, encoding, columns or {}, dates, skip_bad=skip_bad)

    def results() -> Iterator[Any]:
        yield from parse(to_parse(inputs, reading, chosen), chosen)
        warn_of_repairs(inputs, reading.tally)

    if stream:
        return results()
    # One BLAS thread keeps the order of sums, and so the results, the same for any `jobs`.
    with threadpool_limits(1):
        return list(results())


def parse(records: Iterable[Any], options: Options) -> Iterator[Any]:
    for _, run in groupby(with_logs(records, options), kind_of):
        kind, checked = of_one_kind(run, options)
        yield from kind.parse(options, *peek(checked))


def converted(items: Iterable[Any], options: Options) -> Iterator[Any]:
    """What is written for the items without parsing them."""
    for kind, run in groupby(items, kind_of):
        check_options(kind, options)
        for item in run:
            if isinstance(item, SentenceParse):
                yield from item.sentences
            else:
                yield from [item] if isinstance(item, Parse) else kind.convert(item, options)
