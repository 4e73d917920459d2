"""`parse` on large inputs: -j 2 against -j 1, memory against size, and the command's own CPU time
on a Dask cluster.

The inputs are copies of reddit/train under new ids. Exits with 1 if -j 2 is under 1.7 times as
fast, if any two runs differ in their records, or if ten times the posts take 1.25 times the memory,
or 1.5 times the CPU of a command whose workers read. Name parts to run only those: jobs, memory,
cluster. The part for jobs needs a quiet machine.
"""

import gzip
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from itertools import count, product
from pathlib import Path
from typing import Any

import zstandard
from measuring import data_path, in_fork, print_table

TIMED_POSTS = 300_000
SIZES = (100_000, 1_000_000)
CLUSTER_SIZES = (10_000, 100_000)


@dataclass(frozen=True, slots=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float


def threads(posts: int) -> Iterator[dict[str, Any]]:
    for copy in count():
        with gzip.open(data_path("corpora/threads/reddit/train.jsonl.gz"), "rt") as lines:
            for thread in map(json.loads, lines):
                yield thread | {"id": f"{copy}x{thread['id']}"}
                if (posts := posts - len(thread["posts"])) <= 0:
                    return


def write_threads(path: Path, posts: int) -> Path:
    with path.open("w") as stream:
        stream.writelines(json.dumps(thread) + "\n" for thread in threads(posts))
    return path


def write_dump(path: Path, posts: int) -> None:
    """As Pushshift's comments, shuffled. It runs in a fork, as a child starts from our own peak."""
    lines = [
        json.dumps(
            {
                "id": f"{thread['id']}x{post['id']}",
                "link_id": f"t3_{thread['id']}",
                "parent_id": f"t1_{thread['id']}x{post['parent']}" if at else f"t3_{thread['id']}",
                "author": post["author"] or "[deleted]",
                "created_utc": post["time"],
                "subreddit": "college",
                "body": post["text"],
            }
        )
        for thread in threads(posts)
        for at, post in enumerate(thread["posts"])
    ]
    random.Random(0).shuffle(lines)
    with zstandard.open(path, "wt") as stream:
        stream.writelines(line + "\n" for line in lines)


INPUTS = {"threads as JSON Lines": write_threads, "a shuffled dump": write_dump}


def parse(*commands: list[Any], stdin: Any = None) -> Run:
    """Run the commands side by side."""
    start, head = time.perf_counter(), [sys.executable, "-m", "grammar_parsers.parse"]
    started = [
        subprocess.Popen(
            [*head, "--ignore-links", *map(str, one)], stdin=stdin, stderr=subprocess.DEVNULL
        )
        for one in commands
    ]
    ended = [os.wait4(process.pid, 0) for process in started]
    if any(status for _, status, _ in ended):
        sys.exit(f"parse failed on {commands}.")
    cpu = sum(used.ru_utime + used.ru_stime for *_, used in ended)
    peak = max(used.ru_maxrss for *_, used in ended) / 2 ** (20 if sys.platform == "darwin" else 10)
    return Run(time.perf_counter() - start, cpu, peak)


def digest(*paths: Path) -> str:
    found = sha256()
    for path in paths:
        with path.open("rb") as stream:
            while block := stream.read(2**20):
                found.update(block)
    return found.hexdigest()


def jobs(folder: Path) -> bool:
    """Two separate processes, each with half of the input, show what the machine allows."""
    whole = write_threads(folder / "in.jsonl", TIMED_POSTS)
    half = write_threads(folder / "half.jsonl", TIMED_POSTS // 2)
    one, two, other = (folder / f"{name}.jsonl" for name in ("one", "two", "other"))
    runs = {
        "-j 1": parse([whole, "-o", one]),
        "-j 2": parse([whole, "-j", 2, "-o", two]),
        "two processes on halves": parse(*([half, "-o", other] for _ in range(2))),
    }
    base = runs["-j 1"].seconds
    print_table(
        [f"{TIMED_POSTS:,} posts", "Seconds", "CPU seconds", "Posts a second", "Against -j 1"],
        [
            [
                name,
                run.seconds,
                run.cpu_seconds,
                f"{TIMED_POSTS / run.seconds:,.0f}",
                f"{base / run.seconds:.2f}",
            ]
            for name, run in runs.items()
        ],
    )
    return digest(one) == digest(two) and base / runs["-j 2"].seconds >= 1.7


def memory(folder: Path) -> bool:
    rows, is_flat = [], True
    for name, write in INPUTS.items():
        peaks = []
        for size in SIZES:
            in_fork(partial(write, folder / "in", size))
            peaks.append(parse([folder / "in", "-o", folder / "out.jsonl"]).megabytes)
        rows.append([name, *peaks, f"{peaks[1] / peaks[0]:.2f}"])
        is_flat &= peaks[1] < 1.25 * peaks[0]
    print_table(["Peak MB", *(f"{size:,} posts" for size in SIZES), "Ratio"], rows)
    return is_flat


def records(*paths: Path) -> list[bytes]:
    return sorted(
        sha256(line).digest() for path in paths for line in path.read_bytes().splitlines()
    )


def cluster(folder: Path) -> bool:
    """The command's own CPU time bounds what it can feed to a cluster of any size. Workers cannot
    reach its standard input, so that shows the route on which it reads and writes for them."""
    import distributed

    rows, is_met = [], True
    for (name, write), size in product(INPUTS.items(), CLUSTER_SIZES):
        in_fork(partial(write, folder / f"{name} {size}", size))
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        for name in INPUTS:
            seconds: dict[str, list[float]] = {"one process": [], "the command": [], "workers": []}
            for path in (folder / f"{name} {size}" for size in CLUSTER_SIZES):
                seconds["one process"].append(parse([path, "-o", folder / "one.jsonl"]).cpu_seconds)
                for reader, given in (("the command", "-"), ("workers", path)):
                    command = [given, "--scheduler", local.scheduler_address, "-o", folder / "out"]
                    with path.open("rb") as stdin:
                        seconds[reader].append(parse(command, stdin=stdin).cpu_seconds)
                    is_met &= records(*(folder / "out").iterdir()) == records(folder / "one.jsonl")
                    shutil.rmtree(folder / "out")
            rows += [[name, who, *own, f"{own[1] / own[0]:.2f}"] for who, own in seconds.items()]
            is_met &= seconds["workers"][1] < 1.5 * seconds["workers"][0]
    sizes = (f"{size:,} posts" for size in CLUSTER_SIZES)
    print_table(["CPU seconds of the command", "Who reads and writes", *sizes, "Ratio"], rows)
    return is_met


if __name__ == "__main__":
    parts = {"jobs": jobs, "memory": memory, "cluster": cluster}
    if unknown := set(sys.argv[1:]) - parts.keys():
        sys.exit(f"{unknown.pop()} is not one of {', '.join(parts)}.")
    with tempfile.TemporaryDirectory() as scratch:
        missed = [name for name in sys.argv[1:] or parts if not parts[name](Path(scratch))]
    sys.exit(f"Missed: {', '.join(missed)}." if missed else 0)
