"""Penn Treebank brackets, and discontinuous brackets, whose leaves are `position=word`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile

from grammar_parsers.formats.files.limits import MAX_TREE, too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.titles import below_title, lines_below_title
from grammar_parsers.formats.treebanks.bracket_layout import (
    COMMENT_MARKS,
    NO_PARSE,
    Chunk,
    chunks,
)
from grammar_parsers.formats.treebanks.bracket_words import (
    TOKEN,
    escaped,
    unescaped,
)
from grammar_parsers.formats.treebanks.corpus_search import Conventions
from grammar_parsers.formats.treebanks.gaps import BLANK_LINE, gap, skip
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Leaf, Tree

_START = re.compile(r"\s*\(")
_START_OR_OTHER = re.compile(rf"\s*+(?:[(#;]|%%|\*x\*|/~?\*|(?:{NO_PARSE.pattern})\s*$)")
_BLOCK_COMMENT = re.compile(r"^/~?\*.*?(?:\*~?/|\Z)", re.DOTALL | re.MULTILINE)
_TREE = re.compile(r"\(\s*+(?:[^\s()]++\s*+)?\(|\([^\s()]+ [^\s()]+\)(?:\n|$| \(\S+ (?:\(|\S+\)))")
_NUMBERED = re.compile(r"([0-9]{1,9})=(.*)", re.DOTALL)
_BLANKS = re.compile(r"[ \t\n]+")
# A tree's remark is kept as export keeps the comment of a #BOS line.
_REMARK = "%% "


def looks_like_brackets(head: str) -> bool:
    lines = (line.strip() for line in _BLOCK_COMMENT.sub("", head).split("\n"))
    text = "\n".join(
        line for line in lines if not (line.startswith(COMMENT_MARKS) or NO_PARSE.fullmatch(line))
    ).strip()
    trees = below_title(text, _START)
    # Prose may quote a tree, and then goes on.
    if trees != text and re.search(r"\n[^()\n]", trees):
        return False
    return bool(_TREE.match(trees)) or (not text and "(())" in head.split())


def read_brackets(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    conventions = Conventions.of(source)
    # The last sentence waits for the comments that close the file.
    held = None
    comments: list[str] = []
    size = 0
    for chunk in chunks(lines_below_title(source, _START_OR_OTHER), source):
        if chunk.kind == "comment":
            comments.append(chunk.text)
            if (size := size + len(chunk.text)) > MAX_TREE:
                place = source.place(chunk.line - len(comments) + 1)
                raise too_large(place, "comment", f"{MAX_TREE:,} characters")
            continue
        for sentence in _sentences(chunk, source, conventions):
            if held:
                yield held
            held = sentence
            if comments and sentence.words:
                held, comments, size = replace(sentence, comments=tuple(comments)), [], 0
    if held:
        yield replace(held, closing_comments=tuple(comments)) if held.words else held


def _sentences(chunk: Chunk, source: Source, conventions: Conventions) -> Iterator[Sentence]:
    if chunk.kind == "blank":
        yield from [BLANK_LINE] * source.reading.keeps_gaps
        return
    if chunk.kind == "failure":
        source.tally.skipped("sentences with no parse, such as (())")
        yield from gap(source, source.place(chunk.line))
        return
    try:
        # A tree that ends early is known to be wrong only from what follows it.
        trees = list(parse_trees(chunk.text, source.name, chunk.line))
    except InputError as error:
        yield from skip(source, source.place(chunk.line), error)
        return
    for line, whole, is_numbered in trees:
        remark = chunk.remark if whole is trees[-1][1] else ""
        if remark and (worded := _with_words(whole, remark.split())):
            tree, id_, remark, is_numbered = worded, None, "", True
        elif (found := conventions.in_penn_style(whole, source.tally))[0]:
            tree, id_ = found[0], found[1]
        else:
            continue
        yield Sentence.of_tree(
            tree,
            id=id_,
            header=remark and _REMARK + remark,
            origin=source.place(line),
            format="discbrackets" if is_numbered else "brackets",
        )


def _with_words(tree: Tree, words: list[str]) -> Tree | None:
    """In the older form of discontinuous brackets, the leaves are the positions of words that
    follow the tree."""
    leaves = [leaf.word or "" for leaf in tree.leaves()]
    if len(leaves) != len(words) or not all(re.fullmatch("[0-9]{1,9}", one) for one in leaves):
        return None
    if (positions := _from_zero(list(map(int, leaves)))) is None:
        return None
    moved = [Leaf(position, unescaped(words[position])) for position in positions]
    return tree.map_leaves(lambda leaf: moved[leaf.position])


def _from_zero(numbers: list[int]) -> list[int] | None:
    """None unless they count from 0 or from 1, once each."""
    first = min(*numbers, 1)
    positions = [number - first for number in numbers]
    return positions if sorted(positions) == list(range(len(numbers))) else None


def parse_trees(text: str, name: str, line: int) -> Iterator[tuple[int, Tree, bool]]:
    """Each tree in the text with its first line, and whether its leaves were numbered."""

    def fault(at: int, message: str) -> InputError:
        return InputError(f"{name}, line {line + text.count(chr(10), counted, at)}: {message}")

    stack: list[tuple[str, list[Tree | Leaf]]] = []
    words: list[str] = []
    start = counted = 0
    for token in TOKEN.finditer(text.rstrip(" \t\n")):
        if not stack:
            start, words = _start(token), []
        if token["label"] is not None:
            stack.append((_unescape_label(token["label"]), []))
            continue
        node: Tree | Leaf
        if token["close"]:
            if not stack:
                raise fault(
                    _start(token), 'this ")" closes nothing. Remove it, or in a word write -RRB-.'
                )
            if not stack[-1][1]:
                raise fault(
                    _start(token), f'the node "({stack[-1][0][:40]})" has no word. Remove it.'
                )
            label, children = stack.pop()
            node = Tree(label, tuple(children))
        else:
            word = token["bare"] or token["word"]
            words.append(word if word.isalnum() else _BLANKS.sub(" ", word))
            node = Leaf(len(words) - 1, unescaped(words[-1]))
            if token["tag"]:
                node = Tree(_unescape_label(token["tag"]), (node,))
        if stack:
            stack[-1][1].append(node)
        elif isinstance(node, Leaf):
            raise fault(
                _start(token),
                f'"{words[-1][:40]}" is outside any tree. Check the parentheses before it.',
            )
        else:
            numbers = takewhile(bool, map(_NUMBERED.fullmatch, words))
            positions = [int(match[1]) for match in numbers if match]
            is_numbered = len(positions) == len(words)
            if is_numbered:
                if (moved := _from_zero(positions)) is None:
                    raise fault(start, f"number the leaves from 0 to {len(words) - 1}, once each.")
                node = _renumbered(node, moved)
            line, counted = line + text.count("\n", counted, start), start
            yield line, node, is_numbered
    if stack:
        raise fault(start, f'the tree that starts here is not closed. It lacks {len(stack)} ")".')


def _start(token: re.Match[str]) -> int:
    return token.end() - len(token[0].lstrip())


def _renumbered(tree: Tree, positions: list[int]) -> Tree:
    def move(leaf: Leaf) -> Leaf:
        return Leaf(positions[leaf.position], str(leaf.word).partition("=")[2])

    return tree.map_leaves(move)


def _unescape_label(label: str) -> str:
    return label if label in ("-LRB-", "-RRB-") else unescaped(label)


def _escape(text: str) -> str:
    return escaped(_BLANKS.sub(" ", text))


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
    text = bracketed(tree, numbered)
    if sentence.format in ("brackets", "discbrackets"):
        if sentence.id and tree.label in ("", "ROOT", "TOP"):
            text = f"{text[:-1]} (ID {_escape(sentence.id)}))"
        if sentence.header:
            text += "\t" + sentence.header.removeprefix(_REMARK)
    return f"{before}{text}\n{after}"
