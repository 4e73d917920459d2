"""Fuzzes the readers of text formats with atheris. Anything but an InputError is a finding.

python fuzz/readers.py brackets,export,dis -max_total_time=60
"""

import random
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
with atheris.instrument_imports(include=["grammar_parsers.formats"]):
    from file_samples import SAMPLES, contents
    from text_mutations import mutated

    from grammar_parsers import InputError


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """The first byte chooses the format, and stays."""
    rng = random.Random(seed)
    rest = mutated(data[1:], rng) if rng.random() < 0.6 else atheris.Mutate(data[1:], most)
    return (data[:1] + rest)[:most]


def main() -> None:
    formats = list(SAMPLES) if sys.argv[1] == "all" else sys.argv[1].split(",")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (corpus := folder / "corpus").mkdir()
        for number, format in enumerate(formats):
            (corpus / format).write_bytes(bytes([number]) + SAMPLES[format].encode())

        def read(data: bytes) -> None:
            with suppress(InputError):
                format = formats[data[0] % len(formats)] if data else formats[0]
                contents(format, data[1:], folder, is_named=True)

        options = [sys.argv[0], str(corpus), "-timeout=10", "-max_len=8192", *sys.argv[2:]]
        atheris.Setup(options, read, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
