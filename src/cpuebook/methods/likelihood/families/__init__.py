"""The distributions, one to a file, and the components that each value of `model.family` is made of."""

from cpuebook.methods.likelihood.families.base import Family
from cpuebook.methods.likelihood.families.binomial import Binomial
from cpuebook.methods.likelihood.families.gamma import Gamma
from cpuebook.methods.likelihood.families.lognormal import Lognormal
from cpuebook.methods.likelihood.families.negative_binomial import NegativeBinomial
from cpuebook.methods.likelihood.families.tweedie import Tweedie

FAMILIES: dict[str, dict[str, type[Family]]] = {
    "negative_binomial": {"catch": NegativeBinomial},
    "tweedie": {"catch": Tweedie},
    "delta_gamma": {"binomial": Binomial, "positive": Gamma},
    "delta_lognormal": {"binomial": Binomial, "positive": Lognormal},
}
