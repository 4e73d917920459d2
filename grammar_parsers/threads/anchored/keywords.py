"""Labels the branches and topics of a thread with a few of its own words."""

import re
from collections.abc import Sequence
from functools import lru_cache

from grammar_parsers.text.posts import Texts
from grammar_parsers.text.tokens import tokenise

BRANCH_WORDS, TOPIC_WORDS = 3, 5
# All that follows a sign-off, and links, entities and addresses. Each has a sign that is quick
# to look for.
_BOILERPLATE = {
    sign: re.compile(pattern)
    for sign, pattern in {
        "\n": r"\n(?i:--|(?:\w+ ){0,2}(?:regards|cheers|best|sincerely|wishes))[ ,.!]*\r?\n(?s:.*)",
        "[[": r"\[\[[^\[]*\]\]",
        "://": r"https?://\S+",
        "www.": r"www\.\S+",
        "&": r"&\w+;",
        "@": r"(?<!\S)\S+@\S+",
    }.items()
}
_CHATTER = """
    actually agree agreed anyone anyway awesome best bit bro cheers congrats congratulations cool
    dear definitely deleted dude exactly glad gonna good got great guess guy guys haha hahaha hello
    hey hmm honestly hope idk idea kinda kind know let literally lmao lmfao lol look looks lot luck
    make makes man maybe mean nah need nice nope okay omg ooh oof ohh pretty probably really regards
    imo ugh prob wait real wonder removed
    right said say says sorry sounds stuff sure tbh thank thanks thats dont thing things
    think tho thx true try use used using want way wishes wow yeah yep yes yup
    edit did does doing just like
"""
_FUNCTION_WORDS = """
    the this that these those each every either neither both all any some none few many much more
    most less least other others another such same own several enough one two three four five six
    seven eight nine ten first last next you your yours yourself him his himself her hers herself
    its itself our ours ourselves they them their theirs themselves mine myself who whom whose what
    which when where why how whoever whatever whenever wherever however someone somebody something
    somewhere somehow sometimes anybody anything anywhere everyone everybody everything everywhere
    nobody nothing nowhere are was were been being has have had having done can cannot could may
    might must shall should will would get give take put see seem seems seemed become keep made and
    but nor yet because although though while whereas whether unless until since than then thus
    hence therefore otherwise also too not never always often again already still now here there
    only even ever very quite rather almost perhaps indeed else etc well once back away about above
    across after against along among around before behind below beside besides between beyond down
    during except for from into off onto out over per through throughout toward towards under upon
    via with within without together please
"""
_DULL_WORDS = frozenset((_CHATTER + _FUNCTION_WORDS).split())


class Keywords:
    """The words of a conversation that tell what its parts are about. ext/keywords.pxd ranks them.

    Small talk, the participants' names, numbers, adverbs and boilerplate are left out.
    """

    def __init__(self, texts: Texts) -> None:
        self._cues, self._excluded = texts.cues, texts.names.words()
        self._excluded.update(*map(_boilerplate, texts.own))

    def of_branches(self, parents: Sequence[int]) -> dict[int, tuple[str, ...]]:
        """The words that set each branch apart from its siblings, by the position of the post that
        starts it. The first post's are the thread's."""
        found = self._cues.branch_words(parents, BRANCH_WORDS, _has_content, self._excluded)
        return {post: found[post] for post in sorted(found) if found[post]}

    def of_topics(self, labels: Sequence[str]) -> dict[str, tuple[str, ...]]:
        """From each post's label, the words of the posts that have it. The first post's label
        stands for the whole thread."""
        posts: dict[str, list[int]] = {label: [] for label in sorted(labels)}
        for post, label in enumerate(labels):
            posts[label].append(post)
        posts[labels[0]] = list(range(len(labels)))
        found = self._cues.group_words(posts.values(), TOPIC_WORDS, _has_content, self._excluded)
        return dict(zip(posts, found, strict=True))


def _boilerplate(own: str) -> set[str]:
    """The words that the text has in its boilerplate alone."""
    inside: list[str] = []
    for sign, pattern in _BOILERPLATE.items():
        if sign in own and (found := pattern.findall(own)):
            inside += found
            own = pattern.sub(" ", own)
    return set(tokenise(" ".join(inside))).difference(tokenise(own)) if inside else set()


@lru_cache(2**16)
def _has_content(word: str) -> bool:
    return (
        word not in _DULL_WORDS
        and (2 < len(word) < 25 or not word.isascii())
        and word[0].isalpha()
        and "'" not in word
        and not word.endswith(("tely", "usly", "lly", "ntly"))
    )
