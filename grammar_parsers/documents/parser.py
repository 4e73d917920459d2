"""The estimator for documents."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from grammar_parsers.converters.rst_binary import Attachment, attachments, from_attachments
from grammar_parsers.converters.rst_labels import coarse, coarse_tree
from grammar_parsers.documents.analysis.analyser import Analyser
from grammar_parsers.documents.analysis.language import guess_language
from grammar_parsers.documents.chart.model import Scorers, SplitModel, stand_in
from grammar_parsers.documents.encoder.reading import lessons
from grammar_parsers.documents.feng_hirst.model import CrfModel
from grammar_parsers.documents.labels import Label
from grammar_parsers.documents.semdok.model import RuleModel
from grammar_parsers.documents.semdok.settings import PAPER, RuleSettings
from grammar_parsers.formats.files.model_file import Section, read_model
from grammar_parsers.learning.encoders.estimator import Checkpoint, EncoderEstimator
from grammar_parsers.learning.encoders.lessons import ENCODER_EPOCHS, Tuning
from grammar_parsers.learning.encoders.tuned import Tuned
from grammar_parsers.learning.records import Records, records_of
from grammar_parsers.metrics.document_scores import score_documents
from grammar_parsers.sentences.guide.training import Training
from grammar_parsers.sentences.treebank_model import TreebankModel
from grammar_parsers.structures.checks import check_nbest, expect, is_count
from grammar_parsers.structures.document import Document, DocumentParse, Evidence
from grammar_parsers.structures.errors import InputError, ModelError, warn
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.rule_set import SCHEMAS

if TYPE_CHECKING:
    from grammar_parsers.learning.encoders.neural.network import Head

_PACKAGED = Path(__file__).parent.parent / "models" / "data" / "documents.gp"
_DEFAULTS = RuleSettings()


@dataclass(frozen=True, slots=True)
class DocumentModel:
    """`trees` is trained under "chart", and `rules` under "rules". Without `rules`, the shipped
    ones serve."""

    analyser: Analyser
    trees: SplitModel | CrfModel | None = None
    rules: RuleModel | None = None


class DocumentParser(EncoderEstimator):
    """Finds a document's units and its tree in Rhetorical Structure Theory (RST).

    The parameters from `rules` on are for the formalism "rules".

    Parameters
    ----------
    formalism : {"chart", "rules"}
        "chart" is trained. "rules" applies rules about discourse markers, and parses without `fit`.
    preset : {None, "paper"}
        "paper" is the CRF parser of Feng and Hirst (2014) under "chart", and the settings of Lobin
        et al. under "rules".
    labels : {"fine", "coarse"}
        "coarse" gives classes of relations.
    embeddings : str, optional
        The name or the folder of an embedding model.
    post_edit : bool
        Run the second pass of the CRF parser.
    exact : bool
        Turn pruning off.
    epochs : int
    seed : int
    network : bool
        Learn the corpus's syntax with a network as well, as `SentenceParser` can. It is slower.
    rules, lexicon : path, optional
        A rule file and a DiMLex file. By default, those packaged for the document's language.
    packing : bool
        Keep one chart edge for all analyses of a span.
    combine, combine_packed : {"product", "geometric", "arithmetic", "quadratic", "maximum"}
        How the scores of an edge's children combine, and those of the analyses in a packed edge.
    marker_lists : {"best", "intersection", "union", "majority"}, optional
        Which markers a packed edge counts as used. By default "best", or the preset's "majority".
    default_relation : str, optional
        The relation where no other rule applies, or "none". By default, the rules say.
    prior_weight : float, optional
        The power of the relation's prior in a rule's score. By default 0.1, or the preset's 1.
    threshold : float
        With `nbest`: the least share of the best tree's score that a runner-up must have.
    span_limit : int
        Longer spans that do not end their container are pruned.
    edge_beam : int
        Without packing: the edges kept for each span.
    edge_budget : int
        The most edges in one chart. Beyond it the result is a fallback.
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
    >>> parser = gp.packaged("documents")  # or gp.DocumentParser().fit(documents)
    >>> result = parser.parse(gp.Document("We stayed in because it was raining."))
    >>> [unit.text for unit in result.document.units]
    ['We stayed in', 'because it was raining.']
    """

    kind = "documents"
    model_: DocumentModel

    def __init__(
        self,
        formalism: str = "chart",
        *,
        preset: str | None = None,
        labels: str = "fine",
        embeddings: str | None = None,
        post_edit: bool = True,
        exact: bool = False,
        epochs: int = 16,
        seed: int = 0,
        network: bool = False,
        rules: str | os.PathLike[str] | None = None,
        lexicon: str | os.PathLike[str] | None = None,
        packing: bool = _DEFAULTS.packing,
        combine: str = _DEFAULTS.combine,
        combine_packed: str = _DEFAULTS.combine_packed,
        marker_lists: str | None = None,
        default_relation: str | None = _DEFAULTS.default_relation,
        prior_weight: float | None = None,
        threshold: float = _DEFAULTS.threshold,
        span_limit: int = _DEFAULTS.span_limit,
        edge_beam: int = _DEFAULTS.edge_beam,
        edge_budget: int = _DEFAULTS.edge_budget,
        encoder: str | None = None,
        encoder_epochs: int = ENCODER_EPOCHS,
        device: str = "cpu",
    ) -> None:
        self.formalism = formalism
        self.preset = preset
        self.labels = labels
        self.embeddings = embeddings
        self.post_edit = post_edit
        self.exact = exact
        self.epochs = epochs
        self.seed = seed
        self.network = network
        self.rules = rules
        self.lexicon = lexicon
        self.packing = packing
        self.combine = combine
        self.combine_packed = combine_packed
        self.marker_lists = marker_lists
        self.default_relation = default_relation
        self.prior_weight = prior_weight
        self.threshold = threshold
        self.span_limit = span_limit
        self.edge_beam = edge_beam
        self.edge_budget = edge_budget
        self.encoder = encoder
        self.encoder_epochs = encoder_epochs
        self.device = device

    def fit(
        self,
        documents: Records[Document],
        y: None = None,
        *,
        dev: Records[Document] | None = None,
        progress: Progress = no_progress,
        analysed: tuple[Analyser, Sequence[Document]] | None = None,
        checkpoint: Checkpoint = None,
    ) -> DocumentParser:
        """Train on the documents that have trees.

        Parameters
        ----------
        documents : documents or DataFrame
        y : ignored
        dev : documents or DataFrame, optional
            Held out: what it repeats is left out of the training.
        progress : callable, optional
            Wraps each long loop, as `tqdm.tqdm` does.
        analysed : tuple, optional
            What `Analyser.fit` gave for the documents, which several parsers can share.
        checkpoint : path, optional
            A file in which the tuning of an `encoder` saves its state, and from which it resumes.

        Returns
        -------
        self
        """
        self.check_params()
        if self.encoder and self.formalism == "rules":
            raise ValueError('encoder needs the formalism "chart"')
        tuning, self.encoder_ = self._tuning(checkpoint), None
        held_out = () if dev is None else records_of(dev, Document)
        given = _with_trees(documents, {document.text for document in held_out})
        analyser, train = analysed or self._fit_analyser(given, progress)
        if self.labels == "coarse" and self.formalism != "rules":
            train = [replace(d, tree=coarse_tree(d.tree)) for d in train if d.tree]
        if self.formalism == "rules":
            rules = RuleModel.fit(train, _name(self.rules), _name(self.lexicon))
            self.model_ = DocumentModel(analyser, rules=rules)
        elif self.preset == "paper":
            crfs = CrfModel.fit(train, _packaged_grammar(), self.post_edit, self.seed, progress)
            self.model_ = DocumentModel(analyser, crfs)
        else:
            splits = SplitModel.fit(train, self.embeddings, self.epochs, self.seed, progress)
            self.model_ = DocumentModel(analyser, splits)
        self._counted_with = self._rule_sources() if self.formalism == "rules" else None
        self.trained_on_ = {"documents": len(train), "units": sum(len(d.units) for d in train)}
        if tuning:
            self._tune(train, tuning, progress)
        return self

    def parse(
        self, document: Document, *, nbest: int | None = None, ignore_tags: bool = False
    ) -> DocumentParse:
        """Find the tree of one document. Its own units, sentences and syntax are kept.

        Parameters
        ----------
        document : Document
        nbest : int, optional
            For "rules": how many trees to find. Those after the best are the result's `runners_up`.
        ignore_tags : bool
            Predict the tags and the syntax anew.

        Returns
        -------
        DocumentParse
        """
        if self.formalism == "rules" and not hasattr(self, "model_"):
            # The shipped rules need no training.
            self.model_, self.trained_on_ = DocumentModel(_packaged_analyser()), {}
        self._check_ready(document, Document)
        self.check_params()
        check_nbest(nbest)
        if nbest is not None and self.formalism != "rules":
            raise ValueError('nbest needs the formalism "rules"')
        analyser = self.model_.analyser
        if not analyser.knows(document) and (self.formalism != "rules" or not document.units):
            warn(
                f"{document.place}: this does not look like the language that the model was trained"
                " on, so expect a poor result. Train a model on a corpus in its language."
            )
        document, reading = analyser.with_syntax(document.without_links(), ignore_tags), None
        # The rules have a use only for the encoder's units.
        if not (self.formalism == "rules" and document.units) and (network := self._network()):
            from grammar_parsers.documents.encoder.head import Reading

            reading = Reading(network, document)
        if not document.units:
            boundaries = reading.boundaries() if reading else None
            document = replace(document, units=analyser.segmenter.units(document, boundaries))
        if self.formalism == "rules":
            model = self.rule_model(document)
            labels = {(SCHEMAS[rule.schema], rule.relation) for rule in model.rules.rules}
            return model.parse(
                self._with_relations(document, labels),
                self._settings(),
                labels=self.labels,
                nbest=nbest,
                exact=self.exact,
            )
        return self._parse_trees(document, reading.scorers(document) if reading else None)

    def rule_model(self, document: Document | None = None) -> RuleModel:
        """Give the rules that the formalism "rules" parses with.

        Parameters
        ----------
        document : Document, optional
            Its language chooses among the packaged rules. By default it is English.

        Returns
        -------
        RuleModel
            The trained rules, or else the named ones, or else the packaged ones.
        """
        sources = self._rule_sources()
        trained = self.model_.rules if hasattr(self, "model_") else None
        if trained is not None and sources in (self._counted_with, (None, None)):
            return trained
        expect(document, Document | None, "document", "a Document or None")
        language = "en" if document is None else guess_language(document)
        if self.lexicon in ("en", "de"):
            sources, language = (sources[0], None), str(self.lexicon)
        stamps = tuple(os.path.getmtime(one) for one in sources if one and os.path.isfile(one))
        return _loaded_rules(*sources, language, stamps)

    def predict(self, documents: Records[Document]) -> list[Document]:
        """Predict every tree, whatever trees the documents have.

        Parameters
        ----------
        documents : documents or DataFrame

        Returns
        -------
        list of Document
        """
        return [self.parse(document).document for document in records_of(documents, Document)]

    def score(self, documents: Records[Document], y: None = None) -> float:
        """Score `predict` against the documents' own trees.

        Parameters
        ----------
        documents : documents or DataFrame
        y : ignored

        Returns
        -------
        float
            The full score of the original Parseval, with coarse relations, from 0 to 1.
        """
        gold = list(records_of(documents, Document))
        return score_documents(gold, self.predict(gold), labels="coarse")["full"] / 100

    def _parse_trees(self, document: Document, encoder: Scorers | None) -> DocumentParse:
        trees, exact = self.model_.trees, False
        if trees is None:
            raise ModelError(
                "the model was trained for the rules. Train one with --formalism chart."
            )
        if isinstance(trees, CrfModel):
            found: Mapping[Attachment, float | None] = dict.fromkeys(
                trees.parse(document, self.post_edit)
            )
        else:
            found, exact = trees.parse(document, self.exact, encoder)
        if self.labels == "coarse":
            found = {replace(one, relation=coarse(one.relation)): p for one, p in found.items()}
        tree = from_attachments(len(document.units), found)
        document = self._with_relations(document, trees.labels)
        return DocumentParse(replace(document, tree=tree), exact=exact, evidence=_evidence(found))

    def _with_relations(self, document: Document, labels: Iterable[Label]) -> Document:
        """An editor offers only the relations in a file's header, so all the model's go there."""
        known = {
            (
                coarse(name) if self.labels == "coarse" else name,
                "multinuc" if kind == "NN" else "rst",
            )
            for kind, name in labels
        }
        relations = dict.fromkeys([*document.extra.get("relations", ()), *sorted(known)])
        return replace(document, extra={**document.extra, "relations": tuple(relations)})

    def _fit_analyser(
        self, train: list[Document], progress: Progress
    ) -> tuple[Analyser, list[Document]]:
        network = Training() if self.network else None
        return Analyser.fit(
            train, fallback=_packaged_analyser(), seed=self.seed, progress=progress, network=network
        )

    def _tune(self, analysed: Sequence[Document], tuning: Tuning, progress: Progress) -> None:
        assert isinstance(self.model_.trees, SplitModel)
        taught = list(lessons(self.model_.trees, analysed))
        self.encoder_ = Tuned.fit(self._head, taught, tuning, progress)

    def _head(self, width: int) -> Head:
        from grammar_parsers.documents.encoder.head import DocumentHead

        if not isinstance(trees := self.model_.trees, SplitModel):
            raise ModelError("the model is damaged: it has an encoder, but no chart to use it.")
        return DocumentHead(width, stand_in(trees), len(trees.labels))

    def _rule_sources(self) -> tuple[str | None, str | None]:
        return _name(self.rules), _name(self.lexicon)

    def _settings(self) -> RuleSettings:
        given = {one.name: getattr(self, one.name) for one in fields(RuleSettings)}
        chosen = {name: value for name, value in given.items() if value is not None}
        return RuleSettings(**(PAPER if self.preset else {}) | chosen)

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        self._settings()
        # "crf" is the former name of "chart", which stored models and older programs still use.
        yield "formalism", self.formalism in ("chart", "crf", "rules"), '"chart" or "rules"'
        yield "preset", self.preset in (None, "paper"), '"paper" or None'
        yield "labels", self.labels in ("fine", "coarse"), '"fine" or "coarse"'
        yield "embeddings", isinstance(self.embeddings, str | None), "a name, a folder or None"
        yield "embeddings", not (self.embeddings and self.preset), "None with the paper's preset"
        yield "post_edit", isinstance(self.post_edit, bool), "True or False"
        yield "network", isinstance(self.network, bool), "True or False"
        yield "epochs", is_count(self.epochs), "a whole number above 0"
        yield "seed", is_count(self.seed, 0), "a whole number from 0"
        yield from self._encoder_rules()
        for name in ("rules", "lexicon"):
            yield name, isinstance(getattr(self, name), str | os.PathLike | None), "a path or None"

    def _store(self, contents: Section) -> None:
        model = self.model_
        rules, lexicon = self._rule_sources()
        # Counted rules hold all that their sources gave, so the model needs those files no more.
        if model.rules is not None and (rules, lexicon) == self._counted_with:
            rules = lexicon = None
        contents.value("params", dict).update(rules=rules, lexicon=lexicon)
        trees = "crfs" if isinstance(model.trees, CrfModel) else "splits"
        parts = {"analyser": model.analyser, trees: model.trees, "rules": model.rules}
        contents.put_parts(parts)

    def _restore(self, contents: Section) -> DocumentModel:
        parts, self._counted_with = contents.strings("parts"), None
        trees: SplitModel | CrfModel | None = None
        if "splits" in parts:
            trees = SplitModel.restore(contents.part("splits"), embeddings=self.embeddings)
        elif "crfs" in parts:
            trees = CrfModel.restore(contents.part("crfs"))
        rules = RuleModel.restore(contents.part("rules")) if "rules" in parts else None
        return DocumentModel(Analyser.restore(contents.part("analyser")), trees, rules)


def _packaged_analyser() -> Analyser:
    with read_model(_PACKAGED) as contents:
        return Analyser.restore(contents.part("analyser"))


def _packaged_grammar() -> TreebankModel:
    with read_model(_PACKAGED.with_name("sentences.gp")) as contents:
        return TreebankModel.restore(contents.part("treebank_grammar"))


def _name(path: str | os.PathLike[str] | None) -> str | None:
    return None if path is None else os.fspath(path)


@cache
def _loaded_rules(
    rules: str | None, lexicon: str | None, language: str, stamps: tuple[float, ...]
) -> RuleModel:
    """`stamps` has an edited file read again."""
    return RuleModel.load(rules, lexicon, language)


def _with_trees(documents: Records[Document], held_out: set[str]) -> list[Document]:
    given = [one for one in records_of(documents, Document) if one.text not in held_out]
    found = [document for document in given if document.tree is not None]
    if not any(one.relation for d in found if d.tree for one in attachments(d.tree)):
        raise InputError(
            f"{given[0].place + ': ' if given else ''}no document has relations. Train on rs3, rs4,"
            " dis or rsd files with trees, apart from those held out."
        )
    if bare := [document for document in given if document.tree is None]:
        warn(
            f"{bare[0].place}: the document is left out, as it has no tree."
            + (f" So are {len(bare) - 1:,} more." if bare[1:] else "")
        )
    return found


def _evidence(found: Mapping[Attachment, float | None]) -> dict[tuple[int, int], Evidence]:
    """In a run of nuclei, which the tree shows as one node, the bearer is the next nucleus."""
    runs = {(a.start, a.stop, a.relation): a.split for a in found if a.nuclearity == "NN"}
    evidence = {}
    for one, probability in found.items():
        start, stop = one.bearer
        if one.nuclearity == "NN":
            stop = runs.get((start, stop, one.relation), stop)
        if probability is not None:
            evidence[start, stop] = Evidence(score=probability)
    return evidence
