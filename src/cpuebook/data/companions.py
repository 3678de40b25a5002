"""What accompanies an analysis's sets: the lengths of its animals, and earlier indices."""

import numpy as np
import pandas as pd

from cpuebook.data.catches import rows_of_species
from cpuebook.data.cells import Mask, folded
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.keys import shared_keys
from cpuebook.data.labels import Labels
from cpuebook.data.oddities import notice_far_values
from cpuebook.data.store import DataStore
from cpuebook.data.survey import SurveyTable, columns_in
from cpuebook.data.table import Table
from cpuebook.errors import InputError
from cpuebook.params.analysis import Analysis
from cpuebook.params.sources import LengthsSource
from cpuebook.wording import abridged, counted


def _sex_codes(source: LengthsSource) -> dict[str, str]:
    return {
        folded(code): sex for sex, codes in (("female", source.female), ("male", source.male)) for code in (sex, *codes)
    }


def read_lengths(analysis: Analysis, store: DataStore, survey: SurveyTable, kept: Mask) -> pd.DataFrame | None:
    if (source := analysis.lengths) is None:
        return None
    table = store.table(source, analysis.where("lengths.file"), [*source.key, *columns_in(source.length)])
    survey.tables.append(table)

    def user(key: str) -> str:
        return f"{analysis.where(f'lengths.{key}')}: lengths.{key}"

    rows = np.ones(len(table), bool)
    if source.species and analysis.lengths_code:
        species = Labels.of(table.column(source.species, user("species")))
        rows = rows_of_species(table, species, analysis.lengths_code, f"{analysis.where('lengths_code')}: lengths")
    if source.keep:
        rows &= Expression(source.keep, user("keep"), table).truths() == 1
    set_keys, keys = shared_keys(survey.table, table, source.key, user("key"))
    length = Expression(source.length, user("length"), table)
    lengths, modelled = length.numbers(), np.isin(keys, set_keys[kept & (set_keys >= 0)])
    if (negative := rows & modelled & (lengths < 0)).any():
        raise length.column().refusal(negative, "is a negative length. Correct it, or list it under missing.")
    used = rows & modelled & np.isfinite(lengths) & (lengths > 0)
    for unused, why in ((rows & (keys < 0), "matched no set"), (rows & modelled & ~used, "had no length")):
        if unused.any():
            summary = f"{counted(int(unused.sum()), 'animal')} in {table.file} {why} and went unused."
            table.notice(summary, f"See {table.rows_text(unused)}.")
    notice_far_values(table, used)
    years = pd.Series(survey.numbers("year")[kept]).groupby(set_keys[kept]).agg(["min", "max"])
    year = years["min"].where(years["min"] == years["max"]).reindex(keys[used]).to_numpy()
    if undated := int(np.isnan(year).sum()):
        summary = f"{counted(undated, 'animal')} in {table.file} matched sets of several years, and so had no year."
        table.notice(summary, "Add a column for the year or the date to lengths.key.")
    return pd.DataFrame({"year": year, "length": lengths[used], "sex": _sexes(source, table, user("sex"), used)})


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


def read_previous(analysis: Analysis, store: DataStore) -> dict[str, dict[int, float]]:
    indices: dict[str, dict[int, float]] = {}
    for number, source in enumerate(analysis.previous):
        place = analysis.where(f"previous.{number}")
        table = store.table(source, place, columns_in(source.year, source.index))
        year, index = (Expression(getattr(source, key), f"{place}: {key}", table) for key in ("year", "index"))
        years, values = year.numbers(), index.numbers()
        known = np.isfinite(values)
        repeated = pd.Series(np.where(known, years, np.nan)).duplicated().to_numpy()
        if (wrong := known & (repeated | ~np.isin(years, np.arange(10_000)))).any():
            raise year.column().refusal(wrong, "is not a year, or is there twice. Give one row per year.")
        if (negative := values < 0).any():
            raise index.column().refusal(negative, "is a negative index. Correct it, or list it under missing.")
        if source.name in indices or not (values[known] > 0).any():
            raise InputError(f'{place}: previous index "{source.name}" has no values, or is named twice. Check it.')
        indices[source.name] = dict(zip(years[known].astype(int).tolist(), values[known].tolist(), strict=True))
    return indices
