"""Sums up conversations, and writes the table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

from threadpoolctl import threadpool_limits

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.reading import warn_of_repairs
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.inputs import items_of
from grammar_parsers.pipeline.kinds import kind_of
from grammar_parsers.pipeline.options import Options, listed
from grammar_parsers.pipeline.reuse import parsed_if_need_be
from grammar_parsers.report.summaries.tables import SUMMARIES, Table
from grammar_parsers.structures.errors import InputError, UsageError
from grammar_parsers.structures.records import record_of


def summarise(
    results: Any,
    by: Literal["conversations", "unanswered", "people", "pairs"] = "conversations",
    **options: Any,
) -> list[dict[str, Any]]:
    """Sum up threads or chat logs, as the `summary` command does.

    Parameters
    ----------
    results : parses, records, or anything that `read` takes
        What is not parsed yet is parsed first.
    by : {"conversations", "unanswered", "people", "pairs"}
        What a row stands for: a conversation, a question with no reply, a person, or one person's
        replies to another.
    **options
        As for `parse_all`.

    Returns
    -------
    list of dict
        The rows, which `pandas.DataFrame` and `write` take. Times are seconds since 1970.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> results = gp.parse_all(gp.sample_path("thread"))
    >>> [(row["author"], row["replies_given"]) for row in gp.summarise(results, by="people")]
    [('mara', 3), ('tobin', 2), ('ines', 2)]
    """
    how = {name: options.pop(name) for name in _READING if options.get(name) is not None}
    reading = Reading(**how)
    chosen = Options.of(**{k: v for k, v in options.items() if k not in _READING})
    with threadpool_limits(1):
        table = summary_of(results, by, reading, chosen.loaded(reading.encoding), Counts())
    warn_of_repairs(results, reading.tally)
    return table


_READING = ("format", "encoding", "columns", "dates", "skip_bad")


def summary_of(inputs: Any, by: str, reading: Reading, options: Options, counts: Counts) -> Table:
    if by not in SUMMARIES:
        raise UsageError(f"by must be {listed(list(SUMMARIES))}, not {by!r}.")
    reading = replace(reading, wanted="threads")
    items = _conversations(items_of(inputs, reading, options.ignore_links))
    return Table(by, parsed_if_need_be(items, options, counts, SUMMARIES[by].needs_alternatives))


def _conversations(items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if (kind := kind_of(item)).name not in ("threads", "chat"):
            raise InputError(
                f"{record_of(item).place}: this is a {kind.noun}, and a summary is of threads or"
                " chat logs. Use parse or report for it, or name its format with --from."
            )
        yield item
