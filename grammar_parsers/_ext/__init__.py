"""The compiled kernels. Their source is in ext/, and they trust their arguments.

After `pip install .`, Python in the clone's own folder finds the sources before the installed
package. The kernels are then taken from the installed one.
"""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_HERE = Path(__file__).parent


def _is_built(folder: Path) -> bool:
    return all(
        any((folder / f"{stub.stem}{suffix}").is_file() for suffix in EXTENSION_SUFFIXES)
        for stub in _HERE.glob("*.pyi")
    )


if not _is_built(_HERE):
    _installed = (Path(entry, *__name__.split(".")) for entry in sys.path)
    if not (_found := next(filter(_is_built, _installed), None)):
        raise ImportError(
            f"the kernels of grammar_parsers are not built for this Python. In {_HERE.parents[1]},"
            " run: python -m pip install .",
            # With this name, `python -m` prints the message and no traceback.
            name="grammar_parsers",
        )
    __path__.insert(0, str(_found))
