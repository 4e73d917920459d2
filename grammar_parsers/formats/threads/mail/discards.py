"""Drafts, spam and trash: mail that is in a mailbox, and in no conversation."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath

DRAFTS, SPAM, TRASH = "drafts", "mails marked as spam", "mails in the trash"
# Takeout and mail programs write these in the account's language.
_NAMES = {
    DRAFTS: "draft,drafts,entwurf,entwürfe,brouillon,brouillons,borrador,borradores,rascunho,"
    "rascunhos,bozza,bozze,concepten,utkast,wersje robocze,черновики,下書き,草稿,임시보관함",
    SPAM: "spam,junk,junk e-mail,junk email,skräppost,спам,迷惑メール,垃圾邮件,垃圾郵件,스팸함",
    TRASH: "trash,bin,deleted items,deleted messages,papierkorb,corbeille,papelera,lixeira,cestino,"
    "prullenbak,papperskorgen,kosz,корзина,ゴミ箱,已删除邮件,垃圾桶,휴지통",
}
_KINDS = {name: kind for kind, names in _NAMES.items() for name in names.split(",")}
# Windows allows no colon in a name.
_MAILDIR_FLAGS = re.compile(r"[:;!]2,([A-Za-z]*)$")
_MAILDIR_FOLDER = re.compile(r"^\.?(?:inbox\.|\[(?:gmail|google mail)\]\.)?|\.(?:mbox|sbd)$")


def discarded_by_fields(labels: str, fields: Mapping[str, str]) -> str:
    """Which of the three a mail is, or else "". `labels` are Gmail's."""
    if fields.get("x-unsent") == "1" or "x-mozilla-draft-info" in fields:
        return DRAFTS
    return TRASH if "D" in fields.get("x-status", "") else _kind(labels.lower().split(","))


def discarded_by_path(path: PurePath) -> str:
    """The same, by its Maildir flags or its folder. `path` is from the folder that was named."""
    flags = found[1] if (found := _MAILDIR_FLAGS.search(path.name)) else ""
    if "D" in flags or "T" in flags:
        return DRAFTS if "D" in flags else TRASH
    return _kind(_MAILDIR_FOLDER.sub("", part.lower()) for part in path.parts)


def _kind(names: Iterable[str]) -> str:
    return next(filter(None, (_KINDS.get(name.strip(' "')) for name in names)), "")
