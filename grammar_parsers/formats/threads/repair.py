"""Puts posts in order and deals with faults in their ids and links, for every reader.

Nobody can be asked to edit an export, so its faults are repaired and counted. In a file of the
user's own, they are refused or warned of.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Post, Thread

CIRCULAR = "links that go round in a circle"
EARLY = "replies dated before their parent"
_REMEDY = "or pass --ignore-links."


def repaired_thread(
    posts: Iterable[Post],
    place: str,
    tally: Tally,
    ignore_links: bool,
    id: str | None = None,
    title: str | None = None,
    extra: Mapping[str, Any] | None = None,
) -> Thread:
    """An export's posts, of which there is at least one, in time order and each after its parent.

    A cycle is cut at its earliest post. A parent that cannot be kept stays as `missing_parent`.
    """
    found = _in_time_order(_distinct(posts, tally))
    if ignore_links:
        found = [post if post.parent is None else replace(post, parent=None) for post in found]
    else:
        parents = _parent_positions(found)
        # In a parsed chat log, the parent may be in another conversation.
        if not ("log" in (extra or {}) and found[0].link is not None):
            tally.repaired("posts whose parent is not in the file", len(_orphans(found, parents)))
        for cycle in list(cycles(parents)):
            tally.repaired(CIRCULAR)
            parents[min(cycle)] = -1
        found, moved = _linked(found, parents)
        undated = sum(post.time is None for post in moved)
        tally.repaired(EARLY, len(moved) - undated)
        tally.repaired("undated replies that stood above their parent", undated)
    tally.read("threads")
    tally.read("posts", len(found))
    return Thread(tuple(found), id, title, extra or {}, place)


def checked_posts(posts: list[Post], place: str, is_part: bool = False) -> list[Post]:
    """The user's own posts in time order, with each after its parent. In a part of a chat log, the
    parent may rightly be in another part."""
    if len({post.id for post in posts}) < len(posts):
        return posts  # Thread refuses these, and names the id.
    times = [post.time for post in posts if post.time is not None]
    # A parser's output is already in order, and its tree counts on that order.
    if any(earlier > later for earlier, later in pairwise(times)) and posts[0].link != "start":
        if len(times) < len(posts):
            warn(f"{place}: the times go backwards and some are missing. The file's order is kept.")
        else:
            warn(f"{place}: the posts are not in time order. They are sorted by time.")
            posts = _in_time_order(posts)
    if all(post.parent is None for post in posts):
        return posts
    parents = _parent_positions(posts)
    for post in _orphans(posts, parents):
        if not (is_part and post.link):
            warn(
                f'{place}: post "{post.id}" replies to "{post.parent}", which is not in the thread.'
                " Its parent counts as not known, and the id is kept as missing_parent."
            )
    refuse_cycles(posts, lambda post: place, parents)
    posts, moved = _linked(posts, parents)
    if moved:
        warn(
            f'{place}: post "{moved[0].id}" replies to "{moved[0].parent}", which is later. The'
            " link is kept, and each such reply is moved to just after its parent."
        )
    return posts


def refuse_cycles(
    posts: list[Post], place_of: Callable[[Post], str], parents: Sequence[int] | None = None
) -> None:
    """A reply to itself is named before any longer cycle."""
    found = cycles(parents or _parent_positions(posts))
    if not (
        cycle := min(found, key=lambda one: one[0] if len(one) == 1 else len(posts), default=[])
    ):
        return
    place, names = place_of(posts[cycle[0]]), [f'"{posts[at].id}"' for at in (*cycle, cycle[0])]
    if len(cycle) == 1:
        raise InputError(f"{place}: post {names[0]} replies to itself. Clear its parent, {_REMEDY}")
    shown = " -> ".join(names if len(names) <= 6 else [*names[:4], "...", names[-1]])
    raise InputError(
        f"{place}: the replies go round in a circle ({shown})."
        f" Clear one of these parents, {_REMEDY}"
    )


def cycles(parents: Sequence[int]) -> Iterator[list[int]]:
    """Each cycle, from where the first post that leads into it does so. -1 is no parent."""
    if all(parent < at for at, parent in enumerate(parents)):
        return
    walk_of = array("i", [-1]) * len(parents)
    for walk in range(len(parents)):
        path, at = [], walk
        while at >= 0 and walk_of[at] < 0:
            walk_of[at] = walk
            path.append(at)
            at = parents[at]
        if at >= 0 and walk_of[at] == walk:
            yield path[path.index(at) :]


def parents_first(parents: Sequence[int], turns: Iterable[int]) -> tuple[Sequence[int], list[int]]:
    """The positions in the order of `turns`, but each after its parent, and those that had to wait
    for it. There must be no cycle."""
    order, moved, is_placed = array("i"), [], bytearray(len(parents))
    waiting: dict[int, list[int]] = {}
    for at in turns:
        if parents[at] >= 0 and not is_placed[parents[at]]:
            waiting.setdefault(parents[at], []).append(at)
            moved.append(at)
            continue
        ready = [at]
        for released in ready:
            is_placed[released] = True
            ready += waiting.pop(released, ())
        order.extend(ready)
    return order, moved


def orphan(post: Post) -> Post:
    return replace(post, parent=None, extra={**post.extra, "missing_parent": post.parent})


def _parent_positions(posts: list[Post]) -> list[int]:
    position: dict[str | None, int] = {post.id: at for at, post in enumerate(posts)}
    return [position.get(post.parent, -1) for post in posts]


def _orphans(posts: list[Post], parents: list[int]) -> list[Post]:
    return [p for p, at in zip(posts, parents, strict=True) if at < 0 and p.parent is not None]


def _linked(posts: list[Post], parents: list[int]) -> tuple[list[Post], list[Post]]:
    """The posts with only these links, each after its parent, and those that were moved."""
    pairs = zip(posts, parents, strict=True)
    posts = [orphan(post) if at < 0 and post.parent is not None else post for post, at in pairs]
    order, moved = parents_first(parents, range(len(posts)))
    return [posts[at] for at in order], [posts[at] for at in moved]


def _in_time_order(posts: list[Post]) -> list[Post]:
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
