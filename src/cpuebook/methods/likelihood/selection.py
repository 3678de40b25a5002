"""Forward selection of one component's terms by AIC."""

from collections.abc import Sequence
from dataclasses import replace

from cpuebook.methods.likelihood.eligibility import SEPARATED, find_fault, remedy_for
from cpuebook.methods.likelihood.estimator import Estimator
from cpuebook.methods.likelihood.fitted import Fitted, NotConverged, Unfit
from cpuebook.methods.likelihood.frame import Response
from cpuebook.methods.likelihood.stored import Candidate
from cpuebook.methods.likelihood.terms import Term
from cpuebook.model.faults import Fault
from cpuebook.params.options import ModelOptions
from cpuebook.params.terms import YEAR

LEAST_DROP = 2.0


def required_terms(estimator: Estimator, response: Response, names: Sequence[str]) -> list[Term]:
    """Terms that the model must have. One that is ineligible is an error."""
    terms = {name: estimator.term(name, response.frame) for name in names}
    earlier = [terms[YEAR]]
    for term in (term for term in terms.values() if term.name != YEAR):
        if fault := find_fault(response, earlier, term):
            raise Unfit(
                f"The {response.family.label} model cannot have {term.name}, which is {fault.status}: "
                f"{fault.reason}. To mend this, {fault.remedy}.",
                SEPARATED if fault.status == "separated" else f"one of its terms is {fault.status}",
            )
        earlier.append(term)
    return list(terms.values())


class Selection:
    """`fitted` is the final model, and `rows` say how it was reached. Given terms have no rows."""

    def __init__(
        self, estimator: Estimator, response: Response, options: ModelOptions, given: Sequence[str] | None
    ) -> None:
        self.estimator, self.response = estimator, response
        self.terms = required_terms(estimator, response, given or list(dict.fromkeys([YEAR, *options.include])))
        self.rows: list[Candidate] = []
        try:
            self.fitted = estimator.fit(response, self.terms)
        except NotConverged as error:
            raise Unfit(
                f"The {response.family.label} model {' + '.join(term.name for term in self.terms)} did not converge: "
                f"{error}. Drop a term, give a sparse factor as: random, or try another family.",
                "it did not converge",
            ) from None
        if given:
            return
        self.rows.append(self._row(0, " + ".join(self.fitted.terms), "start", self.fitted) | {"drop": None})
        self._forward(options.factors or [])
        if options.interactions == "selected":
            self._forward(estimator.interactions(self.fitted.terms))
        elif options.interactions != "none":
            self._forward(options.interactions)

    def _row(self, step: int, term: str, status: str, fitted: Fitted | None, fault: Fault | None = None) -> Candidate:
        return Candidate(
            step=step,
            term=term,
            edf=fitted.edf if fitted else None,
            aic=fitted.aic if fitted else None,
            drop=self.fitted.aic - fitted.aic if fitted else None,
            status=status,
            met_criteria=status in ("selected", "passed"),
            reason=fault.reason if fault else None,
            remedy=fault.remedy if fault else None,
            levels=fault.levels if fault else None,
        )

    def _try(self, term: Term) -> Fitted | Fault:
        try:
            fault = find_fault(self.response, self.terms, term)
            return fault or self.estimator.fit(self.response, [*self.terms, term], self.fitted)
        except NotConverged as error:
            return Fault("not_converged", str(error), remedy_for(term))

    def _is_better(self, outcome: Fitted | Fault) -> bool:
        return isinstance(outcome, Fitted) and outcome.aic < self.fitted.aic - LEAST_DROP

    def _forward(self, names: Sequence[str]) -> None:
        frame = self.response.frame
        waiting = {name: self.estimator.term(name, frame) for name in names if name not in self.fitted.terms}
        while waiting:
            step, rows, best = self.rows[-1]["step"] + 1, {}, None
            for name, term in waiting.items():
                outcome = self._try(term)
                if isinstance(outcome, Fault):
                    rows[name] = self._row(step, name, outcome.status, None, outcome)
                    continue
                rows[name] = self._row(step, name, "passed" if self._is_better(outcome) else "rejected", outcome)
                # Of two equal terms the first enters, whatever the rounding.
                if self._is_better(outcome) and (best is None or outcome.aic < best.aic - 1e-4):
                    best = outcome
            self.rows += rows.values()
            if best is None:
                for name, row in rows.items():
                    if row["status"] == "separated":
                        row["met_criteria"] = self._is_better(self._try(replace(waiting[name], kind="random")))
                return
            rows[best.terms[-1]]["status"] = "selected"
            self.terms.append(waiting.pop(best.terms[-1]))
            self.fitted = best
