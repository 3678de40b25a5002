"""Several indices on one scale: their figure, their table and how well they agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import StatisticsError, correlation, fmean
from typing import Self

from cpuebook.figures.index import overlay_plot
from cpuebook.figures.style import svg
from cpuebook.model.index import estimated
from cpuebook.paper.numbers import fixed, significant
from cpuebook.paper.page import PageFigure, PageTable, Row
from cpuebook.result_types.index import EstimatedRow, Estimates
from cpuebook.wording import counted, joined, year_ranges

SERIES_PER_TABLE = 6
YEARS_FOR_CORRELATION = 5
_AGREEMENTS = ((0.8, "agree closely"), (0.5, "agree in part"), (-0.5, "agree little"), (-1, "tend to disagree"))


@dataclass(frozen=True)
class NamedIndex:
    name: str
    values: dict[int, float]
    rows: dict[int, EstimatedRow] = field(default_factory=dict)
    """The index rows, if the series is one of ours."""

    @classmethod
    def of(cls, name: str, result: Estimates) -> Self:
        rows = {row["year"]: row for row in estimated(result["index"])}
        return cls(name, {year: row["index"] for year, row in rows.items()}, rows)

    def mean(self, years: Sequence[int] = ()) -> float:
        return fmean(self.values[year] for year in years or self.values)

    def _shared(self, other: "NamedIndex") -> list[int]:
        return [year for year in self.values if year in other.values]

    def correlation(self, other: "NamedIndex") -> float | None:
        """None for too few shared years, or a constant series."""
        if len(years := self._shared(other)) < YEARS_FOR_CORRELATION:
            return None
        try:
            return correlation(*([series.values[year] for year in years] for series in (self, other)))
        except StatisticsError:
            return None

    def judged_agreement(self, other: "NamedIndex") -> str:
        """As `agreement`, with a word for the size of the correlation."""
        if (r := self.correlation(other)) is None:
            return self.agreement(other)
        words = next(words for lowest, words in _AGREEMENTS if round(r, 2) >= lowest)
        return f"{words} (correlation {correlation_words(r)} over {len(self._shared(other))} shared years)"

    def agreement(self, other: "NamedIndex") -> str:
        """Completes a sentence whose subject is the two series."""
        years = self._shared(other)
        if len(years) < YEARS_FOR_CORRELATION:
            return f"share {counted(len(years), 'year')}, too few for a correlation" if years else "share no year"
        if (r := self.correlation(other)) is None:
            return "have no correlation, since one is constant"
        return f"have a correlation of {correlation_words(r)} in {len(years)} shared years"


def correlation_words(r: float) -> str:
    return fixed(r) if r < 0.995 else "above 0.99"


def letter(number: int) -> str:
    return chr(ord("A") + number) if number < 26 else str(number + 1)


@dataclass(frozen=True)
class Comparison:
    owner: str
    kind: str
    topic: str
    series: Sequence[NamedIndex]
    year_labels: Mapping[str, str] = field(default_factory=dict)

    @property
    def figure_label(self) -> str:
        return f"{self.owner}-figure-{self.kind}"

    @property
    def table_label(self) -> str:
        return f"{self.owner}-table-{self.kind}"

    @cached_property
    def _scaling(self) -> tuple[list[float], str]:
        """What each series is divided by, and a sentence that says so."""

        def shared(*members: NamedIndex) -> list[int]:
            return [year for year in members[0].values if all(s.values.get(year) for s in members)]

        if years := shared(*self.series):
            text = f"Each series is divided by its mean over the years that all share ({year_ranges(years)})."
            return [series.mean(years) for series in self.series], text
        longest = max(self.series, key=lambda series: len(series.values))
        overlaps = [shared(series, longest) for series in self.series]
        divisors = [
            longest.mean() * series.mean(years) / longest.mean(years) if years else series.mean()
            for series, years in zip(self.series, overlaps, strict=True)
        ]
        name, apart = letter(self.series.index(longest)), [letter(n) for n, years in enumerate(overlaps) if not years]
        text = f"Series {name} is divided by its mean."
        if len(apart) < len(self.series) - 1:
            text += " Any that overlaps it is scaled to match it over the years they share."
        if apart:
            text += (
                f" For {joined(apart)}, with no year in common with {name}, the divisor is the series' own mean, so "
                "levels do not compare."
            )
        return divisors, text

    def _scaled(self, series: NamedIndex, values: dict[int, float] | None = None) -> dict[int, float]:
        divisor = self._scaling[0][self.series.index(series)]
        return {year: value / divisor for year, value in (values or series.values).items()}

    def figure(self, with_limits: bool) -> PageFigure:
        first = self.series[0]
        lower = self._scaled(first, {year: row["lower"] for year, row in first.rows.items()})
        upper = self._scaled(first, {year: row["upper"] for year, row in first.rows.items()})
        lines = [(f"{letter(number)}: {s.name}", self._scaled(s)) for number, s in enumerate(self.series)]
        limits = (lower, upper) if with_limits else None
        plot = svg(lambda: overlay_plot(lines, "Scaled index", limits, 1.5, self.year_labels))
        peaks = (f"{s.name} peaks in {max(s.values, key=s.values.__getitem__)}" for s in self.series)
        return PageFigure(
            self.figure_label, plot, f"{self.topic}. {self._scaling[1]}", f"Lines by year: {joined(peaks)}."
        )

    def tables(self) -> list[PageTable]:
        numbered = list(enumerate(self.series))
        years = sorted({year for series in self.series for year in series.values})
        tables = []
        for start in range(0, len(numbered), SERIES_PER_TABLE):
            own = numbered[start : start + SERIES_PER_TABLE]
            columns = {"Year": [self.year_labels.get(str(year), str(year)) for year in years]}
            for number, series in own:
                scaled = self._scaled(series)
                columns[f"Index {letter(number)}"] = [significant(scaled.get(year)) for year in years]
                columns[f"CV {letter(number)}"] = [
                    significant(series.rows[y]["cv"]) if y in series.rows else "" for y in years
                ]
            label = self.table_label + (f"-{letter(start).lower()}" if start else "")
            key = " ".join(f"{letter(number)}: {series.name}." for number, series in own)
            rows = [Row(cells) for cells in zip(*columns.values(), strict=True)]
            tables.append(PageTable(label, f"{self.topic}, by year. {self._scaling[1]}", list(columns), rows, note=key))
        return tables
