"""Recounts the shipped English rules from their seed. With --check, compares and writes nothing."""

import sys
from pathlib import Path

from measuring import data_path

import grammar_parsers as gp
from grammar_parsers.documents.semdok.model import RuleModel

# The genres whose texts allow commercial use.
GENRES = ("academic", "court", "news", "interview", "bio", "voyage")
TARGET = Path(__file__).parents[1] / "grammar_parsers/models/data/rules-en.txt"
HEADER = f"""\
# English rules, written by bench/build_rules.py from rules-en.seed.txt. Scores are counted on GUM
# (Amir Zeldes and the corpus's annotators, https://gucorpling.org/gum/; annotations CC BY 4.0),
# in the training texts of these genres: {", ".join(GENRES)}.
"""


def main() -> None:
    folder = data_path("corpora/discourse/gum/train")
    files = sorted(file for genre in GENRES for file in folder.glob(f"GUM_{genre}_*.rs4"))
    text = HEADER + RuleModel.fit(one for file in files for one in gp.read(file)).to_text()
    if "--check" not in sys.argv:
        TARGET.write_text(text, "utf-8")
    elif TARGET.read_text("utf-8") != text:
        sys.exit(f"{TARGET.name} differs from a recount. Run bench/build_rules.py.")


if __name__ == "__main__":
    main()
