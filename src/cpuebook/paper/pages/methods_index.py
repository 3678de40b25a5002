"""The methods of the index, its trend and its diagnostics."""

from cpuebook.paper.markup import cite, math
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import Report
from cpuebook.results.checklist import most_influential
from cpuebook.results.naming import component_name, components
from cpuebook.results.stored import Document
from cpuebook.wording import joined

_MARGINS = {"observed": "over the model's own sets", "equal": "over all combinations of levels alike"}


def _margins(result: Document) -> str:
    margins = {name: _MARGINS[result["analysis"]["model"][name]["margins"]] for name, _ in components(result)}
    if len(set(margins.values())) == 1:
        return f"the average was taken {margins['positive']}"
    return (
        "the average was taken "
        f"{joined(f'{how} in the {component_name(result, n)} model' for n, how in margins.items())}"
    )


def describe(page: Page, report: Report, statements: Statements) -> None:
    results = report.results
    families = dict.fromkeys(component_name(result, "positive") for result in results)
    mean, v, p, c = map(math, ("L_y", "v_y", "p_y", "c_y"))
    page.heading("Index")
    page.say(
        f"Each model gives a least-squares mean {mean} for year {math('y')}, with variance {v}: its fixed linear "
        "predictor, averaged with year held at that value.",
        statements.of(_margins),
        f"The probability of a catch, {p}, is the inverse link of the binomial mean, with its variance by the delta "
        "method."
        if any(result["binomial"] for result in results)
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
    page.say("The index and its variance are")
    correlated = any(result["analysis"]["model"]["variance"] == "correlated" for result in results)
    covariance = r" + 2 \rho c_y p_y \sqrt{V(c_y) V(p_y)}" * correlated
    page.equation("index", rf"I_y = c_y p_y, \quad V(I_y) = c_y^2 V(p_y) + p_y^2 V(c_y){covariance}.")
    page.say(
        statements.of(_correlation) if correlated else None,
        f"The coefficient of variation (CV) is the standard error over the index. The limits are {math('I_y / C_y')} "
        f"and {math('I_y C_y')}, with",
    )
    page.equation("limits", r"C_y = \exp\left(z \sqrt{\ln(1 + \mathrm{CV}_y^2)}\right).")
    page.say(statements.of(lambda result: f"the multiplier {math('z')} was {result['analysis']['model']['z']:g}"))
    _describe_trend_and_diagnostics(page, report)


def _correlation(result: Document) -> str:
    rho = math(r"\rho")
    if result["analysis"]["model"]["variance"] == "independent":
        return f"the two parts were taken as independent, so that {rho} is 0"
    return (
        f"the term {rho} is the correlation of the two parts over years, or 0 with fewer than five years or a "
        "constant part"
    )


def _describe_trend_and_diagnostics(page: Page, report: Report) -> None:
    results = report.results
    weights = math(r"1 / \ln(1 + \mathrm{CV}_y^2)")
    page.heading("Trend and diagnostics")
    page.say(
        f"The trend is the slope of the logarithm of the index on year, weighted by {weights} and given as percent "
        "change a year. An index is said to rise or decline only if the slope's 95% interval excludes zero. The "
        f"change between the first and last estimates is also given, with its yearly logarithmic rate {math('r')}, "
        "whose limits come from the spread of the year-to-year rates. Nominal CPUE gets the same figures, over the "
        "same years and with the same weights.",
        "A trend in length is the slope of the yearly means, weighted by the numbers measured."
        * any(result["data"]["lengths"] for result in results),
    )
    page.say(
        f"Fit was judged from quantile residuals, randomized for presence {cite('cpuebook-dunn1996')}.",
        "Step plots show the index as each term is added." * any(len(r["diagnostics"]["steps"]) > 1 for r in results),
        "A factor's influence in a year is its mean contribution to the linear predictor less its mean over all "
        "sets, and its overall influence is the exponential of the mean absolute value, less 1 "
        f"{cite('cpuebook-bentley2012')}."
        if any(map(most_influential, results))
        else None,
        "Retrospective runs refit the final terms without the last one to five years. Mohn's rho is the mean relative "
        "difference from the full series in each run's last year."
        * any(result["diagnostics"]["retrospective"]["peels"] for result in results),
    )
