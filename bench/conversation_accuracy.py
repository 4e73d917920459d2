"""The packaged thread and chat models on each dev split, beside the simple rules, and beside models
that were trained without that corpus. Those take over an hour to train, and are kept."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import conversation_corpora as corpora
from measuring import print_table
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.metrics.attachment import Attachment
from grammar_parsers.metrics.disentanglement import score_logs

# Corpora from one source are left out together.
SOURCES = {
    "chat": [
        ("discord-en", "discord-europe"), ("telegram-ru",), ("slack",), ("irc-linux",), ("irc",),
        ("everyday",),
    ],
    "threads": [
        ("mailing-list", "mailing-list-quoted"), ("discourse",), ("twitter",),
        ("reddit", "reddit-long"),
    ],
}  # fmt: skip
RELEASED = Path(__file__).parent.parent / "tests" / "released"
ADAPTED_LINKS = 300
HEADER = [
    "corpus",
    "links",
    "best rule",
    "0.1.0",
    "packaged",
    "left out",
    "adapted",
    "right if sure",
]


def without(kind: str, names: tuple[str, ...], folder: Path) -> Any:
    path = folder / f"without-{names[0]}.gp"
    if not path.exists():
        (corpora.build_chat if kind == "chat" else corpora.build_threads)(names).save(path)
    return gp.load(path)


def scores(parser: Any, gold: list[Any]) -> dict[str, Any]:
    tally = Attachment()
    for record in gold:
        found = parser.parse(record, ignore_links=True)
        tally.add(record, [one.thread for one in (found if parser.kind == "chat" else [found])])
    return tally.scores()


def few_links(train: list[Any]) -> Iterator[Any]:
    """The last records, up to about ADAPTED_LINKS links or labels. A long log is cut."""
    left = ADAPTED_LINKS
    for record in reversed(train):
        if isinstance(record, gp.Thread):
            left -= sum(parent >= 0 for parent in record.parents)
        else:
            lines = sorted(record.links)[:left] or range(left)
            messages = list(record.messages)[: lines[-1] + 1]
            links = {line: record.links[line] for line in lines if line in record.links}
            record, left = gp.ChatLog(record.name, messages, links), left - len(lines)
        yield record
        if left <= 0:
            return


def row(kind: str, name: str, source: tuple[str, ...], folder: Path) -> list[Any]:
    read = corpora.logs if kind == "chat" else corpora.threads
    parsers = [
        gp.load(RELEASED / f"{kind}.gp"),
        gp.packaged(kind),
        without(kind, source, folder),
        without(kind, source, folder).adapt(few_links(read(name, "train"))),
    ]
    dev = read(name)
    found = [scores(parser, dev) for parser in parsers]
    if "attachment" not in (first := found[0]):
        rule, values = first["rule_b_cubed"], (one["b_cubed"] for one in found)
        return [f"{name} (B-cubed)", f"{first['labelled_messages']:,}", rule, *values, ""]
    sure = " / ".join(f"{one['sure_attachment']:.0f}" for one in found[1:3])
    rule, values = max(first["rules"].values()), (one["attachment"] for one in found)
    return [name, f"{first['links']:,}", rule, *values, sure]


def parting() -> None:
    """Where the starts are known too."""
    gold = {name: corpora.logs(name) for name in ("irc", "irc-linux", "everyday")}
    labelled = (corpora.model_labelled(name) for name in corpora.CHATS)
    gold["Discord and Telegram, model-labelled"] = [log for logs in labelled for log in logs]
    rows = []
    for name, logs in gold.items():
        both = [
            score_logs(logs, (r.thread for log in logs for r in chat.parse(log, ignore_links=True)))
            for chat in (gp.load(RELEASED / "chat.gp"), gp.packaged("chat"))
        ]
        measures = "link_f1", "one_minus_scaled_vi", "one_to_one", "conversation_f1"
        rows.append([name, *(f"{both[1][one]:.1f} ({both[0][one]:.1f})" for one in measures)])
    print_table(["corpus", "link F1", "1 − scaled VI", "one-to-one", "conversation F1"], rows)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, help="where the models without a corpus are kept")
    arguments.add_argument("--only", choices=SOURCES)
    options = arguments.parse_args()
    options.folder.mkdir(exist_ok=True)
    with threadpool_limits(1):
        for kind in [options.only] if options.only else SOURCES:
            rows = [row(kind, name, one, options.folder) for one in SOURCES[kind] for name in one]
            print_table(HEADER, rows)
            if kind == "chat":
                parting()


if __name__ == "__main__":
    main()
