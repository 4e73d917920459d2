"""Parses one thread with the content-anchored grammar, and labels the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.conversation import conversation_tree
from grammar_parsers.grammar.anchored import ITEM_BYTES, Search
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES
from grammar_parsers.structures.errors import warn
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.text.posts import Texts
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar, Linking, Passage, alternatives
from grammar_parsers.threads.anchored.keywords import Keywords

# The peak while one pair is described and scored.
_PAIR_BYTES = 2500
_EDIT_MARGIN = 0.1


def parse_thread(
    model: AnchoredGrammar,
    thread: Thread,
    *,
    projective: bool = False,
    nbest: int | None = None,
    exact: bool = False,
    max_bytes: int = DEFAULT_MAX_BYTES,
    with_alternatives: bool = True,
) -> ThreadParse:
    """With `exact`, every earlier post is a candidate and A* has all of `max_bytes`, if they
    fit."""
    thread, size = with_likely_edits(model, thread), len(thread.posts)
    complete = exact and _PAIR_BYTES * size * (size - 1) // 2 <= max_bytes
    search = (
        Search(max_items=min(max_bytes // ITEM_BYTES, 2**30), insist=True) if complete else Search()
    )
    passage = Passage(thread.posts, thread.title, thread.recorded_parents, 1, size)
    analysis = model.analyse(passage, search, nbest or 1, projective, complete, with_alternatives)
    likely, ids = analysis.likely_parents(), [post.id for post in thread.posts]

    def linked(linking: Linking) -> Thread:
        parents, confidences = linking.parents, model.confidences(linking)
        others = {at: alternatives(likely[at], parents[at], confidences[at], ids) for at in likely}
        return thread.with_links(parents, confidences, others)

    best, *others = (
        labelled(
            model,
            linked(linking),
            analysis.features.texts,
            analysis.affinities,
            linking.parents,
            linking.logprob,
            analysis.exact,
        )
        for linking in analysis.ranked
    )
    return best if nbest is None else replace(best, runners_up=tuple(others))


def with_likely_edits(model: AnchoredGrammar, thread: Thread) -> Thread:
    """For a file that cannot show its edits. A predicted link counts as recorded if the model
    would not choose it, and finds it less likely than its confidence says."""
    if not thread.unchecked:
        return thread
    size, given = len(thread.posts), thread.parents
    passage = Passage(thread.posts, thread.title, thread.recorded_parents, 1, size)
    best = model.analyse(passage, Search()).ranked[0]
    posts = list(thread.posts)
    for at, post in enumerate(posts):
        is_doubted = post.link == "predicted" and 0 <= given[at] != best.parents[at]
        # The link has at most the probability that the model's own choice leaves.
        if is_doubted and 1 - best.probabilities[at] < (post.confidence or 1) - _EDIT_MARGIN:
            posts[at] = replace(post, link="recorded", confidence=1.0)
            warn(
                f'{thread.place}: the parent of post "{post.id}" seems to have been edited, and is'
                ' kept. To be sure of an edit, set its link to "recorded".'
            )
    return replace(thread, posts=tuple(posts))


def labelled(
    model: AnchoredGrammar,
    thread: Thread,
    texts: Texts,
    affinities: NDArray[np.float32],
    parents: Sequence[int],
    logprob: float | None = None,
    exact: bool = False,
) -> ThreadParse:
    """The tree of a linked thread, with its latent topics and the words of its branches."""
    labels = model.topics.labels(affinities, parents)
    keywords = Keywords(texts)
    return ThreadParse(
        thread,
        conversation_tree(parents, labels),
        logprob,
        exact,
        topic_words=keywords.of_topics([branch for branch, _ in labels]),
        branch_words=keywords.of_branches(parents),
    )
