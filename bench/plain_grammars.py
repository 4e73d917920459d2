"""The benchmarks' reference grammars and sentences, made from the downloaded treebanks.

A grammar is read off the train split without function tags (GUM) or punctuation (Alpino), binarised
to the right with one sibling remembered. The sentences are 200 of dev, evenly spaced.
"""

import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from measuring import data_path

import grammar_parsers as gp
from grammar_parsers.converters.treebank import plain_label, without_positions
from grammar_parsers.grammar.binarisation import binarise
from grammar_parsers.grammar.readoff import count_rules

# For each formalism: its treebank, and the most tokens in one of its sentences.
TREEBANKS = {"pcfg": ("gum/{}.mrg", 40), "plcfrs": ("alpino/{}.export", 20)}
SENTENCES = 200


def plain_trees(formalism: str, split: str) -> Iterator[gp.Tree]:
    def plain(node: gp.Tree, children: list[Any]) -> gp.Tree:
        if node.is_preterminal:
            return gp.Tree(node.label, tuple(children))
        children.sort(key=lambda child: child.head_leaf.position)
        return gp.Tree(plain_label(node.label), tuple(children))

    path = data_path(f"corpora/syntax/{TREEBANKS[formalism][0].format(split)}")
    for sentence in gp.read(path):
        marks = {at for at, tag in enumerate(sentence.tags) if tag == "let"}
        if tree := without_positions(sentence.tree, marks):
            yield tree.fold(lambda leaf: leaf, plain)


@cache
def rule_rows(formalism: str) -> list[list[str]]:
    """As the lines of a file of rule counts."""
    counts = count_rules(map(binarise, plain_trees(formalism, "train")))
    return sorted(
        [rule.lhs, rule.left, rule.right or ""]
        + [rule.yield_function] * (formalism == "plcfrs")
        + [str(count)]
        for rule, count in counts.items()
    )


def plain_parser(formalism: str, **params: Any) -> gp.GrammarParser:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grammar.tsv")
        path.write_text("".join("\t".join(row) + "\n" for row in rule_rows(formalism)), "utf-8")
        return gp.GrammarParser(path, **params)


def sample(formalism: str) -> list[gp.Sentence]:
    found = map(gp.Sentence.of_tree, plain_trees(formalism, "dev"))
    fit = [one for one in found if 5 <= len(one.words) <= TREEBANKS[formalism][1]]
    return [fit[at * len(fit) // SENTENCES] for at in range(SENTENCES)]
