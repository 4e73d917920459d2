"""Records what a release does, for the tests in this folder.

    PYTHONPATH=RELEASE python tests/compatibility/record.py tests/compatibility/VERSION

RELEASE is a built checkout of that version. A recording is committed once, and never made again.
"""

import io
import json
import os
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import public_interface
from click.testing import CliRunner

import grammar_parsers as gp
from grammar_parsers.cli.main import main

# For each corpus, the formalisms that a model is trained for, with and without the paper's preset.
FORMALISMS = {
    "threads.jsonl": ["plcfrs", "pcfg"],
    "dialogues.jsonl": ["mst", "collins"],
    "documents.jsonl": ["crf", "rules"],
    "treebank.mrg": ["pcfg", "plcfrs"],
}
# The release's output in each of these files must still be read as it read it.
WRITTEN = {
    "thread": ["jsonl", "csv", "tsv"],
    "chat": ["jsonl", "csv"],
    "dialogue": ["json", "jsonl"],
    "article": ["jsonl", "rs3", "rs4", "dis", "rsd"],
}


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def shrink(path):
    """Round the large weight matrices so that they compress, and have the release save it again."""
    with zipfile.ZipFile(path) as stored:
        members = {name: stored.read(name) for name in stored.namelist()}
    with zipfile.ZipFile(path, "w") as rounded:
        for name, data in members.items():
            if name.endswith(".npy"):
                array = np.load(io.BytesIO(data))
                if array.dtype.kind == "f" and array.ndim > 1 and array.size > 2000:
                    step = array.dtype.type(2.0 ** np.ceil(np.log2(2 * array.std() + 1e-9)))
                    np.save(buffer := io.BytesIO(), np.round(array / step) * step + 0)
                    data = buffer.getvalue()
            rounded.writestr(name, data)
    gp.load(path).save(path)


def train_documents(formalism, preset, path):
    # Given syntax, a model learns a small tagger and grammar, and does not copy the packaged ones.
    packaged = gp.packaged("documents")
    corpus = [
        replace(packaged.parse(document).document, tree=document.tree)
        for document in gp.read("inputs/documents.jsonl")
    ]
    gp.DocumentParser(formalism, preset=preset).fit(corpus).save(path)


def train_chat(path):
    log = next(gp.read("inputs/chat.log"))
    messages = list(log.messages)
    links = {line: [max(line - 2, 0)] for line in range(len(messages))}
    gp.ChatParser().fit([gp.ChatLog(log.name, messages, links)]).save(path)


def record_models():
    commands = []
    for corpus, formalisms in FORMALISMS.items():
        for formalism in formalisms:
            for preset in (None, "paper"):
                path = f"models/{'-'.join(filter(None, [Path(corpus).stem, formalism, preset]))}.gp"
                if corpus == "documents.jsonl":
                    train_documents(formalism, preset, path)
                else:
                    options = ["--preset", preset] if preset else []
                    run("train", "--formalism", formalism, *options, f"inputs/{corpus}", "-o", path)
                shrink(path)
                commands.append(f"parse -m {path} inputs/{corpus} --ignore-links --to jsonl")
    train_chat("models/chat.gp")
    shrink("models/chat.gp")
    return [*commands, "parse -m models/chat.gp inputs/chat.log --to jsonl"]


def record_files():
    paths = []
    for sample, suffixes in WRITTEN.items():
        for suffix in suffixes:
            paths.append(f"written/{sample}-{suffix}.{suffix}")
            run("parse", gp.sample_path(sample), "-o", paths[-1])
    for suffix in ("jsonl", "mrg", "dbr", "export"):
        paths.append(f"written/treebank-{suffix}.{suffix}")
        run("parse", "-m", "models/treebank-pcfg.gp", "inputs/treebank.mrg", "-o", paths[-1])
    return [f"convert {path} --to jsonl" for path in paths]


def write_lines(path, mapping):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    Path(path).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    for folder in ("inputs", "models", "written"):
        Path(sys.argv[1], folder).mkdir(parents=True)
    os.chdir(sys.argv[1])
    for name in [*FORMALISMS, "chat.log"]:
        Path("inputs", name).write_bytes(gp.sample_path(Path(name).stem).read_bytes())
    write_lines("names.json", public_interface.names())
    write_lines("flags.json", public_interface.flags())
    results = {
        command: [json.loads(line) for line in run(*command.split()).splitlines()]
        for command in [*record_models(), *record_files()]
    }
    write_lines("results.json", results)
