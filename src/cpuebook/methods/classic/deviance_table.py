"""The deviance analysis of a final model: its terms added in order of entry, all taken as fixed."""

from collections.abc import Sequence

from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.selection import likelihood_ratio
from cpuebook.methods.classic.stored import DevianceRow
from cpuebook.methods.classic.terms import FactorTerm, names_of


def deviance_analysis(response: Response, terms: Sequence[FactorTerm]) -> list[DevianceRow]:
    with response.naming_failures(terms):
        fits = [response.glm(terms[:count]) for count in range(len(terms) + 1)]
    explained = fits[0].deviance - fits[-1].deviance
    explains_some = explained > 1e-9 * fits[0].deviance
    rows = []
    for term, before, fit in zip(["null", *names_of(terms)], [None, *fits], fits, strict=False):
        change = max(before.deviance - fit.deviance, 0.0) if before else 0.0
        rows.append(
            DevianceRow(
                term=term,
                df=fit.df,
                deviance=fit.deviance,
                log_likelihood=response.family.log_likelihood(response.cells, fit.deviance),
                df_change=before.df - fit.df if before else None,
                change=change if before else None,
                percent_reduction=100 * change / before.deviance if before and before.deviance else None,
                percent_of_explained=100 * change / explained if before and explains_some else None,
                p_value=likelihood_ratio(response, before, fit)[1] if before else None,
            )
        )
    return rows
