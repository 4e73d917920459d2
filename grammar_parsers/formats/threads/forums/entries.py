"""The way from a forum's JSON records to posts, and from those to threads."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name
from grammar_parsers.formats.files.json.records import read_records
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.odd_records import OddRecords, post_time, until_damage
from grammar_parsers.formats.threads.repair import repaired_thread
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post, Thread

# A post as plain data, which can wait on disk: its id, text, author, time and parent, and what it
# says of its thread ("title", "id" and any other keys).
Entry = tuple[str, str, str | None, float | None, str | None, dict[str, Any] | None]
# From one JSON record, each post after the key of its thread. In place of an odd post comes the
# error that it caused, so that the posts around it are not lost.
Unpacked = Iterator[tuple[str, Entry] | Exception]
Unpack = Callable[[Any, Source], Unpacked]
ODD = (AttributeError, KeyError, TypeError, ValueError)


class Export:
    """The neighbouring files of one site."""

    def __init__(self, site: str, sources: Iterator[Source], ignore_links: bool) -> None:
        first = next(sources)
        self._site, self._sources, self._ignore_links = site, chain([first], sources), ignore_links
        self.place, self.tally = first.name, first.tally

    def entries(self, unpack: Unpack, is_whole: bool = True) -> Iterator[tuple[str, Entry]]:
        """Only a whole export is refused for having nothing but odd records."""
        first, odd, has_posts = self.place, OddRecords(self.tally), False
        for count, source in enumerate(self._sources):
            self.place = f"{first} and the files after it" if count else first
            for place, record in until_damage(read_records(source), source.reading):
                try:
                    for found in unpack(record, source):
                        if isinstance(found, Exception):
                            odd.skip(place, self._fault(found))
                        else:
                            has_posts = True
                            yield found
                except ODD as error:
                    odd.skip(place, self._fault(error))
        if is_whole and odd.count and not has_posts:
            raise odd.refusal()

    def _fault(self, error: Exception) -> str:
        if isinstance(error, InputError):
            raise error
        fault = f"no {error}" if type(error) is KeyError else "a field of a wrong type"
        return f"this {self._site} record has {fault}"

    def threads(self, keyed: Iterable[tuple[str, Entry]]) -> Iterator[Thread]:
        return (self.thread(key, entries) for key, entries in grouped(keyed, self.place))

    def thread(self, key: str, entries: list[Entry]) -> Thread:
        return thread_of(key, entries, self.place, self.tally, self._ignore_links)


def thread_of(
    key: str, entries: list[Entry], place: str, tally: Tally, ignore_links: bool
) -> Thread:
    about: dict[str, Any] = {"id": key}
    # Ids break ties of time, because the order of a nested export gives its links away.
    entries = sorted(_one_version_each(entries, tally), key=lambda e: (len(e[0]), e[0]))
    for entry in reversed(entries):
        if entry[5]:
            about.update(item for item in entry[5].items() if item[1])
    id_, title = about.pop("id"), about.pop("title", None)
    opening = about.pop("opening", None)
    entries.sort(key=lambda entry: entry[0] != opening)
    posts = [Post(*entry[:5]) for entry in entries]
    place = f'{place}, thread "{id_}"'
    return repaired_thread(posts, place, tally, ignore_links, id_, title, about)


def _one_version_each(entries: list[Entry], tally: Tally) -> Iterable[Entry]:
    """Downloads overlap, and a post may have been edited or deleted between them."""
    kept: dict[str, Entry] = {}
    for entry in entries:
        earlier = kept.setdefault(entry[0], entry)
        if earlier is not entry:
            is_same = earlier[1] == entry[1]
            tally.skipped("repeats of a post" if is_same else "shorter versions of a post")
            kept[entry[0]] = max(earlier, entry, key=lambda version: len(version[1]))
    return kept.values()


def required(record: dict[str, Any], *keys: str) -> str:
    """The first of these fields that is filled."""
    for key in keys:
        if name := as_name(record.get(key)):
            return name
    raise KeyError(keys[0])


def time_of(value: Any, source: Source) -> float | None:
    return post_time(value, Times(source.reading.dates), source.name, source.tally)
