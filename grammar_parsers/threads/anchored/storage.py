"""The content-anchored grammars that come with the package."""

from functools import cache
from pathlib import Path

from grammar_parsers.formats.files.model_file import read_model
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar

_PACKAGED = Path(__file__).parents[2] / "models" / "data"


@cache
def packaged(kind: str) -> AnchoredGrammar:
    """The grammar of a packaged parser. Without the estimator there is no scikit-learn to import,
    which takes as long as parsing 10,000 posts."""
    with read_model(_PACKAGED / f"{kind}.gp") as contents:
        section = contents.part("anchored_grammar")
        return AnchoredGrammar.restore(section, is_chat=kind == "chat", embeddings=None)
