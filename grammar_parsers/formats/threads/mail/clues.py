"""What subjects, quotations and addresses say of whether two mails belong together."""

import re
from functools import cached_property

from grammar_parsers.formats.threads.mail.message import Mail

_DAY = 86400
_MARK = (
    r"(?:re|aw|antw|antwort|sv|vs|ref|r|rif|res|odp|ynt|vá|απ|σχετ|ответ|отв|回复|回覆|答复|返信|답장"
    r"|fwd?|wg|tr|rv|enc|doorst|转发|転送) ?(?:[\[(]\d+[\])]|\^\d+)? ?[:：]"
)
# The number of a patch tells it from the others of its series.
_TAG = r"\[(?![^\]]*\bpatch\b)[^\[\]]{1,60}\]|\*{1,5}spam\*{1,5}|ext(?:ernal)?:"
_PREFIX = re.compile(rf" ?(?:({_MARK})|{_TAG})", re.IGNORECASE)
_WORDS = re.compile(r"\w+")
_APPENDED = re.compile(r"^\W{0,9}(?:(?:From|Von|De|Van) ?:|Original Message|Forwarded mes)", re.M)
_QUOTED_LINE = re.compile(r"^[ \t]*[>|].*", re.MULTILINE)
_COMMONPLACE = frozenset({
    "", "hello", "hi", "hey", "hallo", "hola", "bonjour", "help", "question", "aquestion",
    "quickquestion", "test", "thanks", "thankyou", "nosubject", "none", "update", "meeting",
    "problem", "info", "fyi", "reminder", "followup", "invoice", "urgent",
})  # fmt: skip
_PHRASE_WORDS = 5
_MAX_CHARACTERS = 20_000


class Clues:
    """`title` is the subject without its Re: and [list], and `topic` is the letters of that."""

    def __init__(self, mail: Mail) -> None:
        self.mail, self.is_marked_reply, at = mail, False, 0
        while (prefix := _PREFIX.match(mail.subject, at)) and (
            prefix[1] or prefix.end() < len(mail.subject)
        ):
            self.is_marked_reply, at = self.is_marked_reply or bool(prefix[1]), prefix.end()
        self.title = mail.subject[at:].removesuffix("(fwd)").strip()
        self._is_on_list = mail.is_to_list or "[" in mail.subject[:at]
        self._words = _WORDS.findall(self.title.casefold())
        self.topic = "".join(self._words)

    def is_unrelated_to(self, earlier: "Clues") -> bool:
        """Whether it has another subject altogether, and takes nothing from the earlier text."""
        if not self.topic or not earlier.topic or "patch" in self._words:
            return False
        if self.topic in earlier.topic or earlier.topic in self.topic:
            return False
        shared = set(self._words) & set(earlier._words)
        return all(len(word) < 4 for word in shared) and not self._quotes(earlier)

    def tie_to(self, earlier: "Clues", seconds: float) -> int:
        """How sure it is that this answers an earlier mail of its subject, from 0 (it does not)."""
        mail, other = self.mail, earlier.mail
        if seconds <= 365 * _DAY and self._quotes(earlier):
            return 4
        if mail.conversation and mail.conversation == other.conversation:
            return 3
        is_on_list = self._is_on_list and earlier._is_on_list
        if not (self.is_marked_reply or mail.parent):
            # Pipermail takes the Re: off. Notices that share a subject share a sender too.
            is_tagged = mail.subject.startswith("[")
            is_echo = len(self._words) >= 3 and mail.author != other.author
            return int(is_tagged and is_echo and seconds <= 7 * _DAY)
        if seconds > 30 * _DAY:
            return 0
        if other.sender in mail.recipients and (is_on_list or mail.sender in other.recipients):
            return 2
        if self.topic in _COMMONPLACE:
            is_follow_up = mail.author == other.author and mail.recipients == other.recipients
            return int(bool(self.topic) and (is_on_list or is_follow_up) and seconds <= 3 * _DAY)
        people = {mail.sender, *mail.recipients} & {other.sender, *other.recipients}
        return int(self._is_on_list or earlier._is_on_list or bool(people - {""}))

    def _quotes(self, earlier: "Clues") -> bool:
        return bool(self._quoted) and not self._quoted.isdisjoint(earlier._own)

    @cached_property
    def _parts(self) -> tuple[str, str]:
        above, *appended = _APPENDED.split(self.mail.text[:_MAX_CHARACTERS], maxsplit=1)
        return _QUOTED_LINE.sub("", above), "\n".join(_QUOTED_LINE.findall(above) + appended)

    @cached_property
    def _own(self) -> set[tuple[str, ...]]:
        return _phrases(self._parts[0])

    @cached_property
    def _quoted(self) -> set[tuple[str, ...]]:
        return _phrases(self._parts[1])


def _phrases(text: str) -> set[tuple[str, ...]]:
    words = _WORDS.findall(text)
    starts = range(max(len(words) - _PHRASE_WORDS, 0) + 1) if len(words) > 1 else ()
    return {tuple(words[at : at + _PHRASE_WORDS]) for at in starts}
