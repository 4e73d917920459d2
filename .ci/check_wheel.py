"""Checks an installed wheel: every kernel loads, and every packaged model parses.

Run it from outside the repository, whose source folder would hide the installed package.
"""

import importlib
import json
import subprocess
import sys
import sysconfig
from pathlib import Path

import grammar_parsers as gp

REPOSITORY = Path(__file__).resolve().parents[1]
COMMAND = Path(sysconfig.get_path("scripts"), "grammar-parsers")
SENTENCE = "The cat didn't sit, and it left."


def parse(*arguments: str | Path, text: str = "") -> str:
    command = [COMMAND, "parse", *arguments]
    done = subprocess.run(command, input=text, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return done.stdout


if Path(gp.__file__).resolve().parents[1] == REPOSITORY:
    sys.exit(f"{gp.__file__} is the source, not a wheel.")
for source in sorted(REPOSITORY.glob("ext/*.pyx")):
    importlib.import_module(f"grammar_parsers._ext.{source.stem}")

tree = parse("-", "--to", "brackets", text=SENTENCE)
print(tree, end="")
assert "(NN cat)" in tree
for sample in "thread", "chat", "dialogue", "article":
    records = parse(gp.sample_path(sample), "--to", "jsonl").splitlines()
    assert records
    assert all(map(json.loads, records))
    print(f"{sample}: parsed")
for kind in "sentences", "dialogues", "documents":
    assert gp.packaged(kind, accurate=True).encoder_.weights
