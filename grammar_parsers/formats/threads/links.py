"""Puts the posts of a thread in order and checks their links, for every reader of threads."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Post

_REMEDY = "or pass --ignore-links."


def arrange(posts: list[Post], place: str, is_part: bool = False) -> list[Post]:
    """The posts in time order, with each after its parent. In a part of a chat log, the parent may
    rightly be in another part."""
    ids = {post.id for post in posts}
    if len(ids) < len(posts):
        return posts  # Thread refuses these, and names the id.
    posts = _by_time(posts, place)
    if all(post.parent is None for post in posts):
        return posts
    posts = [_checked(post, ids, place, is_part) for post in posts]
    placed, moved = parents_first(posts)
    if len(placed) < len(posts):
        raise InputError(
            f"{place}: the replies go round in a circle ({_cycle(posts, placed)})."
            f" Clear one of these parents, {_REMEDY}"
        )
    if moved:
        warn(
            f'{place}: post "{moved[0].id}" replies to "{moved[0].parent}", which is later. The'
            " link is kept, and each such reply is moved to just after its parent."
        )
    return placed


def _by_time(posts: list[Post], place: str) -> list[Post]:
    # A parser's output is already arranged, and its tree counts on that order.
    if posts and posts[0].link == "start":
        return posts
    times = [post.time for post in posts if post.time is not None]
    if all(earlier <= later for earlier, later in pairwise(times)):
        return posts
    if len(times) < len(posts):
        warn(f"{place}: the times go backwards and some are missing. The file's order is kept.")
        return posts
    warn(f"{place}: the posts are not in time order. They are sorted by time.")
    return sorted(posts, key=lambda post: post.time or 0)


def _checked(post: Post, ids: set[str], place: str, is_part: bool) -> Post:
    if post.parent == post.id:
        raise InputError(
            f'{place}: post "{post.id}" replies to itself. Clear its parent, {_REMEDY}'
        )
    if post.parent is None or post.parent in ids:
        return post
    if is_part and post.link:
        return orphan(post)
    warn(
        f'{place}: post "{post.id}" replies to "{post.parent}", which is not in the thread.'
        " Its parent counts as not known, and the id is kept as missing_parent."
    )
    return orphan(post)


def orphan(post: Post) -> Post:
    return replace(post, parent=None, extra={**post.extra, "missing_parent": post.parent})


def parents_first(posts: list[Post]) -> tuple[list[Post], list[Post]]:
    """The posts that no cycle holds back, and those that had to wait for their parent."""
    placed: dict[str, Post] = {}
    waiting: dict[str, list[Post]] = defaultdict(list)
    moved = []
    for post in posts:
        if post.parent is not None and post.parent not in placed:
            waiting[post.parent].append(post)
            moved.append(post)
            continue
        ready = [post]
        for released in ready:
            placed[released.id] = released
            ready.extend(waiting.pop(released.id, ()))
    return list(placed.values()), moved


def _cycle(posts: list[Post], placed: list[Post]) -> str:
    free = {post.id for post in placed}
    parent_of = {post.id: str(post.parent) for post in posts if post.id not in free}
    path: dict[str, int] = {}
    at = next(iter(parent_of))
    while at not in path:
        path[at] = len(path)
        at = parent_of[at]
    names = [f'"{name}"' for name in [*list(path)[path[at] :], at]]
    return " -> ".join(names if len(names) <= 6 else [*names[:4], "...", names[-1]])
