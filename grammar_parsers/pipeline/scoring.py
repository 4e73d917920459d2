"""Scores an output against gold, or a model on the links that a file records."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

from grammar_parsers.converters.chat import log_name
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.reading import warn_of_repairs
from grammar_parsers.formats.threads.chats.logs import as_logs
from grammar_parsers.metrics.attachment import Attachment, is_scorable
from grammar_parsers.pipeline.inputs import items_of, of_kind, of_one_kind, peek, with_logs
from grammar_parsers.pipeline.kinds import KINDS
from grammar_parsers.pipeline.kinds.threads import as_written
from grammar_parsers.pipeline.options import Options
from grammar_parsers.report.score_tables import comparison_table, hidden_links_table
from grammar_parsers.structures.errors import InputError, UsageError
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Thread


def score(
    gold: Any,
    predicted: Any = None,
    *,
    model: Any = None,
    against: Any = None,
    labels: Literal["coarse", "fine"] | None = None,
    parameters: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    dates: Literal["dmy", "mdy", "ymd"] | None = None,
    skip_bad: bool = False,
) -> dict[str, Any]:
    """Score results against gold structures, as `evaluate --json` does.

    Parameters
    ----------
    gold : anything that `read` takes, or records
    predicted : the same, or parses, optional
        Without it, the links that the gold threads or chat logs record are hidden and predicted,
        and the model is set beside the simplest rules.
    model : path or fitted parser, optional
        The model that predicts, where `predicted` is not given. By default, the packaged one.
    against : as `predicted`, optional
        For dialogues and documents: a second output, to test the difference from.
    labels : {"coarse", "fine"}, optional
        For documents: the relation set.
    parameters : path, optional
        For sentences: an EVALB parameter file.
    format, encoding, columns, dates, skip_bad : optional
        As for `read`, of the gold.

    Returns
    -------
    dict
        The scores, in percent. Which they are depends on the kind of the gold.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gold = gp.sample_path("threads")
    >>> chains = gp.parse_all(gold, baseline="rbt", ignore_links=True)
    >>> scores = gp.score(gold, chains)
    >>> scores["links"], scores["governance_f"]
    (57, 0.0)
    """
    options = Options.of(model=model, against=against, labels=labels, parameters=parameters)
    reading = Reading(format, encoding, columns or {}, dates, skip_bad=skip_bad)
    scores, _ = evaluate(gold, predicted, reading, options, no_progress)
    warn_of_repairs(gold, reading.tally)
    return scores


def evaluate(
    gold: Any, predicted: Any, reading: Reading, options: Options, progress: Progress
) -> tuple[dict[str, Any], str]:
    """The scores, and their table."""
    right: Iterable[Any] = map(record_of, items_of(gold, replace(reading, keeps_gaps=True)))
    if predicted is None:
        options.refuse(("against", "labels", "parameters"), "needs PREDICTED, the output of parse")
        scores = _hidden_links(right, options.loaded(), progress)
        return scores, hidden_links_table(scores)
    if options.model is not None:
        raise UsageError("give either PREDICTED or a --model to predict with.")
    kind, right = of_one_kind(right, options)
    found: Iterable[Any]
    parsed = Reading(skip_bad=reading.skip_bad and kind is KINDS["sentences"], keeps_gaps=True)
    guess, found = peek(items_of(predicted, parsed))
    if kind is KINDS["threads"] and _is_from_chat_parser(as_written(guess)):
        kind, right = of_one_kind(as_logs(right, marked=True), options)

    def output(items: Iterable[Any]) -> Iterator[Any]:
        return iter(items) if kind.parsed_as else of_kind(kind, items)

    found = output(found)
    if options.against is not None:
        right, found = list(right), list(found)
    scores = kind.score(progress(right, "scored"), found, options)
    text = kind.table(scores)
    if options.against is not None and kind.counts:
        from grammar_parsers.metrics.significance import compare

        other = output(items_of(options.against, Reading()))
        ours, theirs = (
            kind.counts(right, one, **options.given("labels")) for one in (found, other)
        )
        scores["against"] = {name: compare(ours[name], theirs[name]) for name in ours}
        text += f"\n\n{comparison_table(scores['against'])}"
    return scores, text


def _is_from_chat_parser(record: Any) -> bool:
    """A thread parser may have been given a log's conversations too. It gives each a logprob."""
    is_parsed = isinstance(record, Thread) and log_name(record) and record.posts[0].link
    return bool(is_parsed) and record.extra.get("logprob") is None


def _hidden_links(gold: Iterable[Any], options: Options, progress: Progress) -> dict[str, Any]:
    first, gold = peek(with_logs(gold, options))
    kind, gold = of_one_kind(gold, options)
    if kind.name not in ("threads", "chat"):
        raise UsageError(
            f"{first.place}: this is {kind.name}. Parse it, and name the output as PREDICTED."
        )
    parser, tally = options.parser_for(kind.name), Attachment()
    for record in filter(is_scorable, progress(gold, "scored")):
        parsed = parser.parse(record, ignore_links=True)
        tally.add(record, (one.thread for one in (parsed if kind.parsed_as else [parsed])))
    if not (scores := tally.scores()):
        raise InputError(
            f"{first.place}: the input records no links, so there are none to hide. Parse it, and"
            ' set the link of some posts that you have checked to "recorded".'
        )
    return scores
