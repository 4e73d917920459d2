"""Markdown as a document: the text that it shows, with the extensions of GitHub and MkDocs."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from grammar_parsers.formats.documents.texts.html_parts import page_of
from grammar_parsers.formats.documents.texts.parts import FORMULAS, document_of, prose_of
from grammar_parsers.formats.documents.texts.prose import whole_text
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.document import Document

SUFFIXES = (".md", ".markdown", ".mdx", ".rmd", ".qmd")
_SIGNS = re.compile(
    r"^(?:#{1,6} +\S.*\n\s*\n|```|~~~(?!~))|\]\((?:https?://|[\w./-]{1,200}\.(?:md|html|png|jpg)[)#])",
    re.MULTILINE,
)
_FRONT_MATTER = re.compile(
    r"\s*(?:---[ \t]*\n(?:#.*\n|\n)*[\w\"'][\w \"'.-]*:(?s:.*?)\n(?:---|\.\.\.)"
    r"|\+\+\+[ \t]*\n(?s:.*?)\n\+\+\+)[ \t]*(?:\n|\Z)"
)
# What a site's generator acts on: fences of admonitions, tags of templates, and attributes.
_DIRECTIVE_LINE = re.compile(
    r"""^[ \t]*(?::::.*|\{%.*%\}|\{\{[<%].*\}\}|\{:.*\}|\[TOC\]|--8<--.*
    |import\ .*\ from\ ["'][^"'\n]*["'];?)[ \t]*$""",
    re.MULTILINE | re.VERBOSE,
)
_TAB_OR_FOLD = re.compile(r'^( *)(?:===|\?\?\?\+?|!!!)(?: [\w-]+){0,3}(?= ")', re.MULTILINE)
_ATTRIBUTES = re.compile(r"\{(?:: ?| ?[#.])[\w.#-][^{}\n]{0,200}\}")
_INLINE_NOTE = re.compile(r"\^\[([^\[\]]{1,500})\]")
_LABEL = re.compile(r"\[(?:[ xX]|![A-Za-z]{3,12})\](?:\s|$)")
# Browsers show nothing after one of these, and GitHub shows the tag.
_RAW_TAG = re.compile(r"<(?=(title|textarea|xmp|plaintext|script|style|iframe|select)\b)", re.I)


def looks_like_markdown(head: str) -> bool:
    return bool(_SIGNS.search(head) or _FRONT_MATTER.match(head))


def read_markdown(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    """Code blocks, tables of data, images and front matter are not prose."""
    text = whole_text(source)
    if front := _FRONT_MATTER.match(text):
        text = text[front.end() :]
    text = _TAB_OR_FOLD.sub(r"\1!!! note", _DIRECTIVE_LINE.sub("", text))
    reader = _reader()
    notes: dict[str, Any] = {}
    tokens = reader.parse(text, notes)
    for token in tokens:
        if token.type.startswith("math_block"):
            source.tally.skipped(FORMULAS)
            token.type, token.content = "text", ""
        elif token.type == "inline":
            _clean(token.children or [])
    page = page_of(reader.renderer.render(tokens, reader.options, notes))
    lack = "it has no prose. Check that it is the one meant."
    yield from document_of(
        prose_of([one.part for one in page.pieces], source.tally), source, "markdown", lack
    )


def _clean(inlines: list[Any]) -> None:
    """Takes out the box of a task, the label of an alert, and attributes."""
    closed = {one.content.lower()[2:-1] for one in inlines if one.content.startswith("</")}
    for at, token in enumerate(inlines):
        if token.type == "text":
            label = None if at else _LABEL.match(token.content)
            token.content = _ATTRIBUTES.sub("", token.content[label.end() if label else 0 :])
            token.content = _INLINE_NOTE.sub(r" (\1)", token.content)
        elif token.type == "html_inline" and (tag := _RAW_TAG.match(token.content)):
            token.type = token.type if tag[1].lower() in closed else "text"
        elif token.type.startswith("math_inline"):
            token.type, token.content = "text", f"{token.markup}{token.content}{token.markup}"


@cache
def _reader() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.admon import admon_plugin
    from mdit_py_plugins.deflist import deflist_plugin
    from mdit_py_plugins.dollarmath import dollarmath_plugin
    from mdit_py_plugins.footnote import footnote_plugin

    reader = MarkdownIt("commonmark", {"maxNesting": 30}).enable(["table", "strikethrough"])
    reader.use(footnote_plugin).use(deflist_plugin).use(admon_plugin)
    # This rule takes time by the square of the brackets that are left open.
    reader.disable("footnote_inline")
    return reader.use(dollarmath_plugin, allow_space=False, allow_digits=False)
