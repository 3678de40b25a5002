"""A seeded simulation study of bias and coverage. It prints the tables of docs/validation.md.

Every option has its default. To show what selection costs, each survey is fitted again with the true terms given.
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from coverage_designs import DESIGNS, FACTORS, RARE, Design, simulate

from cpuebook.errors import FitError
from cpuebook.methods.classic.delta import DeltaFit
from cpuebook.methods.classic.means import year_means
from cpuebook.model.observations import Levels, Observations
from cpuebook.params.options import ModelOptions


def fitted_years(sets: pd.DataFrame, truth: np.ndarray, design: Design, model: dict[str, Any]) -> pd.DataFrame:
    """One row for each sampled year."""
    factors = {name: Levels.of(*pd.factorize(sets[name], sort=True)) for name in FACTORS}
    observations = Observations.of(sets["cpue"].to_numpy(), sets["year"].to_numpy(), factors)
    delta = DeltaFit(observations, ModelOptions(factors=FACTORS, **model))
    rows = pd.DataFrame([row for row in delta.index if row["sets"]])
    rows = rows[["year", "positive_sets", "nominal", "index", "cv", "lower", "upper"]].astype(float)
    complete = {name: set(design.true_terms) <= set(component.terms) for name, component in delta.components.items()}
    v = {mean["year"]: mean["variance"] for mean in year_means(delta.components["positive"].model)}
    log_se = {
        year: np.sqrt(v[year] + (one.probability.se / one.probability.value) ** 2)
        for year, one in delta.products.items()
    }
    return rows.assign(truth=truth[rows["year"].astype(int)], log_se=rows["year"].map(log_se), **complete)


def study(design: Design, replicates: int, **model: Any) -> pd.DataFrame:
    """The years of every replicate that gives an index."""
    runs = {}
    for replicate in range(replicates):
        sets, truth = simulate(design, np.random.RandomState([DESIGNS.index(design), replicate]))
        try:
            runs[replicate] = fitted_years(sets, truth, design, model)
        except FitError:
            continue
    return pd.concat(runs, names=["replicate", None]).reset_index(level=0)


def mean_and_error(by_replicate: pd.Series) -> str:
    """In percent. Years share a fit, so the Monte Carlo error is taken over replicates."""
    return f"{100 * by_replicate.mean():.1f} ± {100 * by_replicate.sem():.1f}".replace("-", "−")


def coverage(years: pd.DataFrame) -> str:
    years = years.dropna(subset="index")
    return mean_and_error(years["truth"].between(years["lower"], years["upper"]).groupby(years["replicate"]).mean())


def trend_bias(years: pd.DataFrame, series: str) -> str:
    """The slope of ln(series / truth) on year, per decade."""
    runs = years.dropna(subset="index").groupby("replicate")
    return mean_and_error(
        runs.apply(lambda run: 10 * np.polyfit(run["year"], np.log(run[series] / run["truth"]), 1)[0])
    )


def results(years: pd.DataFrame) -> Iterator[str]:
    yield f"{years['replicate'].nunique():,}"
    yield f"{100 * years['index'].isna().mean():.1f}"
    yield mean_and_error((years["index"] / years["truth"] - 1).groupby(years["replicate"]).mean())
    yield from (trend_bias(years, "index"), trend_bias(years, "nominal"), coverage(years))


def causes(years: pd.DataFrame, design: Design, replicates: int) -> Iterator[str]:
    years = years.dropna(subset="index")
    yield f"{100 * (years['truth'] < years['lower']).mean():.1f} / {100 * (years['truth'] > years['upper']).mean():.1f}"
    yield " / ".join(
        f"{100 * years.groupby('replicate')[name].first().mean():.0f}" for name in ("binomial", "positive")
    )
    yield coverage(
        study(design, replicates, **{name: {"terms": design.true_terms} for name in ("binomial", "positive")})
    )
    yield coverage(study(design, replicates, random="aic")) if design.year_by_area else ""


def by_positive_sets(years: pd.DataFrame) -> Iterator[list[str]]:
    """The limits' own standard error of ln(index) against the one that the two models give directly."""
    years = years.dropna(subset="index")
    groups = pd.cut(years["positive_sets"], [0, 2, 4, 8, np.inf], labels=["1–2", "3–4", "5–8", "9 or more"])
    for label, rows in (*years.groupby(groups, observed=True), ("All", years)):
        error, used = np.log(rows["index"] / rows["truth"]), np.sqrt(np.log1p(rows["cv"] ** 2))
        shares = (len(rows) / len(years), *((error.abs() <= 2 * se).mean() for se in (used, rows["log_se"])))
        share, covered, covered_directly = (f"{100 * value:.1f}" for value in shares)
        yield [label, share, f"{used.mean():.2f}", covered, f"{rows['log_se'].mean():.2f}", covered_directly]


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (header, ["---", *["--:"] * (len(header) - 1)], *rows):
        print("|", " | ".join(row), "|")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=500)
    replicates = parser.parse_args().replicates
    studies = {design: study(design, replicates) for design in DESIGNS}
    biases = ["Level bias", "Trend bias, standardized", "Trend bias, nominal"]
    print_table(
        ["Design", "Replicates with an index", "Years with no estimate", *biases, "Coverage"],
        [[design.name, *results(years)] for design, years in studies.items()],
    )
    refits = ["Coverage, true terms given", "Coverage, `random: aic`"]
    print_table(
        ["Design", "Truth below / above the limits", "All true terms selected, binomial / lognormal", *refits],
        [[design.name, *causes(years, design, replicates)] for design, years in studies.items()],
    )
    print_table(
        [
            "Positive sets in the year",
            "Share of years",
            "SE of the limits",
            "Coverage",
            "Direct SE",
            "Coverage with it",
        ],
        list(by_positive_sets(studies[RARE])),
    )


if __name__ == "__main__":
    main()
