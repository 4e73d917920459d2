"""What every command says on standard error, and how it ends."""

import gc
import io
import logging
import os
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, TypeVar

import click
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from grammar_parsers.report.terminal.lines import printable
from grammar_parsers.structures.errors import InputError, InputWarning, UsageError

Item = TypeVar("Item")
_SHOWN_WARNINGS = 20


class Option(click.Option):
    """`group` is the rank and the heading under which help shows it."""

    def __init__(self, *args: Any, group: tuple[int, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.group = group


class _Said(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


class Command(click.Command):
    """Shows warnings as plain lines, and ends on bad input with its message and status 1."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.context_settings["help_option_names"] = ["-h", "--help"]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = defaultdict(list)
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                groups[getattr(parameter, "group", (0, "Options"))].append(row)
        for (_, heading), rows in sorted(groups.items()):
            with formatter.section(heading):
                formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> None:
        count = 0

        def show(message: Warning | str, *_: Any, **__: Any) -> None:
            nonlocal count
            count += 1
            if count <= _SHOWN_WARNINGS:
                say(f"Warning: {message}")

        # Python gives None for a stream that the caller has closed.
        for name in ("stdin", "stdout", "stderr"):
            if getattr(sys, name) is None:
                setattr(sys, name, open(os.devnull, "r+"))  # noqa: SIM115
        if isinstance(sys.stdout, io.TextIOWrapper):
            encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
            sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
        logger = logging.getLogger("grammar_parsers")
        logger.setLevel(logging.INFO)
        logger.addHandler(handler := _Said())
        # Records hold no cycles, and the default threshold has the collector scan them over and
        # over.
        gc.set_threshold(100_000)
        # One BLAS thread keeps the order of sums, and so the bytes, the same for any -j.
        with warnings.catch_warnings(), threadpool_limits(1):
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            try:
                super().invoke(ctx)
                sys.stdout.flush()
            except UsageError as error:
                raise click.UsageError(printable(str(error)), ctx) from None
            except InputError as error:
                raise click.ClickException(printable(str(error))) from None
            except MemoryError:
                raise click.ClickException("out of memory. Split the input, or lower -j.") from None
            except BrokenPipeError:
                raise
            except OSError as error:
                where = error.filename or "standard output"
                raise click.ClickException(f"{where}: {error.strerror or error}.") from None
            finally:
                logger.removeHandler(handler)
                if count > _SHOWN_WARNINGS:
                    say(f"Warning: {count - _SHOWN_WARNINGS:,} more warnings are not shown.")


def say(message: str) -> None:
    tqdm.write(printable(message), sys.stderr)


def progress(items: Iterable[Item], label: str) -> Iterable[Item]:
    """A bar, once the work has taken a second, if standard error is a terminal."""
    return tqdm(items, label, delay=1, leave=False, disable=None, unit="")
