"""Diagnostics that refit the model: the step plot's series, and retrospective runs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cpuebook.errors import FitError
from cpuebook.model.delta import DeltaModel
from cpuebook.model.index import combine, positive_rates, probabilities
from cpuebook.model.mixed import FinalModel, fit_final
from cpuebook.model.part import PartName
from cpuebook.model.trend import line
from cpuebook.params.terms import YEAR

PEELS = 5
FEWEST_SHARED_YEARS = 3

Series = dict[int, float]


@dataclass(frozen=True)
class Step:
    component: PartName | None
    term: str
    scaled_index: Series | None
    mean_change: float | None = None
    """exp(mean |ln ratio|) - 1 against the step before."""
    slope_change: float | None = None
    """The slope of that ln ratio on year: how the term tilts the index."""
    note: str | None = None


@dataclass(frozen=True)
class Peel:
    years_removed: int
    last_year: int
    scaled_index: Series | None
    difference: float | None = None
    """Relative to the full series, in this run's last year."""
    note: str | None = None


@dataclass(frozen=True)
class Retrospective:
    shared_years: list[int]
    scaled_index: Series
    peels: list[Peel]
    mohn_rho: float | None


def _series(models: Mapping[PartName, FinalModel]) -> Series:
    pairs = combine(probabilities(models.get("binomial")), positive_rates(models["positive"]))
    if len(pairs) < 2:
        raise FitError("Fewer than two years have an estimate.")
    return {year: p.value * c.value for year, (p, c) in pairs.items()}


def _scaled(series: Series, years: list[int]) -> Series:
    mean = float(np.mean([series[year] for year in years]))
    return {year: value / mean for year, value in series.items()}


def _partial_model(final: FinalModel, terms: list[str]) -> FinalModel:
    if len(terms) == len(final.terms):
        return final
    # A smaller model may have no more cells than parameters, so its scale comes from the sets.
    part = final.part
    if part.options.dispersion == "cells":
        part = replace(part, options=part.options.model_copy(update={"dispersion": "sets"}))
    return fit_final(part, terms)


def steps(delta: DeltaModel) -> list[Step]:
    """Year alone; then the binomial's terms in order of entry; then the positive model's."""
    finals = {name: component.model for name, component in delta.components.items()}
    additions = [(name, term) for name, model in finals.items() for term in model.terms if term != YEAR]
    terms = {name: [YEAR] for name in finals}
    models: dict[PartName, FinalModel] = {}
    rows: list[Step] = []
    previous: Series = {}
    for changed, term in [(None, YEAR), *additions]:
        if changed:
            terms[changed].append(term)
            models.pop(changed, None)
        try:
            models |= {name: _partial_model(finals[name], terms[name]) for name in finals if name not in models}
            series = _series(models)
        except FitError as error:
            rows.append(Step(changed, term, None, note=str(error)))
            previous = {}
            continue
        series = _scaled(series, list(series))
        rows.append(Step(changed, term, series, *_change(previous, series)))
        previous = series
    return rows


def _change(before: Series, after: Series) -> tuple[float | None, float | None]:
    years = [year for year in after if year in before]
    if len(years) < 2:
        return None, None
    before, after = _scaled(before, years), _scaled(after, years)
    ratios = np.log([after[year] / before[year] for year in years])
    return float(np.expm1(np.abs(ratios).mean())), line(np.array(years, float), ratios, np.ones(len(years)))[0]


def retrospective(delta: DeltaModel) -> Retrospective:
    """The final terms refitted without the last 1 to 5 estimated years, while three remain."""
    full = {year: p.value * c.value for year, (p, c) in delta.estimates.items()}
    last_years = list(full)[FEWEST_SHARED_YEARS - 1 : -1][::-1][:PEELS]
    runs: dict[int, Series] = {}
    notes: dict[int, str] = {}
    for last in last_years:
        try:
            run = _series(
                {
                    name: fit_final(component.part.through(last), component.model.terms)
                    for name, component in delta.components.items()
                    if component.part.years[0] <= last
                }
            )
            if last not in run:
                raise FitError("Its last year has no estimate.")
            runs[last] = run
        except FitError as error:
            notes[last] = str(error)
    shared = [year for year in full if all(year in run for run in runs.values())]
    full = _scaled(full, shared)
    peels = []
    for removed, last in enumerate(last_years, start=1):
        series = _scaled(runs[last], shared) if last in runs else None
        difference = series[last] / full[last] - 1 if series else None
        peels.append(Peel(removed, last, series, difference, notes.get(last)))
    differences = [peel.difference for peel in peels if peel.difference is not None]
    return Retrospective(shared, full, peels, float(np.mean(differences)) if differences else None)
