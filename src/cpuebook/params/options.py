"""The `model` block: every statistical option."""

from typing import Literal

from pydantic import Field, field_validator

from cpuebook.params.base import Block, Text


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

    @field_validator("trend_periods")
    @classmethod
    def _periods_run_forward(cls, periods: list[tuple[int, int]]) -> list[tuple[int, int]]:
        if any(first >= last for first, last in periods):
            raise ValueError("each period must be [first, last], with the earlier year first")
        return periods
