"""Parts a text into words."""
from libcpp.vector cimport vector

from word_spans cimport Span, find_words


def tokenise(text):
    """Lower-case words. Text without spaces gives its overlapping pairs of characters."""
    cdef vector[Span] spans
    cdef Span span
    cdef str lower = find_words(text, spans)
    return [lower[span.start:span.stop] for span in spans]
