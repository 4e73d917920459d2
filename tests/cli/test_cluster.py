import gzip
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import distributed
import pytest

import grammar_parsers as gp

# Small partitions give many shards from a small input.
COMMAND = (
    "from grammar_parsers.cli import main; from grammar_parsers.pipeline.parallel import shards;"
    " shards.PARTITION_BYTES = 30_000; main.main()"
)


@pytest.fixture(scope="module")
def cluster():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def parse(cluster, tmp_path):
    def start(*arguments, address=cluster.scheduler.address):
        command = [sys.executable, "-c", COMMAND, "parse", "--scheduler", address, *arguments]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)

    return start


def said(process, status=0):
    message = process.communicate(timeout=200)[1]
    assert process.returncode == status, message
    assert "Traceback" not in message
    return message


def threads(jsonl, copies):
    lines = gp.sample_path("threads").read_text().splitlines() * copies
    return jsonl(*(json.loads(line) | {"id": str(at)} for at, line in enumerate(lines)))


def test_a_killed_worker_loses_and_doubles_nothing(cluster, parse, run, jsonl):
    arguments = threads(jsonl, 80), "--ignore-links"
    victim = next(iter(cluster.run(os.getpid).values()))
    process = parse(*arguments, "-o", "out.jsonl.gz")
    while process.poll() is None and len(list(Path().glob("out.jsonl.gz/part*"))) < 4:
        time.sleep(0.01)
    os.kill(victim, signal.SIGKILL)
    at_the_kill = len(list(Path().glob("out.jsonl.gz/part*")))
    assert "Parsed 960 threads" in said(process)
    shards = sorted(Path("out.jsonl.gz").iterdir())
    assert 4 <= at_the_kill < len(shards) / 2
    expected = run("parse", *arguments).stdout_bytes
    assert b"".join(gzip.decompress(shard.read_bytes()) for shard in shards) == expected

    stamps = [shard.stat().st_mtime_ns for shard in shards[1:]]
    shards[0].unlink()
    again = said(parse(*arguments, "-o", "out.jsonl.gz"))
    assert f"Wrote 1 shard, and kept {len(shards) - 1} from before." in again
    assert [shard.stat().st_mtime_ns for shard in shards[1:]] == stamps
    assert b"".join(gzip.decompress(shard.read_bytes()) for shard in shards) == expected


def test_shards_of_another_job_are_neither_reused_nor_replaced(parse, run, jsonl):
    arguments = threads(jsonl, 1), "--baseline", "art", "-o", "out"
    said(parse(*arguments))
    [shard] = Path("out").iterdir()
    assert "from another input, model" in said(parse(*arguments, "--ignore-links"), 1)
    assert list(Path("out").iterdir()) == [shard]


def test_a_workers_error_is_a_message(parse):
    message = said(parse(gp.sample_path("treebank"), "-o", "out"), 1)
    assert "no model for sentences is packaged" in message


def test_a_lost_scheduler_is_a_message(parse):
    local = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with local:
        process = parse(gp.sample_path(), "-o", "out", address=local.scheduler_address)
        while process.poll() is None and not local.scheduler.tasks:
            time.sleep(0.05)
    message = said(process, 1)
    assert "Waiting for a worker" in message
    assert "the scheduler is gone" in message


def test_a_chat_log_is_one_partition(parse, run):
    said(parse(gp.sample_path("chat"), "-o", "out"))
    [shard] = Path("out").iterdir()
    assert shard.read_bytes() == run("parse", gp.sample_path("chat")).stdout_bytes


def test_a_cluster_needs_a_folder_and_a_known_address(run):
    sample = gp.sample_path()
    assert "Name it with -o" in run("parse", sample, "--scheduler", "x", status=2).stderr
    refused = run("parse", sample, "--scheduler", "nonsense://", "-o", "out", status=1)
    assert "no Dask scheduler answers" in refused.stderr
