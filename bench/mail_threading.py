"""How many threads and links come back from a mailbox that has lost its reply headers.

The mailbox is made of the mailing list's dev threads. Each mail goes to the list alone, and each
reply has its thread's subject, with or without "Re:".
"""

import random
import tempfile
from collections.abc import Sequence
from email.utils import formatdate
from pathlib import Path

from measuring import data_path, print_table

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.structures.thread import Thread

# The share of replies that lose their headers, the mark in their subject, and whether they quote.
CASES = {
    "none lost": (0.0, "Re: ", "mailing-list-quoted"),
    "30% lost": (0.3, "Re: ", "mailing-list-quoted"),
    "all lost": (1.0, "Re: ", "mailing-list-quoted"),
    'all lost, no "Re:"': (1.0, "", "mailing-list-quoted"),
    "all lost, no quotations": (1.0, "Re: ", "mailing-list"),
}


def mailbox(threads: Sequence[Thread], lost: float, mark: str) -> tuple[str, set[str]]:
    """The mbox, and the ids of the replies that lost their headers."""
    chance, mails, stripped = random.Random(0), [], set()
    for thread in threads:
        for post in thread.posts:
            id_, link = f"{post.id}@{thread.id}", ""
            if post.parent and chance.random() < lost:
                stripped.add(id_)
            elif post.parent:
                link = f"In-Reply-To: <{post.parent}@{thread.id}>\n"
            text = (
                f"From list@example.org Thu Jan  1 00:00:00 2015\nMessage-ID: <{id_}>\n{link}"
                f"From: {post.author} <{post.author}@example.org>\nTo: list@example.org\n"
                f"Date: {formatdate(post.time)}\n"
                f"Subject: {mark if post.parent else ''}[list] {thread.title}\n\n{post.text}\n\n"
            )
            mails.append((post.time, text))
    return "".join(text for _, text in sorted(mails)), stripped


def row(lost: float, mark: str, corpus: str) -> list[object]:
    gold = list(gp.read(data_path(f"corpora/threads/{corpus}/dev.jsonl.gz")))
    text, stripped = mailbox(gold, lost, mark)
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "mbox").write_text(text, "utf-8")
        found = list(gp.read(Path(folder) / "mbox", tally=Tally()))
    members = {frozenset(post.id for post in thread.posts) for thread in found}
    whole = sum(frozenset(f"{p.id}@{t.id}" for p in t.posts) in members for t in gold)
    parser = gp.packaged()
    parents = {p.id: p.parent for thread in found for p in parser.parse(thread).thread.posts}
    right = {
        f"{post.id}@{thread.id}"
        for thread in gold
        for post in thread.posts
        if parents[f"{post.id}@{thread.id}"] == f"{post.parent}@{thread.id}"
    }
    replies = sum(len(thread.posts) - 1 for thread in gold)
    recovered = 100 * len(right & stripped) / len(stripped) if stripped else ""
    return [len(found), f"{whole} of {len(gold)}", 100 * len(right) / replies, recovered]


if __name__ == "__main__":
    print_table(
        ["reply headers", "threads", "exactly right", "links right, %", "of the lost links, %"],
        [[name, *row(*case)] for name, case in CASES.items()],
    )
