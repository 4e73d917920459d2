"""Labels each branch of a thread with the few words that set it apart from its siblings."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.features.bags import firsts
from grammar_parsers.features.texts import Texts
from grammar_parsers.features.words import tokenise

WORDS = 3
# A branch is labelled by the posts whose nearest forks it is among, which keeps the work linear.
_FORKS = 3
_LEAST_RARITY = 0.3
# Links, addresses, entities, and all that follows a sign-off.
_BOILERPLATE = re.compile(
    r"(?:https?://|www\.)\S+|(?<!\S)\S+@\S+|&\w+;|\[\[[^\[]*\]\]"
    r"|\n(?:--|(?:\w+ ){0,2}(?:regards|cheers|best|sincerely|wishes))[ ,.!]*\r?\n(?s:.*)",
    re.IGNORECASE,
)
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


def branch_words(
    texts: Texts, rarity: NDArray[np.float32], parents: Sequence[int]
) -> dict[int, tuple[str, ...]]:
    """The words of each post that starts a branch, by its position. The first post's are the
    thread's.

    A post starts a branch if it has a sibling. A word scores by its rarity, by how many posts of
    the branch use it, and by the branch's share of its uses among the siblings.
    """
    size, stems = len(parents), texts.stems
    parent = np.array(parents)
    has_sibling = np.bincount(parent[1:], minlength=size)[parent] > 1
    has_sibling[0] = True
    fork = list(range(size))
    for post in (~has_sibling).nonzero()[0].tolist():
        fork[post] = fork[parents[post]]
    nearest = np.array(fork)

    entries = (rarity[texts.known[texts.stem_types]] > _LEAST_RARITY).nonzero()[0]
    entries = entries[_is_telling(texts)[texts.stem_types[entries]]]
    if not len(entries):
        return {}
    branches, members = [np.zeros(len(entries), np.int64)], [entries]
    branch = nearest[stems.posts[entries]]
    for _ in range(_FORKS):
        entries, branch = entries[branch > 0], branch[branch > 0]
        branches.append(branch)
        members.append(entries)
        branch = nearest[parent[branch]]
    branch, entries = np.concatenate(branches), np.concatenate(members)

    width = stems.keys.max() + 1
    keys, example, group = np.unique(
        branch * width + stems.keys[entries], return_index=True, return_inverse=True
    )
    # The post that opens a branch says most about it.
    uses = np.bincount(group, 1 + 0.5 * (stems.posts[entries] == branch))
    repeats = np.bincount(group, texts.repeats[entries] - 1)
    branch, stem = np.divmod(keys, width)
    family = np.unique(parent[branch] * width + stem, return_inverse=True)[1]
    share = uses / np.bincount(family, uses)[family]
    word = texts.stem_types[entries[example]]
    scores = (
        np.minimum(rarity[texts.known[word]], 0.75) * (uses + np.log1p(repeats) / 2) * share**1.5
    )
    order = np.lexsort((entries[example], -scores, branch))
    order = order[share[order] > 0.5]
    branch = branch[order]
    opens = firsts(branch)
    rank = np.arange(len(branch)) - opens.nonzero()[0][opens.cumsum() - 1]
    labels: dict[int, tuple[str, ...]] = {}
    for post, chosen in zip(
        branch[rank < WORDS].tolist(), word[order][rank < WORDS].tolist(), strict=True
    ):
        labels[post] = (*labels.get(post, ()), texts.types[chosen])
    return labels


def _is_telling(texts: Texts) -> NDArray[np.bool_]:
    """Leaves out small talk, the participants' names, numbers, adverbs and boilerplate."""
    excluded = set(texts.name_words)
    for own in texts.own:
        if "/" in own or "@" in own or "&" in own or "[[" in own or own.count("\n") > 1:
            inside = tokenise(" ".join(_BOILERPLATE.findall(own)))
            if inside:
                excluded |= set(inside).difference(tokenise(_BOILERPLATE.sub(" ", own)))
    return np.array([_has_content(word) and word not in excluded for word in texts.types], bool)


@lru_cache(2**16)
def _has_content(word: str) -> bool:
    return (
        word not in _stop_words()
        and (2 < len(word) < 25 or not word.isascii())
        and word[0].isalpha()
        and "'" not in word
        and not word.endswith(("tely", "usly", "lly", "ntly"))
    )


@cache
def _stop_words() -> frozenset[str]:
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    return frozenset({*ENGLISH_STOP_WORDS, *_CHATTER.split()})
