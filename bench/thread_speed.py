"""Speed and memory of the packaged thread model on one core, each beside a baseline."""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from pathlib import Path

from conversation_corpora import threads as corpus
from measuring import cpu_seconds, data_path, in_fork, print_table
from plots import plot_time_and_memory
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.formats.threads.jsonl import format_thread

POSTS = 60_000
LENGTHS = (5, 15, 50, 150, 500, 1500, 5000, 15_000, 50_000)
TFIDF = """
import json, sys
from sklearn.feature_extraction.text import TfidfVectorizer
with open(sys.argv[1], encoding="utf-8") as lines:
    texts = [post["text"] for line in lines for post in json.loads(line)["posts"]]
TfidfVectorizer().fit_transform(texts)
"""
# A process inherits its parent's peak memory, so a small one starts the command and reports on it.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
unit = 2**20 if sys.platform == "darwin" else 2**10
print(used.ru_utime + used.ru_stime, used.ru_maxrss / unit)
"""


def process(*arguments: object) -> list[float]:
    """The CPU seconds and peak megabytes of a Python process."""
    command = [sys.executable, "-c", LAUNCHER, *map(str, arguments)]
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    return list(map(float, done.stdout.split()))


def write_posts(folder: Path) -> tuple[Path, Path]:
    """The first 60,000 posts of reddit/train without links: as threads, and in one channel."""
    threads, left = [], POSTS
    for thread in corpus("reddit", "train"):
        if left:
            threads.append(replace(thread, posts=thread.posts[:left]).without_links())
            left -= len(threads[-1].posts)
    with open(folder / "threads.jsonl", "w", encoding="utf-8") as file:
        file.writelines(map(format_thread, threads))
    posts = sorted(
        (post for thread in threads for post in thread.posts), key=lambda post: post.time
    )
    with open(folder / "chat.csv", "w", encoding="utf-8", newline="") as file:
        rows = (("all", at, post.author, post.time, post.text) for at, post in enumerate(posts))
        csv.writer(file).writerows([("channel", "id", "author", "time", "text"), *rows])
    return folder / "threads.jsonl", folder / "chat.csv"


def whole_command(folder: Path) -> None:
    threads, chat = write_posts(folder)
    commands = {
        "read and `TfidfVectorizer.fit_transform`": ("-c", TFIDF, threads),
        "`parse -j 1`, as threads": ("-m", "grammar_parsers.parse", threads),
        "`parse -j 1`, as one chat log": ("-m", "grammar_parsers.parse", chat),
    }
    rounds = [[process(*command) for command in commands.values()] for _ in range(3)]
    best = dict(zip(commands, map(min, zip(*rounds, strict=True)), strict=True))
    baseline = next(iter(best.values()))[0]
    rows = [[name, time, time / baseline, round(memory)] for name, (time, memory) in best.items()]
    print_table([f"{POSTS:,} Reddit posts, best of 3", "CPU s", "ratio", "peak MB"], rows)


def milliseconds(parser: gp.ThreadParser, threads: list[gp.Thread]) -> float:
    return 1000 * cpu_seconds(lambda: [parser.parse(thread) for thread in threads]) / len(threads)


def by_length(output: str) -> None:
    parser = gp.packaged()
    parser.parse(next(gp.read(gp.sample_path())))
    huge = [thread.without_links() for thread in corpus("reddit-long", "huge")]
    longest = max(huge, key=lambda thread: len(thread.posts))
    period = longest.posts[-1].time - longest.posts[0].time
    curve = []
    for length in LENGTHS:
        posts = [
            replace(post, id=str(at), time=post.time + period * (at // len(longest.posts)))
            for at, post in enumerate(islice(cycle(longest.posts), length))
        ]
        threads = [gp.Thread(posts)] * max(1, 1000 // length)
        curve.append((length, *in_fork(partial(milliseconds, parser, threads))))
    title = "The longest thread of reddit-long/huge, cut or repeated; one core"
    plot_time_and_memory({"packaged model": curve}, "posts", title, output, log_length=True)

    fifties = [gp.Thread(t.posts[:50]).without_links() for t in corpus("reddit-long")[:200]]
    baseline = milliseconds(parser, fifties) / 50
    rows = [["50 (the openings of 200 long threads)", 1000 * baseline, 1.0]]
    for thread in huge:
        each = milliseconds(parser, [thread]) / len(thread.posts)
        rows.append([f"{len(thread.posts):,}", 1000 * each, each / baseline])
    print_table(["posts", "CPU µs a post", "ratio"], rows)


def extremes(folder: Path) -> None:
    rng, rows = random.Random(0), []
    texts = [post.text[:200] for thread in corpus("reddit") for post in thread.posts]
    for shape, parent_of in (("chain", lambda at: at - 1), ("replies to one post", lambda at: 0)):
        posts = [
            {
                "author": f"u{rng.randrange(5000)}",
                "time": 1_700_000_000 + 60 * at,
                "text": rng.choice(texts),
                "parent": parent_of(at) if at else None,
            }
            for at in range(100_001)
        ]
        path = folder / "thread.jsonl"
        path.write_text(json.dumps({"posts": posts}))
        for command in ("parse --ignore-links", "parse --to tree", "convert"):
            time, memory = process("-m", "grammar_parsers", *command.split(), path)
            rows.append([f"{shape}, `{command}`", time, round(memory)])
    print_table(["100,000 replies", "CPU s", "peak MB"], rows)


def chat_memory(folder: Path) -> None:
    logs = sorted(data_path("corpora/threads/irc/train").glob("*.raw.txt"))
    lines = [line for log in logs for line in log.read_bytes().splitlines(keepends=True)]
    rows = []
    for length in (10_000, 100_000):
        (folder / "chat.log").write_bytes(b"".join(lines[:length]))
        time, memory = process("-m", "grammar_parsers.parse", folder / "chat.log")
        rows.append([f"{length:,}", time, round(memory)])
    print_table(["lines of chat", "CPU s", "peak MB"], rows)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("-o", "--output", default="thread-length.png")
    output = arguments.parse_args().output
    with tempfile.TemporaryDirectory() as folder:
        whole_command(Path(folder))
        with threadpool_limits(1):
            by_length(output)
        extremes(Path(folder))
        chat_memory(Path(folder))


if __name__ == "__main__":
    main()
