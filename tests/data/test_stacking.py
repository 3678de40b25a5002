"""Some rows of a table, and several files as one table."""

import numpy as np
import pytest
from data.tables import numbers, read, table_of, texts

from cpuebook.data.oddities import notice_repeated_rows
from cpuebook.data.table import Table
from cpuebook.errors import InputError


def stack(folder, **contents):
    for name, content in contents.items():
        (folder / f"{name}.csv").write_text(content, encoding="utf-8")
    return Table.stacked([read(folder / f"{name}.csv") for name in contents])


def test_rows_left_out_settle_the_reading_and_are_not_blamed():
    table = table_of({"d": ["03/04/2010", "25/04/2010", "?"], "x": ["1,250", "2,5", "?"]})
    taken = table.take(np.array([True, False, False]))
    assert (numbers("month(d)", taken), numbers("x", taken)) == ([4], [1.25])
    with pytest.raises(InputError, match='row 3, column "x"'):
        numbers("x", table.take(np.array([False, True, True])))


def test_each_file_keeps_its_own_marks_and_order_of_dates(tmp_path):
    table = stack(
        tmp_path,
        us='day,kg,area\n03/04/2010,"1,250",N\n12/25/2010,2.5,S\n',
        eu="KG;area;Day\n1,250;n;03/04/2011\n2,5;S;25/12/2011\n",
    )
    assert numbers("kg", table) == [1250, 2.5, 1.25, 2.5]
    assert numbers("month(day)", table) == [3, 12, 4, 12]
    assert texts("area", table) == ["N", "S", "N", "S"]
    taken = table.take(np.array([True, False, True, False]))
    assert (numbers("kg", taken), numbers("month(day)", taken)) == ([1250, 1.25], [3, 4])


def test_a_message_names_the_file_of_each_row(tmp_path):
    table = stack(tmp_path, a="n,x\n1,1\n2,2\n", b="n,x\n3,3\nfew,4\n")
    with pytest.raises(InputError, match=r'^b.csv, row 3, column "n": "few"'):
        numbers("n", table)
    assert table.rows_text(np.array([True, True, False, True])) == "rows 2 and 3 of a.csv; row 3 of b.csv"


def test_a_column_that_one_file_lacks_is_warned_of_when_it_is_used(tmp_path):
    table = stack(tmp_path, a="n,x\n1,1\n", b="n,y\n3,3\n")
    assert (numbers("n", table), table.notices) == ([1, 3], [])
    assert numbers("x", table) == [1, None]
    assert '"x" is not in b.csv' in table.notices[0].summary


def test_files_that_overlap_are_warned_of(tmp_path):
    def rows(ids):
        return "id,n\n" + "".join(f"{number},{number % 3}\n" for number in ids)

    table = stack(tmp_path, a=rows(range(30)), b=rows(range(28, 60)))
    notice_repeated_rows(table)
    assert "rows 2 and 3 of b.csv" in table.notices[0].detail
