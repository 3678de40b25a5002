"""The methods of the classic index."""

from cpuebook.methods.classic.stored import (
    components,
    delta_blocks,
)
from cpuebook.methods.classic.text.methods import is_only_method
from cpuebook.paper.markup import cite, math
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of
from cpuebook.wording import joined

_MARGINS = {"observed": "over the model's own sets", "equal": "over all combinations of levels alike"}
_LOG_INDEX, _IMPLIED_SE, _DIRECT_SE = r"\ln I_y", r"\sqrt{\ln(1 + \mathrm{CV}_y^2)}", r"\sqrt{v_y + V(p_y) / p_y^2}"


def _margins(result: SetsResult) -> str:
    options = analysis_of(result).model
    chosen = {"binomial": options.binomial.margins, "positive": options.positive.margins}
    margins = {name: _MARGINS[chosen[name]] for name, _ in components(result)}
    if len(set(margins.values())) == 1:
        return f"the average was taken {margins['positive']}"
    return (
        "the average was taken "
        f"{joined(f'{how} in the {models_of(result)[n].title} model' for n, how in margins.items())}"
    )


def describe_index(page: Page, statements: Statements) -> None:
    results = statements.results
    families = dict.fromkeys(models_of(result)["positive"].title for result in results)
    mean, v, p, c = map(math, ("L_y", "v_y", "p_y", "c_y"))
    page.heading("Index" if is_only_method(statements) else "Index from the two-part models")
    page.say(
        f"Each model gives a least-squares mean {mean} for year {math('y')}, with variance {v}: its fixed linear "
        "predictor, averaged with year held at that value.",
        statements.of(_margins),
        f"The probability of a catch, {p}, is the inverse link of the binomial mean, with its variance by the delta "
        "method."
        if any(delta_blocks(result)["binomial"] for result in results)
        else f"The probability of a catch, {p}, is 1 in every modelled year.",
    )
    if "lognormal" in families:
        page.say(
            f"For a lognormal model with residual variance {math('s^2')} on {math('m')} degrees of freedom, the mean "
            f"positive catch rate {c} carries the bias correction of {cite('cpuebook-lo1992', in_sentence=True)},"
        )
        page.equation(
            "lognormal",
            r"c_y = e^{L_y} g\left(\frac{m + 1}{2m} (s^2 - v_y)\right), \quad "
            r"V(c_y) = c_y^2 - e^{2 L_y} g\left(\frac{m + 1}{m} (s^2 - 2 v_y)\right),",
        )
        page.say("where", math(r"g(t) = {}_0F_1(; m/2; m^2 t / (2m + 2))"), "is Finney's function.")
    if others := [name for name in families if name != "lognormal"]:
        page.say(f"For a {joined(others, 'or')} model, {math('c_y = e^{L_y}')} and {math('V(c_y) = c_y^2 v_y')}.")
    rules = {analysis_of(result).model.variance for result in results}
    if rules == {"log"}:
        page.say(f"The index is {math('I_y = c_y p_y')}.")
    else:
        page.say("The index and its variance are")
        covariance = r" + 2 \rho c_y p_y \sqrt{V(c_y) V(p_y)}" if "correlated" in rules else ""
        page.equation("index", rf"I_y = c_y p_y, \quad V(I_y) = c_y^2 V(p_y) + p_y^2 V(c_y){covariance}.")
    page.say(
        statements.of(lambda result: _variance(result, "correlated" in rules)),
        f"The coefficient of variation (CV) is the standard error over the index. The limits are {math('I_y / C_y')} "
        f"and {math('I_y C_y')}, with",
    )
    page.equation("limits", r"C_y = \exp\left(z \sqrt{\ln(1 + \mathrm{CV}_y^2)}\right).")
    page.say(
        statements.of(lambda result: f"the multiplier {math('z')} was {analysis_of(result).model.z:g}"),
        f"With few positive sets, {math(_IMPLIED_SE)} can fall short of the standard error of {math(_LOG_INDEX)} that "
        f"the models give directly, {math(_DIRECT_SE)}. Years in which it does so by over 10% are flagged."
        if any(delta_blocks(result)["narrow_limits"] for result in results)
        else None,
    )


def _variance(result: SetsResult, has_rho: bool) -> str | None:
    rho = math(r"\rho")
    if analysis_of(result).model.variance == "log":
        logs, variance = math(r"u_y = v_y + V(p_y) / p_y^2"), math(r"V(I_y) = I_y^2 (e^{u_y} - 1)")
        return (
            f"the variance was found on the log scale, as {logs} with {math('v_y')} from the positive model, so that "
            f"{variance}"
        )
    if not has_rho:
        return None
    if analysis_of(result).model.variance == "independent":
        return f"the two parts were taken as independent, so that {rho} is 0"
    return (
        f"the term {rho} is the correlation of the two parts over years, or 0 with fewer than five years or a "
        "constant part"
    )
