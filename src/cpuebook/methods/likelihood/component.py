"""One fitted component, as the shared diagnostics see it, and its blocks of the result."""

from functools import cached_property
from math import isinf
from typing import cast

import numpy as np

from cpuebook.methods.likelihood import effects
from cpuebook.methods.likelihood.comparison import quantile_residuals
from cpuebook.methods.likelihood.eligibility import SEPARATED
from cpuebook.methods.likelihood.second_opinion import can_refit, held_terms
from cpuebook.methods.likelihood.selection import Selection
from cpuebook.methods.likelihood.stored import Candidate, ComponentBlock, OwnDiagnostics, Parameters, YearlyZeros
from cpuebook.methods.likelihood.term_table import term_table
from cpuebook.methods.likelihood.terms import Categorical, Curve
from cpuebook.model.fit import Coefficient, Component, Departures, MainEffect
from cpuebook.model.influence import blanked
from cpuebook.model.observations import Floats, Observations
from cpuebook.model.privacy import Privacy
from cpuebook.params.terms import YEAR


class LikelihoodComponent(Component):
    def __init__(self, selection: Selection, are_counts: bool) -> None:
        self.selection, self.fitted, self.are_counts = selection, selection.fitted, are_counts
        response, shapes = self.fitted.response, selection.estimator.shapes
        factors = {
            name: factor
            for name, factor in response.frame.factors.items()
            if shapes[name].kind == "levels" or len(factor.labels) <= effects.MOST_LEVELS
        }
        self.sets = Observations(response.y, factors, np.flatnonzero(response.rows))

    @property
    def terms(self) -> list[str]:
        return self.fitted.terms

    def residuals(self) -> Floats:
        return quantile_residuals(self.fitted, self.are_counts)

    @cached_property
    def _main_effects(self) -> dict[str, MainEffect]:
        return effects.main_effects(self.fitted)

    def main_effects(self) -> dict[str, MainEffect]:
        return self._main_effects

    def coefficients(self) -> list[Coefficient]:
        """Year has every level, and another factor's missing level is its reference. A slope is per unit."""
        design, rows = self.fitted.design, []
        for term in design.terms:
            if isinstance(term, Categorical) and term.kind == "levels":
                labels, scale = [term.label(cell) for cell in np.flatnonzero(term.column >= 0)], 1.0
            elif isinstance(term, Curve) and term.kind == "linear":
                labels, scale = [""], 1 / term.spread
            else:
                continue
            contrasts = np.zeros((design.width, term.width))
            contrasts[design.spans[term.name]] = scale * np.eye(term.width)
            errors = np.sqrt(np.einsum("ij,ij->j", contrasts, self.fitted.covariance_times(contrasts)))
            values = zip(labels, (self.fitted.coefficients @ contrasts).tolist(), errors.tolist(), strict=True)
            rows += [Coefficient(term.name, *value) for value in values]
        return rows

    def departures(self) -> Departures | None:
        fitted, response = self.fitted, self.fitted.response
        if fitted.family.link != "log":
            return None
        by_year = [term.name for term in fitted.design.terms if term.varies_by_year and term.name != YEAR]
        eta = fitted.eta - sum(map(fitted.contribution, by_year))
        year = fitted.coefficients[fitted.design.spans[YEAR]]
        level = np.mean(eta - response.offset - fitted.contribution(YEAR))
        return Departures(year + level, response.y / fitted.family.mean(eta), are_ratios=True)

    def diagnostics(self, privacy: Privacy) -> OwnDiagnostics:
        sets, zeros = self.sets, None
        empty, year = np.exp(self.fitted.family.log_empty(self.fitted.eta)), sets.factors[YEAR].codes
        if (sets.y == 0).any():
            shown = privacy.shown(sets, year, len(sets.years)) & ~np.isin(sets.years, privacy.thin_years)
            observed, expected = (
                blanked(np.bincount(year, v) / np.bincount(year), shown) for v in (sets.y == 0, empty)
            )
            zeros = YearlyZeros(years=sets.years, observed=observed, expected=expected)
        return OwnDiagnostics(effects=effects.effects_with_errors(self.fitted, sets, privacy), zeros=zeros)

    def block(self, privacy: Privacy) -> ComponentBlock:
        fitted, terms = self.fitted, self.fitted.design.terms
        parameters = {name: None if isinf(value) else value for name, value in fitted.family.parameters.items()}
        return ComponentBlock(
            distribution=fitted.family.name,
            link=fitted.family.link,
            sets=len(fitted.eta),
            terms=self.terms,
            edf=fitted.edf,
            log_likelihood=fitted.log_likelihood,
            aic=fitted.aic,
            parameters=cast(Parameters, parameters),
            variances={term.name: fitted.variances[term.name] for term in terms if term.kind == "random"},
            abundance=[t.name for t in terms if t.varies_by_year and t.name != YEAR and not t.is_noise],
            term_table=term_table(fitted),
            selection=[_without_levels(row) if privacy.confidential else row for row in self.selection.rows],
            has_second_opinion=can_refit(fitted),
            held_in_second_opinion=[term.name for term in held_terms(fitted)],
        )


def _without_levels(row: Candidate) -> Candidate:
    """That a level had no catch would tell of a lone vessel."""
    return row | {"reason": SEPARATED, "levels": None} if row["status"] == "separated" else row
