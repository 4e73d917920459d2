"""reStructuredText, AsciiDoc, Org and LaTeX, as far as it takes to tell their prose from the rest.

No macro is expanded, and no other file is included.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from grammar_parsers.formats.documents.texts import parts
from grammar_parsers.formats.documents.texts.parts import Part
from grammar_parsers.formats.documents.texts.prose import RULE, whole_text
from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.document import Document

_NOT_PROSE = "blocks of code, tables and directives"


@dataclass(frozen=True, slots=True)
class _Dialect:
    """Patterns for a line. A `heading` gives its mark and its text. `blocks` pairs the first line
    of what is not prose with its last, or with None if its body is indented. The match of an
    `inline` pattern is replaced by its groups."""

    heading: str
    item: str
    ignored: str
    blocks: tuple[tuple[str, str | None], ...]
    inline: tuple[str, ...]
    underlines: bool = False


def _between(mark: str) -> str:
    sign = re.escape(mark[0])
    mark = re.escape(mark)
    return rf"(?<![\w{sign}]){mark}(?=\S)([^{sign}]{{1,500}})(?<=\S){mark}(?![\w{sign}])"


_ADMONITIONS = (
    "note|warning|tip|hint|important|caution|attention|danger|error|seealso|admonition|topic"
    "|sidebar|epigraph|rubric|dropdown|container|only|versionadded|versionchanged|deprecated"
)
_RST = _Dialect(
    heading="(?!)",
    item=r"[-*+•] +|(?:\d{1,3}|#)[.)] +",
    ignored=rf"\.\. +(?:(?:{_ADMONITIONS})::|\[[^\]]{{1,40}}\])|:[\w -]{{1,40}}:(?: .*)?$|\| ",
    blocks=(
        (rf"\.\.(?: +(?! |\[|(?:{_ADMONITIONS})::)|$)|__ ", None),
        (r">>> |\+[-=]{2}|=+ +=[ =]*$", "$"),
    ),
    inline=(
        r"``(.{1,500}?)``",
        r"(?::[\w:.-]{1,40}:)?`[~!]?([^`<]{1,500})(?<! )(?: ?<[^`<>]{1,500}>)?`_{0,2}",
        r" ?\[(?:\d{1,3}|[#*][\w-]{0,40})\]_",
        r"(?<=[^\W_]|\])_(?!\w)|\\ |\\(\W)",
        *map(_between, ("**", "*", "|")),
    ),
    underlines=True,
)
_ASCIIDOC = _Dialect(
    heading=r"(={1,6}) +(.*)",
    item=r"(?:\*{1,5}|-|\.{1,5}|\d{1,3}\.) +",
    ignored=r"(?:\[.*\]|//.*|:!?[\w-]+!?:.*|\w+::\S*\[.*\]|\+|--)$|[A-Z]{3,9}: |\.(?=\w)",
    blocks=tuple((f"{f}$", f"{f}$") for f in ("-{4,}", r"\.{4,}", "/{4,}", r"\+{4,}", r"\|={3,}")),
    inline=(
        r"(?:footnote|image):[^\s\[]{0,200}\[[^\[\]]{0,500}\]| \+$",
        r"(?:link:|xref:|https?://)[^\s\[]{1,500}\[([^\[\]]{1,200})\]",
        r"<<(?:[^<>,]{1,200}, ?)?([^<>]{1,200})>>",
        *map(_between, ("**", "*", "_", "`")),
    ),
)
_ORG = _Dialect(
    heading=r"(\*+|#\+(?i:title):) +(.*)",
    item=r"(?:[-+]|\d{1,3}[.)]) +(?:\[[ X-]\] )?",
    ignored=r"#(?:[+ ].*)?$|:[\w-]*:?(?: .*)?$|\[fn:\w+\]",
    blocks=((r"(?i)#\+begin_(?:src|example|export|comment)", r"(?i)#\+end_"), (r"\|", "$")),
    inline=(
        r"\[\[(?:[^\[\]]{1,500}\]\[)?([^\[\]]{1,500})\]\]|\[fn:\w{1,40}\]",
        *map(_between, "*/=~_"),
    ),
)
_FLOATS = (
    r"(?:equation|align|eqnarray|gather|displaymath|figure|table|tabular|verbatim|lstlisting|minted"
    r"|tikzpicture|algorithm|thebibliography|comment)\*?\}"
)
_LATEX = _Dialect(
    heading=r"\\(title|chapter|(?:sub)*section)\*?(?:\[[^\]]*\])?(\{.*)",
    item=r"\\item\b",
    ignored=r"\\(?:begin|end|documentclass|usepackage|\w*command|def|let|set\w+|input|include\w*"
    r"|bibliography\w*|author|date)\b.*",
    blocks=((r"\\begin\{" + _FLOATS, r".*\\end\{" + _FLOATS), (r"\\\[", r".*\\\]")),
    inline=(
        r"\$\$[^$]{1,999}\$\$",
        r"~?\\(?:cite\w{0,9}|label|index|[vh]space\*?|href)(?:\[[^\[\]]{0,99}\]){0,2}\{[^{}]{0,300}\}",
        r"\\[a-zA-Z]+\*?|\\\\|(?<!\\)[{}$]",
        r"\\([%&$#_{} ])",
    ),
)
_DIALECTS = {
    ".rst": _RST, ".rest": _RST, ".adoc": _ASCIIDOC, ".asciidoc": _ASCIIDOC, ".org": _ORG,
    ".tex": _LATEX,
}  # fmt: skip
SUFFIXES = tuple(_DIALECTS)
_SIGNS = (
    (re.compile(r"^\\(?:documentclass|section\{|begin\{document\})", re.M), _LATEX),
    (re.compile(r"^#\+(?:title|begin_src)\b", re.M | re.I), _ORG),
    (re.compile(r"^\.\. (?:[\w-]+::|_[\w -]+:)", re.M), _RST),
    (re.compile(r"\A= \S.*\n(?::[\w-]+:|\n)"), _ASCIIDOC),
)


def looks_like_markup(head: str) -> bool:
    return any(sign.search(head) for sign, _ in _SIGNS)


def read_markup(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    text = whole_text(source)
    shown = next((dialect for sign, dialect in _SIGNS if sign.search(text)), _RST)
    dialect = _DIALECTS.get(format_suffix(source.name), shown)
    if dialect is _LATEX:
        text = _latex_body(text)
    lines = text.expandtabs().split("\n")
    found = [_shown(part, dialect) for part in _parts(lines, dialect)]
    lack = "it has no prose. Check that it is the one meant."
    yield from parts.document_of(parts.prose_of(found, source.tally), source, "markup", lack)


def _latex_body(text: str) -> str:
    text = re.sub(r"(?m)^[ \t]*%.*\n|(?<!\\)%.*", "", text).partition(r"\end{document}")[0]
    preamble, _, body = text.rpartition(r"\begin{document}")
    body = "".join(re.findall(r"(?m)^\\title\b.*\n", preamble)) + body
    signs = {"``": "“", "''": "”", "---": "—", "--": "–", r"\footnote": " ", r"\ldots": "…"}
    body = re.sub(r"\\((?:La)?TeX)\b", r"\1", re.sub(r"(?<!\\)~(?!\\cite)", " ", body))
    return re.sub("|".join(map(re.escape, signs)), lambda sign: signs[sign[0]], body)


def _shown(part: Part, dialect: _Dialect) -> Part:
    text = parts.tidy(part.text)
    for pattern in dialect.inline:
        text = re.sub(pattern, lambda found: "".join(filter(None, found.groups())), text)
    return replace(part, text=text)


def _parts(lines: list[str], dialect: _Dialect) -> Iterator[Part]:
    levels: dict[str, int] = {}
    held: list[str] = []
    kind: parts.Kind = "paragraph"
    at = 0
    while at < len(lines):
        line, below = lines[at].strip(), "".join(lines[at + 1 : at + 2]).strip()
        heading, item = re.match(dialect.heading, line), re.match(dialect.item, line)
        ignored = re.match(dialect.ignored, line)
        stop = _block_end(lines, at, dialect)
        is_rule = RULE.fullmatch(line)
        is_underlined = dialect.underlines and line and not held and RULE.fullmatch(below)
        if held and (not line or heading or item or ignored or is_rule or stop > at):
            text = " ".join(held)
            if dialect.underlines and text.endswith("::"):
                text = text[:-2] if text[:-2][-1:].isspace() else text[:-1]
                stop = _indent_end(lines, at - 1)
            yield Part(text, kind)
            held, kind = [], "paragraph"
        if stop > at:
            yield Part("", not_prose=_NOT_PROSE)
        elif heading or (is_underlined and not is_rule):
            is_overlined = bool(at and RULE.fullmatch(lines[at - 1].strip()))
            mark, text = heading.groups() if heading else (below[0] * (1 + is_overlined), line)
            yield Part(text, "heading", levels.setdefault(mark, len(levels) + 1))
        elif not is_rule:
            kind = "item" if item else kind
            start = opening.end() if (opening := item or ignored) else 0
            held += filter(None, [line[start:].strip()])
        at = max(stop, at + 1)
    yield Part(" ".join(held), kind)


def _block_end(lines: list[str], at: int, dialect: _Dialect) -> int:
    """The line after the block that is not prose, if one starts here."""
    for first, last in dialect.blocks:
        if opening := re.match(first, line := lines[at].strip()):
            if last is None:
                return _indent_end(lines, at)
            if last.startswith(".*") and re.match(last, line[opening.end() :]):
                return at + 1
            ends = (n for n in range(at + 1, len(lines)) if re.match(last, lines[n].strip()))
            return next(ends, len(lines)) + 1
    return at


def _indent_end(lines: list[str], at: int) -> int:
    """The first later line that is indented no more than this one."""
    margin = len(lines[at]) - len(lines[at].lstrip()) + 1
    return next((n for n in range(at + 1, len(lines)) if lines[n][:margin].strip()), len(lines))
