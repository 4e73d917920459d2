"""GUM's RST trees and constituent trees, in its own splits."""

import gzip
import re

from grammar_parsers.corpora.layouts import SPLITS, Files, copied
from grammar_parsers.corpora.snapshot import Snapshot

_LICENCE = "LICENSE.txt"
_TRAIN_LAYERS = {"rs4": "rst/rstweb", "conllu": "dep"}
_LAYERS = {
    "train": _TRAIN_LAYERS,
    "dev": _TRAIN_LAYERS | {"dis": "rst/lisp_binary", "rsd": "rst/dependencies"},
}
_KEPT_COMMENT = re.compile(
    rb"# *(newdoc( id)?|newpar(_block)?|sent_id|s_type|speaker|addressee|text"
    rb"|meta::(author|genre|sourceURL|title)) *(=|$)"
)


def gum_discourse(snapshot: Snapshot) -> Files:
    places = {
        f"{folder}/{name}.{suffix}": f"{split}/{name}.{suffix}"
        for split, names in _splits(snapshot).items()
        for name in names
        for suffix, folder in _LAYERS[split].items()
    }
    files = copied(snapshot, places | {_LICENCE: _LICENCE})
    return {
        path: _without_discourse(content) if path.endswith(".conllu") else content
        for path, content in files.items()
    }


def gum_entities(snapshot: Snapshot) -> Files:
    """Apart from the other files, so that no parser gets gold coreference unasked."""
    places = {f"dep/{name}.conllu": f"{name}.conllu.gz" for name in _splits(snapshot)["dev"]}
    return snapshot.read([_LICENCE]) | {
        path: gzip.compress(_without_discourse(content, keeps_entities=True), mtime=0)
        for path, content in copied(snapshot, places).items()
    }


def gum_syntax(snapshot: Snapshot) -> Files:
    files = snapshot.read([_LICENCE])
    for split, names in _splits(snapshot).items():
        documents = snapshot.read(f"const/{name}.ptb" for name in names).values()
        files[f"{split}.mrg"] = b"".join(
            b"\n".join(trees.strip().splitlines()) + b"\n\n" for trees in documents
        )
    return files


def _splits(snapshot: Snapshot) -> dict[str, list[str]]:
    """The documents in name order, without those from Reddit, whose words are withheld."""
    text = snapshot.read(["splits.md"])["splits.md"].decode(errors="replace")
    parts = re.split(r"(?m)^#+ *(.*?)\s*$", text)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    splits = {}
    for split in SPLITS:
        splits[split] = sorted(re.findall(r"\bGUM_(?!reddit_)\w+", sections.get(split, "")))
        if not splits[split]:
            raise snapshot.lacks(f"list of {split} documents in splits.md")
    return splits


def _without_discourse(conllu: bytes, keeps_entities: bool = False) -> bytes:
    """Discourse=, PDTB=, s_prominence and the like would show a parser the gold tree. So only what
    is known to be harmless stays."""
    lines = []
    keys = (b"SpaceAfter=", b"Entity=") if keeps_entities else (b"SpaceAfter=",)
    for line in conllu.splitlines():
        if line.startswith(b"#"):
            if _KEPT_COMMENT.match(line) or (keeps_entities and b"global.Entity" in line):
                lines.append(line)
        elif b"\t" in line:
            columns, _, misc = line.rpartition(b"\t")
            kept = [pair for pair in misc.split(b"|") if pair.startswith(keys)]
            lines.append(columns + b"\t" + (b"|".join(kept) or b"_"))
        else:
            lines.append(line)
    return b"".join(line + b"\n" for line in lines)
