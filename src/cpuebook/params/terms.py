"""Names of model terms: factor ids joined by colons, year first."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cpuebook.errors import InputError, suggestion
from cpuebook.params.options import ModelOptions

YEAR = "year"


def parts(term: str) -> list[str]:
    return [part.strip() for part in term.split(":")]


def canonical(term: str, factors: Sequence[str]) -> str:
    return ":".join(factor for factor in (YEAR, *factors) if factor in parts(term))


def is_interaction(term: str) -> bool:
    return ":" in term


def is_year_interaction(term: str) -> bool:
    return term.startswith(f"{YEAR}:")


def factors_of(terms: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(part for term in terms for part in parts(term)))


def term_lists(model: ModelOptions) -> dict[str, list[str]]:
    """Each option that holds terms, by dotted key."""
    options = {
        "include": model.include,
        "interactions": model.interactions,
        "terms": model.terms,
        "binomial.terms": model.binomial.terms,
        "positive.terms": model.positive.terms,
    }
    return {key: terms for key, terms in options.items() if isinstance(terms, list)}


def resolve_options(model: ModelOptions, defined: Sequence[str], where: Callable[[str], str]) -> ModelOptions:
    """Check every factor that `model` names, and give each term its canonical name."""
    factors = list(defined) if model.factors is None else [f for f in model.factors if f != YEAR]
    problems = [
        f'{where("model.factors")}: model.factors names "{factor}", which is not defined under factors.'
        + suggestion(factor, defined)
        for factor in factors
        if factor not in defined
    ]
    if len(set(factors)) < len(factors):
        problems.append(f"{where('model.factors')}: model.factors names a factor twice. Keep one.")
    if YEAR in defined:
        problems.append(
            f'{where("factors.year")}: "year" is always a factor, set by sets.year. Remove it from factors.'
        )
    options: dict[str, Any] = model.model_dump() | {"factors": factors}
    for key, terms in term_lists(model).items():
        component, _, name = key.rpartition(".")
        place = f"{where(f'model.{key}')}: model.{key}"
        problems += [f"{place} {problem}" for problem in _problems(terms, name, factors, defined)]
        block = options[component] if component else options
        block[name] = list(dict.fromkeys(canonical(term, factors) for term in terms))
    if problems:
        raise InputError(*problems)
    return ModelOptions.model_validate(options)


def with_component_terms(model: ModelOptions) -> ModelOptions:
    """`model.terms` stands for each component's terms, unless it has its own."""
    components = {"binomial": model.binomial, "positive": model.positive}
    return model.model_copy(
        update={name: own.model_copy(update={"terms": own.terms or model.terms}) for name, own in components.items()}
    )


def _problems(terms: list[str], key: str, factors: list[str], defined: Sequence[str]) -> Iterator[str]:
    known = [YEAR, *factors]
    for term in terms:
        names = parts(term)
        for name in (name for name in names if name not in known):
            if name in defined:
                yield f'uses "{name}", which is not among the candidates. Add it to model.factors.'
            elif "*" in name:
                yield f'uses "{name}". Write an interaction with a colon, as in "year:area".'
            else:
                yield f'uses "{name}", which is not a factor.' + suggestion(name, known)
        if len(set(names)) < len(names):
            yield f'has "{term}", which repeats a factor. Name two different factors.'
        if key == "interactions" and len(names) < 2:
            yield f'has "{term}", which is no interaction. Join two factors with a colon, as in "year:area".'
    if key == "terms" and YEAR not in terms:
        yield "must hold year, or there is no index. Add year to the list."
