"""Parses one thread with the content-anchored grammar, and labels the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.conversation import conversation_tree
from grammar_parsers.features.texts import Texts
from grammar_parsers.grammar.anchored import ITEM_BYTES, Search
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.threads.anchored_grammar import AnchoredGrammar, Passage
from grammar_parsers.threads.keywords import Keywords

# The peak while one pair is described and scored.
_PAIR_BYTES = 2500


def parse_thread(
    model: AnchoredGrammar,
    thread: Thread,
    *,
    projective: bool,
    nbest: int | None,
    exact: bool,
    max_bytes: int,
) -> ThreadParse:
    """With `exact`, every earlier post is a candidate and A* has all of `max_bytes`, if they
    fit."""
    size = len(thread.posts)
    complete = exact and _PAIR_BYTES * size * (size - 1) // 2 <= max_bytes
    search = (
        Search(max_items=min(max_bytes // ITEM_BYTES, 2**30), insist=True) if complete else Search()
    )
    passage = Passage(thread.posts, thread.title, thread.recorded_parents, 1, size)
    analysis = model.analyse(passage, search, nbest or 1, projective, complete)
    best, *others = (
        replace(
            labelled(
                model,
                thread.with_links(linking.parents, model.confidences(linking)),
                analysis.features.texts,
                analysis.affinities,
                linking.parents,
            ),
            logprob=linking.logprob,
            exact=analysis.exact,
        )
        for linking in analysis.ranked
    )
    return best if nbest is None else replace(best, runners_up=tuple(others))


def labelled(
    model: AnchoredGrammar,
    thread: Thread,
    texts: Texts,
    affinities: NDArray[np.float32],
    parents: Sequence[int],
) -> ThreadParse:
    """The tree of a linked thread, with its latent topics and the words of its branches."""
    labels = model.topics.labels(affinities, parents)
    keywords = Keywords(texts)
    return ThreadParse(
        thread,
        conversation_tree(parents, labels),
        topic_words=keywords.of_topics([branch for branch, _ in labels]),
        branch_words=keywords.of_branches(parents),
    )
