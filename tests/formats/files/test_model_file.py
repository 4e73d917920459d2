import io
import json
import random
import zipfile

import numpy as np
import pytest

import grammar_parsers as gp


@pytest.fixture(scope="module", params=[None, "paper", "sentences"])
def members(request, sample_threads, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "m.gp"
    if request.param == "sentences":
        gp.SentenceParser().fit(list(gp.read(gp.sample_path("treebank"))) * 10).save(path)
    else:
        gp.ThreadParser(preset=request.param).fit(sample_threads).save(path)
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def predictions(parser):
    return parser.predict(
        gp.read(gp.sample_path("thread" if parser.kind == "threads" else "treebank"))
    )


def as_npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def test_damaged_bytes_are_an_error_or_change_nothing(members, tmp_path):
    path = write(tmp_path / "m.gp", members)
    whole, expected = path.read_bytes(), predictions(gp.load(path))
    rng = random.Random(0)
    refused = 0
    for _ in range(150):
        at = rng.choice([rng.randrange(len(whole)), len(whole) - rng.randrange(1, 900)])
        path.write_bytes(whole[:at] + rng.choice([b"", rng.randbytes(1) + whole[at + 1 :]]))
        try:
            assert predictions(gp.load(path)) == expected
        except gp.ModelError:
            refused += 1
    assert refused > 75


def test_every_array_is_checked(members, tmp_path):
    for name in (name for name in members if name.endswith(".npy")):
        array = np.load(io.BytesIO(members[name]))
        spoilt = array.copy()
        spoilt.flat[0] = np.nan if array.dtype.kind == "f" else -(10**6)
        for wrong in (spoilt, array[:-1], array[None], array.astype(object)):
            with pytest.raises(gp.ModelError, match=r"m\.gp: .*damaged"):
                gp.load(write(tmp_path / "m.gp", {**members, name: as_npy(wrong)}))


def test_every_value_is_checked(members, tmp_path):
    document = json.loads(members["model.json"])
    for name in document.keys() - {"written_by"}:
        for wrong in (None, [{}]):
            changed = {**members, "model.json": json.dumps({**document, name: wrong})}
            with pytest.raises(gp.ModelError, match="damaged"):
                gp.load(write(tmp_path / "m.gp", changed))


def test_a_newer_format_asks_for_an_upgrade(members, tmp_path):
    newer = {**members, "model.json": json.dumps({"format_version": 99})}
    with pytest.raises(gp.ModelError, match=r"version 99.*Upgrade"):
        gp.load(write(tmp_path / "m.gp", newer))
