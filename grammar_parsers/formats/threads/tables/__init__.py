"""Tables of posts, and ConvoKit corpora."""

from grammar_parsers.formats.reader import Bundle, Pool, Reader, never
from grammar_parsers.formats.threads.tables import convokit, delimited, records, workbook

READERS: dict[str, Reader | Pool] = {
    "convokit": Reader(convokit.looks_like_utterances, convokit.read_utterances),
    "posts": Reader(records.looks_like_posts, records.read_posts),
    "csv": Reader(delimited.looks_like_table, delimited.read_delimited),
    "tsv": Reader(never, delimited.read_delimited),
}
BUNDLES: dict[str, Bundle] = {
    "convokit": Bundle(convokit.is_corpus, convokit.read_corpus),
    "xlsx": Bundle(workbook.is_workbook, workbook.read_workbook),
}
