"""Loads damaged models and parses with them. Anything but an InputError is a finding.

    python fuzz/models.py all --seconds 10

A seed gives one mutant, so `--first SEED --runs 1` repeats a finding. After a crash or a hang, the
last line of progress names the seed.
"""

import argparse
import faulthandler
import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from model_mutations import KINDS, Specimen

from grammar_parsers import InputError


def fuzz(kind: str, folder: Path, seeds: range, seconds: float) -> int:
    """The number of findings. Each place that raises is shown once."""
    specimen, places = Specimen(kind, folder), set()
    counts: Counter[str] = Counter()
    end = time.process_time() + seconds
    for seed in seeds:
        if time.process_time() > end:
            break
        name, members = specimen.mutant(random.Random(seed))
        print(f"{kind} {seed} {name[:40]:40}", end="\r", file=sys.stderr, flush=True)
        faulthandler.dump_traceback_later(60, exit=True)
        try:
            specimen.use(members)
            counts["parsed"] += 1
        except InputError:
            counts["refused"] += 1
        except Exception as error:
            counts["findings"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if "grammar_parsers" in frame.filename][-1]
            if (place := f"{Path(last.filename).name}:{last.lineno}") not in places:
                places.add(place)
                print(f"{kind}, seed {seed}, {name}: {place}: {error!r:.150}")
        faulthandler.cancel_dump_traceback_later()
    print(f"{kind}: {counts.total()} runs, {dict(counts)}", flush=True)
    return counts["findings"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", help=f"all, or some of {','.join(KINDS)}")
    parser.add_argument("--seconds", type=float, default=10, help="CPU time for each kind")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--runs", type=int, default=10**9)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.runs)
    faulthandler.enable()
    with tempfile.TemporaryDirectory() as folder:
        kinds = KINDS if options.kinds == "all" else options.kinds.split(",")
        sys.exit(sum(fuzz(kind, Path(folder), seeds, options.seconds) for kind in kinds) > 0)


if __name__ == "__main__":
    main()
