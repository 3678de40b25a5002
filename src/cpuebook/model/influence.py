"""How each factor bears on the year effects: its influence (Bentley et al. 2012), and the trends of its levels."""

from typing import Any

import numpy as np

from cpuebook.model.fit import Component
from cpuebook.model.observations import Floats, Ints, Levels, Mask
from cpuebook.model.privacy import Privacy
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import ImpliedTrends, Influence

MOST_IMPLIED_LEVELS = 8


def blanked(values: Floats, shown: Mask) -> Any:
    """As nested lists, with None where a value is not shown."""
    return np.where(shown, values, np.array(None)).tolist()


def _means(groups: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count) / np.maximum(np.bincount(groups, minlength=count), 1)


def _cells(rows: Levels, columns: Levels) -> tuple[Ints, Ints]:
    """Each set's cell in a two-way table, and that table of counts."""
    shape = (len(rows.labels), len(columns.labels))
    cells = rows.codes * shape[1] + columns.codes
    return cells, np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def influences(component: Component, privacy: Privacy) -> list[Influence]:
    sets, year, rows = component.sets, component.sets.factors[YEAR], []
    for name, effect in component.main_effects().items():
        levels, centred = effect.levels, effect.contribution - effect.contribution.mean()
        d, count = _means(year.codes, centred, len(year.labels)), len(levels.labels)
        shown, overall = privacy.shown(sets, levels.codes, count), float(np.expm1(np.abs(d).mean()))
        # A year's influence, less that of the levels shown, is the effect of its other sets.
        hidden = ~shown[levels.codes]
        telling = privacy.betrays(sets.origin[hidden], year.codes[hidden], len(d)) | np.isin(
            sets.years, privacy.withheld_years
        )
        rows.append(
            Influence(
                factor=name,
                overall=round(overall, 2) if telling.any() else overall,
                years=sets.years,
                d=blanked(d, privacy.shown(sets, year.codes, len(d)) & ~telling if telling.any() else ~telling),
                levels=list(levels.labels),
                coefficients=blanked(_means(levels.codes, centred, count), shown),
                se=[None] * count if effect.errors is None else blanked(effect.errors, shown),
                sets=(_cells(year, levels)[1] * shown * ~np.isin(sets.years, privacy.thin_years)[:, None]).tolist(),
            )
        )
    return rows


def implied_trends(component: Component, privacy: Privacy) -> list[ImpliedTrends]:
    """For the best sampled levels of each candidate factor: the year effect plus the level's mean departure."""
    if not (departures := component.departures()):
        return []
    sets, rows = component.sets, []
    open_years = ~np.isin(sets.years, privacy.thin_years)
    for name, factor in ((name, factor) for name, factor in sets.factors.items() if name != YEAR):
        cells, counts = _cells(factor, sets.factors[YEAR])
        kept = np.sort(np.argsort(-counts.sum(axis=1), kind="stable")[:MOST_IMPLIED_LEVELS])
        means = _means(cells, departures.of_sets, counts.size).reshape(counts.shape)[kept]
        shown = (
            privacy.shown(sets, cells, counts.size, sets.factors[YEAR].codes).reshape(counts.shape)[kept] & open_years
        )
        if departures.are_ratios:
            shown &= means > 0
            means = np.log(means, out=np.zeros_like(means), where=shown)
        if len(factor.labels) > 1 and shown.any():
            rows.append(
                ImpliedTrends(
                    factor=name,
                    years=sets.years,
                    year_effect=blanked(departures.year_effect, open_years),
                    levels=[factor.labels[level] for level in kept],
                    other_levels=len(factor.labels) - len(kept),
                    implied=blanked(departures.year_effect + means, shown),
                )
            )
    return rows
