"""The final model as a call to sdmTMB.

sdmTMB is in none of the package sources that cpuebook is tested with, so the script says that it has not been run.
"""

from textwrap import wrap

import numpy as np
import pandas as pd

from cpuebook.data.spatial.mesh import Mesh, sides
from cpuebook.errors import InputError
from cpuebook.methods.likelihood.family_fit import FamilyFit
from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.frame import Frame
from cpuebook.methods.likelihood.terms import Categorical, Curve, Term
from cpuebook.methods.spatial.estimator import has_field
from cpuebook.methods.spatial.terms import Field
from cpuebook.model.r_refit import RRefit
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import ComponentName

NOT_RUN = "NOT RUN: cpuebook wrote this call from sdmTMB's manual, and has not run it. Check it before you rely on it."
_FAMILIES = {
    "negative_binomial": "nbinom2()",
    "tweedie": "tweedie()",
    "delta_gamma": "delta_gamma()",
    "delta_lognormal": "delta_lognormal()",
}
_WITHOUT_ZEROS = {"delta_gamma": 'Gamma(link = "log")', "delta_lognormal": "lognormal()"}
_RESERVED = {"if", "else", "repeat", "while", "function", "for", "next", "break", "in", "offset", "est"}


def _column(term: str) -> str:
    """sdmTMB takes formulas apart as text, so names must need no quotes. Ids are in lower case."""
    name = term.replace(":", "_BY_")
    return name if name[0].isalpha() and name not in _RESERVED else f"X_{name}"


def _listed(values: list[str]) -> str:
    """One value for both parts of a delta model, or a list of two."""
    return values[0] if len(set(values)) == 1 else f"list({', '.join(values)})"


class _Script:
    def __init__(self, fit: FamilyFit, analysis_id: str) -> None:
        self.fit, self.id, self.domain, sample = fit, analysis_id, fit.domain, fit.task.sample
        self.frame: Frame = sample.frame.take(fit.model.rows)
        self.sets = {
            "YEAR": self.frame.year_of_rows,
            YEAR: self.frame.year_of_rows.astype(str),
            "CATCH": sample.catch[fit.model.rows],
            "EFFORT": sample.effort[fit.model.rows],
        }
        self.cells = {"WEIGHT": self.domain.weights}
        self.mesh: Mesh | None = None
        self.knots: dict[str, str] = {}
        self.differences: list[str] = []
        self.drops_random = False

    def formula(self, name: ComponentName, fitted: Fitted) -> str:
        pieces = ["0", YEAR]
        for term in (term for term in fitted.design.terms if term.name != YEAR and term.width):
            if isinstance(term, Field):
                self._field(term)
            elif isinstance(term, Curve):
                pieces.append(self._curve(term))
            elif isinstance(term, Categorical):
                pieces += [self._random(term)] if term.kind == "random" else self._fixed(name, term)
        return f"CATCH ~ {' + '.join(pieces)}"

    def _field(self, term: Field) -> None:
        if not self.domain.has(term):
            raise InputError(
                f"{self.id} holds its field at the mean over the sets, which sdmTMB cannot do. To export it, add "
                f"{term.factor} to grid.factors."
            )
        self.mesh = term.matern.mesh
        for table, frame in ((self.sets, self.frame), (self.cells, self.domain.frame)):
            table["X"], table["Y"] = (term.interpolation(frame) @ self.mesh.vertices).T

    def _curve(self, term: Curve) -> str:
        column, averaged = _column(term.name), self.domain.sets or self.domain.frame
        self.sets[column] = self.frame.numbers[term.name]
        if self.domain.has(term):
            self.cells[column] = self.domain.frame.numbers[term.name]
        else:
            self.cells[column] = np.full(self.domain.frame.size, averaged.numbers[term.name].mean())
        if not term.spline:
            return column
        if not self.domain.has(term):
            self.differences.append(f"{term.name} is held at its mean value, where cpuebook holds its mean effect.")
        self.knots[column] = f"{column} = c({', '.join(f'{knot:.15g}' for knot in term.spline.knots)})"
        return f's({column}, bs = "{"cc" if term.spline.is_cyclic else "cr"}", k = {len(term.spline.knots)})'

    def _labels(self, term: Categorical, frame: Frame) -> np.ndarray:
        return np.array([term.label(cell) for cell in range(len(term.cells))], object)[term.cell_of(frame)]

    def _is_predictable(self, term: Term) -> bool:
        return self.domain.has(term) and not term.varies_by_year

    def _random(self, term: Categorical) -> str:
        column, whole = _column(term.name), Categorical.of(term.name, "random", self.frame)
        self.sets[column] = self._labels(whole, self.frame)
        if self._is_predictable(term) and (whole.cell_of(self.domain.frame) >= 0).all():
            self.cells[column] = self._labels(whole, self.domain.frame)
        else:
            self.cells[column], self.drops_random = np.full(self.domain.frame.size, self.sets[column][0]), True
        return f"(1 | {column})"

    def _fixed(self, name: ComponentName, term: Categorical) -> list[str]:
        """A plain factor where it can be one. Otherwise its own columns, which the cells can have the means of."""
        column, whole = _column(term.name), Categorical.of(term.name, "levels", self.frame)
        if self.domain.has(term) and len(term.variables) == 1 and term.width == len(whole.cells) - 1:
            self.sets[column], self.cells[column] = (self._labels(whole, f) for f in (self.frame, self.domain.frame))
            return [column]
        names = [f"{column}_{name[0].upper()}{number + 1}" for number in range(term.width)]
        if self.domain.has(term):
            of_cells = term.columns(self.domain.frame).toarray()
        else:
            of_cells = np.tile(term.columns(self.domain.sets or self.frame).mean(axis=0), (self.domain.frame.size, 1))
        self.sets |= dict(zip(names, term.columns(self.frame).toarray().T, strict=True))
        self.cells |= dict(zip(names, of_cells.T, strict=True))
        return names

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"sets": pd.DataFrame(self.sets), "cells": pd.DataFrame(self.cells)}
        if self.mesh:
            first, second, _ = sides(self.mesh.corners).transpose(1, 2, 0)
            is_anticlockwise = first[0] * second[1] > first[1] * second[0]
            triangles = np.where(is_anticlockwise[:, None], self.mesh.triangles, self.mesh.triangles[:, ::-1])
            tables["vertices"] = pd.DataFrame(self.mesh.vertices, columns=["X", "Y"])
            tables["triangles"] = pd.DataFrame(triangles + 1, columns=["A", "B", "C"])
        return tables

    def known_differences(self, formulas: list[str]) -> list[str]:
        components, said = self.fit.components, list(self.differences)
        terms = [term for fitted in components.values() for term in fitted.design.terms]
        if self.drops_random and any(term.kind == "random" and not term.is_noise for term in terms):
            said.append("sdmTMB predicts with all random intercepts or none. Here it has none, and cpuebook has some.")
        if len({len(fitted.response.frame.years) for fitted in components.values()}) > 1:
            said.append("In years with no empty set cpuebook takes presence as 1, and sdmTMB may not converge.")
        if len(set(formulas)) > 1 and any(term.kind in ("random", "smooth") for term in terms):
            said.append("The two parts differ in their terms, which sdmTMB may refuse beside splines or random terms.")
        said.append("Its CV also allows for the estimated variances and range, and may be a few percent larger.")
        return list(dict.fromkeys(said))


def _fields_of(fitted: Fitted) -> set[bool]:
    """Whether each varies by year."""
    return {term.varies_by_year for term in fitted.design.terms if term.kind == "field"}


def refit_in_sdmtmb(fit: FamilyFit, analysis_id: str) -> RRefit:
    script, parts = _Script(fit, analysis_id), fit.components.values()
    formulas = [script.formula(name, fitted) for name, fitted in fit.components.items()]
    arguments = {
        "formula": _listed(formulas),
        "data": "sets",
        "mesh": "mesh" if script.mesh else None,
        "time": '"YEAR"',
        "family": (_WITHOUT_ZEROS if list(fit.components) == ["positive"] else _FAMILIES)[fit.name],
        "offset": "log(sets$EFFORT)",
        "spatial": _listed(['"on"' if False in _fields_of(fitted) else '"off"' for fitted in parts]),
        "spatiotemporal": _listed(['"iid"' if True in _fields_of(fitted) else '"off"' for fitted in parts]),
        "knots": f"list({', '.join(script.knots.values())})" if script.knots else None,
        "reml": "TRUE",
    }
    notes = [line for text in script.known_differences(formulas) for line in wrap(f"- {text}", 116)]
    lines = [f"# {NOT_RUN}", "# Where sdmTMB differs:", *(f"# {line}" for line in notes), f'message("{NOT_RUN}")', ""]
    if script.mesh:
        lines += [
            "# cpuebook's own mesh, in km.",
            "net <- fmesher::fm_rcdt_2d_inla(loc = as.matrix(vertices), tv = as.matrix(triangles))",
            'mesh <- make_mesh(sets, c("X", "Y"), mesh = net)',
        ]
    lines += [
        "fit <- sdmTMB(",
        ",\n".join(f"  {key} = {value}" for key, value in arguments.items() if value),
        ")",
        "print(fit)",
        "",
        "# Every cell in every year, at one unit of effort. A term that the cells lack is held at its mean.",
        "for (name in intersect(names(cells), names(Filter(is.factor, sets)))) {",
        "  cells[[name]] <- factor(cells[[name]], levels(sets[[name]]))",
        "}",
        'new <- merge(cells, unique(sets[c("YEAR", "year")]), by = NULL)',
        "new <- new[order(new$YEAR), ]",
        "predicted <- predict(fit, newdata = new, offset = rep(0, nrow(new)), "
        f"{'re_form_iid = NA, ' if script.drops_random else ''}return_tmb_object = TRUE)",
        f"index <- get_index(predicted, area = new$WEIGHT, bias_correct = {str(has_field(fit.components)).upper()})",
        "refit <- data.frame(year = index$YEAR, index = index$est, cv = sqrt(expm1(index$se^2)))",
    ]
    return RRefit(["sdmTMB"], script.tables(), "\n".join(lines))
