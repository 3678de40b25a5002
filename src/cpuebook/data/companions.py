"""What accompanies an analysis's sets: the lengths of its animals, and earlier indices."""

import numpy as np
import pandas as pd

from cpuebook.data.catches import rows_of_species
from cpuebook.data.cells import Floats, Mask, folded
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.keys import shared_keys, unmatched_text
from cpuebook.data.labels import Labels
from cpuebook.data.oddities import notice_far_values
from cpuebook.data.rows import columns_in, rows_kept, subset, written
from cpuebook.data.store import DataStore
from cpuebook.data.survey import SurveyTable
from cpuebook.data.table import Table
from cpuebook.data.years import read_years
from cpuebook.errors import InputError
from cpuebook.params.analysis import Analysis
from cpuebook.params.sources import LengthsSource, PreviousIndex
from cpuebook.wording import abridged, counted, year_ranges


def _sex_codes(source: LengthsSource) -> dict[str, str]:
    return {
        folded(code): sex for sex, codes in (("female", source.female), ("male", source.male)) for code in (sex, *codes)
    }


def read_lengths(analysis: Analysis, store: DataStore, survey: SurveyTable, kept: Mask) -> pd.DataFrame | None:
    if (source := analysis.lengths) is None:
        return None
    table = store.table(source, analysis.where("lengths.file"), [*source.key_in_table, *columns_in(source.length)])
    survey.tables.append(table)

    def user(key: str) -> str:
        return f"{analysis.where(f'lengths.{key}')}: lengths.{key}"

    rows = np.ones(len(table), bool)
    if source.species and analysis.lengths_code:
        species = Labels.of(table.column(source.species, user("species")))
        rows = rows_of_species(table, species, analysis.lengths_code, f"{analysis.where('lengths_code')}: lengths")
    if source.keep:
        rows &= Expression(source.keep, user("keep"), table).truths() == 1
    file_keys, keys = shared_keys(survey.rows.file, table, source, user("key"))
    parts = kept[survey.rows.set_of_part]
    set_keys = file_keys[survey.rows.parts_in_file][parts]
    set_years = survey.numbers("year")[survey.rows.set_of_part][parts]
    length = Expression(source.length, user("length"), table)
    lengths, modelled = length.numbers(), np.isin(keys, set_keys[set_keys >= 0])
    if (negative := rows & modelled & (lengths < 0)).any():
        raise length.column().refusal(negative, "is a negative length. Correct it, or list it under missing.")
    used = rows & modelled & np.isfinite(lengths) & (lengths > 0)
    if (unmatched := rows & (keys < 0)).any():
        summary = f"{counted(int(unmatched.sum()), 'animal')} in {table.file} matched no set and went unused."
        table.notice(summary, unmatched_text(survey.rows.file, table, source, unmatched))
    if (unmeasured := rows & modelled & ~used).any():
        summary = f"{counted(int(unmeasured.sum()), 'animal')} in {table.file} had no length and went unused."
        table.notice(summary, f"See {table.rows_text(unmeasured)}.")
    notice_far_values(table, used)
    years = pd.Series(set_years).groupby(set_keys).agg(["min", "max"])
    year = years["min"].where(years["min"] == years["max"]).reindex(keys[used]).to_numpy()
    if undated := int(np.isnan(year).sum()):
        summary = f"{counted(undated, 'animal')} in {table.file} matched sets of several years, and so had no year."
        table.notice(summary, "Add a column for the year or the date to lengths.key.")
    position = (np.cumsum(kept) - 1)[survey.rows.set_of_part][parts]
    first_set = pd.Series(position).groupby(set_keys).min().reindex(keys[used]).to_numpy(np.int64)
    sex = _sexes(source, table, user("sex"), used)
    return pd.DataFrame({"year": year, "length": lengths[used], "sex": sex, "set": first_set})


def _sexes(source: LengthsSource, table: Table, user: str, used: Mask) -> np.ndarray:
    if not source.sex:
        return np.full(used.sum(), "unknown")
    labels, codes = Labels.of(Expression(source.sex, user, table).column()), _sex_codes(source)
    sexes = np.array([*(codes.get(key, "unknown") for key in labels.keys), "unknown"])
    others = [labels.names[code] for code in np.unique(labels.codes[used]) if code >= 0 and sexes[code] == "unknown"]
    if others := [f'"{name}"' for name in others if name.casefold() not in ("u", "unknown")]:
        table.notice(
            f"Sex {abridged(others)} was taken as unknown.", "List other codes under lengths.female and lengths.male."
        )
    return sexes[labels.codes[used]]


def maturity_by_sex(analysis: Analysis) -> dict[str, float]:
    if analysis.maturity is None or analysis.lengths is None:
        return {}
    if not isinstance(analysis.maturity, dict):
        return dict.fromkeys(("female", "male", "unknown"), analysis.maturity)
    codes = {"f": "female", "m": "male"} | _sex_codes(analysis.lengths)
    for code in (code for code in analysis.maturity if folded(code) not in codes):
        raise InputError(f'{analysis.where("maturity")}: maturity has the sex "{code}". Use female and male.')
    return {codes[folded(code)]: length for code, length in analysis.maturity.items()}


def read_previous(analysis: Analysis, store: DataStore, survey: SurveyTable) -> dict[str, dict[int, float]]:
    indices: dict[str, dict[int, float]] = {}
    for number, source in enumerate(analysis.previous):
        place = analysis.where(f"previous.{number}")
        if source.name in indices:
            raise InputError(f'{place}: two previous indices are named "{source.name}". Rename one.')
        file = store.table(source, place, columns_in(source.year, source.index))
        table = subset(file, rows_kept(file, source.keep, f"{place}: keep"))
        survey.tables += [file, table]
        indices[source.name] = index_by_year(source, table, place)
    return indices


def index_by_year(source: PreviousIndex, table: Table, place: str) -> dict[int, float]:
    """`table` holds the rows that `source` keeps."""
    year, index = Expression(source.year, f"{place}: year", table), Expression(source.index, f"{place}: index", table)
    years, values = read_years(year).numbers, index.numbers()
    known = np.isfinite(values)
    if (wrong := known & ~np.isin(years, np.arange(10_000))).any():
        raise year.column().refusal(wrong, "is not a year. Correct it, or leave the row out with keep.")
    if (repeated := known & pd.Series(np.where(known, years, np.nan)).duplicated().to_numpy()).any():
        raise InputError(
            f'{place}: the years of "{source.name}" repeat in {table.place}, which has more than one row for '
            f"{year_ranges(map(int, years[repeated]))}. See {table.rows_text(repeated)}. "
            f"{_how_to_choose(table, years, known)}"
        )
    if (negative := values < 0).any():
        raise index.column().refusal(negative, "is a negative index. Correct it, or list it under missing.")
    if not (values[known] > 0).any():
        raise InputError(f'{place}: the index "{source.name}" has no value above zero in {table.place}. Check index.')
    return dict(zip(years[known].astype(int).tolist(), values[known].tolist(), strict=True))


def _how_to_choose(table: Table, years: Floats, rows: Mask) -> str:
    """Offers a column that tells the series apart, if there is one."""
    for column in (column for column in table.columns if column.name and not column.was_measured):
        labels = Labels.of(column)
        codes = labels.codes[rows]
        tells_apart = not pd.DataFrame({"year": years[rows], "series": codes}).duplicated().any()
        if tells_apart and codes.min() >= 0 and len(np.unique(codes)) <= len(codes) / 2:
            return f'Pick one series with keep, as in keep: {written(column.name)} == "{labels.names[codes[0]]}".'
    return "Give one row per year, or pick one series with keep."
