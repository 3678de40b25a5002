"""The `diagnostics` block of a result, for any method."""

from typing import cast

from cpuebook.model.distributions import boxes, histogram, normal_quantiles, skewness_and_kurtosis
from cpuebook.model.fit import Component, Fit
from cpuebook.model.influence import implied_trends, influences
from cpuebook.model.privacy import Privacy
from cpuebook.model.refits import PEELS, retrospective, steps
from cpuebook.params.terms import YEAR, factors_of
from cpuebook.result_types.sets import ComponentDiagnostics, Diagnostics, Residuals


def diagnose(fit: Fit, privacy: Privacy, with_refits: bool = True) -> Diagnostics:
    runs = retrospective(fit, privacy, PEELS if with_refits else 0)
    block = Diagnostics(steps=steps(fit, privacy) if with_refits else [], retrospective=runs, binomial=None)
    for name, component in fit.components.items():
        shared = ComponentDiagnostics(
            residuals=_residuals(component, privacy),
            influence=influences(component, privacy),
            implied_trends=implied_trends(component, privacy),
        )
        block[name] = cast(ComponentDiagnostics, {**shared, **component.diagnostics(privacy)})
    return block


def _residuals(component: Component, privacy: Privacy) -> Residuals:
    values, sets = component.residuals(), component.sets
    levels = {name: effect.levels for name, effect in component.main_effects().items()} | sets.factors
    names = [name for name in dict.fromkeys([YEAR, *factors_of(component.terms)]) if name in levels]
    skewness, excess_kurtosis = skewness_and_kurtosis(values)
    return Residuals(
        n=len(values),
        skewness=skewness,
        excess_kurtosis=excess_kurtosis,
        histogram=histogram(values, privacy),
        qq=normal_quantiles(values, privacy),
        by_factor={name: boxes(values, levels[name], sets, privacy) for name in names},
    )
