"""Tells the encoding of text that has no byte-order mark, by which reading looks like words."""

import codecs
import re
from collections import Counter
from functools import lru_cache

WESTERN = "cp1252"
# The letters that each language adds to ASCII's.
_ALPHABETS = {
    WESTERN: (
        "àâæçéèêëîïôœùûü", "äöüßé", "áéíóúüñ", "áâãàçéêíóôõúü", "àèéìíòóù", "àçèéíïòóúü",
        "áèéëïóöü", "åäöé", "æøåéòóô", "äöõüšž", "áðéíóúýþæö",
    ),
    "cp1250": (
        "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ",
    ),
    "cp1254": ("âçğıİîöşûü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}  # fmt: skip
# Each script's commonest letters, and about what share of its running text they make up.
_SCRIPTS = {
    "cp1251": ("оеаинтсрвлкі", 0.72),
    "koi8-r": ("оеаинтсрвлк", 0.72),
    "cp1253": ("αοιετνσηυρπκς", 0.72),
    "cp1255": ("יוהלארתבמשנ", 0.72),
    "cp1256": ("اليمونرتبةعد", 0.72),
    "cp874": ("านรอกเงมยลวดท", 0.65),
    "gb18030": ("的一是不了在人有我他这个们中来上大为和到以说时要就出会可也你对能没好吗么用", 0.2),
    "cp950": ("的一是不了在人有我他這個們中來上大為和到以說時要就出會可也你對能沒好嗎麼用", 0.2),
    "cp932": ("のにはをたがでてとしれさいるかなすまっんもりうこらくー", 0.4),
    "cp949": ("이다는의에을하고가지를로한서기은사도리니자어수요있나해습", 0.35),
}
_STRETCH = re.compile(r"(?<![A-Za-z])[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]{0,60}")
_PUNCTUATION = re.compile("[‘’‚“”„«»‹›–—…•·´×®™°\xa0\xad]+")
_SYMBOLS = "€£¥¢©±²³¹¼½¾§¶¿¡µ÷†‡‰ªº"
_SAMPLE = 2**16


def guess(data: bytes) -> str | None:
    """The code page of some lines that are not UTF-8, or None if it is not clear."""
    data = b" ".join([word[:200] for word in data.split() if not word.isascii()])[:_SAMPLE]
    texts = {page: data.decode(page, "replace") for page in (*_ALPHABETS, *_SCRIPTS)}
    stretches = {page: set(_STRETCH.findall(texts[page])) for page in _ALPHABETS}
    misfits = {page: _count_misfits(stretches[page], page) for page in _ALPHABETS}
    odd, total = count_odd(texts[WESTERN])
    is_western = odd <= max(0.1 * total, total >= 3)
    # Czech or Hungarian, read as cp1252, looks like a mixture of Western languages.
    page = min(_ALPHABETS, key=lambda one: misfits[one])
    changed = len(stretches[page] - stretches[WESTERN])
    lead = min(misfits[WESTERN] - 4 * misfits[page], changed)
    if lead >= 3 and 10 * misfits[page] <= len(stretches[page]):
        is_alone = all(texts[p] == texts[page] or misfits[p] > misfits[page] for p in _ALPHABETS)
        return page if is_alone and (lead >= 10 or not is_western) else None
    if is_western:
        return WESTERN
    (second, _), (first, page) = sorted((_fit_to_script(texts[p], p), p) for p in _SCRIPTS)[-2:]
    return page if first >= 0.75 and second <= 0.8 * first else None


def count_odd(text: str) -> tuple[int, int]:
    """How many stretches with a character beyond ASCII no Western language has, and of how many."""
    stretches = _STRETCH.findall(text)
    return sum(not _languages(stretch, WESTERN) for stretch in stretches), len(stretches)


@lru_cache(2**14)
def _languages(stretch: str, page: str) -> tuple[str, ...]:
    """The alphabets in which it is a word, or words with punctuation."""
    words = [word.strip(_SYMBOLS) for word in _PUNCTUATION.split(stretch)]
    # UTF-8 that is read in a code page gives such pairs, and Romanian a "º" in a word.
    if re.search("[ÂÃ][^A-ZÇ]|^[ÂÃ]$|â€|º[a-z]|[a-z]{2}º|[a-z][À-ÖØ-Þ](?![a-z])", stretch):
        return ()
    letters = {c if c == "İ" else c.lower() for word in words for c in word if not c.isascii()}
    return tuple(alphabet for alphabet in _ALPHABETS[page] if letters <= set(alphabet))


def _count_misfits(stretches: set[str], page: str) -> int:
    """How many are not of the one language that explains most of them."""
    counts = Counter(alphabet for stretch in stretches for alphabet in _languages(stretch, page))
    return len(stretches) - max(counts.values(), default=0)


def _fit_to_script(text: str, page: str) -> float:
    """About 1 for text in the code page's own script."""
    common, share = _SCRIPTS[page]
    letters = [c for c in text if c.isalpha() and not c.isascii()]
    if len(letters) < 20 or 50 * text.count("\ufffd") > len(letters):
        return 0
    return sum(c in common for c in letters) / len(letters) / share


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
