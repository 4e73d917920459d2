"""Takes the output of an earlier parse as it is, and parses the rest."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from itertools import groupby
from typing import Any

from grammar_parsers.converters.chat import by_log, log_name
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.kinds import kind_of
from grammar_parsers.pipeline.options import SETTINGS, Options
from grammar_parsers.pipeline.parsing import parse
from grammar_parsers.structures.records import Parse, record_of
from grammar_parsers.structures.thread import Post, Thread

_CHOOSING = {one.name for one in fields(Options)} - {
    "jobs",
    "seed",
    "settings",
    "with_alternatives",
}


def readiness(options: Options) -> Callable[[Any], bool]:
    """Whether an item is taken as it is. An option that chooses a parser has all parsed again."""
    is_asked = options.given(*_CHOOSING, *SETTINGS)
    return lambda item: not is_asked and (isinstance(item, Parse) or kind_of(item).is_parsed(item))


def parsed_if_need_be(
    items: Iterable[Any], options: Options, counts: Counts, with_alternatives: bool = True
) -> Iterator[Any]:
    for ready, run in groupby(items, readiness(options)):
        if not ready:
            yield from counts.counting(parse(map(record_of, run), options))
        else:
            yield from _with_alternatives(run) if with_alternatives else run  # noqa: B031


def _with_alternatives(items: Iterable[Any]) -> Iterator[Any]:
    """No file holds a link's alternatives, so the packaged model finds them again."""
    for part in by_log(items, lambda item: isinstance(item, Thread) and log_name(item)):
        posts = [post for one in part if isinstance(one, Thread) for post in one.posts]
        if not any(map(_is_open, posts)) or any(post.alternatives for post in posts):
            yield from part
            continue
        again = {post.id: post for one in parse(part, Options()) for post in one.thread.posts}
        for thread in part:
            yield replace(thread, posts=[_beside(post, again[post.id]) for post in thread.posts])


def _is_open(post: Post) -> bool:
    return post.link != "recorded" and post.confidence is not None and post.confidence < 1


def _beside(saved: Post, again: Post) -> Post:
    """The saved link keeps its confidence, and the other parents share the rest."""
    if not _is_open(saved):
        return saved
    likely = {again.parent: again.confidence or 0, **dict(again.alternatives)}
    scale = (1 - (saved.confidence or 0)) / max(1 - likely.pop(saved.parent, 0), 1e-3)
    others = sorted(likely.items(), key=lambda item: -item[1])
    return replace(saved, alternatives=tuple((id_, share * scale) for id_, share in others))
