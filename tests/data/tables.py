"""Tables and expressions, without a project."""

import numpy as np
import pandas as pd

from cpuebook.data.cells import RawTable
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.labels import Labels
from cpuebook.data.store import DataStore
from cpuebook.data.table import Table
from cpuebook.params.sources import Source, TableSource


def table_of(columns, **options):
    frame = pd.DataFrame({name: pd.Series(values, dtype=object) for name, values in columns.items()})
    return Table(RawTable.of_frame("t.csv", frame), TableSource(file="t.csv", **options))


def read(path, needed=(), **options):
    return DataStore(lambda _: path).table(Source(file=path.name, **options), "s.yml:1", needed)


def numbers(text, table):
    return [None if np.isnan(value) else value for value in Expression(text, "s.yml:1: it", table).numbers().tolist()]


def texts(text, table):
    labels = Labels.of(Expression(text, "s.yml:1: it", table).column())
    return [[*labels.names, None][code] for code in labels.codes]


def noticed(table):
    return " ".join(f"{notice.summary} {notice.detail}" for notice in table.notices)
