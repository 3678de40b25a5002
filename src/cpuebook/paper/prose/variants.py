"""How a variant differs from its base run."""

from cpuebook.paper.markup import sentences
from cpuebook.paper.prose.index import trend_clause
from cpuebook.paper.series import NamedIndex
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.changes import as_typed, changed_keys, changed_terms
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, term_list
from cpuebook.wording import counted, joined


def settings_text(base: SetsResult, variant: SetsResult, in_full: bool) -> str:
    old, new = analysis_of(base), analysis_of(variant)
    changes = []
    if reasons := [f"“{rule.reason}”" for rule in new.filters[len(old.filters) :]]:
        changes.append(f"also removes the sets classed as {joined(reasons)}")
    if new.catch != old.catch:
        changes.append(f"takes the catch as {new.catch}")
    for verb, names, owner in (
        ("drops", [name for name in old.factors if name not in new.factors], base),
        ("adds", [name for name in new.factors if name not in old.factors], variant),
        (
            "redefines",
            [name for name, factor in new.factors.items() if old.factors.get(name, factor) != factor],
            variant,
        ),
    ):
        if names:
            noun = "factors" if len(names) > 1 else "factor"
            changes.append(f"{verb} the candidate {noun} {term_list(owner, names)}")
    options = [
        f"{key} to {as_typed(value)}"
        for key, _, value in changed_keys(old.model.model_dump(mode="json"), new.model.model_dump(mode="json"))
        if key != "factors"
    ]
    if options:
        changes.append(
            f"sets {joined(options)}" if in_full or len(options) == 1 else "changes the model as the methods say"
        )
    sets = variant["data"]["sets"], base["data"]["sets"]
    left = f" It uses {counted(sets[0], 'set')}, against {sets[1]:,}." if sets[0] != sets[1] else ""
    text = (", and " if len(changes) == 2 else "; it ").join(changes)
    return f"{text or 'has the same settings as the base run'}.{left}"


def outcome_text(base: SetsResult, variant: SetsResult) -> str:
    changes = []
    for name, before, after in changed_terms(base, variant):
        gained, lost = [term for term in after if term not in before], [term for term in before if term not in after]
        moves = [
            f"{verb} {term_list(r, own)}" for verb, r, own in (("gains", variant, gained), ("loses", base, lost)) if own
        ]
        model = (models_of(base) | models_of(variant))[name].title
        changes.append(f"the {model} model {' but '.join(moves) if after else 'is not fitted'}")
    terms = f"As a result {'; '.join(changes)}." if changes else "The terms stay the same."
    agreement = NamedIndex.of("", base).agreement(NamedIndex.of("", variant))
    return sentences(terms, f"Its index {trend_clause(variant['trends'][0])}; it and the base run {agreement}.")
