"""The combined index in the paper."""

from collections.abc import Sequence

from cpuebook.methods.combined.text.checks import by_process_error
from cpuebook.methods.combined.text.plots import MOST_IN_GRID, MOST_IN_MATRIX
from cpuebook.methods.combined.text.tables import NO_CORRELATION, correlation_table, of_what, series_table
from cpuebook.model.index import estimated
from cpuebook.paper.markup import cite, math, ref, sentences
from cpuebook.paper.method_text import CombinedText, Passage, Texts
from cpuebook.paper.numbers import count, fixed
from cpuebook.paper.page import Page
from cpuebook.paper.report import figure_label, table_label
from cpuebook.result_types.combined import CombinedResult
from cpuebook.results.naming import percent, years_with
from cpuebook.wording import capitalized, spelt, year_ranges

_MODEL = r"\ln U_{it} \sim N\left(\nu_t + \chi_i, \sigma_i^2 + \ln(1 + \mathrm{CV}_{it}^2)\right)."


def _sources(result: CombinedResult) -> str:
    total, published = len(result["members"]), sum(member["is_published"] for member in result["members"])
    if published in (0, total):
        return f"{spelt(total)} series from {'other work' if published else 'this paper'}"
    return f"{spelt(total)} series, {spelt(total - published)} from this paper and {spelt(published)} from other work"


def _process_errors(result: CombinedResult) -> str:
    least, *_, most = by_process_error(result)
    low, high = (fixed(result["process_sd"][member["id"]]) for member in (least, most))
    if low == high:
        return f"The process error has an SD of {low} in each series."
    text = f"The SD of the process error runs from {low} for “{least['name']}” to {high} for “{most['name']}”"
    overlap = least["process_upper"] > most["process_lower"]
    return f"{text}{', though their intervals overlap' if overlap else ''}."


def _weights(result: CombinedResult) -> str:
    first, second, *_ = sorted(result["members"], key=lambda member: -member["weight"])
    if first["weight"] < 1.1 * second["weight"]:
        return f"No series has more than {percent(first['weight'])} of the weight."
    return f"The largest weight, {percent(first['weight'])}, goes to “{first['name']}”."


def _correlations(result: CombinedResult) -> str:
    pairs = result["correlations"]
    known = [pair["correlation"] for pair in pairs if pair["correlation"] is not None]
    if not known:
        return "No pair of series has a correlation to show."
    if len(pairs) == 1:
        return f"The two series have a correlation of {fixed(known[0])} over {pairs[0]['shared_years']} shared years."
    if len(known) == 1:
        return f"Only one pair of series allows a correlation, which is {fixed(known[0])}."
    which = "pairs of series" if len(known) == len(pairs) else f"{len(known)} of the {len(pairs)} pairs of series"
    low, high = fixed(min(known)), fixed(max(known))
    return f"The correlations between {which} {f'are all {low}' if low == high else f'run from {low} to {high}'}."


def _coverage(result: CombinedResult) -> str:
    lone, gaps = years_with(result, "one_series"), years_with(result, "not_sampled")
    unused = [f"{year_ranges(m['left_out'])} of “{m['name']}”" for m in result["members"] if m["left_out"]]
    return sentences(
        f"Only one series covers {year_ranges(lone)}." if lone else None,
        f"No series has a value for {year_ranges(gaps)}." if gaps else None,
        f"Values that are zero, withheld or without a CV could not be used: {'; '.join(unused)}." if unused else None,
    )


def _course(result: CombinedResult) -> str:
    values = {row["year"]: row["index"] for row in estimated(result["index"])}
    high, low = max(values, key=values.__getitem__), min(values, key=values.__getitem__)
    return f"The index is highest in {high} ({fixed(values[high])}) and lowest in {low} ({fixed(values[low])})."


class HierarchicalText(CombinedText[CombinedResult]):
    def caption(self, result: CombinedResult, figure: str) -> Texts:
        whole, rescaled = of_what(result), "rescaled to its level by their estimated catchabilities"
        return {
            "index": (
                f"{capitalized(whole)} with its 95% limits, and its series {rescaled}.",
                f"A thick line with a band, among {spelt(len(result['members']))} thin ones. {_course(result)}",
            ),
            "series": (
                f"{capitalized(whole)} (line) against each of its series (squares), {rescaled}. Bars are 95% limits "
                "from sampling error alone.",
                f"A panel for each series, by year. {_process_errors(result)}",
            ),
            "process_errors": (
                f"The process error of each series in {whole}: the posterior mean of its SD, and a 95% interval.",
                f"A point and a bar for each series. {_process_errors(result)}",
            ),
            "correlations": (
                f"Pearson correlation of each pair of series in {whole}, over the years that they share. Blue is "
                f"positive and red negative. {NO_CORRELATION}",
                f"A triangle of shaded cells. {_correlations(result)}",
            ),
        }[figure]

    def summary(self, result: CombinedResult) -> str:
        return f"A hierarchical model combined {_sources(result)}."

    def describe(self, page: Page, results: Sequence[CombinedResult]) -> None:
        index, series, year, abundance, catchability, sd = map(
            math, ("U_{it}", "i", "t", r"\nu_t", r"\chi_i", r"\sigma_i")
        )
        page.heading("Combined index")
        page.say(
            f"Series were combined by the hierarchical model of {cite('cpuebook-conn2010', in_sentence=True)}, which "
            "takes them as independent measures of one abundance. Each was first divided by its mean. With "
            f"{index} the value of series {series} in year {year}, and CV its coefficient of variation,"
        )
        page.equation("combined", _MODEL)
        error = max(result["monte_carlo"]["error"] for result in results)
        page.say(
            f"Here {abundance} is log abundance, {catchability} log catchability, and {sd} the SD of process error, "
            "the departure of a series from the common abundance that its sampling error does not explain. The priors "
            f"were normal for {abundance} (mean ln 100, variance 1) and for {catchability} (mean ln 0.01, variance "
            f"0.5), and uniform from 0 to 5 for {sd}. Each posterior draw of abundance was divided by its mean over "
            "the years. The index is the mean of those draws, its CV their SD over that mean, and its limits their "
            f"2.5% and 97.5% points. The Monte Carlo error of the index is under {_rounded_up(error)} in every year. "
            "The interval of its trend is at least as wide as the posterior uncertainty of that slope."
        )

    def members(self, result: CombinedResult) -> Passage:
        table = series_table(result)
        return Passage(
            sentences(f"The index combines {_sources(result)} ({ref(table.label)}).", _coverage(result)), [table]
        )

    def fit(self, result: CombinedResult) -> Passage:
        is_drawn = len(result["members"]) > MOST_IN_MATRIX
        where = ref(figure_label(result, "correlations") if is_drawn else table_label(result, "correlations"))
        text = sentences(
            f"{_process_errors(result)[:-1]} ({ref(figure_label(result, 'process-errors'))}).",
            _weights(result),
            f"{_correlations(result)[:-1]} ({where}).",
        )
        if is_drawn:
            return Passage(text, figures=["process_errors", "correlations"])
        return Passage(text, [correlation_table(result)], ["process_errors"])

    def further(self, result: CombinedResult) -> Passage:
        run, series = result["monte_carlo"], len(result["members"])
        tables = [correlation_table(result)] if series > MOST_IN_MATRIX else []
        figures = ["series"] if series <= MOST_IN_GRID else []
        text = sentences(
            f"The process SDs were sampled on a fine grid by {run['chains']} Markov chains, from seed {run['seed']}. "
            f"Given them the model is Gaussian, and {count(run['draws'])} draws of abundance were made. The spread "
            f"between chains puts the Monte Carlo error of the index under {_rounded_up(run['error'])} in every year.",
            *(f"{ref(figure_label(result, name))} sets each series against the index." for name in figures),
            *(f"{ref(table.label)} lists the correlations." for table in tables),
        )
        return Passage(text, tables, figures)


def _rounded_up(error: float) -> str:
    return f"{(int(error * 1000) + 1) / 10:g}%"


TEXT = HierarchicalText()
