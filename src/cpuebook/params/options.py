"""The `model` block: every statistical option."""

from typing import Annotated, Literal, get_args

from pydantic import Field, field_validator

from cpuebook.params.base import Block, Text
from cpuebook.wording import joined

LikelihoodFamily = Literal["negative_binomial", "tweedie", "delta_gamma", "delta_lognormal"]
FamilyName = Literal["classic", "stratified", LikelihoodFamily]


class ComponentOptions(Block):
    terms: list[Text] | None = None
    """This component's model, given outright with no selection. It must hold year."""
    margins: Literal["observed", "equal"] = "observed"
    """Whether least-squares means average over the sets or over all levels alike."""


class BinomialOptions(ComponentOptions):
    link: Literal["logit", "cloglog", "log"] = "logit"
    """The link of the model of presence."""
    dispersion: Literal["sets", "cells", "none"] = "sets"
    """The residual scale: estimated from sets, estimated from cells, or fixed at 1."""


class PositiveOptions(ComponentOptions):
    distribution: Literal["lognormal", "gamma", "poisson"] = "lognormal"
    """The distribution of the positive catch rates."""
    dispersion: Literal["sets", "none"] = "sets"
    """With none, the gamma and poisson selection tests are not divided by the scale."""


class ModelOptions(Block):
    family: FamilyName | Annotated[list[LikelihoodFamily], Field(min_length=1)] = "classic"
    """The kind of model, or a list of likelihood families, of which the lowest AIC gives the index."""
    terms: list[Text] | None = None
    """Every component's model, given outright with no selection. It must hold year."""
    total: bool = False
    """Report the sum over the area in place of the mean."""
    factors: list[Text] | None = None
    """The candidate factors. By default all, in the order defined."""
    alpha: float = Field(0.05, gt=0, le=1)
    """A term enters only with a p-value below this."""
    min_reduction: float = Field(1.0, lt=100)
    """A term enters only if it cuts deviance/df by at least this percent."""
    include: list[Text] = Field(default_factory=list)
    """Terms forced into both components before selection."""
    interactions: Literal["selected", "none"] | list[Text] = "selected"
    """The candidate interactions: all pairs of selected main effects, none, or a list like year:area."""
    random: Literal["stepwise", "aic"] = "stepwise"
    """How interactions with year, which become random effects, are chosen."""
    min_sets_per_year: int = Field(1, ge=1)
    """Years with fewer sets get no estimate."""
    all_positive_years: Literal["keep", "drop"] = "keep"
    """What to do with a year in which every set is positive."""
    variance: Literal["independent", "correlated", "log"] = "independent"
    """The variance of the index: without or with a covariance between the components, or on the log scale."""
    z: float = Field(2.0, gt=0, le=10)
    """The normal multiplier of the limits."""
    trend_periods: list[tuple[int, int]] = Field(default_factory=list)
    """Further periods, as [first, last] years, for which the trend is reported."""
    plot_scale: Literal["mean", "maximum"] = "mean"
    """What the series in the index plot are divided by."""
    binomial: BinomialOptions = Field(default_factory=BinomialOptions)
    """Options of the model of presence."""
    positive: PositiveOptions = Field(default_factory=PositiveOptions)
    """Options of the model of positive catch rates."""

    @property
    def families(self) -> tuple[FamilyName, ...]:
        return tuple(dict.fromkeys(self.family)) if isinstance(self.family, list) else (self.family,)

    @field_validator("family", mode="before")
    @classmethod
    def _known_families(cls, family: object) -> object:
        if family == []:
            raise ValueError("the list is empty. Name a family, or remove the key")
        for name in family if isinstance(family, list) else [family]:
            if name not in get_args(FamilyName):
                raise ValueError(f'there is no family "{name}". The choices are {joined(get_args(FamilyName))}')
            if isinstance(family, list) and name not in get_args(LikelihoodFamily):
                raise ValueError(f"{name} has no AIC to compare, so it cannot be in a list. Run it as a variant")
        return family

    @field_validator("trend_periods")
    @classmethod
    def _periods_run_forward(cls, periods: list[tuple[int, int]]) -> list[tuple[int, int]]:
        if any(first >= last for first, last in periods):
            raise ValueError("each period must be [first, last], with the earlier year first")
        return periods
