"""The estimator for sentences."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.learning.encoders.estimator import Checkpoint, EncoderEstimator
from grammar_parsers.learning.encoders.lessons import ENCODER_EPOCHS, Tuning
from grammar_parsers.learning.encoders.tuned import Tuned
from grammar_parsers.sentences.guide.search import Encoded
from grammar_parsers.sentences.guide.training import EPOCHS, Training
from grammar_parsers.sentences.inference import DEFAULT_MARGIN, DEFAULT_MAX_BYTES, Limits
from grammar_parsers.sentences.latent_states import TAG_MARK
from grammar_parsers.sentences.prediction import SentencePrediction, clean_trees
from grammar_parsers.sentences.raw_text import SPLIT_HYPHENS, has_split_hyphens
from grammar_parsers.sentences.treebank_model import Recipe, TreebankModel
from grammar_parsers.structures.checks import is_at_least, is_count
from grammar_parsers.structures.errors import ModelError
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse
from grammar_parsers.structures.tree import Tree

if TYPE_CHECKING:
    from grammar_parsers.learning.encoders.neural.network import Head

# The numbers of latent states that are tried on `dev`, as shares of `states`.
_TRIED_SHARES = (0.5, 1.0)
_DEV_SENTENCES = 300


class SentenceParser(SentencePrediction, EncoderEstimator):
    """A constituency parser that trains on any treebank.

    Parameters
    ----------
    formalism : {"pcfg", "plcfrs"}
        "plcfrs" keeps crossing branches.
    preset : {None, "paper"}
        "paper" is the plain treebank grammar: `horizontal` 1, binarised from the left, one state,
        and no use of words where tags are given.
    horizontal : int or None
        How many children a node of the binarisation remembers. None is all.
    vertical : int
        2 adds the parent's label to each label, and so on.
    head_outward : bool
        False binarises from the left.
    states : int
        The most latent states of a symbol.
    exact : bool
        Turn pruning off.
    margin : float
        The pruning margin, in nats.
    max_bytes : int
        The memory budget of one parse.
    seed : int
    tokenise : bool
        Take raw English text, and part it into sentences and tokens. Words are split at hyphens if
        the treebank's are. False takes text as tokens with spaces between.
    network : bool
        For "pcfg": also train a network that scores spans. That is about six points more accurate,
        and takes over ten times as long to train. A `logprob` is then the grammar's plus the
        network's.
    epochs : int
        The network's passes over the treebank.
    encoder : str, optional
        The name or the folder of a transformer to tune, such as "FacebookAI/roberta-base". It is
        more accurate and much slower, and needs the `neural` extra.
    encoder_epochs : int
        The passes over the corpus that tune it.
    device : str
        Where PyTorch runs it.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> parser = gp.SentenceParser(states=1).fit(gp.read(gp.sample_path("treebank")))
    >>> [child.label for child in parser.parse("The dog saw a cat .").tree.children[0].children]
    ['NP', 'VP', '.']
    """

    def __init__(
        self,
        formalism: str = "pcfg",
        *,
        preset: str | None = None,
        horizontal: int | None = 0,
        vertical: int = 1,
        head_outward: bool = True,
        states: int = 12,
        exact: bool = False,
        margin: float = DEFAULT_MARGIN,
        max_bytes: int = DEFAULT_MAX_BYTES,
        seed: int = 0,
        tokenise: bool = False,
        network: bool = False,
        epochs: int = EPOCHS,
        encoder: str | None = None,
        encoder_epochs: int = ENCODER_EPOCHS,
        device: str = "cpu",
    ) -> None:
        self.formalism = formalism
        self.preset = preset
        self.horizontal = horizontal
        self.vertical = vertical
        self.head_outward = head_outward
        self.states = states
        self.exact = exact
        self.margin = margin
        self.max_bytes = max_bytes
        self.seed = seed
        self.tokenise = tokenise
        self.network = network
        self.epochs = epochs
        self.encoder = encoder
        self.encoder_epochs = encoder_epochs
        self.device = device

    def fit(
        self,
        trees: Any,
        y: None = None,
        *,
        dev: Any = None,
        progress: Progress = no_progress,
        word_vectors: Mapping[str, ArrayLike] | None = None,
        checkpoint: Checkpoint = None,
    ) -> SentenceParser:
        """Train on a treebank.

        Parameters
        ----------
        trees : sentences with trees, trees, NLTK trees, an NLTK corpus reader, or DataFrame
        y : ignored
        dev : as `trees`, optional
            Held out: half as many latent states are tried too, and the better model on it is kept.
        progress : callable, optional
            Wraps each long loop, as `tqdm.tqdm` does.
        word_vectors : dict of str to array, optional
            Pretrained vectors of one length, from which the network learns what words outside the
            treebank are like. The model keeps 128 bytes for each word.
        checkpoint : path, optional
            A file in which the tuning of an `encoder` saves its state, and from which it resumes.

        Returns
        -------
        self
        """
        self.check_params()
        tuning, self.encoder_ = self._tuning(checkpoint), None
        if word_vectors is not None and not self.network:
            raise ValueError("word_vectors are for the network: pass network=True")
        training = Training(self.epochs, word_vectors) if self.network else None
        clean = clean_trees(trees)
        recipe = self._recipe()
        counts = sorted({max(round(share * recipe.states), 1) for share in _TRIED_SHARES})
        held_out = [] if dev is None else clean_trees(dev)
        held_out = held_out[:: len(held_out) // _DEV_SENTENCES + 1]
        tried, trial = [], copy(self).set_params(encoder=None)
        for states in counts if held_out else []:
            trial.model_ = TreebankModel.train(
                clean, replace(recipe, states=states), self.seed, progress
            )
            tried.append((trial.score(held_out), states, trial.model_))
        _, states, model = max(tried, default=(0, recipe.states, None))
        if model is None or training:
            recipe = replace(recipe, states=states, network=training)
            model = TreebankModel.train(clean, recipe, self.seed, progress)
        self.model_ = model
        self.trained_on_ = {"sentences": len(clean), "states": states}
        self.trained_on_ |= {SPLIT_HYPHENS: True} if has_split_hyphens(clean) else {}
        if tuning:
            self._tune(clean, tuning, progress)
        return self

    def _recipe(self) -> Recipe:
        crossing = self.formalism == "plcfrs"
        if self.preset == "paper":
            return Recipe(crossing, 1, 1, False, 1, False)
        shape = self.horizontal, self.vertical, self.head_outward
        return Recipe(crossing, *shape, self.states, True)

    def _tune(self, trees: list[Tree], tuning: Tuning, progress: Progress) -> None:
        lessons = self.model_.lessons(trees, self._recipe(), progress)
        self.encoder_ = Tuned.fit(self._head, lessons, tuning, progress)

    def _head(self, width: int) -> Head:
        from grammar_parsers.sentences.guide.head import SpanHead

        if not self.model_.coarse.is_context_free:
            raise ModelError(
                "the model is damaged: it has an encoder, but no context-free grammar."
            )
        return SpanHead(width, len(self.model_.coarse.labels))

    def _parse(self, sentence: Sentence, nbest: int | None) -> SentenceParse:
        return self._parse_all([sentence], nbest)[0]

    def _parse_all(self, sentences: Sequence[Sentence], nbest: int | None) -> list[SentenceParse]:
        read = zip(sentences, self._encoded(sentences), strict=True)
        return [self._model().parse(one, nbest, self._limits(), scores) for one, scores in read]

    def _marginals(self, sentence: Sentence) -> Marginals:
        return self._model().marginals(sentence, self._limits(), *self._encoded([sentence]))

    def _encoded(self, sentences: Sequence[Sentence]) -> Sequence[Encoded | None]:
        model = self._model()
        if not (network := self._network()):
            return [None] * len(sentences)
        head: Any = network.head
        return head.scores(network.vectors([model.words_read(one) or ["."] for one in sentences]))

    def _splits_hyphens(self) -> bool:
        self._model()
        return bool(self.trained_on_.get(SPLIT_HYPHENS))

    def _has_word(self, word: str) -> bool:
        return self._model().lexicon.frequency(word) > 0

    def _tags(self) -> set[str]:
        model = self._model()
        return {
            *(tag.removesuffix(TAG_MARK) for tag in model.coarse.terminals),
            *model.loose.values(),
        }

    def _model(self) -> TreebankModel:
        if not hasattr(self, "model_"):
            check_is_fitted(self)
        return self.model_

    def _limits(self) -> Limits:
        return Limits(None if self.exact else self.margin, self.max_bytes)

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        yield "formalism", self.formalism in ("plcfrs", "pcfg"), '"plcfrs" or "pcfg"'
        yield "preset", self.preset in (None, "paper"), '"paper" or None'
        yield (
            "horizontal",
            self.horizontal is None or is_count(self.horizontal, 0),
            "from 0, or None",
        )
        yield "vertical", is_count(self.vertical), "a whole number above 0"
        yield "states", is_count(self.states), "a whole number above 0"
        yield "margin", is_at_least(self.margin, 0), "at least 0"
        yield "max_bytes", is_count(self.max_bytes), "a whole number above 0"
        yield "tokenise", isinstance(self.tokenise, bool), "True or False"
        yield "network", isinstance(self.network, bool), "True or False"
        is_plain = self.formalism == "plcfrs" or self.preset == "paper"
        yield "network", not (self.network and is_plain), 'False under "plcfrs" and under "paper"'
        yield "encoder", not (self.encoder and self.formalism == "plcfrs"), 'None under "plcfrs"'
        yield "epochs", is_count(self.epochs), "a whole number above 0"
        yield "seed", is_count(self.seed, 0), "a whole number from 0"
        yield from self._encoder_rules()

    def _store(self, contents: Section) -> None:
        self.model_.store(contents.part("treebank_grammar"))

    def _restore(self, contents: Section) -> Any:
        return TreebankModel.restore(contents.part("treebank_grammar"))
