import pytest

from grammar_parsers.formats.documents.texts.prose import find_blocks, looks_like_prose

ONE = "The council closed the old bridge on Monday because\ntwo of its beams had cracked."
TWO = "Engineers said that the repairs would take about\nsix months."
FLAT = [ONE.replace("\n", " "), TWO.replace("\n", " ")]
DASHED = (
    "The council closed the old bridge on Monday and\n- so it says - will not open it before May."
)


def paragraphs(*texts):
    return [("paragraph", text) for text in texts]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{ONE}\n\n{TWO}\n", paragraphs(ONE, TWO)),
        (f"\n{ONE}\n \t\n\n{TWO}", paragraphs(ONE, TWO)),
        (ONE, paragraphs(ONE)),
        ("\n".join(FLAT), paragraphs(*FLAT)),
        (f"A ferry\n\n{ONE}", [("heading", "A ferry"), *paragraphs(ONE)]),
        ("\n".join(["A ferry", *FLAT]), [("heading", "A ferry"), *paragraphs(*FLAT)]),
        (f"Dear Ann,\n\n{ONE}\n\nBo", paragraphs("Dear Ann,", ONE, "Bo")),
        (f'He said "Go."\n\n{ONE}', paragraphs('He said "Go."', ONE)),
        (DASHED, paragraphs(DASHED)),
        (
            f"{ONE}\n\nBring:\n- a coat\n  or a cape\n2) boots\n\n{TWO}",
            [
                *paragraphs(ONE, "Bring:"),
                ("item", "- a coat\n  or a cape"),
                ("item", "2) boots"),
                *paragraphs(TWO),
            ],
        ),
        ("渡船\n桥关了。\n船还开。", [("heading", "渡船"), *paragraphs("桥关了。", "船还开。")]),
        (f"A ferry\n{ONE}\n\n{TWO}", [("heading", "A ferry"), *paragraphs(ONE, TWO)]),
        (f"    {ONE}\n    {TWO}", paragraphs(ONE, TWO)),
        (ONE.replace("\n", "\n    "), paragraphs(ONE.replace("\n", "\n    "))),
        (f"Mr.\n{ONE}\n\n{TWO}", paragraphs(f"Mr.\n{ONE}", TWO)),
        (" \n", []),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_blocks_are_guessed_from_the_layout(text, expected, line_end):
    text = text.replace("\n", line_end)
    found = [(b.kind, text[b.start : b.end].replace("\r", "")) for b in find_blocks(text)]
    assert found == expected


def test_the_first_heading_is_the_title():
    blocks = find_blocks(f"A ferry\n\n{ONE}\n\nRepairs\n\n{TWO}")
    assert [block.level for block in blocks] == [1, 0, 2, 0]


def test_markup_tables_and_binary_files_are_not_prose():
    others = ['<?xml version="1.0"?>', '{"text": "words"}', "one\ttwo\tthree", "1 2 3", "ab\x00cd"]
    assert [text for text in [*others, ONE] if looks_like_prose(text)] == [ONE]
