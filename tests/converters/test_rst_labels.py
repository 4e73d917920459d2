import pytest

from grammar_parsers.converters.rst_binary import Attachment, attachments, from_attachments
from grammar_parsers.converters.rst_labels import coarse, coarse_tree

GUM = {
    "adversative-concession": "adversative", "attribution-negative": "attribution",
    "causal-result": "causal", "context-background": "context", "joint-sequence": "joint",
    "elaboration-attribute": "elaboration", "purpose-goal": "purpose", "mode-means": "mode",
    "restatement-partial": "restatement", "topic-solutionhood": "topic", "same-unit": "same-unit",
}  # fmt: skip
# From the table of classes in Carlson and Marcu (2001).
RST_DT = {
    "elaboration-object-attribute-e": "elaboration", "consequence-s": "cause",
    "Cause-Result": "cause", "problem-solution-n": "topic-comment", "Same-Unit": "same-unit",
    "temporal-same-time": "temporal", "explanation-argumentative": "explanation",
    "Topic-Drift": "topic-change", "TextualOrganization": "textual-organization",
    "means-e": "manner-means", "Comment-Topic": "topic-comment", "comment": "evaluation",
    "interpretation-s-e": "evaluation",
}  # fmt: skip
PCC = {"e-elaboration": "elaboration", "evaluation-n": "evaluation", "reason-N": "explanation"}


@pytest.mark.parametrize(("fine", "expected"), (GUM | RST_DT | PCC | {"": ""}).items())
def test_a_label_has_its_class_and_a_class_stays(fine, expected):
    assert coarse(fine) == expected
    assert coarse(expected) == expected


def test_a_coarse_tree_keeps_its_shape():
    def joined(inner, outer):
        return [Attachment(0, 1, 2, "SN", inner), Attachment(0, 2, 3, "NN", outer)]

    tree = from_attachments(3, joined("causal-cause", "joint-list"))
    assert attachments(coarse_tree(tree)) == joined("causal", "joint")
