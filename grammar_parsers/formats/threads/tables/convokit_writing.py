"""Writes threads as a ConvoKit corpus, in flat memory."""

import json
import re
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, TextIO

from grammar_parsers.formats.files.json.deep import encode
from grammar_parsers.formats.files.scratch import new_database
from grammar_parsers.formats.threads.jsonl import thread_record
from grammar_parsers.formats.threads.tables.convokit import NO_SPEAKER, STAND_INS
from grammar_parsers.structures.thread import Thread, ThreadParse


def write_corpus(folder: Path, items: Iterable[Thread | ThreadParse]) -> None:
    """Into a folder that exists. The files are ASCII, as ConvoKit reads them in the locale's
    encoding."""
    with ExitStack() as stack:
        utterances, conversations, speakers = (
            stack.enter_context(open(folder / name, "w", encoding="ascii", newline="\n"))
            for name in ("utterances.jsonl", "conversations.json", "speakers.json")
        )
        database = stack.enter_context(closing(new_database()))
        corpus = _Corpus(utterances, conversations, speakers, database)
        for item in items:
            corpus.add(item)
        for kind in corpus.maps:
            corpus.maps[kind].write("}\n" if kind in corpus.started else "{}\n")
    index = {f"{kind}-index": types for kind, types in corpus.index.items()}
    (folder / "index.json").write_text(json.dumps({**index, "version": 1, "vectors": []}) + "\n")
    (folder / "corpus.json").write_text("{}\n")


def _in_ascii(value: Any) -> str:
    return re.sub(r"[^\0-\x7f]+", lambda run: json.dumps(run[0])[1:-1], encode(value))


class _Corpus:
    def __init__(
        self,
        utterances: TextIO,
        conversations: TextIO,
        speakers: TextIO,
        database: sqlite3.Connection,
    ) -> None:
        self._utterances, self._database = utterances, database
        self.maps = {"conversations": conversations, "speakers": speakers}
        self.started: set[str] = set()
        self.index: dict[str, dict[str, list[str]]] = {
            kind: {} for kind in ("utterances", "speakers", "conversations", "overall")
        }
        database.execute("CREATE TABLE names (name PRIMARY KEY) WITHOUT ROWID")

    def add(self, item: Thread | ThreadParse) -> None:
        thread = item if isinstance(item, Thread) else item.thread
        record = thread_record(item)
        entries = record.pop("posts")
        record.pop("id", None)
        name = self._unique("conversations", thread.id or thread.posts[0].id, "")
        self._enter("conversations", name, record)
        ids: dict[str | None, str] = {}
        # ConvoKit walks a conversation from its one root, and sorts each post's replies by time.
        time = next((post.time for post in thread.posts if post.time is not None), None)
        is_timed, root = time is not None, thread.posts[0]
        for at, (post, entry) in enumerate(zip(thread.posts, entries, strict=True)):
            ids[post.id] = self._unique("utterances", post.id, f"{name}/")
            own = ("id", "author", "time", "text", "parent")
            meta = {key: value for key, value in entry.items() if key not in own}
            if ids[post.id] != post.id:
                meta["original_id"] = post.id
            speaker = post.author or NO_SPEAKER
            about = meta.pop("speaker_meta") if isinstance(meta.get("speaker_meta"), dict) else {}
            if self._is_new("speakers", speaker):
                self._enter("speakers", speaker, about)
            time = post.time if post.time is not None else time if is_timed else at
            unknown = {"timestamp": post.time is None, "reply-to": at and post.parent is None}
            if stand_ins := [key for key in unknown if unknown[key]]:
                meta[STAND_INS] = stand_ins
            utterance: dict[str, Any] = {
                "id": ids[post.id],
                "conversation_id": name,
                "text": post.text,
                "speaker": speaker,
                "meta": self._indexed("utterances", meta),
                "reply-to": ids[root.id if post.parent is None else post.parent] if at else None,
                "timestamp": int(time or 0) if time == int(time or 0) else time,
                "vectors": [],
            }
            self._utterances.write(_in_ascii(utterance) + "\n")

    def _is_new(self, kind: str, name: str) -> bool:
        key = f"{kind[0]}{name}".encode(errors="surrogatepass")
        return self._database.execute("INSERT OR IGNORE INTO names VALUES (?)", (key,)).rowcount > 0

    def _unique(self, kind: str, name: str, prefix: str) -> str:
        """Ids are a thread's own here, and the whole corpus's in ConvoKit."""
        found = name
        while not self._is_new(kind, found):
            is_first_try = prefix and found == name
            found = prefix + name if is_first_try else f"{found}#{self._database.total_changes}"
        return found

    def _enter(self, kind: str, name: str, meta: Mapping[str, Any]) -> None:
        entry = _in_ascii({"meta": self._indexed(kind, meta), "vectors": []})
        self.maps[kind].write(f"{', ' if kind in self.started else '{'}{json.dumps(name)}: {entry}")
        self.started.add(kind)

    def _indexed(self, kind: str, meta: Mapping[str, Any]) -> Mapping[str, Any]:
        for key, value in meta.items():
            types = self.index[kind].setdefault(key, [])
            name = str(list if isinstance(value, tuple) else type(value))
            if value is not None and name not in types:
                types.append(name)
        return meta
