"""Undoes gzip, bzip2, xz and Zstandard compression, each known by its first bytes."""

import bz2
import gzip
import io
import lzma
import zlib
from typing import Any

import zstandard

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zstandard.ZstdError)


class _Replay(io.RawIOBase):
    """A stream with the bytes already taken from it put back. Closing it leaves the stream open."""

    def __init__(self, start: bytes, rest: Any) -> None:
        self._start, self._rest = memoryview(start), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._start[: len(buffer)] or self._rest.read1(len(buffer))
        self._start = self._start[len(data) :]
        buffer[: len(data)] = data
        return len(data)


class _Zstandard(io.RawIOBase):
    """The library's own reader takes a file that is cut short for a whole one."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._ready, self._frame = stream, memoryview(b""), None
        # Pushshift's dumps use the largest window.
        self._decompressor: Any = zstandard.ZstdDecompressor(max_window_size=2**31)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ready:
            frame: Any = self._frame
            between = frame is None or frame.eof
            # Small reads bound what one step can expand to.
            data = (frame and between and frame.unused_data) or self._stream.read(2**10)
            if not data:
                if between:
                    return 0
                raise EOFError("the last frame has no end")
            if between:
                frame = self._frame = self._decompressor.decompressobj()
            self._ready = memoryview(frame.decompress(data))
        size = min(len(buffer), len(self._ready))
        buffer[:size], self._ready = self._ready[:size], self._ready[size:]
        return size


def peek(stream: Any) -> tuple[bytes, Any]:
    """The first bytes, and a stream that still has them."""
    start = stream.read(2**12)
    return start, put_back(start, stream)


def put_back(start: bytes, stream: Any) -> Any:
    return io.BufferedReader(_Replay(start, stream), 2**16)


def decompressed(raw: Any) -> Any:
    start, stream = peek(raw)
    if start.startswith(b"\x1f\x8b"):
        return gzip.open(stream)
    if start.startswith(b"BZh") and start[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return bz2.open(stream)
    if start.startswith(b"\xfd7zXZ\0"):
        return lzma.open(stream)
    # pzstd starts with a frame that holds no data.
    if start.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):
        return io.BufferedReader(_Zstandard(stream))
    return stream
