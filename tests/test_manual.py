"""Runs the manual's examples, and holds its lists and paths to the code.

A page's `sh` and `python` blocks run in order, in one folder and one namespace, as a reader would
run them. An `output` block holds what the example before it prints, with "..." for any text.
"""

import contextlib
import doctest
import io
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import grammar_parsers as gp
from grammar_parsers.cli.main import main

ROOT = Path(__file__).parent.parent
MANUAL = sorted(ROOT.glob("docs/**/*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "treebanks/README.md", *MANUAL]
EXAMPLE = re.compile(
    r"^```(?P<language>sh|python)\n(?P<code>.*?)^```\n(?:\n```output\n(?P<shown>.*?)^```\n)?",
    re.DOTALL | re.MULTILINE,
)
# A command that needs no shell, but perhaps to put its output in a file.
PLAIN_COMMAND = re.compile(r"^(grammar-parsers [^|<>$*\\\n]*(?:> \S+)?\n)", re.MULTILINE)


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def each_of(pages):
    return pytest.mark.parametrize("page", [page.relative_to(ROOT).as_posix() for page in pages])


def command(*arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def run_shell(code):
    """Plain commands run in this process, which saves seconds of imports on each."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = ""
    for part in filter(str.strip, PLAIN_COMMAND.split(code)):
        if PLAIN_COMMAND.fullmatch(part):
            line, _, file = part.partition("> ")
            output = command(*shlex.split(line, comments=True)[1:])
            if file:
                Path(file.strip()).write_text(output, "utf-8")
            else:
                printed += output
        else:
            done = subprocess.run(
                ["bash", "-eo", "pipefail", "-c", part],
                env={**os.environ, "PATH": path},
                capture_output=True,
                encoding="utf-8",
            )
            assert done.returncode == 0, done.stderr
            printed += done.stdout
    return printed


def run(example, namespace):
    if example["language"] == "sh":
        return run_shell(example["code"])
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(example["code"], namespace)
    return printed.getvalue()


def trimmed(text):
    return "\n".join(line.rstrip() for line in text.strip("\ufeff\n").splitlines())


@each_of(page for page in PAGES if EXAMPLE.search(text_of(page)))
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = text_of(page), {}
    examples = list(EXAMPLE.finditer(text))
    shown = [example for example in examples if example["shown"] is not None]
    assert len(shown) == text.count("```output\n"), "an output block must follow its example"
    for example in examples:
        printed = trimmed(run(example, namespace))
        if example in shown:
            expected = trimmed(example["shown"])
            if not doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS):
                assert printed == expected, example["code"]


def test_the_list_of_formats_is_what_the_command_prints():
    (table,) = re.findall(r"^\| Name \|.*\n(?:\|.*\n)+", text_of("docs/reference/formats.md"), re.M)
    assert table == command("formats")


def test_the_page_of_commands_has_the_options_of_help_and_no_others():
    options = re.compile(r"(?<![\w-])--[a-z][a-z-]+")
    helps = "".join(command(name, "--help") for name in main.commands) + command("--help")
    page = text_of("docs/reference/commands.md")
    assert set(options.findall(page)) == set(options.findall(helps))


def test_the_api_reference_has_every_public_name():
    listed = re.findall(r"^::: grammar_parsers\.(\w+)$", text_of("docs/reference/api.md"), re.M)
    assert sorted(listed) == sorted(set(gp.__all__) - {"__version__"})


@each_of(PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", text_of(page))
    assert [target for target in targets if not ((ROOT / page).parent / target).exists()] == []


@each_of(PAGES)
def test_the_source_files_that_a_page_names_exist(page):
    prose = re.sub(r"^```.*?^```", "", text_of(page), flags=re.DOTALL | re.MULTILINE)
    paths = re.findall(r"[` ]([\w./-]+\.(?:py|pyx|pxd))[` ]", prose)
    homes = ROOT, ROOT / "grammar_parsers", ROOT / "ext"
    assert [path for path in paths if not any((home / path).exists() for home in homes)] == []
