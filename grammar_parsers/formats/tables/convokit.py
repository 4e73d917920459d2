"""ConvoKit corpora: a folder, a zip of one, or its utterances.jsonl alone.

Its pickled metadata and its vectors are never opened.
"""

import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

from grammar_parsers.formats.grouping import grouped
from grammar_parsers.formats.json_fields import LINKS, as_name, as_probability, as_text, take
from grammar_parsers.formats.json_lines import read_records
from grammar_parsers.formats.mending import mended_thread
from grammar_parsers.formats.source import Reading, Source, open_source, source_of
from grammar_parsers.formats.tables.columns import FIELDS
from grammar_parsers.formats.tables.records import first_record
from grammar_parsers.formats.times import Times
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post, Thread

NO_SPEAKER = "[unknown]"
_UTTERANCES = ("utterances.jsonl", "utterances.json")
_OLD_KEYS = {"root": "conversation_id", "user": "speaker", "reply_to": "reply-to"}
_COMPANIONS = ("conversations.json", "speakers.json", "users.json", "corpus.json")
_DAMAGE = (zipfile.BadZipFile, OSError, RuntimeError, ValueError)


def looks_like_utterances(head: str) -> bool:
    record = first_record(head)
    keys = {_OLD_KEYS.get(key.lower(), key.lower()) for key in record}
    is_flat = not keys & {"meta", "vectors"}
    return {"id", "conversation_id", "speaker", "reply-to", "text"} <= keys and not is_flat


def read_utterances(source: Source, ignore_links: bool = False) -> Iterator[Thread]:
    """The files that lie beside it give the titles, if it still has its own name."""
    path, about = source.path, {}
    if path and path.name in _UTTERANCES:
        about = _companions(path.parent, source.reading)
    return _threads(source, about, ignore_links)


def is_corpus(path: Path) -> bool:
    try:
        if path.is_dir():
            return any((path / name).is_file() for name in _UTTERANCES) and any(
                (path / name).is_file() for name in _COMPANIONS
            )
        with open(path, "rb") as file:
            if file.read(4) != b"PK\x03\x04":
                return False
        with zipfile.ZipFile(path) as archive:
            return bool(_folders(archive))
    except _DAMAGE:
        return False


def read_corpus(path: Path, reading: Reading, ignore_links: bool = False) -> Iterator[Thread]:
    if path.is_dir():
        yield from _read_folder(path, reading, ignore_links)
        return
    with zipfile.ZipFile(path) as archive:
        for folder in _folders(archive):
            yield from _read_folder(zipfile.Path(archive, folder), reading, ignore_links)


def _folders(archive: zipfile.ZipFile) -> list[str]:
    files = (name for name in archive.namelist() if PurePosixPath(name).name in _UTTERANCES)
    return sorted({name[: name.rfind("/") + 1] for name in files})


def _read_folder(folder: Any, reading: Reading, ignore_links: bool) -> Iterator[Thread]:
    about = _companions(folder, reading)
    file = next(folder / name for name in _UTTERANCES if (folder / name).is_file())
    with _opened(file, reading) as source:
        yield from _threads(source, about, ignore_links)


@contextmanager
def _opened(file: Any, reading: Reading) -> Iterator[Source]:
    if isinstance(file, Path):
        with open_source(file, reading) as source:
            yield source
        return
    try:
        with file.open("rb") as stream:
            yield source_of(stream, str(file), None, reading)
    except (zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(f"{file}: it cannot be unpacked ({error}). Get a whole copy.") from None


def _companions(folder: Any, reading: Reading) -> dict[str, dict[str, Any]]:
    about = {}
    for name in _COMPANIONS:
        if (folder / name).is_file():
            with _opened(folder / name, reading) as source:
                place, found = next(read_records(source), (source.name, {}))
            if not isinstance(found, dict):
                raise InputError(f"{place}: this is not a JSON object. Mend the file or remove it.")
            about[name] = found
    reading.tally.skipped("keys of corpus.json", len(about.pop("corpus.json", ())))
    return about


def _meta(entry: Any) -> dict[str, Any]:
    """Older corpora have no "meta" around it."""
    if isinstance(entry, dict) and "meta" in entry:
        entry = entry["meta"]
    return dict(entry) if isinstance(entry, dict) else {}


def _threads(source: Source, about: dict[str, Any], ignore_links: bool) -> Iterator[Thread]:
    times = Times(source.reading.dates)
    speakers = about.get("speakers.json") or about.get("users.json") or {}
    conversations = about.get("conversations.json", {})
    for id_, items in grouped(_utterances(source, times), source.name):
        posts = [_post(place, record, times, speakers, ignore_links) for place, record in items]
        meta = _meta(conversations.get(id_))
        title = meta.pop("title") if isinstance(meta.get("title"), str) else None
        extra = {f"input_{k}" if k in ("id", "title", "posts") else k: v for k, v in meta.items()}
        yield mended_thread(posts, items[0][0], source.tally, ignore_links, id_, title, extra)


def _utterances(source: Source, times: Times) -> Iterator[tuple[str, Any]]:
    for place, found in read_records(source):
        pairs = found.items() if isinstance(found, dict) else ()
        record = {_OLD_KEYS.get(key.lower(), key.lower()): value for key, value in pairs}
        conversation = take(record, "conversation_id", as_name, place, "a string")
        if conversation is None or record.get("id") in (None, ""):
            raise InputError(
                f'{place}: an utterance is an object with an "id" and a "conversation_id".'
                " Give it both, or remove it."
            )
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
    known = ("id", "speaker", "reply-to", "text", "conversation_id", "vectors")
    others = ((key, value) for key, value in record.items() if key not in known)
    extra = {f"input_{k}" if k in FIELDS[1:-1] else k: v for k, v in chain(others, meta.items())}
    link = confidence = None
    if extra.get("link") in LINKS:
        link = extra.pop("link")
        confidence = take(extra, "confidence", as_probability, place, "a number from 0 to 1")
        extra.pop("confidence", None)
    if ignore_links:
        link = confidence = None
        extra.pop("top_level_comment", None)
    if about_speaker := _meta(speakers.get(speaker)):
        extra["speaker_meta"] = about_speaker
    author = None if speaker == NO_SPEAKER else speaker
    return Post(id_, text, author, time, parent, link, confidence, extra)
