"""Damages models inside their zip, so that the damage gets past its checksums, and uses them."""

import io
import json
import warnings
import zipfile

import numpy as np

import grammar_parsers as gp

KINDS = {
    "threads": (lambda: gp.ThreadParser(epochs=1), "threads"),
    "threads-paper": (lambda: gp.ThreadParser(preset="paper"), "threads"),
    "threads-pcfg": (lambda: gp.ThreadParser("pcfg", preset="paper"), "threads"),
    "pcfg": (lambda: gp.SentenceParser(states=2), "treebank"),
    "network": (lambda: gp.SentenceParser(states=2, network=True, epochs=1), "treebank"),
    "plcfrs": (lambda: gp.SentenceParser("plcfrs", states=2), "treebank"),
    "mst": (lambda: gp.DialogueParser(epochs=1), "dialogues"),
    "mst-paper": (lambda: gp.DialogueParser(preset="paper"), "dialogues"),
    "collins": (lambda: gp.DialogueParser("collins", epochs=1), "dialogues"),
    "crf": (lambda: gp.DocumentParser(epochs=1), "documents"),
    "crf-paper": (lambda: gp.DocumentParser(preset="paper"), "documents"),
    "rules": (lambda: gp.DocumentParser("rules"), "documents"),
    "chat": (None, "chat"),
}
_VALUES = (None, True, -1, 0, 1, 2, 2**31, 10**30, 0.5, 1e308, "", "x", "0,1", [], [[]], [0], {})


class Specimen:
    """A model's JSON and arrays, and a record for it to parse."""

    def __init__(self, kind, folder):
        make, sample = KINDS[kind]
        self.path, records = folder / f"{kind}.gp", list(gp.read(gp.sample_path(sample)))
        self.record = records[0].words if sample == "treebank" else records[0]
        if hasattr(self.record, "without_links"):
            self.record = self.record.without_links()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            (make().fit(records) if make else gp.packaged(kind)).save(self.path)
        with zipfile.ZipFile(self.path) as archive:
            self.members = {name: archive.read(name) for name in archive.namelist()}

    def mutant(self, rng):
        """The name of what is changed, and all the members."""
        arrays = [name for name in self.members if name.endswith(".npy")]
        if arrays and rng.random() < 0.6:
            name = rng.choice(arrays)
            array = _changed_array(np.load(io.BytesIO(self.members[name])), rng)
            np.save(buffer := io.BytesIO(), array)
            return name, {**self.members, name: buffer.getvalue()}
        document = json.loads(self.members["model.json"])
        name = _change_value(document, rng)
        return name, {**self.members, "model.json": json.dumps(document)}

    def use(self, members):
        with zipfile.ZipFile(self.path, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return gp.load(self.path).parse(self.record)


def _changed_array(array, rng):
    choice = rng.randrange(8)
    if choice == 0 and array.ndim:
        axis = rng.randrange(array.ndim)
        size = array.shape[axis]
        kept = rng.choice([0, 1, max(size - 1, 0), size + 1]) if size else 0
        return array.take(np.arange(kept), axis, mode="wrap")
    if not array.size or array.dtype.kind not in "fiu":
        return array.astype(np.uint8)
    if choice == 1:
        return np.flip(array)
    ends = np.finfo(array.dtype) if array.dtype.kind == "f" else np.iinfo(array.dtype)
    near = [0, 1, -1, array.max().item() + 1, array.flat[rng.randrange(array.size)].item()]
    value = rng.choice([ends.min, ends.max, *(v for v in near if ends.min <= v <= ends.max)])
    array.flat[slice(None) if choice == 2 else rng.randrange(array.size)] = value
    return array


def _change_value(document, rng):
    outer, key = document, rng.choice(list(document))
    key = "params" if rng.random() < 0.2 else key
    name = key
    while isinstance(inner := outer[key], dict | list) and inner and rng.random() < 0.75:
        outer, key = (
            inner,
            rng.choice(list(inner if isinstance(inner, dict) else range(len(inner)))),
        )
        name += f"/{key}"
    value, choice = outer[key], rng.randrange(6)
    if choice == 0:
        del outer[key]
    elif choice == 1 and isinstance(value, list | str):
        outer[key] = rng.choice(
            [value[:-1], value[::-1], value + value[:1], value[:1] * len(value)]
        )
    elif choice == 2 and isinstance(outer, list):
        outer[key] = rng.choice(outer)
    elif choice == 3 and type(value) is int:
        outer[key] = value + rng.choice([-1, 1])
    else:
        outer[key] = rng.choice(_VALUES)
    return name
