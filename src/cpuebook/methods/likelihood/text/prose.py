"""The final models of one analysis, and how well they fit."""

from cpuebook.figures.names import level_name
from cpuebook.methods.likelihood.families import family_label
from cpuebook.methods.likelihood.families.tweedie import HIGHEST_POWER
from cpuebook.methods.likelihood.selection import LEAST_DROP
from cpuebook.methods.likelihood.stored import ComponentBlock, blocks_of, compares, components
from cpuebook.methods.likelihood.text import checks
from cpuebook.methods.likelihood.text.listings import title
from cpuebook.methods.likelihood.text.plots import has_zeros_plot
from cpuebook.methods.likelihood.text.tables import RESPONSES
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import count, fixed
from cpuebook.paper.report import figure_label, table_label
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.naming import analysis_of, percent, term_label, term_list
from cpuebook.wording import abridged, capitalized, counted, joined

_FORMS = {"random": "{} (random)", "smooth": "a spline of {}", "linear": "a slope in {}"}
# A spline this close to its penalty's null space cannot be told from it in a plot.
_NO_BEND = 0.01


def model_text(result: SetsResult) -> str:
    blocks = components(result)
    parts = [_choice(result)] if compares(result) else []
    if list(blocks) == ["positive"]:
        parts.append("No modelled set was empty, so presence was not modelled.")
    for name, block in blocks.items():
        parts += [_terms(result, name, block), *_limits_reached(result, block)]
    parts.append(f"{ref(table_label(result, 'models'))} gives the size and the tests of the terms.")
    return sentences(*parts, *_left_out(result))


def _choice(result: SetsResult) -> str:
    blocks, best = blocks_of(result), checks.chosen_family(result)["aic"] or 0
    label, table = family_label(blocks["family"]), ref(table_label(result, "families"))
    others = {name: family for name, family in blocks["families"].items() if name != blocks["family"]}
    rivals = sorted(((f["aic"] or 0) - best, family_label(name)) for name, f in others.items() if not f["note"])
    unusable = [f"The {family_label(name)} was set aside, as {f['note']}." for name, f in others.items() if f["note"]]
    if not rivals:
        return sentences(f"Only the {label} model could give an index ({table}).", *unusable)
    gap, rival = rivals[0]
    among = "Of those that could give an index, the" if unusable else "The"
    margin = f"{fixed(gap, 1 if gap < 10 else 0)} below that of the {rival}"
    if gap <= LEAST_DROP:
        margin = f"though only {margin}, which fits about as well"
    return sentences(f"{among} {label} model had the lowest AIC, {margin} ({table}).", *unusable)


def _terms(result: SetsResult, name: ComponentName, block: ComponentBlock) -> str:
    model, presence = f"{title(block)} model of {RESPONSES[name]}", components(result).get("binomial")
    terms = joined(_FORMS.get(row["kind"], "{}").format(term_label(result, row["term"])) for row in block["term_table"])
    terms = "year alone" if block["terms"] == [YEAR] else terms
    is_repeat = name == "positive" and presence is not None and set(presence["terms"]) == set(block["terms"])
    if len(block["selection"]) < 2:
        if is_repeat:
            return f"The {model} was given the same {'terms' if len(block['terms']) > 1 else 'term'}."
        return f"The {model} was specified in advance as {terms}."
    table = ref(table_label(result, f"{name}-steps"))
    if is_repeat:
        return f"The {model} ended with the same {'terms' if len(block['terms']) > 1 else 'term'} ({table})."
    if name == "positive" and presence:
        return f"The {model} took {terms} ({table})."
    return f"For the {model}, selection gave {terms} ({table})."


def _limits_reached(result: SetsResult, block: ComponentBlock) -> list[str]:
    """Estimates on a boundary, which change what kind of model it is."""
    said, factors, parameters = [], analysis_of(result).factors, block["parameters"]
    if "theta" in parameters and parameters["theta"] is None:
        said.append("The counts varied no more than chance allows, so θ is infinite and the model is a Poisson.")
    if parameters.get("power", 0) > HIGHEST_POWER - 1e-6:
        said.append(f"Its power reached the limit of {HIGHEST_POWER}, at which it is all but a gamma.")
    clauses = []
    if zero := [term for term, variance in block["variances"].items() if not variance]:
        clauses.append(f"the variance of {term_list(result, zero)} was estimated as zero")
    for row in block["term_table"]:
        if row["kind"] == "smooth":
            is_cyclic = bool(factors[row["term"]].cycle)
            if row["edf"] < (0 if is_cyclic else 1) + _NO_BEND:
                shape = "flat" if row["edf"] < _NO_BEND else "as a straight line"
                clauses.append(f"the spline of {term_label(result, row['term'])} came out {shape}")
    if clauses:
        place = f"in the {title(block)} model " if len(components(result)) > 1 else ""
        said.append(f"{capitalized(place + joined(clauses))}.")
    return said


def _left_out(result: SetsResult) -> list[str]:
    averaging, said = blocks_of(result)["averaging"], []
    if analysis_of(result).grid:
        return []
    if sets := averaging["sets_left_out"]:
        said.append(
            f"The index leaves out {counted(sets, 'set')} at levels that one part of the model never met, and so "
            "cannot predict."
        )
    if (levels := averaging["levels_left_out"]) and averaging["area_factor"]:
        factor = term_label(result, averaging["area_factor"])
        named = (
            counted(len(levels), "level")
            if analysis_of(result).confidential
            else abridged(list(map(level_name, levels)))
        )
        said.append(f"The area covered lacks that of {named} ({factor}), for want of sets that the model could use.")
    return said


def fit_text(result: SetsResult) -> str:
    """What is flagged is left to the caveats."""
    flagged = {finding.check for finding in checks.findings(result) if finding.flagged}
    parts, family = [], checks.chosen_family(result)
    if compares(result):
        figure, gaps = ref(figure_label(result, "families")), checks.family_gaps(result)
        if not gaps or "families" in flagged:
            parts.append(f"{figure} shows the index and the residuals under each distribution that was fitted.")
        else:
            others = list(dict.fromkeys(family_label(name) for _, name, _ in gaps))
            parts.append(
                f"Scaled to its mean, the index of the {joined(others, 'or')} model differs from this one by at most "
                f"{percent(max(abs(gap) for gap, _, _ in gaps))} in any year ({figure})."
            )
    if has_zeros_plot(result):
        figure = ref(figure_label(result, "zeros"))
        totals = (
            f"expects {count(family['expected_zeros'])} empty sets, and there were {count(family['observed_zeros'])}"
        )
        parts.append(
            f"{figure} compares the observed and expected shares of empty sets by year."
            if "zeros" in flagged
            else f"Over the modelled years the model {totals} ({figure})."
        )
    return sentences(*parts)
