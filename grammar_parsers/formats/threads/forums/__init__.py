"""Mail, and the exports of forums. docs/reference/forums.md describes them."""

from grammar_parsers.formats.reader import Bundle, Pool, Reader
from grammar_parsers.formats.threads.forums import discourse, github, hacker_news, reddit
from grammar_parsers.formats.threads.mail import mailboxes

_MAIL = Pool(mailboxes.looks_like_mail, mailboxes.read_files)
_REDDIT = Pool(reddit.looks_like_reddit, reddit.read_reddit)

READERS: dict[str, Reader | Pool] = {
    "mbox": _MAIL,
    "eml": _MAIL,
    "reddit": _REDDIT,
    "pushshift": _REDDIT,
    "hackernews": Pool(hacker_news.looks_like_hacker_news, hacker_news.read_hacker_news),
    "discourse": Pool(discourse.looks_like_discourse, discourse.read_discourse),
    "github": Pool(github.looks_like_github, github.read_github),
}
BUNDLES: dict[str, Bundle] = {"maildir": Bundle(mailboxes.is_mail_folder, mailboxes.read_folder)}
