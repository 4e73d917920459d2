"""Says which thread each row of a table is in."""

from collections.abc import Callable, Iterable, Iterator

from grammar_parsers.formats.files.scratch import scratch_database
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.tables.cells import NULLS, bare, means_no_parent
from grammar_parsers.formats.threads.tables.columns import name_key
from grammar_parsers.formats.threads.tables.rows import Row
from grammar_parsers.structures.errors import InputError

# These hold the id of a thread's first post, whose own row may leave them empty.
_NAMING_THE_FIRST = {"linkid", "submissionid", "postid", "storyid", "root", "rootid", "threadts"}
# Replies to one absent post stay together. What no root reaches is in a cycle, or below one.
_ROOTS = """
    CREATE INDEX replies ON posts (parent);
    CREATE TABLE roots (id PRIMARY KEY, root) WITHOUT ROWID;
    WITH RECURSIVE reached (id, root) AS (
        SELECT id, CASE WHEN is_start THEN id ELSE parent END FROM posts
        WHERE parent IS NULL OR parent NOT IN (SELECT id FROM posts)
        UNION ALL SELECT posts.id, root FROM reached JOIN posts ON posts.parent = reached.id
    ) INSERT INTO roots SELECT * FROM reached;
"""
_COUNTS = """
    SELECT count(*) FILTER (WHERE is_start AND id = root),
           count(DISTINCT root) FILTER (WHERE id != root)
    FROM roots JOIN posts USING (id)
"""


def by_column(
    rows: Iterable[Row], column: str, tally: Tally, is_export: bool = False
) -> Iterator[tuple[str, Row]]:
    """An empty cell continues the one above, if the table names each thread once, as merged
    cells do. In an export, the rows with no thread go together."""
    above, gap, is_repeated = None, None, False
    names_the_first = name_key(column) in _NAMING_THE_FIRST
    for row in rows:
        if row.thread is not None and row.thread not in NULLS:
            is_repeated |= bare(row.thread) == above
            above = bare(row.thread)
        elif names_the_first and row.id and means_no_parent(row.parent or "-"):
            yield bare(row.id), row
            continue
        elif is_export:
            yield "", row
            continue
        else:
            gap = gap or row.place
            tally.repaired("rows with no thread, put in the one above")
        if above is None or (gap and is_repeated):
            raise InputError(
                f'{gap}: "{column}" is empty. Fill it in or remove the row, or pass'
                " --columns thread= to find the threads from the links."
            )
        yield above, row


def by_links(
    rows: Callable[[], Iterator[Row]], place: str, tally: Tally
) -> Iterator[tuple[str, Row]]:
    """A thread for each post with no parent. With one such post, or with links in one tree alone,
    all is one thread, whose other links are not known."""
    with scratch_database(place) as database:
        database.execute("CREATE TABLE posts (id PRIMARY KEY, parent, is_start) WITHOUT ROWID")
        database.executemany("INSERT OR IGNORE INTO posts VALUES (?, ?, ?)", map(_link, rows()))
        database.executescript(_ROOTS)
        starts, trees = database.execute(_COUNTS).fetchone()
        is_parted = starts != 1 and trees > 1
        if is_parted:
            tally.read("posts with no parent, each taken to start a thread", starts)
        for row in rows():
            found = None
            if is_parted:
                query = "SELECT root FROM roots WHERE id = ?"
                found = database.execute(query, _link(row)[:1]).fetchone()
            yield found[0].decode(errors="surrogatepass") if found else "", row


def _link(row: Row) -> tuple[bytes, bytes | None, bool]:
    id_, parent = (
        bare(name).removeprefix("#").encode(errors="surrogatepass")
        for name in (row.id or row.place, row.parent or "")
    )
    is_start = means_no_parent(row.parent or "-")
    return id_, None if is_start and parent == id_ else parent or None, is_start
