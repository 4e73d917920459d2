"""The public corpora: where each comes from, whose it is, and how to use it."""

from dataclasses import dataclass

from grammar_parsers.corpora import layouts
from grammar_parsers.corpora.alpino import alpino
from grammar_parsers.corpora.gum import gum_discourse, gum_entities, gum_syntax

COMMITS = {
    "amir-zeldes/gum": "72ce5ac14978a324c2fd18d49484e65292cbe316",
    "chuyuanli/Seq2Seq-DDP": "92785a95d3b2b42575cd097c55527329bee920ab",
    "discourse-lab/dimlex": "8dbf87e9d1c8dc5664e838a2904d0a998200a83f",
    "discourse-lab/en_dimlex": "2ecbab84f5e971d28abecc98780e7e39fb8bc931",
    "disrpt/sharedtask2023": "944b8c26264be60cd2d07e9ebd3adaf427540872",
    "HIT-SCIR/Molweni": "2eb681d7e610ee3fda4ab3b4cc364554bd17ee67",
    "irit-melodi/educe": "3c1e2987d5c04e23ed012f41fe3a8ce5010bdbc9",
    "jkkummerfeld/irc-disentanglement": "82ed04f9627a45d0d6f2ec3c8683c88eb408a0d5",
    "linagora-labs/MinecraftStucturedDialogueCorpus": "8a02832add319006fbed72284ebc4930b28adfe4",
    "logan-siyao-peng/GCDT": "6846a7e21a3a91f29e1376fe4a0f27c4810f2f51",
    "PeterBourgonje/pcc2.2": "8fdbe67ead5d33886f913f2416ba3f56ed6069e5",
    "rug-compling/Alpino": "d5a3a24255ac7fcdc3cc689a797e9b1ea129e8fa",
}
# Pseudonymised samples, which no layout can make again.
SAMPLED = {
    "threads/reddit": "emorynlp/reddit-college",
    "threads/reddit-long": "emorynlp/reddit-college",
    "threads/mailing-list": "MichaelChirico/r-mailing-list-archive",
    "threads/mailing-list-quoted": "MichaelChirico/r-mailing-list-archive",
}


@dataclass(frozen=True, slots=True)
class Corpus:
    """`name` is also its folder, under corpora/. `layout` takes a snapshot of each repository.
    `training` is the arguments of `train`, with {} for the folder, if it is to train on."""

    name: str
    title: str
    repositories: tuple[str, ...]
    layout: layouts.Layout
    training: str
    credit: str
    licence: str
    terms: str = ""


_NON_COMMERCIAL = "CC BY-NC-SA 4.0"
_GUM_LICENCE = "CC BY 4.0; some texts non-commercial"
_GUM_TERMS = (
    "CC BY 4.0 is for the annotations. The texts keep their own licences, and those of the essays,"
    " fiction, letters, podcasts and how-to guides are CC BY-NC-SA: see LICENSE.txt."
)
_GUM_CREDIT = "Amir Zeldes and the annotators named in LICENSE.txt. Cite Zeldes (2017)"
_PCC_CREDIT = "Manfred Stede and colleagues, University of Potsdam. Cite Bourgonje and Stede (2020)"
_STAC_TERMS = (
    "This repository states no licence for the data. That one is from"
    " data/eng.sdrt.stac/README.md in disrpt/sharedtask2023."
)
_STAC_CREDIT = (
    "The STAC project and its annotators. Cite Asher, Hunter, Morey, Benamara and Afantenos (2016)"
)

CORPORA = (
    Corpus(
        "syntax/gum",
        "English trees (parser output)",
        ("amir-zeldes/gum",),
        gum_syntax,
        "--formalism pcfg {}/train.mrg",
        _GUM_CREDIT,
        _GUM_LICENCE,
        _GUM_TERMS,
    ),
    Corpus(
        "syntax/alpino",
        "Dutch discontinuous trees",
        ("rug-compling/Alpino",),
        alpino,
        "--formalism plcfrs {}/train.export",
        "University of Groningen. Cite Van der Beek, Bouma, Malouf and van Noord (2002)",
        "LGPL 2.1 or later",
    ),
    Corpus(
        "syntax/pcc",
        "German trees (a small sample)",
        ("PeterBourgonje/pcc2.2",),
        layouts.pcc_syntax,
        "--formalism plcfrs {}/train",
        _PCC_CREDIT,
        _NON_COMMERCIAL,
    ),
    Corpus(
        "discourse/gum",
        "English RST",
        ("amir-zeldes/gum",),
        gum_discourse,
        "--formalism crf {}/train",
        f"{_GUM_CREDIT}, and Zeldes, Aoyama, Liu, Peng, Das and Gessler (2025)",
        _GUM_LICENCE,
        _GUM_TERMS,
    ),
    Corpus(
        "discourse/gum-entities",
        "English coreference (dev only)",
        ("amir-zeldes/gum",),
        gum_entities,
        "",
        _GUM_CREDIT,
        _GUM_LICENCE,
        _GUM_TERMS,
    ),
    Corpus(
        "discourse/pcc",
        "German RST",
        ("PeterBourgonje/pcc2.2", "disrpt/sharedtask2023"),
        layouts.pcc_discourse,
        "--formalism crf {}/train",
        _PCC_CREDIT,
        _NON_COMMERCIAL,
    ),
    Corpus(
        "discourse/gcdt",
        "Chinese RST",
        ("logan-siyao-peng/GCDT",),
        layouts.gcdt,
        "--formalism crf {}/train",
        "Peng, Liu and Zeldes (2022)",
        "Apache 2.0",
    ),
    Corpus(
        "discourse/lexicons",
        "German and English connectives",
        ("discourse-lab/dimlex", "discourse-lab/en_dimlex"),
        layouts.lexicons,
        "--formalism rules --lexicon {}/en_dimlex.xml",
        "Stede (2002); Das, Scheffler, Bourgonje and Stede (2018)",
        _NON_COMMERCIAL,
    ),
    Corpus(
        "discourse/stac",
        "Game chat in SDRT",
        ("chuyuanli/Seq2Seq-DDP",),
        layouts.stac,
        "--formalism mst {}/train.json --dev {}/dev.json",
        _STAC_CREDIT,
        _NON_COMMERCIAL,
        _STAC_TERMS,
    ),
    Corpus(
        "discourse/stac-glozz",
        "Two STAC games, with acts",
        ("irit-melodi/educe",),
        layouts.stac_glozz,
        "--formalism collins {}/train",
        _STAC_CREDIT,
        _NON_COMMERCIAL,
        _STAC_TERMS,
    ),
    Corpus(
        "discourse/molweni",
        "Ubuntu chat in SDRT",
        ("HIT-SCIR/Molweni",),
        layouts.molweni,
        "--formalism mst {}/train.json --dev {}/dev.json",
        "Li, Liu, Kan, Zheng, Wang, Lei, Liu and Qin (2020); Harbin Institute of Technology",
        "Apache 2.0",
    ),
    Corpus(
        "discourse/msdc",
        "Minecraft dialogues in SDRT",
        ("linagora-labs/MinecraftStucturedDialogueCorpus",),
        layouts.msdc,
        "--formalism mst {}/train.json --dev {}/dev.json",
        "Thompson, Hunter and Asher (2024), on the Minecraft Dialogue Corpus of Julia"
        " Hockenmaier's lab",
        "CC0 1.0",
    ),
    Corpus(
        "threads/irc",
        "Ubuntu IRC logs with links",
        ("jkkummerfeld/irc-disentanglement",),
        layouts.irc,
        "--formalism plcfrs {}/train",
        "Kummerfeld, Gouravajhala, Peper, Athreya, Gunasekara, Ganhotra, Patel, Polymenakos and"
        " Lasecki (2019), and their annotators",
        "CC BY 4.0",
    ),
)
