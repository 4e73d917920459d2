"""Says what a file in no known format seems to be, and what to do with it."""

import re
from collections.abc import Callable

from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.chats.text.layouts import infer_layout, is_timed

_NAME_IT = "If it is in a format that `grammar-parsers formats` lists, name that with --from."
_NOT_TEXT = "Name a file that holds the messages or the text."
_UNPACK = "Unpack it, and name the folder."
# By their first bytes.
_BINARY = {
    rb"!BDN": ("an Outlook mailbox", "Export it as mbox or .eml files, as readpst does."),
    rb"\xd0\xcf\x11\xe0": (
        "an Outlook message, or an old or encrypted Office file",
        "Save it as .eml, .docx or .xlsx.",
    ),
    rb"SQLite format 3": ("an SQLite database", "Export its table of messages as CSV."),
    rb"\{\\rtf": ("an RTF document", "Save it as .docx or as text."),
    rb"PAR1": ("a Parquet file", "Save it as a plain file, and name that."),
    rb"bplist0": ("an Apple property list", "Export it as HTML, text or JSON."),
    rb"PK\x03\x04": ("a zip or a workbook", "Extract it, and name that."),
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar": ("a 7z, RAR or tar archive", _UNPACK),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP": ("an image", _NOT_TEXT),
    rb"OggS|ID3[\x02-\x04]|fLaC|RIFF....(WAVE|AVI )|....ftyp|\x1a\x45\xdf\xa3": (
        "a recording",
        "Transcribe it, and name its WebVTT or SRT file.",
    ),
    rb"ARROW1": ("an Arrow table", "Save it as Parquet or CSV."),
    rb"\x80[\x02-\x05]": ("a Python pickle", "Save its table as Parquet or CSV."),
}
# Text that is not prose, though most of it is letters.
_SETTINGS = {
    r"\Aversion https://git-lfs": ("a Git LFS pointer", "Run git lfs pull to get the file itself."),
    r"\A(?:(?:Grammar with|#|%start).*\n|\s)*\S+ -> .*\[[\d.e-]+\]": (
        "a grammar",
        "Parse sentences with it, as in parse --grammar FILE sentences.txt.",
    ),
    r"^(?:DELETE_LABEL|EQ_LABEL|CUTOFF_LEN|LABELED) +\S": (
        "an EVALB parameter file",
        "Give it to evaluate with -p.",
    ),
}
_CODE_SUFFIXES = """
    .bat .c .cc .cfg .cmake .conf .cpp .cs .css .go .h .hpp .ini .java .js .jsx .kt .lock .lua .php
    .pl .properties .ps1 .py .pyx .r .rb .rs .scala .scss .sh .sql .swift .toml .ts .tsx .vue .yaml
    .yml
""".split()  # noqa: SIM905
_CODE_LINE = re.compile(r"[{}]\s*$|\);\s*$|^\s*[\w.\[\]]+ ?[:+]?= ?\S")
_JSON_LINE = re.compile(r'\s*(?:"[^"]{0,60}"\s*:|[\[\]{}],?\s*$|[\[{].{0,20}"\s*:)')
_CLOCK = re.compile(r"\d\d[:.]\d\d[:.]\d\d")


def _most_lines(head: str, matches: Callable[[str], object], share: float = 0.5) -> bool:
    lines = [line[:200] + line[200:][-2:] for line in head.splitlines() if line.strip()]
    return sum(bool(matches(line)) for line in lines) > share * len(lines)


def is_wrapped_json(head: str) -> bool:
    """JSON that was pasted into a code block, or under a comment."""
    return head.lstrip().startswith(("```", "//", "/*")) and _most_lines(
        head, _JSON_LINE.match, 0.3
    )


def _is_server_log(head: str) -> bool:
    return head.count("\n") > 2 and _most_lines(head, _CLOCK.search, 0.8)


def is_code(source: Source) -> bool:
    """Whether it is written for a program, though it is made of words."""
    return (
        format_suffix(source.name) in _CODE_SUFFIXES
        or source.head.startswith("#!/")
        or _most_lines(source.head, lambda line: _CODE_LINE.search(line) or _JSON_LINE.match(line))
        or is_wrapped_json(source.head)
        or _is_server_log(source.head)
        or any(re.search(start, source.head[:4000], re.MULTILINE) for start in _SETTINGS)
    )


def what_it_is(source: Source) -> tuple[str, str]:
    """A noun phrase, and a sentence with the way forward."""
    head = source.head.lstrip()[:4000]
    for start, found in _BINARY.items():
        if re.match(start, source.start, re.DOTALL):
            return found
    if re.search("[\x00-\x08]", head):
        return "binary data in no known format", _NOT_TEXT
    for pattern, found in _SETTINGS.items():
        if re.search(pattern, head, re.MULTILINE):
            return found
    if is_timed(source.head):
        if infer_layout(source.head):
            return "a chat, and not prose", "To read it as prose all the same, pass --from text."
        return (
            "a log or a timetable: its lines start with times, but have no speakers",
            'If they have, as in "10:02 Ann: text", pass --from chat. For prose, pass --from text.',
        )
    if is_wrapped_json(head):
        return "JSON under a comment or in a code block", "Remove the lines around the JSON."
    if re.match(r'\{\s*["}]|\[\s*[\[\]{"\d]', head):
        keys = list(dict.fromkeys(re.findall(r'"([\w .-]{1,30})"\s*:', head)))[:8]
        named = f" (its keys start with {', '.join(keys)})" if keys else ""
        return (
            f"JSON in which no messages were found{named}",
            "If it has some, name their text with --from posts --columns text=KEY.",
        )
    if root := re.match(r"(?:<[?!][^>]*>\s*)*<([\w:.-]+)[\s/>]", head):
        return f"XML of an unknown kind, with the root <{root[1]}>", "Convert it to CSV or JSON."
    if _is_server_log(head):
        return "a program's log, with no speakers", "To read it as prose, pass --from text."
    if is_code(source):
        return "program code or settings", "To read it as prose, pass --from text."
    lines = [line for line in head.splitlines() if line.strip()][:20]
    if any(lines[1:] and all(line.count(sign) > 1 for line in lines) for sign in "\t,;|"):
        return (
            "a table with no column that is known to hold text",
            "Give it a header row, and name the column with --columns text=NAME.",
        )
    return "text that is not prose, in no known format", f"{_NAME_IT} For prose, pass --from text."
