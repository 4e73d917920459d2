"""Finds a table's header, and which of its columns holds each field of a post."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from grammar_parsers.formats.threads.tables.guessing import Samples
from grammar_parsers.formats.threads.tables.name_parts import rank
from grammar_parsers.structures.errors import InputError, warn

FIELDS = ("thread", "id", "parent", "author", "time", "text", "title")
HEADER_REACH = 30
DATES = "date datum fecha day"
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
    return _key(text) if len(text := str(name)) < 100 else _key.__wrapped__(text[:1000])


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    bare = re.sub(r"(?<=\w)\s*\([^()]*\)\s*$", "", name)
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", bare.casefold()))


def column_named(names: Iterable[str], keys: str) -> str | None:
    return next((name for name in names if name_key(name) in keys.split()), None)


def fields_named(cells: Iterable[Any]) -> set[str]:
    keys = (name_key(cell) for cell in cells if isinstance(cell, str) and len(cell) < 60)
    return {_FIELD_OF[key] for key in keys if key in _FIELD_OF}


def fields_hinted(cells: Iterable[Any]) -> set[str]:
    """As `fields_named`, with those that a part of a name suggests."""
    names = [cell for cell in cells if isinstance(cell, str) and len(cell) < 60 and " " not in cell]
    hinted = {field for field in FIELDS for name in names if rank(field, name)}
    return fields_named(cells) | hinted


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


def choose_columns(
    names: Sequence[str],
    given: Mapping[str, str],
    place: str,
    samples: Samples | None = None,
    is_export: bool = False,
) -> dict[str, str]:
    """Each field's column. A field that is given as "" has none.

    `samples` let it find columns with unusual names, and paths into columns of objects. Nobody
    chose the names of an export, so there the fuller of two rivals wins.
    """
    samples = samples or Samples()
    names = [name for name in names if name[:1] != "\0"]
    paths = [path for path in samples.values if "." in path]
    listed = ", ".join(f'"{name[:40]}"' for name in list(dict.fromkeys([*names, *paths]))[:50])
    keys = {name: name_key(name) for name in names}
    chosen = {}
    for field, wanted in given.items():
        if field not in FIELDS:
            raise InputError(f'--columns: "{field}" is not a field. Use {", ".join(FIELDS)}.')
        if wanted and not (name := _column(wanted, keys, samples)):
            raise InputError(
                f'{place}: there is no column "{wanted}". Give --columns one of {listed}.'
            )
        if wanted:
            chosen[field] = name
    for field, tiers in _NAMES.items():
        if field in given:
            continue
        free = [name for name in names if name not in chosen.values() or keys[name] in _TWO_FIELDS]
        found = ([name for name in free if keys[name] in tier.split()] for tier in tiers)
        usable = ([n for n in tier if _is_usable(field, n, samples, is_export)] for tier in found)
        rivals = next(filter(None, usable), [])
        values = [samples.values.get(name, name) for name in rivals]
        if any(one != values[0] for one in values) and not is_export:
            raise InputError(
                f'{place}: both "{rivals[0]}" and "{rivals[1]}" could be the {field} column.'
                f' Choose one, as in --columns "{field}={rivals[0]}".'
            )
        if rivals:
            order = " ".join(tiers).split()
            rivals.sort(key=lambda n: (-len(samples.values.get(n, ())), order.index(keys[n])))
            chosen[field] = rivals[0]
    _guess_the_rest(chosen, given, samples)
    is_numbered = names and keys[names[0]] in _ROW_NUMBERS
    if is_numbered and "parent" in chosen and "id" not in {*chosen, *given}:
        chosen["id"] = names[0]
    if "text" not in chosen and is_export:
        # Some answers of an API have titles alone, and some chats nothing but pictures.
        empty = [name for name in names if name not in samples.values and rank("text", name)]
        if "title" in chosen or empty:
            chosen["text"] = chosen.get("title") or empty[0]
    if "text" not in chosen and chosen and (best := samples.wordiest(chosen.values())):
        warn(f'{place}: "{best}" is taken for the text. To name another, pass --columns text=NAME.')
        chosen["text"] = best
    if "text" not in chosen:
        raise InputError(
            f"{place}: no column is known to hold the posts' text. The columns are {listed}. Name"
            " it, as in --columns text=NAME,author=NAME, or add a header if there is none."
        )
    return {field: chosen[field] for field in FIELDS if field in chosen}


def endings(path: str) -> Iterator[str]:
    """A user may give a path from the top of the file, or from anywhere below it."""
    while path:
        yield path
        path = path.partition(".")[2]


def _column(wanted: str, keys: Mapping[str, str], samples: Samples) -> str:
    for path in endings(wanted):
        if path in keys or samples.has(path):
            return path
        if alike := [name for name, key in keys.items() if key == name_key(path) != ""]:
            return alike[0]
        # Only a wrapper, or the way to the list, may be left off: it is no key of a message.
        if path.partition(".")[0] in keys:
            break
    return ""


def _is_usable(field: str, name: str, samples: Samples, is_export: bool) -> bool:
    """A column of objects gives way to a path into it, and an export's empty one to any other."""
    if name in samples.values:
        return True
    inner = [path for path in samples.values if path.startswith(f"{name}.")]
    if field == "author" and inner:
        return True
    return not (
        is_export or any(rank(field, path) for path in inner) or (inner and field == "thread")
    )


def _guess_the_rest(chosen: dict[str, str], given: Mapping[str, str], samples: Samples) -> None:
    for field in ("text", "author", "time", "id", "parent", "thread"):
        held = chosen.get(field, "")
        # Such as "2 days ago", or a number that stands for a person whose name is there too.
        values = samples.values.get(held, [])
        is_poor = field in ("time", "text") and bool(values) and not samples.fits(field, held)
        is_poor |= field == "author" and bool(values) and all(str(v).isdecimal() for v in values)
        is_poor |= field == "author" and name_key(held) in (*_NAMES[field][3].split(), "name")
        ids = set(map(str, samples.values.get(chosen.get("id", ""), ())))
        is_poor |= field == "parent" and bool(values) and ids.isdisjoint(map(str, values))
        if field in given or (held and not is_poor) or (field == "parent" and "id" not in chosen):
            continue
        found = samples.guess(field, chosen.values())
        if held and field == "author":
            # In a chat with a model, only a tool has a name.
            better = ("name", "role") if len(values) < len(samples.first) else ("name",)
            found = [path for path in found if name_key(path).endswith(better)]
        if held and field == "parent":
            found = [path for path in found if ids.issuperset(map(str, samples.values[path]))]
        elif field == "parent" and not found and "\0parent" not in samples.values:
            found = samples.links_to(chosen["id"], chosen.values())
        if held and field == "time":
            found = [path for path in found if not _is_date_of(held, path, samples)]
        if found:
            chosen[field] = found[0]
        # Bluesky's posts have several ids, and "reply.parent.uri" shows which one links use.
        key = found[0].rpartition(".")[2] if found and field == "parent" else ""
        if key in ("uri", "uuid", "guid") and key in samples.values and "id" not in given:
            chosen["id"] = key


def _is_date_of(clock: str, date: str, samples: Samples) -> bool:
    """These two are joined."""
    return name_key(date) in DATES.split() and ":" in str(samples.values[clock][0])
