"""A way of making an index from sets. Everything outside `methods` knows a method only through this module."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from cpuebook.data.prepared import PreparedSets
from cpuebook.model.fit import Fit
from cpuebook.model.observations import Levels, Observations
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.naming import analysis_of, is_combined

Records = Sequence[Mapping[str, object]]


@dataclass(frozen=True)
class ModelSummary:
    component: ComponentName
    title: str
    """Its distribution, as in "the lognormal model"."""
    terms: list[str]
    random: list[str]
    formula: str
    """In R's notation."""


@dataclass(frozen=True)
class BlockedTerm:
    """A candidate that was not eligible, and stayed out."""

    component: ComponentName
    term: str
    status: str
    reason: str
    remedy: str
    met_criteria: bool


@dataclass(frozen=True)
class Finding:
    """One line of the checklist. A flag asks the panel to look, and is no verdict."""

    check: str
    title: str
    value: float | None
    finding: str
    threshold: str
    flagged: bool
    evidence: str = "table-index"
    """The label of a table or figure, less the analysis's id."""
    caveat: str = ""
    """If flagged: a sentence for the panel, with no key or remedy."""
    advice: str = ""
    """If flagged: what the author can try."""


@dataclass(frozen=True)
class Listing:
    """A sentence and a table for the notebook."""

    sentence: str = ""
    records: Records = ()
    columns: str = ""
    """Keys of the records, separated by spaces."""


class Method(ABC):
    """`methods/NAME/method.py` holds one as METHOD. Its other modules are imported only when they are needed."""

    name: str

    @abstractmethod
    def fit(self, analysis: Analysis, prepared: PreparedSets) -> Fit: ...

    def models(self, result: Estimates) -> list[ModelSummary]:
        """The final model of each component."""
        return []

    def blocked(self, result: Estimates) -> list[BlockedTerm]:
        return []

    def findings(self, result: SetsResult) -> list[Finding]:
        """This method's own checks."""
        return []

    def explain(self, result: SetsResult, finding: Finding) -> Finding:
        """A flagged check that all methods share, with what this method can add to its caveat and advice."""
        return finding

    def tables(self, result: Estimates) -> dict[str, Records]:
        """By the name of their CSV files."""
        return {}

    def selection(self, result: Estimates, component: ComponentName) -> list[Listing]:
        return []

    def final_models(self, result: Estimates) -> list[Listing]:
        return []

    def module(self, name: str) -> ModuleType:
        """text.plots has `plots(result)`, and text.paper a `MethodText` named TEXT."""
        return import_module(f"cpuebook.methods.{self.name}.{name}")


def method_for(analysis: Analysis) -> Method:
    family = analysis.model.families[0]
    name: str = family if family in ("classic", "stratified") else "likelihood"
    if name == "likelihood" and (analysis.field or analysis.grid):
        name = "spatial"
    return import_module(f"cpuebook.methods.{name}.method").METHOD


def method_of(result: Estimates) -> Method:
    return method_for(analysis_of(result))


def models_of(result: Estimates) -> dict[ComponentName, ModelSummary]:
    models = [] if is_combined(result) else method_of(result).models(result)
    return {model.component: model for model in models}


def observations(prepared: PreparedSets) -> Observations:
    """With CPUE as the response."""
    factors = {name: Levels.of(factor.codes, list(factor.categories)) for name, factor in prepared.factors.items()}
    return Observations.of(prepared.sets["cpue"].to_numpy(float), prepared.sets["year"].to_numpy(), factors)


def model_lines(result: Estimates) -> Iterator[str]:
    """Such as "binomial model: year + area + year:area (random)"."""
    for model in models_of(result).values():
        terms = [f"{term} (random)" if term in model.random else term for term in model.terms]
        yield f"{model.title} model: {' + '.join(terms)}"
