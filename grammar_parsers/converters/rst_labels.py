"""The coarse class of an RST relation.

GUM and GCDT spell the class before a hyphen. RST-DT's classes are the 18 of Carlson and Marcu
(2001). The PCC has none of its own, so its labels go to the nearest of those 18.
"""

import re

from grammar_parsers.structures.document import role
from grammar_parsers.structures.tree import Tree

_MEMBERS = {
    "attribution": "",
    "background": "circumstance preparation",
    "cause": "result consequence cause-result volitional-cause volitional-result"
    " nonvolitional-cause nonvolitional-result non-volitional-cause non-volitional-result",
    "comparison": "preference analogy proportion",
    "condition": "hypothetical otherwise unless unconditional",
    "contrast": "concession antithesis",
    "elaboration": "e-elaboration example definition",
    "enablement": "purpose",
    "evaluation": "interpretation conclusion comment",
    "explanation": "evidence reason justify motivation",
    "joint": "list disjunction conjunction unstated-relation",
    "manner-means": "manner means",
    "same-unit": "",
    "summary": "restatement",
    "temporal": "sequence inverted-sequence",
    "textual-organization": "textualorganization",
    "topic-change": "topic-shift topic-drift",
    "topic-comment": "problem-solution question-answer statement-response comment-topic"
    " rhetorical-question solutionhood",
}
_CLASSES = {one: name for name, members in _MEMBERS.items() for one in (name, *members.split())}
# These are classes of GUM as well as labels of other corpora. They stay as they are, so that
# coarse labels do not change when they are made coarse again.
_CLASSES |= {"purpose": "purpose", "restatement": "restatement"}
_NUCLEARITY_OR_EMBEDDING = re.compile(r"(?:-(?:mn|[nse]))+$")


def coarse(relation: str) -> str:
    """In lower case. A label that is not known keeps what stands before its first hyphen."""
    name = _NUCLEARITY_OR_EMBEDDING.sub("", relation.lower())
    if name in _CLASSES:
        return _CLASSES[name]
    start = name.partition("-")[0] or name
    return _CLASSES.get(start, start)


def coarse_tree(tree: Tree) -> Tree:
    def label_of(node: Tree) -> str:
        nuclearity, relation = role(node.label)
        return f"{nuclearity}={coarse(relation)}" if nuclearity else node.label

    return tree.relabel(label_of)
