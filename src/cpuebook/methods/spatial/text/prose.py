"""What the fields and the grid of one analysis show."""

from math import expm1

from cpuebook.figures.names import year_name
from cpuebook.methods.spatial.stored import GridBlock, fields_of, spatial_of
from cpuebook.methods.spatial.text import checks, patterns
from cpuebook.methods.spatial.text.charts import LARGE_SCORE, year_pages
from cpuebook.methods.spatial.text.checks import LEAST_SD, km, share
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import count, fixed, significant
from cpuebook.paper.report import figure_label, table_label
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, percent, term_label, term_list
from cpuebook.wording import counted, joined

SLIGHT_TILT = 0.01
# One standard deviation must be this many times the other to be called the stronger.
STRONGER = 1.5


def _figure(result: SetsResult, name: str) -> str:
    return ref(figure_label(result, name))


def model_text(result: SetsResult) -> str:
    grid = spatial_of(result)["grid"]
    return sentences(_fields(result), _grid(result, grid) if grid else None)


def _fields(result: SetsResult) -> str | None:
    fields, table = fields_of(result), ref(table_label(result, "fields"))
    if not fields:
        name = analysis_of(result).field
        return f"No field of {term_label(result, name)} is in the final model." if name else None
    reaches = [
        km(field["range"]) + checks.in_model(result, name)
        for name, field in fields.items()
        if field["range"] and not field["range_limit"]
    ]
    if not reaches:
        return f"{table} gives the parameters of the fields."
    text = f"Places are correlated over about {joined(reaches)} ({table})."
    ratios = [
        field["sd"] / max(field["yearly_sd"], LEAST_SD)
        for field in fields.values()
        if field["sd"] is not None and field["yearly_sd"] is not None
    ]
    if len(ratios) == len(fields) and min(ratios) > STRONGER:
        return f"{text} Most of that pattern persists from year to year."
    if len(ratios) == len(fields) and max(ratios) < 1 / STRONGER:
        return f"{text} Most of that pattern changes from year to year."
    return text


def _grid(result: SetsResult, grid: GridBlock) -> str:
    source, beyond = analysis_of(result).grid, grid["beyond"]
    assert source
    text = f"The index covers {counted(grid['cells'], 'grid cell')} with an area of {significant(grid['area'])} "
    said = [f"{text}{source.unit}."]
    if held := grid["held"]:
        said.append(
            f"The effect{'s' if len(held) > 1 else ''} of {term_list(result, held)} could not be predicted by cell, "
            f"and {'were' if len(held) > 1 else 'was'} held at the mean over the sets."
        )
    if beyond["area_share"]:
        cells = "" if beyond["cells"] is None else f" ({counted(beyond['cells'], 'cell')})"
        part = share(result, beyond["area_share"])
        said.append(f"Of the area covered, {part}{cells} is {checks.beyond_reasons(result, grid)}.")
    if grid["area_left_out"]:
        cells = counted(grid["cells_left_out"], "further cell")
        said.append(f"The index leaves out {cells}, at levels that the model never met.")
    return sentences(*said)


def fit_text(result: SetsResult) -> str:
    if not fields_of(result):
        return ""
    return sentences(_without_fields(result), _correction(result), _maps(result), _centre(result), _residuals(result))


def _without_fields(result: SetsResult) -> str:
    gap = patterns.gap_without_fields(result)
    if gap is None:
        return "The same model without fields did not converge."
    figure = _figure(result, "without-fields")
    if abs(gap.share) < 0.005:
        return f"The same model without fields gives the same series ({figure})."
    tilt = ""
    if abs(expm1(gap.tilt)) >= SLIGHT_TILT:
        tilt = f", and is tilted {'upward' if gap.tilt > 0 else 'downward'} by {percent(abs(expm1(gap.tilt)))} a year"
    return (
        f"Scaled to its mean, the index of the same model without fields differs most in "
        f"{year_name(result, gap.year)}, when it is {percent(abs(gap.share))} {'higher' if gap.share > 0 else 'lower'}"
        f"{tilt} ({figure})."
    )


def _correction(result: SetsResult) -> str:
    low, high = (fixed(pick(spatial_of(result)["correction"].values())) for pick in (min, max))
    return f"The bias correction multiplied the yearly values by {low if low == high else f'{low} to {high}'}."


def _maps(result: SetsResult) -> str | None:
    maps, is_confidential = spatial_of(result)["maps"], analysis_of(result).confidential
    if not (maps and (maps["rates"] or maps["residuals"])):
        return "No map is shown, since it could reveal where a vessel fished." if is_confidential else None
    if not maps["rates"]:
        return None
    pages = range(len(year_pages(maps["rates"])))
    figures = "; ".join(_figure(result, f"rate-maps-{page + 1}" if page else "rate-maps") for page in pages)
    among = " that can be shown" if is_confidential else ""
    return (
        f"The highest mean predicted catch rate is in the {patterns.richest_part(maps['rates'])} of the area{among} "
        f"({figures})."
    )


def _centre(result: SetsResult) -> str | None:
    centres = spatial_of(result)["centres"]
    if not centres:
        is_still = not any(field["yearly_sd"] for field in fields_of(result).values())
        return "With no yearly variation in the fields, no shift of the stock is estimated." if is_still else None
    figure = _figure(result, "centre-of-gravity")
    if drift := patterns.drift(centres):
        return f"The centre of gravity moved {drift.direction} by about {km(drift.km_per_year)} a year ({figure})."
    drifting = ", with no clear drift" if len(centres) >= patterns.FEWEST_YEARS_FOR_DRIFT else ""
    return (
        f"The centre of gravity lay at most {km(patterns.farthest(centres)[0])} from its mean position{drifting} "
        f"({figure})."
    )


def _residuals(result: SetsResult) -> str | None:
    """Few large scores are no comfort, since the field is fitted to the same sets."""
    maps = spatial_of(result)["maps"]
    if not (maps and (cells := maps["residuals"])):
        return None
    figure = _figure(result, "mesh-and-residuals" if maps["mesh"] else "residual-map")
    shown = f"{figure} maps {'the mesh and ' if maps['mesh'] else ''}the residuals"
    if not patterns.too_many_large(cells):
        return f"{shown}."
    return (
        f"{shown}, whose scores pass ±{LARGE_SCORE:g} in {count(patterns.large_scores(cells))} of "
        f"{counted(len(cells['scores']), 'cell')}. That is more than chance would give, so the model leaves some "
        "pattern in space unexplained."
    )
