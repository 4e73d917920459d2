"""Markdown as a document. Markup becomes spaces, so that offsets stay those of the file."""

import html
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from grammar_parsers.formats.documents.prose import whole_text
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.document import Block, Document

SUFFIXES = (".md", ".markdown")
_SIGNS = re.compile(r"^(?:#{1,6} +\S.*\n\s*\n|```|~~~)|\]\(https?://", re.MULTILINE)
_FRONT_MATTER = re.compile(r"---\n\w[\w-]*:.*?\n(?:---|\.\.\.)\n", re.DOTALL)


def looks_like_markdown(head: str) -> bool:
    return bool(_SIGNS.search(head))


def read_markdown(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    """Code blocks, tables, HTML, images and front matter are not prose."""
    from markdown_it import MarkdownIt

    original = whole_text(source)
    if front := _FRONT_MATTER.match(original):
        original = re.sub(".", " ", front[0]) + original[front.end() :]
    kept = list(re.sub(".", " ", original))
    line_starts = list(accumulate((len(line) + 1 for line in original.split("\n")), initial=0))
    reader = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable("text_join")
    blocks: list[Block] = []
    above: list[Any] = []
    for token in reader.parse(original):
        if token.nesting:
            above = [*above, token] if token.nesting > 0 else above[:-1]
        elif token.type == "inline" and token.map and all(one.tag != "table" for one in above):
            start, stop = (line_starts[line] for line in token.map)
            # The block's own marks, such as "1." and "#", may hold the same letters as its text.
            start = max(original.find(token.content.split("\n")[0].strip(), start, stop), start)
            if spans := list(_copy_prose(token.children or [], original, start, stop, kept)):
                blocks.append(_block(spans[0][0], spans[-1][1], above))
    if blocks:
        text, extra = "".join(kept), {"format": "markdown"}
        yield Document(text, (), None, tuple(blocks), (), source.stem, extra, source.name)


def _block(start: int, end: int, above: list[Any]) -> Block:
    if above[-1].type == "heading_open":
        return Block(start, end, "heading", int(above[-1].tag[1]))
    return Block(start, end, "item" if any(one.tag == "li" for one in above) else "paragraph")


def _copy_prose(
    inlines: list[Any], original: str, at: int, stop: int, kept: list[str]
) -> Iterator[tuple[int, int]]:
    """Find each word in the file, copy it to its place in `kept`, and give that place."""

    def skip(written: str) -> int:
        nonlocal at
        found = original.find(written, at, stop)
        at = found + len(written) if found >= 0 else at
        return found

    for token in inlines:
        if token.type in ("text", "code_inline"):
            for word in token.content.split():
                if (found := skip(word)) >= 0:
                    kept[found:at] = word
                    yield found, at
        elif token.type == "text_special":
            shown = html.unescape(token.content).strip()
            if skip(token.markup) >= 0 and shown:
                kept[at - len(shown) : at] = shown
                yield at - len(shown), at
        elif token.type == "html_inline":
            skip(token.content)
        elif token.type == "image" or (token.type == "link_close" and token.markup != "autolink"):
            skip(token.content + "]")
            at = _after_target(original, at, stop)


def _after_target(original: str, at: int, stop: int) -> int:
    """The end of a link's "(address)" or "[reference]", if one starts here."""
    opener, depth = original[at : at + 1], 0
    if closer := {"(": ")", "[": "]"}.get(opener):
        for end in range(at, stop):
            depth += (original[end : end + 1] == opener) - (original[end : end + 1] == closer)
            if not depth:
                return end + 1
    return at
