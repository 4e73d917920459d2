"""Threads as JSON Lines. docs/reference/formats.md describes the keys."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name, as_text, put, take
from grammar_parsers.formats.files.json.head import is_one_whole_record
from grammar_parsers.formats.files.json.records import format_record, read_records, with_keys
from grammar_parsers.formats.files.source import Reading, Source
from grammar_parsers.formats.files.times import Times, can_mean
from grammar_parsers.formats.results import is_parsed, make_room, outcome_fields, take_link
from grammar_parsers.formats.threads.edits import beside_tree
from grammar_parsers.formats.threads.nested.posts import read_messages
from grammar_parsers.formats.threads.repair import checked_posts
from grammar_parsers.formats.threads.tables.columns import fields_hinted
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post, Thread, ThreadParse

_THREAD_RESULTS = ("tree", "exact", "logprob", "fallback", "topic_words", "nbest")
_POST_RESULTS = ("link", "confidence", "branch_words")
_DIGITS = 4


def looks_like_threads(head: str) -> bool:
    """True also of JSON whose messages may lie beyond the head."""
    is_json = head.lstrip("[ \t\n").startswith("{")
    return is_json and ('"posts"' in head.lower() or not is_one_whole_record(head))


def read_threads(source: Source, ignore_links: bool = False) -> Iterator[Thread | ChatLog]:
    records = read_records(source)
    if not (first := next(records, None)):
        return
    read = _read_threads if is_ours(first[1], source.reading) else read_messages
    yield from read(chain([first], records), source, ignore_links)


def is_ours(first: Any, reading: Reading) -> bool:
    """Whether a file that opens with this record has a thread in each."""
    return reading.format == "jsonl" or not (reading.columns or _is_foreign(first))


def _is_foreign(record: Any) -> bool:
    """Other programs have lists of "posts" too, with their own names for the fields."""
    if not isinstance(record, dict):
        return False
    posts = next((record[key] for key in record if key.strip().lower() == "posts"), None)
    if not isinstance(posts, list):
        is_nested = any(isinstance(value, dict | list) for value in record.values())
        return is_nested or "text" in fields_hinted(record)
    spelt = {key for post in posts if isinstance(post, dict) for key in post}
    keys = {key.strip().lower() for key in spelt}
    if "link" in keys or "tree" in record:
        return False
    if "text" not in keys:
        return bool(fields_hinted(spelt) & {"text"}) or "record" in keys
    return "author" not in keys and "author" in fields_hinted(spelt)


def _read_threads(
    records: Iterator[tuple[str, Any]], source: Source, ignore_links: bool
) -> Iterator[Thread]:
    times = Times(source.reading.dates)
    # Threads wait here from the first date like 03/04/2025 until one settles its order.
    waiting: list[tuple[str, dict[str, Any]]] = []
    open_date = None

    def released() -> Iterator[Thread]:
        for place, record in waiting:
            try:
                thread = _read_thread(place, record, times, source, ignore_links)
            except InputError as error:
                if "--dates" in str(error):
                    raise
                source.reading.skip(error, "threads")
            else:
                yield thread
        waiting.clear()

    for place, record in records:
        record = with_keys(record, "id", "title", "posts")
        if not isinstance(record, dict) or not isinstance(record.get("posts"), list):
            fault = (
                f'{place}: a thread is an object with a list of "posts".'
                ' Write it as {"posts": [{"text": "..."}]}.'
            )
            source.reading.skip(InputError(fault), "threads")
            continue
        for at, entry in enumerate(record["posts"], 1):
            with_keys(entry, "id", "author", "time", "text", "parent")
            spelt = entry.get("time") if isinstance(entry, dict) else None
            is_in_figures = isinstance(spelt, str) and times.see(spelt, f"{place}, post {at}")
            if is_in_figures and not times.is_ambiguous(open_date):
                open_date = spelt
        waiting.append((place, record))
        if not times.is_ambiguous(open_date):
            yield from released()
    yield from released()


def _read_thread(
    place: str, record: dict[str, Any], times: Times, source: Source, ignore_links: bool
) -> Thread:
    entries = enumerate(record.pop("posts"))
    posts = [_read_post(entry, at, place, times, ignore_links) for at, entry in entries]
    id_ = take(record, "id", as_name, place, "a string or a number")
    title = take(record, "title", as_name, place, "a string")
    posts, is_checked = (posts, True) if ignore_links else beside_tree(posts, record.get("tree"))
    posts = checked_posts(posts, place, is_part="log" in record)
    thread = Thread(tuple(posts), id_, title, record, place, not is_checked)
    source.tally.read("threads")
    source.tally.read("posts", len(posts))
    return thread


def _read_post(entry: Any, position: int, place: str, times: Times, ignore_links: bool) -> Post:
    place = f"{place}, post {position + 1}"
    if not isinstance(entry, dict) or "text" not in entry:
        raise InputError(f'{place}: a post is an object with a "text". Give it one, even if empty.')
    id_ = take(entry, "id", as_name, place, "a string or a number")
    text = take(entry, "text", as_text, place, "a string")
    author = take(entry, "author", as_name, place, "a name, a number or null")
    time = times.read(entry.get("time"), place)
    if time is not None and time == entry["time"]:
        del entry["time"]
    parent = None if ignore_links else take(entry, "parent", as_name, place, "a post's id or null")
    entry.pop("parent", None)
    link, confidence = take_link(entry, place)
    if id_ is None:
        id_ = str(position)
        entry.pop("id", None)
    return Post(id_, text or "", author, time, parent, link, confidence, entry)


def format_thread(item: Thread | ThreadParse) -> str:
    return format_record(thread_record(item))


def thread_record(item: Thread | ThreadParse) -> dict[str, Any]:
    thread = item if isinstance(item, Thread) else item.thread
    record: dict[str, Any] = {}
    put(record, "id", thread.id, thread.extra, as_name)
    put(record, "title", thread.title, thread.extra, as_name)
    record.update((key, value) for key, value in thread.extra.items() if key not in record)
    posts = [_post_record(post) for post in thread.posts]
    spelling: dict[str | None, Any] = {}
    for post, entry in zip(thread.posts, posts, strict=True):
        spelling[post.id], entry["parent"] = entry["id"], spelling.get(post.parent)
    if isinstance(item, ThreadParse):
        # A table of an earlier parse has no tree by which it would be known as one.
        for entry in posts:
            if isinstance(entry.get("branch_words"), list):
                del entry["branch_words"]
        _make_room(record, posts, thread.place)
        record.update(_results(item, [entry["id"] for entry in posts]))
        for position, words in (item.branch_words or {}).items():
            posts[position]["branch_words"] = words
    for post, entry in zip(thread.posts, posts, strict=True):
        if post.link is not None:
            entry["link"] = post.link
            entry["confidence"] = post.confidence and round(post.confidence, 3)
    return {**record, "posts": posts}


def _post_record(post: Post) -> dict[str, Any]:
    if not post.extra and post.author is not None and post.time is not None:
        return {"id": post.id, "author": post.author, "time": post.time, "text": post.text}
    entry: dict[str, Any] = {}
    put(entry, "id", post.id, post.extra, as_name)
    put(entry, "author", post.author, post.extra, as_name)
    if "time" in post.extra and can_mean(post.extra["time"], post.time):
        entry["time"] = post.extra["time"]
    elif post.time is not None or "time" in post.extra:
        entry["time"] = post.time
    put(entry, "text", post.text, post.extra, as_text)
    entry.update((key, value) for key, value in post.extra.items() if key not in entry)
    return entry


def _make_room(record: dict[str, Any], posts: list[dict[str, Any]], place: str) -> None:
    parsed_before = is_parsed(record) and str(record.get("tree"))[:1] == "("
    entries = [(record, _THREAD_RESULTS), *((post, _POST_RESULTS) for post in posts)]
    make_room(entries, parsed_before, place)


def _results(parse: ThreadParse, ids: list[Any]) -> dict[str, Any]:
    results = {"tree": str(parse.tree), "exact": parse.exact} | outcome_fields(parse, _DIGITS)
    if parse.topic_words:
        results["topic_words"] = parse.topic_words
    if parse.runners_up is not None:
        results["nbest"] = [
            {
                "tree": str(ranked.tree),
                "logprob": outcome_fields(ranked, _DIGITS)["logprob"],
                "parents": [ids[parent] if parent >= 0 else None for parent in ranked.parents],
            }
            for ranked in (parse, *parse.runners_up)
        ]
    return results
