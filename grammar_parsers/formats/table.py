"""The table of formats. Help, errors and the manual's list all come from it."""

from functools import partial

from grammar_parsers.formats.dialogues import glozz, stac, subtitles, transcript
from grammar_parsers.formats.documents import conllu, dis, rs3, rsd
from grammar_parsers.formats.documents import jsonl as document_jsonl
from grammar_parsers.formats.documents.rs3_writing import format_rs3
from grammar_parsers.formats.documents.rst_hp import format_rst_hp
from grammar_parsers.formats.documents.sidecars import with_sidecars
from grammar_parsers.formats.documents.texts import (
    data_sets,
    docbook,
    markdown,
    markup,
    pdf,
    prose,
    web_page,
    word,
)
from grammar_parsers.formats.documents.writing import one_document, write_document_lines
from grammar_parsers.formats.format import Format, each, for_all
from grammar_parsers.formats.graphs.dot import format_dot
from grammar_parsers.formats.graphs.graphml import format_graphml
from grammar_parsers.formats.threads import jsonl
from grammar_parsers.formats.threads.chats import discord, irc, slack, telegram, whatsapp
from grammar_parsers.formats.threads.chats.pages import discord_html, element_html, telegram_html
from grammar_parsers.formats.threads.chats.text.reader import looks_like_chat, read_chat
from grammar_parsers.formats.threads.forums import discourse, github, hacker_news, reddit
from grammar_parsers.formats.threads.mail import mailboxes
from grammar_parsers.formats.threads.nested import messenger, posts
from grammar_parsers.formats.threads.tables import convokit, delimited, parquet, workbook
from grammar_parsers.formats.threads.tables.convokit_writing import write_corpus
from grammar_parsers.formats.threads.tables.link_table import link_writers
from grammar_parsers.formats.threads.writing import write_threads
from grammar_parsers.formats.treebanks import brackets, export, sentence_lines, treebank_xml
from grammar_parsers.formats.treebanks import writing as trees

# An input is tried against them in this order.
_TABLE = (
    Format("mbox", "A mailbox", (".mbox",),
           recognises=mailboxes.looks_like_mail, read_files=mailboxes.read_files),
    Format("eml", "One mail a file", (".eml",), read_files=mailboxes.read_files),
    Format("maildir", "A Maildir, or a mail program's folders",
           recognises_path=mailboxes.is_mail_folder, read_path=mailboxes.read_folder),
    Format("reddit", "Reddit's API listings",
           recognises=reddit.looks_like_reddit, read_files=reddit.read_reddit),
    Format("pushshift", "Dumps of Reddit", read_files=reddit.read_reddit),
    Format("hackernews", "Hacker News items",
           recognises=hacker_news.looks_like_hacker_news, read_files=hacker_news.read_hacker_news),
    Format("discourse", "Discourse topics",
           recognises=discourse.looks_like_discourse, read_files=discourse.read_discourse),
    Format("github", "GitHub issues and pull requests",
           recognises=github.looks_like_github, read_files=github.read_github),
    Format("slack", "Slack's export",
           recognises=slack.looks_like_day, read_files=slack.read_days,
           recognises_path=slack.looks_like_export, read_path=slack.read_export),
    Format("discord", "DiscordChatExporter's JSON",
           recognises=discord.looks_like_export, read_files=discord.read_export),
    Format("telegram", "Telegram Desktop's JSON",
           recognises=telegram.looks_like_export, read=telegram.read_export),
    Format("telegram-html", "Telegram Desktop's HTML",
           recognises=telegram_html.looks_like_page, read_files=telegram_html.read_pages),
    Format("discord-html", "DiscordChatExporter's HTML",
           recognises=discord_html.looks_like_page, read_files=discord_html.read_pages),
    Format("element-html", "Element's HTML of a Matrix room",
           recognises=element_html.looks_like_page, read_files=element_html.read_pages),
    Format("subtitles", "A dialogue in WebVTT, SRT or SBV", (".vtt", ".srt", ".sbv"),
           trusts_suffix=True,
           recognises=subtitles.looks_like_subtitles, read=subtitles.read_subtitles),
    Format("whatsapp", "WhatsApp's export",
           read=read_chat,
           recognises_path=whatsapp.looks_like_export, read_path=whatsapp.read_export),
    Format("chat", "Any chat as text, with times and names",
           recognises=looks_like_chat, is_plain=True, read=read_chat),
    Format("convokit", "A ConvoKit corpus",
           recognises=convokit.looks_like_utterances, read=convokit.read_utterances,
           recognises_path=convokit.is_corpus, read_path=convokit.read_corpus,
           write_folder=write_corpus, best_only=True),
    messenger.FORMAT,
    Format("posts", "Posts or messages in any other JSON", has_rows=True,
           recognises=posts.looks_like_posts, read=posts.read_posts),
    Format("csv", "A table of posts, or of links", (".csv",), has_rows=True,
           recognises=delimited.looks_like_table, read=delimited.read_delimited,
           write=link_writers(","), best_only=True, of_links=True),
    Format("tsv", "The same, with tabs", (".tsv",), has_rows=True, read=delimited.read_delimited,
           write=link_writers("\t"), best_only=True, of_links=True),
    Format("xlsx", "An Excel workbook of posts", (".xlsx",), has_rows=True,
           recognises_path=workbook.is_workbook, read_path=workbook.read_workbook),
    parquet.FORMAT,
    Format("sentences", "Sentences as JSON Lines",
           recognises=sentence_lines.looks_like_json_sentences,
           read=sentence_lines.read_json_sentences),
    Format("documents", "Documents as JSON Lines, or one text a row of a table",
           recognises=document_jsonl.looks_like_documents, read=data_sets.read_data_set,
           recognises_path=data_sets.is_table_file, read_path=data_sets.read_table_file),
    Format("stac", "Dialogues as JSON",
           recognises=stac.looks_like_dialogues, read=stac.read_dialogues,
           write={"dialogues": stac.write_dialogues}),
    Format("jsonl", "JSON Lines: threads in, and any kind out", (".jsonl", ".ndjson", ".json"),
           recognises=jsonl.looks_like_threads, read=jsonl.read_threads,
           write={"threads": write_threads, "sentences": trees.write_sentence_lines,
                  "dialogues": stac.write_dialogues, "documents": write_document_lines}),
    Format("glozz", "Dialogues in Glozz files", (".aa",),
           recognises=glozz.looks_like_glozz, read=glozz.read_glozz),
    Format("rs3", "RST trees for RSTTool and rstWeb", (".rs3",), trusts_suffix=True,
           recognises=rs3.looks_like_rs3, read=with_sidecars(rs3.read_rs3),
           write=one_document(format_rs3)),
    Format("rs4", "The same, with secondary edges and signals", (".rs4",), trusts_suffix=True,
           read=with_sidecars(rs3.read_rs3),
           write=one_document(partial(format_rs3, enhanced=True))),
    Format("dis", "RST trees in brackets", (".dis",), trusts_suffix=True,
           recognises=dis.looks_like_dis, read=with_sidecars(dis.read_dis),
           write=one_document(dis.format_dis)),
    Format("rsd", "RST dependencies", (".rsd",), trusts_suffix=True,
           recognises=rsd.looks_like_rsd, read=with_sidecars(rsd.read_rsd),
           write=one_document(rsd.format_rsd)),
    Format("rst-hp", "The SemDok parser's RST trees", (".xml",), write=one_document(format_rst_hp)),
    Format("conllu", "Documents with their syntax", (".conllu",), trusts_suffix=True,
           recognises=conllu.looks_like_conllu, read=conllu.read_conllu),
    Format("conllu-sentences", "The same, as sentences with their tags",
           read=conllu.read_conllu_sentences),
    Format("docbook", "A document in DocBook XML", (".dbk", ".docbook"), trusts_suffix=True,
           is_prose=True, recognises=docbook.looks_like_docbook, read=docbook.read_docbook),
    Format("html", "A web page in, and a page of results out", (".html", ".htm"),
           is_prose=True, recognises=web_page.looks_like_page, read=web_page.read_page),
    Format("docx", "A Word document", (".docx",), is_prose=True, read=word.read_word),
    Format("pdf", "A PDF that holds text", (".pdf",), is_prose=True,
           recognises=pdf.looks_like_pdf, read=pdf.read_pdf),
    Format("markup", "reStructuredText, AsciiDoc, Org or LaTeX", markup.SUFFIXES, is_prose=True,
           read=markup.read_markup),
    Format("alpino", "A treebank in Alpino XML",
           recognises=treebank_xml.looks_like_alpino, read=treebank_xml.read_alpino),
    Format("tiger", "A treebank in TIGER XML",
           recognises=treebank_xml.looks_like_tiger, read=treebank_xml.read_tiger),
    Format("export", "A treebank in NEGRA export", (".export",),
           recognises=export.looks_like_export, read=export.read_export,
           write={"sentences": trees.write_export}),
    Format("brackets", "Penn Treebank brackets", (".mrg", ".ptb"),
           recognises=brackets.looks_like_brackets, read=brackets.read_brackets,
           write={"sentences": trees.write_brackets}),
    Format("discbrackets", "Brackets with numbered words", (".dbr", ".discbracket"),
           read=brackets.read_brackets, write={"sentences": trees.write_brackets}),
    Format("transcript", 'A dialogue in lines of "speaker: text"',
           recognises=transcript.looks_like_transcript, is_plain=True,
           read=transcript.read_transcript),
    Format("irc", "An IRC client's log",
           recognises=irc.looks_like_log, is_plain=True, read=irc.read_log),
    Format("text", "A document in plain text", is_prose=True, read=prose.read_text),
    Format("markdown", "A document in Markdown", tuple(markdown.SUFFIXES), is_prose=True,
           read=markdown.read_markdown),
    Format("units", "A document with one discourse unit a line", (".edus",), trusts_suffix=True,
           read=with_sidecars(prose.read_units)),
    Format("tokens", "One tokenised sentence a line", read=sentence_lines.read_tokens,
           write={"sentences": trees.write_tokens}),
    Format("tagged", "The same, as word/TAG", read=sentence_lines.read_tagged),
    Format("dot", "A graph for Graphviz", (".dot", ".gv"),
           write=for_all(each(format_dot)), best_only=True, of_links=True),
    Format("graphml", "A graph for Gephi, igraph and NetworkX", (".graphml",),
           write=for_all(lambda items, to: format_graphml(items)), best_only=True, of_links=True),
)  # fmt: skip

FORMATS = {format.name: format for format in _TABLE}
INPUTS = {name: format for name, format in FORMATS.items() if format.is_read}
