import json
import random
from itertools import count, islice
from pathlib import Path

import pytest

import grammar_parsers as gp

SAMPLE = gp.sample_path("chat")
NICKS = ["ann", "bob", "cyd"]
PARENTS = [0, 1, 0, 3, 2, 3, 4, 5, 7, 7, 6, 9]


def annotated(copies):
    Path("day.raw.txt").write_text(SAMPLE.read_text() * copies)
    links = (
        f"{12 * n + parent} {12 * n + at} -\n"
        for n in range(copies)
        for at, parent in enumerate(PARENTS)
    )
    Path("day.annotation.txt").write_text("".join(links))
    return "day.raw.txt"


def conversations(output):
    return [[int(post["id"]) for post in json.loads(line)["posts"]] for line in output.splitlines()]


def test_a_log_on_standard_input_is_parted_into_conversations(run):
    result = run("parse", "-", stdin=SAMPLE.read_text())
    assert sorted(conversations(result.stdout)) == [[0, 2, 4, 6, 10], [1], [3, 5, 7, 8, 9, 11]]
    assert "as a chat log" in result.stderr


def test_every_line_of_a_log_of_several_windows_is_in_one_thread(run):
    found = conversations(run("parse", annotated(100), "--ignore-links").stdout)
    assert sorted(line for lines in found for line in lines) == list(range(1200))


def test_recorded_links_are_kept_however_far_they_reach(run):
    annotated(100)
    Path("day.annotation.txt").write_text("1 1100 -\n")
    for command in ("parse", "convert"):
        found = conversations(run(command, "day.raw.txt").stdout)
        assert any({1, 1100} <= set(lines) for lines in found)


def test_an_endless_log_streams():
    sample = list(next(gp.read(SAMPLE)).messages)
    read = count()
    endless = (gp.Post(str(n), sample[n % 12].text, sample[n % 12].author, 30 * n) for n in read)
    assert len(list(islice(gp.packaged("chat").parse(gp.ChatLog("x", endless)), 50))) == 50
    assert next(read) < 2000


def addressed(name, seed):
    """After three openings, each message answers the last one of the person whom it names."""
    rng, last, lines, links = random.Random(seed), {}, [], []
    for at in range(120):
        nick, other = rng.sample(NICKS, 2) if at >= len(NICKS) else (NICKS[at], None)
        text = f"{other}: try {rng.randrange(999)}" if other else "can anyone help?"
        lines.append(f"[{10 + at // 60}:{at % 60:02}] <{nick}> {text}\n")
        links.append(f"{last.get(other, at)} {at} -\n")
        last[nick] = at
    Path(f"{name}.raw.txt").write_text("".join(lines))
    Path(f"{name}.annotation.txt").write_text("".join(links))
    return f"{name}.raw.txt"


def test_a_chat_model_trains_parses_and_is_scored(run):
    train, log = addressed("night", 0), addressed("day", 1)
    assert "Trained on 120 messages" in run("train", "--formalism", "plcfrs", train).stderr
    run("parse", "-m", "model.gp", "--ignore-links", log, "-o", "out.jsonl")
    assert json.loads(run("evaluate", log, "out.jsonl", "--json").stdout)["link_f1"] > 90
    assert "one-to-one" in run("evaluate", "day.annotation.txt", "out.jsonl").stdout
    assert (
        "the model is for chat" in run("parse", "-m", "model.gp", gp.sample_path(), status=1).stderr
    )


def test_accuracy_on_real_logs(data):
    assert gp.packaged("chat").score(gp.read(data("corpora/threads/irc/dev"))) > 0.70


def test_a_slow_group_is_parted_as_a_person_would(run):
    found = conversations(
        run("parse", Path(__file__).parent.parent / "inputs/whatsapp-club.txt").stdout
    )
    assert sorted(found) == [
        [0],
        [1, 5, 6],
        [2, 3, 4],
        [7],
        [8, 9],
        [10, 11],
        [12, 13],
        [14],
        [15, 16],
    ]


def test_the_words_of_topics_are_the_conversations_own():
    for result in gp.packaged("chat").parse(next(gp.read(SAMPLE))):
        text = " ".join(post.text for post in result.thread.posts).lower()
        words = [word for found in result.topic_words.values() for word in found]
        assert all(word in text for word in words)
        assert words or len(result.thread.posts) == 1


def test_jobs_spread_channels_and_change_nothing(run):
    Path("logs").mkdir()
    for number in range(1, 6):
        Path(f"logs/{number}.log").write_text(SAMPLE.read_text() * 5 * number)
    for to in ("jsonl", "csv"):
        one, two = (run("parse", "logs", "--to", to, "-j", jobs).stdout for jobs in "12")
        assert one == two


@pytest.mark.parametrize(("name", "least"), [("discord-en", 61), ("telegram-ru", 56)])
def test_accuracy_and_confidence_on_other_services(run, data, name, least):
    dev = data(f"corpora/wild/{name}/dev.jsonl.gz")
    scores = json.loads(run("evaluate", dev, "--json").stdout)
    assert scores["attachment"] > max(least, *scores["rules"].values())
    assert scores["sure_attachment"] > 85


def test_a_time_too_large_for_the_kernel_counts_as_unknown():
    def parents(*times):
        posts = [gp.Post(str(at), "hi", "ab"[at % 2], time) for at, time in enumerate(times)]
        return [result.parents for result in gp.parse_all(gp.ChatLog("log", posts))]

    assert parents(-1e10, 1e300, 1e300) == parents(-1e10, None, None)
