"""Time and memory of the packaged dialogue model against length, under both formalisms."""

import argparse
from functools import partial

from measuring import cpu_seconds, data_path, in_fork, peak_megabytes, print_table
from plots import plot_time_and_memory
from threadpoolctl import threadpool_limits

import grammar_parsers as gp

CORPORA = ("molweni/dev.json", "stac/dev.json", "msdc/train.json")
FORMALISMS = ("mst", "collins")


def measure(parser: gp.DialogueParser, dialogue: gp.Dialogue) -> tuple[float, float, float, bool]:
    """Milliseconds, the rise in peak memory, the whole process's peak, and whether it fell back."""

    def work() -> tuple[float, float, bool]:
        results: list[gp.DialogueParse] = []
        seconds = cpu_seconds(lambda: results.append(parser.parse(dialogue, ignore_links=True)))
        return seconds, peak_megabytes(), results[0].fallback

    (seconds, peak, fallback), rise = in_fork(work)
    return 1000 * seconds, rise, peak, fallback


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--plot", default="dialogue-length.png")
    options = arguments.parse_args()
    corpora = {name: list(gp.read(data_path(f"corpora/discourse/{name}"))) for name in CORPORA}
    measures = {
        name: partial(measure, gp.packaged("dialogues").set_params(formalism=name))
        for name in FORMALISMS
    }
    longest = {name: max(found, key=lambda d: len(d.units)) for name, found in corpora.items()}
    # Longer dialogues are made by joining real ones.
    units = [unit for dialogue in corpora[CORPORA[-1]] for unit in dialogue.units]
    most = max(len(dialogue.units) for dialogue in longest.values())
    joined = [gp.Dialogue(units[: int(most * times)]) for times in (0.1, 0.25, 0.5, 1, 2, 5, 10)]
    rows = []
    for name, dialogue in {**longest, "joined": joined[-1]}.items():
        mst, collins = (measures[formalism](dialogue) for formalism in FORMALISMS)
        ratio = "fallback" if collins[3] else collins[0] / mst[0]
        rows.append(
            [name, len(dialogue.units), round(mst[0]), ratio, round(mst[2]), round(collins[2])]
        )
    print_table(["", "Units", "mst, ms", "collins / mst", "mst, peak MB", "collins, peak MB"], rows)
    curves = {
        name: [(len(dialogue.units), *measures[name](dialogue)[:2]) for dialogue in joined]
        for name in FORMALISMS
    }
    plot_time_and_memory(curves, "units", "Dialogue parsing", options.plot, log_length=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
