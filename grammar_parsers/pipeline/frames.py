"""Parses a DataFrame of posts, and gives the links on its own index."""

from typing import TYPE_CHECKING, Any

from grammar_parsers.formats.threads.tables.columns import distinct_names
from grammar_parsers.formats.threads.tables.frames import (
    frame_columns,
    is_frame,
    with_index_columns,
)
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parsing import parse_all

if TYPE_CHECKING:
    from pandas import DataFrame

_ROW = "row of the frame"


def links(frame: "DataFrame", **options: Any) -> "DataFrame":
    """Find who answers whom in a DataFrame of posts.

    Parameters
    ----------
    frame : DataFrame
        A row for each post, with columns such as `text`, `author` and `time`. A `thread` column
        parts it into threads, and a `channel` column into chat logs. With neither it is one thread,
        or one chat log if `model` is a chat model.
    **options
        As for `parse_all`, such as `columns={"text": "Body"}`, `model` or `jobs`.

    Returns
    -------
    DataFrame
        On the frame's own index, with these columns:

        - `parent`: the parent's id, or its index label if the frame has no ids.
        - `link`: "start", "recorded" or "predicted".
        - `confidence`: the probability that the link is right.
        - `conversation`: the row's thread if the frame names it, and otherwise a number from 0.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> import pandas as pd
    >>> df = pd.DataFrame({"id": [7, 8], "author": ["Ann", "Bo"], "text": ["Tea?", "Yes."]})
    >>> df.join(gp.links(df))[["id", "parent", "link", "conversation"]]
       id  parent       link  conversation
    0   7    <NA>      start             0
    1   8       7  predicted             0
    """
    if not is_frame(frame):
        raise TypeError(f"links takes a DataFrame, not a {type(frame).__name__}. Use parse_all.")
    import pandas

    given = options.get("columns") or {}
    table = with_index_columns(frame, given)
    table = table.set_axis(distinct_names(table.columns), axis=1).reset_index(drop=True)
    column = frame_columns(table, given)
    options["model"] = model = Options(model=options.get("model")).loaded().parser
    numbered = table.assign(**{_ROW: table.index})[table.notna().any(axis=1)]
    if model is not None and model.kind == "chat":
        # To a chat model, a thread is a channel.
        channels = {"channel": table[column.pop("thread")]} if "thread" in column else {}
        options["columns"] = {**given, "thread": ""}
        numbered = numbered.assign(**{"channel": numbered.get("channel", "chat"), **channels})
    rows: dict[int, tuple[Any, ...]] = {}
    for result in parse_all(numbered.dropna(subset=_ROW), **options):
        at = [int(post.extra[_ROW]) for post in result.thread.posts]
        for row, parent, post in zip(at, result.parents, result.thread.posts, strict=True):
            rows[row] = at[parent] if parent >= 0 else -1, post.link, post.confidence, at[0]
    names = ["parent", "link", "confidence", "conversation"]
    found = pandas.DataFrame.from_dict(rows, "index", columns=names).reindex(table.index)
    ids = table[column["id"]] if "id" in column else pandas.Series(frame.index.to_flat_index())
    found["parent"] = _taken(ids, found["parent"])
    if "thread" in column:
        found["conversation"] = _taken(table[column["thread"]], found["conversation"])
    else:
        found["conversation"] = (found["conversation"].rank(method="dense") - 1).astype("Int64")
    return found.set_axis(frame.index)


def _taken(values: Any, positions: Any) -> Any:
    """A gap leaves integers as they are."""
    values = values.convert_dtypes() if values.dtype.kind in "iuf" else values.astype(object)
    return values.array.take(positions.fillna(-1).to_numpy(int), allow_fill=True)
