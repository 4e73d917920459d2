"""Shows a conversation as another service might have kept it, so that a model depends neither on
one pace, nor on exact times, names or a known language."""

from collections.abc import Sequence

import numpy as np

from grammar_parsers.structures.thread import Post
from grammar_parsers.text.pair_features import PairFeatures
from grammar_parsers.text.vocabulary import Vocabulary
from grammar_parsers.threads.anchored.grammar import Passage

# How often each is done. The first four exclude each other, and so do the next two.
UNTIMED, IN_DAYS, IN_MINUTES, OTHER_PACE = 0.07, 0.03, 0.1, 0.25
UNSIGNED, UNNAMED = 0.05, 0.1
OTHER_LANGUAGE = 0.2


def varied(
    passage: Passage, vocabulary: Vocabulary, is_chat: bool, rng: np.random.Generator
) -> PairFeatures:
    posts = passage.posts
    fields = zip(posts, _authors(posts, rng), _times(posts, rng), strict=True)
    if rng.random() < OTHER_LANGUAGE:
        vocabulary = Vocabulary((), vocabulary.frequencies[:0], vocabulary.posts)
    changed = [Post(post.id, post.text, author, time) for post, author, time in fields]
    return PairFeatures(changed, passage.title, vocabulary, is_chat)


def _times(posts: Sequence[Post], rng: np.random.Generator) -> list[float | None]:
    times = np.array([post.time for post in posts], np.float64)
    way = np.searchsorted(np.cumsum([UNTIMED, IN_DAYS, IN_MINUTES, OTHER_PACE]), rng.random())
    if way == 0:
        return [None] * len(posts)
    if way < 3:
        times = np.floor(times / (step := 86_400 if way == 1 else 60)) * step
    elif way == 3:
        times *= np.exp(rng.normal(0, 1.5))
    return times.tolist()


def _authors(posts: Sequence[Post], rng: np.random.Generator) -> list[str | None]:
    uniform = rng.random()
    if uniform < UNSIGNED:
        return [None] * len(posts)
    # No text holds such a name, as in an export that gives telephone numbers.
    hidden = uniform < UNSIGNED + UNNAMED
    return [
        f"x{post.author.encode(errors='replace').hex()}x" if hidden and post.author else post.author
        for post in posts
    ]
