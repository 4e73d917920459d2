"""The estimator for dialogues."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from scipy.special import expit

from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.dialogues import corpus, recorded
from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.afantenos.model import PaperLinks
from grammar_parsers.dialogues.decoders import DECODERS, decode
from grammar_parsers.dialogues.head_driven.domains import Domain
from grammar_parsers.dialogues.head_driven.model import HeadDrivenModel
from grammar_parsers.dialogues.link_scores import LinkScores
from grammar_parsers.dialogues.links.model import LinkModel, stand_in
from grammar_parsers.dialogues.splitter.model import Splitter
from grammar_parsers.dialogues.splitter.passages import split_dialogue
from grammar_parsers.dialogues.splitter.training import adapted
from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.formats.reading import read
from grammar_parsers.learning.encoders.estimator import Checkpoint, EncoderEstimator
from grammar_parsers.learning.encoders.lessons import ENCODER_EPOCHS, Tuning
from grammar_parsers.learning.encoders.tuned import Tuned
from grammar_parsers.learning.records import Records, groups_for, records_of
from grammar_parsers.metrics.dialogue_scores import score_dialogues
from grammar_parsers.structures.checks import check_nbest, is_count
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation, Unit
from grammar_parsers.structures.errors import InputError, ModelError
from grammar_parsers.structures.progress import Progress, no_progress

if TYPE_CHECKING:
    from grammar_parsers.learning.encoders.neural.network import Head


@dataclass(frozen=True, slots=True)
class DialogueModel:
    """The paper's preset trains only the part that its formalism needs."""

    names: tuple[str, ...]
    tagger: ActTagger | None
    links: LinkModel | PaperLinks | None
    trees: HeadDrivenModel | None
    domain: Domain
    splitter: Splitter | None


class DialogueParser(EncoderEstimator):
    """Finds the discourse relations of a dialogue.

    Parameters
    ----------
    formalism : {"mst", "collins"}
        "mst" decodes a graph from scored links, and "collins" builds a tree with a head-driven
        grammar.
    preset : {None, "paper"}
        "paper" is the model of Afantenos et al. (2015) under "mst", and that of Baldridge and
        Lascarides (2005) under "collins".
    decoder : str
        For "mst": "graph", "mst", "local" or "last", or a pair such as "last+mst", for within turns
        and between them. "auto" is "graph", or "last+mst" with the preset.
    level : {1, 2, 3, 4}
        Which of the paper's head-driven models to train.
    domain : str or callable, optional
        Model 4's domain feature: "times" (good or bad for a meeting), "acts" (predicted), a key of
        the units, or a function of a `Unit`. By default, talk about meetings gets times and other
        talk acts. A file cannot hold a function, so set it again after `load`.
    acts : path, optional
        A corpus to train the dialogue act tagger on.
    embeddings : str, optional
        The name or the folder of an embedding model.
    beam : int
        The beam of the head-driven chart.
    exact : bool
        Turn pruning off.
    epochs : int
    seed : int
    encoder : str, optional
        The name or the folder of a transformer to tune, such as "FacebookAI/roberta-base". It is
        much slower, makes the labels a little better, and needs the `neural` extra.
    encoder_epochs : int
        The passes over the corpus that tune it.
    device : str
        Where PyTorch runs it.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> parser = gp.packaged("dialogues")  # or gp.DialogueParser().fit(dialogues)
    >>> talk = gp.Dialogue([gp.Unit("Is the shop open?", "Ann"), gp.Unit("Yes, until six.", "Bo")])
    >>> [(one.x, one.y, one.type) for one in parser.parse(talk).relations]
    [(0, 1, 'Question-answer_pair')]
    """

    kind = "dialogues"
    model_: DialogueModel

    def __init__(
        self,
        formalism: str = "mst",
        *,
        preset: str | None = None,
        decoder: str = "auto",
        level: int = 4,
        domain: str | Callable[[Unit], str] | None = None,
        acts: str | os.PathLike[str] | None = None,
        embeddings: str | None = None,
        beam: int = 500,
        exact: bool = False,
        epochs: int = 16,
        seed: int = 0,
        encoder: str | None = None,
        encoder_epochs: int = ENCODER_EPOCHS,
        device: str = "cpu",
    ) -> None:
        self.formalism = formalism
        self.preset = preset
        self.decoder = decoder
        self.level = level
        self.domain = domain
        self.acts = acts
        self.embeddings = embeddings
        self.beam = beam
        self.exact = exact
        self.epochs = epochs
        self.seed = seed
        self.encoder = encoder
        self.encoder_epochs = encoder_epochs
        self.device = device

    def fit(
        self,
        dialogues: Records[Dialogue],
        y: None = None,
        *,
        dev: Records[Dialogue] | None = None,
        progress: Progress = no_progress,
        splitter: Splitter | None = None,
        checkpoint: Checkpoint = None,
    ) -> DialogueParser:
        """Train on the relations that the dialogues record.

        Parameters
        ----------
        dialogues : dialogues or DataFrame
        y : ignored
        dev : dialogues or DataFrame, optional
            Held out: what it repeats is left out of the training, and of `acts`.
        progress : callable, optional
            Wraps each long loop, as `tqdm.tqdm` does.
        splitter : optional
            Another model's `model_.splitter`, to keep as it is. By default the packaged one is
            trained further on these units.
        checkpoint : path, optional
            A file in which the tuning of an `encoder` saves its state, and from which it resumes.

        Returns
        -------
        self
        """
        self.check_params()
        tuning, self.encoder_ = self._tuning(checkpoint), None
        given = list(records_of(dialogues, Dialogue))
        held_out = [] if dev is None else list(records_of(dev, Dialogue))
        unseen = corpus.unrepeated(given, held_out)
        train = corpus.annotated(unseen)
        names, tagger = corpus.relation_names(train), self._fit_tagger(held_out)
        dependencies = [as_dependencies(dialogue) for dialogue in train]
        links: LinkModel | PaperLinks | None = None
        if self.preset is None:
            links = LinkModel.fit(
                dependencies, names, tagger, self.embeddings, self.epochs, self.seed, progress
            )
        elif self.formalism == "mst":
            links = PaperLinks.fit(dependencies, names, tagger)
        trees, domain, values = None, Domain("none"), None
        if self.preset is None or self.formalism == "collins":
            if self.level == 4:
                domain, values = Domain.fit(train, self.domain, tagger)
            trees = HeadDrivenModel.fit(train, level=self.level, domains=values)
        if splitter is None and self.preset is None:
            splitter = adapted(train, self.seed, progress)
        self.model_ = DialogueModel(names, tagger, links, trees, domain, splitter)
        self.trained_on_ = {
            "dialogues": len(train),
            "units": sum(len(dialogue.units) for dialogue in train),
            "repeated_in_dev": len(given) - len(unseen),
        }
        if tuning:
            self._tune(dependencies, tuning, progress)
        return self

    def split(self, dialogue: Dialogue) -> Dialogue:
        """Cut what each speaker says into units, as the `parse` command does with a transcript.

        Parameters
        ----------
        dialogue : Dialogue
            With no relations: a transcript as `read` gives it, or one `Unit` for each message.

        Returns
        -------
        Dialogue

        Examples
        --------
        >>> import grammar_parsers as gp
        >>> talk = gp.Dialogue([gp.Unit("i have no ladder do you want the old one", "Bo")])
        >>> [unit.text for unit in gp.packaged("dialogues").split(talk).units]
        ['i have no ladder', 'do you want the old one']
        """
        self._check_ready(dialogue, Dialogue)
        return split_dialogue(dialogue, self.model_.splitter)

    def parse(
        self, dialogue: Dialogue, *, ignore_links: bool = False, nbest: int | None = None
    ) -> DialogueParse:
        """Find the relations of one dialogue. Recorded ones are kept, and constrain the rest.

        Parameters
        ----------
        dialogue : Dialogue
        ignore_links : bool
            Predict the recorded relations too.
        nbest : int, optional
            For "collins": find this many trees. All but the best are the result's `runners_up`.

        Returns
        -------
        DialogueParse
        """
        return self._parse_together([dialogue], ignore_links=ignore_links, nbest=nbest)[0]

    def _parse_together(
        self, dialogues: Sequence[Dialogue], *, ignore_links: bool = False, nbest: int | None = None
    ) -> list[DialogueParse]:
        for dialogue in dialogues:
            self._check_ready(dialogue, Dialogue)
        self.check_params()
        check_nbest(nbest)
        if nbest is not None and self.formalism != "collins":
            raise ValueError('nbest needs the formalism "collins"')
        scored = zip(dialogues, self._link_scores(dialogues), strict=True)
        return [self._parse(dialogue, scores, ignore_links, nbest) for dialogue, scores in scored]

    def _parse(
        self, dialogue: Dialogue, scores: LinkScores | None, ignore_links: bool, nbest: int | None
    ) -> DialogueParse:
        model, bare = self.model_, dialogue.without_links()
        known = bare if ignore_links else recorded.recorded_part(dialogue)
        if (model.links if self.formalism == "mst" else model.trees) is None:
            raise ModelError(
                f"the model has the paper's preset for the other formalism. Train one for"
                f" {self.formalism}."
            )
        scores = scores and recorded.constrained(scores, known)
        if self.formalism == "mst":
            assert scores is not None
            return recorded.merged(self._decoded(bare, scores), known)
        assert model.trees is not None
        beam, domains = None if self.exact else self.beam, model.domain.values(bare, self.domain)
        result = model.trees.parse(bare, domains=domains, links=scores, beam=beam, nbest=nbest)
        return recorded.merged(_with_confidence(result, scores) if scores else result, known)

    def link_scores(self, dialogue: Dialogue) -> LinkScores:
        """Score every candidate link, for a decoder of your own.

        Parameters
        ----------
        dialogue : Dialogue

        Returns
        -------
        LinkScores
            Arrays with a row for each link: `heads`, `dependents`, `attachment` (log-odds), and
            `labels`, which has a column for each relation in `names`.
        """
        self._check_ready(dialogue, Dialogue)
        if (scores := self._link_scores([dialogue])[0]) is None:
            raise ModelError("the paper's head-driven models score no links. Train one for mst.")
        return scores

    def predict(self, dialogues: Records[Dialogue]) -> list[Dialogue]:
        """Predict every relation, whatever the dialogues record.

        Parameters
        ----------
        dialogues : dialogues or DataFrame

        Returns
        -------
        list of Dialogue
        """
        groups = groups_for(self, records_of(dialogues, Dialogue))
        return [
            one.dialogue
            for group in groups
            for one in self._parse_together(group, ignore_links=True)
        ]

    def score(self, dialogues: Records[Dialogue], y: None = None) -> float:
        """Score `predict` against the relations that the dialogues record.

        Parameters
        ----------
        dialogues : dialogues or DataFrame
        y : ignored

        Returns
        -------
        float
            Labelled F1, from 0 to 1.
        """
        gold = list(records_of(dialogues, Dialogue))
        return score_dialogues(gold, self.predict(gold))["labelled_f1"] / 100

    def _link_scores(self, dialogues: Sequence[Dialogue]) -> Sequence[LinkScores | None]:
        links, bare = self.model_.links, [dialogue.without_links() for dialogue in dialogues]
        if not (network := self._network()):
            return [links.scores(dialogue) if links else None for dialogue in bare]
        from grammar_parsers.dialogues.links.head import scorers

        assert isinstance(links, LinkModel)
        return list(map(links.scores, bare, scorers(network, bare)))

    def _tune(self, dependencies: Sequence[Dialogue], tuning: Tuning, progress: Progress) -> None:
        from grammar_parsers.dialogues.links.head import lessons

        links = self.model_.links
        assert isinstance(links, LinkModel)
        taught = list(lessons(links, progress(dependencies, "features")))
        self.encoder_ = Tuned.fit(self._head, taught, tuning, progress)

    def _head(self, width: int) -> Head:
        from grammar_parsers.dialogues.links.head import LinkHead

        if not isinstance(links := self.model_.links, LinkModel):
            raise ModelError("the model is damaged: it has an encoder, but no links to score.")
        return LinkHead(width, stand_in(links), len(links.names))

    def _decoded(self, dialogue: Dialogue, scores: LinkScores) -> DialogueParse:
        name = self.decoder
        if name == "auto":
            name = "last+mst" if isinstance(self.model_.links, PaperLinks) else "graph"
        relations = tuple(
            Relation(
                scores.names[scores.labels[link].argmax()],
                int(scores.heads[link]),
                int(scores.dependents[link]),
                "predicted",
                float(expit(scores.attachment[link])),
            )
            for link in decode(name, scores, dialogue.turns)
        )
        return DialogueParse(replace(dialogue, relations=relations), exact=name in ("graph", "mst"))

    def _fit_tagger(self, held_out: Sequence[Dialogue]) -> ActTagger | None:
        if self.acts is None:
            return None
        tagged = list(read(self.acts))
        if not all(isinstance(record, Dialogue) for record in tagged):
            raise InputError(f"{self.acts}: this is not dialogues. Name a corpus with acts.")
        return ActTagger.fit(corpus.unrepeated(tagged, held_out), os.fspath(self.acts))

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        is_domain = isinstance(self.domain, str | None) or callable(self.domain)
        yield "formalism", self.formalism in ("mst", "collins"), '"mst" or "collins"'
        yield "preset", self.preset in (None, "paper"), '"paper" or None'
        yield "decoder", self.decoder in ("auto", *DECODERS), f"auto, {', '.join(DECODERS)}"
        yield "level", self.level in (1, 2, 3, 4), "1, 2, 3 or 4"
        yield "domain", is_domain, '"times", "acts", a key of the units, a function or None'
        yield "acts", isinstance(self.acts, str | os.PathLike | None), "a corpus's path or None"
        yield "embeddings", isinstance(self.embeddings, str | None), "a name, a folder or None"
        yield "embeddings", not (self.embeddings and self.preset), "None with the paper's preset"
        yield "beam", is_count(self.beam), "a whole number above 0"
        yield "epochs", is_count(self.epochs), "a whole number above 0"
        yield "seed", is_count(self.seed, 0), "a whole number from 0"
        yield from self._encoder_rules()

    def _store(self, contents: Section) -> None:
        model, params = self.model_, contents.value("params", dict)
        params.update(
            acts=self.acts and os.fspath(self.acts),
            domain=None if callable(self.domain) else self.domain,
        )
        links = "paper_links" if isinstance(model.links, PaperLinks) else "links"
        contents.put(relations=list(model.names), domain=model.domain.source)
        own_tagger = None if model.tagger else model.domain.tagger
        parts = {"tagger": model.tagger, links: model.links, "trees": model.trees}
        contents.put_parts({**parts, "domain_tagger": own_tagger, "splitter": model.splitter})

    def _restore(self, contents: Section) -> DialogueModel:
        names, parts = contents.strings("relations"), contents.strings("parts")
        if not names:
            raise ValueError("it has no relations")
        tagger = ActTagger.restore(contents.part("tagger")) if "tagger" in parts else None
        trees = HeadDrivenModel.restore(contents.part("trees")) if "trees" in parts else None
        links: LinkModel | PaperLinks | None = None
        if "links" in parts:
            links = LinkModel.restore(
                contents.part("links"), names=names, tagger=tagger, embeddings=self.embeddings
            )
        elif "paper_links" in parts:
            links = PaperLinks.restore(contents.part("paper_links"), names=names, tagger=tagger)
        if "domain_tagger" in parts:
            domain_tagger: ActTagger | None = ActTagger.restore(contents.part("domain_tagger"))
        else:
            domain_tagger = tagger
        domain = Domain(contents.value("domain", str), domain_tagger)
        splitter = Splitter.restore(contents.part("splitter")) if "splitter" in parts else None
        return DialogueModel(names, tagger, links, trees, domain, splitter)


def _with_confidence(result: DialogueParse, scores: LinkScores) -> DialogueParse:
    pairs = zip(scores.heads.tolist(), scores.dependents.tolist(), strict=True)
    probability = dict(zip(pairs, expit(scores.attachment).tolist(), strict=True))

    def marked(parse: DialogueParse) -> DialogueParse:
        found = [replace(r, confidence=probability.get((r.x, r.y))) for r in parse.relations]
        others = parse.runners_up and tuple(map(marked, parse.runners_up))
        return replace(
            parse, dialogue=replace(parse.dialogue, relations=tuple(found)), runners_up=others
        )

    return marked(result)
