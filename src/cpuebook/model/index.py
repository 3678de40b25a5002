"""The index of Lo et al. (1992): probability of a catch times the mean positive catch rate."""

from dataclasses import dataclass, replace
from math import exp, log1p, sqrt

import numpy as np

from cpuebook.errors import FitError
from cpuebook.model.means import year_means
from cpuebook.model.mixed import FinalModel
from cpuebook.model.years import NOTES, Year
from cpuebook.params.options import ModelOptions

YEARS_FOR_CORRELATION = 5


@dataclass(frozen=True)
class Estimate:
    value: float
    se: float


@dataclass(frozen=True)
class IndexRow:
    """None stands for no estimate. Scaled values are divided by their mean over the estimated years."""

    year: int
    sets: int
    positive_sets: int
    proportion_positive: float | None
    nominal: float | None
    nominal_positive: float | None
    probability: float | None = None
    positive_rate: float | None = None
    index: float | None = None
    cv: float | None = None
    lower: float | None = None
    upper: float | None = None
    scaled_index: float | None = None
    scaled_lower: float | None = None
    scaled_upper: float | None = None
    scaled_nominal: float | None = None
    treatment: str = "both"
    note: str | None = None


def finney(t: float, m: int) -> float:
    """Finney's g_m(t) = 0F1(; m/2; m²t / (2(m + 1))), summed directly: SciPy's gives NaN for large m."""
    x = m * m * t / (2 * (m + 1))
    total = term = 1.0
    for k in range(10_000):
        term *= x / ((m / 2 + k) * (k + 1))
        total += term
        if abs(term) < 1e-17 * abs(total):
            break
    return total


def is_before_first_zero(t: float, m: int) -> bool:
    """Below its first zero Finney's function oscillates, and is no correction even where it is positive again."""
    return t >= 0 or all(finney(t * (step / 30) ** 2, m) > 0 for step in range(1, 31))


def limits(index: float, cv: float, z: float) -> tuple[float, float]:
    spread = exp(z * sqrt(log1p(cv**2)))
    return index / spread, index * spread


def probabilities(model: FinalModel | None) -> dict[int, Estimate]:
    if model is None:
        return {}
    link, means = model.part.family.link, year_means(model)
    eta = np.array([mean.estimate for mean in means.values()])
    p, slope = link.inverse(eta), link.slope(eta)
    with model.part.naming_failures(model.terms):
        if p.max() >= 1:
            raise FitError(f"the probability for {list(means)[p.argmax()]} exceeds 1. Use link: logit")
    return {
        year: Estimate(float(p[i]), float(slope[i]) * sqrt(mean.variance))
        for i, (year, mean) in enumerate(means.items())
    }


def positive_rates(model: FinalModel) -> dict[int, Estimate]:
    """A year whose bias-corrected mean or variance is not positive is left out."""
    rates = {}
    m, s2 = model.fit.df, model.fit.scale
    for year, mean in year_means(model).items():
        median, v = exp(mean.estimate), mean.variance
        if model.part.family.name != "lognormal":
            rates[year] = Estimate(median, median * sqrt(v))
            continue
        t = (m + 1) * (s2 - v) / (2 * m)
        g1, g2 = finney(t, m), finney((m + 1) * (s2 - 2 * v) / m, m)
        if is_before_first_zero(t, m) and 0 < g1 * g1 - g2 < np.inf:
            rates[year] = Estimate(median * g1, median * sqrt(g1 * g1 - g2))
    return rates


def combine(presence: dict[int, Estimate], rates: dict[int, Estimate]) -> dict[int, tuple[Estimate, Estimate]]:
    """Each year's probability and rate. A year outside the binomial model had every set positive."""
    return {year: (presence.get(year, Estimate(1.0, 0.0)), rate) for year, rate in rates.items()}


def component_correlation(pairs: dict[int, tuple[Estimate, Estimate]], options: ModelOptions) -> float:
    if options.variance == "independent" or len(pairs) < YEARS_FOR_CORRELATION:
        return 0.0
    values = np.array([[p.value, c.value] for p, c in pairs.values()]).T
    is_constant = np.ptp(values, axis=1) <= 1e-9 * values.max(axis=1)
    return 0.0 if is_constant.any() else float(np.corrcoef(values)[0, 1])


def index_table(
    years: list[Year], pairs: dict[int, tuple[Estimate, Estimate]], options: ModelOptions
) -> list[IndexRow]:
    if len(pairs) < 2:
        raise FitError(
            "An index needs two years with an estimate, but the lognormal bias correction gives no positive mean "
            "and variance for the others. There are too few positive sets: drop terms, or use distribution: gamma."
        )
    r = component_correlation(pairs, options)
    mean_index = float(np.mean([p.value * c.value for p, c in pairs.values()]))
    mean_nominal = float(np.mean([year.total_cpue / year.sets for year in years if year.year in pairs]))
    rows = []
    for year in years:
        nominal = year.total_cpue / year.sets if year.sets else None
        row = IndexRow(
            year.year,
            year.sets,
            year.positive_sets,
            proportion_positive=year.positive_sets / year.sets if year.sets else None,
            nominal=nominal,
            nominal_positive=year.total_cpue / year.positive_sets if year.positive_sets else None,
            scaled_nominal=None if nominal is None else nominal / mean_nominal,
            treatment=year.treatment,
            note=NOTES[year.treatment],
        )
        if year.year in pairs:
            row = _with_estimate(row, *pairs[year.year], r, options.z, mean_index)
        elif year.modelled:
            row = replace(row, treatment="no_correction", note="Bias correction not positive")
        rows.append(row)
    return rows


def _with_estimate(row: IndexRow, p: Estimate, c: Estimate, r: float, z: float, mean_index: float) -> IndexRow:
    index, cv_p, cv_c = p.value * c.value, p.se / p.value, c.se / c.value
    cv = sqrt(max(cv_p**2 + cv_c**2 + 2 * r * cv_p * cv_c, 0.0))
    lower, upper = limits(index, cv, z)
    return replace(
        row,
        probability=p.value,
        positive_rate=c.value,
        index=index,
        cv=cv,
        lower=lower,
        upper=upper,
        scaled_index=index / mean_index,
        scaled_lower=lower / mean_index,
        scaled_upper=upper / mean_index,
    )
