"""Choice of random year interactions by AIC, and the information criteria of mixed models."""

from collections.abc import Sequence

import numpy as np

from cpuebook.errors import FitError
from cpuebook.methods.classic.mixed import FinalModel, fit_final, random_term_problem
from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.stored import Criteria, RandomCandidate
from cpuebook.methods.classic.terms import FactorTerm, names_of

AIC_PENALTY = 2
ZERO_VARIANCE = 1e-8
UNFITTED = "Could not be fitted"


def add_random_terms(
    response: Response, terms: Sequence[FactorTerm], candidates: Sequence[FactorTerm]
) -> tuple[list[FactorTerm], list[RandomCandidate]]:
    """Add `candidates` to `terms`, best first, while one lowers AIC."""
    terms, rows, step = list(terms), [], 0
    while remaining := [term for term in candidates if term not in terms]:
        step += 1
        problems = {term: random_term_problem(response, [*terms, term], term) for term in remaining}
        drops = dict.fromkeys(remaining, 0.0)
        for term in (term for term in remaining if not problems[term]):
            try:
                drops[term] = _drop(response, terms, term)
            except FitError:
                problems[term] = UNFITTED
        ranked = sorted(remaining, key=lambda term: -round(drops[term], 6))
        best = ranked[0] if drops[ranked[0]] > AIC_PENALTY else None
        rows += [
            RandomCandidate(step=step, term=str(term), drop=drops[term], selected=term == best, note=problems[term])
            for term in ranked
        ]
        if best is None:
            break
        terms.append(best)
    return terms, rows


def _drop(response: Response, terms: Sequence[FactorTerm], term: FactorTerm) -> float:
    larger = fit_final(response, [*terms, term])
    return max(larger.with_random(larger.random[:-1]).criterion - larger.fit.criterion, 0.0)


def information_criteria(criterion: float, variances: int, size: int) -> tuple[float, float]:
    """AIC and BIC as SAS's MIXED counts them: only variances are parameters."""
    return criterion + AIC_PENALTY * variances, criterion + variances * float(np.log(size))


def mixed_model_table(model: FinalModel) -> list[Criteria]:
    """The fixed terms alone, then with each random term added. The last row is the final model."""
    if not model.fit.scale:
        return [Criteria(random=[], variances={"residual": 0.0}, minus2_res_ll=None, aic=None, bic=None)]
    rows = []
    for count in range(len(model.random) + 1):
        random = model.random[:count]
        fit = model.with_random(random)
        variances = {str(term): float(ratio * fit.scale) for term, ratio in zip(random, fit.ratios, strict=True)}
        estimated = sum(value > ZERO_VARIANCE for value in variances.values()) + (not model.response.scale_is_fixed)
        size = len(model.cells.codes(random[:1])[1]) if random else fit.df
        aic, bic = information_criteria(fit.criterion, estimated, size)
        variances["residual"] = fit.scale
        rows.append(
            Criteria(random=names_of(random), variances=variances, minus2_res_ll=fit.criterion, aic=aic, bic=bic)
        )
    return rows
