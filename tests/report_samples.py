"""Small structures for the tests of the page and the drawings, with the answers plain to see."""

from dataclasses import replace

import grammar_parsers as gp
from grammar_parsers.converters.conversation import conversation_tree
from grammar_parsers.converters.rst_binary import Attachment, from_attachments
from grammar_parsers.formats.treebanks.brackets import parse_trees

MARKUP = (
    "</script><!--<script>window.hit=1</script><img src=x onerror=window.hit=1>\"'&amp;]]>$style"
)
HOSTILE = f"{MARKUP}\x00\x1b\ud800\uffff\u2028\u202eשלום"


def thread(parents, texts=(), **details):
    """A parent of -1 is none."""
    texts = dict(texts)
    posts = [
        gp.Post(f"p{at}", texts.get(at, f"post {at}"), f"u{at % 3}", 1.7e9 + 60 * at)
        for at in range(len(parents))
    ]
    linked = zip(posts, parents, strict=True)
    return gp.Thread(
        [replace(p, parent=f"p{up}" if up >= 0 else None) for p, up in linked], **details
    )


def forked():
    """0 has the branches 1, 3, 5 and 2, 4. The links of 1 and 2 are recorded, and 4's doubtful."""
    parents = [-1, 0, 0, 1, 2, 3]
    known = thread([-1, 0, 0, -1, -1, -1], {5: "a Needle (deep) down"}, id="t", title="Forked")
    words = {1: ("driver", "version"), 2: ("jack",)}
    linked = known.with_links(parents, [1, 1, 1, 0.9, 0.3, 0.5])
    return gp.ThreadParse(linked, conversation_tree(parents), branch_words=words)


def dialogue(*relations, complex_units=(), size=4):
    units = [gp.Unit(f"unit {at}", "AB"[at % 2]) for at in range(size)]
    return gp.Dialogue(units, [gp.Relation(*one) for one in relations], complex_units)


def document(*joined, texts=("It rained,", "because it was May.", "We stayed in.")):
    tree = from_attachments(len(texts), [Attachment(*one) for one in joined])
    return gp.Document.of_units(list(texts), tree=tree, name="rain")


def ranked_document():
    best = document((0, 1, 2, "NS", "cause"), (0, 2, 3, "SN", "background"))
    second = document((0, 1, 2, "NS", "cause"), (0, 2, 3, "NN", "sequence"))
    evidence = {(1, 2): gp.Evidence("because-after", "because", 2.5)}
    return gp.DocumentParse(best, -1.0, True, False, evidence, (gp.DocumentParse(second, -2.0),))


def sentence(text):
    return gp.Sentence.of_tree(next(iter(parse_trees(text, "a test", 1)))[1])


def hostile():
    """One of each kind, with the text in every place that takes one."""
    text = HOSTILE
    posts = [gp.Post(text, text, text), gp.Post("b", text, text, float("nan"), text)]
    talk = gp.Thread(posts, text, text)
    tree = gp.Tree(text, (gp.Tree(text, (gp.Leaf(0, text),), note=gp.Note(text)),))
    prose = replace(document((0, 1, 2, "NS", text), texts=(text, text)), name=text)
    return [
        gp.ThreadParse(talk, conversation_tree([-1, 0]), branch_words={0: (text,)}),
        gp.Dialogue([gp.Unit(text, text)] * 2, [gp.Relation(text, 0, 1)], id=text),
        gp.DocumentParse(prose, evidence={(1, 2): gp.Evidence(text, text, 1.0)}),
        gp.Sentence.of_tree(tree, id=text),
    ]
