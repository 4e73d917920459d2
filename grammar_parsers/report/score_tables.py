"""Scores as text tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from grammar_parsers.metrics.attachment import PARTING_RULE
from grammar_parsers.report.terminal.lines import printable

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
_THREAD_NOTES = {
    "partial_threads": "Threads that lack some gold links, and count for attachment alone: {:,}.",
    "unscored_threads": "Threads with no gold link, which are not scored: {:,}.",
}
_CHAT_ROWS = {
    "attachment": "replies with the right parent",
    "b_cubed": "B-cubed F",
    "one_minus_scaled_vi": "1 - scaled variation of information",
    "one_to_one": "one-to-one overlap",
    "messages": "annotated messages",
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
        [
            f"{cell:.{decimals}f}"
            if isinstance(cell, float)
            else "-"
            if cell is None
            else str(cell)
            for cell in row
        ]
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
            *(note.format(scores[key]) for key, note in _THREAD_NOTES.items() if scores[key]),
        ]
    )


def chat_table(scores: Mapping[str, Any]) -> str:
    totals = table([[name, scores[key]] for key, name in _CHAT_ROWS.items() if key in scores])
    if "link_f1" not in scores:
        return totals
    matches = [
        [name, *(scores[f"{key}_{measure}"] for measure in ("precision", "recall", "f1"))]
        for name, key in (("links", "link"), ("exact conversations", "conversation"))
    ]
    return f"{table([['', 'precision', 'recall', 'F1'], *matches])}\n\n{totals}"


def hidden_links_table(scores: Mapping[str, Any]) -> str:
    parts = []
    if "attachment" in scores:
        low, high = scores["interval"]
        rule = scores["best_rule"]
        rows = [
            ["", "attachment", "95 % interval"],
            ["the model", scores["attachment"], f"{low:.1f} to {high:.1f}"],
            [f"the best simple rule: {rule}", scores["rules"][rule], ""],
        ]
        parts.append(table(rows))
        note = f"Attachment is the percentage found of the {scores['links']:,} recorded links."
        if scores["sure_links"]:
            note += (
                f"\nOf the {scores['sure_links']:,} with a confidence of 0.9 or more,"
                f" {scores['sure_attachment']:.1f} % are right."
            )
        parts.append(note)
    if "b_cubed" in scores:
        rows = [
            [f"{scores['labelled_messages']:,} messages with a conversation", "B-cubed F"],
            ["the model", scores["b_cubed"]],
            [f"the rule: {PARTING_RULE}", scores["rule_b_cubed"]],
        ]
        parts.append(table(rows))
    return "\n".join(line.rstrip() for line in "\n\n".join(parts).splitlines())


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
        *[["skipped, with no parse", scores["skipped_sentences"]]] * bool(scores["skipped"]),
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
