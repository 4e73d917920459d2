import re

import pytest

import grammar_parsers as gp
from grammar_parsers.structures.dialogue import Relation

TEXT = " 1 : ann : any ore? or clay? 2 : bo : no é 3 : ann : hi"


def annotation(tag, id_, type_, positions, features=""):
    return (
        f'<{tag} id="{id_}"><metadata><author>a</author></metadata><characterisation>'
        f"<type>{type_}</type><featureSet>{features}</featureSet></characterisation>"
        f"<positioning>{positions}</positioning></{tag}>\n"
    )


def unit(id_, type_, words, speaker=None):
    start = TEXT.index(words)
    positions = (
        f'<start><singlePosition index="{start}"/></start>'
        f'<end><singlePosition index="{start + len(words)}"/></end>'
    )
    features = f'<feature name="Emitter">{speaker}</feature>' if speaker else ""
    return annotation("unit", id_, type_, positions, features)


def relation(type_, x, y):
    return annotation("relation", x + y, type_, f'<term id="{x}"/><term id="{y}"/>')


def schema(id_, *members):
    parts = "".join(f'<embedded-unit id="{member}"/>' for member in members)
    return annotation("schema", id_, "Complex_discourse_unit", parts)


def document(path, links="", acts=("Segment",) * 4, text=TEXT):
    segments = zip("dcba", acts[::-1], ("hi", "no é", "or clay?", "any ore?"), strict=True)
    units = [
        *(unit(*segment) for segment in segments),
        unit("r", "Resource", "ore"),
        unit("t1", "Turn", "1 : ann : any ore? or clay?", "ann"),
        unit("t2", "Turn", "2 : bo : no é", "bo"),
        unit("t3", "Turn", "3 : ann : hi", "ann"),
        unit("d1", "Dialogue", TEXT[: TEXT.index(" 3 :")]),
        unit("d2", "Dialogue", "3 : ann : hi"),
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    header = f'<annotations>\n<metadata corpusHashcode="{len(TEXT)}-1"/>\n'
    path.write_text(f"{header}{links}{''.join(units)}</annotations>", "utf-8")
    path.with_suffix(".ac").write_text(text, "utf-8")
    return path


@pytest.mark.parametrize("suffix", [".aa", ".ac"])
def test_units_relations_and_nested_complex_units(tmp_path, suffix):
    links = (
        schema("outer", "inner", "c") + schema("inner", "b", "a") + relation("QAP", "inner", "c")
    )
    first, second = gp.read(document(tmp_path / "g.aa", links).with_suffix(suffix))
    said = [(one.speaker, one.text) for one in first.units + second.units]
    assert said == [("ann", "any ore?"), ("ann", "or clay?"), ("bo", "no é"), ("ann", "hi")]
    assert (first.id, first.complex_units) == ("g_1", ((0, 1), (2, 3)))
    assert first.relations == (Relation("QAP", 3, 2),)


def test_suffixes_may_be_in_capitals(tmp_path):
    document(tmp_path / "g.AA").with_suffix(".ac").rename(tmp_path / "g.AC")
    assert [one.id for one in gp.read(tmp_path)] == ["g_1", "g_2"]


def test_what_crosses_dialogues_is_counted(tmp_path):
    links = relation("Result", "c", "d") + schema("s", "c", "d") + relation("Comment", "a", "s")
    with pytest.warns(gp.InputWarning, match="2 of the relations and 1 of the complex units"):
        assert not any(one.relations for one in gp.read(document(tmp_path / "g.aa", links)))


def test_a_game_is_read_once_with_its_acts(tmp_path):
    document(tmp_path / "discourse/SILVER/g.aa", relation("Right", "a", "b"))
    document(tmp_path / "discourse/Ann/g.aa", relation("Wrong", "a", "b"))
    document(tmp_path / "units/SILVER/g.aa", acts=("Offer", "FIXME:Offer", "Refusal", "Segment"))
    document(tmp_path / "unannotated/g.aa")
    (tmp_path / "g.aam").write_text("<annotationModel/>")
    with pytest.warns(gp.InputWarning, match="read once, in its version SILVER"):
        first, _ = gp.read(tmp_path)
    assert [one.type for one in first.relations] == ["Right"]
    assert [one.extra.get("act") for one in first.units] == ["Offer", None, "Refusal"]
    assert next(gp.read(tmp_path / "discourse/Ann")).relations[0].type == "Wrong"


def test_a_text_that_is_missing_or_changed_is_reported(tmp_path):
    with pytest.warns(gp.InputWarning, match="was made for 55"):
        list(gp.read(document(tmp_path / "g.aa", text="--" + TEXT)))
    with pytest.warns(gp.InputWarning), pytest.raises(gp.InputError, match="has 3 characters"):
        list(gp.read(document(tmp_path / "g.aa", text="abc")))
    (tmp_path / "g.ac").unlink()
    with pytest.raises(gp.InputError, match="its text is missing"):
        list(gp.read(tmp_path / "g.aa"))


def test_a_complex_unit_cannot_contain_itself(tmp_path):
    path = document(tmp_path / "g.aa", schema("s", "a", "t") + schema("t", "b", "s"))
    with pytest.raises(gp.InputError, match="contains itself"):
        list(gp.read(path))
    assert len(list(gp.read(path, ignore_links=True))) == 2


@pytest.mark.parametrize(
    ("game", "counts"), [("game1", [37, 416, 416, 34]), ("game3", [28, 267, 264, 28])]
)
def test_every_annotation_of_stac_is_read_or_counted(data, game, counts):
    path = data(f"corpora/discourse/stac-glozz/train/s1-league2-{game}")
    with pytest.warns(gp.InputWarning) as caught:
        found = list(gp.read(path))
    said = " ".join(str(warning.message) for warning in caught)
    lost = [sum(map(int, re.findall(rf"(\d+) of the {noun}", said))) for noun in ("rel", "complex")]
    assert counts == [
        len(found),
        sum(len(one.units) for one in found),
        sum(len(one.relations) for one in found) + lost[0],
        sum(len(one.complex_units) for one in found) + lost[1],
    ]
