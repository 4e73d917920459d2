import shutil
from pathlib import Path

import page_samples as pages
import pytest
from page_samples import div, notice, reply, said, telegram_page

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats import messages

INPUTS = Path(__file__).parents[2] / "inputs"


@pytest.fixture
def read(tmp_path):
    """Writes files into a folder, and reads that. `read.tally` has the summary."""

    def read(files, zipped=False, **options):
        top, tally = tmp_path / "export", Tally()
        for name, text in files.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(text, "utf-8")
        path = shutil.make_archive(top, "zip", tmp_path, "export") if zipped else top
        logs = {log.name: list(log.messages) for log in gp.read(path, tally=tally, **options)}
        read.tally = " ".join(tally.lines())
        return logs

    return read


def shown(posts):
    return [(post.author, post.text, post.parent) for post in posts]


def test_a_telegram_page_has_its_posts_and_its_link():
    (log,) = gp.read(INPUTS / "07-telegram-messages.html")
    assert (log.name, shown(log.messages)) == (
        "Garden",
        [("Ann", "who has a ladder?", None), ("Bob", "mine is in the shed", "1")],
    )


@pytest.mark.parametrize("zipped", [False, True])
def test_the_pages_of_a_chat_are_one_log_and_its_media_are_not_read(read, zipped):
    files = {
        "messages.html": telegram_page(
            notice(-1, "3 April 2025"),
            said(-999999998, "Ann", div("text", "first")),
            said(-999999997, "", div("text", "second")),
            said(1, "Bo via @gif", div("text", "a  b<br><br>1 &lt; 2")),
        ),
        "messages2.html": telegram_page(said(2, "", reply(1, "messages.html"), div("text", "c"))),
        "messages10.html": telegram_page(notice(10, f"Ann pinned {reply(2)}")),
        "files/posts.csv": "author,text\nCy,attached\n",
        "css/style.css": "body {}",
    }
    (posts,) = read(files, zipped).values()
    assert shown(posts[:4]) == [
        ("Ann", "first", None),
        ("Ann", "second", None),
        ("Bo", "a  b\n\n1 < 2", None),
        ("Bo", "c", "1"),
    ]
    assert posts[0].time == 1743638400 + 18 * 3600 + 15 * 60
    assert (posts[4].author, posts[4].extra) == (None, {"system": "service", "refers_to": "2"})
    assert "hold no messages 2" in read.tally


def test_each_chat_of_an_account_is_a_log(read):
    index = telegram_page().replace("chat_page", "list_page")
    files = {f"chats/chat_{at}/messages.html": pages.TELEGRAM for at in (1, 2)}
    found = read({**files, "export_results.html": index, "lists/chats.html": index})
    assert {name: len(posts) for name, posts in found.items()} == {"Garden": 2, "Garden#2": 2}


def test_forwards_media_polls_and_links(read):
    source = div("from_name", 'Cy <span class="date details" title="01.01.2020 10:00:00">x</span>')
    file = f'<a class="media clearfix media_file">{div("title bold", "plan.pdf")}</a>'
    poll = div("question bold", "Green?") + div("answer", "- Yes") + div("total details", "1 vote")
    page = telegram_page(
        said(1, "Ann", div("forwarded body", source + div("text", "news"))),
        said(2, "", div("forwarded body", div("media_wrap", '<a class="photo_wrap"></a>'))),
        said(3, "Bo", div("media_wrap", file)),
        said(4, "", div("media_wrap", div("media_poll", poll))),
        said(5, "", div("text", 'see <a href="https://a.example">this</a>'), div("reactions", "2")),
    )
    (posts,) = read({"messages.html": page}).values()
    assert [(post.author, post.text, post.extra) for post in posts] == [
        ("Ann", "news", {"forwarded_from": "Cy"}),
        ("Ann", "[photo]", {"forwarded_from": "Cy", "attachments": ["photo"]}),
        ("Bo", "[plan.pdf]", {"attachments": ["plan.pdf"]}),
        ("Bo", "Green?", {}),
        ("Bo", "see this", {"urls": ["https://a.example"]}),
    ]
    assert len({post.time for post in posts}) == 1


@pytest.mark.parametrize(
    ("page", "warning"),
    [
        (pages.TELEGRAM[:-60], "cut short"),
        (
            telegram_page(said(1, "A"), '<a class="pagination block_link" href="messages2.html">'),
            "more of this chat is in messages2.html",
        ),
    ],
)
def test_a_chat_that_is_not_whole_is_warned_of(read, page, warning):
    with pytest.warns(gp.InputWarning, match=warning):
        assert read({"messages.html": page})["Garden"]


@pytest.mark.parametrize("block", [1, 70, 2**16])
@pytest.mark.parametrize("layout", ["DISCORD", "OLD_DISCORD", "OLDEST_DISCORD"])
def test_each_layout_of_discord_gives_the_same_messages(read, monkeypatch, layout, block):
    monkeypatch.setattr(messages, "_BLOCK", block)
    posts = read({"tools.html": getattr(pages, layout)})["tools"]
    has_ids = layout != "OLDEST_DISCORD"
    assert shown(posts) == [
        ("Zoë", "who has a ladder?\n  1 < 2 :wave:👍", None),
        ("Bo", "I do", str(pages.FIRST) if has_ids else None),
        ("Bo", "in the shed", None),
    ]
    assert [post.time - 1742850900 for post in posts] == ([0, 1, 2] if has_ids else [0, 0, 0])


@pytest.mark.parametrize(
    ("html", "author", "text"),
    [
        (div("chatlog__attachment", '<img title="Image: a (1).png (2 KB)">'), "Bo", "[a (1).png]"),
        (div("chatlog__attachment", '<a href="https://x/a%20b.pdf?e=1">'), "Bo", "[a b.pdf]"),
        (
            div("chatlog__embed-field", div("n", "Build") + div("v", "failed")),
            "Bo",
            "Build: failed",
        ),
        (div("chatlog__forwarded-content", div("chatlog__markdown-quote", "a")), "Bo", "> a"),
        (
            div("chatlog__system-notification-content", "joined the server."),
            None,
            "joined the server.",
        ),
    ],
)
def test_a_discord_message_with_no_words_of_its_own(read, html, author, text):
    html = html.replace(">\n", ">").replace("       ", "")
    post = read({"tools.html": pages.discord_page(html)})["tools"][-1]
    assert (post.author, post.text) == (author, text)


def test_the_parts_of_a_discord_channel_are_one_log(read):
    later = pages.discord_page(div("chatlog__embed-title", "late"))
    files = {"a.html": pages.DISCORD, "a [part 2].html": later, "a.html_Files/x.txt": "A note."}
    assert [len(posts) for posts in read(files).values()] == [4]


def test_links_of_pages_can_be_ignored(read):
    found = read({"a.html": pages.DISCORD, "b.html": pages.TELEGRAM}, ignore_links=True)
    assert [post.parent for posts in found.values() for post in posts] == [None] * 5


def test_elements_pages_keep_their_order(read):
    files = {
        "messages.html": pages.ELEMENT,
        "messages2.html": pages.element_page(("$b", "Bo", "Yes.", "$z")),
        "messages10.html": pages.element_page(("$a", "Zoë", "Good.", "")),
        "files/note.txt": "An attachment.",
    }
    posts = read(files)["Shed"]
    assert shown(posts) == [
        ("Zoë", "Café?", None),
        ("Zoë", "Anyone?", None),
        ("Bo", "Yes.", "$z"),
        ("Zoë", "Good.", None),
    ]
    assert posts[0].time == 1742850900
