"""A survey's sampling, before any species."""

from collections.abc import Sequence
from itertools import pairwise

from cpuebook.figures.marks import usual_step
from cpuebook.figures.names import year_labels, year_list, year_name, year_span
from cpuebook.figures.survey import effort_by_year
from cpuebook.paper.markup import bold, sentences
from cpuebook.paper.numbers import count, significant
from cpuebook.paper.prose.years import year_definition
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, sets_of_survey
from cpuebook.wording import capitalized, counted

STEADY_EFFORT = 1.2
_ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth"}


def about_items(result: SetsResult) -> list[str]:
    if not (about := analysis_of(result).about):
        return []

    def item(title: str, text: str) -> str:
        text = capitalized(text.strip())
        return f"{bold(title + '.')} {text}{'' if text.endswith(('.', '?', '!')) else '.'}"

    facts = {
        "Design": about.design,
        "Gear": about.gear,
        "Area": about.area,
        "Season": about.season,
        "Life stage": about.life_stage,
    }
    changes = {f"Change in {year_name(result, year)}": text for year, text in sorted(about.changes.items())}
    return [item(title, text) for title, text in (facts | changes).items() if text]


def sampling_text(runs: Sequence[SetsResult], figure: str) -> str:
    """`runs` are the survey's base runs."""
    result, analysed = runs[0], [row["sets"] for run in runs for row in run["data"]["by_year"]]
    by_year = {int(year): sets for year, sets in result["data"]["survey"]["sets_by_year"].items()}
    years, fewest, most = sorted(by_year), min(by_year.values()), max(by_year.values())
    sets = f"{count(fewest)} to {count(most)} sets" if fewest < most else counted(most, "set")
    span = year_span(result, years[0], years[-1])
    if year_definition(result) and not year_labels(result):
        span = f"the years {span}, as the methods define them"
    return sentences(
        f"The data cover {span}, with {sets} in a year of sampling ({figure}).",
        f"After all removals, as few as {count(min(analysed))} were left in a year."
        if min(analysed) < fewest
        else None,
        _unsampled(result, years),
    )


def _unsampled(result: SetsResult, years: Sequence[int]) -> str | None:
    missing = sorted(set(range(years[0], years[-1])) - set(years))
    steps = {later - earlier for earlier, later in pairwise(years)}
    if not missing:
        return None
    if (ordinal := _ORDINALS.get(usual_step(years))) and max(steps) <= usual_step(years) + 1:
        how = "made" if len(steps) == 1 else "mostly made"
        return f"Sets were {how} every {ordinal} year, and the years between were not sampled."
    if len(missing) > len(years):
        return f"Sets were made in {year_list(result, years)}, and the other years were not sampled."
    years_were = "years {} were" if len(missing) > 1 else "year {} was"
    return f"The {years_were.format(year_list(result, missing))} not sampled."


def effort_text(result: SetsResult) -> str | None:
    if not (means := effort_by_year(result)):
        return None
    unit = analysis_of(result).effort.unit
    low, high = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    if means[high] < STEADY_EFFORT * means[low]:
        ends = " to ".join(dict.fromkeys(significant(means[year]) for year in (low, high)))
        return f"Mean effort per set was steady, at {ends} {unit}."
    return (
        f"Mean effort per set ranged from {significant(means[low])} {unit} in {year_name(result, low)} to "
        f"{significant(means[high])} in {year_name(result, high)}."
    )


def removal_text(runs: Sequence[SetsResult], tables: str) -> str:
    """`runs` are the survey's base runs."""
    total, kept = sets_of_survey(runs[0]["data"]), [result["data"]["sets"] for result in runs]
    if min(kept) == total:
        return f"All {counted(total, 'set')} of the survey were analysed" + (f" ({tables})." if tables else ".")
    used = count(kept[0]) if min(kept) == max(kept) else f"{count(min(kept))} to {count(max(kept))}"
    by_species = ", depending on the species" if min(kept) < max(kept) else ""
    return f"Of the survey's {counted(total, 'set')}, {used} were analysed{by_species} ({tables})."
