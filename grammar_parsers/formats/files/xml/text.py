"""Users' text as XML."""

import re
from xml.sax.saxutils import escape

_ILLEGAL = re.compile("[\x00-\x08\x0e-\x1b\ud800-\udfff\ufffe\uffff]")
_ILLEGAL_SPACE = re.compile("[\x0b\x0c\x1c-\x1f]")


def fits_xml(text: str) -> bool:
    return not _ILLEGAL.search(text)


def xml_text(text: str) -> str:
    """On one line, with U+FFFD for each character that XML cannot hold."""
    return escape(_ILLEGAL.sub("\ufffd", " ".join(text.split())))


def xml_lines(text: str) -> str:
    """As `xml_text`, with its white space kept."""
    return escape(_ILLEGAL.sub("\ufffd", _ILLEGAL_SPACE.sub(" ", text)), {"\r": "&#13;"})


def xml_attributes(**values: object) -> str:
    """Each after a space. None is left out."""
    return "".join(
        ' {}="{}"'.format(name, xml_text(str(value)).replace('"', "&quot;"))
        for name, value in values.items()
        if value is not None
    )
