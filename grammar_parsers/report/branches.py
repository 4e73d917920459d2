"""The words and the colour of each branch of a thread."""

from collections import Counter
from itertools import cycle

from grammar_parsers.converters.conversation import post_labels
from grammar_parsers.report.drawings.elements import COLOURS
from grammar_parsers.structures.thread import Thread, ThreadParse

# Within a coloured branch, a smaller one than this keeps its parent's colour.
_LEAST_TOPIC = 4


def branch_labels(item: Thread | ThreadParse) -> dict[int, str]:
    """By the position of the branch's first post. A latent topic's words stand in for a branch's
    own only where the parser gives none. A bare thread may hold those of an earlier parse."""
    if isinstance(item, ThreadParse):
        own, topics = dict(item.branch_words or {}), item.topic_words
        tree = "" if item.branch_words is not None else str(item.tree)
    else:
        listed = enumerate(post.extra.get("branch_words") for post in item.posts)
        own, topics = (
            {at: words for at, words in listed if words},
            item.extra.get("topic_words", {}),
        )
        tree = "" if own else str(item.extra.get("tree"))
    if isinstance(topics, dict):
        own |= {post: topics.get(labels[0], ()) for post, labels in post_labels(tree).items()}
    return {
        post: " · ".join(map(str, words[:3]))
        for post, words in own.items()
        if words and isinstance(words, list | tuple)
    }


def branch_sizes(parents: list[int]) -> list[int]:
    sizes = [1] * len(parents)
    for post in reversed(range(len(parents))):
        if parents[post] >= 0:
            sizes[parents[post]] += sizes[post]
    return sizes


def branch_colours(parents: list[int], labels: dict[int, str]) -> list[int]:
    """0 for the posts before the first fork, and for lone replies to those. Branches with the same
    words have the same colour."""
    sizes, replies = branch_sizes(parents), Counter(parents)
    colours, palette = [0] * len(parents), cycle(range(1, COLOURS + 1))
    colour_of: dict[str | int, int] = {}
    for post, parent in enumerate(parents):
        if parent < 0:
            continue
        colours[post] = colours[parent]
        is_large = post in labels and sizes[post] >= _LEAST_TOPIC
        is_topic = is_large if colours[parent] else sizes[post] > 1
        if replies[parent] > 1 and is_topic:
            topic = labels.get(post, post)
            if topic not in colour_of:
                colour_of[topic] = next(one for one in palette if one != colours[parent])
            colours[post] = colour_of[topic]
    return colours
