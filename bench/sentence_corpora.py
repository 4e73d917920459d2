"""What the packaged sentence model is trained on, and how it is scored."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from measuring import data_path

import grammar_parsers as gp
from grammar_parsers.cli.console import progress
from grammar_parsers.converters.treebank import without_positions
from grammar_parsers.formats.treebanks.evalb_parameters import EvalbParameters
from grammar_parsers.sentences.prediction import clean_trees

# The genres of GUM whose texts are under CC BY or CC BY-SA.
FREE_GENRES = ("academic", "bio", "court", "interview", "news", "voyage")
DOMAINS = ("dialogue", "law", "literature")
VECTORS = "google-bert/bert-base-uncased"
# EVALB's COLLINS.prm, where the root is called ROOT.
COLLINS = EvalbParameters(
    deleted_labels=frozenset({"ROOT", "-NONE-", ",", ":", "``", "''", "."}),
    equal_labels=(("ADVP", "PRT"),),
)


def mctb(split: str) -> dict[str, list[gp.Tree]]:
    trees = clean_trees(gp.read(data_path(f"corpora/syntax/mctb/{split}.mrg")))
    size = len(trees) // len(DOMAINS)
    return {domain: trees[at * size : (at + 1) * size] for at, domain in enumerate(DOMAINS)}


def free_gum() -> Iterator[gp.Tree]:
    """The treebank does not name its documents, but has them in the order of their names."""
    trees = iter(clean_trees(gp.read(data_path("corpora/syntax/gum/train.mrg"))))
    for path in sorted(data_path("corpora/discourse/gum/train").glob("*.conllu")):
        lines = path.read_text(encoding="utf-8").splitlines()
        own = list(islice(trees, sum(line.startswith("# sent_id") for line in lines)))
        first_word = next(line for line in lines if line.startswith("1\t")).split("\t")[1]
        if first_word.isalpha() and own[0].leaves()[0].word != first_word:
            raise ValueError(f"the treebank is out of step with {path.name}")
        if path.name.split("_")[1] in FREE_GENRES:
            yield from own


def in_mctb_style(tree: gp.Tree, join: bool) -> gp.Tree:
    """A GUM tree with MCTB's tags: TO for every "to", and the tag of a dash for a hyphen.

    With `join` a hyphenated word becomes one token, as raw text gives it. MCTB has it both ways.
    """
    dropped: set[int] = set()

    def convert(node: gp.Tree, children: list[Any]) -> gp.Tree:
        if node.is_preterminal:
            is_to = node.label == "IN" and str(node.head_leaf.word).lower() == "to"
            label = "TO" if is_to else {"GW": "NN"}.get(node.label, node.label)
            return gp.Tree(label, tuple(children))
        for at in range(1, len(children) - 1) if join else ():
            before, hyphen, after = children[at - 1 : at + 2]
            if hyphen.label == "HYPH" and before.is_preterminal and after.is_preterminal:
                leaves = [child.head_leaf for child in (before, hyphen, after)]
                dropped.update(leaf.position for leaf in leaves[:2])
                word = gp.Leaf(leaves[2].position, "".join(str(leaf.word) for leaf in leaves))
                modifies = node.label == "ADJP" or (node.label == "NP" and at + 2 < len(children))
                is_adjective = modifies and not after.label.startswith("NNP")
                children[at + 1] = gp.Tree("JJ" if is_adjective else after.label, (word,))
        return gp.Tree(node.label, tuple(children), 0, node.note)

    def flatten(node: gp.Tree, children: list[Any]) -> gp.Tree:
        """MCTB has no phrase around a lone adjective within a noun phrase."""
        if node.label == "NP":
            for at, child in enumerate(children[:-1]):
                if child.label == "ADJP" and len(child.leaves()) == 1:
                    children[at] = child.children[0]
        label = ":" if node.label == "HYPH" else node.label
        return gp.Tree(label, tuple(children), 0, node.note)

    joined = without_positions(tree.fold(lambda leaf: leaf, convert), dropped)
    return (joined or tree).fold(lambda leaf: leaf, flatten)


def training_trees(left_out: str | None = None, converted: bool = True) -> list[gp.Tree]:
    gum = list(free_gum())
    if converted:
        gum = [in_mctb_style(tree, at % 3 > 0) for at, tree in enumerate(gum)]
    return gum + [t for domain, own in mctb("train").items() if domain != left_out for t in own]


def word_vectors() -> dict[str, Any]:
    """The input vectors of BERT's whole words. This needs huggingface_hub and safetensors."""
    from huggingface_hub import hf_hub_download
    from safetensors import safe_open

    with open(hf_hub_download(VECTORS, "vocab.txt"), encoding="utf-8") as lines:
        words = [line.rstrip("\n") for line in lines]
    with safe_open(hf_hub_download(VECTORS, "model.safetensors"), "np") as arrays:
        vectors = np.array(arrays.get_tensor("bert.embeddings.word_embeddings.weight"))
    pairs = zip(words, vectors, strict=True)
    return {word: vector for word, vector in pairs if word.isalpha() and word.isascii()}


def build_sentences() -> gp.SentenceParser:
    parser = gp.SentenceParser(network=True, epochs=30, tokenise=True)
    parser.fit(training_trees(), word_vectors=word_vectors(), progress=progress)
    parser.trained_on_["corpora"] = [f"gum/train: {', '.join(FREE_GENRES)}", "mctb/train"]
    return parser
