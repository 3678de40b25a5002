"""A delimited file gives the same sets however it was saved, or a message that names the key that settles it."""

import bz2
import gzip

import pytest
from data.tables import noticed, numbers, read
from projects import prepared, survey, write_project

from cpuebook.errors import InputError

ROWS = [
    ["year", "area", "hooks", "blue"],
    ["2001", "Río", "1200", "2.5"],
    ["2001", "North", "800", "0"],
    ["2002", "North", "1000", "3"],
]


def text(rows=ROWS, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


CLEAN = text()
SEMICOLONS = text(separator=";").replace("2.5", "2,5")
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": text(separator="\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("í", "i\u0301"),
    "CRLF": text(end="\r\n"),
    "CR": text(end="\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode(), 1),
    "padded with NUL": CLEAN.replace("North", "North\0\0"),
    "units": text([ROWS[0], ["", "", "count", "kg"], *ROWS[1:]]),
    "pasted with units": "".join(text([ROWS[0], ["y", "", "1", "kg"], *rows]) for rows in (ROWS[1:2], ROWS[2:])),
    "quotes in a remark": text([[*row, '"big" shark'] for row in ROWS]).replace('"big" shark', "note", 1),
    "spaces": text(separator="  "),
    "R's row names": text([ROWS[0], *([f'"{n}"', *row] for n, row in enumerate(ROWS[1:], 1))], separator=" "),
    "decimal commas": SEMICOLONS,
    "sep line": "sep=|\n" + text(separator="|"),
    "comma thousands": CLEAN.replace("1200", '"1,200"'),
    "point thousands": SEMICOLONS.replace("1200", "1.200"),
    "space thousands": SEMICOLONS.replace("1200", "1\u00a0200"),
    "titles": "Survey export\nMade,2020-01-01\n\n" + CLEAN,
    "blank rows and columns": text([["", *row[:2], "", *row[2:], ""] for row in [*ROWS[:2], [""] * 4, *ROWS[2:]]])
    + "\n\n",
    "pasted exports": ("\ufeffExport\n" + text(ROWS[:2])).encode()
    + ("\ufeffExport\n" + text([ROWS[0], *ROWS[2:]])).encode(),
    "padding and case": CLEAN.replace("hooks", " HOOKS ").replace("2002,North", "2002 , north ").replace("800", " 800"),
    "protected from Excel": CLEAN.replace("2002", '="2002"'),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_sets(tmp_path, content):
    sets = prepared(write_project(tmp_path, content))
    assert sets.sets[["year", "effort", "catch"]].to_numpy().tolist() == [
        [2001, 1200, 2.5],
        [2001, 800, 0],
        [2002, 1000, 3],
    ]
    assert list(sets.factors["area"]) == ["Río", "North", "North"]
    assert sets.sets_read == 3


def test_merged_spellings_are_reported(tmp_path):
    notices = prepared(write_project(tmp_path, SAVED["padding and case"])).notices
    assert any("merged" in notice.summary and '"north "' in notice.detail for notice in notices)
    assert any('"HOOKS"' in notice.summary for notice in notices)


@pytest.mark.parametrize("code", ["", "NA", "N/A", "#N/A", "NULL", ".", "-999", "-999.00", "n/d"])
def test_a_missing_catch_is_counted_and_is_no_zero(tmp_path, code):
    source = {"file": "data/sets.csv", "year": "year", "missing": ["-999", "n/d"]}
    root = write_project(tmp_path, CLEAN.replace("2.5", code), {"params/s.yml": survey(sets=source)})
    assert [(step.reason, step.removed) for step in prepared(root).exclusions] == [("Catch missing", 1)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("800", "8OO"), r'sets.csv, row 3, column "hooks": "8OO" is not a number'),
        ("Title\n\n" + CLEAN.replace(",3\n", ",-3\n"), r'row 6, column "blue": "-3" is a negative catch'),
        (CLEAN.replace("800", "-800"), r'row 3, column "hooks": "-800" is a negative effort'),
        (CLEAN.replace("1200", "1,200"), r"row 2: the row has 5 values"),
        (CLEAN.replace("Río", '"Río'), r"row 2: a quotation mark is not closed"),
        (text(separator=";").replace("2.5", "2").replace("1200", "1.200"), r'"1.200" may hold.*Set decimal'),
        (SEMICOLONS.replace(";3\n", ";3.5\n"), r'column "blue".*decimal mark'),
        (CLEAN + text([["year", "area", "blue", "hooks"], ["2003", "North", "1", "900"]]), "row 5: a second header"),
        (CLEAN.replace("hooks", "hook_s"), r's.yml:\d+: effort uses column "hooks".*Did you mean "hook_s"'),
        (text([[*row, row[3]] for row in ROWS]), r'column "blue", and data/sets.csv has 2 of that name'),
        (CLEAN.replace("2002", "2002.5"), '"2002.5" is not a year'),
        (CLEAN.replace("2002", "202"), "years from the middle year"),
        (text(ROWS[:1]), "no table with rows"),
        (CLEAN.replace("Río", "Залив").encode("cp1251"), "Set encoding"),
        (b"", "no table with rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cannot be read"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        prepared(write_project(tmp_path, content))


@pytest.mark.parametrize(("mark", "effort"), [(",", 1200), (".", 1.2)])
def test_decimal_settles_an_ambiguous_number(tmp_path, mark, effort):
    content = text(separator=";").replace("2.5", "2").replace("1200", "1.200")
    source = {"file": "data/sets.csv", "year": "year", "decimal": mark}
    assert prepared(write_project(tmp_path, content, {"params/s.yml": survey(sets=source)})).sets["effort"][0] == effort


def test_a_short_row_is_warned_of(tmp_path):
    (notice,) = prepared(write_project(tmp_path, CLEAN + "2002,North,900\n")).notices
    assert "fewer values" in notice.summary
    assert "row 5" in notice.detail


def read_text(tmp_path, content):
    (tmp_path / "t.csv").write_text(content, encoding="utf-8")
    return read(tmp_path / "t.csv")


def test_a_row_of_units_is_skipped_with_a_notice_and_rows_keep_their_numbers(tmp_path):
    table = read_text(tmp_path, "time,area,depth\nUTC,,m\n2010-06-07T08:00Z,N,5\n2010-06-08T08:00Z,S,-\n")
    assert len(table) == 2
    assert "hold units, and was skipped. It is row 2" in noticed(table)
    with pytest.raises(InputError, match='row 4, column "depth"'):
        numbers("depth", table)


@pytest.mark.parametrize("first", ["2001,West,unknown", ",North,unknown", ",West,", "1,,deep"])
def test_a_first_set_with_a_bad_cell_is_no_row_of_units(tmp_path, first):
    assert len(read_text(tmp_path, f"year,area,depth\n{first}\n2001,North,5\n2002,South,6\n")) == 3


@pytest.mark.parametrize("start", ['"","year","index"\n"1",', ",year,index\n0,", '"year" "index"\n"1" '])
def test_two_columns_beside_row_names_keep_their_header(tmp_path, start):
    assert numbers("year + index", read_text(tmp_path, f"{start}2001{start[-1]}0.5\n")) == [2001.5]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("position", [0, 2, 4])
def test_ditto_marks_that_swallow_a_row_are_warned_of(tmp_path, separator, position):
    notes = ["note", "calm", '"', '"', "rough"]
    rows = [[*row[:position], note, *row[position:]] for row, note in zip([*ROWS, ROWS[1]], notes, strict=True)]
    assert "looks like a whole row. Such lines were not read as rows. Check row 3 " in noticed(
        read_text(tmp_path, text(rows, separator))
    )


def test_a_remark_of_several_lines_is_no_swallowed_row(tmp_path):
    table = read_text(tmp_path, 'year,hooks,note\n2001,800,"Lost gear.\nWind, rain, fog, 2 seals"\n2002,900,\n')
    assert (len(table), table.notices) == (2, [])


def test_set_numbers_do_not_prove_the_decimal_mark(tmp_path):
    with pytest.raises(InputError, match="Set decimal"):
        numbers("hooks", read_text(tmp_path, "set;hooks\n1.1;1.200\n1.10;800\n"))
