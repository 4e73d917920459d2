import gzip
import json
import random
from pathlib import Path

import pytest
from text_files import INPUTS, docx, lines, pdf, seen, zipped
from text_mutations import mutated

import grammar_parsers as gp

SWARM = "Bees swarm in May because the hive gets crowded."
PICTURE = "q 612 0 0 792 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID a EI Q\n"


def run_of(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def paragraph(text, properties=""):
    return f"<w:p><w:pPr>{properties}</w:pPr>{text if text[0] == '<' else run_of(text)}</w:p>"


def table(*cells):
    row = "".join(f"<w:tc>{paragraph(cell)}</w:tc>" for cell in cells)
    return f"<w:tbl><w:tr>{row}</w:tr></w:tbl>"


@pytest.mark.parametrize("name", ["01-bees.docx", "01-bees.pdf", "01-page.html"])
@pytest.mark.parametrize(
    "way", ["file", "no suffix", "pipe", "gzip", "folder", "zip", "zip of one"]
)
def test_a_document_is_read_wherever_it_comes_from(run, name, way):
    data = (INPUTS / name).read_bytes()
    Path("in").mkdir()
    files = {f"in/{name}": data, "in/z.txt": b"We stayed in.", "bees": data}
    files |= {"two.zip": zipped({name: data, "z.txt": "We left."}), "one.zip": zipped({name: data})}
    for path, content in (files | {f"{name}.gz": gzip.compress(data)}).items():
        Path(path).write_bytes(content)
    given = {
        "file": f"in/{name}", "no suffix": "bees", "pipe": "-", "gzip": f"{name}.gz",
        "folder": "in", "zip": "two.zip", "zip of one": "one.zip",
    }[way]  # fmt: skip
    found = run("convert", given, "--to", "jsonl", stdin=data).stdout.splitlines()
    assert SWARM in json.loads(found[0])["text"].split("\n\n")
    assert len(found) == (2 if way in ("folder", "zip") else 1)


def test_word_styles_give_headings_and_items(tmp_path):
    styles = (
        '<w:style w:styleId="Titre1"><w:name w:val="heading 1"/></w:style>'
        '<w:style w:styleId="Mine"><w:name w:val="Mine"/><w:basedOn w:val="Titre1"/></w:style>'
        '<w:style w:styleId="TM1"><w:name w:val="toc 1"/></w:style>'
    )
    body = [
        paragraph("Bees 1", '<w:pStyle w:val="TM1"/>'),
        paragraph("Bees", '<w:pStyle w:val="Mine"/>'),
        paragraph("May", '<w:outlineLvl w:val="1"/>'),
        paragraph("Smoke", '<w:numPr><w:numId w:val="3"/></w:numPr>'),
        table("Hives", "12"),
        table(SWARM),
    ]
    data = docx(
        "".join(body), styles=styles, footnotes=paragraph("A note."), comments="<w:comment/>"
    )
    skipped = {"tables of contents": 1, "tables of data": 1, "comments in the margin": 1}
    assert seen(tmp_path, "a.docx", data) == (
        ["# Bees", "## May", "- Smoke", SWARM, "A note."],
        skipped,
    )


def test_word_is_read_with_its_changes_accepted(tmp_path):
    box = f"<w:txbxContent>{paragraph('In a box.')}</w:txbxContent>"
    runs = [
        run_of("We "),
        f"<w:moveFrom>{run_of('never ')}</w:moveFrom><w:ins>{run_of('stay')}</w:ins>",
        "<w:del><w:r><w:delText>went</w:delText></w:r></w:del>",
        "<w:r><w:instrText>PAGEREF</w:instrText></w:r>",
        run_of("secret", "<w:vanish/>"),
        f"<w:hyperlink>{run_of('ed')}</w:hyperlink><w:r><w:tab/></w:r>",
    ]
    body = (
        paragraph(run_of("Rain", "<w:b/>"))
        + paragraph("".join(runs), "<w:rPr><w:del/></w:rPr>")
        + paragraph(
            f"{run_of('in.')}<w:r><w:Choice>{box}</w:Choice><w:Fallback>{box}</w:Fallback></w:r>"
        )
    )
    assert seen(tmp_path, "a.docx", docx(body)) == (["# Rain", "We stayed in.", "In a box."], {})


def test_a_pdf_has_paragraphs_and_no_running_heads(tmp_path):
    first = (
        "Bees swarm in May because the hive gets crowded and the\n"
        "old queen leaves with half of the workers. It is a well-\n"
        "known sight.\n\n"
        "The keeper who wants to catch them must be ready before-\n"
        "hand, with a box, a sheet and a ladder, and must not be in"
    )
    note = lines("1 A ladder is not always needed.", top=100, size=8)
    pages = [
        lines("Keeping bees", 730, size=18) + lines(first) + note,
        lines("any hurry.") + lines("Tools", 670, font="B") + lines("• A veil\n• A smoker", 650),
    ]
    data = pdf(
        *(
            lines("The Bee Post", 770, size=8) + page + lines(f"Page {number} of 2", 40, 280)
            for number, page in enumerate(pages, 1)
        )
    )
    assert seen(tmp_path, "a.pdf", data) == (
        [
            "# Keeping bees",
            "Bees swarm in May because the hive gets crowded and the old queen leaves with half of"
            " the workers. It is a well-known sight.",
            "The keeper who wants to catch them must be ready beforehand, with a box, a sheet and a"
            " ladder, and must not be in any hurry.",
            "1 A ladder is not always needed.",
            "## Tools",
            "- A veil",
            "- A smoker",
        ],
        {"running heads and page numbers": 4},
    )


def test_a_paragraph_goes_on_in_the_next_column_and_an_indent_ends_it(tmp_path):
    left = "Bees swarm in May because the\nhive gets crowded, as we saw in"
    page = lines(left) + lines("Kent, where it happens each year.", left=320)
    page += lines("The keeper then catches them", 688, 335) + lines("in a box.", 676, 320)
    assert seen(tmp_path, "a.pdf", pdf(page))[0] == [
        left.replace("\n", " ") + " Kent, where it happens each year.",
        "The keeper then catches them in a box.",
    ]


def test_line_numbers_and_watermarks_are_counted(tmp_path):
    page = "".join(
        lines(str(at + 1), 700 - 12 * at, 30) + lines("and the bees go on humming", 700 - 12 * at)
        for at in range(12)
    )
    mark = "BT /R 60 Tf .7 .7 -.7 .7 200 300 Tm (DRAFT) Tj ET"
    blocks, skipped = seen(tmp_path, "a.pdf", pdf(page + mark))
    assert blocks == [" ".join(["and the bees go on humming"] * 12)]
    assert sorted(skipped.values()) == [1, 12]


def test_a_scanned_page_among_others_is_reported(tmp_path):
    with pytest.warns(gp.InputWarning, match="1 of its 2 pages are scans"):
        assert seen(tmp_path, "a.pdf", pdf(lines(SWARM), PICTURE))[0] == [SWARM]


LOCK = f"/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'1' * 64}>/U<{'2' * 64}>>>"


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.pdf", pdf(PICTURE), "is a scan .* OCR"),
        ("a.pdf", pdf(PICTURE + lines("Scanned with a phone", 20)), "is a scan"),
        ("a.pdf", pdf(lines(SWARM), trailer=LOCK), "is encrypted"),
        ("a.pdf", pdf(lines(SWARM))[:90], "damaged or cut short"),
        ("a.docx", docx("<w:p>"), "damaged"),
        ("a.docx", docx(paragraph(SWARM))[:90], "damaged or cut short"),
        ("a.docx", docx(""), "has no text"),
        ("a.docx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "encrypted"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(tmp_path, name, data, cause):
    with pytest.raises(gp.InputError, match=f"{name}: .*{cause}"):
        seen(tmp_path, name, data)


@pytest.mark.filterwarnings("ignore::grammar_parsers.InputWarning")
@pytest.mark.parametrize("format", ["pdf", "docx"])
def test_a_damaged_file_is_read_or_refused(tmp_path, format):
    drawn, body = lines("Top", 730, size=18) + lines(f"{SWARM}\n{SWARM}"), table(SWARM, "1")
    read = 0
    for rng in map(random.Random, range(150)):
        text = mutated((drawn if format == "pdf" else body).encode(), rng).decode("ascii", "ignore")
        try:
            read += bool(seen(tmp_path, "a", pdf(text) if format == "pdf" else docx(text))[0])
        except gp.InputError:
            continue
    assert read


def test_a_page_or_a_pdf_is_not_taken_for_plain_text_silently():
    with pytest.warns(gp.InputWarning, match="this is a web page"):
        next(gp.read(INPUTS / "01-page.html", "text"))
    with pytest.raises(gp.InputError, match="this is a PDF"):
        next(gp.read(INPUTS / "01-bees.pdf", "text"))
