"""Opens an input as lines of text: the one place that knows its encoding."""

import codecs
import io
import re
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from grammar_parsers.formats.files.code_pages import WESTERN, count_odd, guess, wide_encoding
from grammar_parsers.formats.files.compression import DAMAGE, decompressed, peek, put_back
from grammar_parsers.formats.files.limits import MAX_BLANK_LINES, MAX_LINE, too_large
from grammar_parsers.formats.files.output import bare_name
from grammar_parsers.formats.files.overwriting import refuse_to_replace
from grammar_parsers.formats.files.pipes import Pipe, descriptor_of, first_line, starts_records
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.structures.errors import InputError, warn

Lines = Iterator[tuple[int, str]]
ZIP_START = b"PK\3\4"
PDF_START = b"%PDF-"
_STDIN = "standard input"
_SKIP_HINT = "Or pass --skip-bad to leave out what cannot be read."
_PIECE = 2**22
_MAX_BINARY = 2**30
_PDF = re.compile(rb"(?:\xef\xbb\xbf)?\s*%PDF-\d")
_HEAD_CHARACTERS, _HEAD_LINES = 2**16, 200
_LOOK_AHEAD = 2**18
# A writer that is silent for this many seconds is taken to be waiting for a result.
_PAUSE = 0.1
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_PAGE_CHARSET = re.compile(rb"""(?is)\s*<.*?<meta\s[^<>]*charset\s*=\s*["']?([\w.-]+)""")
_UNDECODABLE = "\udfff"
_BAD_BYTE = re.compile("[\ud800-\udfff]")
_BEYOND_ASCII = re.compile("[\x80-\ud7ff\ue000-\U0010ffff]")
_APART_FROM_A_WORD = re.compile(f"(?<![A-Za-z\udc80-\udcff]){_BEYOND_ASCII.pattern}")
# A decoder works a block ahead of the line being read, so it marks a bad byte and goes on.
codecs.register_error("grammar_parsers.mark", lambda error: (_UNDECODABLE, error.end))


@dataclass(frozen=True, slots=True)
class Reading:
    """What the user says of an input, and the tally of reading it.

    `columns` maps a post's fields to a table's columns. `dates` settles 03/04/2025.
    """

    format: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    tally: Tally = field(default_factory=Tally)
    # The file that is to be written. A reader that finds it beside its input must stop.
    output: str | None = None
    skip_bad: bool = False
    # The one kind of record that the output can hold, if there is one.
    wanted: str | None = None
    # Whether a sentence that is left out keeps its place, as scoring needs.
    keeps_gaps: bool = False

    def skip(self, error: InputError, what: str = "records") -> None:
        """Leave out a record that cannot be read, if the user allows that. A reader calls this
        wherever it could go on with the next record."""
        if not self.skip_bad:
            hint = "" if _SKIP_HINT in str(error) else f" {_SKIP_HINT}"
            raise InputError(f"{error}{hint}") from None
        self.tally.skipped(f"{what} that cannot be read")
        warn(f"skipped: {error}")


class Source:
    """An open input. `head` is its first lines, by which its format is known.

    If it is a zip, `zipped` has all of its bytes until a line is read.
    """

    # Its first bytes, after any decompression.
    start = b""
    is_one_of_several = False
    # Whether it is a pipe that paused before the head was full.
    is_live = False

    def __init__(
        self,
        name: str,
        path: Path | None,
        text: io.TextIOWrapper,
        reading: Reading,
        binary: Any,
        pipe: Pipe | None = None,
        line: int = 1,
    ) -> None:
        self.pipe, self._whole_lines, self.first_line = pipe, 0, line
        self.reading, self.named_encoding, self.tally = reading, reading.encoding, reading.tally
        self.name, self.path, self._encoding = name, path, text.encoding
        self._may_guess = text.errors == "surrogateescape" and reading.encoding is None
        self._rest = self._read(text)
        self._ahead: deque[tuple[int, str]] = deque()
        self._binary = binary
        self.zipped = binary if binary and binary.peek().startswith(ZIP_START) else None
        mark = ZIP_START if self.zipped else PDF_START
        self.head = mark.decode() if binary else self._read_head()

    def has_paused(self, seconds: float = _PAUSE) -> bool:
        """Whether it is a pipe of records, all that it has sent is read, and no more comes."""
        return not self._ahead and self._is_waiting(seconds)

    def _is_waiting(self, seconds: float = _PAUSE) -> bool:
        return self.pipe is not None and self.pipe.pauses_after(self._whole_lines, seconds)

    def whole_bytes(self) -> bytes:
        """All of a zip or a PDF, and nothing of any other file."""
        data = io.BytesIO()
        try:
            while self._binary and (block := self._binary.read(_PIECE)):
                if data.write(block) and data.tell() > _MAX_BINARY:
                    raise too_large(self.name, "file", f"{_MAX_BINARY:,} bytes")
        except DAMAGE as error:
            raise _damaged(self.name, error) from None
        return data.getvalue()

    def lines(self) -> Lines:
        """Each line with its number from 1. Every kind of line end becomes a line feed."""
        return self._joined(self.pieces())

    def raw_lines(self) -> Lines:
        """As `lines`, with no guess at a code page and no error for a bad byte.

        Encoding a line as UTF-8 with "surrogateescape" gives its bytes back. A file that is UTF-16
        or UTF-32, or whose encoding is named, is decoded, and U+FFFD stands for its bad bytes.
        """
        for number, line in self._joined(self._undecoded()):
            yield number, line.replace(_UNDECODABLE, "\ufffd")

    def pieces(self) -> Lines:
        """As `lines`, but a long line comes in pieces, each with its number, and has no limit."""
        page, decoder = None, None
        for number, piece in self._undecoded():
            if page and page != WESTERN and decoder:
                piece = decoder.decode(_bytes(piece))
            elif piece.isascii() or not (page or _BAD_BYTE.search(piece)):
                yield number, piece
                continue
            elif page:
                piece = _western(piece)
            elif page := self._code_page(piece):
                self.tally.repaired(f"files that are not UTF-8, read as {page}")
                decoder = codecs.getincrementaldecoder(page)("grammar_parsers.mark")
                piece = _western(piece) if page == WESTERN else decoder.decode(_bytes(piece))
            if _BAD_BYTE.search(piece):
                raise self._not_text(number)
            yield number, piece

    @property
    def stem(self) -> str | None:
        """The file's name, without its folder and suffixes."""
        return None if self.name == _STDIN else bare_name(Path(self.name))

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def _read_head(self) -> str:
        pieces: deque[str] = deque(maxlen=_HEAD_LINES)
        written = size = 0
        for number, piece in self._rest:
            self._ahead.append((number, piece))
            pieces.append(piece)
            written, size = written + len(piece.strip()), size + len(piece)
            is_full = written and len(pieces) == _HEAD_LINES
            if is_full or written > _HEAD_CHARACTERS or size >= _PIECE:
                break
            if written and self._is_waiting():
                self.is_live = True
                break
        if self._may_guess and (bad := "".join(filter(_BAD_BYTE.search, pieces))):
            page = guess(_bytes(bad[:_LOOK_AHEAD]))
            if page == WESTERN:
                pieces = deque(map(_western, pieces))
            elif page:
                return _bytes("".join(pieces)).decode(page, "replace")
        return _BAD_BYTE.sub("\ufffd", "".join(pieces))

    def _code_page(self, piece: str) -> str | None:
        """The guess from this piece, which is not UTF-8, and those that follow it."""
        if not self._may_guess:
            return None
        size = sum(len(later) for _, later in self._ahead)
        while size < _LOOK_AHEAD and not self._is_waiting():
            if not (following := next(self._rest, None)):
                break
            self._ahead.append(following)
            size += len(following[1])
        sample = [piece, *(later for _, later in self._ahead if _BAD_BYTE.search(later))]
        return guess(_bytes("".join(sample)))

    def _not_text(self, number: int) -> InputError:
        known = ", and its code page is not clear" if self._may_guess else ""
        return InputError(
            f"{self.place(number)}: the text is not valid {self._encoding}{known}. Name its"
            " encoding, as in --encoding cp1252 (Western), cp1250 (Central European) or cp1251"
            " (Cyrillic). If the line is damaged, repair it."
        )

    def _undecoded(self) -> Lines:
        while piece := self._ahead.popleft() if self._ahead else next(self._rest, None):
            yield piece

    def _joined(self, pieces: Lines) -> Lines:
        held: list[str] = []
        size = 0
        for number, piece in pieces:
            if not held and piece.endswith("\n"):
                yield number, piece
                continue
            held.append(piece)
            if (size := size + len(piece)) > MAX_LINE:
                raise too_large(self.place(number), "line", f"{MAX_LINE:,} characters")
            if piece.endswith("\n"):
                line, held, size = "".join(held), [], 0
                yield number, line
        if held:
            yield number, "".join(held)

    def _read(self, text: io.TextIOWrapper) -> Lines:
        number, written, blank_size, starts_line = self.first_line, self.first_line - 1, 0, True
        try:
            while piece := text.readline(_PIECE):
                if not piece.isspace():
                    written, blank_size = number, 0
                elif number - written > MAX_BLANK_LINES or blank_size > MAX_LINE:
                    raise InputError(
                        f"{self.place(written + 1)}: over {MAX_BLANK_LINES:,} blank lines or"
                        f" {MAX_LINE:,} spaces follow. Remove them."
                    )
                else:
                    blank_size += len(piece)
                self._whole_lines = number if piece[-1] == "\n" else number - 1
                # Files that were joined with `cat` keep a byte-order mark at each seam.
                yield number, piece.removeprefix("\ufeff") if starts_line else piece
                starts_line = piece[-1] == "\n"
                number += starts_line
        except (*DAMAGE, UnicodeError) as error:
            raise _damaged(self.place(number), error) from None


def _bytes(piece: str) -> bytes:
    return piece.encode("utf-8", "surrogateescape")


def _western(piece: str) -> str:
    """The piece in cp1252, unless it is in UTF-8, as lines of logs and joined files may be.
    Bad bytes stay where it is neither."""
    if piece.isascii():
        return piece
    text = _bytes(piece).decode(WESTERN, "surrogateescape")
    if _BEYOND_ASCII.search(piece):
        # A word's last letter and a quotation mark can be valid UTF-8 by chance.
        return piece if _APART_FROM_A_WORD.search(piece) or count_odd(text)[0] else text
    odd, total = count_odd(text[:_HEAD_CHARACTERS])
    return piece if odd >= 3 and 2 * odd > total else text


@contextmanager
def open_source(
    path: str | Path, encoding: Reading | str | None = None, plain_text: str | None = None
) -> Iterator[Source]:
    """Open a file, or standard input for "-". What the file marks or declares overrides
    `encoding`. `plain_text` is the format in which the parser takes text."""
    is_stdin = str(path) == "-"
    name = _STDIN if is_stdin else str(path)
    if isinstance(encoding, Reading) and encoding.output:
        refuse_to_replace(encoding.output, [path])
    with ExitStack() as stack:
        try:
            raw = sys.stdin.buffer if is_stdin else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}. Check the path.") from None
        if (descriptor := descriptor_of(raw)) is not None:
            named = encoding.format if isinstance(encoding, Reading) else None
            if isinstance(encoding, Reading) and encoding.wanted == "sentences":
                # Sentences come line by line from raw text too.
                named, plain_text = "tokens" if named == "text" else named, "tokens"
            if starts_records(start := first_line(raw), named, plain_text):
                raw = stack.enter_context(Pipe(descriptor, start))
            else:
                raw = put_back(start, raw)
        yield source_of(raw, name, None if is_stdin else Path(path), encoding)


def source_of(
    raw: Any, name: str, path: Path | None, encoding: Reading | str | None, line: int = 1
) -> Source:
    """From an open binary stream, which it leaves open. `line` is the number of its first line."""
    pipe = raw if isinstance(raw, Pipe) else None
    try:
        start, stream = (
            (pipe.start[: 2**12], io.BufferedReader(pipe, 2**16))
            if pipe
            else peek(decompressed(raw))
        )
    except DAMAGE as error:
        raise _damaged(name, error) from None
    reading = encoding if isinstance(encoding, Reading) else Reading(encoding=encoding)
    codec = _encoding(start, reading.encoding)
    try:
        is_utf8 = codecs.lookup(codec).name.startswith("utf-8")
        errors = "surrogateescape" if is_utf8 else "grammar_parsers.mark"
        text = io.TextIOWrapper(stream, codec, errors)
    except LookupError:
        raise InputError(
            f'{name}: "{codec}" is not a known encoding. Try utf-8, cp1252 or latin-1.'
        ) from None
    is_pdf = _PDF.match(start) or (name.lower().endswith(".pdf") and PDF_START in start[:1024])
    is_binary = start.startswith(ZIP_START) or is_pdf
    source = Source(name, path, text, reading, stream if is_binary else None, pipe, line)
    source.start = start
    return source


def _damaged(place: str, error: Exception) -> InputError:
    return InputError(f"{place}: the file is damaged or cut short ({error}). Get a whole copy.")


def _encoding(start: bytes, named: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if named is None and (wide := wide_encoding(start)):
        return wide
    declared = found[1].decode() if (found := _DECLARED.match(start)) else "utf"
    if declared == "utf" and not named:
        declared = _page_charset(start)
    # An editor that saves a file in another encoding leaves its declaration as it was.
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(start)
    if declared.lower().startswith("utf") or not (text.isascii() or _BAD_BYTE.search(text)):
        return named or "utf-8"
    # As in browsers: files that say Latin-1 have Windows' quotation marks.
    return WESTERN if declared.lower() in ("iso-8859-1", "latin1") else declared


def _page_charset(start: bytes) -> str:
    """What a web page declares. A Western one is left to the guess, as it is often untrue."""
    try:
        name = (
            codecs.lookup(found[1].decode()).name if (found := _PAGE_CHARSET.match(start)) else ""
        )
    except LookupError:
        return "utf"
    # Browsers take these for their supersets.
    name = {"gb2312": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}.get(name, name)
    is_page = name.startswith(("cp", "iso", "koi", "gb", "big5", "euc"))
    return name if is_page and name not in (WESTERN, "iso8859-1") else "utf"
