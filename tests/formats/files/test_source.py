import bz2
import gzip
import io
import lzma
import re

import pytest
import zstandard
from file_samples import SAMPLES, contents

import grammar_parsers as gp
from grammar_parsers.formats.files.source import source_of

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "gzip of cp1252": lambda text: gzip.compress(text.encode("cp1252")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of UTF-16": lambda text: lzma.compress(text.encode("utf-16"), preset=0),
    "Zstandard": lambda text: zstandard.compress(text.encode()),
    "pzstd": lambda text: b"\x50\x2a\x4d\x18\4\0\0\0size" + zstandard.compress(text.encode()),
}
FOREIGN = {
    "cp1251": "Привет! У меня не работает звук после обновления системы. Кто-нибудь знает решение?",
    "cp1253": "Καλημέρα, μετά την ενημέρωση δεν ακούγεται τίποτα από τα ηχεία του υπολογιστή.",
    "cp1250": "Cześć, po aktualizacji dźwięk przestał działać. Próbowałem już różnych ustawień.",
    "gbk": "你好，我的电脑在更新以后就没有声音了，有人知道这个问题要怎么解决吗？",
    "cp932": "こんにちは。更新してから音が出なくなりました。どうすれば直るのでしょうか。",
}


def opened(data, encoding=None):
    return source_of(io.BytesIO(data), "f", None, encoding)


def text_of(source):
    return "".join(line for _, line in source.lines())


@pytest.mark.parametrize("format", SAMPLES)
def test_every_format_reads_the_same_however_it_is_saved(format, tmp_path):
    expected = contents(format, SAMPLES[format].encode(), tmp_path)
    assert expected
    assert "Ã" not in repr(expected)
    for way, save in SAVED.items():
        assert contents(format, save(SAMPLES[format]), tmp_path) == expected, way


@pytest.mark.parametrize("format", sorted(SAMPLES.keys() - {"text", "markdown", "units"}))
def test_blank_rows_and_trailing_spaces_change_nothing(format, tmp_path):
    text = SAMPLES[format]
    padded = (
        ("" if format in ("transcript", "subtitles") else "\n \n")
        + text.replace("\n", "  \n")
        + "\n\n"
    )
    assert contents(format, padded.encode(), tmp_path) == contents(format, text.encode(), tmp_path)


@pytest.mark.parametrize("format", ["brackets", "export", "dis", "rsd", "conllu", "pcfg", "counts"])
def test_a_title_is_passed_over(format, tmp_path):
    text = SAMPLES[format]
    titled = "My corpus (second draft)\nSaved on 3 April\n\n" + text
    assert contents(format, titled.encode(), tmp_path) == contents(format, text.encode(), tmp_path)


def test_a_title_is_counted_and_a_damaged_tree_is_no_title(tmp_path):
    (path := tmp_path / "t.mrg").write_text("My trees\n(S (N a))\n")
    with pytest.warns(gp.InputWarning, match="title above the content 1"):
        assert [one.origin[-6:] for one in gp.read(path)] == ["line 2"]
    path.write_text("S (N a))\n(S (N a))\n")
    with pytest.raises(gp.InputError, match="line 1"):
        list(gp.read(path, "brackets"))


@pytest.mark.parametrize("format", ["rsd", "counts"])
@pytest.mark.parametrize("delimiter", ";,\t")
def test_a_table_may_have_been_through_a_spreadsheet(format, delimiter, tmp_path):
    rows = [line.split("\t") for line in SAMPLES[format].splitlines()]
    rows = rows[::-1] if format == "rsd" else rows
    saved = "".join(delimiter.join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    expected = contents(format, SAMPLES[format].encode(), tmp_path)
    assert contents(format, saved.encode(), tmp_path) == expected


@pytest.mark.parametrize("format", ["stac", "sentences", "documents"])
def test_keys_may_be_in_capitals(format, tmp_path):
    text = SAMPLES[format]
    capitals = re.sub(r'"\w+":', lambda key: key[0].upper(), text)
    assert contents(format, capitals.encode(), tmp_path) == contents(
        format, text.encode(), tmp_path
    )


def test_a_code_page_that_shows_late_is_found_and_counted():
    text = "plain\n" * 30_000 + "“Søren’s café”\nCAFÉ”\nl’été\xa0»\n"
    source = opened(text.encode("cp1252"))
    assert text_of(source) == text
    assert source.tally.lines() == ["Repaired: files that are not UTF-8, read as cp1252 1."]


@pytest.mark.parametrize("page", FOREIGN)
def test_other_code_pages_are_read_where_they_are_clear(page):
    source = opened(FOREIGN[page].encode(page))
    assert source.head == text_of(source) == FOREIGN[page]


@pytest.mark.parametrize(
    "texts",
    [
        ("Dobrý den, tiskárna nefunguje.", "Zkuste ji vypnout a zapnout.", "Děkuji, už to běží."),
        ("Jó napot, nem működik a nyomtató.", "Először indítsa újra.", "Köszönöm, sikerült."),
        ("Bună ziua, imprimanta nu merge.", "Încearcă să o reporneşti.", "Mulţumesc frumos."),
    ],
)
def test_a_short_table_in_windows_1250_is_not_taken_for_western(texts, tmp_path):
    rows = "".join(f"{at};u{at};{at};{text}\n" for at, text in enumerate(texts))
    (path := tmp_path / "posts.csv").write_bytes(f"id;author;time;text\n{rows}".encode("cp1250"))
    with pytest.warns(gp.InputWarning, match="read as cp1250"):
        [thread] = gp.read(path)
    assert tuple(post.text for post in thread.posts) == texts


@pytest.mark.parametrize("text", ["Qualità", "Tamaño más", "Søren, Zoë and José paid £5 – or €6"])
def test_a_few_western_words_stay_western(text):
    assert text_of(opened(text.encode("cp1252"))) == text


def test_damaged_utf8_in_another_script_is_no_code_page():
    with pytest.raises(gp.InputError, match="line 1"):
        text_of(opened(FOREIGN["gbk"].encode()[:-1] + b"\n"))


def test_an_unclear_code_page_must_be_named():
    data = "ok\nДа\n".encode("cp1251")
    with pytest.raises(gp.InputError, match=r"f, line 2: .*--encoding"):
        text_of(opened(data))
    assert text_of(opened(data, "cp1251")) == "ok\nДа\n"


def test_another_script_far_below_western_text_is_not_read_as_western():
    data = ("“ok”\n" + "plain\n" * 60_000 + FOREIGN["cp1251"]).encode("cp1251")
    with pytest.raises(gp.InputError, match="line 60002"):
        text_of(opened(data))


@pytest.mark.parametrize("line", [b"caf\xc3", b"it\xe2\x80s", b"a \xff b", b"n\xc3\xa9e \xe9t"])
def test_damaged_utf8_is_an_error(line):
    with pytest.raises(gp.InputError, match="line 2"):
        text_of(opened("Zoë\n".encode() + line + "\nZoë\n".encode()))


def test_lines_in_utf8_stay_so_among_lines_in_a_code_page():
    data = "café\n".encode("cp1252") + "café\nВ\n".encode()
    assert text_of(opened(data)) == "café\ncafé\nВ\n"


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("page", FOREIGN)
def test_wide_text_needs_no_mark(encoding, page):
    text = FOREIGN[page] + "\n"
    assert text_of(opened(text.encode(encoding))) == text


def test_raw_lines_keep_every_byte():
    data = bytes(byte for byte in range(256) if byte != 13) + "é".encode()
    lines = opened(data).raw_lines()
    assert "".join(line for _, line in lines).encode("utf-8", "surrogateescape") == data
