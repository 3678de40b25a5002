"""A seeded simulation study of the likelihood models' bias and coverage. It prints the tables of docs/models.md.

The exit status is 1 if limits cover under 93% or over 97% where the model is the true one.
"""

import os

from cpuebook.job import SINGLE_THREADED

os.environ.update(SINGLE_THREADED)

import argparse
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from coverage import mean_and_error, print_table, trend_bias
from likelihood_designs import DESIGNS, FAMILIES, SHAPES, TREND, TRUE_TERMS, Design, simulate

from cpuebook.errors import FitError
from cpuebook.methods.likelihood.estimator import Estimator
from cpuebook.methods.likelihood.families import family_label
from cpuebook.methods.likelihood.family_fit import FamilyFit, Task
from cpuebook.model.observations import Observations
from cpuebook.model.years import classify_years
from cpuebook.params.options import ModelOptions


def fits(design: Design, family: str, replicates: int, **model: Any) -> Iterator[tuple[FamilyFit, pd.DataFrame]]:
    """Each replicate that gives an index, with a row for each year."""
    options = ModelOptions(factors=list(SHAPES), interactions="none", **model)
    for replicate in range(replicates):
        sample, truth = simulate(design, np.random.RandomState([DESIGNS.index(design), replicate]))
        sets = Observations.of(sample.catch / sample.effort, sample.frame.year_of_rows, {})
        try:
            fit = FamilyFit(Task(Estimator(SHAPES), sample, classify_years(sets, options), options), family)
            years = pd.DataFrame(fit.index)[["year", "nominal", "index", "lower", "upper"]].astype(float)
        except FitError:
            continue
        if not fit.degeneracy:
            yield fit, years.assign(truth=truth, replicate=replicate)


def coverage(years: pd.DataFrame) -> pd.Series:
    """By replicate. A year with no catch is covered if the truth is under its upper limit."""
    years = years.dropna(subset="upper")
    return years["truth"].between(years["lower"].fillna(0), years["upper"]).groupby(years["replicate"]).mean()


def level_bias(years: pd.DataFrame) -> pd.Series:
    """A year with no catch counts as zero, since leaving it out would flatter the rest."""
    return (years["index"].fillna(0) / years["truth"] - 1).groupby(years["replicate"]).mean()


def right_family(design: Design, replicates: int) -> tuple[list[str], float]:
    """With the terms selected."""
    runs, trends = [], []
    for fit, years in fits(design, design.family, replicates):
        runs.append(years)
        if trend := fit.trend():
            trends.append(trend["lower"] <= TREND <= trend["upper"])
    years = pd.concat(runs, ignore_index=True)
    biases = [mean_and_error(level_bias(years)), trend_bias(years, "index"), trend_bias(years, "nominal")]
    covered = [mean_and_error(coverage(years)), mean_and_error(pd.Series(trends)) if trends else ""]
    return [design.name, str(len(runs)), *biases, *covered], coverage(years).mean()


def every_family(design: Design, replicates: int) -> list[str]:
    """With the true terms given. The negative binomial takes only counts."""
    cells, aics = [], {}
    for family in (other.family for other in FAMILIES):
        if family == "negative_binomial" and design.family != family:
            cells.append("")
            continue
        runs = [years.assign(aic=fit.model.aic) for fit, years in fits(design, family, replicates, terms=TRUE_TERMS)]
        years = pd.concat(runs, ignore_index=True)
        aics[family] = years.groupby("replicate")["aic"].first()
        cells.append(f"{100 * coverage(years).mean():.1f} ({100 * level_bias(years).mean():+.0f})".replace("-", "−"))
    return [design.name, *cells, f"{100 * (pd.DataFrame(aics).idxmin(axis=1) == design.family).mean():.0f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200, help="the wrong families get half as many")
    replicates = parser.parse_args().replicates
    studies = {design: right_family(design, replicates) for design in DESIGNS}
    biases = ["Level bias", "Trend bias", "Trend bias, nominal"]
    print_table(
        ["Design", "Replicates with an index", *biases, "Coverage", "Coverage of the trend"],
        [row for row, _ in studies.values()],
    )
    print_table(
        ["True family", *(f"Fitted as {family_label(design.family)}" for design in FAMILIES), "AIC picks the true one"],
        [every_family(design, replicates // 2) for design in FAMILIES],
    )
    return int(not all(0.93 <= covered <= 0.97 for design, (_, covered) in studies.items() if not design.creep))


if __name__ == "__main__":
    sys.exit(main())
