"""What years with no catch can still say: an upper limit for each, and their part in the trend."""

from dataclasses import replace
from math import log

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.estimator import Estimator
from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.frame import Frame, Sample
from cpuebook.methods.likelihood.prediction import Domain, Predictor
from cpuebook.methods.likelihood.stored import ModelTrend
from cpuebook.methods.likelihood.terms import Categorical, Curve
from cpuebook.model.observations import Floats, Mask
from cpuebook.params.terms import YEAR

ALL_EMPTY = 0.025
WIDEST_SHIFT = 40.0
# No factor can have these names.
TIME, YEAR_DEVIATION = "(time)", "(year)"


def upper_limits(fitted: Fitted, sample: Sample, domain: Domain, years: list[int]) -> dict[int, float]:
    """The index at which all of a year's sets would be empty with probability ALL_EMPTY."""

    def steady(domain: Domain) -> Floats:
        return Predictor(fitted, domain).without_year()

    if not years:
        return {}
    level, known, limits = domain.weights @ np.exp(steady(domain)), fitted.design.knows(sample.frame), {}
    for year in years:
        rows = sample.in_years([year]) & known
        if not rows.any():
            continue
        eta = steady(Domain(sample.frame.take(rows), np.ones(rows.sum()))) + np.log(sample.effort[rows])
        low, high = -eta.mean() - WIDEST_SHIFT, -eta.mean() + WIDEST_SHIFT
        if fitted.family.log_empty(eta + high).sum() > log(ALL_EMPTY):
            continue
        for _ in range(52):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if fitted.family.log_empty(eta + middle).sum() > log(ALL_EMPTY) else (low, middle)
            )
        limits[year] = float(np.exp(low) * level)
    return limits


def model_trend(estimator: Estimator, fitted: Fitted, sample: Sample, rows: Mask) -> ModelTrend:
    """A refit to `rows` in which year is a slope plus a random intercept."""
    response = sample.response(fitted.response.family, rows & fitted.design.knows(sample.frame))
    own = response.frame
    factors = {**own.factors, YEAR_DEVIATION: own.factors[YEAR]}
    frame = Frame(own.size, factors, {**own.numbers, TIME: own.year_of_rows.astype(float)})
    time, others = Curve.linear(TIME, frame), [estimator.term(name, frame) for name in fitted.terms if name != YEAR]
    terms = [Categorical.constant(), time, *others, Categorical.of(YEAR_DEVIATION, "random", frame)]
    design = Design.of(terms, frame)
    refit = estimator.solve(replace(response, frame=frame), design, fitted)
    contrast = np.zeros(design.width)
    contrast[design.spans[TIME]] = 1 / time.spread
    slope, se = float(contrast @ refit.coefficients), float(np.sqrt(contrast @ refit.covariance_times(contrast)))
    years = len(frame.years)
    margin = float(special.stdtrit(years - 2, 0.975) * se) if years > 2 else None
    return ModelTrend(
        slope=slope,
        slope_se=se,
        lower=None if margin is None else slope - margin,
        upper=None if margin is None else slope + margin,
        first_year=frame.years[0],
        last_year=frame.years[-1],
        years=years,
        year_sd=float(np.sqrt(refit.variances[YEAR_DEVIATION])),
    )
