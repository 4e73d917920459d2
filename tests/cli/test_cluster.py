import gzip
import json
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import distributed
import fsspec
import pyarrow.parquet
import pytest

import grammar_parsers as gp
from grammar_parsers.pipeline.parallel.cluster import client as cluster_client

RULE = "--baseline", "art"
COUNTED = "Read", "Repa", "Skip", "Pars"
# Small partitions give many shards from a small input.
COMMAND = (
    "from grammar_parsers.cli import main;"
    " from grammar_parsers.pipeline.parallel.cluster import client;"
    " client.PARTITION_BYTES = 30_000; main.main()"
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


@pytest.fixture
def spread(cluster, run, monkeypatch):
    """Runs the command in this process. It fails if it reads records, unless it `may_read`."""
    monkeypatch.setattr(cluster_client, "PARTITION_BYTES", 8_000)

    def start(*arguments, to="out", rule=RULE, may_read=False, status=0):
        with monkeypatch.context() as patch:
            if not may_read:
                patch.delattr(cluster_client._Run, "through_command")
            where = "--scheduler", cluster.scheduler.address, "-o", to
            return run("parse", *arguments, *rule, *where, status=status).stderr

    return start


@pytest.fixture
def same(spread, run):
    """Checks the records and the counts against one process, and gives the cluster's messages."""

    def check(*arguments, order=list, **how):
        alone, message = run("parse", *arguments, *RULE), spread(*arguments, **how)
        shards = sorted(Path("out").iterdir())
        assert len(shards) > 1
        lines = b"".join(shard.read_bytes() for shard in shards).splitlines()
        assert order(lines) == order(alone.stdout_bytes.splitlines())
        assert counts(message) == counts(alone.stderr)
        return message

    return check


def counts(message):
    lines = (line.rstrip(".").partition(": ") for line in message.splitlines())
    return {(verb, n) for verb, _, rest in lines if verb[:4] in COUNTED for n in rest.split("; ")}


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


def test_shards_of_another_job_are_neither_reused_nor_replaced(spread, jsonl):
    spread(path := threads(jsonl, 2))
    shards = sorted(Path("out").iterdir())
    assert "from another input, model" in spread(path, "--ignore-links", status=1)
    path.write_text(path.read_text().replace(" the ", " The ", 1))
    assert "from another input, model" in spread(path, status=1)
    assert sorted(Path("out").iterdir()) == shards


def test_a_workers_error_is_a_message(spread):
    assert "--exact is not for those" in spread(
        gp.sample_path("chat"), "--exact", rule=(), may_read=True, status=2
    )
    assert not Path("out").exists()


def test_a_lost_scheduler_is_a_message(parse):
    local = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with local:
        process = parse(gp.sample_path(), "-o", "out", address=local.scheduler_address)
        while process.poll() is None and not local.scheduler.tasks:
            time.sleep(0.05)
    message = said(process, 1)
    assert "Waiting for a worker" in message
    assert "the scheduler is gone" in message


def test_a_chat_log_is_one_partition(spread, run):
    spread(gp.sample_path("chat"), rule=(), may_read=True)
    [shard] = Path("out").iterdir()
    assert shard.read_bytes() == run("parse", gp.sample_path("chat")).stdout_bytes


def test_a_cluster_needs_a_folder_and_a_known_address(run):
    sample = gp.sample_path()
    assert "Name it with -o" in run("parse", sample, "--scheduler", "x", status=2).stderr
    refused = run("parse", sample, "--scheduler", "nonsense://", "-o", "out", status=1)
    assert "no Dask scheduler answers" in refused.stderr


def posts(count=300):
    """Those of thirty threads, scattered."""
    found = [
        {"thread": f"s{at % 30}", "id": f"p{at}", "parent": f"p{at - 30}" if at > 59 else None}
        | {"author": f"a{at % 7}", "time": 1_700_000_000 + at, "text": f"Post {at}, café."}
        for at in range(count)
    ]
    random.Random(0).shuffle(found)
    return found


def comments():
    names = {"thread": "link_id", "parent": "parent_id", "time": "created_utc", "text": "body"}
    return [{names.get(key, key): value for key, value in post.items()} for post in posts()]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_workers_read_their_own_lines_and_name_a_bad_one(same, spread, run, jsonl, pack):
    lines = (path := threads(jsonl, 3)).read_bytes().splitlines()
    lines[30] = lines[30][:50]
    path.write_bytes(pack(b"\r\n".join(lines)))
    message = spread(path, to="stopped", status=1)
    assert f"{path}, line 31, column" in message
    assert message == run("parse", path, *RULE, status=1).stderr
    same(path, "--skip-bad")
    again = spread(path, "--skip-bad")
    assert "Wrote 0 shards" in again
    assert "Skipped: records that cannot be read 1." in again


def test_a_date_far_down_the_file_settles_those_above(same, jsonl):
    days = ["03/04/2025"] * 99 + ["25/04/2025"]
    same(jsonl(*([{"text": "Tea? " * 40, "time": day}] for day in days)))


def test_workers_read_the_files_of_a_folder(same, jsonl):
    Path("in").mkdir()
    threads(jsonl, 2).rename("in/a.jsonl")
    # It must be under a quarter of a partition, or its threads would come in another order.
    table = pyarrow.Table.from_pylist(posts(6))
    pyarrow.parquet.write_table(table, "in/b.parquet", store_schema=False, write_statistics=False)
    Path("in/c.csv").write_text("author,text\nAnn,Tea?\nBo,Yes.\n")
    Path("in/notes.txt").write_text("These are the threads that we took from the board in May.")
    assert "notes.txt: skipped, as a text beside other records" in same("in")


def test_a_chat_log_that_runs_across_files_stays_one(spread, run):
    lines = run("parse", gp.sample_path("chat")).stdout.splitlines(keepends=True)
    names = [f"{at}.jsonl" for at in range(2)]
    for name, half in zip(names, (lines[:1], lines[1:]), strict=True):
        Path(name).write_text("".join(half) + " " * 8_000)
    spread(*names, rule=(), may_read=True)
    [shard] = Path("out").iterdir()
    assert shard.read_bytes() == run("parse", *names).stdout_bytes


def test_workers_group_a_dump_whose_threads_run_across_files(same, jsonl):
    dump = comments()
    plain = jsonl(*dump[:150], dump[200], {"body": "?", "id": "x"}, name="a.jsonl")
    packed = jsonl(*dump[150:290], *dump[:150], name="b.gz")
    packed.write_bytes(gzip.compress(packed.read_bytes(), 0))
    message = same(plain, packed, jsonl(*dump[290:], name="c.jsonl"), order=sorted)
    assert f"{plain}, line 152: this Reddit record has no 'link_id'" in message
    assert "repeats of a post 151" in message


@pytest.mark.parametrize("last", [{}, {"thread": None}, {"time": 45_000}])
def test_workers_group_the_rows_of_parquet(same, last):
    rows = posts()
    if "thread" in last:
        rows = [row | {"thread": f"s{at}", "parent": None} for at, row in enumerate(rows)]
    rows[200] |= last
    rows[0] |= {"time": 5} if "time" in last else {}
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), "in.parquet", row_group_size=100)
    same("in.parquet", order=list if last else sorted)


@pytest.mark.parametrize("late", [{"title": "Tea"}, {"Text": "Tea"}])
def test_workers_group_posts_in_json_lines_with_a_key_that_comes_late(same, jsonl, late):
    rows = posts()
    rows[-1] |= late
    message = same(jsonl(*rows), order=sorted if "title" in late else list)
    assert ("title=title" in message) == ("title" in late)


def test_tables_number_nameless_threads_across_shards(spread, run, jsonl):
    path = jsonl(*[[{"text": "Tea? " * 40}]] * 100)
    spread(path, to="out.csv")
    first, *others = (one.read_bytes().splitlines() for one in sorted(Path("out.csv").iterdir()))
    rows = first + [row for shard in others for row in shard[1:]]
    assert others
    assert rows == run("parse", path, *RULE, "--to", "csv").stdout_bytes.splitlines()


def test_a_bad_row_of_parquet_is_named(spread):
    rows = [row | {"time": str(row["time"])} for row in posts()]
    rows[250]["time"] = "teatime"
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), "in.parquet", row_group_size=100)
    assert 'in.parquet, row 251: the time "teatime"' in spread("in.parquet", status=1)


@pytest.mark.parametrize("scheme", ["file", "local", "memory"])
def test_urls_are_read_and_written_by_whoever_can_reach_them(spread, run, jsonl, tmp_path, scheme):
    """Each process has its own memory://, so the workers cannot reach the command's."""
    paths = [threads(jsonl, 2), tmp_path / "in.parquet"]
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(posts()), paths[1], row_group_size=100)
    system, top = fsspec.filesystem(scheme, auto_mkdir=True), f"{scheme}://{tmp_path}"
    for path in paths:
        system.pipe_file(f"{top}/in/{path.name}", path.read_bytes())
    message = spread(f"{top}/in", to=f"{top}/out", may_read=scheme == "memory")
    assert ("A worker cannot reach" in message) == (scheme == "memory")
    found = b"".join(map(system.cat_file, system.ls(f"{top}/out", detail=False)))
    expected = run("parse", *paths, *RULE).stdout_bytes
    assert sorted(found.splitlines()) == sorted(expected.splitlines())
    assert "no.jsonl: cannot be reached" in spread(f"local://{tmp_path}/no.jsonl", status=1)
