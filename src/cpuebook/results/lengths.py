"""Lengths of the measured animals: by sex, by year, and their trend."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cpuebook.model.distributions import boxes
from cpuebook.model.observations import Observations
from cpuebook.model.privacy import Privacy
from cpuebook.model.trend import weighted_slope
from cpuebook.result_types.sets import Box, Lengths, LengthTrend, SexLengths

SEXES = ("female", "male", "unknown")


def _bin_edges(lengths: pd.Series) -> np.ndarray:
    """About 25 bins, whose width is a round number, since lengths are recorded in round numbers."""
    rough = max((lengths.max() - lengths.min()) / 25, lengths.max() / 200, 1e-6)
    magnitude = 10 ** np.floor(np.log10(rough))
    width = next(step * magnitude for step in (1, 2, 5, 10) if step * magnitude >= rough)
    return np.arange(np.floor(lengths.min() / width), np.floor(lengths.max() / width) + 2) * width


def describe_lengths(animals: pd.DataFrame, maturity: dict[str, float], privacy: Privacy) -> Lengths | None:
    if animals.empty:
        return None
    every = Observations(animals["length"].to_numpy(), {}, animals["set"].to_numpy(np.int64))
    if not privacy.shown(every, np.zeros(len(animals), np.int64), 1).all():
        return None
    by_sex = privacy.shown(every, pd.Categorical(animals["sex"], SEXES).codes.astype(np.int64), len(SEXES))
    edges = _bin_edges(animals["length"])
    sexes: list[SexLengths] = []
    for sex, shown in zip(SEXES, by_sex, strict=True):
        lengths = animals.loc[animals["sex"] == sex, "length"].to_numpy()
        if not len(lengths):
            continue
        sexes.append(
            {
                "sex": sex,
                "n": len(lengths),
                "mean": lengths.mean() if shown else None,
                "sd": lengths.std(ddof=1) if shown and len(lengths) > 1 else None,
                "maturity": maturity.get(sex),
                "percent_mature": 100 * np.mean(lengths >= maturity[sex]) if shown and sex in maturity else None,
                "counts": np.histogram(lengths, edges)[0].tolist() if shown else None,
            }
        )
    dated = animals.dropna(subset="year")
    by_year: list[Box] = []
    if len(dated):
        measured = Observations.of(dated["length"].to_numpy(), dated["year"].to_numpy(int), {})
        measured = replace(measured, origin=dated["set"].to_numpy(np.int64))
        by_year = boxes(measured.y, measured.factors["year"], measured, privacy)
    trend = _trend(dated[dated["year"].isin([int(box["level"]) for box in by_year if box["quantiles"]])])
    return {"n": len(animals), "edges": edges.tolist(), "sexes": sexes, "by_year": by_year, "trend": trend}


def _trend(animals: pd.DataFrame) -> LengthTrend | None:
    """On yearly means, weighted by their numbers: animals caught together are not independent."""
    years = animals.groupby("year")["length"].agg(["mean", "size"])
    if len(years) < 3:
        return None
    slope, lower, upper = weighted_slope(
        years.index.to_numpy(float), years["mean"].to_numpy(), years["size"].to_numpy()
    )
    assert lower is not None and upper is not None
    return {"slope": slope, "lower": lower, "upper": upper}
