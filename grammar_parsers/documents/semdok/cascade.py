"""A document's containing elements, innermost first (Lobin et al., section 3.4.2)."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import groupby

from grammar_parsers.structures.document import Block, Document, Token


@dataclass(frozen=True, slots=True)
class Container:
    """Its parts lie between consecutive `bounds`, which count units."""

    level: str
    bounds: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Layout:
    """For each unit: its tokens, those whose head is outside it, its block, and the unit after the
    end of its sentence."""

    document: Document
    tokens: list[list[Token]]
    roots: list[list[Token]]
    blocks: list[Block]
    sentence_stop: list[int]
    containers: list[Container]


def lay_out(document: Document) -> Layout:
    """A unit belongs to the sentence and the block in which it starts."""
    units = document.units
    starts = [unit.start for unit in units]
    tokens: list[list[Token]] = [[] for _ in units]
    roots: list[list[Token]] = [[] for _ in units]
    sentence_of: dict[int, int] = {}
    for number, sentence in enumerate(document.sentences):
        owners = [max(bisect_right(starts, token.end - 1) - 1, 0) for token in sentence]
        for token, owner in zip(sentence, owners, strict=True):
            tokens[owner].append(token)
            sentence_of.setdefault(owner, number)
            head = token.head
            if head is not None and not (0 <= head < len(owners) and owners[head] == owner):
                roots[owner].append(token)
    known = document.blocks or (Block(0, len(document.text)),)
    block_starts = [block.start for block in known]
    places = [
        max(bisect_right(block_starts, found[0].start if found else start) - 1, 0)
        for found, start in zip(tokens, starts, strict=True)
    ]
    containers: list[Container] = []
    sentence_stop: list[int] = []
    block_bounds = []
    for _, members in groupby(range(len(units)), places.__getitem__):
        bounds = [len(sentence_stop)]
        for _, run in groupby(members, lambda unit: sentence_of.get(unit, ~unit)):
            size = len(list(run))
            containers.append(
                Container("sentence", tuple(range(bounds[-1], bounds[-1] + size + 1)))
            )
            bounds.append(bounds[-1] + size)
            sentence_stop += [bounds[-1]] * size
        containers.append(Container("block", tuple(bounds)))
        block_bounds.append(bounds[0])
    blocks = [known[place] for place in places]
    containers += _sections(block_bounds, blocks)
    branching = [container for container in containers if len(container.bounds) > 2]
    return Layout(document, tokens, roots, blocks, sentence_stop, branching)


def _sections(starts: list[int], blocks: list[Block]) -> list[Container]:
    """A section runs from its heading to the next one of the same or a higher level."""
    closed = []
    whole: list[int] = []
    sections: list[tuple[int, list[int]]] = []
    for start in starts:
        is_heading = blocks[start].kind == "heading"
        while is_heading and sections and sections[-1][0] >= blocks[start].level:
            closed.append(Container("section", (*sections.pop()[1], start)))
        (sections[-1][1] if sections else whole).append(start)
        if is_heading:
            sections.append((blocks[start].level, [start]))
    closed += [Container("section", (*bounds, len(blocks))) for _, bounds in reversed(sections)]
    return [*closed, Container("document", (*whole, len(blocks)))]
