"""The benchmarks' one kind of plot."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter


def plot_time_and_memory(
    curves: Mapping[str, Sequence[tuple[float, float, float]]],
    unit: str,
    title: str,
    path: str,
    log_length: bool = False,
) -> None:
    """Each point of a curve is a length, milliseconds and megabytes."""
    figure = Figure(figsize=(10, 4), layout="constrained")
    panels = figure.subplots(1, 2)
    plain = FuncFormatter(lambda value, _: f"{value:,.10g}")
    for column, label in enumerate(("CPU time (ms)", "rise in peak memory (MB)"), 1):
        panel = panels[column - 1]
        for marker, (name, points) in zip("osD^vPX*", curves.items(), strict=False):
            values = [max(point[column], 0.01) for point in points]
            panel.plot([point[0] for point in points], values, marker=marker, label=name)
        panel.set(xlabel=unit, ylabel=label, yscale="log", xscale="log" if log_length else "linear")
        panel.xaxis.set_major_formatter(plain)
        panel.yaxis.set_major_formatter(plain)
        panel.yaxis.set_minor_formatter(NullFormatter())
        panel.grid(alpha=0.3)
    figure.legend(handles=panels[0].lines, loc="outside lower center", ncols=len(curves))
    figure.suptitle(title)
    figure.savefig(path, dpi=90)
