import json
import shutil

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.tables.convokit_writing import write_corpus


def read(path, **options):
    return list(gp.read(path, tally=Tally(), **options))


def test_the_real_sample_reads_to_its_links_and_parses(data):
    exports, name = data("corpora/exports"), "convokit/subreddit-sample"
    expected = json.loads((exports / "expected.json").read_text())[f"{name}/utterances.jsonl"]
    threads = read(exports / name)
    assert {post.id: post.parent for t in threads for post in t.posts} == expected["links"]
    assert [thread.title[:10] for thread in threads] == ["How much i", "Best Pizza"]
    for thread in read(exports / name, ignore_links=True):
        assert set(thread.parents) == {-1}
        assert gp.packaged("threads").parse(thread).thread.is_linked


def test_old_key_names_are_read_from_a_folder_a_zip_or_the_one_file(tmp_path):
    (folder := tmp_path / "corpus").mkdir()
    keys = "id", "root", "reply_to", "user", "timestamp", "text", "meta"
    rows = [
        ("b", "a", "a", "bo", 2, "y", {"score": 3}),
        ("c", "c", "gone", "bo", None, "z", {}),
        ("a", "a", None, "ann", 1, "x", {}),
    ]
    lines = (json.dumps(dict(zip(keys, row, strict=True))) for row in rows)
    (folder / "utterances.jsonl").write_text("\n".join(lines))
    (folder / "conversations.json").write_text('{"a": {"title": "T", "n": 2}, "none": {}}')
    (folder / "users.json").write_text('{"ann": {"age": 9}, "bo": {}}')
    first = gp.Post("a", "x", "ann", 1, extra={"speaker_meta": {"age": 9}})
    expected = [
        gp.Thread([first, gp.Post("b", "y", "bo", 2, "a", extra={"score": 3})], "a", "T", {"n": 2}),
        gp.Thread([gp.Post("c", "z", "bo", extra={"missing_parent": "gone"})], "c"),
    ]
    zipped = shutil.make_archive(str(tmp_path / "z"), "zip", tmp_path, "corpus")
    for path in (folder, zipped, folder / "utterances.jsonl"):
        assert read(path) == expected
    (folder / "utterances.jsonl").write_text('{"id": "a"}')
    with pytest.raises(gp.InputError, match=r'line 1: .*"conversation_id"'):
        read(folder)


def test_a_written_corpus_has_unique_ids_an_index_and_its_links(tmp_path):
    posts = (
        gp.Post("0", "é", "ann", 1.5, extra={"score": 3, "speaker_meta": {"age": 9}}),
        gp.Post("1"),
    )
    thread = gp.Thread(posts, "t", "Title").with_links([-1, 0], [1, 0.25])
    write_corpus(tmp_path, [thread] * 3)
    lines = list(map(json.loads, (tmp_path / "utterances.jsonl").read_text().splitlines()))
    assert len({line["id"] for line in lines}) == 6
    assert len({line["conversation_id"] for line in lines}) == 3
    assert [line["reply-to"] for line in lines[1::2]] == [line["id"] for line in lines[::2]]
    assert lines[3]["meta"].pop("stand_ins") == ["timestamp"]
    assert lines[3]["meta"] == {"link": "predicted", "confidence": 0.25, "original_id": "1"}
    index = json.loads((tmp_path / "index.json").read_text())
    assert index["utterances-index"]["score"] == index["speakers-index"]["age"] == ["<class 'int'>"]
    assert read(tmp_path)[0] == thread
