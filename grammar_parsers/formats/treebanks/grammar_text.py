"""Grammars as text: NLTK's PCFG format, and tab-separated rule counts."""

import re
from collections import Counter
from math import inf
from pathlib import Path
from typing import Any

from grammar_parsers.formats.files.limits import MAX_LINE, MAX_LINES, RecordSize
from grammar_parsers.formats.files.source import open_source
from grammar_parsers.formats.files.tab_rows import with_tabs
from grammar_parsers.formats.files.titles import lines_below_title
from grammar_parsers.formats.treebanks.nltk_grammar import read_nltk_grammar
from grammar_parsers.grammar.rules import Grammar, Rule
from grammar_parsers.structures.errors import InputError, warn

_START = re.compile(r'\s*[#%]|.*(?:->|→|productions\s\(start|[\t;,]"?\d[\d.eE+-]*"?\s*$)')


def read_grammar(path: str | Path, encoding: str | None = None) -> Any:
    """An `nltk.PCFG`, or for rule counts a `Grammar`."""
    with open_source(path, encoding) as source:
        size = RecordSize(source.name, "grammar", MAX_LINE, MAX_LINES)
        watched = size.watch(lines_below_title(source, _START))
        lines = [(number, line.rstrip("\n")) for number, line in watched]
    if changes := source.tally.lines():
        warn(f"{source.name}: {' '.join(changes)}")
    rows = ((number, line if "->" in line else with_tabs(line, 4)) for number, line in lines)
    filled = [(number, line) for number, line in rows if line.strip()]
    if not filled:
        raise InputError(f"{source.name}: the grammar is empty. Check that it is the one meant.")
    if filled[0][1].count("\t") >= 3 and "->" not in filled[0][1].split():
        return _read_counts(filled, source.name)
    return read_nltk_grammar(lines, source.name)


def _read_counts(lines: list[tuple[int, str]], name: str) -> Grammar:
    counts: dict[Rule, float] = Counter()  # type: ignore[assignment]
    for number, line in lines:
        try:
            lhs, left, right, *function, count = (cell.strip() for cell in line.strip().split("\t"))
            if not (lhs and left and len(function) < 2 and 0 <= float(count) < inf):
                raise ValueError(line)
        except ValueError:
            raise InputError(
                f"{name}, line {number}: this is no rule. Give its left side, two children (the"
                " second may be empty), a yield function if any, and a count, parted by tabs."
            ) from None
        counts[Rule(lhs, left, right or None, *function)] += float(count)
    parents = [rule.lhs for rule in counts]
    try:
        return Grammar.from_counts(counts, "ROOT" if "ROOT" in parents else parents[0])
    except ValueError as error:
        raise InputError(f"{name}: {error}. Repair the rules.") from None
