"""Finds the links that a person changed in a parser's output, so that they count as recorded."""

from dataclasses import replace

from grammar_parsers.converters.conversation import parents_in
from grammar_parsers.structures.thread import Post


def edited(post: Post, predicted: str | None) -> Post:
    """`predicted` is the parent that the parser gave, if that is known."""
    if post.link == "predicted" and post.parent is None:
        return replace(post, link="start", confidence=1.0)
    was = {"start": None, "predicted": predicted or post.parent}.get(post.link or "", post.parent)
    return post if post.parent == was else replace(post, link="recorded", confidence=1.0)


def beside_tree(posts: list[Post], tree: object) -> tuple[list[Post], bool]:
    """The posts with their edits, and whether the tree was there to check each link against."""
    if all(post.link is None for post in posts):
        return posts, True
    parents = parents_in(tree) if isinstance(tree, str) else {}
    if parents.keys() != set(range(len(posts))):
        return [edited(post, None) for post in posts], False
    ids = [*(post.id for post in posts), None]
    return [edited(post, ids[parents[at]]) for at, post in enumerate(posts)], True
