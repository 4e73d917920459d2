"""Scores as text tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from grammar_parsers.report.terminal import printable

_THREAD_COLUMNS = {
    "attachment": "attach",
    "governing_precision": "G-p",
    "governing_recall": "G-r",
    "non_governing_precision": "NG-p",
    "non_governing_recall": "NG-r",
    "governance_f": "gov F",
    "exact_match": "exact",
    "labelled_f1": "LF1",
    "unlabelled_f1": "UF1",
}
_DIALOGUE_ROWS = {
    "": "links",
    "within_turns": "  within turns",
    "between_turns": "  between turns",
    "undirected": "undirected links",
    "segments": "links by segment",
}


def table(rows: Sequence[Sequence[Any]], decimals: int = 1) -> str:
    """The first column is aligned left and the others right."""
    cells = [
        [f"{cell:.{decimals}f}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in rows
    ]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, values, widths)]) for name, *values in cells
    )


def thread_table(scores: Mapping[str, Any]) -> str:
    rows = [
        [name.replace("non_", "non-").replace("_", ", "), group["threads"]]
        + [group[column] for column in _THREAD_COLUMNS]
        for name, group in {"all": scores, **scores["groups"]}.items()
    ]
    return "\n".join(
        [
            table([["", "threads", *_THREAD_COLUMNS.values()], *rows]),
            "",
            "G, NG: governing and non-governing pairs; p, r: precision and recall.",
            "LF1, UF1: labelled and unlabelled PARSEVAL F1. Short: up to 15 posts.",
            f"Fallback trees: {scores['fallback_threads']:,}"
            f" ({scores['fallback_threads'] / scores['threads']:.1%}).",
        ]
    )


def chat_table(scores: Mapping[str, Any]) -> str:
    matches = [
        [name, *(scores[f"{key}_{measure}"] for measure in ("precision", "recall", "f1"))]
        for name, key in (("links", "link"), ("exact conversations", "conversation"))
    ]
    overlaps = [
        ["1 - scaled variation of information", scores["one_minus_scaled_vi"]],
        ["one-to-one overlap", scores["one_to_one"]],
        ["annotated messages", scores["messages"]],
    ]
    return f"{table([['', 'precision', 'recall', 'F1'], *matches])}\n\n{table(overlaps)}"


def sentence_table(scores: Mapping[str, Any]) -> str:
    def row(
        name: str, group: Mapping[str, Any], kind: str = "brackets", prefix: str = ""
    ) -> list[Any]:
        rates = (group[prefix + measure] for measure in ("precision", "recall", "f1"))
        return [printable(name), group[f"gold_{kind}"], group[f"parsed_{kind}"], *rates]

    rows = [row("all", scores)]
    if 0 < scores["short"]["sentences"] < scores["sentences"]:
        rows.append(row(f"up to {scores['short']['cutoff']} words", scores["short"]))
    if scores["gold_discontinuous"] or scores["parsed_discontinuous"]:
        rows.append(row("discontinuous", scores, "discontinuous", "discontinuous_"))
    rows += [row(f"  {label}", group) for label, group in scores["labels"].items()]
    totals = [
        ["sentences scored", scores["sentences"]],
        ["not scored, as their tokens differ", scores["mismatched_sentences"]],
        ["exact match", scores["exact_match"]],
        ["tagging accuracy", scores["tagging_accuracy"]],
        ["average crossing", scores["average_crossing"]],
    ]
    header = ["brackets", "gold", "parsed", "precision", "recall", "F1"]
    return f"{table(totals, 2)}\n\n{table([header, *rows], 2)}"


def dialogue_table(scores: Mapping[str, Any]) -> str:
    measures = ("precision", "recall", "f1")

    def row(name: str, group: Mapping[str, Any], prefix: str, noun: str) -> list[Any]:
        rates = (group[f"{kind}_{one}"] for kind in (prefix, "labelled") for one in measures)
        return [name, group[f"gold_{noun}"], group[f"predicted_{noun}"], *rates]

    rows = [
        row(name, scores[key] if key else scores, "link", "links")
        for key, name in _DIALOGUE_ROWS.items()
    ]
    rows.append(row("PARSEVAL brackets", scores["parseval"], "unlabelled", "brackets"))
    relations = [
        [printable(name), group["gold"], group["predicted"], *(group[one] for one in measures)]
        for name, group in scores["relations"].items()
    ]
    return "\n".join(
        [
            table([["", "gold", "predicted", "P", "R", "F1", "LP", "LR", "LF1"], *rows]),
            "",
            table([["relation", "gold", "predicted", "LP", "LR", "LF1"], *relations]),
            "",
            "P, R, F1: precision, recall and F1, unlabelled. LP, LR, LF1: the same, labelled.",
            f"Dialogues: {scores['dialogues']:,}. Fallbacks: {scores['fallback_dialogues']:,}.",
        ]
    )


def comparison_table(comparisons: Mapping[str, Mapping[str, Any]]) -> str:
    tests = {"t_test": "t-test", "wilcoxon": "Wilcoxon", "randomisation": "randomisation"}
    rows = [
        [name, found["predicted"], found["other"], f"{found['difference']:+.1f}"]
        + ["-" if (p := found["p"][test]) is None else f"{p:.2g}" for test in tests]
        for name, found in comparisons.items()
    ]
    header = ["", "predicted", "other", "difference", *tests.values()]
    return f"{table([header, *rows])}\n\nThe last three columns are two-sided, paired p-values."


def document_table(scores: Mapping[str, Any]) -> str:
    measures, rates = ("span", "nuclearity", "relation", "full"), ("precision", "recall", "f1")
    trees = [
        [name, *(group[measure] for measure in measures)]
        for name, group in (
            ("original Parseval (n - 1 attachments)", scores),
            ("  mean of the documents", scores["document_means"]),
            ("RST-Parseval (2n - 2 nodes)", scores["rst_parseval"]),
        )
    ]
    rows = [
        [printable(name), group["gold"], group["predicted"], *(group[one] for one in rates)]
        for name, group in (
            ("unit boundaries", scores["segmentation"]),
            *scores["relations"].items(),
        )
    ]
    lines = [
        table([[f"F1, {scores['labels']} labels", *measures], *trees]),
        "",
        table([["", "gold", "predicted", "P", "R", "F1"], *rows]),
        "",
        f"Macro-averaged F1 of the relations: {scores['macro_f1']:.1f}."
        f" Documents: {scores['documents']:,}.",
    ]
    if differing := scores["documents_with_other_units"]:
        lines.append(f"The units differ in {differing:,} of them, so the scores are end to end.")
    return "\n".join(lines)
