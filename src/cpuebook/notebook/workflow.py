"""The steps of notebooks/analysis.ipynb."""

from functools import cached_property
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from cpuebook.data.store import DataStore
from cpuebook.errors import InputError
from cpuebook.figures.catalog import figures_of
from cpuebook.figures.style import svg
from cpuebook.job import Job
from cpuebook.model.fit import Agreement
from cpuebook.notebook import inputs
from cpuebook.notebook.display import Display
from cpuebook.notebook.result import INDEX_COLUMNS, Result
from cpuebook.params.combination import from_settings
from cpuebook.params.project import PAPER_FILE, load_project
from cpuebook.result_types.sets import ComponentName
from cpuebook.results.additions import additions_of
from cpuebook.results.combining import combiner, stored_indices
from cpuebook.results.computation import CombinedComputation, Computation, computation_for
from cpuebook.results.method import Listing, method_of, models_of
from cpuebook.results.naming import cpue_unit
from cpuebook.results.records import trend_records, write_result
from cpuebook.results.stored import SECOND_OPINION_FILE, as_json, rounded, write_json, write_text

MOST_COEFFICIENTS = 300


def _coefficients(computation: Computation, name: ComponentName) -> Listing:
    if computation.analysis.confidential:
        return Listing("Its coefficients are withheld, since the sets are confidential.")
    rows = as_json(computation.fit.components[name].coefficients())
    sentence = "Its fixed coefficients, on the scale of the link. A level that is not listed is the reference."
    if len(rows) > MOST_COEFFICIENTS:
        sentence += f" These are the first {MOST_COEFFICIENTS} of {len(rows):,}."
    return Listing(sentence, rows[:MOST_COEFFICIENTS], "term level estimate se")


class Workflow:
    """One analysis of a project, step by step. Each method returns what its notebook cell shows.

    A build passes `settings`, the resolved parameters. Without them the analysis is read from the params/
    folder in or above the working directory; without `analysis_id` it is the project's first.
    """

    def __init__(self, analysis_id: str | None = None, settings: dict[str, Any] | None = None) -> None:
        self._job = job = Job.current()
        if job and settings:
            analysis = from_settings(settings)
            store = DataStore(lambda name: Path(job.files[name]), job.table_cache)
        else:
            here = Path.cwd()
            project = load_project(next((p for p in (here, *here.parents) if (p / PAPER_FILE).is_file()), here))
            analysis = project.find(analysis_id) if analysis_id else project.everything[0]
            analysis = from_settings(settings) if settings else analysis
            store = DataStore(project.locate)
        self._analysis, self._store = analysis, store

    @cached_property
    def _computation(self) -> Computation | CombinedComputation:
        stored = stored_indices(self._job.members) if self._job and self._job.members else None
        return computation_for(self._analysis, self._store, stored)

    @cached_property
    def _agreements(self) -> list[Agreement]:
        return rounded(self._computation.second_opinion())

    @cached_property
    def _figures(self) -> dict[str, str]:
        return {name: svg(draw) for name, draw in figures_of(self._computation.document).items()}

    @property
    def result(self) -> Result:
        return Result(self._computation.document)

    @property
    def sets(self) -> pd.DataFrame:
        """A copy of the modelled sets: year, catch, effort, cpue and each factor's level."""
        if isinstance(self._computation, CombinedComputation):
            raise InputError('A combined index has no sets. Its members are in work.result.table("series").')
        if self._analysis.confidential:
            raise InputError("This survey is confidential, so a notebook cannot have its individual sets.")
        prepared = self._computation.prepared
        return prepared.sets.assign(**prepared.factors)

    def describe_inputs(self) -> Display:
        return Display().listings(inputs.provenance(self._analysis.files(), self._store))

    def prepare_sets(self) -> Display:
        if isinstance(self._computation, CombinedComputation):
            return Display().listings(inputs.members(self._computation))
        prepared, analysis = self._computation.prepared, self._computation.analysis
        display = Display().listings([inputs.variables(analysis), inputs.filters(analysis)])
        display.say(f"{analysis.id}: {prepared.sets_read:,} sets read, {len(prepared.sets):,} kept.")
        display.table(as_json(prepared.exclusions), "reason removed remaining")
        for notice in prepared.notices:
            display.say(notice.summary)
        return display

    def select_terms(self, component: ComponentName | None = None) -> Display:
        """Of one component ("binomial", "positive" or "catch"), or of all."""
        if component not in (None, *get_args(ComponentName)):
            raise InputError(f'There is no component "{component}". Use "binomial", "positive" or "catch".')
        if isinstance(self._computation, CombinedComputation):
            return Display().say("A combined index has no terms to select.")
        estimates, display = self._computation.estimates, Display()
        names = [name for name in models_of(estimates) if component in (None, name)]
        for name in names:
            display.listings(method_of(estimates).selection(estimates, name))
        return display if names else display.say(f"This analysis has no {component or 'statistical'} model.")

    def fit_final_models(self) -> Display:
        computation, display = self._computation, Display()
        if isinstance(computation, CombinedComputation):
            display.say("The hierarchical model, for series i in year t:").code(combiner().formula)
            return display.listings([combiner().process_errors(computation.document)])
        estimates = computation.estimates
        for name, model in models_of(estimates).items():
            display.say(f"The {model.title} model:").code(model.formula).listings([_coefficients(computation, name)])
        display.listings(method_of(estimates).final_models(estimates))
        return display.listings(addition.listing(estimates) for addition in additions_of(estimates))

    def compare_with_statsmodels(self) -> Display:
        columns = "component terms df statsmodels_df deviance statsmodels_deviance largest_difference"
        verdict = "The two agree." if self._agreements else "Nothing was compared, since statsmodels cannot fit this."
        return Display().table(self._agreements, columns).say(verdict)

    def compute_index(self) -> Display:
        document = self._computation.document
        display = Display().say(f"CPUE is {cpue_unit(document)}.").table(document["index"], INDEX_COLUMNS)
        if any(row["positive_rate"] is not None for row in document["index"]):
            display.say("Each year's components, observed and then modelled: how often, and how much when present.")
            display.table(document["index"], "year proportion_positive nominal_positive probability positive_rate")
        display.plot(self._figures["index"], "The standardized and nominal index by year")
        trend = "series first_year last_year percent_change r slope slope_lower slope_upper direction"
        return display.table(trend_records(document), trend)

    def diagnose(self) -> Display:
        display = Display().table(self._computation.document["checklist"], "check finding threshold flagged")
        for name, figure in self._figures.items():
            if name != "index":
                display.plot(figure, f"Diagnostic plot: {name.replace('_', ' ')}")
        return display

    def save(self) -> Display:
        """Store the result for the paper. Nothing is stored unless statsmodels agrees."""
        if self._job is None:
            return Display().say("Nothing was stored, since this notebook is not being run by a build.")
        folder = Path(self._job.result_folder)
        write_json(folder / SECOND_OPINION_FILE, self._agreements)
        for name, figure in self._figures.items():
            write_text(folder / "figures" / f"{name}.svg", figure)
        write_result(self._computation.document, folder)
        return Display().say(f"Stored in results/{self._analysis.id}.")
