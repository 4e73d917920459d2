"""Makes a thread of an export's posts. Nobody can be asked to edit a dump, so what is wrong with
its links is mended and counted, where a file of the user's own would be refused."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.links import orphan, parents_first
from grammar_parsers.structures.thread import Post, Thread


def mended_thread(
    posts: Iterable[Post],
    place: str,
    tally: Tally,
    ignore_links: bool,
    id: str | None = None,
    title: str | None = None,
    extra: Mapping[str, Any] | None = None,
) -> Thread:
    """The posts, of which there is at least one, in time order and each after its parent.

    A parent that cannot be kept stays as `missing_parent`.
    """
    found = in_time_order(_distinct(posts, tally))
    if ignore_links:
        found = [post if post.parent is None else replace(post, parent=None) for post in found]
    else:
        ids = {post.id for post in found}
        absent = {post.id for post in found if post.parent is not None and post.parent not in ids}
        circular = _cycle_starts(found)
        # In a parsed chat log, the parent may be in another conversation.
        is_part = "log" in (extra or {}) and found[0].link is not None
        tally.repaired("posts whose parent is not in the file", 0 if is_part else len(absent))
        tally.repaired("links that go round in a circle", len(circular))
        cut = absent | circular
        found, moved = parents_first([orphan(post) if post.id in cut else post for post in found])
        undated = sum(post.time is None for post in moved)
        tally.repaired("replies dated before their parent", len(moved) - undated)
        tally.repaired("undated replies that stood above their parent", undated)
    tally.read("threads")
    tally.read("posts", len(found))
    return Thread(tuple(found), id, title, extra or {}, place)


def in_time_order(posts: list[Post]) -> list[Post]:
    """A post with no time stays just after the one before it."""
    times, last = [], float("-inf")
    for post in posts:
        times.append(last := last if post.time is None else post.time)
    return [posts[at] for at in sorted(range(len(posts)), key=times.__getitem__)]


def _distinct(posts: Iterable[Post], tally: Tally) -> list[Post]:
    kept: dict[str, Post] = {}
    versions: dict[str, set[tuple[str | None, str]]] = {}
    for post in posts:
        if post.id in kept:
            first = kept[post.id]
            seen = versions.setdefault(post.id, {(first.author, first.text)})
            if (post.author, post.text) in seen:
                tally.skipped("repeats of a post")
                continue
            seen.add((post.author, post.text))
            name = f"{post.id}#{len(seen)}"
            while name in kept:
                name += "#"
            tally.repaired("different posts with one id (the later gets a #)")
            post = replace(post, id=name)
        kept[post.id] = post
    return list(kept.values())


def _cycle_starts(posts: list[Post]) -> set[str]:
    """The earliest post of each cycle."""
    position = {post.id: at for at, post in enumerate(posts)}
    walk_of: dict[int, int] = {}
    starts = set()
    for walk in range(len(posts)):
        path, at = [], walk
        while at >= 0 and at not in walk_of:
            walk_of[at] = walk
            path.append(at)
            parent = posts[at].parent
            at = -1 if parent is None else position.get(parent, -1)
        if path and walk_of.get(at) == walk:
            starts.add(posts[min(path[path.index(at) :])].id)
    return starts
