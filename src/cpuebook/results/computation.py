"""From prepared sets to the result document, one block at a time."""

from functools import cached_property

from cpuebook.data.prepared import PreparedSets
from cpuebook.model.delta import Component, DeltaModel
from cpuebook.model.deviance_table import deviance_analysis
from cpuebook.model.index import component_correlation
from cpuebook.model.means import year_means
from cpuebook.model.observations import Levels, Observations
from cpuebook.model.part import PartName
from cpuebook.model.random_terms import mixed_model_table
from cpuebook.model.trend import period_trend
from cpuebook.model.wald import type3_tests
from cpuebook.params.analysis import Analysis
from cpuebook.results.checklist import checklist
from cpuebook.results.data_summary import describe_data
from cpuebook.results.diagnostics import diagnose
from cpuebook.results.privacy import without_single_set_means, without_vessel_names
from cpuebook.results.stored import FORMAT, Document, plain


def observations(prepared: PreparedSets) -> Observations:
    factors = {name: Levels.of(factor.codes, list(factor.categories)) for name, factor in prepared.factors.items()}
    return Observations.of(prepared.sets["cpue"].to_numpy(float), prepared.sets["year"].to_numpy(), factors)


class Computation:
    def __init__(self, analysis: Analysis, prepared: PreparedSets) -> None:
        self.analysis = analysis
        self.prepared = without_vessel_names(analysis, prepared) if analysis.confidential else prepared

    @cached_property
    def delta(self) -> DeltaModel:
        return DeltaModel(observations(self.prepared), self.analysis.model)

    def selection(self, name: PartName) -> list[Document]:
        component = self.delta.components.get(name)
        rows = plain(component.selection.rows) if component else []
        for row in rows:
            fault = row.pop("fault") or {}
            row |= {key: fault.get(key) for key in ("reason", "remedy", "levels")}
        return rows

    def _component(self, component: Component) -> Document:
        model = component.model
        mixed_models = mixed_model_table(model)
        final = mixed_models[-1]
        return {
            "family": model.part.family.name,
            "link": model.part.family.link.name,
            "sets": model.cells.sets,
            "terms": model.terms,
            "fixed": model.fixed,
            "random": model.random,
            "residual_df": model.fit.df,
            "selection": self.selection(model.part.name),
            "random_selection": component.random_selection,
            "deviance_analysis": deviance_analysis(model.part, model.terms),
            "mixed_models": mixed_models,
            "variances": final.variances,
            "minus2_res_ll": final.minus2_res_ll,
            "aic": final.aic,
            "bic": final.bic,
            "type3": type3_tests(model),
            "ls_means": None
            if self.analysis.confidential
            else [{"year": year, **vars(mean)} for year, mean in year_means(model).items()],
        }

    @cached_property
    def estimates(self) -> Document:
        """The result without its description of the data and its diagnostics."""
        delta, options = self.delta, self.analysis.model
        whole = (delta.years[0].year, delta.years[-1].year)
        document: Document = {
            "format": FORMAT,
            "id": self.analysis.id,
            "analysis": self.analysis.settings(),
            "binomial": None,
            **{name: plain(self._component(component)) for name, component in delta.components.items()},
            "index": plain(delta.index),
            "correlation": plain(component_correlation(delta.estimates, options)),
            "trends": plain([period_trend(delta.index, *period) for period in (whole, *options.trend_periods)]),
        }
        return without_single_set_means(document) if self.analysis.confidential else document

    @cached_property
    def document(self) -> Document:
        document = self.estimates | {
            "data": plain(describe_data(self.analysis, self.prepared)),
            "diagnostics": plain(diagnose(self.delta, self.analysis.confidential)),
        }
        return document | {"checklist": plain(checklist(document))}
