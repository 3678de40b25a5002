"""The distributions, one to a file, and the components that each value of `model.family` is made of."""

from cpuebook.methods.likelihood.families.base import Family
from cpuebook.methods.likelihood.families.binomial import Binomial
from cpuebook.methods.likelihood.families.gamma import Gamma
from cpuebook.methods.likelihood.families.lognormal import Lognormal
from cpuebook.methods.likelihood.families.negative_binomial import NegativeBinomial
from cpuebook.methods.likelihood.families.tweedie import Tweedie
from cpuebook.result_types.sets import ComponentName

FAMILIES: dict[str, dict[ComponentName, type[Family]]] = {
    "negative_binomial": {"catch": NegativeBinomial},
    "tweedie": {"catch": Tweedie},
    "delta_gamma": {"binomial": Binomial, "positive": Gamma},
    "delta_lognormal": {"binomial": Binomial, "positive": Lognormal},
}
DISTRIBUTIONS = {family.name: family for components in FAMILIES.values() for family in components.values()}


def family_label(name: str) -> str:
    """Such as "negative binomial" or "delta-gamma"."""
    components = FAMILIES[name]
    return components["catch"].label if "catch" in components else f"delta-{components['positive'].label}"
