"""Other people's indices with their CVs, read for a combined index."""

from dataclasses import dataclass

import numpy as np

from cpuebook.data.companions import index_by_year
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.prepared import Notice
from cpuebook.data.rows import columns_in, rows_kept, subset
from cpuebook.data.store import DataStore
from cpuebook.errors import InputError
from cpuebook.params.synthesis import PublishedIndex
from cpuebook.wording import counted, year_ranges

# No usable index is this uncertain in most years, but one whose CVs are percents seems so.
_LARGEST_USUAL_CV = 5


@dataclass(frozen=True)
class IndexSeries:
    """The years of an index that have a positive estimate with a CV, in order."""

    years: list[int]
    index: list[float]
    cv: list[float]
    left_out: list[int]
    """Years that were sampled, but whose index is zero or has no estimate or no CV."""
    notices: list[Notice]


def read_published(source: PublishedIndex, store: DataStore, place: str) -> IndexSeries:
    file = store.table(source, place, columns_in(source.year, source.index, source.cv))
    table = subset(file, rows_kept(file, source.keep, f"{place}: keep"))
    by_year = index_by_year(source, table, place)
    values, cv = (
        Expression(source.index, f"{place}: index", table).numbers(),
        Expression(source.cv, f"{place}: cv", table),
    )
    cvs, given = cv.numbers(), np.isfinite(values)
    used = given & (values > 0)
    if (wrong := used & ~(np.isfinite(cvs) & (cvs > 0))).any():
        raise cv.column().refusal(
            wrong,
            f'is no CV above zero, which each year of "{source.name}" needs. Give one, or drop the row with keep.',
        )
    if used.sum() < 2:
        raise InputError(
            f'{place}: "{source.name}" has only one year with an index above zero in {table.place}, and a series needs '
            "two. Check index and keep."
        )
    if (usual := np.median(cvs[used])) > _LARGEST_USUAL_CV:
        raise InputError(
            f'{place}: the median CV of "{source.name}" is {usual:g}, which looks like a percent or a standard error. '
            f"Give a fraction, as in cv: {source.cv} / 100 or cv: {source.cv} / {source.index}."
        )

    zeros = sorted(year for year, value in by_year.items() if value == 0)
    if zeros:
        table.notice(
            f"The index of {source.name} is zero in {counted(len(zeros), 'year')} ({year_ranges(zeros)}), which the "
            "combined index cannot use.",
            f"See {table.rows_text(given & ~used)}.",
        )
    if (blank := ~given & (cvs > 0)).any():
        summary = f"{source.name} has a CV but no index in {counted(int(blank.sum()), 'row')}, which went unused."
        table.notice(summary, f"See {table.rows_text(blank)}.")
    cv_by_year = dict(zip(by_year, cvs[given].tolist(), strict=True))
    years = sorted(by_year.keys() - zeros)
    notices = list(dict.fromkeys([*file.notices, *table.notices]))
    return IndexSeries(years, [by_year[year] for year in years], [cv_by_year[year] for year in years], zeros, notices)
