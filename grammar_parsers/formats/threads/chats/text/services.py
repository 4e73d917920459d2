"""What particular services write about a chat or into its messages."""

import re
from collections import deque
from typing import Any

from grammar_parsers.formats.files.tally import Tally

# The lines that irssi, HexChat, mIRC, Textual, Pidgin and Chatterino write about the log itself.
HEADING = re.compile(
    r"--- (?:Log (?:opened|closed)|Day changed) |\*{4} (?:BEGIN|ENDING) LOGGING AT "
    r"|Session (?:Start|Close|Time|Ident)\b.{0,60}?: |—+ (?:Begin|End) Session"
    r"|Conversation with \S+ at |# (?:Start|Stop) logging at "
)
# KakaoTalk's desktop program gives its notices no stamp.
UNTIMED_NOTICE = re.compile(
    r".{1,60}님[이을] (?:.{1,300}님을 )?(?:들어왔|나갔|내보냈|초대했|초대하였)습니다\..{0,100}"
    r"|.{1,60} (?:joined|left) this chatroom\."
)

# How WhatsApp opens a chat.
ENCRYPTED = re.compile(
    "end-to-end|Ende-zu-Ende|extremo a extremo|bout en bout|ponta a ponta|uçtan uca|сквозн|端到端"
)
# WhatsApp on iOS gives a notice a sender, and starts it with a direction mark. It starts what
# stands in for a member's message so too, in any language, and now and then a member's own words.
_STAND_IN = re.compile(
    r"<|POLL|.*(?:omitted|message was deleted|deleted this message|https?://|\bcall\b)"
)
_IOS_NOTICE = re.compile(
    rf"{ENCRYPTED.pattern}|security code|Sicherheitsnummer"
    r"|código de segur|code de sécurité|codice di sicurezza"
    r"|[Dd]isappearing messages|[Ss]elbstlöschende|mens\w+ tempor|messages éphémères"
    r"|\b(?:this|the) group\b|\bgroup (?:name|description)|created group|invite link|message timer"
    r"|phone number|pinned a message|(?:this|a|business) (?:contact|account)\b|now an admin"
    r"|^You (?:added|removed|left|joined|were added)\b|(?:added|removed) you$"
    r"|^This (?:chat|business)"
)


class Marks:
    """Tells iOS's notices from the other marked messages. `see` them all, then ask."""

    def __init__(self) -> None:
        self._people: set[str] = set()
        self._marked: dict[str, list[str]] = {}
        self._groups: set[str] | None = None
        self._count = 0
        self._first: tuple[str, str] | None = None

    def see(self, sender: str, text: str, is_marked: bool) -> None:
        if not (self._people or self._marked) and is_marked and len(text) > 60:
            self._first = sender, text
        if not is_marked:
            self._people.add(sender)
        elif len(texts := self._marked.setdefault(sender, [])) < 5:
            texts.append(text[:200])

    def is_notice(self, sender: str, text: str) -> bool:
        if self._groups is None:
            self._count = len(self._people | self._marked.keys())
            self._groups = set(filter(self._is_group, self._marked.keys() - self._people))
        if sender in self._groups or (sender, text) == self._first:
            return True
        text = " ".join(text[:200].split())
        first = sender.partition(" ")[0]
        name = re.escape(first if first.isalpha() and len(first) > 2 else sender)
        names_sender = re.search(rf"(?<![\w@]){name}(?![a-z])", text)
        is_poll = "(" in text and re.match(r"\w+ ?:", text)
        return bool(names_sender or _IOS_NOTICE.search(text)) and not (
            is_poll or _STAND_IN.match(text)
        )

    def _is_group(self, sender: str) -> bool:
        """It never writes, and tells what a member did. In a chat of two, the other person's
        name stands before the notices."""
        texts = [text for text in self._marked[sender] if sender not in text]
        is_first = self._first is not None and self._first[0] == sender
        has_notices = is_first or any(map(_IOS_NOTICE.search, texts))
        return any(map(self._is_of_a_member, texts)) or (has_notices and self._count > 2)

    def _is_of_a_member(self, text: str) -> bool:
        words = text.split()
        return any(" ".join(words[:n]) in self._people for n in range(1, min(len(words), 5)))


# A quotation that is cut short may hold quotation marks of its own.
_ZOOM_QUOTE = re.compile(
    r'([^"“„«\n]{0,40})["“„«]\s?(?:(.{1,60}?)(?:\.\.\.|…)\s?["”“»]|([^\n]{1,60}?)["”“»](?!\S{2}))'
    r"(.*)",
    re.DOTALL,
)
_ZOOM_WORDS = re.compile(
    r"(?P<reply>Replying to|Antwort (?:an|auf)|Respond\w+ a|Répon\w+ à|Ответ на|回复|回覆)"
    r"|Reacted to|Removed a"
)
# Since 2025 Zoom lists the reactions under a message.
_ZOOM_REACTION = re.compile("[^\n:]{1,300}:[\u2190-\u2bff\U0001f000-\U0001ffff][^\\w\\s]{0,12}")
_ELEMENT_QUOTE = re.compile(r'<[^\s"<>][^"<>]{0,100} "(.{1,100}?)(?:\.\.\.)?"> ')
_EMOJI = re.compile("[\u2190-\u2bff\U0001f000-\U0001ffff]")
_QUOTES_REACH = 2_000


class Quotes:
    """Zoom and Element record a reply or a reaction by quoting how its target starts."""

    def __init__(self, is_zoom: bool, tally: Tally) -> None:
        self._is_zoom, self._tally = is_zoom, tally
        self._starts: deque[tuple[str, str]] = deque(maxlen=_QUOTES_REACH)

    def read(self, id_: str, text: str) -> tuple[str, str, dict[str, Any]]:
        """The text without the quotation, the parent, and other keys."""
        parent = ""
        extra: dict[str, Any] = {}
        if text[:1] == "<" and (found := _ELEMENT_QUOTE.match(text)):
            text, parent, extra = self._reply(text[found.end() :], found[1])
        elif self._is_zoom and (found := _ZOOM_QUOTE.match(text)):
            quote, known = found[2] or found[3], _ZOOM_WORDS.match(found[1])
            after, _, below = found[4].partition("\n")
            target = self._find(quote) if known or found[2] or below[:1] == "\n" else ""
            if known["reply"] if known else target and below and len(after) < 20:
                rest = found[4].removeprefix(":") if known else below
                text, parent, extra = self._reply(rest.strip(), quote)
            elif not below and (known or (target and _EMOJI.search(found[1] + after))):
                return text, "", {"system": "reaction", "refers_to": target}
        if self._is_zoom:
            lines = text.split("\n")
            while len(lines) > 1 and _ZOOM_REACTION.fullmatch(lines[-1].strip()):
                lines.pop()
                self._tally.skipped("reactions")
            text = "\n".join(lines).rstrip()
        self._starts.append((text[:140], id_))
        return text, parent, extra

    def _reply(self, text: str, quote: str) -> tuple[str, str, dict[str, Any]]:
        parent = self._find(quote)
        self._tally.repaired("replies to a message that is not in the file", not parent)
        return text, parent, {} if parent else {"quote": quote}

    def _find(self, quote: str) -> str:
        """A short message is quoted whole, so one that only starts so comes second."""
        start = "".join(quote.split()).rstrip("\ufffd")
        found = ""
        for text, id_ in reversed(self._starts) if start else ():
            if text[:1] == start[0] and (joined := "".join(text.split())).startswith(start):
                if joined == start or len(quote) >= 20:
                    return id_
                found = found or id_
        return found


DISCORD_HEAD = re.compile(r"\s*={20,}\s+Guild: .*\s+Channel: (?:.* / )?(.*)")
_DISCORD_END = re.compile(r"={62}\nExported .{1,20} message\(s\)\n={62}")
_DISCORD_PART = re.compile(
    r"^\{(Attachments|Reactions|Stickers|Embed|Components|Forwarded Message)\}$", re.MULTILINE
)
_DISCORD_NOTICE = re.compile(
    r"(?:Joined the server|Pinned a message|Started a (?:thread|call that lasted .{1,30})"
    r"|(?:Added|Removed) (?:a recipient|.{1,40} (?:to|from) the group)|Left the group"
    r"|Changed the channel icon)\.|Changed the channel name[:.].{0,110}"
)


def discord_message(text: str) -> tuple[str, dict[str, Any]]:
    """DiscordChatExporter's sections, read as those of its JSON are."""
    own, *parts = _DISCORD_PART.split(_DISCORD_END.split(text)[0])
    own, files, shown = own.strip(), [], []
    for kind, content in zip(parts[::2], parts[1::2], strict=True):
        if kind in ("Attachments", "Stickers"):
            files += [
                url.partition("?")[0].rpartition("/")[2] for url in content.split("\n") if url
            ]
        elif kind != "Reactions":
            shown.append(content.strip())
    system = bool(_DISCORD_NOTICE.fullmatch(own)) and "notice"
    return own or "\n".join(shown), {"attachments": files, "system": system}
