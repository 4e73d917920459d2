import pytest

from grammar_parsers.formats.threads.html_text import html_text
from grammar_parsers.text.quotes import split_quotes


@pytest.mark.parametrize(
    ("html", "text"),
    [
        ("&gt; it&#x27;s late<p>So\n  it is", "> it's late\n\nSo it is"),
        ("<div>a</div><div><br></div><div>b<br>c</div>", "a\n\nb\nc"),
        ("<head><title>T</title><style>p {}</style></head><!-- x -->a<script>1</script>", "a"),
        ("<pre>if a:\n    b\n\nc</pre>d", "if a:\n    b\n\nc\n\nd"),
        ("<ul><li>a<li><p>b</p></ul>", "- a\n- b"),
        ("<table><tr><td>a<td>b<tr><td>c</table>", "a b\nc"),
        ('<a href="https://x.org/long">https://x.org/lo...</a>', "https://x.org/long"),
        ('<a href="https://x.org">here</a> <a href="/u/ada">@ada</a>', "here (https://x.org) @ada"),
        ('<img alt=":tada:"> <![if !supportLists]>1 < 2<![endif]>', ":tada: 1 < 2"),
        ("</blockquote>a <![odd b <!-- c", "a <![odd b <!-- c"),
        ("&#" + "9" * 5000 + ";", "\ufffd"),
        ("<head><title/><script src='x'/></head>a<blockquote/>b", "a\n\nb"),
        ("<head><title>Never closed<xml><o>1</o><body>a", "a"),
        ("<font><blockquote>a</font>b</blockquote>c", "> ab\n\nc"),
    ],
    ids=range(14),
)
def test_html_reads_as_a_browser_shows_it(html, text):
    assert html_text(html) == text


def test_block_quotes_become_the_marks_that_the_features_know():
    text = html_text("Yes.<blockquote><p>Sure?<blockquote>It works.</blockquote></blockquote>Bye")
    assert text == "Yes.\n\n> Sure?\n>\n>> It works.\n\nBye"
    parts = split_quotes(text)
    assert (parts.quoted.strip(), parts.requoted) == ("Sure?", "It works.")


def test_deep_nesting_does_not_swell_the_text():
    assert len(html_text("<blockquote>a" * 5000)) < 5000 * 50


@pytest.mark.parametrize("tags", ["<div>", "<span><div></span>", "<p><b id={}>"])
def test_no_text_is_lost_under_100_000_open_tags(tags):
    html = "".join(tags.format(at) + "a" for at in range(100_000))
    assert html_text(html).split() == ["a"] * 100_000
