import click
import pytest

from grammar_parsers.formats.graphs.dot import format_dot, quoted
from grammar_parsers.report.terminal.dialogues import draw_dialogue
from grammar_parsers.report.terminal.lines import cells_of
from grammar_parsers.structures.dialogue import Dialogue, Relation, Unit

DIALOGUE = Dialogue(
    (Unit("Ore?", "a"), Unit("No", "b"), Unit("Me neither", "c"), Unit("Pity")),
    (
        Relation("QAP", 0, 1),
        Relation("QAP", 0, 2, "predicted", 0.2),
        Relation("Parallel", 1, 2),
        Relation("Comment", 4, 3),
    ),
    ((1, 2),),
    "d",
)


def test_each_relation_has_a_line():
    assert list(draw_dialogue(DIALOGUE)) == [
        "d  (4 units)",
        " ┌─ 0 a: Ore?",
        "┌┼> 1 b: No          QAP ← 0",
        "├─> 2 c: Me neither  Parallel ← 1",
        "│└>                  ? QAP ← 0",
        "└─> 3 Pity           Comment ← [1 2]",
        "",
    ]


@pytest.mark.parametrize("width", [40, 80])
def test_lines_fit_and_text_stays_text(width):
    units = [Unit("語\x1b[2J\n" * at, "\x1b]0;" * at) for at in range(40)]
    relations = [Relation("Long\x1b[1m" * 9, at, 39 - at) for at in range(20)]
    dialogue = Dialogue(units, relations, id="\x1b[2J")
    lines = list(draw_dialogue(dialogue, width))
    assert all(cells_of(line) <= width and line.isprintable() for line in lines)
    coloured = draw_dialogue(dialogue, width, colour=True)
    assert [click.unstyle(line).rstrip() for line in coloured] == lines


def test_dot_has_every_unit_and_relation():
    lines = format_dot(DIALOGUE).splitlines()
    assert '  0 [label="0. a: Ore?"];' in lines
    assert [line.strip() for line in lines if "->" in line] == [
        "4 -> 1 [style=dotted, arrowhead=none];",
        "4 -> 2 [style=dotted, arrowhead=none];",
        '0 -> 1 [label="QAP"];',
        '0 -> 2 [label="QAP", arrowhead=empty, style=dashed];',
        '1 -> 2 [label="Parallel"];',
        '4 -> 3 [label="Comment"];',
    ]


def test_dot_strings_stay_text():
    assert quoted('"]; \\N &lt;\x00\n\\') == r'"\"]; \\N &amp;lt; \n\\"'
    assert quoted("a" * 2001) == f'"{"a" * 2000}" + "a"'
