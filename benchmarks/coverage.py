"""A seeded simulation study of bias and coverage. It prints the tables of docs/validation.md.

Every option has its default. To show what selection costs, each survey is fitted again with the true terms given.
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import trend
from coverage_designs import DESIGNS, FACTORS, RARE, Design, simulate
from coverage_tables import print_table

from cpuebook.errors import FitError
from cpuebook.methods.classic.delta import DeltaFit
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
    return rows.assign(truth=truth[rows["year"].astype(int)], **complete)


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


def by_positive_sets(default: pd.DataFrame, log: pd.DataFrame) -> Iterator[list[str]]:
    """The standard error of ln(index) that the limits use, and their coverage: by default and with `variance: log`."""
    both = [years.dropna(subset="index") for years in (default, log)]
    for label, fewest, most in (("1–2", 1, 2), ("3–4", 3, 4), ("5–8", 5, 8), ("9 or more", 9, 1e9), ("All", 1, 1e9)):
        groups = [years[years["positive_sets"].between(fewest, most)] for years in both]
        row = [label, f"{100 * len(groups[0]) / len(both[0]):.1f}"]
        for years in groups:
            covered = years["truth"].between(years["lower"], years["upper"]).mean()
            row += [f"{np.sqrt(np.log1p(years['cv'] ** 2)).mean():.2f}", f"{100 * covered:.1f}"]
        yield row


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
        ["Positive sets in the year", "Share of years", "SE", "Coverage", "SE, `variance: log`", "Coverage with it"],
        list(by_positive_sets(studies[RARE], study(RARE, replicates, variance="log"))),
    )
    trend.main(4 * replicates)


if __name__ == "__main__":
    main()
