"""Reads an XML file of running text as one tree. It opens no other file.

Such files name their dashes and their products with entities, which a DTD elsewhere may define. So
each reference is replaced before the parser sees it, by plain text of a bounded length.
"""

import re
from html.entities import html5
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from grammar_parsers.formats.files.limits import MAX_RECORD, RecordSize, too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.xml.elements import read_fragment
from grammar_parsers.structures.errors import InputError, warn

_LONGEST_ENTITY = 1000
_PROLOG = re.compile(r"\s+|<\?.*?\?>|<!--.*?-->", re.DOTALL)
_DOCTYPE_PART = re.compile(r"""<!--.*?(?:-->|\Z)|"[^"]*"|'[^']*'|[\[\]>]""", re.DOTALL)
_DECLARED = re.compile(
    r"""<!--.*?(?:-->|\Z)|<!ENTITY\s+([\w.:-]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)""",
    re.DOTALL,
)
_REFERENCE = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|&(#?[\w.:-]{1,80});", re.DOTALL
)
_TAG = re.compile(r"<[^<>]*>")
INCLUDED = "included files (`xmllint --noent --xinclude` joins them)"


def read_whole(source: Source) -> Element:
    """A nameless element that holds the file's own. Names have no namespace prefixes."""
    size = RecordSize(source.name, "XML file")
    text = "".join(line for _, line in size.watch(source.lines()))
    start = _body_start(text, source)
    entities = _Entities(text[:start], source)
    body = _REFERENCE.sub(entities.replaced, text[start:])
    root = read_fragment(source, "\n" * text.count("\n", 0, start) + body)
    if entities.unknown:
        names = ", ".join(f'"{name}"' for name in list(entities.unknown)[:3])
        warn(
            f"{source.name}: entities that the file does not define are read as their names, such"
            f" as {names}. For their text, run `xmllint --noent --loaddtd` on it first."
        )
    for element in root.iter():
        element.tag = element.tag.rpartition(":")[2]
        named = (one for one in element.items() if not one[0].startswith("xmlns"))
        element.attrib = {key.rpartition(":")[2]: value for key, value in named}
    return root


def _body_start(text: str, source: Source, at: int = 0) -> int:
    while found := _PROLOG.match(text, at):
        at = found.end()
    if text[at : at + 9].upper() != "<!DOCTYPE":
        return at
    depth = 0
    for part in _DOCTYPE_PART.finditer(text, at):
        depth += (part[0] == "[") - (part[0] == "]")
        if part[0] == ">" and not depth:
            return part.end()
    place = source.place(text.count("\n", 0, at) + 1)
    raise InputError(f"{place}: the DOCTYPE has no end. Repair it, or get a whole copy.")


class _Entities:
    def __init__(self, prolog: str, source: Source) -> None:
        self._source, self._added = source, 0
        self.unknown: dict[str, None] = {}
        # None stands for a file. As in XML, the first definition of a name holds.
        self._written: dict[str, str | None] = {}
        for found in _DECLARED.finditer(prolog):
            if found[1]:
                self._written.setdefault(found[1], found[3] if found[2] is None else found[2])
        self._texts: dict[str, str] = {}

    def replaced(self, reference: re.Match[str], depth: int = 0) -> str:
        name = reference[1]
        if name is None or name[0] == "#":
            return reference[0]
        if name not in self._written:
            if f"{name};" not in html5:
                self.unknown[name] = None
            return escape(html5.get(f"{name};", name), {'"': "&#34;", "'": "&#39;", "\n": " "})
        if (written := self._written[name]) is None:
            self._source.tally.skipped(INCLUDED)
            return ""
        if name not in self._texts:
            plain = " ".join(_TAG.sub("", written).split())
            if depth < 8:
                plain = _REFERENCE.sub(lambda inner: self.replaced(inner, depth + 1), plain)
            if depth == 8 or len(plain) > _LONGEST_ENTITY:
                raise InputError(
                    f'{self._source.name}: the entity "{name}" is too long or too deeply nested.'
                    " Write its text in its place, as `xmllint --noent` does."
                )
            self._texts[name] = plain.replace('"', "&#34;").replace("'", "&#39;")
        self._added += len(self._texts[name])
        if self._added > MAX_RECORD:
            raise too_large(self._source.name, "XML file", f"{MAX_RECORD:,} characters")
        return self._texts[name]
