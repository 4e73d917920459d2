"""GUM's documents as a user would have them: plain text with blank lines between paragraphs."""

import io
from dataclasses import replace
from pathlib import Path

from grammar_parsers.formats.documents.texts.prose import read_text
from grammar_parsers.formats.files.source import source_of
from grammar_parsers.structures.document import Document


def raw_document(gold: Document, conllu_path: str | Path) -> Document:
    """From the `# text` and `# newpar` lines alone: no sentences, tokens, headings or units."""
    paragraphs: list[list[str]] = [[]]
    for line in Path(conllu_path).read_text(encoding="utf-8").split("\n"):
        if line.startswith("# newpar") and paragraphs[-1]:
            paragraphs.append([])
        elif line.startswith("# text = "):
            paragraphs[-1].append(line.removeprefix("# text = "))
    text = "\n\n".join(map(" ".join, paragraphs))
    (document,) = read_text(source_of(io.BytesIO(text.encode()), str(conllu_path), None, "utf-8"))
    return replace(document, name=gold.name)
