"""Damages a text file by its words and lines, which byte-wise changes seldom keep whole."""

import re

_PARTS = (
    *(b"(", b")", b"\t", b"\n", b" ", b"0", b"-1", b"500", b"#500", b"9" * 5000, b"1e999", b"NaN"),
    *(b"null", b"[]", b"{}", b'""', b"%%", b"_", b"=", b"\0", b"\xff", b"\\ud800", b"\xc2\xb2"),
    *(b"\xc2\xa0", b"\xc2\x85", b"true", b"2.5"),
)


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        pattern = rng.choice([rb"\w+|\W", rb"\w+|\W", rb'"[^"]*"|[^"]', rb".*\n|.+"])
        parts = re.findall(pattern, data) or [b""]
        at = rng.randrange(len(parts))
        other, odd = rng.choice(parts), rng.choice(_PARTS)
        parts[at] = rng.choice([b"", other, odd, parts[at] + other, parts[at] + odd])
        data = b"".join(parts)
    return data
