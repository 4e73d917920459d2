import io
import json
import random
from itertools import pairwise

import grammar_parsers as gp
from grammar_parsers.pipeline.parallel import block_workers
from grammar_parsers.pipeline.parallel.blocks import block_at, blocks, line_count


def test_any_cut_gives_each_record_once_and_whole():
    pick = random.Random(0)
    for _ in range(200):
        records = [{"a": [{"b": "}\n{" * pick.randrange(3)}, {}]} for _ in range(pick.randrange(6))]
        ends = (pick.choice(["\n", "\r\n", "\n\n", "\r"]) for _ in records)
        texts = [json.dumps(one, indent=pick.choice([None, 0, 1])) + next(ends) for one in records]
        data, size = "".join(texts).encode(), pick.randrange(1, 60)
        spans = pairwise([*range(0, len(data), size), len(data)])
        for found in (
            list(blocks(io.BytesIO(data), size)),
            [block_at(io.BytesIO(data), *span)[1] for span in spans],
        ):
            assert b"".join(found) == data
            assert sum(map(line_count, found)) == len(data.splitlines())
            between = {len("".join(texts[:at])) for at in range(len(texts) + 1)}
            assert all(len(b"".join(found[:at])) in between for at in range(len(found)))


def test_workers_that_read_blocks_give_what_one_process_gives(run, jsonl, monkeypatch):
    """The second half has a date that depends on another, so the command reads that itself."""
    monkeypatch.setattr(block_workers, "BLOCK_BYTES", 500)
    threads = list(map(json.loads, gp.sample_path("threads").read_text().splitlines()))
    dated = [[{"text": "Tea? " * 200, "time": day}] for day in ("03/04/2025", "25/04/2025")]
    path = jsonl(*threads, {"id": "bad"}, *dated, {"id": "bad"}, *threads)
    one, two = (run("parse", path, "--baseline", "art", "--skip-bad", "-j", n) for n in (1, 2))
    assert (two.stdout, two.stderr) == (one.stdout, one.stderr)
    assert "line 13: a thread is" in two.stderr
    assert "line 16: a thread is" in two.stderr
