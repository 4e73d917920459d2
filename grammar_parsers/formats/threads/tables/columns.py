"""Finds a table's header, and which of its columns holds each field of a post."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from grammar_parsers.structures.errors import InputError

FIELDS = ("thread", "id", "parent", "author", "time", "text", "title")
HEADER_REACH = 30
# The best names come first, and those in one string are rivals. A column goes to the first field
# that takes it: post_id is a post's own id, unless it has another.
_NAMES = {
    "id": (
        "idstr",
        "id commentid messageid msgid tweetid utteranceid cid kommentarid nachrichtenid idmessage"
        " idcommentaire idcomentario idmensaje replyid",
        "postid statusid beitragid beitragsid identifiant identificador postnumber",
        "ts",
    ),
    "parent": (
        "inreplytostatusidstr",
        "parent parentid replyto replytoid inreplyto inreplytoid inreplytostatusid inreplytotweetid"
        " parentcommentid parentpostid parentmessageid replytomessageid replytomsgid replytopostid"
        " replytocommentid replytopostnumber repliesto repliedto repliedtoid responseto"
        " inresponsetotweetid commentparent antwortauf elternid reponsea enreponsea idparent"
        " respuestaa enrespuestaa padre idpadre",
        "isreplyto referencemessageid parentmessage parentcomment parentpost inreplytomessageid",
    ),
    "thread": (
        "threadid conversationid convid convoid discussionid linkid submissionid dialogueid"
        " dialogid idfil idhilo idconversation idconversacion",
        "thread conversation discussion root rootid threadts diskussion fil hilo conversacion",
        "topicid postid videoid storyid articleid issueid ticketid questionid commentpostid",
        "topic submission issuenumber thema tema",
        "threadtitle topictitle",
    ),
    "text": (
        "text body content message comment commenttext commentbody commentcontent messagetext"
        " messagebody posttext postbody postcontent utterance fulltext textoriginal nachricht"
        " inhalt kommentar texte contenu commentaire texto mensaje contenido comentario",
        "textdisplay selftext tweet tweettext rawcontent contents msg post beitrag",
    ),
    "author": (
        "author speaker sender from autor verfasser absender auteur expediteur remitente",
        "authorname username screenname userscreenname authordisplayname sendername commentauthor"
        " nick nickname poster commenter by benutzername userlogin postedby createdby writtenby",
        "user benutzer nutzer utilisateur usuario",
        "authorid userid speakerid senderid fromid owneruserid",
        "ownerdisplayname userdisplayname displayname",
        "name nom nombre",
    ),
    "time": (
        "timestamp createdutc createdat creationdate datetime publishedat postedat sentat"
        " createdtime timeparsed commentcreatetimestamp zeitstempel zeitpunkt horodatage fechahora",
        "time zeit uhrzeit heure hora",
        "created posted published sent postdate commentdate datecreated dateposted erstellt"
        " postedon createdon writtenat publishedon posttime commenttime",
        "date datum fecha",
        "ts epoch unixtime",
    ),
    "title": (
        "threadtitle topictitle linktitle submissiontitle",
        "title titel titre titulo",
        "subject posttitle betreff sujet objet asunto",
    ),
}  # fmt: skip
_ROW_NUMBERS = ("", "no", "nr", "n", "num", "number", "index", "column1", "unnamed0")
_TWO_FIELDS = ("ts", "threadtitle", "topictitle")
_FIELD_OF = {
    name: field for field, tiers in reversed(_NAMES.items()) for name in " ".join(tiers).split()
}


def name_key(name: object) -> str:
    """What the spellings of a name have in common: parentId is "Parent ID"."""
    bare = re.sub(r"(?<=\w)\s*\([^()]*\)\s*$", "", str(name))
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", bare.casefold()))


def column_named(names: Iterable[str], keys: str) -> str | None:
    return next((name for name in names if name_key(name) in keys.split()), None)


def fields_named(cells: Iterable[Any]) -> set[str]:
    keys = (name_key(cell) for cell in cells if isinstance(cell, str) and len(cell) < 60)
    return {_FIELD_OF[key] for key in keys if key in _FIELD_OF}


def header_at(rows: Sequence[Sequence[Any]], given: Mapping[str, str]) -> int:
    """The first row that names most fields, if that is two, or else the first of the fullest."""
    wanted = {name_key(name) for name in given.values() if name}
    filled = [sum(cell not in (None, "") for cell in row) for row in rows]
    # Under a row as full as itself, one with a number is data, even if a cell says "Comment".
    rows = [
        () if max(filled[:at], default=0) >= filled[at] and any(map(_is_number, row)) else row
        for at, row in enumerate(rows)
    ]
    named = [len(fields_named(row)) + len(wanted & set(map(name_key, row))) for row in rows]
    if max(named) >= 2:
        return named.index(max(named))
    alone = (at for at, row in enumerate(rows) if fields_named(row) == {"text"})
    return next(alone, filled.index(max(filled)))


def _is_number(cell: Any) -> bool:
    return bool(re.fullmatch(r"\s*-?[\d.,]+\s*", str(cell)))


def distinct_names(header: Iterable[Any]) -> list[str]:
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = ("" if cell is None else str(cell).strip()) or f"column {number}"
        while name in names:
            name = f"{name} ({number})"
        names[name] = None
    return list(names)


def choose_columns(names: Sequence[str], given: Mapping[str, str], place: str) -> dict[str, str]:
    """Each field's column. A field that is given as "" has none."""
    listed = ", ".join(f'"{name[:40]}"' for name in names[:50])
    keys = {name: name_key(name) for name in names}
    chosen = {}
    for field, wanted in given.items():
        if field not in FIELDS:
            raise InputError(f'--columns: "{field}" is not a field. Use {", ".join(FIELDS)}.')
        if not wanted:
            continue
        alike = (name for name in names if keys[name] == name_key(wanted) != "")
        if (name := wanted if wanted in keys else next(alike, None)) is None:
            raise InputError(
                f'{place}: there is no column "{wanted}". Give --columns one of {listed}.'
            )
        chosen[field] = name
    for field, tiers in _NAMES.items():
        free = [name for name in names if name not in chosen.values() or keys[name] in _TWO_FIELDS]
        found = ([name for name in free if keys[name] in tier.split()] for tier in tiers)
        rivals = [] if field in given else next(filter(None, found), [])
        if len(rivals) > 1:
            raise InputError(
                f'{place}: both "{rivals[0]}" and "{rivals[1]}" could be the {field} column.'
                f' Choose one, as in --columns "{field}={rivals[0]}".'
            )
        if rivals:
            chosen[field] = rivals[0]
    is_numbered = names and keys[names[0]] in _ROW_NUMBERS
    if is_numbered and "parent" in chosen and "id" not in {*chosen, *given}:
        chosen["id"] = names[0]
    if "text" not in chosen:
        raise InputError(
            f"{place}: no column is known to hold the posts' text. The columns are {listed}. Name"
            " it, as in --columns text=NAME,author=NAME, or add a header if there is none."
        )
    return {field: chosen[field] for field in FIELDS if field in chosen}
