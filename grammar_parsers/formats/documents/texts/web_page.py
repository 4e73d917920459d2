"""A web page as a document: its main text, without the menus and notices around it."""

import re
from collections.abc import Callable, Iterator
from itertools import accumulate

from grammar_parsers.formats.documents.texts.html_parts import Box, Page, Piece, page_of
from grammar_parsers.formats.documents.texts.parts import (
    count_words,
    document_of,
    ends_sentence,
    prose_of,
)
from grammar_parsers.formats.documents.texts.prose import whole_text
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.document import Document

_PROLOGUE = re.compile(r"\s*(?:<\?[^<>]*>|<!--.*?-->)", re.S)
_OPENING = re.compile(
    r"\s*<(?:!doctype\s+html|html|head|body|meta|link|title|style|script|div|p|h[1-6]|article|main"
    r"|section|header|nav|table|ul|ol|center|blockquote)[\s/>]",
    re.I,
)
_AROUND_TAGS = ("nav", "aside", "footer", "menu", "dialog", "form")
_AROUND_ROLES = frozenset(
    "navigation banner contentinfo complementary search menu menubar dialog alertdialog".split()  # noqa: SIM905
)
# Words of a class or an id.
_AROUND_NAMES = frozenset(
    """ad ads advert advertisement banner breadcrumb breadcrumbs catlinks comment comments consent
    cookie cookies disqus footer gdpr masthead menu modal nav navbar navbox navigation newsletter
    noprint outbrain pager pagination popup printfooter promo recommended related share sharing
    sidebar signup skip social sponsored subscribe taboola tags toc toolbar""".split()  # noqa: SIM905
)
_NAME_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")
_MAIN_SHARE = 0.8


def looks_like_page(head: str) -> bool:
    at = 0
    while found := _PROLOGUE.match(head, at):
        at = found.end()
    return bool(_OPENING.match(head, at))


def read_page(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    page = page_of(whole_text(source))
    main = _main_text(page)
    source.tally.skipped("passages around a page's main text", len(page.pieces) - len(main))
    lack = (
        "the page has no text of its own. If a script fills it in, save the whole page from a"
        " browser that shows it."
    )
    yield from document_of(prose_of([one.part for one in main], source.tally), source, "html", lack)


def _main_text(page: Page) -> list[Piece]:
    pieces = page.pieces
    weight = _weigher([_prose_size(piece) for piece in pieces])
    total = sum(map(_prose_size, pieces))
    around: set[Box] = set()
    for box in page.boxes:
        # Pages put "has-sidebar" and the like on what holds the article too.
        if box.parent in around or (
            _is_around(box) and not _holds_article(box, page, weight, total)
        ):
            around.add(box)
    title = next((one for one in pieces if one.part.level == 1 and one.box not in around), None)
    sizes = [0 if piece.box in around else _prose_size(piece) for piece in pieces]
    first, stop = _main_span(page, sizes, has_frame=bool(around) or any(map(_is_link, pieces)))
    above = [one for one in pieces[:first] if one.part.level == 1 and one.box not in around]
    kept = [one for one in pieces[first:stop] if one.box not in around and not _is_link(one)]
    if title and not any(one.part.level == 1 for one in kept):
        kept = above[-1:] + kept
    return kept or pieces


def _weigher(sizes: list[int]) -> Callable[[Box], int]:
    sums = list(accumulate(sizes, initial=0))
    return lambda box: sums[box.stop] - sums[box.first]


def _holds_article(box: Box, page: Page, weight: Callable[[Box], int], total: int) -> bool:
    if 10 * weight(box) > 9 * total:
        return True
    is_comments = any(name.startswith(("comment", "disqus")) for name in _names(box))
    return 2 * weight(box) > total and not is_comments


def _main_span(page: Page, sizes: list[int], has_frame: bool) -> tuple[int, int]:
    """The pieces of the element that is marked as the main one, or else of the smallest that holds
    most of the prose. A page with no menu is all text."""
    weight, total = _weigher(sizes), sum(sizes)
    marked = [box for box in page.boxes if _is_main(box) and 2 * weight(box) > total]
    if marked:
        best = marked[-1] if weight(marked[-1]) > _MAIN_SHARE * weight(marked[0]) else marked[0]
        return best.first, best.stop
    if has_frame:
        for box in reversed(page.boxes):
            is_division = box.tag in ("div", "td") and "section" not in _names(box)
            if is_division and box.stop - box.first > 2 and weight(box) > _MAIN_SHARE * total:
                return box.first, box.stop
    return 0, len(sizes)


def _prose_size(piece: Piece) -> int:
    text = piece.part.text
    is_prose = count_words(text) > (2 if ends_sentence(text) else 12) and not _is_link(piece)
    return len(text) - piece.linked if is_prose and not piece.part.not_prose else 0


def _is_link(piece: Piece) -> bool:
    text = piece.part.text
    if piece.part.kind == "heading" or ends_sentence(text):
        return False
    return piece.linked > 0.7 * len(text)


def _is_main(box: Box) -> bool:
    return box.tag in ("main", "article") or box.attributes.get("role") == "main"


def _is_around(box: Box) -> bool:
    names = _names(box)
    if box.tag == "body" or _is_main(box) or box.kind == "heading" or "footnote" in names:
        return False
    return (
        box.tag in _AROUND_TAGS
        or box.attributes.get("role") in _AROUND_ROLES
        or box.attributes.get("aria-hidden") == "true"
        or not _AROUND_NAMES.isdisjoint(names)
    )


def _names(box: Box) -> set[str]:
    """The words of its classes and id. A section's id is made of its heading, and says nothing."""
    names, id_ = box.attributes.get("class") or "", box.attributes.get("id") or ""
    if box.tag != "section" and "section" not in names.split():
        names += f" {id_}"
    elif id_ == "comments":
        names += " comments"
    return {word.lower() for word in _NAME_WORD.findall(names)}
