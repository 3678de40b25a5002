"""Workbooks, and SAS, R and Parquet files."""

import datetime as dt
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import xlwt
from data.tables import noticed, numbers, read, texts
from pyarrow import parquet

from cpuebook.data.expressions.evaluation import Expression
from cpuebook.errors import InputError

FILES = Path(__file__).with_name("files")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_notes_titles_and_numbers_stored_as_text(tmp_path):
    header = [None, "station", "day", "catch"]
    rows = [
        ["Survey"],
        [],
        header,
        [None, "007", dt.date(1997, 9, 3), 2],
        [],
        header,
        [None, 7, dt.datetime(1998, 1, 31, 6), " 3.5"],
    ]
    table = read(workbook(tmp_path / "a.xlsx", Notes=[["About"], ["Made by hand"]], Sets=rows), ["catch"])
    assert texts("station", table) == ["007", "7"]
    assert numbers("month(day)", table) == [9, 1]
    assert numbers("catch", table) == [2, 3.5]


def test_one_sheet_per_year_is_not_read_as_the_first_alone(tmp_path):
    path = workbook(tmp_path / "a.xlsx", A=[["year", "catch"], [2001, 1]], B=[["year", "catch"], [2002, 2]])
    with pytest.raises(InputError, match=r'"A" and "B". Name one with sheet'):
        read(path, ["year"])
    assert numbers("year", read(path, sheet="b")) == [2002]
    with pytest.raises(InputError, match='no sheet or object "C"'):
        read(path, sheet="C")


def test_a_formula_error_is_no_missing_value(tmp_path):
    table = read(workbook(tmp_path / "a.xlsx", S=[["a", "b"], [1, "#N/A"], ["#DIV/0!", 2]]))
    assert numbers("b", table) == [None, 2]
    with pytest.raises(InputError, match=r'sheet "S", row 3, column "a": "#DIV/0!" is not a number'):
        numbers("a", table)


def test_an_old_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sets")
    for column, (name, value) in enumerate({"area": "Río", "catch": 4}.items()):
        sheet.write(0, column, name)
        sheet.write(1, column, value)
    sheet.write(0, 2, "day")
    sheet.write(1, 2, dt.date(1997, 9, 3), xlwt.easyxf(num_format_str="M/D/YY"))
    book.save(tmp_path / "a.xls")
    table = read(tmp_path / "a.xls")
    assert (texts("area", table), numbers("catch", table), numbers("month(day)", table)) == (["Río"], [4], [9])


@pytest.mark.parametrize("name", ["sets.rds", "sets.rda"])
def test_r_factors_dates_and_missing_values(name):
    table = read(FILES / name, ["catch"])
    assert numbers("year", table) == [2001, 2001, None, 2002]
    assert texts("area", table) == ["Río", "North", None, "North"]
    assert texts("station", table) == ["007", None, "7", "12A"]
    assert texts("day", table) == ["2001-09-03", None, "2002-01-31", "2002-12-01"]
    assert numbers("year(haul)", table) == [2001, None, 2002, 2002], "New Year's Eve in its own time zone"
    assert numbers("not usable", table) == [0, None, 1, 0]
    assert numbers("catch", table) == [0, 2.5, None, 4]


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport_keeps_zeros_and_dates(tmp_path, version):
    frame = pd.DataFrame({"CATCH": [0, 2, np.nan], "AREA": ["N", "", "S"], "DAY": [dt.date(1997, 9, 3)] * 3})
    pyreadstat.write_xport(frame, str(tmp_path / "a.xpt"), file_format_version=version)
    table = read(tmp_path / "a.xpt")
    assert numbers("catch", table) == [0, 2, None]
    assert texts("area", table) == ["N", None, "S"]
    assert numbers("year(day)", table) == [1997] * 3


def test_parquet_keeps_long_keys_and_single_precision(tmp_path):
    columns = {
        "key": pd.array([2**60 + 1, None], "Int64"),
        "lat": np.float32([56.7, np.nan]),
        "area": pd.Categorical(["N", None]),
    }
    pd.DataFrame(columns).set_index("area").to_parquet(tmp_path / "a.parquet")
    table = read(tmp_path / "a.parquet")
    assert texts("key", table) == [str(2**60 + 1), None]
    assert numbers("lat >= 56.7", table) == [1, None]
    assert texts("area", table) == ["N", None]


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"PAR1\x15", b"RDX3\nX\n", b"\0" * 12 + b"\xc2\xea\x81\x60"])
def test_a_damaged_file_gets_a_message(tmp_path, start):
    (tmp_path / "a").write_bytes(start + b"damaged" * 100)
    with pytest.raises(InputError, match="a: the file cannot be read"):
        read(tmp_path / "a")


def test_a_sas_data_set():
    table = read(FILES / "sets.sas7bdat")
    assert numbers("catch", table) == [0, 2.5, None, 4]
    assert texts("station", table) == ["007", None, "7", "12A"]
    assert numbers("month(day)", table) == [9, None, 1, 12]


def test_no_odd_column_or_other_object_spoils_an_r_workspace():
    table = read(FILES / "workspace.rda")
    assert numbers("catch + scaled + pair.lost", table) == [3, 7, 12]
    assert texts("inner.area", table) == ["N", "S", "N"]
    assert numbers("hours(tow)", table) == [0.55, None, 26]
    assert numbers("100 * month(parsed) + hour(parsed)", table) == [618, None, 1223]
    assert table.notices == []
    with pytest.raises(InputError, match='row 1, column "lengths": "<an R object>" is not a number'):
        numbers("lengths", table)
    Expression("soak", "effort", table, unit="hours").numbers()
    assert "is in mins, and its numbers were taken as hours. Write soak / 60" in noticed(table)


def test_an_r_time_with_no_zone_needs_one():
    table = read(FILES / "workspace.rda")
    assert (numbers("hours(local, local)", table), table.notices) == ([0, None, 0], [])
    assert numbers("month(local)", table) == [7, None, 1]
    assert "no time zone" in noticed(table)
    table = read(FILES / "workspace.rda", time_zone="America/Anchorage")
    assert numbers("100 * month(local) + hour(local)", table) == [618, None, 1223]
    assert numbers("month(day)", table) == [7, None, 1], "a plain date stays on its day"
    assert table.notices == []


def test_durations_of_a_day_or_more_keep_their_days(tmp_path):
    rows = [["tow", "x"], [dt.time(0, 33), 1], [dt.timedelta(hours=26), 2], [dt.datetime(1900, 1, 1, 2), 3]]
    assert numbers("hours(tow)", read(workbook(tmp_path / "a.xlsx", S=rows))) == [0.55, 26, 26]
    frame = pd.DataFrame({"TOW": [1980, 93_600], "UNUSED": [1, 99_999_999]})
    pyreadstat.write_xport(frame, str(tmp_path / "a.xpt"), variable_format={"TOW": "TIME8.", "UNUSED": "DATE9."})
    assert numbers("hours(TOW)", read(tmp_path / "a.xpt")) == [0.55, 26]


def test_parquet_keeps_zones_and_is_not_spoilt_by_an_unused_column(tmp_path):
    columns = {
        "at": pa.array([0, 3600], pa.timestamp("s", "America/Anchorage")),
        "far": pa.array([0, 4_000_000], pa.date32()),
        "nested": [[1], [2, 3]],
    }
    parquet.write_table(pa.table(columns), tmp_path / "a.parquet")
    assert numbers("hour(at)", read(tmp_path / "a.parquet")) == [14, 15]
    assert numbers("hour(at)", read(tmp_path / "a.parquet", time_zone="UTC")) == [0, 1]


def test_a_formula_without_its_result_is_no_blank(tmp_path):
    table = read(workbook(tmp_path / "a.xlsx", S=[["a", "b"], [1, 2], [3, "=A3*2"], [4, 5]]))
    with pytest.raises(InputError, match=r'row 3, column "b".*yet to calculate'):
        numbers("fill(b, 0)", table)


def test_a_zip_archive_is_not_called_damaged(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "a,b\n1,2\n")
    with pytest.raises(InputError, match="Unpack it"):
        read(tmp_path / "a.zip")
