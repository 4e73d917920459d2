"""An MkDocs hook. It makes treebanks/README.md a page, so that links work in the site too."""

from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files


def on_files(files: Files, config: Any) -> Files:
    text = (Path(__file__).parent.parent / "treebanks/README.md").read_text("utf-8")
    content = text.replace("](../docs/", "](../")
    files.append(File.generated(config, "reference/corpora.md", content=content))
    return files


def on_page_markdown(markdown: str, **context: Any) -> str:
    return markdown.replace("../treebanks/README.md", "reference/corpora.md")
