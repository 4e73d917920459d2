import csv
import io
import json
import random
import zipfile
from dataclasses import replace
from datetime import date, datetime, time

import openpyxl
import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.tables.delimited import looks_like_table
from grammar_parsers.formats.threads.tables.frames import read_frame

PLAIN = """thread,id,parent,author,time,text
t,1,,Zoë,1700000000,"No sound, at all"
u,4,,cy,1700000030,Hours?
t,2,1,bo,1700000060,"Try ""alsa""
first"
t,3,1,Zoë,1700000120,Thanks
"""
THREADS = [
    gp.Thread(
        (
            gp.Post("1", "No sound, at all", "Zoë", 1700000000),
            gp.Post("2", 'Try "alsa"\nfirst', "bo", 1700000060, "1"),
            gp.Post("3", "Thanks", "Zoë", 1700000120, "1"),
        ),
        "t",
    ),
    gp.Thread((gp.Post("4", "Hours?", "cy", 1700000030),), "u"),
]
HEADER, *ROWS = csv.reader(io.StringIO(PLAIN))


def written(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "posts.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(gp.read(path, **{"tally": Tally(), **options}))

    return read_content


def links(threads):
    return [{post.id: post.parent for post in thread.posts} for thread in threads]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


SAVED = {
    "plain": PLAIN,
    "utf-16 tabs": written([HEADER, *ROWS], delimiter="\t").encode("utf-16"),
    "sep": "\ufeffsep=;\r\n" + written([HEADER, *ROWS], delimiter=";", quoting=csv.QUOTE_ALL),
    "title": written([["Forum export, May"], [], HEADER, ROWS[0], [""] * 6, HEADER, *ROWS[1:]]),
    "heading": "Author:,Ann,Date:,May\n\n" + PLAIN,
    "total": PLAIN + "Total,,,,,\n",
    "fenced": f"```csv\n{PLAIN}```\n",
    "reversed": written([HEADER, *ROWS[::-1]]),
    "padded": PLAIN.replace(",1", " , 1").replace(',"', ', "').replace('all"', 'all" '),
    "trailing": written([HEADER, *([*row, ""] for row in ROWS)]),
    "floats": PLAIN.replace(",1,bo", ",1.0,bo").replace(",,Z", ",NULL,Z").replace(",,c", ",0,c"),
    "merged": written([HEADER, ROWS[0], ["", *ROWS[2][1:]], ["", *ROWS[3][1:]], ROWS[1]]),
    "camel": written([["convId", "Post ID", "Reply-To", "USER", "Time (UTC)", "Body"], *ROWS]),
    "german": written([["Thema", "ID", "Antwort auf", "Autor", "Datum", "Inhalt"], *ROWS]),
    "json lines": "\n".join(json.dumps(dict(zip(HEADER, row, strict=True))) for row in ROWS),
    "json array": json.dumps([{k: v for k, v in zip(HEADER, r, strict=True) if v} for r in ROWS]),
    "xlsx": workbook(notes=[["About"]], posts=[["Title"], [], HEADER, *ROWS]),
}  # fmt: skip


@pytest.mark.parametrize("name", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, name):
    assert read(SAVED[name]) == THREADS


def test_the_tally_names_the_columns_and_others_pass_through(read):
    (thread,) = read("id,Body,score\na,x,7\n", tally=(tally := Tally()))
    assert thread.posts[0].extra == {"score": "7"}
    assert "id=id, text=Body" in tally.lines()[0]


def test_named_columns_override_the_guess(read):
    table = "k,id,wer,was,time\na,9,ann,x,soon\nb,9,bo,y,later\n"
    (thread,) = read(table, columns={"id": "K", "author": "wer", "text": "was", "time": ""})
    assert thread.posts[0] == gp.Post(
        "a", "x", "ann", extra={"input_id": "9", "input_time": "soon"}
    )


def test_reddit_prefixes_match_bare_ids(read):
    table = "id,link_id,parent_id,title,selftext,body\ns,,,Why,Tell me,\nb,t3_s,t3_s,,,x\n"
    (thread,) = read(table + "c,t3_s,t1_b,,,y\nd,t3_s,t1_gone,,,z\n")
    assert links([thread]) == [{"s": None, "b": "s", "c": "b", "d": None}]
    assert (thread.title, thread.posts[0].text) == ("Why", "Tell me")
    assert thread.posts[3].extra["missing_parent"] == "t1_gone"


def test_numbered_rows_are_the_ids_that_parents_name(read):
    assert links(read("No.,Text,Reply to\n7,x,\n8,y,#7\n")) == [{"7": None, "8": "7"}]


def test_zero_is_a_parent_only_where_a_post_has_that_id(read):
    table = "thread,id,parent,text\nt,0,-1,x\nt,1,0,y\nu,1,0,z\nu,2,NA,z\n"
    assert links(read(table)) == [{"0": None, "1": "0"}, {"1": None, "2": None}]


def test_without_a_thread_column_links_find_the_threads(read):
    chance = random.Random(0)
    parents = {n: n % 5 + 5 * chance.randrange(n // 5) if n > 4 else "" for n in range(200)}
    rows = chance.sample([(n, parent, "x") for n, parent in parents.items()], 200)
    found = {t.id: links([t])[0] for t in read(written([("id", "parent", "text"), *rows]))}
    assert found == {
        str(root): {str(n): str(parents[n]) or None for n in range(root, 200, 5)}
        for root in range(5)
    }


@pytest.mark.parametrize("parents", [("", "", ""), ("", "a", "gone")])
def test_no_links_or_one_start_make_one_thread(read, parents):
    (thread,) = read(written([("id", "parent", "text"), *zip("abc", parents, "xyz", strict=True)]))
    assert len(thread.posts) == 3


def test_a_channel_is_a_chat_log(read):
    logs = read("channel,id,reply_to,text\ndev,a,,x\nops,b,,y\ndev,c,a,z\n")
    assert [(log.name, dict(log.links)) for log in logs] == [("dev", {1: (0,)}), ("ops", {})]
    header = "AuthorID,Author,Date,Content,Attachments,Reactions\n"
    (log,) = read(header + '"7","ann","14-Nov-23 10:13 PM","hi","",""\n')
    assert [(m.author, m.time, m.text) for m in log.messages] == [("ann", 1699999980, "hi")]


def test_a_date_column_joins_a_clock_and_a_later_row_settles_its_order(read):
    first, _ = read("thread,date,time,text\nt,02/01/1970,00:01,x\nu,13/01/1970,00:02,y\n")
    assert first.posts[0].time == 86400 + 60


def test_long_cells_and_unquoted_speech_are_text(read):
    assert len(read(f'id,text\na,"{"x" * 10**6}"\n')[0].posts[0].text) == 10**6
    assert read('id\ttext\na\t"No" she said\n')[0].posts[0].text == '"No" she said'


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,parent,text\na,,x\nc7,c7,y\n", 'row 3: post "c7" replies to itself.*--ignore-links'),
        ("id,parent,text\na,b,x\nb,a,y\n", "row 2: the replies go round in a circle"),
        ("id,text\na,x\na,y\n", 'row 3: another post has the id "a".*row 2'),
        ("id,text\n1.23E+17,x\n", 'row 2: "id" is 1.23E\\+17, an id that was rounded'),
        ('id,text\na,"x\nb,y\n', "row 2: a quote is never closed"),
        ('id,text\na,"x\nb,"y"\n', "row 2: a quote is not closed"),
        ("id,text,parent\na,x,\nb,well, no,\n", "row 3: it has 4 cells, and the header has 3"),
        ("id,text,parent\na,x,\nb,y\n", "row 3: it has 2 cells"),
        ("id,author,blurb\na,b,c\n", '"id", "author", "blurb".*--columns text=NAME'),
        ("id,text,body\na,b,c\n", 'both "text" and "body".*--columns'),
        ("time,text\n03/04/2025,x\n", 'row 2: the date "03/04/2025".*--dates'),
        ("time,text\nsoon,x\n", 'row 2: the time "soon".*--columns time='),
        ("key,parent,text\na,,x\nb,a,y\n", "row 3: .*--columns id=NAME"),
        ("thread,text\nt,x\nt,y\n,z\n", 'row 4: "thread" is empty'),
    ],
)
def test_an_error_names_the_row_and_the_remedy(read, table, message):
    with pytest.raises(gp.InputError, match=rf"posts\.csv.*{message}"):
        read(table)


def test_ignoring_links_reads_broken_ones_and_keeps_none(read):
    (thread,) = read("thread,id,parent,text\nt,b,a,x\nt,a,a,y\n", ignore_links=True)
    assert thread.posts == (gp.Post("b", "x"), gp.Post("a", "y"))


@pytest.mark.parametrize(
    "head",
    [
        "Give the author, date, title, and so on,\nwhen you cite a book. It helps.\n",
        "Time, text\nand memory are what this essay is about.\nIt has three parts.\n",
        "# Keys\n\n| id | text |\n|---|---|\n| a | x |\n",
        "Save this:\n\n```\nid,text\na,x\nb,y\n```\n",
        "%% word\ttag\tmorph\tedge\tparent\tcomment\n#BOS 1\nx\tN\t--\t--\t0\t--\n",
        "1\tThe\tthe\tDET\n2\tend\tend\tNOUN\n3\tis\tbe\tAUX\n",
        "ann: text, time, date\nbo: yes, no, maybe\ncy: a, b, c\n",
        "S -> NP VP | VP | NP\nNP -> 'id' | 'text' | 'time'\n",
    ],
)
def test_other_text_is_no_table(head):
    assert not looks_like_table(head)


def test_a_workbook_gives_dates_numbers_and_formulas_as_they_were_meant(read):
    header = ["id", "parent", "time", "text"]
    found = read(
        workbook(
            a=[header, [1, None, datetime(2025, 1, 1), "=)"], [2, 1.0, 45658.5, 42]],
            b=[["Date", "Time", "Text"], [date(1970, 1, 2), time(0, 1), "x"]],
        )
    )
    assert [(t.id, [(p.parent, p.time, p.text) for p in t.posts]) for t in found] == [
        ("a", [(None, 1735689600, "=)"), ("1", 1735689600 + 43200, "42")]),
        ("b", [(None, 86460, "x")]),
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 2**26, "expands to"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "XML entities"),
        (lambda xml: xml[:-200], "is damaged"),
        (lambda xml: xml.replace(b"<v>7<", b"<v>1.23E+17<"), "row 2: .*rounded"),
    ],
)
def test_a_bad_workbook_is_refused(read, change, message):
    whole = zipfile.ZipFile(io.BytesIO(workbook(posts=[["id", "text"], [7, "x"]])))
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in whole.namelist():
            archive.writestr(name, (change if "sheet2" in name else bytes)(whole.read(name)))
    with pytest.raises(gp.InputError, match=message):
        read(stream.getvalue())


def test_an_old_workbook_gets_its_remedy(tmp_path):
    (tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(gp.InputError, match=r"save it as \.xlsx"):
        list(gp.read(tmp_path / "a.xls"))


def test_a_frame_is_read_with_its_gaps_floats_and_index():
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(PLAIN))
    frame["time"] = pandas.to_datetime(frame["time"], unit="s")
    by_id = frame.set_index("id")
    # Integer ids are noted, so that they can be given back as integers.
    numbered = [
        replace(one, posts=tuple(replace(post, extra={"id": int(post.id)}) for post in one.posts))
        for one in THREADS
    ]
    for shape in (frame, frame.convert_dtypes(), by_id, by_id.rename_axis(None)):
        assert list(read_frame(shape, Reading())) == numbered
    assert list(read_frame(gp.to_frame(THREADS), Reading())) == THREADS
    frame.loc[1, ["time", "author", "text"]] = None
    assert list(read_frame(frame, Reading()))[1].posts == (gp.Post("4", extra={"id": 4}),)
