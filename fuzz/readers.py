"""Fuzzes the readers with atheris. Anything but an InputError is a finding.

python fuzz/readers.py brackets,export,dis -max_total_time=60
"""

import io
import random
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import atheris

TESTS = Path(__file__).parent.parent / "tests"
sys.path.insert(0, str(TESTS))
with atheris.instrument_imports(include=["grammar_parsers.formats"]):
    from file_samples import SAMPLES, contents
    from text_mutations import mutated

    import grammar_parsers as gp
    import grammar_parsers.pipeline.outputs  # So that every reader is instrumented.


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """The first byte chooses the sample, and stays."""
    rng = random.Random(seed)
    rest = mutated(data[1:], rng) if rng.random() < 0.6 else atheris.Mutate(data[1:], most)
    return (data[:1] + rest)[:most]


def seeds(asked: str) -> dict[str, bytes]:
    """By the name of a format, or of a file whose format is to be recognised."""
    if asked == "inputs":
        files = [*sorted((TESTS / "inputs").rglob("*.*")), *map(gp.sample_path, ("thread", "chat"))]
        return {file.name: file.read_bytes() for file in files if file.is_file()}
    return {
        name: SAMPLES[name].encode() for name in (SAMPLES if asked == "all" else asked.split(","))
    }


def use(name: str, data: bytes, folder: Path) -> None:
    if name in SAMPLES:
        contents(name, data, folder, is_named=True)
    else:
        (path := folder / f"input{Path(name).suffix}").write_bytes(data)
        gp.write(gp.read(path, skip_bad=len(data) % 2 == 0), io.StringIO(), "jsonl")


def main() -> None:
    samples, places = seeds(sys.argv[1]), set()
    names = list(samples)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (corpus := folder / "corpus").mkdir()
        for number, data in enumerate(samples.values()):
            (corpus / str(number)).write_bytes(bytes([number]) + data)

        def read(data: bytes) -> None:
            name = names[data[0] % len(names)] if data else names[0]
            try:
                use(name, data[1:], folder)
            except gp.InputError:
                pass
            except Exception as error:
                if (place := traceback.extract_tb(error.__traceback__)[-1][:2]) not in places:
                    places.add(place)
                    Path(saved := f"finding-{len(places)}-{name}").write_bytes(data[1:])
                    print(f"Finding, in {saved}:", traceback.format_exc(-3), file=sys.stderr)

        options = [sys.argv[0], str(corpus), "-timeout=20", "-max_len=8192", *sys.argv[2:]]
        atheris.Setup(options, read, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
