"""Lengths of the measured animals: by sex, by year, and their trend."""

import numpy as np
import pandas as pd

from cpuebook.model.observations import Levels
from cpuebook.model.trend import line
from cpuebook.results.distributions import SMALLEST_BIN, boxes
from cpuebook.results.stored import Document

SEXES = ("female", "male", "unknown")


def _bin_edges(lengths: pd.Series) -> np.ndarray:
    """About 25 bins, whose width is a round number, since lengths are recorded in round numbers."""
    rough = max((lengths.max() - lengths.min()) / 25, lengths.max() / 200, 1e-6)
    magnitude = 10 ** np.floor(np.log10(rough))
    width = next(step * magnitude for step in (1, 2, 5, 10) if step * magnitude >= rough)
    return np.arange(np.floor(lengths.min() / width), np.floor(lengths.max() / width) + 2) * width


def describe_lengths(animals: pd.DataFrame, maturity: dict[str, float], confidential: bool) -> Document | None:
    if len(animals) < (SMALLEST_BIN if confidential else 1):
        return None
    edges = _bin_edges(animals["length"])
    sexes = []
    for sex in SEXES:
        lengths = animals.loc[animals["sex"] == sex, "length"].to_numpy()
        if not len(lengths):
            continue
        shown = not confidential or len(lengths) >= SMALLEST_BIN
        sexes.append(
            {
                "sex": sex,
                "n": len(lengths),
                "mean": lengths.mean() if shown else None,
                "sd": lengths.std(ddof=1) if shown and len(lengths) > 1 else None,
                "maturity": maturity.get(sex),
                "percent_mature": 100 * np.mean(lengths >= maturity[sex]) if shown and sex in maturity else None,
                "counts": np.histogram(lengths, edges)[0] if shown else None,
            }
        )
    dated = animals.dropna(subset="year")
    years, codes = np.unique(dated["year"].to_numpy(int), return_inverse=True)
    by_year = boxes(dated["length"].to_numpy(), Levels.of(codes, years.tolist()), confidential) if len(dated) else []
    return {"n": len(animals), "edges": edges, "sexes": sexes, "by_year": by_year, "trend": _trend(dated)}


def _trend(animals: pd.DataFrame) -> Document | None:
    """On yearly means, weighted by their numbers: animals caught together are not independent."""
    years = animals.groupby("year")["length"].agg(["mean", "size"])
    if len(years) < 3:
        return None
    slope, lower, upper = line(years.index.to_numpy(float), years["mean"].to_numpy(), years["size"].to_numpy())
    return {"slope": slope, "lower": lower, "upper": upper}
