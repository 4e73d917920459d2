"""Draws a thread as a tree with a row for each post. An only reply goes straight below its parent,
so that the indent grows at forks alone."""

from grammar_parsers.converters.conversation import replies_of
from grammar_parsers.report.branches import branch_colours, branch_labels
from grammar_parsers.report.drawings.elements import (
    MARGIN,
    Drawing,
    element,
    path,
    shortened,
    text,
    title,
    width_of,
)
from grammar_parsers.report.terminal.threads import DOUBTFUL, opening
from grammar_parsers.structures.thread import Thread, ThreadParse

_WIDTH, _ROW, _INDENT, _LEVELS = 820, 40, 18, 16


def thread_drawing(item: Thread | ThreadParse) -> Drawing:
    """Past the deepest indent, a post names its parent in place of a line to it."""
    thread = item if isinstance(item, Thread) else item.thread
    parents, labels = thread.parents, branch_labels(item)
    replies, colours = replies_of(parents), branch_colours(parents, labels)
    heading = shortened(str(thread.title or thread.id or "Thread"), _WIDTH - 100, 15)
    drawing = Drawing(_WIDTH, MARGIN + 40, [text(heading, MARGIN, MARGIN + 14, "heading")])
    dots: list[str] = []
    # Where the line to a post's next reply starts.
    rails: dict[int, tuple[int, float]] = {}
    stack = [(at, 0) for at in reversed(range(len(parents))) if parents[at] < 0]
    while stack:
        at, level = stack.pop()
        post, parent, colour = thread.posts[at], parents[at], f"c{colours[at]}"
        x, y = MARGIN + 6 + _INDENT * min(level, _LEVELS), drawing.height
        rails[at], note = (x, y), labels.get(at, "") if replies[at] else ""
        if parent >= 0:
            (rail, top), style = rails[parent], f"line {post.link or 'recorded'} {colour}"
            rails[parent] = rail, y - 8
            if rail < x:
                drawing.elements.append(path(style, "M", rail, top, "V", y - 8, "q 0 8 8 8 H", x))
            elif top == y - _ROW and at == replies[parent][0]:
                drawing.elements.append(path(style, "M", x, top, "V", y))
            else:
                note = f"replies to #{parent + 1} {note}"
        is_doubtful = post.confidence is not None and post.confidence < DOUBTFUL
        name = shortened(post.author or "(unknown)", 180)
        number = f"#{at + 1}" + (f" ? {post.confidence:.2f}" if is_doubtful else "")
        after = x + 20 + 1.1 * width_of(name)
        row = (
            title(post.text[:500]),
            element("circle", f"dot {colour}", cx=x, cy=y, r=5),
            text(name, x + 14, y + 2, "name"),
            text(number, after, y + 2, "small warn" if is_doubtful else "small dim"),
            text(
                shortened(note, 240, 11),
                after + width_of(number, 11) + 10,
                y + 2,
                f"topic {colour}",
            ),
            text(shortened(opening(post, 100), _WIDTH - x - 14 - MARGIN), x + 14, y + 18),
        )
        dots.append(element("g", "post", "".join(row)))
        drawing.height += _ROW
        stack += ((reply, level + (len(replies[at]) > 1)) for reply in reversed(replies[at]))
    key = "solid line: recorded link · dashed line: predicted link · ?: doubtful"
    drawing.elements += [*dots, text(key, MARGIN, drawing.height + 4, "small dim")]
    drawing.height += MARGIN + 4
    return drawing
