"""Diagnostics that refit the model: the step plot's series, and retrospective runs."""

from collections.abc import Mapping, Sequence

import numpy as np

from cpuebook.errors import FitError
from cpuebook.model.fit import Fit, Series
from cpuebook.model.index import estimated
from cpuebook.model.privacy import WITHHELD, Privacy
from cpuebook.model.trend import weighted_slope
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import ByYear, ComponentName, Peel, Retrospective, Step

PEELS = 5
FEWEST_SHARED_YEARS = 3


def _refit(
    fit: Fit, terms: Mapping[ComponentName, Sequence[str]], hidden: list[int], through: int | None = None
) -> Series:
    series = {year: value for year, value in fit.refit(terms, through).items() if year not in hidden}
    if len(series) < 2:
        raise FitError("Fewer than two years have an estimate.")
    return series


def _scaled(series: Series, years: list[int]) -> ByYear:
    mean = float(np.mean([series[year] for year in years]))
    return {str(year): value / mean for year, value in series.items()}


def steps(fit: Fit, privacy: Privacy) -> list[Step]:
    """Year alone; then each component's terms in order of entry. The first steps are all but raw values."""
    hidden = privacy.thin_years
    if not fit.components or sum(row["year"] not in hidden for row in estimated(fit.index)) < 2:
        return []
    additions = [(name, term) for name, component in fit.components.items() for term in component.terms if term != YEAR]
    terms = {name: [YEAR] for name in fit.components}
    rows: list[Step] = []
    previous: Series = {}
    for changed, term in [(None, YEAR), *additions]:
        if changed:
            terms[changed].append(term)
        row = Step(component=changed, term=term, scaled_index=None, mean_change=None, slope_change=None, note=None)
        try:
            series = _refit(fit, terms, hidden)
            row["scaled_index"] = _scaled(series, list(series))
        except FitError as error:
            series, row["note"] = {}, str(error)
        row["mean_change"], row["slope_change"] = _change(previous, series)
        rows.append(row)
        previous = series
    return rows


def _change(before: Series, after: Series) -> tuple[float | None, float | None]:
    years = [year for year in after if year in before]
    if len(years) < 2:
        return None, None
    old, new = _scaled(before, years), _scaled(after, years)
    ratios = np.log([new[str(year)] / old[str(year)] for year in years])
    slope, _, _ = weighted_slope(np.array(years, float), ratios, np.ones(len(years)))
    return float(np.expm1(np.abs(ratios).mean())), slope


def retrospective(fit: Fit, privacy: Privacy, peels: int = PEELS) -> Retrospective:
    """The final terms refitted without the last 1 to 5 estimated years, while three remain."""
    rows = privacy.published(fit.index, fit.is_nominal)
    full = {row["year"]: row["index"] for row in estimated(rows)}
    hidden = [row["year"] for row in rows if row["treatment"] == WITHHELD]
    terms = {name: component.terms for name, component in fit.components.items()}
    last_years = list(full)[FEWEST_SHARED_YEARS - 1 : -1][::-1][:peels] if terms else []
    runs: dict[int, Series] = {}
    notes: dict[int, str] = {}
    for last in last_years:
        try:
            run = _refit(fit, terms, hidden, last)
            if last not in run:
                raise FitError("Its last year has no estimate.")
            runs[last] = run
        except FitError as error:
            notes[last] = str(error)
    shared = [year for year in full if all(year in run for run in runs.values())]
    whole, found = _scaled(full, shared), []
    for removed, last in enumerate(last_years, start=1):
        series = _scaled(runs[last], shared) if last in runs else None
        change = series[str(last)] / whole[str(last)] - 1 if series else None
        found.append(
            Peel(years_removed=removed, last_year=last, scaled_index=series, difference=change, note=notes.get(last))
        )
    differences = [peel["difference"] for peel in found if peel["difference"] is not None]
    rho = float(np.mean(differences)) if differences else None
    return Retrospective(shared_years=shared, scaled_index=whole, peels=found, mohn_rho=rho)
