"""`summary --by unanswered` with every link hidden, against the same rule on the gold links."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import conversation_corpora as corpora
import numpy as np
from measuring import print_table

import grammar_parsers as gp
from grammar_parsers.converters.chat import recorded_threads
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.report.summaries.channels import channels_of
from grammar_parsers.report.summaries.unanswered import questions


def unanswered(threads: Iterable[Any], judged: set[str]) -> dict[str, float]:
    found = (one for channel in channels_of(threads) for one in questions(channel))
    return {q.post.id: q.probability for q in found if not q.is_answered and q.post.id in judged}


def by_rule(threads: list[gp.Thread], is_chat: bool) -> gp.Thread:
    """A post answers the last one of the person it names, or else in a thread the one before."""
    posts, last = [], {}
    for post in next(channels_of(threads)).posts.values():
        named = (last.get(word) for word in re.findall(r"[\w|^`-]+", post.text.lower()))
        before = posts[-1].id if posts and not is_chat else None
        posts.append(replace(post, parent=next(filter(None, named), before)))
        last[str(post.author).lower()] = post.id
    return gp.Thread(posts)


def row(name: str, records: list[Any]) -> list[Any]:
    ours, rule, outcomes = MatchCounts(), MatchCounts(), []
    for record in records:
        if isinstance(record, gp.ChatLog):
            # Lines after the last that has a link could answer a question unseen.
            messages = list(record.messages)[: max(record.links) + 1]
            record = replace(record, messages=messages)
            gold, judged = list(recorded_threads(record)), {messages[at].id for at in record.links}
        else:
            gold, judged = [record], {post.id for post in record.posts}
        right = unanswered(gold, judged).keys()
        found = unanswered(gp.parse_all(record, ignore_links=True), judged)
        simple = unanswered([by_rule(gold, isinstance(record, gp.ChatLog))], judged)
        ours += MatchCounts(len(right), len(found), len(right & found))
        rule += MatchCounts(len(right), len(simple), len(right & simple))
        outcomes += [(probability, id_ in right) for id_, probability in found.items()]
    probabilities, are_right = np.array(outcomes).T
    scores = [one.scores()[rate] for one in (ours, rule) for rate in ("precision", "recall")]
    sure = 100 * are_right[probabilities >= 0.9].mean()
    return [name, ours.gold, *scores[:2], 100 * probabilities.mean(), sure, *scores[2:]]


def main() -> None:
    rows = [row(name, corpora.logs(name)) for name in ("irc", "irc-linux")]
    threads = "reddit", "mailing-list", "twitter"
    rows += [row(name, corpora.threads(name)) for name in threads]
    labelled = [log for name in corpora.CHATS for log in corpora.model_labelled(name)]
    rows.append(row("Discord and Telegram, model-labelled", labelled))
    header = "corpus", "unanswered", "precision", "recall", "mean probability", "right if sure"
    print_table([*header, "rule's precision", "rule's recall"], rows)


if __name__ == "__main__":
    main()
