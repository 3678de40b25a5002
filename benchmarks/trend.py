"""How often the paper would say that a simulated index rose or declined. It prints a table of docs/validation.md."""

import argparse
import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from coverage_tables import print_table

from cpuebook import standardize
from cpuebook.model.trend import direction_of, trend, weighted_slope

SETS = 30


@dataclass(frozen=True)
class Series:
    name: str
    years: int = 25
    slope: float = 0.0
    sd: float = 0.0
    """Of the year effects about the line."""
    correlation: float = 0.0
    cv: float = 0.2
    most_false: float = 0.07


SERIES = [
    Series("Flat"),
    Series("Flat, three years", years=3),
    Series("Flat, with independent year effects", sd=0.4),
    Series("Flat, with runs", sd=0.4, correlation=0.6, most_false=0.14),
    Series("6% yearly decline", slope=np.log(0.94)),
    Series("6% yearly decline, with runs", slope=np.log(0.94), sd=0.4, correlation=0.6),
]


def verdicts(series: Series, replicates: int) -> tuple[Counter[str], Counter[str]]:
    """By cpuebook's interval, and by that of weighted least squares."""
    random, years = np.random.RandomState(SERIES.index(series)), np.arange(series.years, dtype=float)
    variances = np.full(series.years, np.log1p(series.cv**2))
    root = np.linalg.cholesky(series.sd**2 * series.correlation ** np.abs(years[:, None] - years) + np.diag(variances))
    ours, plain = Counter[str](), Counter[str]()
    for _ in range(replicates):
        logs = series.slope * years + root @ random.standard_normal(series.years)
        found = trend(years, np.exp(logs), 1 / variances)
        ours[direction_of(found["slope_lower"], found["slope_upper"])] += 1
        plain[direction_of(*weighted_slope(years, logs, 1 / variances)[1:])] += 1
    return ours, plain


def count_model(replicates: int) -> tuple[float, float]:
    """The share of flat series with runs in which a negative binomial finds a trend: as stated, and by its refit."""
    series, random, found = SERIES[3], np.random.RandomState(0), []
    years = np.arange(series.years)
    root = np.linalg.cholesky(series.sd**2 * series.correlation ** np.abs(years[:, None] - years))
    for _ in range(replicates):
        rates = np.repeat(3 * np.exp(root @ random.standard_normal(series.years)), SETS)
        sets = pd.DataFrame({"year": 2000 + np.repeat(years, SETS), "catch": random.poisson(rates), "effort": 1})
        result = standardize(sets, catch="catch", effort="effort", year="year", factors=[], family="negative_binomial")
        stored = result.to_dict()
        own = direction_of(stored["model_trend"]["lower"], stored["model_trend"]["upper"])
        found.append([stored["trends"][0]["direction"] != "unclear", own != "unclear"])
    return tuple(np.mean(found, axis=0))


def main(replicates: int) -> None:
    rows, missed = [], []
    for series in SERIES:
        counted = ["decline"] if series.slope else ["decline", "increase"]
        ours, plain = (sum(found[word] for word in counted) / replicates for found in verdicts(series, replicates))
        rows.append([series.name, f"{100 * ours:.1f}", f"{100 * plain:.1f}"])
        if ours <= 0.5 if series.slope else ours >= series.most_false:
            missed.append(series.name)
    print_table(["Series", "Trend stated (%)", "With weighted least squares (%)"], rows)
    stated, own = count_model(replicates // 4)
    print(f"A count model states a trend in {stated:.1%} of flat series with runs, and its refit alone in {own:.1%}.")
    missed += ["count model"] if stated >= SERIES[3].most_false else []
    if missed:
        sys.exit(f"Missed the target: {'; '.join(missed)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=2000)
    main(parser.parse_args().replicates)
