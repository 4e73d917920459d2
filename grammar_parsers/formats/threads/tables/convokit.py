"""ConvoKit corpora: a folder, a zip of one, or its utterances.jsonl alone.

Its pickled metadata and its vectors are never opened.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

from grammar_parsers.formats.files.archives import open_archive, zipped_names
from grammar_parsers.formats.files.json.fields import as_name, as_text, take
from grammar_parsers.formats.files.json.head import first_record
from grammar_parsers.formats.files.json.records import read_records
from grammar_parsers.formats.files.json.stream import JsonStream
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.results import take_link
from grammar_parsers.formats.threads.edits import beside_tree
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.repair import repaired_thread
from grammar_parsers.formats.threads.tables.columns import FIELDS
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post, Thread

NO_SPEAKER = "[unknown]"
# In `meta`, the keys whose values are not known, and were filled in for ConvoKit's sake.
STAND_INS = "stand_ins"
_UTTERANCES = ("utterances.jsonl", "utterances.json")
_OLD_KEYS = {"root": "conversation_id", "user": "speaker", "reply_to": "reply-to"}
_METADATA = ("conversations.json", "speakers.json", "users.json", "corpus.json")
# Opens a file of the corpus by its name, or gives None if there is none.
Opener = Callable[[str], AbstractContextManager[Source] | None]


def looks_like_utterances(head: str) -> bool:
    record = first_record(head)
    keys = {_OLD_KEYS.get(key.lower(), key.lower()) for key in record}
    is_flat = not keys & {"meta", "vectors"}
    return {"id", "conversation_id", "speaker", "reply-to", "text"} <= keys and not is_flat


def read_utterances(source: Source, ignore_links: bool = False) -> Iterator[Thread]:
    """The files that lie beside it give the titles, if it still has its own name."""

    def beside(name: str) -> AbstractContextManager[Source] | None:
        path = source.path
        if path and path.name in _UTTERANCES and path.with_name(name).is_file():
            return open_source(path.with_name(name), source.reading)
        return None

    return _threads(source, beside, ignore_links)


def is_corpus(path: Path) -> bool:
    if path.is_dir():
        groups = _UTTERANCES, _METADATA
        return all(any((path / name).is_file() for name in names) for names in groups)
    return any(file.name in _UTTERANCES for file in zipped_names(path))


def read_corpus(path: Path, reading: Reading, ignore_links: bool = False) -> Iterator[Thread]:
    with open_archive(path) as archive:
        files = {file.parent: file for file in archive.names if file.name in _UTTERANCES}
        for folder, file in files.items():

            def beside(name: str, folder: PurePosixPath = folder) -> Any:
                is_there = folder / name in archive.names
                return archive.open(folder / name, reading) if is_there else None

            with archive.open(file, reading) as source:
                yield from _threads(source, beside, ignore_links)


def _entries(beside: Opener, *names: str) -> Iterator[tuple[str, Any]]:
    for opened in filter(None, map(beside, names)):
        with opened as source:
            stream = JsonStream.of(source)
            yield from ((key, stream.value()) for key in stream.keys())  # noqa: SIM118


def _meta(entry: Any) -> dict[str, Any]:
    """Older corpora have no "meta" around it."""
    if isinstance(entry, dict) and "meta" in entry:
        entry = entry["meta"]
    return dict(entry) if isinstance(entry, dict) else {}


def _threads(source: Source, beside: Opener, ignore_links: bool) -> Iterator[Thread]:
    times = Times(source.reading.dates)
    source.tally.skipped("keys of corpus.json", sum(1 for _ in _entries(beside, "corpus.json")))
    everyone = _entries(beside, "users.json", "speakers.json")
    speakers = {name: meta for name, entry in everyone if (meta := _meta(entry))}
    # An item with no place is a conversation's metadata.
    about = ((id_, ("", _meta(entry))) for id_, entry in _entries(beside, "conversations.json"))
    for id_, items in grouped(chain(_utterances(source, times), about), source.name):
        posts = [
            _post(place, item, times, speakers, ignore_links) for place, item in items if place
        ]
        if not posts:
            source.tally.skipped("conversations with no utterances")
            continue
        meta = {} if items[-1][0] else items[-1][1]
        title = meta.pop("title") if isinstance(meta.get("title"), str) else None
        extra = {f"input_{k}" if k in ("id", "title", "posts") else k: v for k, v in meta.items()}
        posts, is_checked = beside_tree(posts, extra.get("tree"))
        thread = repaired_thread(posts, items[0][0], source.tally, ignore_links, id_, title, extra)
        yield thread if is_checked else replace(thread, unchecked=True)


def _utterances(source: Source, times: Times) -> Iterator[tuple[str, Any]]:
    for place, found in read_records(source):
        pairs = found.items() if isinstance(found, dict) else ()
        record = {_OLD_KEYS.get(key.lower(), key.lower()): value for key, value in pairs}
        conversation = take(record, "conversation_id", as_name, place, "a string")
        if conversation is None or record.get("id") in (None, ""):
            fault = (
                f'{place}: an utterance is an object with an "id" and a "conversation_id".'
                " Give it both, or remove it."
            )
            source.reading.skip(InputError(fault))
            continue
        times.see(record.get("timestamp"), place)
        yield conversation, (place, record)


def _post(
    place: str,
    record: dict[str, Any],
    times: Times,
    speakers: Mapping[str, Any],
    ignore_links: bool,
) -> Post:
    id_, speaker, parent = (
        take(record, key, as_name, place, "a string") for key in ("id", "speaker", "reply-to")
    )
    text = take(record, "text", as_text, place, "a string") or ""
    time = times.read(record.pop("timestamp", None), place)
    meta = _meta({"meta": record.pop("meta", None)})
    if isinstance(meta.get(STAND_INS), list):
        unknown = meta.pop(STAND_INS)
        time = None if "timestamp" in unknown else time
        parent = None if "reply-to" in unknown else parent
    known = ("id", "speaker", "reply-to", "text", "conversation_id", "vectors")
    others = ((key, value) for key, value in record.items() if key not in known)
    extra = {f"input_{k}" if k in FIELDS[1:-1] else k: v for k, v in chain(others, meta.items())}
    link, confidence = take_link(extra, place)
    if ignore_links:
        link = confidence = None
        extra.pop("top_level_comment", None)
    if speaker in speakers:
        extra["speaker_meta"] = speakers[speaker]
    author = None if speaker == NO_SPEAKER else speaker
    return Post(id_, text, author, time, parent, link, confidence, extra)
