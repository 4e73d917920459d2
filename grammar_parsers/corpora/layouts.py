"""Which files of a repository make each corpus that needs no conversion, and where they go.

A layout takes the corpus's snapshots, and gives its files by their paths in the corpus's folder.
"""

import re
from collections.abc import Callable
from posixpath import basename

from grammar_parsers.corpora.snapshot import Snapshot

Files = dict[str, bytes]
Layout = Callable[..., Files]
SPLITS = ("train", "dev")
_HOST_MASK = re.compile(rb"\[[^\]\s]*@[^\]\s]*\]")


def copied(snapshot: Snapshot, places: dict[str, str]) -> Files:
    """`places` maps each path in the repository to its path in the corpus."""
    return {places[path]: content for path, content in snapshot.read(places).items()}


def _below(snapshot: Snapshot, folder: str, pattern: str) -> Files:
    paths = snapshot.matching(re.escape(folder) + pattern)
    return copied(snapshot, {path: path.removeprefix(folder) for path in paths})


def irc(snapshot: Snapshot) -> Files:
    """Without the addresses that people joined from."""
    files = _below(snapshot, "data/", r"(train|dev)/[^/]+\.(raw|annotation)\.txt")
    return {path: _HOST_MASK.sub(b"[user@host]", content) for path, content in files.items()}


def stac(snapshot: Snapshot) -> Files:
    return copied(snapshot, {f"data/stac/{split}.json": f"{split}.json" for split in SPLITS})


def stac_glozz(snapshot: Snapshot) -> Files:
    pattern = r"s1-league2-game[13]/([^/]+\.aam|(discourse|units|unannotated)/.+\.a[ac])"
    files = _below(snapshot, "data/stac-sample/", pattern)
    return {f"train/{path}": content for path, content in files.items()}


def molweni(snapshot: Snapshot) -> Files:
    return _below(snapshot, "DP/", r"(train|dev)\.json")


def msdc(snapshot: Snapshot) -> Files:
    """The repository's DEV_32 is a part of its test split."""
    names = {"TRAIN_307": "train.json", "VAL_100": "dev.json"}
    return copied(snapshot, {f"data/reformat/{k}_bert_reformat.json": v for k, v in names.items()})


def gcdt(snapshot: Snapshot) -> Files:
    return _below(snapshot, "data/rs3/", r"(train|dev)/[^/]+\.rs3")


def lexicons(german: Snapshot, english: Snapshot) -> Files:
    return german.read(["DimLex.xml", "DimLex.dtd"]) | english.read(["en_dimlex.xml"])


def pcc_discourse(snapshot: Snapshot, disrpt: Snapshot) -> Files:
    """The corpus has no split of its own, so this is the DISRPT shared task's."""
    listings = {f"data/deu.rst.pcc/deu.rst.pcc_{split}.tok": split for split in SPLITS}
    places = {}
    for path, content in disrpt.read(listings).items():
        names = re.findall(r"(?m)^# ?newdoc.*?(maz-\d+)", content.decode(errors="replace"))
        if not names:
            raise disrpt.lacks(f"document in {path}")
        for name in names:
            places[f"rst/{name}.rs3"] = f"{listings[path]}/{name}.rs3"
            places[f"tokenized/{name}.tok"] = f"{listings[path]}/{name}.tok"
    return copied(snapshot, places)


def pcc_syntax(snapshot: Snapshot) -> Files:
    """A sample of TIGER XML: in name order, 16 documents for train and the next 2 for dev."""
    paths = snapshot.matching(r"syntax/maz-\d+\.xml")
    splits = zip(paths, ["train"] * 16 + ["dev"] * 2, strict=False)
    return copied(snapshot, {path: f"{split}/{basename(path)}" for path, split in splits})
