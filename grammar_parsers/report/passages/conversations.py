"""The passages of a thread or a dialogue. Their text has a line of "name: words" for each turn."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from typing import Any

from grammar_parsers.converters.chat import log_name
from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.report.passages.line_cut import cut_line
from grammar_parsers.report.passages.texts import stretches
from grammar_parsers.report.passages.tree_cut import Link, cut_tree
from grammar_parsers.report.passages.words import count_words
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.thread import Post, Thread

Passage = dict[str, Any]
# A link with no confidence at all is still a better guide than none.
_LEAST_WEIGHT = 1e-3
_SENTENCE_ENDS = tuple(".!?…。！？")


@dataclass(frozen=True, slots=True)
class _Turn:
    """A post, or a run of one speaker's units. `line` has the name, if there is room for it."""

    ids: tuple[Any, ...]
    author: str | None
    text: str
    line: str
    size: int

    @classmethod
    def of(cls, ids: Sequence[Any], author: str | None, text: str, limit: int) -> "_Turn":
        line = _label(author) + text.strip()
        if (size := count_words(line)) > limit:
            size = count_words(line := text.strip())
        return cls(tuple(ids), author, text, line.rstrip(), size)


def thread_passages(thread: Thread, limit: int) -> Iterator[Passage]:
    posts, parents = thread.posts, thread.parents
    turns = [_Turn.of([_spelt_id(post)], post.author, post.text, limit) for post in posts]
    links = [(up, at, _weight(posts[at].confidence)) for at, up in enumerate(parents) if up >= 0]
    # A part of a chat log may hold many conversations, each with an opening of its own.
    openings, is_chat = [0] * len(posts), log_name(thread) is not None
    for at, up in enumerate(parents if is_chat else ()):
        openings[at] = at if up < 0 else openings[up]
    contexts: dict[int, str] = {}
    for members in cut_tree([turn.size for turn in turns], links, limit):
        if (opening := openings[members[0]]) not in contexts:
            lines = thread.title, _opening(turns[opening], limit)
            contexts[opening] = "\n".join(filter(None, lines))
        outside = sorted({parents[at] for at in members} - {-1, *members})
        time = posts[members[0]].time
        for passage in _passages([turns[at] for at in members], limit):
            yield passage | {
                "context": contexts[opening],
                "replies_to": [turns[at].ids[0] for at in outside],
                "time": time if time is not None and math.isfinite(time) else None,
            }


def dialogue_passages(dialogue: Dialogue, limit: int) -> Iterator[Passage]:
    turns = list(_turns(dialogue, limit))
    turn_of = {unit: at for at, turn in enumerate(turns) for unit in turn.ids}
    weights: dict[tuple[int, int], float] = defaultdict(float)
    heads: dict[int, set[int]] = defaultdict(set)
    for relation in as_dependencies(dialogue).relations:
        first, second = sorted((turn_of[relation.x], turn_of[relation.y]))
        weights[first, second] += _weight(relation.confidence)
        heads[relation.y].add(relation.x)
    links: list[Link] = [(*pair, weight) for pair, weight in weights.items()]
    context = _opening(turns[0], limit)
    for members in cut_tree([turn.size for turn in turns], links, limit):
        for passage in _passages([turns[at] for at in members], limit):
            outside = {x for y in passage["posts"] for x in heads[y]} - {*passage["posts"]}
            yield passage | {"context": context, "replies_to": sorted(outside)}


def _turns(dialogue: Dialogue, limit: int) -> Iterator[_Turn]:
    """A turn that is over the limit comes in parts, cut between units."""
    for _, run in groupby(range(len(dialogue.units)), dialogue.turns.__getitem__):
        numbers = list(run)
        speaker = dialogue.units[numbers[0]].speaker
        texts = [dialogue.units[number].text for number in numbers]
        places = list(accumulate(map(count_words, texts), initial=0))
        costs = [0, *(1 if text.rstrip().endswith(_SENTENCE_ENDS) else 4 for text in texts)]
        room = limit if places[-1] <= limit else _room(speaker, limit)
        for first, stop in pairwise(cut_line(places, costs, room)):
            yield _Turn.of(numbers[first:stop], speaker, " ".join(texts[first:stop]), limit)


def _passages(turns: list[_Turn], limit: int) -> Iterator[Passage]:
    """One, or the parts of a turn that is over the limit."""
    found = {
        "posts": [id_ for turn in turns for id_ in turn.ids],
        "authors": list(dict.fromkeys(turn.author for turn in turns if turn.author)),
    }
    if turns[0].size <= limit:
        yield {"text": "\n".join(turn.line for turn in turns if turn.line), **found}
        return
    for text, start, end in _parts(turns[0], limit):
        yield {"text": text, **found, "start": start, "end": end}


def _parts(turn: _Turn, limit: int) -> Iterator[tuple[str, int, int]]:
    room = _room(turn.author, limit)
    label = _label(turn.author) if room < limit else ""
    for start, end in stretches(Document(turn.text), room):
        yield label + turn.text[start:end], start, end


def _opening(turn: _Turn, limit: int) -> str:
    return turn.line if turn.size <= limit else next(_parts(turn, limit))[0]


def _label(author: str | None) -> str:
    return f"{' '.join(author.split())}: " if author else ""


def _room(author: str | None, limit: int) -> int:
    """What is left beside the name, which is left out if it would take over a quarter."""
    taken = count_words(_label(author))
    return limit - taken if 4 * taken <= limit else limit


def _weight(confidence: float | None) -> float:
    return 1.0 if confidence is None else max(_LEAST_WEIGHT, confidence)


def _spelt_id(post: Post) -> Any:
    """A number in the input stays a number."""
    spelt = post.extra.get("id")
    return spelt if type(spelt) is int and str(spelt) == post.id else post.id
