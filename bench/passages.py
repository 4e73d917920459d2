"""How many gold links or paragraphs `--to passages` keeps whole, beside fixed windows.

The parser sees no link. Windows are shown at the same limit, and at the smaller limit that gives
about as many pieces, since fewer and fuller pieces keep more by chance alone.
"""

import argparse
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import conversation_corpora as corpora
from measuring import data_path, print_table
from raw_gum import raw_document

import grammar_parsers as gp
from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.report.passages.words import count_words, word_spans
from grammar_parsers.report.passages.writing import passages_of
from grammar_parsers.text.sentence_ends import with_sentences

# A record's pieces, as the ids or the offsets that each holds.
Pieces = list[Any]
# For one record: the pairs that belong together, and the two ways to cut it at a limit.
Case = tuple[list[tuple[Any, Any]], Callable[[int], Pieces], Callable[[int], Pieces]]


def post_windows(sizes: dict[Any, int], limit: int) -> Pieces:
    """Whole posts in time order. One that is over the limit takes windows of its own."""
    windows, used = [], limit + 1
    for id_, size in sizes.items():
        if used + size > limit:
            windows += [set() for _ in range(max(-(-size // limit), 1))]
            used = 0
        windows[-1].add(id_)
        used += size
    return windows


def post_passages(results: Sequence[Any], notices: set[str], limit: int) -> Pieces:
    found = (passage["posts"] for result in results for passage in passages_of(result, limit))
    return [ids for posts in found if (ids := set(map(str, posts)) - notices)]


def size(author: str | None, text: str) -> int:
    return count_words(f"{author}: {text}" if author else text)


def conversation(record: gp.Thread | gp.ChatLog) -> Case:
    if isinstance(record, gp.ChatLog):
        posts = list(record.messages)[: max(record.links) + 1]
        record = replace(record, messages=posts)
        pairs = [(at, up) for at, ups in record.links.items() for up in ups if up != at]
    else:
        posts, pairs = record.posts, [one for one in enumerate(record.parents) if one[1] >= 0]
    # Notices are left out on both sides.
    notices = {post.id for post in posts if post.extra.get("system")}
    sizes = {post.id: size(post.author, post.text) for post in posts if post.id not in notices}
    links = [(posts[at].id, posts[up].id) for at, up in pairs]
    return (
        [link for link in links if notices.isdisjoint(link)],
        partial(post_passages, gp.parse_all(record, ignore_links=True), notices),
        partial(post_windows, sizes),
    )


def dialogue(gold: gp.Dialogue, parse: gp.DialogueParse) -> Case:
    turns = [-1, *gold.turns]
    sizes = {
        str(at): size(unit.speaker if turns[at] != turns[at + 1] else None, unit.text)
        for at, unit in enumerate(gold.units)
    }
    links = [(str(one.x), str(one.y)) for one in as_dependencies(gold).relations]
    return links, partial(post_passages, [parse], set()), partial(post_windows, sizes)


def word_windows(text: str, limit: int) -> Pieces:
    words = word_spans(text)
    runs = (words[at : at + limit] for at in range(0, len(words), limit))
    return [range(run[0][0], run[-1][1]) for run in runs]


def sentence_windows(document: gp.Document, limit: int) -> Pieces:
    spans = [(one[0].start, one[-1].end) for one in document.sentences]
    sizes = {span: count_words(document.text[slice(*span)]) for span in spans}
    return [range(min(w)[0], max(w)[1]) if w else () for w in post_windows(sizes, limit)]


def text_passages(parse: gp.DocumentParse, limit: int) -> Pieces:
    return [range(one["start"], one["end"]) for one in passages_of(parse, limit)]


def documents() -> dict[str, list[Case]]:
    folder = data_path("corpora/discourse/gum/dev")
    raw = [raw_document(gold, folder / f"{gold.name}.conllu") for gold in gp.read(folder)]
    by_words, by_sentences = [], []
    for document, parse in zip(raw, gp.parse_all(raw), strict=True):
        ends = [(block.start, block.end - 1) for block in document.blocks]
        ours = partial(text_passages, parse)
        by_words.append((ends, ours, partial(word_windows, document.text)))
        by_sentences.append((ends, ours, partial(sentence_windows, with_sentences(document))))
    return {"GUM, windows of words": by_words, "GUM, windows of sentences": by_sentences}


def measured(cases: list[Case], way: int, limit: int) -> tuple[float, int]:
    """The percentage of pairs that share a piece, and the number of pieces."""
    kept = count = 0
    for case in cases:
        count += len(pieces := case[way](limit))
        kept += sum(any(a in piece and b in piece for piece in pieces) for a, b in case[0])
    return 100 * kept / sum(len(case[0]) for case in cases), count


def row(name: str, cases: list[Case], limit: int) -> list[Any]:
    kept, count = measured(cases, 1, limit)
    low, high = 1, limit
    while low < high:
        middle = (low + high) // 2
        is_more = sum(len(case[2](middle)) for case in cases) > count
        low, high = (middle + 1, high) if is_more else (low, middle)
    windows, as_many = measured(cases, 2, limit), measured(cases, 2, low)[0]
    pairs = sum(len(case[0]) for case in cases)
    return [name, f"{pairs:,}", kept, f"{count:,}", windows[0], f"{windows[1]:,}", as_many]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--max-words", type=int, nargs="+", default=[200])
    limits = arguments.parse_args().max_words
    warnings.simplefilter("ignore", gp.InputWarning)
    cases = {name: list(map(conversation, corpora.logs(name))) for name in ("irc", "discord-en")}
    for name in ("reddit", "mailing-list"):
        cases[name] = list(map(conversation, corpora.threads(name)))
    stac = list(gp.read(data_path("corpora/discourse/stac/dev.json")))
    cases["STAC"] = list(map(dialogue, stac, gp.parse_all(stac, ignore_links=True)))
    cases |= documents()
    for limit in limits:
        header = [f"{limit} words", "Links or paragraphs", "Kept by passages", "Passages"]
        header += ["Kept by windows", "Windows", "Kept by as many windows"]
        print_table(header, [row(name, found, limit) for name, found in cases.items()])


if __name__ == "__main__":
    main()
