"""The ways in which a sender's name is set off from a message, and what is no sender."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

# The name as it is written, and the message.
Parted = tuple[str, str] | None
# A game puts the channel first, as in "[2. Trade] Ann: text".
_TAGS = r"(?:\[[^\[\]]{1,40}\]:? ?){1,3}"
_SPACED_COLON = re.compile(r"(?!<[^<>]{1,40}>\s)([^\t]{1,100}?)(?::(?:\s|$)|：)")
_TIGHT_COLON = re.compile(r"([^\s:@][^\s:]{0,29}(?: [^\s:]{1,30}){0,3})(?<!\bhttp):(?![/\\:\s])")
_CHANNEL = re.compile(rf"{_TAGS}(?=[^\s:])")
# Zoom's "From Ann to Everyone", in the languages of its client.
_FROM = "[Ff]rom|Von|De|Da|Van|Od|Från|Fra|От|Від|Dari|Từ|Kimden"
_FROM += "|開始|送信元|发件人|來自|從|从|시작|발신자"
_TO = "[Tt]o|[Aa]n|[AaÀà]|[Pp]ara|[Aa]an|[Nn]aar|[Dd]o|[Tt]ill?|[Кк]ому|[Дд]о|[Kk]e"
_TO += "|[Kk]epada|[Đđ]ến|[Kk]ime|に|終了|送信先|对|對|至|到|수신자"
_ADDRESSED = re.compile(rf"\s*(?:{_FROM}):?\s+(\S.{{0,300}}?)(?:\s:(?:\s|$)|:(?:\s|$)|：)")
_RECIPIENT = (re.compile(rf"\s\s(?:{_TO}):?\s\s"), re.compile(rf"\s(?:{_TO}):?\s(?=\S)"))
# What a notice says before a colon of its own.
_NOTICE = re.compile(
    r"\s(?:changed|created|added|removed|pinned|renamed|invited|joined|subscribed|kicked|banned"
    r"|quit(?:ting)?|(?:sets?|left|updated|started|ended) (?:the|this|a|mode)"
    r"|has (?:been|left|set|signed)|is now|hat (?:den|die|das)|cambió|a (?:modifié|changé|remplacé)"
    r"|mudou|alterou|ha (?:cambiato|modificato)|изменил|изменила)\b|^(?:\*+|-[-!]-?|<--|-->)\s"
    r"|\s\(\w[^()]*$|^(?:Topic for|The topic for|Call ended)\b"
)
_LEVELS = "trace|debug|info|notice|warn|warning|error|err|fatal|critical|severe|verbose|log"
_LEVEL = re.compile(rf"\b(?:{_LEVELS}|pid)\b", re.IGNORECASE)
_PROGRAM = re.compile(
    rf"\b(?:{_LEVELS.upper()})\b|\w\[\d+\]|\w=\w|\b\d+\.\d+\.\d+\.\d+\b|^[a-z]\w*(?:\.\w+){{2}}"
    rf"|\.(?:py|go|rs|js|java|c|cpp|exe)\b|^[VDIWE]/\w|\d [VDIWEF] \w|:(?:{_LEVELS})$"
    rf"|\bkernel$|(?i:^\W?(?:{_LEVELS}|server"
    r"|client|system|systemd|worker|main|app|db|database|http|api|auth|cache|scheduler|cron|sshd"
    r"|nginx|status|stdout|stderr|step|epoch|thread|job|task)[\W\d]*$)"
)
_PROGRAM_TEXT = re.compile(
    r"\w=[\w\"']|\b(?:GET|POST|PUT) /|\b\d+(?:\.\d+)? ?(?:ms|[KMG]i?B|bytes)\b|(?<!\S)/\w+/\w"
    r"|(?i:\b(?:start(?:ed|ing)|stopp(?:ed|ing)|(?:dis)?connect(?:ed|ion|ing)|listening|load(?:ed"
    r"|ing)|initiali[sz]\w+|failed|completed?|finished|received|request|timeout|retrying)\b)"
)
_HOST = re.compile(r"(?<=\w)!~?[\w.-]{1,40}@\S{1,100}$")
_TALK = re.compile(r"[?？]|(?i:\b(?:i|you|we|me|my|it|yes|ok|hi|thanks|lol)\b)")


def _after_colon(body: str) -> Parted:
    if body.startswith("[") and (channel := _CHANNEL.match(body)):
        is_log = body[channel.end()] == "[" or _LEVEL.search(channel[0])
        return None if is_log else _after_colon(body[channel.end() :])
    found = _SPACED_COLON.match(body)
    if (not found or ":" in found[1]) and (tight := _TIGHT_COLON.match(body)):
        follows = body[tight.end() : tight.end() + 1]
        is_time = follows.isdigit() and tight[1][-1].isdigit()
        if not is_time and (not found or follows.isalpha()):
            found = tight
    return (found[1], body[found.end() :]) if found and not is_notice(found[1]) else None


def _addressed(body: str) -> Parted:
    if not (found := _ADDRESSED.match(body)):
        return None
    ends = [one.start() for pattern in _RECIPIENT for one in pattern.finditer(found[1])]
    wide = _RECIPIENT[0].search(found[1])
    return found[1][: wide.start() if wide else max(ends, default=None)], body[found.end() :]


def _by(pattern: str) -> Callable[[str], Parted]:
    compiled = re.compile(pattern)
    return lambda body: (found[1], body[found.end() :]) if (found := compiled.match(body)) else None


def _alone(body: str) -> Parted:
    name = body.removesuffix(" (pinned)")
    return (name, "") if is_like_a_name(name) else None


# Of two that fit as many lines, the earlier is taken.
STYLES: dict[str, Callable[[str], Parted]] = {
    "addressed": _addressed,
    "angled": _by(rf"\s*(?:{_TAGS})?<[ @+%&~]?([^\s<>][^<>]{{0,39}})>(?:\s|$)"),
    "numbered": _by(r'"?([^,"]{1,60})"?,"?\+?\d{6,15}"?,'),
    "colon": _after_colon,
    "tabbed": _by(r"(?!<[^<>\t]+>\t)([^\t]{1,60})\t"),
    "arrow": _by(r"([^>:]{1,60}?) [>»] "),
    "barred": _by(r"([^|:]{1,40}?) \| "),
    "bracketed": _by(r"[\[(]([^\[\]()]{1,40})[\])]:? "),
    "dashed": _by(r"([^\s:]{1,30}(?: [^\s:]{1,30}){0,2}?) [-–—] "),
    "alone": _alone,
}


@lru_cache(4096)
def is_notice(name: str) -> bool:
    return bool(_NOTICE.search(name)) or sum(map(name.count, '"“”„«»「」')) % 2 == 1


@lru_cache(4096)
def author(name: str) -> str:
    """One spelling for a name. WhatsApp puts a tilde before one that is not in the contacts."""
    words = unicodedata.normalize("NFC", _HOST.sub("", name[:400])).split()
    return " ".join(words[1:] if words[1:] and words[0] == "~" else words)


def is_like_a_name(text: str) -> bool:
    """For where no mark shows that it is one."""
    words = (text := author(text) if len(text) < 200 else text).split()
    return (
        0 < len(words) <= 6
        and len(text) <= 60
        and sum(word.islower() for word in words) <= 3
        and not re.search(
            r'[:="{};]|[,?]$|^(?:-+|[#>]|From) |^[\d\W]+$(?<![\d\U0001f000-\U0001ffff])', text
        )
    )


def is_from_a_program(name: str, text: str) -> bool:
    if _PROGRAM.search(name) or re.match(rf"\W{{0,3}}(?:{_LEVELS.upper()})\b", text):
        return True
    return bool(_PROGRAM_TEXT.search(text[:300])) and not _TALK.search(text[:300])
