"""A PDF as a document. PDFium gives the letters and their places, in the order they are drawn."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from ctypes import c_double, c_int, create_string_buffer
from dataclasses import replace
from itertools import groupby
from typing import Any

from grammar_parsers.formats.documents.texts import parts
from grammar_parsers.formats.documents.texts.page_layout import Line, parts_of
from grammar_parsers.formats.documents.texts.running_heads import (
    without_line_numbers,
    without_running_heads,
)
from grammar_parsers.formats.files.limits import MAX_RECORD, too_large
from grammar_parsers.formats.files.source import PDF_START, Source
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError, warn

_OCR = "Add its text with an OCR program, such as OCRmyPDF."
# PDFium's code for a hyphen at the end of a line.
_HYPHENS = (0x2, 0xFFFE)
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_BOLD_NAMES = (b"bold", b"black", b"heavy", b"demi", b"-medi", b"cmbx", b"sfbx")
_PICTURE_FONT = re.compile(rb"(?i)wingdings|webdings|dingbats")
# Older TeX draws an accent, and then the letter under it.
_ACCENTS = dict(
    zip("´¨ˆ˜ˇ˘˚˙˝", "\u0301\u0308\u0302\u0303\u030c\u0306\u030a\u0307\u030b", strict=True)
)


def looks_like_pdf(head: str) -> bool:
    return head == PDF_START.decode()


def read_pdf(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    pages, pictures = _pages(source)
    text = "".join(line.text for page in pages for line in page).replace(" ", "")
    unknown = sum(c == "\ufffd" or unicodedata.category(c) in ("Cc", "Co") for c in text)
    if 4 * unknown > len(text):
        raise InputError(
            f"{source.name}: the PDF's fonts do not say which letters they draw. {_OCR}"
        )
    if pictures == len(pages) > 0:
        raise InputError(f"{source.name}: this PDF is a scan or a picture, with no text. {_OCR}")
    if pictures:
        warn(f"{source.name}: {pictures} of its {len(pages)} pages are scans or pictures. {_OCR}")
        source.tally.skipped("pages that are pictures", pictures)
    source.tally.skipped("signs that a PDF's fonts do not name", text.count("\ufffd"))
    lines = without_running_heads(pages)
    source.tally.skipped("running heads and page numbers", sum(map(len, pages)) - len(lines))
    found = parts.prose_of(parts_of(lines), source.tally)
    yield from parts.document_of(found, source, "pdf", f"this PDF has no text. {_OCR}")


def _pages(source: Source) -> tuple[list[list[Line]], int]:
    """Each page's lines, and how many pages are pictures."""
    import pypdfium2 as pdfium

    pages, pictures, size = [], 0, 0
    try:
        document = pdfium.PdfDocument(source.whole_bytes())
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            raise InputError(
                f"{source.name}: this PDF is encrypted. Open it with its password, and save a copy"
                " that has none."
            ) from None
        raise InputError(
            f"{source.name}: this is not a PDF, or it is damaged or cut short. Get a whole copy."
        ) from None
    with closing(document):
        for number in range(len(document)):
            try:
                with closing(document[number]) as page, closing(page.get_textpage()) as text:
                    if (size := size + text.count_chars()) > MAX_RECORD:
                        raise too_large(source.name, "document", f"{MAX_RECORD:,} characters")
                    words = _Letters(text.raw, number, page.get_bbox()).words()
                    pages.append(_lines([one for one in words if one[1].text], source))
                    pictures += _is_picture(page, pages[-1])
            except pdfium.PdfiumError:
                damage = f"{source.name}, page {number + 1}: it is damaged. Get a whole copy."
                source.reading.skip(InputError(damage), "pages")
    return pages, pictures


def _is_picture(page: Any, lines: list[Line]) -> bool:
    """A scanner may stamp a few words on the picture of a page."""
    from pypdfium2 import raw

    if sum(len(line.text) for line in lines) > 60:
        return False
    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        edges = [raw.FS_FLOAT() for _ in range(4)]
        raw.FPDFPageObj_GetBounds(image.raw, *edges)
        left, bottom, right, top = (edge.value for edge in edges)
        if not lines or (right - left) * (top - bottom) > 0.8 * math.prod(page.get_size()):
            return True
    return False


class _Letters:
    def __init__(self, text: Any, page: int, edges: tuple[float, ...]) -> None:
        from pypdfium2 import raw

        self._raw, self._text, self._page, self._edges = raw, text, page, edges
        self._matrix, self._box, self._font = (
            raw.FS_MATRIX(),
            raw.FS_RECTF(),
            create_string_buffer(99),
        )

    def words(self) -> Iterator[tuple[int, Line]]:
        """Each with its angle in degrees. One that ends in a raised number comes in two pieces."""
        raw, text = self._raw, self._text
        letters: list[str] = []
        for at in range((count := raw.FPDFText_CountChars(text)) + 1):
            code = raw.FPDFText_GetUnicode(text, at) if at < count else 0x20
            letter = "-" if code in _HYPHENS else chr(code) if 0 < code < 0x110000 else "\ufffd"
            if letter.isspace():
                if letters:
                    yield self._word(letters, at, "" if letter in "\r\n" else " ")
                letters = []
                continue
            if letters and letter.isdigit() != letters[-1].isdigit():
                yield self._word(letters, at, "")
                letters = []
            is_unnamed = code not in _HYPHENS and raw.FPDFText_HasUnicodeMapError(text, at) == 1
            letters.append("\ufffd" if is_unnamed and not 0x20 < code < 0x7F else letter)
            if code in _HYPHENS:
                yield self._word(letters, at + 1, "")
                letters = []

    def _word(self, letters: list[str], stop: int, space: str) -> tuple[int, Line]:
        raw, text, matrix, box = self._raw, self._text, self._matrix, self._box
        first, x, y = stop - len(letters), c_double(), c_double()
        raw.FPDFText_GetMatrix(text, first, matrix)
        raw.FPDFText_GetCharOrigin(text, first, x, y)
        raw.FPDFText_GetLooseCharBox(text, stop - 1, box)
        self._font.value = b""
        raw.FPDFText_GetFontInfo(text, first, self._font, len(self._font), c_int())
        size = abs(raw.FPDFText_GetFontSize(text, first)) * math.hypot(matrix.c, matrix.d)
        angle = math.degrees(math.atan2(matrix.b, matrix.a))
        # A scan is a little askew.
        angle = round(angle / 15) * 15 % 360 if math.isfinite(angle) else 0
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        left, down = x.value * cos + y.value * sin, x.value * sin - y.value * cos
        right = max(box.left * cos, box.right * cos) + max(box.top * sin, box.bottom * sin)
        if not math.isfinite(left + right + down + size):
            left = right = down = size = 0
        is_bold = any(name in self._font.value.lower() for name in _BOLD_NAMES)
        is_bullet = len(letters) == 1 and bool(_PICTURE_FONT.search(self._font.value))
        word = ("•" if is_bullet else "".join(letters)) + space
        # What a crop hides is still in the file.
        west, south, east, north = self._edges
        if not (west - size < x.value < east and south - size < y.value < north):
            word = ""
        return angle, Line(word, self._page, left, right, down, round(size, 1) or 1, is_bold)


def _lines(words: list[tuple[int, Line]], source: Source) -> list[Line]:
    angles = Counter(angle for angle, _ in words)
    usual = max(angles, key=angles.__getitem__, default=0)
    turned = sum(angle != usual for angle, _ in groupby(angle for angle, _ in words))
    source.tally.skipped("watermarks and other text that runs across a page's lines", turned)
    rows: list[list[Line]] = []
    anchor = None
    for word in without_line_numbers(
        [word for angle, word in words if angle == usual], source.tally
    ):
        if anchor is None or abs(word.y - anchor.y) > 0.6 * max(word.size, anchor.size):
            rows.append([])
            anchor = word
        anchor = word if word.size > anchor.size else anchor
        rows[-1].append(word)
    return [line for line in map(_line, rows) if line.text]


def _line(words: list[Line]) -> Line:
    sizes: Counter[float] = Counter()
    for word in words:
        sizes[word.size] += len(word.text)
    size = max(sizes, key=sizes.__getitem__)
    usual = next(word for word in words if word.size == size)
    texts, gaps = [], 0
    for before, word in zip([words[0], *words], words, strict=False):
        gap = word.left - before.right
        gaps += gap > 1.5 * size
        if gap > 0.15 * size:
            texts.append(" ")
        is_raised = word.size < 0.85 * size and word.y < usual.y - 0.15 * size
        texts.append(parts.raised(word.text) if is_raised else word.text)
    return replace(
        usual,
        text=_spelt("".join(texts)),
        left=min(word.left for word in words),
        right=max(word.right for word in words),
        is_bold=all(word.is_bold for word in words if any(map(str.isalpha, word.text)))
        and any(word.is_bold for word in words),
        gaps=gaps,
    )


def _spelt(text: str) -> str:
    if not text.isascii():
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        letters = list(text.translate(_LIGATURES))
        for at in range(len(letters) - 1):
            if letters[at] in _ACCENTS and letters[at + 1] in "aeiouıyncszrgAEIOUNCSZ":
                joined = letters[at + 1].replace("ı", "i") + _ACCENTS[letters[at]]
                if len(joined := unicodedata.normalize("NFC", joined)) == 1 and joined != "ś":
                    letters[at : at + 2] = "", joined
        text = "".join(letters)
    return " ".join(text.split())
