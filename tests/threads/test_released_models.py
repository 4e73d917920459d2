"""tests/released holds the first release's packaged models, and the links that they gave."""

import json
from pathlib import Path

import pytest

import grammar_parsers as gp

RELEASED = Path(__file__).parent.parent / "released"
LINKS = json.loads((RELEASED / "links.json").read_text())
CHATS = list(gp.read(gp.sample_path("chats")))[:12]
MESSAGES = [
    gp.Post(str(at), post.text, post.author, 60.0 * at)
    for at, post in enumerate(post for chat in CHATS for post in chat.posts)
]


@pytest.fixture(params=["as stored", "saved again"])
def load(request, tmp_path):
    def opened(name):
        if request.param == "as stored":
            return gp.load(RELEASED / name)
        gp.load(RELEASED / name).save(tmp_path / name)
        return gp.load(tmp_path / name)

    return opened


def test_a_thread_model_of_format_1_gives_its_links(load, sample_threads):
    threads = [*sample_threads, *CHATS, gp.Thread(MESSAGES)]
    assert load("threads.gp").predict(threads) == LINKS["threads"]


def test_a_chat_model_of_format_1_gives_its_links(load):
    results = load("chat.gp").parse(gp.ChatLog("x", MESSAGES))
    found = {int(post.id): int(post.parent or -1) for one in results for post in one.thread.posts}
    assert [found[at] for at in range(len(MESSAGES))] == LINKS["chat"]
