"""A web page as a document: its main text, without the menus and notices around it."""

import re
from collections.abc import Callable, Iterator
from itertools import accumulate, compress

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
    noprint outbrain pager pagination player popup printfooter promo recommended related share
    sharing sidebar signup skip social sponsored subscribe taboola tags toc toolbar
    """.split()  # noqa: SIM905
)
_NAME_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")
_COPYRIGHT = re.compile(r"©|Copyright (?:©|\(c\)|\d{4})")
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
    around = _boxes_around(page)
    pieces = page.pieces
    is_text = [piece.box not in around and not _is_link(piece) for piece in pieces]
    if all(is_text) and not any(map(_is_main, page.boxes)):
        return pieces
    sizes = [_prose_size(piece) * flag for piece, flag in zip(pieces, is_text, strict=True)]
    first, stop = _main_span(page, sizes)
    kept = list(compress(pieces[first:stop], is_text[first:stop]))
    titles = [at for at in range(first) if pieces[at].part.level == 1 and is_text[at]]
    if titles and not any(piece.part.level == 1 for piece in kept[:3]):
        kept.insert(0, pieces[titles[-1]])
    return kept or pieces


def _boxes_around(page: Page) -> set[Box]:
    sizes = list(map(_prose_size, page.pieces))
    weight, total = _weigher(sizes), sum(sizes)
    titles = _weigher([piece.part.level == 1 for piece in page.pieces])
    all_titles = sum(piece.part.level == 1 for piece in page.pieces)
    around: set[Box] = set()
    within_main: set[Box] = set()
    for box in page.boxes:
        if box.parent in within_main or _is_main(box):
            within_main.add(box)
        is_of_site = box not in within_main and not titles(box) == all_titles > 0
        is_marked = _is_around(box) or (box.tag == "header" and is_of_site)
        # Pages put "has-sidebar" and the like on what holds the article too.
        if box.parent in around or (is_marked and not _holds_article(box, weight(box), total)):
            around.add(box)
    return around


def _weigher(sizes: list[int]) -> Callable[[Box], int]:
    sums = list(accumulate(sizes, initial=0))
    return lambda box: sums[box.stop] - sums[box.first]


def _holds_article(box: Box, weight: int, total: int) -> bool:
    if box.tag in ("nav", "aside", "footer") or _names(box) & {"comment", "comments", "disqus"}:
        return weight > 0.95 * total
    return 2 * weight > total


def _main_span(page: Page, sizes: list[int]) -> tuple[int, int]:
    """The pieces of the element that is marked as the main one. Or else those of the smallest that
    holds most of the prose, with the paragraphs next to it."""
    weight, total = _weigher(sizes), sum(sizes)
    articles = sum(box.tag == "article" and 10 * weight(box) > total for box in page.boxes)
    best = None
    for box in filter(_is_main, page.boxes):
        is_alone = best is None and (box.tag != "article" or articles == 1)
        if weight(box) > (0.5 if is_alone else _MAIN_SHARE) * (weight(best) if best else total):
            best = box
    if best:
        return best.first, best.stop
    for box in reversed(page.boxes):
        is_division = box.tag in ("div", "td") and "section" not in _names(box)
        if is_division and box.stop - box.first > 2 and weight(box) > _MAIN_SHARE * total:
            first, stop = box.first, box.stop
            goes_on = [
                bool(size) or (piece.part.kind == "heading" and bool(below))
                for piece, size, below in zip(page.pieces, sizes, [*sizes[1:], 0], strict=True)
            ]
            while first and goes_on[first - 1]:
                first -= 1
            while stop < len(sizes) and goes_on[stop]:
                stop += 1
            return first, stop
    return 0, len(sizes)


def _prose_size(piece: Piece) -> int:
    text = piece.part.text
    is_prose = count_words(text) > (2 if ends_sentence(text) else 12) and not _is_link(piece)
    is_prose = is_prose and not _COPYRIGHT.match(text)
    return len(text) - piece.linked if is_prose and not piece.part.not_prose else 0


def _is_link(piece: Piece) -> bool:
    text = piece.part.text
    if piece.part.kind == "heading" or ends_sentence(text):
        return False
    return piece.linked > 0.7 * len(text) and count_words(text) < 40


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
