"""The methods of the fields, the grid and the bias correction."""

from cpuebook.methods.likelihood.stored import blocks_of
from cpuebook.methods.spatial.solver.search import LONGEST_RANGE, SHORTEST_RANGE
from cpuebook.methods.spatial.stored import fields_of, spatial_of
from cpuebook.paper.markup import cite, math
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.params.schema import Factor
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import method_of
from cpuebook.results.naming import analysis_of, term_label
from cpuebook.wording import joined


def _own(statements: Statements) -> list[SetsResult]:
    return [result for result in statements.results if method_of(result).name == "spatial"]


def _tried(result: SetsResult) -> set[str]:
    """The terms of any model that was fitted."""
    blocks = blocks_of(result)
    steps = (row["term"] for block in blocks["components"].values() for row in block["selection"])
    final = (term for family in blocks["families"].values() for terms in family["terms"].values() for term in terms)
    return {*final, *(term for step in steps for term in step.split(" + "))}


def _field(result: SetsResult) -> Factor | None:
    """If one was tried."""
    name = analysis_of(result).field
    return analysis_of(result).factors[name] if name and {name, f"{YEAR}:{name}"} & _tried(result) else None


def describe(page: Page, statements: Statements) -> None:
    results = _own(statements)
    tried, fitted = [r for r in results if _field(r)], [r for r in results if fields_of(r)]
    gridded = [result for result in results if spatial_of(result)["grid"]]
    if not (tried or gridded):
        return
    page.heading("Spatial fields" if tried else "Prediction over a grid")
    if tried:
        page.say(
            "Variation in space was a Gaussian random field with Matérn correlation of smoothness 1, taken as linear "
            f"within the triangles of a mesh {cite('cpuebook-lindgren2011')}. Its range is the distance at which the "
            "correlation has fallen to about 0.14.",
            statements.of(_terms, tried),
            "Each part of a delta model had fields, a range and standard deviations of its own."
            if any(name.startswith("delta") for result in tried for name in blocks_of(result)["families"])
            else None,
            statements.of(_positions, tried),
            statements.of(_mesh, tried),
        )
    page.say(
        statements.of(_grid, gridded),
        *(_correction(fitted) if fitted else []),
    )


def _terms(result: SetsResult) -> str:
    name, tried = analysis_of(result).field or "", _tried(result)
    yearly = f"{YEAR}:{name}"
    persistent = f"{term_label(result, name)} stood for one field that persists through all years"
    abundance = f"which counted as abundance {cite('cpuebook-thorson2015')}"
    each = f"{term_label(result, yearly)} stood for an independent field in each year"
    if yearly not in tried:
        return persistent
    if name not in tried:
        return f"{each}, {abundance}"
    return f"{persistent}, and {each}, {abundance}; they shared a range but not a standard deviation"


def _positions(result: SetsResult) -> str | None:
    field = _field(result)
    return None if field and field.x else "positions were put on an azimuthal equidistant plane about their centre"


def _mesh(result: SetsResult) -> str:
    field, grid = _field(result), analysis_of(result).grid
    if field and field.mesh:
        return "the vertices of the mesh were given in advance, and joined by Delaunay triangles"
    covered = "the sets and the grid" if grid and analysis_of(result).field in grid.factors else "the sets"
    return f"the mesh covered {covered} with a margin, and was finest where the sets were dense"


def _grid(result: SetsResult) -> str:
    grid = spatial_of(result)["grid"]
    assert grid
    held = ", and the other terms were held at their mean over the sets" if grid["held"] else ""
    if not grid["predicted"]:
        return "no term varied between the cells of the grid"
    names = (
        "position" if name == analysis_of(result).field else term_label(result, name) for name in grid["predicted"]
    )
    return f"each grid cell was predicted from its own {joined(names)}{held}"


def _correction(fitted: list[SetsResult]) -> list[str]:
    return [
        "Since a field is uncertain, the expected catch rate is not the rate at its estimate. An index with a field "
        f"was corrected for this, to second order, by the epsilon method {cite('cpuebook-thorson2016a')}, and kept "
        "the standard error of the uncorrected logarithm.",
        "A year's centre of gravity is the mean position, weighted by each place's part in the uncorrected index "
        f"{cite('cpuebook-thorson2016b')}."
        if any(spatial_of(result)["centres"] for result in fitted)
        else "",
    ]


def describe_numerics(page: Page, statements: Statements) -> None:
    results = _own(statements)
    if not any(map(_field, results)):
        return
    page.heading("Estimation of the spatial fields")
    kappa, rho, sigma, eta, delta = map(math, (r"\kappa = \sqrt{8} / \rho", r"\rho", r"\sigma", r"\eta", r"\delta"))
    page.say(
        f"With the mesh's lumped masses {math('C')} and stiffness {math('G')}, a field of range {rho} and "
        f"standard deviation {sigma} has, with {kappa}, the precision"
    )
    page.equation("field", r"Q = \frac{\kappa^4 C + 2 \kappa^2 G + G C^{-1} G}{4 \pi \kappa^2 \sigma^2}")
    page.say(
        f"at the vertices. The range was sought between {SHORTEST_RANGE:g} times the usual edge and "
        f"{LONGEST_RANGE:g} times the width of the mesh. The model is that of the R package sdmTMB "
        f"{cite('cpuebook-anderson2022')}, with REML and independent yearly fields."
    )
    if not any(map(fields_of, results)):
        return
    page.say(
        f"For a place with design row {math('x')}, the bias correction replaces each part's mean {math('m')}, as a "
        f"function of its predictor {eta}, by"
    )
    page.equation(
        "correction",
        r"m + m' x' \delta + \frac{1}{2} m'' x' H^{-1} x, \quad "
        r"\delta = -\frac{1}{2} H^{-1} X' \left( \frac{dW}{d \eta} \circ \mathrm{diag}(X H^{-1} X') \right),",
    )
    page.say(
        f"where {delta} is how far the mean of the coefficients lies from their mode. In a delta model the "
        "two parts' relative corrections add.",
        "The centre of gravity has standard errors by the delta method, and is said to drift if a straight line "
        "through the years has a significant slope (at 2.5%) to the east or to the north."
        if any(spatial_of(result)["centres"] for result in results)
        else None,
    )
