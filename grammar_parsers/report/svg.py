"""Any structure or parse as one SVG picture."""

from typing import Any

from grammar_parsers.report.drawings.dialogues import dialogue_drawing
from grammar_parsers.report.drawings.documents import document_drawing
from grammar_parsers.report.drawings.elements import Drawing, asset, element
from grammar_parsers.report.drawings.sentences import tree_drawing, words_drawing
from grammar_parsers.report.drawings.threads import thread_drawing
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.sentence import Sentence, SentenceParse
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.structures.tree import Tree


def draw_svg(item: Any) -> str:
    """The best tree only. The picture brings its own white ground, for dark notebooks."""
    ground = element("rect", "", width="100%", height="100%", rx=8, fill="#fff")
    return drawing_of(item).svg(f"<style>{asset('drawing.css')}</style>{ground}")


def drawing_of(item: Any) -> Drawing:
    if isinstance(item, Thread | ThreadParse):
        return thread_drawing(item)
    if isinstance(item, Dialogue | DialogueParse):
        return dialogue_drawing(item if isinstance(item, Dialogue) else item.dialogue)
    if isinstance(item, Document | DocumentParse):
        return document_drawing(item)
    if isinstance(item, Sentence | SentenceParse):
        sentence = item if isinstance(item, Sentence) else item.sentence
        if item.tree is None:
            return words_drawing(sentence.words, sentence.tags)
        return tree_drawing(item.tree, sentence.words)
    if isinstance(item, Tree):
        return tree_drawing(item)
    raise TypeError(
        f"a {type(item).__name__} cannot be drawn."
        " Give a thread, a dialogue, a document, a sentence, a parse of one, or a tree."
    )
