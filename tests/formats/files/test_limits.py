import bz2
import gzip
import lzma
import struct
import zipfile

import pytest
import zstandard
from file_samples import contents

import grammar_parsers as gp


def endless(opening, repeated, compress=zstandard.compress):
    """Ten gigabytes or so, in frames of a megabyte."""
    return compress(opening) + compress(repeated * (2**20 // len(repeated))) * 10_000


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_endless_blank_lines(compress, tmp_path):
    with pytest.raises(gp.InputError, match="line 1: over 100,000 blank lines"):
        contents("text", endless(b"", b"\n", compress), tmp_path)


@pytest.mark.parametrize(
    ("format", "opening", "repeated", "limit"),
    [
        ("tokens", b"", b"a", "the line has over 134,217,728 characters"),
        ("text", b"", b"a\n", "the document has over 1,000,000 lines"),
        ("stac", b'{"edus": "', b"a", "the record has over 134,217,728 characters"),
        ("stac", b'{"edus": [', b"0,", "over 10,000,000 commas"),
        ("stac", b'{"edus": ', b"[", "more than 10,000 deep"),
        ("tiger", b"<corpus>", b"<a>", "over 250,000 levels"),
        ("tiger", b"<corpus><s>", b"<a/>", "over 1,000,000 elements"),
        ("rs3", b"<rst><!--", b"a", "over 67,108,864 characters"),
    ],
)
def test_a_record_with_no_end(format, opening, repeated, limit, tmp_path):
    with pytest.raises(gp.InputError, match=limit):
        contents(format, endless(opening, repeated), tmp_path, is_named=True)


@pytest.mark.parametrize(
    "format",
    ["brackets", "export", "dis", "rsd", "conllu", "transcript", "markdown", "units", "pcfg",
     "evalb", "rules"],
)  # fmt: skip
def test_comments_with_no_end(format, tmp_path):
    line = (b"%%" if format == "export" else b"#") + b"a" * 10_000 + b"\n"
    with pytest.raises(gp.InputError, match=r"line 1: the [a-z ]+ has over [\d,]+ characters"):
        contents(format, endless(b"", line), tmp_path, is_named=True)


@pytest.mark.parametrize(
    ("declaration", "fault"),
    [
        ('<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">', 'entity "a" is not expanded'),
        (f'<!ATTLIST t word CDATA "{"a" * 10_000}">', "defaults have over 500"),
    ],
    ids=["entity", "default"],
)
def test_xml_that_multiplies_itself(declaration, fault, tmp_path):
    with pytest.raises(gp.InputError, match=fault):
        contents("tiger", f"<!DOCTYPE corpus [{declaration}]><corpus></corpus>".encode(), tmp_path)


def test_xml_100_000_deep_is_read(tmp_path):
    nodes = '<node cat="x">' * 100_000 + '<node begin="0" word="a"/>' + "</node>" * 100_000
    (tmp_path / "t.xml").write_text(f"<alpino_ds>{nodes}</alpino_ds>")
    (sentence,) = gp.read(tmp_path / "t.xml")
    assert sum(node.label == "x" for node in sentence.tree.subtrees()) == 99_999


@pytest.mark.parametrize(("stated", "fault"), [(None, "unpacks to over"), (100, "CRC")])
def test_a_model_that_expands_hugely(stated, fault, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "m.gp", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("model.json", '{"format_version": 1}')
        archive.writestr("a.npy", bytes(80_000_000))
    if stated:
        sizes = (struct.pack("<I", size) for size in (80_000_000, stated))
        path.write_bytes(path.read_bytes().replace(*sizes))
    with pytest.raises(gp.ModelError, match=fault):
        gp.load(path)
