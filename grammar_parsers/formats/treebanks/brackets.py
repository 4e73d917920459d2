"""Penn Treebank brackets, and discontinuous brackets, whose leaves are `position=word`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from grammar_parsers.formats.files.limits import MAX_TREE, RecordSize
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.titles import below_title, lines_below_title
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Leaf, Tree

COMMENT_MARKS = ("#", "%%", "*x*", ";")
_START = re.compile(r"\s*\(")
_START_OR_COMMENT = re.compile(r"\s*(?:[(#;]|%%|\*x\*)")
_ATOM = r"[^ \t\n()]+(?:\([^ \t\n()]*\)[^ \t\n()]*)*"
_TOKEN = re.compile(
    rf"""[ \t\n]*(?:
      \([ \t\n]*(?P<tag>{_ATOM}|\$\(|[()])[ \t\n]+
        (?:(?P<word>(?:\d+=)?[()]|{_ATOM}(?:[ \t\n]+{_ATOM})*))[ \t\n]*\)
    | \([ \t\n]*(?P<label>[^ \t\n()]*)
    | (?P<close>\))
    | (?P<bare>[^ \t\n()]+))""",
    re.VERBOSE,
)
_NUMBERED = re.compile(r"([0-9]{1,9})=(.*)", re.DOTALL)
_BLANKS = re.compile(r"[ \t\n]+")


def looks_like_brackets(head: str) -> bool:
    lines = (line.strip() for line in head.split("\n"))
    text = "\n".join(line for line in lines if not line.startswith(COMMENT_MARKS)).strip()
    trees = below_title(text, _START)
    # Prose may quote a tree, and then goes on.
    if trees != text and re.search(r"\n[^()\n]", trees):
        return False
    return bool(re.match(r"\(\s*(?:[^\s()]+\s*)?\(|\([^\s()]+ [^\s()]+\)(?:\n|$)", trees))


def read_brackets(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    held = None
    comments: list[str] = []
    size = RecordSize(source.name, "tree", MAX_TREE)
    for number, text in _chunks(size.watch(lines_below_title(source, _START_OR_COMMENT))):
        if text.lstrip().startswith(COMMENT_MARKS):
            comments.append(text.strip())
            continue
        size.restart()
        for line, tree, is_numbered in parse_trees(text, source.name, number):
            if held:
                yield held
            held = Sentence.of_tree(
                tree,
                comments=tuple(comments),
                origin=source.place(line),
                format="discbrackets" if is_numbered else "brackets",
            )
            comments.clear()
    if held:
        yield replace(held, closing_comments=tuple(comments))


def _chunks(numbered: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Comment lines, and runs of lines that hold whole trees, each with its first line's number.

    Counting parentheses only proposes an end, since a word may be one.
    """
    lines: list[str] = []
    first = depth = 0
    for number, line in numbered:
        if not lines:
            if not line.strip():
                continue
            if line.lstrip().startswith(COMMENT_MARKS):
                yield number, line
                continue
            first = number
        lines.append(line)
        depth += sum(
            (token["label"] is not None) - (token["close"] is not None)
            for token in _TOKEN.finditer(line.rstrip(" \t\n"))
        )
        if depth <= 0:
            yield first, "".join(lines)
            lines, depth = [], 0
    if lines:
        yield first, "".join(lines)


def parse_trees(text: str, name: str, line: int) -> Iterator[tuple[int, Tree, bool]]:
    """Each tree in the text with its first line, and whether its leaves were numbered."""

    def fault(at: int, message: str) -> InputError:
        return InputError(f"{name}, line {line + text.count(chr(10), counted, at)}: {message}")

    stack: list[tuple[str, list[Tree | Leaf]]] = []
    words: list[str] = []
    start = counted = 0
    for token in _TOKEN.finditer(text.rstrip(" \t\n")):
        here = token.end() - len(token[0].lstrip())
        if not stack:
            start, words = here, []
        if token["label"] is not None:
            stack.append((_unescape_label(token["label"]), []))
            continue
        node: Tree | Leaf
        if token["close"]:
            if not stack or not stack[-1][1]:
                raise fault(here, 'this ")" closes nothing, or an empty node. Remove it.')
            label, children = stack.pop()
            node = Tree(label, tuple(children))
        else:
            words.append(_BLANKS.sub(" ", token["bare"] or token["word"]))
            node = Leaf(len(words) - 1, _unescape(words[-1]))
            if token["tag"]:
                node = Tree(_unescape_label(token["tag"]), (node,))
        if stack:
            stack[-1][1].append(node)
        elif isinstance(node, Leaf):
            raise fault(
                here, f'"{words[-1][:40]}" is outside any tree. Check the parentheses before it.'
            )
        else:
            numbers = [_NUMBERED.fullmatch(word) for word in words]
            positions = [int(match[1]) for match in numbers if match]
            is_numbered = len(positions) == len(words)
            if is_numbered:
                if sorted(positions) != list(range(len(words))):
                    raise fault(start, f"number the leaves from 0 to {len(words) - 1}, once each.")
                node = _renumbered(node, positions)
            line, counted = line + text.count("\n", counted, start), start
            yield line, node, is_numbered
    if stack:
        raise fault(start, f'the tree that starts here is not closed. It lacks {len(stack)} ")".')


def _renumbered(tree: Tree, positions: list[int]) -> Tree:
    def move(leaf: Leaf) -> Leaf:
        return Leaf(positions[leaf.position], str(leaf.word).partition("=")[2])

    return tree.map_leaves(move)


def _unescape(word: str) -> str:
    return word.replace("-LRB-", "(").replace("-RRB-", ")") if "RB-" in word else word


def _unescape_label(label: str) -> str:
    return label if label in ("-LRB-", "-RRB-") else _unescape(label)


def _escape(text: str) -> str:
    return _BLANKS.sub(" ", text).replace("(", "-LRB-").replace(")", "-RRB-")


def bracketed(tree: Tree, numbered: bool | None = None) -> str:
    """One line. By default the leaves are numbered only if their order does not give their
    places."""
    if numbered is None:
        numbered = not tree.is_in_order

    def leaf_text(leaf: Leaf) -> str:
        word = _escape(leaf.word or "").strip() or "_"
        return f"{leaf.position}={word}" if numbered else word

    return tree.bracketed(lambda label: _escape(label).replace(" ", "_"), leaf_text)


def comment_lines(comments: Iterable[str], marks: tuple[str, ...]) -> str:
    """A comment from another format gets the first of this one's marks."""
    return "".join(f"{c}\n" if c.startswith(marks) else f"{marks[0]} {c}\n" for c in comments)


def format_brackets(sentence: Sentence, tree: Tree, numbered: bool | None) -> str:
    before, after = (
        comment_lines(lines, COMMENT_MARKS)
        for lines in (sentence.comments, sentence.closing_comments)
    )
    return f"{before}{bracketed(tree, numbered)}\n{after}"
