"""Parses one chat log with the content-anchored grammar, a window at a time."""

from collections.abc import Iterator
from dataclasses import replace

from grammar_parsers.converters.chat import gather
from grammar_parsers.grammar.anchored import Search
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Alternatives, Link, Post, ThreadParse
from grammar_parsers.text.pair_features import CHAT_REACH
from grammar_parsers.text.posts import Texts
from grammar_parsers.threads.anchored import chat_windows
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar, Passage, alternatives
from grammar_parsers.threads.anchored.parsing import labelled

_CHOICES = 16
# In a file, the confidence 1 marks a start that is known.
_SUREST_START = 0.999


def parse_log(
    model: AnchoredGrammar, log: ChatLog, ignore_links: bool = False, with_alternatives: bool = True
) -> Iterator[ThreadParse]:
    if ignore_links:
        log = replace(log, links={})
    linked = _linked_messages(model, log, ignore_links, with_alternatives)
    for thread in gather(log, linked, CHAT_REACH):
        texts = Texts(thread.posts, None, model.vocabulary)
        affinities = model.topics.affinities(texts.word_inputs(model.vocabulary))
        yield labelled(model, thread, texts, affinities, thread.parents)


def _linked_messages(
    model: AnchoredGrammar, log: ChatLog, ignore_links: bool, with_alternatives: bool
) -> Iterator[tuple[Post, int]]:
    """Each message with its parent's position, which is its own if it starts a conversation."""
    decided: dict[int, int] = {}
    for window in chat_windows.windows(log):
        decided = {line: parent for line, parent in decided.items() if line >= window.offset}
        known = {**window.known_parents(log), **decided}
        passage = window.passage(known.get)
        analysis = model.analyse(passage, Search(max_items=0), keeps_marginals=with_alternatives)
        best, likely = analysis.ranked[0], analysis.likely_parents()
        ids = [None, *(message.id for message in window.messages)]
        confidences = model.confidences(best)
        parents = list(best.parents)
        for position in range(passage.first, passage.stop):
            line, message = window.line(position), passage.posts[position]
            parent, confidence = known.get(line), 1.0
            link: Link = "recorded"
            others: Alternatives = ()
            if parent is None:
                link, confidence = "predicted", confidences[position]
                allowed = [] if ignore_links else chat_windows.stand_ins(passage, position)
                if allowed and parents[position] not in allowed:
                    settled = replace(passage, parents=parents[:position])
                    parents[position], confidence = _best_of(model, allowed, settled)
                parent = window.line(parents[position] or position)
                if parent == line:
                    confidence = min(confidence, _SUREST_START)
                if position in likely:
                    others = alternatives(likely[position], parents[position], confidence, ids)
            decided[line] = parent
            parent_id = None if parent == line else message.parent
            if window.offset <= parent < line:
                parent_id = window.messages[parent - window.offset].id
            link = "start" if parent == line else link
            yield message.linked(parent_id, link, confidence, others), parent


def _best_of(model: AnchoredGrammar, allowed: list[int], settled: Passage) -> tuple[int, float]:
    """The best allowed parent of the first post that is not settled, with its confidence."""
    position = len(settled.parents)
    posts = settled.posts[: position + chat_windows.LOOKAHEAD]
    parents = [*settled.parents, *[-1] * (len(posts) - position)]
    passage = Passage(posts, None, parents, position, position + 1)
    for linking in model.analyse(passage, Search(max_items=0), _CHOICES).ranked:
        if linking.parents[position] in allowed:
            return linking.parents[position], model.confidences(linking)[position]
    return allowed[-1], 0.0
