"""One of the delta model's two components, from its sets to its final model."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from cpuebook.methods.classic import effects
from cpuebook.methods.classic.deviance_table import deviance_analysis
from cpuebook.methods.classic.means import year_means
from cpuebook.methods.classic.mixed import FinalModel, fit_final
from cpuebook.methods.classic.random_terms import add_random_terms, mixed_model_table
from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.selection import Selection, select_terms
from cpuebook.methods.classic.stored import (
    Candidate,
    ComponentBlock,
    DeltaName,
    PresenceFit,
    RandomCandidate,
    RateFit,
    SecondOpinion,
    YearlyProportions,
)
from cpuebook.methods.classic.terms import FactorTerm, names_of
from cpuebook.methods.classic.wald import type3_tests
from cpuebook.model.distributions import histogram
from cpuebook.model.fit import Coefficient, Component, Departures, MainEffect
from cpuebook.model.influence import blanked
from cpuebook.model.observations import Floats, Observations
from cpuebook.model.privacy import Privacy
from cpuebook.params.options import ModelOptions
from cpuebook.params.terms import YEAR

# statsmodels holds about 15 copies of a dense design.
MOST_REFITTED_ENTRIES = 4_000_000


class DeltaComponent(Component):
    def __init__(self, name: DeltaName, sets: Observations, options: ModelOptions) -> None:
        self.sets, self.options = sets, options
        self.response = Response.of(name, sets, options)
        self._smaller_models: dict[tuple[FactorTerm, ...], FinalModel] = {}

    @cached_property
    def selection(self) -> Selection:
        return select_terms(self.response, self.options)

    @cached_property
    def _with_random_terms(self) -> tuple[list[FactorTerm], list[RandomCandidate]]:
        return add_random_terms(self.response, self.selection.terms, self.selection.random_candidates)

    @cached_property
    def model(self) -> FinalModel:
        return fit_final(self.response, self._with_random_terms[0])

    @property
    def terms(self) -> list[str]:
        return names_of(self.model.terms)

    @property
    def second_opinion(self) -> SecondOpinion:
        model = self.model
        if not model.fit.scale:
            return "none"
        entries = len(model.cells.collapse(model.fixed)) * model.design.complete.width
        return "refit" if entries <= MOST_REFITTED_ENTRIES else "one_step"

    def refit(self, terms: list[FactorTerm], through: int | None) -> FinalModel:
        response = self.response
        if through is not None:
            return fit_final(response.through(through), terms)
        if len(terms) == len(self.model.terms):
            return self.model
        # A smaller model may have no more cells than parameters, so its scale comes from the sets.
        if response.options.dispersion == "cells":
            response = replace(response, options=response.options.model_copy(update={"dispersion": "sets"}))
        if tuple(terms) not in self._smaller_models:
            self._smaller_models[tuple(terms)] = fit_final(response, terms)
        return self._smaller_models[tuple(terms)]

    def _means(self, eta: Floats) -> Floats:
        return self.response.family.link.inverse(eta)[self.model.cell_of(self.sets)]

    def residuals(self) -> Floats:
        if not self.model.fit.scale:
            return np.zeros_like(self.sets.y)
        return self.response.family.residuals(self.sets, self._means(self.model.fit.eta), self.model.fit.scale)

    def main_effects(self) -> dict[str, MainEffect]:
        factors = self.sets.factors
        return {
            name: MainEffect(factors[name], by_level[factors[name].codes], errors)
            for name, (by_level, errors) in effects.main_effects(self.model).items()
        }

    def coefficients(self) -> list[Coefficient]:
        return effects.coefficients(self.model)

    def departures(self) -> Departures:
        year_effect = np.array([mean["estimate"] for mean in year_means(self.model)])
        return self.response.family.departures(self.sets.y, self._means(self.model.fixed_eta), year_effect)

    def diagnostics(self, privacy: Privacy) -> PresenceFit | RateFit:
        sets, family = self.sets, self.response.family
        if self.response.name == "positive":
            return RateFit(log_cpue=histogram(sets.y if family.is_linear else np.log(sets.y), privacy))
        year, fit = sets.factors[YEAR].codes, self.response.glm(self.model.fixed)
        observed, predicted = (
            blanked(np.bincount(year, values) / np.bincount(year), ~np.isin(sets.years, privacy.thin_years))
            for values in (sets.y, self._means(self.model.fit.eta))
        )
        by_year = YearlyProportions(years=sets.years, observed=observed, predicted=predicted)
        return PresenceFit(pearson_scale=fit.pearson / fit.df, by_year=by_year)

    def block(self, privacy: Privacy) -> ComponentBlock:
        model, family, mixed_models = self.model, self.response.family, mixed_model_table(self.model)
        return ComponentBlock(
            family=family.name,
            link=family.link.name,
            sets=model.cells.sets,
            terms=self.terms,
            fixed=names_of(model.fixed),
            random=names_of(model.random),
            residual_df=model.fit.df,
            selection=[_without_levels(row) if privacy.confidential else row for row in self.selection.rows],
            random_selection=self._with_random_terms[1],
            deviance_analysis=deviance_analysis(self.response, model.terms),
            mixed_models=mixed_models,
            variances=mixed_models[-1]["variances"],
            minus2_res_ll=mixed_models[-1]["minus2_res_ll"],
            aic=mixed_models[-1]["aic"],
            bic=mixed_models[-1]["bic"],
            type3=type3_tests(model),
            ls_means=None if privacy.confidential else year_means(model),
            second_opinion=self.second_opinion,
        )


def _without_levels(row: Candidate) -> Candidate:
    """That a level had no catch, or never lacked one, is a fact about its vessels' catches."""
    if row["status"] != "separated":
        return row
    return row | {"reason": "some of its levels have only empty or only positive sets", "levels": []}
