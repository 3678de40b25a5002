"""The lines of the checklist on the mesh, the fields, the bias correction and the grid."""

from math import ceil

from cpuebook import limits
from cpuebook.figures.names import year_name
from cpuebook.methods.likelihood.stored import components
from cpuebook.methods.likelihood.text.listings import title
from cpuebook.methods.spatial.stored import GridBlock, fields_of, spatial_of
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.method import Finding
from cpuebook.results.naming import analysis_of, percent, significant, term_label
from cpuebook.wording import counted, joined

# Of the range. Longer edges cannot follow a field.
LONGEST_EDGE = 0.5
# On the scale of the link. Below it a field changes no prediction by more than a few percent.
LEAST_SD = 0.01
# Here the terms of higher order that the correction omits are a tenth of the index.
LARGEST_CORRECTION = 1.5
MOST_BEYOND = 0.1
MOST_LEFT_OUT = 0.01


def findings(result: SetsResult) -> list[Finding]:
    checks = (_mesh, _variances, _range, _correction, _beyond, _left_out)
    return [finding for finding in (check(result) for check in checks) if finding]


def km(distance: float) -> str:
    return f"{significant(distance, 2)} km"


def in_model(result: SetsResult, name: ComponentName) -> str:
    blocks = components(result)
    return f" in the {title(blocks[name])} model" if len(blocks) > 1 else ""


def _mesh(result: SetsResult) -> Finding | None:
    mesh, fields = spatial_of(result)["mesh"], fields_of(result)
    ranges = {name: field["range"] for name, field in fields.items() if field["range"]}
    if not (mesh and ranges):
        return None
    name = min(ranges, key=ranges.__getitem__)
    ratio, analysis = mesh["edge"] / ranges[name], analysis_of(result)
    most = limits.most_vertices(sum(bool(row["sets"]) for row in result["index"]))
    wanted = min(50 * ceil(mesh["vertices"] * (ratio / LONGEST_EDGE) ** 2 / 50), most)
    replacing = " in place of mesh" if analysis.factors[analysis.field or ""].mesh else ""
    advice = f"Show a variant with `vertices: {wanted}`{replacing} under factors.{analysis.field}."
    if wanted <= mesh["vertices"]:
        advice = "The mesh is as large as it may be. Show a variant with another mesh, or split the survey by area."
    return Finding(
        "mesh",
        "coarseness of the mesh",
        ratio,
        f"edges of {km(mesh['edge'])}, range of {km(ranges[name])}",
        "edges over half the range",
        ratio > LONGEST_EDGE,
        "table-fields",
        f"The mesh is coarse, with edges of about {km(mesh['edge'])} beside a range of {km(ranges[name])}"
        f"{in_model(result, name)}, so another mesh could give a somewhat different index.",
        advice,
    )


def _variances(result: SetsResult) -> Finding | None:
    field = analysis_of(result).field
    sds = [
        (sd, kind + in_model(result, name), term)
        for name, block in fields_of(result).items()
        for sd, kind, term in (
            (block["sd"], "the persistent field", f"{field}"),
            (block["yearly_sd"], "the yearly fields", f"{YEAR}:{field}"),
        )
        if sd is not None
    ]
    if not sds:
        return None
    collapsed, (least, weakest, _) = [one for one in sds if one[0] < LEAST_SD], min(sds)
    return Finding(
        "field_variance",
        "collapsed variance of a field",
        least,
        f"smallest SD {significant(least, 2)}, of {weakest}",
        f"an SD under {LEAST_SD}",
        bool(collapsed),
        "table-fields",
        f"The variance of {joined(kind for _, kind, _ in collapsed)} collapsed to zero, so the data show no such "
        "pattern and the index makes no allowance for one.",
        f"Leave {joined(dict.fromkeys(term for _, _, term in collapsed))} out of that model's terms, or try a finer "
        "mesh.",
    )


def _range(result: SetsResult) -> Finding | None:
    fields = {name: field for name, field in fields_of(result).items() if field["range"]}
    if not fields:
        return None
    ends = [(field["range_limit"], name) for name, field in fields.items() if field["range_limit"]]
    words = {"short": "shorter than the mesh can show", "long": "far longer than the surveyed area"}
    said = joined(f"{words[end]}{in_model(result, name)}" for end, name in ends)
    is_short = any(end == "short" for end, _ in ends)
    return Finding(
        "field_range",
        "range of the fields",
        len(ends),
        said or "within the limits of the search",
        "at a limit of the search",
        bool(ends),
        "table-fields",
        f"The range of the fields came out {said}, so the data determine neither it nor their standard deviations.",
        "Try a finer mesh, or a random effect of station in place of the field."
        if is_short
        else "The pattern is one broad slope. Try latitude and longitude as: linear or as: smooth.",
    )


def _correction(result: SetsResult) -> Finding | None:
    corrections = spatial_of(result)["correction"]
    if not corrections:
        return None
    year = max(corrections, key=corrections.__getitem__)
    factor, when = corrections[year], year_name(result, year)
    return Finding(
        "correction",
        "largest bias correction",
        factor,
        f"{factor:.2f}-fold, in {when}",
        f"above {LARGEST_CORRECTION}-fold",
        factor > LARGEST_CORRECTION,
        "table-spatial",
        f"The bias correction reaches {factor:.2f}-fold in {when}. One so large comes from places that the sets say "
        "little about, and is itself only approximate.",
        "Trim the grid to the area that is sampled, or add a covariate such as depth.",
    )


def beyond_reasons(result: SetsResult, grid: GridBlock) -> str:
    """Completes "cells that are ..."."""
    beyond, field = grid["beyond"], analysis_of(result).field
    names = [name for name, share in beyond["by_factor"].items() if share]
    reasons = []
    if others := [term_label(result, name) for name in names if name != field]:
        reasons.append(f"outside the sets' values of {joined(others, 'or')}")
    if field in names and beyond["distance"]:
        reasons.append(f"over {km(beyond['distance'])} from every set")
    return ", or ".join(reasons) or "beyond the data"


def _beyond(result: SetsResult) -> Finding | None:
    grid = spatial_of(result)["grid"]
    if not grid:
        return None
    area, index = grid["beyond"]["area_share"], grid["beyond"]["index_share"]
    return Finding(
        "extrapolation",
        "grid beyond the data",
        max(area, index),
        f"{share(result, area)} of the area, and at most {share(result, index)} of a year's index",
        f"either above {percent(MOST_BEYOND)}",
        max(area, index) > MOST_BEYOND,
        "figure-rate-maps",
        f"The grid goes beyond the data over {share(result, area)} of its area, where the index is an extrapolation; "
        f"that part holds at most {share(result, index)} of a year's index.",
        f"Show a variant whose grid lacks the cells that are {beyond_reasons(result, grid)}.",
    )


def share(result: SetsResult, value: float) -> str:
    """A confidential result has only whole percents, so its zero may be a rounded one."""
    if analysis_of(result).confidential:
        return f"{value:.0%}" if value else "under 1%"
    return percent(value) if value else "0%"


def _left_out(result: SetsResult) -> Finding | None:
    grid = spatial_of(result)["grid"]
    if not (grid and grid["cells_left_out"]):
        return None
    part = grid["area_left_out"] / (grid["area"] + grid["area_left_out"])
    if not part:
        return None
    finding = f"{counted(grid['cells_left_out'], 'cell')}, with {percent(part)} of the area"
    return Finding(
        "grid_left_out",
        "grid left out",
        part,
        finding,
        f"above {percent(MOST_LEFT_OUT)}",
        part > MOST_LEFT_OUT,
        caveat=f"{percent(part)} of the grid's area is at levels that the model never met, and the index "
        "says nothing of it.",
        advice="Merge those levels with sampled ones, or give the factor as: random.",
    )
