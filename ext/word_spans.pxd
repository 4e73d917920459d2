# Where the words of a text are. Text without spaces gives its overlapping pairs of characters.
from cpython.unicode cimport Py_UNICODE_ISALNUM
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector


cdef struct Span:
    Py_ssize_t start
    Py_ssize_t stop


cdef inline bint is_unspaced(uint32_t letter) noexcept:
    """Thai, Lao, Myanmar, Khmer, kana and Han are written without spaces."""
    return letter >= 0x0E00 and (
        letter <= 0x0EFF or 0x1000 <= letter <= 0x109F or 0x1780 <= letter <= 0x17FF
        or 0x3040 <= letter <= 0x30FF or 0x3400 <= letter <= 0x9FFF or 0xF900 <= letter <= 0xFAFF)


cdef inline bint is_of_word(Py_UCS4 letter) noexcept:
    cdef uint32_t code = letter
    if code < 128:
        return "a" <= letter <= "z" or "0" <= letter <= "9" or letter == "_"
    # Indic, Arabic and Hebrew words need their combining marks.
    return not is_unspaced(code) and (
        Py_UNICODE_ISALNUM(letter) or 0x0300 <= code <= 0x036F or 0x0591 <= code <= 0x05BD
        or 0x064B <= code <= 0x065F or 0x0900 <= code <= 0x0963 or 0x0966 <= code <= 0x0DFF)


cdef inline str find_words(text, vector[Span]& spans):
    """Gives the text in lower case, which the spans are of."""
    cdef str lower = text.lower().replace("\u2019", "'")
    cdef Py_ssize_t at = 0, start, size = len(lower), pair
    spans.clear()
    while at < size:
        start = at
        if is_of_word(lower[at]):
            while at < size and is_of_word(lower[at]):
                at += 1
            if at + 1 < size and lower[at] == "'" and "a" <= lower[at + 1] <= "z":
                at += 1
                while at < size and "a" <= lower[at] <= "z":
                    at += 1
            spans.push_back(Span(start, at))
        elif is_unspaced(<Py_UCS4>lower[at]):
            while at < size and is_unspaced(<Py_UCS4>lower[at]):
                at += 1
            for pair in range(start, max(at - 1, start + 1)):
                spans.push_back(Span(pair, min(pair + 2, at)))
        else:
            at += 1
    return lower
