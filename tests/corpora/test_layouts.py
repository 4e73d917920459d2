"""Each corpus, from a repository with its paths and our own text."""

import gzip
import shlex
from pathlib import Path

import pytest

import grammar_parsers as gp

RS3 = """<rst><header><relations><rel name="cause" type="rst"/></relations></header><body>
<segment id="1">We left</segment>
<segment id="2" parent="1" relname="cause">since it rained</segment>
</body></rst>"""
SPLITS = """# Splits

Not GUM_news_held, for one.

## dev

  * GUM_news_c
  * GUM_reddit_x

## test

  * GUM_news_held

## test2

  * GENTLE_poem_held

## train

  * GUM_news_b
  * GUM_bio_a
  * GUM_reddit_y
"""
CONLLU = """# newdoc id = a
# global.Entity = GRP-etype
# meta::summary = They left.
# meta::title = Rain
# newpar
# s_prominence = 1
# s_type = decl
# text_note = Discourse
# text = We left since it rained
1\tWe\twe\tPRON\tPRP\t_\t2\tnsubj\t_\tDiscourse=ROOT:1|Entity=(1)
2\tleft\tleave\tVERB\tVBD\t_\t0\troot\t_\t_
3\tsince\tsince\tSCONJ\tIN\t_\t5\tmark\t_\tDiscourse=cause:2->1|PDTB=Explicit
4\tit\tit\tPRON\tPRP\t_\t5\tnsubj\t_\t_
5\trained\train\tVERB\tVBD\t_\t2\tadvcl\t_\tMSeg=rain-ed|SpaceAfter=No

"""
ALPINO = """<?xml version="1.0" encoding="ISO-8859-1"?>
<alpino_ds><node cat="top" rel="top"><node cat="smain" rel="--">
<node cat="np" rel="su" index="1">
  <node begin="2" word="de" pt="lid" postag="LID(bep)" rel="det" lemma="de"/>
  <node begin="3" word="kat" pt="n" postag="N(ev)" rel="hd" lemma="kat"/></node>
<node begin="1" word="wil" pt="ww" postag="WW(pv)" rel="hd" lemma="willen"/>
<node cat="inf" rel="vc"><node rel="su" index="1"/>
  <node cat="np" rel="obj1"><node begin="0" word="Paté" pt="n" postag="N(ev)" rel="hd"/></node>
  <node begin="4" word="eten" pt="ww" postag="WW(inf)" rel="hd" lemma="eten"/></node></node>
<node begin="5" word="." pt="let" postag="LET()" rel="--"/></node>
<sentence sentid="other">Paté wil de kat eten .</sentence></alpino_ds>""".encode("latin-1")
EXPORT = """#BOS {0}
Paté n N(ev) hd 501
wil ww WW(pv) hd 503
de lid LID(bep) det 500
kat n N(ev) hd 500
eten ww WW(inf) hd 502
. let LET() -- 0
#500 np -- su 503
#501 np -- obj1 502
#502 inf -- vc 503
#503 smain -- -- 0
#EOS {0}
""".replace(" ", "\t").replace("OS\t", "OS ")


def files(name):
    folder = Path("corpora", name)
    found = (path for path in folder.rglob("*") if path.is_file() and path.name != "SOURCE.txt")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def train(run, command):
    program, *arguments = shlex.split(command)
    assert program == "grammar-parsers"
    return run(*arguments).stderr


def test_gum_gives_both_its_corpora_and_they_train(run, publish):
    content = {"splits.md": SPLITS, "LICENSE.txt": "terms"}
    for name in ("bio_a", "news_b", "news_c", "news_held", "reddit_x", "reddit_y"):
        content |= {
            f"const/GUM_{name}.ptb": f"(ROOT\r\n  (NP (NN {name})))\r\n\r\n(ROOT (UH oh))",
            f"dep/GUM_{name}.conllu": CONLLU,
            f"rst/rstweb/GUM_{name}.rs4": RS3,
            f"rst/lisp_binary/GUM_{name}.dis": "dis",
            f"rst/dependencies/GUM_{name}.rsd": "rsd",
        }
    publish("amir-zeldes/gum", content)
    syntax, discourse = run("download", "gum").stdout.splitlines()
    trees = b"(ROOT\n  (NP (NN %s)))\n\n(ROOT (UH oh))\n\n"
    assert files("syntax/gum") == {
        "LICENSE.txt": b"terms",
        "train.mrg": trees % b"bio_a" + trees % b"news_b",
        "dev.mrg": trees % b"news_c",
    }
    found = files("discourse/gum")
    assert set(found) == {
        "LICENSE.txt",
        *(f"train/GUM_{name}.{end}" for name in ("bio_a", "news_b") for end in ("rs4", "conllu")),
        *(f"dev/GUM_news_c.{end}" for end in ("rs4", "conllu", "dis", "rsd")),
    }
    assert [
        line.split("\t")[-1] for line in found["dev/GUM_news_c.conllu"].decode().split("\n")
    ] == [
        *("# newdoc id = a", "# meta::title = Rain", "# newpar", "# s_type = decl"),
        *("# text = We left since it rained", "_", "_", "_", "_", "SpaceAfter=No", "", ""),
    ]
    assert "Trained on 4 sentences" in train(run, syntax)
    assert "Trained on 2 documents" in train(run, discourse)
    run("download", "gum-entities")
    marked = gzip.decompress(files("discourse/gum-entities")["GUM_news_c.conllu.gz"])
    assert b"\tEntity=(1)\n" in marked
    assert b"Discourse" not in marked


def test_alpino_is_split_by_file_number_and_converted(run, publish):
    numbers = (0, 9, 10, 5723, *range(5724, 5745), 6439, 6440)
    publish("rug-compling/Alpino", {f"Treebank/cdb/{n}.xml": ALPINO for n in numbers})
    command = run("download", "alpino").stdout
    assert files("syntax/alpino") == {
        "train.export": "".join(["#FORMAT 3\n", *map(EXPORT.format, numbers[:4])]).encode(),
        "dev.export": "".join(["#FORMAT 3\n", *map(EXPORT.format, numbers[4:-1])]).encode(),
        **{f"xml/{n}.xml": ALPINO for n in range(5724, 5744)},
    }
    assert "Trained on 4 sentences" in train(run, command)


def test_pcc_takes_its_split_from_disrpt(run, publish):
    layers = ("rst/maz-{}.rs3", "tokenized/maz-{}.tok", "syntax/maz-{}.xml")
    paths = [layer.format(n) for layer in layers for n in range(1, 21)]
    publish("PeterBourgonje/pcc2.2", {path: path for path in paths})
    listings = {"train": "# newdoc id = maz-3\n1\tJa\n\n# newdoc id = maz-1\n"}
    listings |= {"dev": "# newdoc_id = maz-12\n", "test": "# newdoc id = maz-2\n"}
    publish(
        "disrpt/sharedtask2023",
        {f"data/deu.rst.pcc/deu.rst.pcc_{split}.tok": text for split, text in listings.items()},
    )
    run("download", "pcc")
    assert files("discourse/pcc") == {
        f"{split}/maz-{n}.{suffix}": f"{folder}/maz-{n}.{suffix}".encode()
        for split, n in (("train", 1), ("train", 3), ("dev", 12))
        for folder, suffix in (("rst", "rs3"), ("tokenized", "tok"))
    }
    assert set(files("syntax/pcc")) == {
        *(f"train/maz-{n}.xml" for n in (1, *range(10, 21), 2, 3, 4, 5)),
        *("dev/maz-6.xml", "dev/maz-7.xml"),
    }


@pytest.mark.parametrize(
    ("name", "repository", "places"),
    [
        (
            "gcdt",
            "logan-siyao-peng/GCDT",
            {f"data/rs3/{s}/a.rs3": f"{s}/a.rs3" for s in ("train", "dev")}
            | {"data/rs3/test/b.rs3": None, "data/rs3/double/b.rs3": None},
        ),
        (
            "molweni",
            "HIT-SCIR/Molweni",
            {"DP/train.json": "train.json", "DP/dev.json": "dev.json", "DP/test.json": None},
        ),
        (
            "msdc",
            "linagora-labs/MinecraftStucturedDialogueCorpus",
            {
                "data/reformat/TRAIN_307_bert_reformat.json": "train.json",
                "data/reformat/VAL_100_bert_reformat.json": "dev.json",
                "data/reformat/DEV_32_bert_reformat.json": None,
            },
        ),
    ],
)
def test_files_are_copied_to_their_places(run, publish, name, repository, places):
    publish(repository, {path: path for path in places})
    run("download", name)
    assert files(f"discourse/{name}") == {to: path.encode() for path, to in places.items() if to}


def test_stac_trains(run, publish):
    lines = gp.sample_path("dialogues").read_text("utf-8").splitlines(keepends=True)
    splits = {"train": lines[:4], "dev": lines[4:5]}
    publish("chuyuanli/Seq2Seq-DDP", {f"data/stac/{k}.json": "".join(v) for k, v in splits.items()})
    assert "Trained on 4 dialogues" in train(run, run("download", "stac").stdout)


def test_links_among_glozz_files_become_copies(run, publish):
    game = {
        "unannotated/a.ac": "text",
        "units/GOLD/a.ac": Path("../../unannotated/a.ac"),
        "discourse/GOLD/a.ac": Path("../../units/GOLD/a.ac"),
        "discourse/GOLD/a.aa": "text",
        "game.aam": "text",
    }
    content = game | {"parsed/a.xml": "other"}
    publish(
        "irit-melodi/educe",
        {f"data/stac-sample/s1-league2-game1/{path}": text for path, text in content.items()},
    )
    run("download", "stac-glozz")
    assert files("discourse/stac-glozz") == {f"train/s1-league2-game1/{p}": b"text" for p in game}
    assert not any(path.is_symlink() for path in Path("corpora").rglob("*"))


def test_the_lexicons_come_from_two_repositories(run, publish):
    publish("discourse-lab/dimlex", {"DimLex.xml": "de", "DimLex.dtd": "dtd", "README.md": ""})
    publish("discourse-lab/en_dimlex", {"en_dimlex.xml": "en"})
    run("download", "lexicons")
    expected = {"DimLex.xml": b"de", "DimLex.dtd": b"dtd", "en_dimlex.xml": b"en"}
    assert files("discourse/lexicons") == expected


def test_irc_loses_its_host_masks_and_trains(run, publish):
    log = gp.sample_path("chat").read_text("utf-8")
    links = "".join(f"{a} {b} -\n" for b, a in enumerate([0, 1, 0, 3, 2, 3, 4, 5, 7, 8, 6, 9]))
    layers = {
        "raw": log.replace("user@host", "n=pell@home.example"),
        "annotation": links,
        "tok": "",
    }
    publish(
        "jkkummerfeld/irc-disentanglement",
        {f"data/{s}/a.{k}.txt": v for s in ("train", "dev", "test") for k, v in layers.items()},
    )
    command = run("download", "irc").stdout
    assert files("threads/irc") == {
        f"{split}/a.{layer}.txt": text.encode()
        for split in ("train", "dev")
        for layer, text in (("raw", log), ("annotation", links))
    }
    assert "Trained on 12 messages" in train(run, command)
