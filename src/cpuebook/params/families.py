"""What each family of models makes of the options, the factors and the terms."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, get_args

from cpuebook.params.analysis import Analysis
from cpuebook.params.options import LikelihoodFamily, ModelOptions
from cpuebook.params.terms import YEAR, is_interaction, parts, term_lists
from cpuebook.wording import joined

_LIKELIHOOD = get_args(LikelihoodFamily)
_CLASSIC_OPTIONS = (
    *("alpha", "min_reduction", "random", "variance", "all_positive_years"),
    *("binomial.link", "binomial.dispersion", "binomial.margins"),
    *("positive.distribution", "positive.dispersion", "positive.margins"),
)
# Any other option has a meaning in every family.
_FAMILIES_OF_OPTION: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_CLASSIC_OPTIONS, ("classic",)),
    **dict.fromkeys(("binomial.terms", "positive.terms"), ("classic", "delta_gamma", "delta_lognormal")),
    **dict.fromkeys(("include", "interactions", "terms"), ("classic", *_LIKELIHOOD)),
    "grid": _LIKELIHOOD,
    "total": ("stratified", *_LIKELIHOOD),
}


def given_options(model: ModelOptions) -> dict[str, Any]:
    """The options that were written out, by dotted key."""
    given: dict[str, Any] = {}
    for key, value in model.model_dump(exclude_unset=True).items():
        given |= {f"{key}.{name}": own for name, own in value.items()} if isinstance(value, dict) else {key: value}
    return given


def options_from(given: dict[str, Any]) -> ModelOptions:
    nested: dict[str, Any] = {}
    for key, value in given.items():
        component, _, name = key.rpartition(".")
        (nested.setdefault(component, {}) if component else nested)[name] = value
    return ModelOptions.model_validate(nested)


def has_meaning(option: str, families: Collection[str]) -> bool:
    return any(family in _FAMILIES_OF_OPTION.get(option, families) for family in families)


def meaningless_options(analysis: Analysis) -> Iterator[str]:
    families = analysis.model.families
    for option, value in given_options(analysis.model).items():
        if not has_meaning(option, families) and value is not None and value is not False:
            yield (
                f"{analysis.where(f'model.{option}')}: model.{option} has no meaning when family is "
                f"{joined(families, 'or')}. Remove it, or set family to {joined(_FAMILIES_OF_OPTION[option], 'or')}."
            )


def unsuitable_factors(analysis: Analysis) -> Iterator[str]:
    """For an analysis whose candidates and terms are resolved."""
    model, where = analysis.model, analysis.where
    for name, factor in analysis.factors.items():
        if model.families == ("classic",) and factor.kind != "levels":
            yield (
                f'{where(f"factors.{name}.as")}: factor "{name}" has as: {factor.kind}, which the classic family '
                f"cannot fit. Set model.family to {joined(_LIKELIHOOD, 'or')}, or leave {name} out of model.factors."
            )
    with_area = [name for name, factor in analysis.factors.items() if factor.area is not None]
    if len(with_area) > 1:
        yield (
            f"{where(f'factors.{with_area[1]}.area')}: factors {joined(with_area)} each have an area, and only one "
            "factor may. Remove the others."
        )
    remedy = "Give the factor that holds the strata an area, and keep it among model.factors."
    if not with_area and model.families == ("stratified",):
        yield f"{where('model.family')}: model.family is stratified, and no factor has an area. {remedy}"
    elif not with_area and model.total and not analysis.grid:
        yield f"{where('model.total')}: model.total is a sum over an area, and no factor has one. {remedy}"
    for key, terms in term_lists(model).items():
        for problem in _unsuitable_interactions(analysis, terms):
            yield f"{where(f'model.{key}')}: model.{key} {problem}"


def _unsuitable_interactions(analysis: Analysis, terms: Sequence[str]) -> Iterator[str]:
    for term in filter(is_interaction, terms):
        for name in parts(term):
            if name != YEAR and analysis.factors[name].is_covariate:
                yield (
                    f'has "{term}", but {name} has as: {analysis.factors[name].kind}, and slopes and smooths take no '
                    f"interactions. Remove the term, or cut {name} into levels with breaks."
                )
