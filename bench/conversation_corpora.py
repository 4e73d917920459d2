"""The corpora of threads and chats, and how much of each the packaged models are shown."""

import json
import random
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from measuring import data_path

import grammar_parsers as gp
from grammar_parsers.cli.console import progress
from grammar_parsers.converters.chat import log_of, recorded_threads

LABELS = Path(__file__).parent / "labels"
# How many times each is shown. The small ones would otherwise be drowned.
CHATS = {
    "irc": 1, "irc-linux": 4, "slack": 6, "discord-en": 2, "discord-europe": 2, "telegram-ru": 1,
    "everyday": 3,
}  # fmt: skip
MODEL_LABELLED_TIMES = 3
REORDERED_TIMES = 2
THREADS = {
    "reddit": 1, "reddit-long": 1, "mailing-list": 4, "mailing-list-quoted": 1, "discourse": 3,
    "twitter": 2,
}  # fmt: skip
CHATS_AS_THREADS = ("irc", "everyday", "discord-en", "discord-europe", "telegram-ru")


def threads(name: str, split: str = "dev") -> list[gp.Thread]:
    folder = "threads" if name.startswith(("reddit", "mailing-list")) else "wild"
    return list(gp.read(data_path(f"corpora/{folder}/{name}/{split}.jsonl.gz")))


def logs(name: str, split: str = "dev") -> list[gp.ChatLog]:
    if name == "irc":
        return list(gp.read(data_path(f"corpora/threads/irc/{split}")))
    if name == "everyday":
        chats = enumerate(gp.read(gp.sample_path("chats")))
        return [log_of(chat) for at, chat in chats if (at % 6 == 0) == (split == "dev")]
    return [log_of(stretch) for stretch in threads(name, split)]


def model_labelled(name: str, split: str = "dev") -> list[gp.ChatLog]:
    """Openings of logs, in which a language model filled in the links that are not recorded."""
    records = map(json.loads, (LABELS / f"wild-{split}.jsonl").read_text().splitlines())
    labels = {record["log"]: record for record in records if record["corpus"] == name}
    found = []
    for log in logs(name, split) if labels else ():
        if record := labels.get(log.name):
            links = {line: log.links[line] for line in log.links if line < record["messages"]}
            links |= {int(line): (parent,) for line, parent in record["parents"].items()}
            found.append(replace(log, messages=log.messages[: record["messages"]], links=links))
    return found


def reordered(log: gp.ChatLog, rng: random.Random) -> gp.ChatLog:
    """The log's conversations in another order, minutes to days apart. Few corpora show how a
    conversation starts in a small, slow group."""
    conversations = list(recorded_threads(log))
    rng.shuffle(conversations)
    timed, clock = [], 0.0
    for conversation in conversations:
        clock += rng.lognormvariate(9.5, 1.7)
        shift = clock - conversation.posts[0].time
        timed += [replace(post, time=post.time + shift) for post in conversation.posts]
        clock = timed[-1].time if rng.random() < 0.7 else clock
    timed.sort(key=lambda post: post.time)
    line = {post.id: at for at, post in enumerate(timed)}
    links = {at: (line.get(post.parent, at),) for at, post in enumerate(timed)}
    return gp.ChatLog(log.name, timed, links)


def chat_training(left_out: Collection[str] = ()) -> list[gp.ChatLog]:
    found = []
    for name, times in CHATS.items():
        if name not in left_out:
            found += logs(name, "train") * times
            found += model_labelled(name, "train") * MODEL_LABELLED_TIMES
    if "everyday" not in left_out:
        rng = random.Random(0)
        found += [reordered(log, rng) for log in logs("everyday", "train") * REORDERED_TIMES]
    return found


def thread_training(left_out: Collection[str] = ()) -> list[gp.Thread]:
    found = []
    for name, times in THREADS.items():
        if name not in left_out:
            found += threads(name, "train") * times
    # Conversations from chat teach it names as people type them, other languages, and posts that
    # are seconds apart.
    chats = logs("irc", "train")[::3] + logs("everyday", "train")
    for name in CHATS_AS_THREADS[2:]:
        chats += model_labelled(name, "train")
    return found + [one for log in chats for one in recorded_threads(log) if len(one.posts) > 3]


def build_threads(left_out: Collection[str] = ()) -> gp.ThreadParser:
    parser = gp.ThreadParser(epochs=7).fit(thread_training(left_out), progress=progress)
    parser.trained_on_["corpora"] = _names([*THREADS, *CHATS_AS_THREADS], left_out)
    return parser


def build_chat(left_out: Collection[str] = ()) -> gp.ChatParser:
    parser = gp.ChatParser(epochs=7).fit(chat_training(left_out), progress=progress)
    parser.trained_on_["corpora"] = _names(CHATS, left_out)
    return parser


def _names(corpora: Iterable[str], left_out: Collection[str]) -> list[str]:
    return [f"{name}/train" for name in corpora if name not in left_out]
