"""Our own tags and dependencies, from a latent PCFG that learns from CoNLL-U."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grammar_parsers.converters.dependency_trees import constituency_tree, with_dependencies
from grammar_parsers.formats.files.schema import Part, Schema, Stored
from grammar_parsers.sentences.guide.training import Training
from grammar_parsers.sentences.inference import DEFAULT_MAX_BYTES, Limits
from grammar_parsers.sentences.treebank_model import Recipe, TreebankModel
from grammar_parsers.structures.document import Token
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.text.tagger import Tagger

# Parsing takes cubic time, so a longer sentence is parsed in pieces.
LONGEST = 60
STATES = 8
MARGIN = 6.0
_PAUSES = {".": 3, ";": 3, ":": 2, "\u2014": 2, "--": 2, ",": 1, "\uff1b": 3, "\uff0c": 1}


@dataclass(frozen=True, slots=True)
class Syntax(Stored):
    """A grammar that has a network chooses the tags itself, and has no `tagger`."""

    tagger: Tagger | None
    grammar: TreebankModel

    schema = Schema(tagger=Part(Tagger, if_present="tagger/tags"), grammar=Part(TreebankModel))

    def check(self) -> None:
        if not (self.tagger or self.grammar.network):
            raise ValueError("it has no tagger")

    @classmethod
    def fit(
        cls,
        sentences: Sequence[Sequence[Token]],
        seed: int = 0,
        progress: Progress = no_progress,
        network: Training | None = None,
    ) -> "Syntax":
        """From sentences that are each a dependency tree."""
        trees = [constituency_tree(sentence) for sentence in sentences]
        recipe = Recipe(False, 0, 1, True, STATES, True, network)
        tagger = None if network else Tagger.fit(sentences, seed)
        return cls(tagger, TreebankModel.train(trees, recipe, seed, progress))

    def parse(self, sentence: Sequence[Token]) -> tuple[Token, ...]:
        """The tokens with predicted tags, heads and functions."""
        words = tuple(token.form for token in sentence)
        tags = tuple(self.tagger.tag(words)) if self.tagger else None
        parsed: list[Token] = []
        root = -1
        for first, stop in pieces(words):
            piece = Sentence(words[first:stop], tags and tags[first:stop])
            tree = self.grammar.parse(piece, None, Limits(MARGIN, DEFAULT_MAX_BYTES)).tree
            for token in with_dependencies(sentence[first:stop], tree):
                if token.head != -1:
                    token = replace(token, head=first + int(token.head or 0)) if first else token
                elif first:
                    token = replace(token, head=root, function="parataxis")
                else:
                    root = len(parsed)
                parsed.append(token)
        return tuple(parsed)

    def complete(self, sentence: Sequence[Token]) -> tuple[Token, ...]:
        """Given tags are kept, and so are given links if every token has one."""
        is_linked = all(token.head is not None for token in sentence)
        return tuple(
            replace(given if is_linked else parsed, tag=given.tag or parsed.tag)
            for given, parsed in zip(sentence, self.parse(sentence), strict=True)
        )


def pieces(words: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Each piece ends at the last of the strongest pauses in reach."""
    first = 0
    while len(words) - first > LONGEST:
        reach = range(first + LONGEST // 4, min(first + LONGEST, len(words) - LONGEST // 10) + 1)
        stop = max(reach, key=lambda at: (_PAUSES.get(words[at - 1], 0), at))
        yield first, stop
        first = stop
    yield first, len(words)
