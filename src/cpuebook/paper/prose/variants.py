"""How a variant differs from its base run, in a scientist's words."""

from collections.abc import Iterator, Sequence

from cpuebook.figures.names import year_name
from cpuebook.paper.markup import sentences
from cpuebook.paper.method_text import text_of
from cpuebook.paper.numbers import count
from cpuebook.paper.prose.catches import used_sets
from cpuebook.paper.prose.trend import verdict, verdict_cell
from cpuebook.paper.series import NamedIndex, correlation_words
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.changes import changed_keys, changed_terms
from cpuebook.results.method import method_of, models_of
from cpuebook.results.naming import analysis_of, cpue_unit, percent, term_list
from cpuebook.wording import counted, joined

CLOSE_CORRELATION = 0.9
NOTABLE_GAP = 0.15
_CHOICES: dict[str, dict[object, str]] = {
    "total": {True: "gives the total over the area", False: "gives the mean over the area"},
    "random": {
        "aic": "chooses the interactions with year by AIC",
        "stepwise": "chooses the interactions with year as it does the other terms",
    },
    "interactions": {"none": "tries no interaction", "selected": "tries the interactions of all selected factors"},
    "all_positive_years": {
        "drop": "leaves out years in which every set was positive",
        "keep": "keeps years in which every set was positive",
    },
    "variance": {
        "independent": "takes presence and catch rate as independent in the variance",
        "correlated": "allows in the variance for a correlation between presence and catch rate",
        "log": "takes the variance on the log scale",
    },
    "binomial.link": {
        "logit": "gives presence a logit link",
        "cloglog": "gives presence a complementary log-log link",
        "log": "gives presence a log link",
    },
    "binomial.dispersion": {
        "sets": "estimates the binomial scale from sets",
        "cells": "estimates the binomial scale from cells",
        "none": "fixes the binomial scale at 1",
    },
    "positive.distribution": {
        "lognormal": "takes the positive catch rates as lognormal",
        "gamma": "gives the positive catch rates a gamma error",
        "poisson": "gives the positive catch rates a Poisson error",
    },
    "positive.dispersion": {
        "sets": "scales the selection tests of the positive model",
        "none": "leaves the selection tests of the positive model unscaled",
    },
}
_MARGINS = {"equal": "weights all levels alike", "observed": "weights levels by their sets"}


def _option_changes(base: SetsResult, variant: SetsResult) -> Iterator[str]:
    old, options = analysis_of(base).model, analysis_of(variant).model
    changed = {key: value for key, _, value in changed_keys(old.model_dump(), options.model_dump())}
    if "family" in changed:
        name = text_of(variant).name(variant)
        yield f"gives a {name} index" + (", the best of several by AIC" if len(options.families) > 1 else "")
        if method_of(base) is not method_of(variant):
            # The options of one method mean nothing to the other.
            changed = {key: changed[key] for key in ("total", "min_sets_per_year", "z") if key in changed}
    if given := [changed[key] for key in ("terms", "binomial.terms", "positive.terms") if key in changed]:
        yield "has terms specified in advance" if any(given) else "selects its terms"
    margins = {key.partition(".")[0]: value for key, value in changed.items() if key.endswith(".margins")}
    if len(margins) == 2 and len(set(margins.values())) == 1:
        yield f"{_MARGINS[margins['positive']]} in the yearly means"
    else:
        yield from (f"{_MARGINS[value]} in the {name} model's yearly means" for name, value in margins.items())
    sets = options.min_sets_per_year
    worded = {
        "alpha": f"lets a term enter at p < {options.alpha:g}",
        "min_reduction": f"asks each term for a reduction of {options.min_reduction:g}%",
        "include": f"forces in {term_list(variant, options.include) or 'no term'}",
        "min_sets_per_year": f"leaves out years with fewer than {sets} sets" if sets > 1 else "keeps years of few sets",
        "z": f"sets the limits at {options.z:g} standard errors",
    }
    for key, value in changed.items():
        if key == "interactions" and isinstance(value, list):
            yield f"tries only {term_list(variant, value)} as interactions" if value else _CHOICES[key]["none"]
        elif key in _CHOICES:
            yield _CHOICES[key][value]
        elif key in worded:
            yield worded[key]


def _data_changes(base: SetsResult, variant: SetsResult) -> Iterator[str]:
    old, new = analysis_of(base), analysis_of(variant)
    if reasons := [f"“{rule.reason}”" for rule in new.filters[len(old.filters) :]]:
        yield f"also removes the sets classed as {joined(reasons)}"
    if new.catch != old.catch:
        unit = f", as {cpue_unit(variant)}" if cpue_unit(variant) != cpue_unit(base) else ""
        yield f"counts the catch differently{unit}"
    if new.grid != old.grid:
        yield "predicts over the sets" if not new.grid else f"predicts over {'another' if old.grid else 'a'} grid"
    changed = [name for name, factor in new.factors.items() if old.factors.get(name, factor) != factor]
    areas_only = [
        n for n in changed if old.factors[n].model_copy(update={"area": new.factors[n].area}) == new.factors[n]
    ]
    for name in areas_only:
        how = "by other areas" if old.factors[name].area else "by their areas"
        levels = f"the levels of {term_list(variant, [name])}"
        yield f"weights {levels} {how}" if new.factors[name].area else f"does not weight {levels} by area"
    redefined = [name for name in changed if name not in areas_only]
    if (field := new.field) and field == old.field and field in redefined:
        before, after = old.factors[field], new.factors[field]
        if (before.mesh, before.vertices) != (after.mesh, after.vertices):
            redefined.remove(field)
            yield "uses another mesh" + ("" if after.mesh else f", of about {after.vertices:,} vertices")
    for verb, names, owner in (
        ("drops", [name for name in old.factors if name not in new.factors], base),
        ("adds", [name for name in new.factors if name not in old.factors], variant),
        ("redefines", redefined, variant),
    ):
        if names:
            yield f"{verb} the candidate {'factors' if len(names) > 1 else 'factor'} {term_list(owner, names)}"


def settings_text(base: SetsResult, variant: SetsResult) -> str:
    """Completes a sentence whose subject is the variant."""
    *first, last = [*_data_changes(base, variant), *_option_changes(base, variant)] or ["has the same model and sets"]
    separator = "; " if any("," in text or " and " in text for text in first) and len(first) > 1 else ", "
    text = f"{separator.join(first)}{separator}and {last}" if first else last
    used, usual = used_sets(variant), used_sets(base)
    return f"{text}." + (
        f" Its estimates rest on {counted(used, 'set')}, against {count(usual)}." if used != usual else ""
    )


def term_changes(base: SetsResult, variant: SetsResult) -> str | None:
    if set(models_of(base)) != set(models_of(variant)):
        if len({frozenset(one.terms) for run in (base, variant) for one in models_of(run).values()}) == 1:
            return "It has the terms of the base run." if models_of(base) and models_of(variant) else None
        models = [f"{term_list(variant, one.terms)} in its {one.title} model" for one in models_of(variant).values()]
        return f"It has {', and '.join(models)}." if models else None
    changes = []
    for name, before, after in changed_terms(base, variant):
        gained, lost = [term for term in after if term not in before], [term for term in before if term not in after]
        moves = [
            f"{verb} {term_list(r, own)}" for verb, r, own in (("gains", variant, gained), ("loses", base, lost)) if own
        ]
        changes.append(f"{models_of(variant)[name].title} model {' but '.join(moves)}")
    return f"Its {'; its '.join(changes)}." if changes else None


def outcome_text(base: SetsResult, variant: SetsResult) -> str:
    terms = term_changes(base, variant)
    opening = "The index" if terms or not models_of(variant) else "With the same terms, the index"
    agreement = NamedIndex.of("", base).agreement(NamedIndex.of("", variant))
    return sentences(terms, f"{opening} {verdict(variant)}. It and the base run {agreement}.")


def _correlation(base: SetsResult, variant: SetsResult) -> float | None:
    return NamedIndex.of("", base).correlation(NamedIndex.of("", variant))


def differs(base: SetsResult, variant: SetsResult) -> bool:
    """In its verdict on the trend, as the table of runs words it."""
    return verdict_cell(base) != verdict_cell(variant)


def agreement_text(base: SetsResult, variants: Sequence[SetsResult]) -> str | None:
    """None if any variant has another verdict."""
    if any(differs(base, variant) for variant in variants):
        return None
    known = [r for variant in variants if (r := _correlation(base, variant)) is not None]
    text = "The variant leads" if len(variants) == 1 else f"{'Both' if len(variants) == 2 else 'All'} variants lead"
    text += " to the same verdict on the trend"
    if len(known) < len(variants):
        return f"{text}."
    which = "its correlation" if len(variants) == 1 else "their lowest correlation"
    conjunction = "and" if min(known) >= CLOSE_CORRELATION else "though"
    return f"{text}, {conjunction} {which} with the base run is {correlation_words(min(known))}."


def _widest_gap(base: SetsResult, variant: SetsResult) -> str | None:
    """A high correlation can hide a large gap in one year."""
    ours, theirs = NamedIndex.of("", base), NamedIndex.of("", variant)
    if len(years := [year for year in ours.values if year in theirs.values]) < 2:
        return None
    gaps = {year: theirs.values[year] / ours.values[year] * ours.mean(years) / theirs.mean(years) - 1 for year in years}
    year = max(gaps, key=lambda year: abs(gaps[year]))
    if abs(gaps[year]) < NOTABLE_GAP:
        return None
    side = "above" if gaps[year] > 0 else "below"
    return f"Scaled to its mean, it is {percent(abs(gaps[year]))} {side} the base run in {year_name(variant, year)}."


def departure_text(base: SetsResult, variant: SetsResult) -> str | None:
    """None if its index tells the base run's story."""
    r = _correlation(base, variant)
    return sentences(
        f"Its index {verdict(variant)}." if differs(base, variant) else None,
        f"It has a correlation of only {correlation_words(r)} with the base run."
        if r is not None and r < CLOSE_CORRELATION
        else None,
        _widest_gap(base, variant),
    )
