"""Training, adapting and scoring where only some links are known."""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.converters.chat import log_of

CHATS = [log_of(chat) for chat in gp.read(gp.sample_path("chats"))]


def with_a_habit(count, seed, recorded=1.0):
    """Threads in which each post answers the one three before it, as no packaged model expects."""
    rng = random.Random(seed)
    return [
        gp.Thread(
            [
                gp.Post(
                    str(at),
                    f"note {rng.randrange(10**6)}",
                    f"u{rng.randrange(99)}",
                    600 * at,
                    str(max(at - 3, 0)) if at and rng.random() < recorded else None,
                )
                for at in range(12)
            ],
            f"t{number}",
        )
        for number in range(count)
    ]


def conversations(parser, logs):
    return sum(len(list(parser.parse(log, ignore_links=True))) for log in logs)


def test_threads_with_missing_links_teach():
    train = with_a_habit(40, 0, recorded=0.4)
    assert not any(thread.is_linked for thread in train)
    assert gp.ThreadParser().fit(train).score(with_a_habit(10, 1)) > 0.9


def test_a_model_that_saw_no_start_still_parts_conversations():
    replies = [
        replace(log, links={at: up for at, up in log.links.items() if at not in up and at % 2})
        for log in CHATS[:20]
    ]
    replies = [
        replace(log, messages=[replace(m, extra={}) for m in log.messages]) for log in replies
    ]
    starts = sum(at in up for log in CHATS[20:] for at, up in log.links.items())
    assert starts / 2 < conversations(gp.ChatParser().fit(replies), CHATS[20:]) < 2 * starts


def test_conversation_labels_alone_teach():
    def alternating(seed):
        rng = random.Random(seed)
        posts = [
            gp.Post(str(at), "x", f"u{rng.randrange(50)}", at, extra={"conversation": at % 2})
            for at in range(40)
        ]
        return gp.ChatLog(f"log{seed}", posts)

    assert gp.packaged("chat").score([alternating(9)]) < 0.8
    assert gp.ChatParser().fit(map(alternating, range(8))).score([alternating(9)]) > 0.9


def test_score_counts_the_links_of_partial_threads():
    parser, threads = gp.packaged(), with_a_habit(10, 0, recorded=0.3)
    pairs = [
        pair
        for thread, found in zip(threads, parser.predict(threads), strict=True)
        for pair in zip(thread.parents, found, strict=True)
        if pair[0] >= 0
    ]
    assert parser.score(threads) == pytest.approx(sum(a == b for a, b in pairs) / len(pairs))


def write(threads, jsonl):
    fields = "id", "text", "author", "time", "parent"
    return jsonl(
        *(
            {"id": t.id, "posts": [{f: getattr(p, f) for f in fields} for p in t.posts]}
            for t in threads
        )
    )


def test_evaluate_counts_every_recorded_link_with_one_file_or_two(run, jsonl):
    threads = with_a_habit(10, 0, recorded=0.3)
    gold = write([*threads, gp.Thread(threads[0].without_links().posts, "none")], jsonl)
    run("parse", gold, "--ignore-links", "-o", "out.jsonl")
    alone, paired = (
        json.loads(run("evaluate", gold, *p, "--json").stdout) for p in ([], ["out.jsonl"])
    )
    expected = 100 * gp.packaged().score(threads)
    assert alone["attachment"] == paired["attachment"] == pytest.approx(expected)
    assert alone["links"] == paired["links"] == sum(p >= 0 for t in threads for p in t.parents)
    assert alone["interval"][0] < expected < alone["interval"][1]
    assert (paired["governance_f"], paired["unscored_threads"]) == (None, 1)
    assert "the best simple rule: the first post" in run("evaluate", gold).stdout


def test_adapting_learns_a_habit_and_leaves_the_packaged_model_alone():
    unseen, before = with_a_habit(10, 1), gp.packaged()
    parser = gp.packaged().adapt(with_a_habit(30, 0, recorded=0.7))
    report = parser.trained_on_["adapted"]
    assert report["after"] > report["before"] + 20
    assert parser.score(unseen) > before.score(unseen) + 0.2
    assert gp.packaged().score(unseen) == before.score(unseen)


def test_the_command_adapts_a_named_model_and_prints_the_scores(run, jsonl):
    corpus, old = write(with_a_habit(12, 0), jsonl), Path(__file__).parent.parent / "released"
    result = run("train", "--adapt", corpus, "-m", old / "threads.gp", "-o", "own.gp")
    report = gp.load("own.gp").trained_on_["adapted"]
    assert f"132 links held out: {report['before']:.1f} % before" in result.stdout
    assert (
        gp.load("own.gp").model_.vocabulary.words
        == gp.load(old / "threads.gp").model_.vocabulary.words
    )


def test_a_model_that_adapting_does_not_help_is_saved_as_it_was(run, jsonl):
    corpus = jsonl(*[[{"text": f"q{n}"}, {"text": "a", "parent": 0}] for n in range(8)])
    assert "as it was" in run("train", "--adapt", corpus, "-o", "own.gp").stderr
    saved, packaged = gp.load("own.gp").model_.weights, gp.packaged().model_.weights
    assert all((saved[name] == packaged[name]).all() for name in packaged)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["train", "--adapt"], 2, "needs a CORPUS"),
        (["train", "--adapt", gp.sample_path("thread")], 1, "links recorded"),
        (["train", "--adapt", gp.sample_path("chat")], 1, "no log has known links"),
        (["train", "--adapt", gp.sample_path("dialogues")], 2, "for threads and chat logs"),
        (["train", "--adapt", "--folds", 3, "x"], 2, "does not go with --adapt"),
        (["train", "-m", "x.gp", "--formalism", "pcfg"], 2, "Add --adapt"),
        (["evaluate", gp.sample_path("thread")], 1, "records no links"),
        (["evaluate", gp.sample_path("dialogues")], 2, "Parse it"),
        (["evaluate", "a", "b", "-m", "c"], 2, "either PREDICTED or"),
    ],
)
def test_a_mistake_gets_a_message_and_no_model(run, arguments, status, message):
    assert message in run(*arguments, status=status).stderr
    assert not Path("model.gp").exists()
