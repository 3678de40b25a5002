"""From the series of a combination to its result."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from cpuebook.data.published import IndexSeries
from cpuebook.methods.combined.sampler import CHAINS, DRAWS, SEED, Posterior, sample_posterior
from cpuebook.methods.combined.text import checks
from cpuebook.model.agreement import correlation
from cpuebook.model.index import blank_row, with_scaled_values
from cpuebook.model.observations import Floats, Ints
from cpuebook.model.trend import direction_of, period_trend, slope_contrast
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.result_types.combined import CombinedResult, Member, MonteCarlo, Pair
from cpuebook.result_types.index import IndexRow, PeriodTrend
from cpuebook.results.combining import Combiner
from cpuebook.results.method import Listing, Records
from cpuebook.results.stored import FORMAT, REVISION, rounded


def _rows(years: list[int], series_in_year: Ints, posterior: Posterior) -> list[IndexRow]:
    rows = {year: blank_row(year, "not_sampled", "No series") for year in range(years[0], years[-1] + 1)}
    for row in rows.values():
        row["sets"] = row["positive_sets"] = 0
    for position, year in enumerate(years):
        row = (
            blank_row(year, "combined") if series_in_year[position] > 1 else blank_row(year, "one_series", "One series")
        )
        row["index"], row["cv"] = posterior.index[position], posterior.cv[position]
        row["lower"], row["upper"] = posterior.lower[position], posterior.upper[position]
        rows[year] = row
    return with_scaled_values(list(rows.values()))


def _trend(rows: list[IndexRow], years: list[int], posterior: Posterior) -> PeriodTrend:
    """A weak link between series shifts whole runs of years, which their scatter about a line does not show."""
    period = period_trend(rows, years[0], years[-1])
    trend = period["standardized"]
    if trend and trend["slope_upper"] is not None:
        contrast = slope_contrast(np.array(years, float), 1 / np.log1p(posterior.cv**2))
        posterior_margin = 1.96 * float(np.sqrt(contrast @ posterior.log_covariance @ contrast))
        margin = max(trend["slope_upper"] - trend["slope"], posterior_margin)
        trend["slope_lower"], trend["slope_upper"] = trend["slope"] - margin, trend["slope"] + margin
        period["direction"] = direction_of(trend["slope_lower"], trend["slope_upper"])
    return period


def _name(member: Analysis, combination: Combination) -> str:
    """With its species only where that tells it apart, from the other members or from the whole."""
    species = {analysis.species_name.casefold() for analysis in combination.analyses}
    name = member.survey_name
    if len(species) > 1 or member.species_name.casefold() not in combination.name.casefold():
        name += f", {member.species_name}"
    return f"{name} (“{member.variant_name}”)" if member.variant else name


def _members(
    combination: Combination, series: Mapping[str, IndexSeries], cv: Floats, posterior: Posterior
) -> list[Member]:
    precision = np.nansum(1 / (np.log1p(cv**2) + posterior.process_sd[:, None] ** 2), axis=1)
    own_names = {analysis.id: _name(analysis, combination) for analysis in combination.analyses}
    names = [own_names.get(key, key) for key in series]
    return [
        Member(
            id=key,
            name=f"{name} ({key})" if key in own_names and names.count(name) > 1 else name,
            is_published=key not in own_names,
            years=own.years,
            index=own.index,
            cv=own.cv,
            left_out=own.left_out,
            process_lower=posterior.process_lower[number],
            process_upper=posterior.process_upper[number],
            catchability=posterior.catchability[number],
            weight=precision[number] / precision.sum(),
        )
        for number, (name, (key, own)) in enumerate(zip(names, series.items(), strict=True))
    ]


def _pairs(series: Mapping[str, IndexSeries]) -> list[Pair]:
    values = {key: dict(zip(own.years, own.index, strict=True)) for key, own in series.items()}
    return [
        Pair(first=first, second=second, shared_years=len(one.keys() & other), correlation=correlation(one, other))
        for (first, one), (second, other) in combinations(values.items(), 2)
    ]


class Hierarchical(Combiner):
    formula = (
        "log(index[i, t] / mean(index[i, ])) ~ Normal(log(q[i]) + log(mu[t]), log(1 + cv[i, t]^2) + process_sd[i]^2)"
    )
    findings = staticmethod(checks.findings)

    def combine(self, combination: Combination, series: Mapping[str, IndexSeries]) -> CombinedResult:
        years = sorted({year for own in series.values() for year in own.years})
        index, cv = np.full((2, len(series), len(years)), np.nan)
        for number, own in enumerate(series.values()):
            positions = np.searchsorted(years, own.years)
            index[number, positions], cv[number, positions] = own.index, own.cv
        posterior = sample_posterior(index, cv)
        rows = _rows(years, np.isfinite(index).sum(axis=0), posterior)
        return CombinedResult(
            format=FORMAT,
            revision=REVISION,
            id=combination.id,
            analysis=combination.settings(),
            family="combined",
            index=rounded(rows),
            trends=rounded([_trend(rows, years, posterior)]),
            process_sd=rounded(dict(zip(series, posterior.process_sd, strict=True))),
            members=rounded(_members(combination, series, cv, posterior)),
            correlations=rounded(_pairs(series)),
            monte_carlo=rounded(MonteCarlo(seed=SEED, chains=CHAINS, draws=DRAWS, error=posterior.monte_carlo_error)),
            notices=list(dict.fromkeys(notice.summary for own in series.values() for notice in own.notices)),
            checklist=[],
        )

    def tables(self, result: CombinedResult) -> dict[str, Records]:
        values = [
            {"series": member["id"], "year": year, "index": index, "cv": cv}
            for member in result["members"]
            for year, index, cv in zip(member["years"], member["index"], member["cv"], strict=True)
        ]
        errors = self.process_errors(result).records
        return {"series": values, "process_errors": errors, "correlations": result["correlations"]}

    def process_errors(self, result: CombinedResult) -> Listing:
        records = [
            {
                "series": member["id"],
                "years": len(member["years"]),
                "process_sd": result["process_sd"][member["id"]],
                "lower": member["process_lower"],
                "upper": member["process_upper"],
                "weight": member["weight"],
            }
            for member in result["members"]
        ]
        sentence = f"The Monte Carlo error of the index is at most {result['monte_carlo']['error']:.2%} in any year."
        return Listing(sentence, records, " ".join(records[0]))


METHOD = Hierarchical()
