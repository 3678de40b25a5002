"""The delta model from sets to index."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import log1p, sqrt

from cpuebook.errors import FitError
from cpuebook.methods.classic.component import DeltaComponent
from cpuebook.methods.classic.families import FAMILIES
from cpuebook.methods.classic.index import YearProduct, component_correlation, year_products
from cpuebook.methods.classic.r_script import refit_in_r
from cpuebook.methods.classic.stored import DeltaBlocks
from cpuebook.methods.classic.terms import terms_named
from cpuebook.model.fit import Agreement, Fit, Series
from cpuebook.model.index import estimated, index_rows
from cpuebook.model.observations import Observations
from cpuebook.model.privacy import Privacy
from cpuebook.model.r_refit import RRefit
from cpuebook.model.years import classify_years
from cpuebook.params.options import ModelOptions
from cpuebook.result_types.index import IndexRow
from cpuebook.result_types.sets import ComponentName
from cpuebook.wording import year_ranges

# Limits are too narrow if their standard error is under this share of the models' own.
NARROW = 0.9


class DeltaFit(Fit):
    components: dict[ComponentName, DeltaComponent]

    def __init__(self, sets: Observations, options: ModelOptions) -> None:
        """The response of `sets` is CPUE, and `options` have been resolved against its factors."""
        self.sets, self.options = sets, options
        self.years, self.components = classify_years(sets, options), {}
        if mixed := [year.year for year in self.years if year.treatment == "both"]:
            own = sets.take(sets.in_years(mixed))
            self.components["binomial"] = DeltaComponent("binomial", replace(own, y=(own.y > 0).astype(float)), options)
        own = sets.take(sets.in_years([year.year for year in self.years if year.modelled]) & (sets.y > 0))
        rates = FAMILIES[options.positive.distribution].transform(own.y)
        self.components["positive"] = DeltaComponent("positive", replace(own, y=rates), options)

    @cached_property
    def products(self) -> dict[int, YearProduct]:
        """Of the years that have an estimate."""
        return year_products({name: component.model for name, component in self.components.items()})

    @cached_property
    def index(self) -> list[IndexRow]:
        if len(self.products) < 2:
            raise FitError(
                "An index needs two years with an estimate, but the lognormal bias correction gives no positive mean "
                "and variance for the others. There are too few positive sets: drop terms, or use distribution: gamma."
            )
        r = component_correlation(self.products, self.options)
        estimates = {year: product.estimate(self.options, r) for year, product in self.products.items()}
        if certain := [year for year, product in self.products.items() if not product.log_se]:
            raise FitError(
                f"Every set of {year_ranges(certain)} has the catch rate that the model predicts, so the index has no "
                "variance there. Check the catch expression, or use all_positive_years: drop."
            )
        rows = index_rows(self.years, estimates, self.options.z)
        for year, row in zip(self.years, rows, strict=True):
            if year.modelled and year.year not in estimates:
                row["treatment"], row["note"] = "no_correction", "Bias correction not positive"
        return rows

    def blocks(self, privacy: Privacy) -> DeltaBlocks:
        binomial = self.components.get("binomial")
        return DeltaBlocks(
            binomial=binomial.block(privacy) if binomial else None,
            positive=self.components["positive"].block(privacy),
            correlation=component_correlation(self.products, self.options),
            narrow_limits=[
                row["year"]
                for row in estimated(privacy.published(self.index))
                if self.options.variance != "log"
                and sqrt(log1p(row["cv"] ** 2)) < NARROW * self.products[row["year"]].log_se
            ],
        )

    def refit(self, terms: Mapping[ComponentName, Sequence[str]], through: int | None = None) -> Series:
        models = {
            name: component.refit(terms_named(terms[name]), through)
            for name, component in self.components.items()
            if through is None or component.response.years[0] <= through
        }
        return {year: product.index for year, product in year_products(models).items()}

    def in_r(self) -> RRefit:
        return refit_in_r(self)

    def second_opinion(self) -> list[Agreement]:
        from cpuebook.methods.classic.second_opinion import second_opinion  # Its import takes longer than a fit.

        return [
            second_opinion(component.model, component.sets, component.second_opinion == "one_step")
            for component in self.components.values()
            if component.second_opinion != "none"
        ]
