import grammar_parsers as gp
from grammar_parsers.report.terminal.threads import draw_thread, opening


def test_replies_hang_under_their_parents():
    posts = [
        gp.Post("a", "Why?", "ann"),
        gp.Post("b", "> Why?\n\nBecause\nof this.", "bo", parent="a"),
        gp.Post("c", "x" * 99, parent="a"),
        gp.Post("d", "日本語" * 9, "ann", parent="b", confidence=0.2),
    ]
    assert list(draw_thread(gp.Thread(posts, title="Title"), width=30)) == [
        "Title  (4 posts)",
        "ann: Why?",
        "├─ bo: Because of this.",
        "│  └─ ? ann: 日本語日本語日本…",
        "└─ (unknown): xxxxxxxxxxxxxxx…",
        "",
    ]


def test_a_post_cannot_control_the_terminal():
    thread = gp.Thread([gp.Post("a", "\x1b[2J\x9b\u202e", "\x1b]0;x\x07")], title="\x1bc")
    assert all(line.isprintable() for line in draw_thread(thread))


def test_a_deep_post_shows_its_depth_and_its_text():
    posts = [gp.Post(str(at), "hi", "u", parent=str(at - 1) if at else None) for at in range(3000)]
    assert list(draw_thread(gp.Thread(posts)))[-2].strip() == "[2999] u: hi"


def test_a_mail_opens_with_its_own_words():
    text = "On Monday, Ann\n<ann@example.org> wrote:\n> Is it muted?\n\nIt was."
    assert opening(gp.Post("a", text), 40) == "It was."
    assert opening(gp.Post("a", "> Is it muted?"), 40) == "> Is it muted?"
