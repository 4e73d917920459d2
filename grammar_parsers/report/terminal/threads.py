"""Draws threads as trees for a terminal."""

from collections.abc import Iterator

from grammar_parsers.converters.conversation import replies_of
from grammar_parsers.report.terminal.lines import Span, fit_spans
from grammar_parsers.structures.thread import Post, Thread, ThreadParse
from grammar_parsers.text.quotes import split_quotes

DOUBTFUL = 0.5


def draw_thread(
    item: Thread | ThreadParse, width: int = 100, colour: bool = False
) -> Iterator[str]:
    """One line for each post, under a heading and above a key to the topics."""
    thread = item if isinstance(item, Thread) else item.thread
    parse = item if isinstance(item, ThreadParse) else None
    labels, key = _labels(parse) if parse else ({}, {})

    def line(*spans: Span) -> str:
        return fit_spans(spans, width, colour)

    yield line(
        (str(thread.title or thread.id or "Thread"), "yellow"), (f"  {_status(item)}", "dim")
    )
    for position, indent in _outline(thread.parents, max(width // 9, 3)):
        post = thread.posts[position]
        is_doubtful = post.confidence is not None and post.confidence < DOUBTFUL
        yield line(
            (indent, "dim"),
            ("? " if is_doubtful else "", "red"),
            (labels.get(position, ""), "magenta"),
            (fit_spans(((post.author or "(unknown)", None),), 25, False) + ": ", "cyan"),
            (opening(post, width), None),
        )
    for label, words in key.items():
        yield line((f"  {label} ", "magenta"), (", ".join(words), "dim"))
    yield ""
    for runner_up in parse.runners_up or () if parse else ():
        yield from draw_thread(runner_up, width, colour)


def _labels(parse: ThreadParse) -> tuple[dict[int, str], dict[str, tuple[str, ...]]]:
    """The label of each branch that gets one, and a key to the labels that need it.

    A branch's own words say more than its latent topic, and a lone post speaks for itself.
    """
    if parse.branch_words is not None:
        answered = set(parse.parents)
        words = parse.branch_words.items()
        return {post: f"«{' '.join(top)}» " for post, top in words if post in answered}, {}
    if not parse.topic_words:
        return {}, {}
    branches = [node for node in parse.tree.subtrees() if not node.is_preterminal]
    return (
        {node.head_leaf.position: f"{node.label} " for node in branches},
        {node.label: parse.topic_words[node.label] for node in branches},
    )


def _status(item: Thread | ThreadParse) -> str:
    posts = len((item if isinstance(item, Thread) else item.thread).posts)
    notes = [f"{posts:,} post{'s' if posts > 1 else ''}"]
    if isinstance(item, ThreadParse) and (item.fallback or item.exact):
        notes.append("no parse: fallback tree" if item.fallback else "exact")
    return f"({', '.join(notes)})"


def _outline(parents: list[int], levels: int) -> Iterator[tuple[int, str]]:
    """Each post in preorder, with its indent. Past `levels`, a number gives the depth instead."""
    replies = replies_of(parents)
    stack = [(post, 0, "", True) for post in reversed(range(len(parents))) if parents[post] < 0]
    while stack:
        post, depth, rails, is_last = stack.pop()
        if depth > levels:
            yield post, f"{rails}[{depth}] "
        elif depth:
            yield post, rails + ("└─ " if is_last else "├─ ")
            rails += "   " if is_last else "│  "
        else:
            yield post, ""
        for rank, reply in enumerate(reversed(replies[post])):
            stack.append((reply, depth + 1, rails, rank == 0))


def opening(post: Post, width: int) -> str:
    """The start of the post's own words, or of its quotation if that is all it has."""
    words = split_quotes(post.text).own.split(None, width) or post.text.split(None, width)
    return " ".join(words)[: 2 * width]
