"""Tells the encoding of text that has no byte-order mark."""

import codecs
import re
from functools import lru_cache

WESTERN = "cp1252"
_PAGES = (
    WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "koi8-r",
    "cp874", "gb18030", "cp950", "cp932", "cp949",
)  # fmt: skip
# chardet's names for the code pages that Windows extends.
_SUPERSETS = {"big5": "cp950", "big5hkscs": "cp950"}
# The letters that each Western language adds to ASCII's.
_ALPHABETS = (
    "àâæçéèêëîïôœùûü", "äöüßé", "áéíóúüñ", "áâãàçéêíóôõúü", "àèéìíòóù", "àçèéíïòóúü", "áèéëïóöü",
    "åäöé", "æøåéòóô", "äöõüšž", "áðéíóúýþæö",
)  # fmt: skip
_STRETCH = re.compile(r"(?<![A-Za-z])[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]{0,60}")
_PUNCTUATION = re.compile("[‘’‚“”„«»‹›–—…•·´×®™°\xa0\xad]+")
_SYMBOLS = "€£¥¢©±²³¹¼½¾§¶¿¡µ÷†‡‰ªº"
_LONG_ASCII = re.compile(rb"(?<![\0-\x7f])([\0-\x7f]{40})[\0-\x7f]+([\0-\x7f]{40})")
# A table's ids and times say nothing of its language, and would water the rest down.
_FIGURES = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]{0,20}\d[\t -@]*")
_SAMPLE = 2**14
# A reading is clear if chardet gives it this much, and any other at most this share of that.
_LEAST_CONFIDENCE, _RIVAL_SHARE = 0.05, 0.75


def guess(data: bytes) -> str | None:
    """The code page of some lines that are not UTF-8, or None if it is not clear."""
    data = _LONG_ASCII.sub(rb"\1 \2", data)[:_SAMPLE]
    western = data.decode(WESTERN, "replace")
    odd, total = count_odd(western)
    is_western = odd <= max(0.1 * total, total >= 3)
    as_utf8 = data.decode(errors="replace")
    is_damaged_utf8 = len(data) - len(as_utf8) > 2 * as_utf8.count("\ufffd")
    # A byte or two fit many code pages, and so do a Western word or two, such as "à".
    signs = set(_STRETCH.findall(western)) if is_western else [b for b in data if b > 127]
    page = None if is_damaged_utf8 or len(signs) < 3 else _clear_page(_FIGURES.sub(b" ", data))
    if page and data.decode(page, "replace") != western:
        return page
    return WESTERN if is_western else None


def _clear_page(data: bytes) -> str | None:
    import chardet

    readings: dict[str, tuple[str, float]] = {}
    for found in chardet.detect_all(data, ignore_threshold=True, include_encodings=_PAGES):
        if found["encoding"]:
            page = codecs.lookup(found["encoding"]).name
            page = _SUPERSETS.get(page, page)
            readings.setdefault(data.decode(page, "replace"), (page, found["confidence"]))
    (page, best), (_, rival), *_ = *readings.values(), ("", 0), ("", 0)
    return page if best >= _LEAST_CONFIDENCE and rival <= _RIVAL_SHARE * best else None


def count_odd(text: str) -> tuple[int, int]:
    """How many stretches with a character beyond ASCII no Western language has, and of how many."""
    stretches = _STRETCH.findall(text)
    return sum(not _is_western(stretch) for stretch in stretches), len(stretches)


@lru_cache(2**14)
def _is_western(stretch: str) -> bool:
    """Whether it is a word of one language, or words with punctuation."""
    words = [word.strip(_SYMBOLS) for word in _PUNCTUATION.split(stretch)]
    # UTF-8 that is read in a code page gives such pairs, and Romanian a "º" in a word.
    if re.search("[ÂÃ][^A-ZÇ]|^[ÂÃ]$|â€|º[a-z]|[a-z]{2}º|[a-z][À-ÖØ-Þ](?![a-z])", stretch):
        return False
    letters = {c.lower() for word in words for c in word if not c.isascii()}
    return any(map(letters.issubset, _ALPHABETS))


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if the first bytes of a file are that."""
    zeros = start.count(0)
    if not zeros or (4 * zeros < len(start) and _as_text(start.replace(b"\0", b""), "utf-8")):
        return None
    found = {}
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = _as_text(start, encoding)
        plain = len(text.encode("ascii", "ignore"))
        if " " in text or "\n" in text or 2 * plain > len(text):
            found[encoding] = plain
    return max(found, key=lambda encoding: found[encoding], default=None)


def _as_text(start: bytes, encoding: str) -> str:
    """Empty if the bytes are not text in this encoding."""
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(start)
    except UnicodeError:
        return ""
    return "" if re.search("[\x00-\x08\x0e-\x19\x1c-\x1f\ufffe\uffff]", text) else text
