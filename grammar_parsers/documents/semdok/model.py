"""The rule-based RST parser's model: where its rules come from, and how they are scored."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib import resources
from pathlib import Path

from grammar_parsers.converters.rst_labels import coarse
from grammar_parsers.documents.analysis.language import LANGUAGES, guess_language
from grammar_parsers.documents.semdok.counting import count_rules
from grammar_parsers.documents.semdok.markers import marker_rules, named_apart, sense_outcome
from grammar_parsers.documents.semdok.parsing import Cascade, ChartSize
from grammar_parsers.documents.semdok.settings import RuleSettings
from grammar_parsers.formats.documents.dimlex import read_dimlex
from grammar_parsers.formats.documents.rule_file import read_rules, rules_text
from grammar_parsers.formats.files.schema import Schema, Stored, Value
from grammar_parsers.formats.files.source import open_source
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.rule_set import Marker, Rule, RuleSet, Trigger
from grammar_parsers.text.sentence_ends import with_sentences

# What training starts from. The German rules have no counted scores, and serve as they are.
_SEEDS = {"en": "rules-en.seed.txt", "de": "rules-de.txt"}


class RuleModel(Stored):
    """A file without `finds_anaphora` has rules that were counted with no such layers, so that
    their scores would not suit ours."""

    schema = Schema(
        rules=Value(
            str,
            key="rule_file",
            encode=lambda model: model.to_text(),
            decode=lambda text, _: _read_text(text, "its rules"),
        ),
        finds_anaphora=Value(bool, if_present="finds_anaphora", default=lambda _: False),
    )

    def __init__(self, rules: RuleSet, finds_anaphora: bool = True) -> None:
        self.finds_anaphora = finds_anaphora
        made = marker_rules(rules.markers, rules.senses)
        self.rules = replace(rules, rules=named_apart([*rules.rules, *made]), markers=())
        self._cascades: dict[tuple[RuleSettings, str], Cascade] = {}

    @staticmethod
    @cache
    def shipped(language: str) -> RuleModel:
        if language not in LANGUAGES:
            raise InputError(
                f"No rules ship for {language!r}. Choose en or de, or give a rule file."
            )
        return RuleModel(_packaged(f"rules-{language}.txt"))

    @classmethod
    def load(
        cls,
        rules: str | Path | None = None,
        lexicon: str | Path | None = None,
        language: str = "en",
    ) -> RuleModel:
        """A rule file replaces the shipped rules. A lexicon adds to a rule file, and replaces the
        shipped marker rules. Senses follow `language`'s rules unless the file maps any."""
        shipped = cls.shipped(language).rules
        found = _read_file(rules) if rules is not None else shipped
        if lexicon is not None:
            kept = [one for one in found.rules if rules is not None or not one.trigger.marker]
            found = replace(
                found, rules=tuple(kept), markers=found.markers + _read_lexicon(lexicon)
            )
        if found.markers and not found.senses:
            found = replace(found, senses=shipped.senses)
        listed = {sense for marker in found.markers for sense, _ in marker.senses}
        if unknown := sorted(
            one for one in listed if not sense_outcome(one, found.senses, "right")
        ):
            warn(
                f"{lexicon or rules}: no relation is known for {str(unknown)[1:-1]}, so"
                " they make no rules. Add `sense` lines to a rule file, or train on a corpus."
            )
        return cls(found)

    @classmethod
    def fit(
        cls,
        documents: Iterable[Document],
        rules: str | Path | None = None,
        lexicon: str | Path | None = None,
    ) -> RuleModel:
        """A rule file's rules keep their relations. All others take the corpus's."""
        corpus = [with_sentences(document) for document in documents]
        guesses = [guess_language(document) for document in corpus]
        seed = seed_rules(max(LANGUAGES, key=guesses.count))
        given = seed if rules is None else _read_file(rules)
        if lexicon is not None:
            own = () if rules is None else given.markers
            given = replace(given, markers=own + _read_lexicon(lexicon))
        given = replace(given, senses=given.senses or seed.senses)
        return cls(count_rules(corpus, given, keep_relations=rules is not None))

    def parse(
        self,
        document: Document,
        settings: RuleSettings | None = None,
        *,
        labels: str = "fine",
        nbest: int | None = None,
        exact: bool = False,
    ) -> DocumentParse:
        return self.parse_counting(document, settings, labels=labels, nbest=nbest, exact=exact)[0]

    def parse_counting(
        self,
        document: Document,
        settings: RuleSettings | None = None,
        *,
        labels: str = "fine",
        nbest: int | None = None,
        exact: bool = False,
    ) -> tuple[DocumentParse, ChartSize]:
        """The parse, and the size of the charts that it took."""
        if labels not in ("fine", "coarse"):
            raise ValueError(f"labels is {labels!r}. Give fine or coarse.")
        if nbest is not None and nbest < 1:
            raise ValueError(f"nbest is {nbest}. Give a number from 1.")
        if not document.units:
            raise InputError(f"{document.place}: there are no units. Segment the text first.")
        key = settings or RuleSettings(), labels
        if key not in self._cascades:
            self._cascades[key] = Cascade(self._scored(*key), key[0], self.finds_anaphora)
        return self._cascades[key].parse(with_sentences(document), nbest, exact)

    def _scored(self, settings: RuleSettings, labels: str) -> list[tuple[Rule, float]]:
        """A relation that has no prior takes the mean of the others'."""
        rules, priors = list(self.rules.rules), self.rules.priors
        if settings.default_relation is not None:
            rules = [rule for rule in rules if rule.trigger.rank != "default"]
            if settings.default_relation != "none":
                rules.append(self._default_rule(settings.default_relation, labels))
        usual = sum(prior for _, prior in priors.values()) / len(priors) if priors else 1.0
        return [
            (
                replace(rule, relation=coarse(rule.relation)) if labels == "coarse" else rule,
                rule.probability
                * priors.get(rule.relation, ("", usual))[1] ** settings.prior_weight,
            )
            for rule in rules
        ]

    def _default_rule(self, name: str, labels: str) -> Rule:
        schemas = {relation: schema for relation, (schema, _) in self.rules.priors.items()}
        for rule in self.rules.rules:
            schemas.setdefault(rule.relation, rule.schema)
        for relation, schema in schemas.items():
            if name in (relation, coarse(relation) if labels == "coarse" else relation):
                return Rule("default", Trigger("default"), relation, schema, 0.2)
        raise InputError(
            f"The default relation {name!r} is not among the rules' relations. Give 'none', or one"
            f" of {', '.join(sorted(schemas))}."
        )

    def to_text(self) -> str:
        """The rules as a file to edit, which `load` reads."""
        return rules_text(self.rules)


def seed_rules(language: str) -> RuleSet:
    return _packaged(_SEEDS[language])


def _read_text(text: str, name: str) -> RuleSet:
    return read_rules(enumerate(text.split("\n"), 1), name)


def _read_file(path: str | Path) -> RuleSet:
    with open_source(path) as source:
        return read_rules(source.lines(), source.name)


def _read_lexicon(path: str | Path) -> tuple[Marker, ...]:
    with open_source(path) as source:
        return read_dimlex(source)


def _packaged(name: str) -> RuleSet:
    file = resources.files("grammar_parsers") / "models" / "data" / name
    return _read_text(file.read_text("utf-8"), name)
