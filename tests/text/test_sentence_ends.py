import random

import pytest

from grammar_parsers.structures.document import Block, Document, Segment
from grammar_parsers.text.sentence_ends import with_sentences


def split(document):
    document = Document(document) if isinstance(document, str) else document
    return " | ".join(" ".join(t.form for t in s) for s in with_sentences(document).sentences)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Dr. Li doesn't go. We cannot.", "Dr. Li does n't go . | We can not ."),
        ("A well-known e-mail cost $3.50!", "A well - known e-mail cost $ 3.50 !"),
        ('"Why?" she said. "Go." He went.', '" Why ? " she said . | " Go . " | He went .'),
        ("See https://example.org/a?b=1. Ok", "See https://example.org/a?b=1 . | Ok"),
        ("It grew. [1] It fell.", "It grew . [ 1 ] | It fell ."),
        ("In the U.S. Army, in the U.S. It is.", "In the U.S. Army , in the U.S. | It is ."),
        ("In 1902.¹ It shut.[a] Go.", "In 1902 . ¹ | It shut . [ a ] | Go ."),
        ("Ok :-) but sad:( Go! :D We won. 🎉 Ok", "Ok :-) but sad :( Go ! :D | We won . 🎉 | Ok"),
        ("Hi 👍🏽👩\u200d🔬🇩🇪🇫🇷❤️1️⃣ all", "Hi 👍🏽 👩\u200d🔬 🇩🇪 🇫🇷 ❤️ 1️⃣ all"),
        ("Note:(a) f(x)=(y) at C:/tmp", "Note : ( a ) f ( x ) = ( y ) at C : / tmp"),
        ("1. Mix it.", "1 . Mix it ."),
        ("Title\n\nOne\nline", "Title | One line"),
        ("A well-known one , is n't it ? Yes .", "A well-known one , is n't it ? | Yes ."),
        ("Am 3. Mai kam z. B. der EU-Rat. Gut.", "Am 3. Mai kam z. B. der EU-Rat . | Gut ."),
        ("他来了。“走吧。”好", "他 来 了 。 | “ 走 吧 。 ” | 好"),
        ("他 来了 。 我们 走 。", "他 来了 。 | 我们 走 。"),
        (" \n", ""),
    ],
)
def test_tokens_and_sentences(text, expected):
    assert split(text) == expected


def test_text_outside_blocks_is_markup():
    document = Document("# Rain\n- It fell", blocks=(Block(2, 6, "heading", 1), Block(9, 16)))
    assert split(document) == "Rain | It fell"


def test_sentences_and_tokens_keep_to_units():
    assert split(Document.of_units(["Go. Now.", "We left", "at once."])) == (
        "Go . Now . | We left at once ."
    )
    assert split(Document("sunset", (Segment("sun", 0, 3), Segment("set", 3, 6)))) == "sun set"


def test_each_character_is_in_one_token_at_its_offset():
    rng = random.Random(0)
    parts = [*"aA1.,!'\"-_@ \n\u0301好。", "n't", "Mr.", "www.", " der ", "\n\n"]
    for _ in range(500):
        text = "".join(rng.choices(parts, k=20))
        tokens = [token for s in with_sentences(Document(text)).sentences for token in s]
        assert "".join(token.form for token in tokens) == "".join(text.split())
        assert all(text[token.start : token.end] == token.form for token in tokens)
