"""A small file in each format of treebank, dialogue, document and grammar, and how to read it."""

import json
import warnings

import page_samples

import grammar_parsers as gp
from grammar_parsers.formats.dialogues import stac
from grammar_parsers.formats.documents import dis, jsonl, rsd
from grammar_parsers.formats.documents.dimlex import read_dimlex
from grammar_parsers.formats.documents.rule_file import read_rules
from grammar_parsers.formats.files.source import open_source
from grammar_parsers.formats.treebanks import brackets, export
from grammar_parsers.formats.treebanks.evalb_parameters import read_parameters
from grammar_parsers.formats.treebanks.grammar_text import read_grammar
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.sentence import Sentence

GLOZZ_TEXT = "ann : café?\nbo : sí"
_DOCUMENT = {
    "text": "The café shut, so we left.",
    "units": [{"start": 0, "end": 14}, {"start": 15, "end": 26}],
    "blocks": [{"start": 0, "end": 26, "kind": "paragraph", "level": 0}],
    "tree": [
        {"units": [0, 2]},
        {"units": [0, 1], "nuclearity": "S", "relation": "cause"},
        {"units": [1, 2], "nuclearity": "N", "relation": "span"},
    ],
}
_DIALOGUE = {
    "id": "d",
    "edus": [{"speaker": "Zoë", "text": "Café?"}, {"speaker": "Bo", "text": "Yes – it’s 2 €."}],
    "relations": [{"type": "QAP", "x": 0, "y": 1}],
    "cdus": [[0, 1]],
}


def _glozz(tag, id_, type_, positions):
    return (
        f'<{tag} id="{id_}"><characterisation><type>{type_}</type></characterisation>\n'
        f"<positioning>{positions}</positioning></{tag}>\n"
    )


def _span(start, end):
    at = '<singlePosition index="{}"/>'.format
    return f"<start>{at(start)}</start><end>{at(end)}</end>"


SAMPLES = {
    "telegram-html": page_samples.TELEGRAM,
    "discord-html": page_samples.DISCORD,
    "element-html": page_samples.ELEMENT,
    "posts": '{"title": "Café", "items": [{"id": "a", "user": {"name": "Zoë"},\n'
    '"body": "<p>Tea?</p>", "created_time": 1742850900, "replies": [{"id": "b",\n'
    '"user": {"name": "Bo"}, "body": "<p>Yes.</p>", "created_time": 1742850960}]}]}\n',
    "messenger": '{"participants": [{"name": "Zoë"}], "title": "Tea", "messages": [\n'
    '{"sender_name": "Zoë", "timestamp_ms": 1742850960000, "content": "Caf\\u00c3\\u00a9"},\n'
    '{"sender_name": "Bo", "timestamp_ms": 1742850900000, "photos": [{"uri": "a"}]}]}\n',
    "brackets": "(S (NP (DT The) (NN café))\n  (VP (VBD shut)))\n"
    "# next\n( (S (NN Zoë) (VB left)))\n",
    "discbrackets": "(S (VP (V 0=Ruf) (PTK 2=an)) (NE 1=Jürgen))\n",
    "export": "#FORMAT 4\n%% note\n#BOS 1\nRuf\trufen\tV\t--\tHD\t500\n"
    "Jürgen\tJürgen\tNE\t--\tOA\t501"
    "\tX\t500\nan\tan\tPTK\t--\tSVP\t500\n"
    "#500\t--\tVP\t--\tHD\t501\n#501\t--\tS\t--\t--\t0\n#EOS 1\n",
    "tiger": '<?xml version="1.0" encoding="UTF-8"?>\n<corpus><s id="s1"><graph><terminals>\n'
    '<t id="1" word="Ruf" pos="V"/>'
    '<t id="2" word="Jürgen" pos="NE"><secedge label="X" idref="n"/></t>'
    '\n</terminals><nt id="n" cat="S">'
    '<edge label="HD" idref="1"/><edge label="OA" idref="2"/></nt>\n'
    "</graph></s></corpus>\n",
    "alpino": '<?xml version="1.0" encoding="ISO-8859-1"?>\n<alpino_ds id="1"><node cat="top">\n'
    '<node cat="smain"><node begin="0" word="Zoë" pt="n" rel="su" index="1"/><node index="1"/>\n'
    '<node begin="1" word="slaapt" pt="ww" rel="hd"/></node></node></alpino_ds>\n',
    "sentences": '{"id": "1", "words": ["Zoë", "left"], "tags": ["N", "V"]}\n'
    '{"words": ["Go"], "tree": "(S (V Go))"}\n',
    "tokens": "The café shut\nZoë left\n",
    "tagged": "The/DT café/NN\nZoë/NN left/VBD\n",
    "stac": json.dumps([_DIALOGUE] * 2, indent=1, ensure_ascii=False) + "\n",
    "transcript": "Zoë: Is the café open?\nBo: Yes, it’s open.\nZoë: Thanks!\nBo: OK.\n",
    "subtitles": "WEBVTT\n\n1\n00:01.000 --> 00:02.000\n<v Zoë>Is the café open?</v>\n\n"
    "2\n00:02.000 --> 00:03.500\nBO: Yes, it’s <i>open</i>.\n",
    "glozz": "<annotations>\n"
    + _glozz("unit", "a", "Segment", _span(6, 11))
    + _glozz("unit", "b", "Segment", _span(17, 19))
    + _glozz("relation", "r", "Réponse", '<term id="a"/><term id="b"/>')
    + "</annotations>\n",
    "rs3": '<rst><header><relations><rel name="cause" type="rst"/></relations></header><body>\n'
    '<segment id="1" parent="2" relname="cause">The café shut,</segment>\n'
    '<segment id="2" parent="3" relname="span">so we left.</segment>\n<group id="3" type="span"/>\n'
    '<signal source="1" type="dm" subtype="dm" tokens="4"/></body></rst>\n',
    "dis": "( Root (span 1 2)\n  ( Satellite (leaf 1) (rel2par cause) (text _!The café shut,_!) )\n"
    "  ( Nucleus (leaf 2) (rel2par span) (text _!so we left._!) )\n)\n",
    "rsd": "1\tThe café shut,\t0\t_\t_\t_\t2\tcause_r\t_\t_\n"
    "2\tso we left\t0\t_\t_\t_\t0\tROOT\t_\t_\n"
    "3\tand ate.\t1\t_\t_\t_\t2\tjoint_m\t_\t_\n",
    "conllu": "# newdoc id = a\n# newpar\n1\tZoë\tZoë\tPROPN\tNNP\t_\t2\tnsubj\t_\t_\n"
    "2-3\tcan't\t_\t_\t_\t_\t_\t_\t_\t_\n2\tca\tcan\tAUX\tMD\t_\t0\troot\t_\t_\n"
    "3\tn't\tnot\tPART\tRB\t_\t2\tadvmod\t_\tSpaceAfter=No\n\n",
    "documents": json.dumps(_DOCUMENT, ensure_ascii=False) + "\n",
    "text": "A day out\n\nThe café shut – so we left. “Never again,” said Zoë.\n",
    "markdown": "# A day out\n\nThe *café* shut, so [we](https://a.example) left.\n\n"
    "- Zoë &amp; I\n",
    "html": '<html><nav><a href="/">Home</a></nav><h1>A day out</h1>\n<p>The <i>café</i> shut,\n'
    "so Zoë &amp; I left.<ul><li>Tea</ul><table><tr><td>1<td>2</table></html>\n",
    "markup": "A day out\n=========\n\n.. note:: The *café* shut.\n\n- Zoë left::\n\n    code\n",
    "units": "The café shut,\nso we left.\n",
    "pcfg": "S -> N V [1.0]\nN -> 'Zoë' [0.5] | 'café' [0.5]\nV -> 'left' [1.0]\n",
    "counts": "ROOT\tPrä\tN\t2\nROOT\tN\t\t1\n",
    "evalb": "LABELED 1\nCUTOFF_LEN 30\nDELETE_WORD é\nEQ_LABEL ADVP PRT\n",
    "rules": "prior cause SN 0.2\nsense Cause cause SN\nmarker während subordinator Cause=2\n"
    "rule r cause SN marker='so' p=0.5 right.first.tag=VB|NN\n",
    "dimlex": '<dimlex><entry word="während"><orths><orth><part>während</part></orth></orths>\n'
    '<syn><cat>subj</cat><sem><r sense="Temporal" freq="3"/></sem></syn></entry></dimlex>\n',
}
_NOT_RECOGNISED = ("tokens", "tagged", "units")


def _read_rules(path):
    with open_source(path) as source:
        return read_rules(source.lines(), source.name)


def _read_lexicon(path):
    with open_source(path) as source:
        return read_dimlex(source)


def _read_grammar(path):
    grammar = read_grammar(path)
    return grammar.productions() if hasattr(grammar, "productions") else repr(grammar)


_OTHERS = {
    "pcfg": _read_grammar, "counts": _read_grammar, "evalb": read_parameters, "rules": _read_rules,
    "dimlex": _read_lexicon,
}  # fmt: skip


def contents(format, data, folder, *, is_named=False):
    """All that is read from these bytes, as it would be written again."""
    path = folder / ("sample.aa" if format == "glozz" else "sample")
    path.write_bytes(data)
    if format == "glozz":
        path.with_suffix(".ac").write_text(GLOZZ_TEXT, "utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gp.InputWarning)
        if format in _OTHERS:
            return _OTHERS[format](path)
        named = format if is_named or format in _NOT_RECOGNISED else None
        return [_written(record) for record in gp.read(path, named)]


def _written(record):
    if isinstance(record, Dialogue):
        return stac.format_dialogue(record)
    if isinstance(record, Sentence):
        trees = record.tree and (
            brackets.format_brackets(record, record.tree, None),
            export.ExportWriter().format(record, record.tree),
        )
        return record.words, record.tags, trees
    if isinstance(record, gp.Document):
        trees = record.tree and (dis.format_dis(record), rsd.format_rsd(record))
        return jsonl.format_document(record), record.sentences, trees
    if isinstance(record, gp.Thread):
        return record.id, record.title, record.posts
    if isinstance(record, gp.ChatLog):
        return list(record.messages)
    return repr(record)
