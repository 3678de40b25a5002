"""The deviance analysis of a final model: its terms added in order of entry, all taken as fixed."""

from collections.abc import Sequence
from dataclasses import dataclass

from cpuebook.model.part import Part
from cpuebook.model.selection import likelihood_ratio


@dataclass(frozen=True)
class DevianceRow:
    term: str
    df: int
    deviance: float
    log_likelihood: float | None
    df_change: int | None = None
    change: float | None = None
    percent_reduction: float | None = None
    percent_of_explained: float | None = None
    p_value: float | None = None


def deviance_analysis(part: Part, terms: Sequence[str]) -> list[DevianceRow]:
    with part.naming_failures(terms):
        fits = [part.glm(terms[:count]) for count in range(len(terms) + 1)]
    likelihoods = [part.family.log_likelihood(part.cells, fit.deviance) for fit in fits]
    explained = fits[0].deviance - fits[-1].deviance
    rows = [DevianceRow("null", fits[0].df, fits[0].deviance, likelihoods[0])]
    for term, before, fit, log_likelihood in zip(terms, fits, fits[1:], likelihoods[1:], strict=False):
        change = max(before.deviance - fit.deviance, 0.0)
        rows.append(
            DevianceRow(
                term,
                fit.df,
                fit.deviance,
                log_likelihood,
                df_change=before.df - fit.df,
                change=change,
                percent_reduction=100 * change / before.deviance if before.deviance else None,
                percent_of_explained=100 * change / explained if explained > 1e-9 * fits[0].deviance else None,
                p_value=likelihood_ratio(part, before, fit)[1],
            )
        )
    return rows
