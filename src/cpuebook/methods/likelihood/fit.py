"""An analysis from its prepared sets to its index: each family is fitted, and the best one is kept."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from cpuebook.data.prepared import PreparedSets
from cpuebook.errors import FitError
from cpuebook.methods.likelihood.component import LikelihoodComponent
from cpuebook.methods.likelihood.eligibility import weakest_split
from cpuebook.methods.likelihood.estimator import Estimator, Shape
from cpuebook.methods.likelihood.families import family_label
from cpuebook.methods.likelihood.family_fit import FamilyFit, Task
from cpuebook.methods.likelihood.fitted import Unfit
from cpuebook.methods.likelihood.frame import Frame, Sample
from cpuebook.methods.likelihood.r_script import refit_in_r
from cpuebook.methods.likelihood.second_opinion import can_refit, second_opinion
from cpuebook.methods.likelihood.stored import (
    Averaging,
    FamilyBlock,
    FamilyResiduals,
    LikelihoodBlocks,
    ModelTrend,
    Overlap,
    SeriesRow,
)
from cpuebook.model.distributions import normal_quantiles, skewness_and_kurtosis
from cpuebook.model.fit import Agreement, Fit, Series
from cpuebook.model.privacy import WITHHELD, Privacy
from cpuebook.model.r_refit import RRefit
from cpuebook.model.trend import direction_of, period_trend, widening_for_runs
from cpuebook.model.years import classify_years
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import IndexRow, PeriodTrend
from cpuebook.result_types.sets import ComponentName
from cpuebook.results.method import observations


class LikelihoodFit(Fit):
    def __init__(self, analysis: Analysis, prepared: PreparedSets) -> None:
        self.analysis, self.prepared, self.sets = analysis, prepared, observations(prepared)
        self.task = Task(self.estimator(), self.sample(), classify_years(self.sets, analysis.model), analysis.model)

    def shapes(self) -> dict[str, Shape]:
        strata, factors = self.prepared.strata, self.analysis.factors
        areas = {strata.factor: strata.areas} if strata else {}
        return {
            name: Shape(factors[name].kind, factors[name].knots, factors[name].cycle, areas.get(name))
            for name in self.analysis.model.factors or []
        }

    def estimator(self) -> Estimator:
        return Estimator(self.shapes(), self.analysis.model.total)

    def sample(self) -> Sample:
        sets = self.prepared.sets
        frame = Frame(len(sets), self.sets.factors, self.prepared.covariates)
        return Sample(frame, sets["catch"].to_numpy(float), sets["effort"].to_numpy(float) / self.analysis.effort.per)

    @cached_property
    def families(self) -> dict[str, FamilyFit | Unfit]:
        fits: dict[str, FamilyFit | Unfit] = {}
        for name in self.analysis.model.families:
            try:
                fit = fits[name] = FamilyFit(self.task, name)
                fit.index  # noqa: B018  A family with no index must not be chosen.
            except Unfit as error:
                fits[name] = error
        return fits

    @cached_property
    def chosen(self) -> FamilyFit:
        usable = [fit for fit in self.families.values() if isinstance(fit, FamilyFit) and not fit.degeneracy]
        if not usable:
            raise FitError("\n".join(dict.fromkeys(map(_complaint, self.families.values()))))
        return min(usable, key=lambda fit: fit.model.aic)

    @cached_property
    def components(self) -> dict[ComponentName, LikelihoodComponent]:  # type: ignore[override]
        are_counts = self.chosen.model.are_counts
        return {name: LikelihoodComponent(one, are_counts) for name, one in self.chosen.selections.items()}

    @property
    def index(self) -> list[IndexRow]:
        return self.chosen.index

    @property
    def is_nominal(self) -> bool:  # type: ignore[override]
        return self.chosen.is_nominal

    def model_trend(self, published: Sequence[IndexRow]) -> ModelTrend | None:
        """Without the years that are withheld, whose level the slope would otherwise give away."""
        return self.chosen.trend(tuple(row["year"] for row in published if row["treatment"] == WITHHELD))

    def trend(self, rows: Sequence[IndexRow], first: int, last: int) -> PeriodTrend:
        """Over all years, the slope is the model's own. That takes years as independent, so its interval is widened."""
        trend, own = period_trend(rows, first, last), self.model_trend(rows)
        if own and trend["standardized"] and first <= own["first_year"] and last >= own["last_year"]:
            slope, widening = own["slope"], widening_for_runs(rows)
            lower, upper = (
                None if end is None else slope + widening * (end - slope) for end in (own["lower"], own["upper"])
            )
            trend["standardized"] |= {"slope": slope, "slope_lower": lower, "slope_upper": upper}
            trend["direction"] = direction_of(lower, upper)
        return trend

    def refit(self, terms: Mapping[ComponentName, Sequence[str]], through: int | None = None) -> Series:
        return self.chosen.refit(terms, through)

    def in_r(self) -> RRefit | None:
        return refit_in_r(self.chosen)

    def second_opinion(self) -> list[Agreement]:
        return [second_opinion(name, fitted) for name, fitted in self.chosen.components.items() if can_refit(fitted)]

    def blocks(self, privacy: Privacy) -> LikelihoodBlocks:
        return LikelihoodBlocks(
            family=self.chosen.name,
            are_counts=self.chosen.model.are_counts,
            families={name: self._family_block(fit, privacy) for name, fit in self.families.items()},
            components={name: component.block(privacy) for name, component in self.components.items()},
            averaging=self._averaging(),
            overlaps=self._overlaps(),
            model_trend=self.model_trend(privacy.published(self.index, self.is_nominal)),
        )

    def _family_block(self, fit: FamilyFit | Unfit, privacy: Privacy) -> FamilyBlock:
        if isinstance(fit, Unfit):
            return FamilyBlock(
                aic=None,
                note=fit.reason,
                terms={},
                edf=None,
                observed_zeros=None,
                expected_zeros=None,
                zeros_sd=None,
                mean_ratio=None,
                residuals=None,
                index=[],
            )
        model, residuals = fit.model, None
        if len(self.families) > 1:
            values = model.residuals()
            skewness, kurtosis = skewness_and_kurtosis(values)
            residuals = FamilyResiduals(
                skewness=skewness, excess_kurtosis=kurtosis, qq=normal_quantiles(values, privacy)
            )
        return FamilyBlock(
            aic=model.aic,
            note=fit.degeneracy,
            terms={name: fitted.terms for name, fitted in fit.components.items()},
            edf=sum(fitted.edf for fitted in fit.components.values()),
            observed_zeros=int(np.sum(model.catch == 0)),
            expected_zeros=float(model.empty.sum()),
            zeros_sd=float(np.sqrt(model.empty @ (1 - model.empty))),
            mean_ratio=model.mean_ratio,
            residuals=residuals,
            index=[
                SeriesRow(
                    year=row["year"],
                    index=row["index"],
                    cv=row["cv"],
                    lower=row["lower"],
                    upper=row["upper"],
                    scaled_index=row["scaled_index"],
                )
                for row in privacy.published(fit.index, fit.is_nominal or self.is_nominal)
            ],
        )

    def _averaging(self) -> Averaging:
        domain, strata = self.chosen.domain, self.prepared.strata
        frame = domain.sets or domain.frame
        present = frame.factors[strata.factor].labels if strata else ()
        return Averaging(
            sets=frame.size,
            sets_left_out=len(self.chosen.model.catch) - frame.size,
            area_factor=strata.factor if strata else None,
            area=sum(strata.areas[level] for level in present) if strata else None,
            levels_left_out=[one for one in strata.areas | strata.unsampled if one not in present] if strata else [],
        )

    def _overlaps(self) -> list[Overlap]:
        """Of the random main effects and smooths in the final models."""
        frame, shapes = self.task.sample.frame.take(self.chosen.model.rows), self.task.estimator.shapes
        terms = dict.fromkeys(term for component in self.components.values() for term in component.terms)
        names = [term for term in terms if term in shapes and shapes[term].kind in ("random", "smooth")]
        splits = {name: weakest_split(frame, name) for name in names}
        return [Overlap(term=name, share=split.overlap, years=split.years) for name, split in splits.items()]


def _complaint(fit: FamilyFit | Unfit) -> str:
    if isinstance(fit, Unfit):
        return str(fit)
    remedy = "Use family: negative_binomial for counts, or delta_gamma for weights."
    if fit.name != "tweedie":
        remedy = "Check the catch expression, or use another family."
    return f"The {family_label(fit.name)} model cannot give an index: {fit.degeneracy}. {remedy}"
