"""Captions and alt text of the maps, of the centre of gravity, and of the index without fields."""

from cpuebook.figures.names import year_name
from cpuebook.methods.spatial.stored import Maps, fields_of, spatial_of
from cpuebook.methods.spatial.text import patterns
from cpuebook.methods.spatial.text.charts import LARGE_SCORE
from cpuebook.methods.spatial.text.checks import km
from cpuebook.paper.method_text import Caption, Texts
from cpuebook.paper.report import subject
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, percent
from cpuebook.wording import counted

_SCORES = (
    "A cell's score is the sum of its sets' quantile residuals, from all years, over the root of their number. It is "
    f"positive where more was caught than fitted, and is marked + or − beyond ±{LARGE_SCORE:g}."
)
_WITHHELD = " Cells that could reveal a set or a vessel are blank."


def _maps(result: SetsResult) -> Maps:
    maps = spatial_of(result)["maps"]
    assert maps
    return maps


def _residual_alt(result: SetsResult) -> str:
    cells = _maps(result)["residuals"]
    assert cells
    return (
        f"A map of {counted(len(cells['scores']), 'cell')}, {patterns.large_scores(cells)} of them with a residual "
        f"score beyond ±{LARGE_SCORE:g}."
    )


def _mesh_and_residuals(result: SetsResult) -> Texts:
    mesh = _maps(result)["mesh"]
    assert mesh
    sets = "the modelled sets" if mesh["are_all_sets"] else "a sample of the modelled sets"
    return (
        f"Left, the mesh over {sets} for {subject(result)}. Right, the residuals by place. {_SCORES}",
        f"A net of {counted(len(mesh['triangles']), 'triangle')} over the positions of the sets. "
        + _residual_alt(result),
    )


def _residual_map(result: SetsResult) -> Texts:
    return f"Residuals by place for {subject(result)}. {_SCORES}{_WITHHELD}", _residual_alt(result)


def _rate_maps(result: SetsResult) -> Texts:
    rates, analysis = _maps(result)["rates"], analysis_of(result)
    assert rates
    where = "over the grid" if analysis.grid else "at the positions of the sets"
    when = "by year" if rates["by_year"] else "as a mean over the years"
    return (
        f"Predicted catch rate of {subject(result)}, {where}, {when}. Colours are on a logarithmic scale, and the "
        f"values come before the bias correction.{_WITHHELD if analysis.confidential else ''}",
        f"{'A map for each year' if rates['by_year'] else 'One map'}. On average the rate is highest in the "
        f"{patterns.richest_part(rates)} of the area shown.",
    )


def _without_fields(result: SetsResult) -> Texts:
    gap = patterns.gap_without_fields(result)
    terms = sum(field[key] is not None for field in fields_of(result).values() for key in ("sd", "yearly_sd"))
    return (
        f"The index for {subject(result)} beside that of the same model without its "
        f"{'fields' if terms > 1 else 'field'}, each divided by its mean.",
        "Two lines by year."
        + (f" They are furthest apart in {year_name(result, gap.year)}, by {percent(abs(gap.share))}." if gap else ""),
    )


def _centre_of_gravity(result: SetsResult) -> Texts:
    distance, row = patterns.farthest(spatial_of(result)["centres"])
    return (
        f"Centre of gravity of the predicted catch rates of {subject(result)}, in km east and north of its mean "
        "position, with 95% intervals.",
        f"Two lines by year about zero. The centre is furthest from its mean in {year_name(result, row['year'])}, "
        f"{km(distance)} to the {patterns.direction(row['east'], row['north'])}.",
    )


CAPTIONS: dict[str, Caption] = {
    "mesh_and_residuals": _mesh_and_residuals,
    "residual_map": _residual_map,
    "rate_maps": _rate_maps,
    "without_fields": _without_fields,
    "centre_of_gravity": _centre_of_gravity,
}
