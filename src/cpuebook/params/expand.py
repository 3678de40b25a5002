"""Expansion of a survey into its analyses: survey, then species, then variant."""

from collections.abc import Iterator
from typing import Any

from cpuebook.errors import InputError, Problems
from cpuebook.params.analysis import Analysis
from cpuebook.params.options import ModelOptions
from cpuebook.params.schema import Layer, Survey
from cpuebook.params.terms import resolve_options
from cpuebook.params.yaml_file import KeyPath, YamlFile


def expand(survey_id: str, survey: Survey, file: YamlFile) -> list[Analysis]:
    analyses, problems = [], Problems()
    for species_id, species in survey.species.items():
        for variant_id in (None, *species.variants):
            with problems.gathering():
                analyses.append(_resolve(survey_id, survey, species_id, variant_id, file))
    problems.raise_any()
    return analyses


def _merge(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return base | {
        key: _merge(base.get(key, {}), value) if isinstance(value, dict) else value for key, value in changes.items()
    }


def _places(file: YamlFile, layers: list[tuple[KeyPath, Layer]]) -> dict[str, str]:
    """Where each key of the resolved analysis was set. Later layers win."""
    places = {"": file.where(layers[-1][0])}
    filters_before = 0
    for prefix, layer in layers:
        for path in file.lines:
            key = list(path[len(prefix) :])
            if path[: len(prefix)] != prefix or not key or key[0] in ("species", "variants"):
                continue
            if key[0] == "filters" and len(key) > 1:
                key[1] = int(key[1]) + filters_before
            elif key[0] == "catch" and not prefix:
                key[0] = "catch_table"
            elif key[0] == "lengths" and prefix:
                key[0] = "lengths_code"
            elif key[0] == "factors" and len(key) == 2:
                places = {k: v for k, v in places.items() if not k.startswith(f"factors.{key[1]}.")}
            places[".".join(map(str, key))] = file.where(path)
        filters_before += len(layer.filters)
    return places


def _resolve(survey_id: str, survey: Survey, species_id: str, variant_id: str | None, file: YamlFile) -> Analysis:
    species = survey.species[species_id]
    layers: list[tuple[KeyPath, Layer]] = [((), survey), (("species", species_id), species)]
    variant = species.variants[variant_id] if variant_id else None
    if variant_id and variant:
        layers.append((("species", species_id, "variants", variant_id), variant))
    options: dict[str, Any] = {}
    for _, layer in layers:
        options = _merge(options, layer.model.model_dump(exclude_unset=True))
    defined = {name: factor for _, layer in layers for name, factor in layer.factors.items()}
    lengths = (species.lengths or "false").casefold()
    draft = Analysis(
        id="-".join(filter(None, (survey_id, species_id, variant_id))),
        survey=survey_id,
        survey_name=survey.name,
        species=species_id,
        species_name=species.name,
        variant=variant_id,
        variant_name=variant.name if variant else None,
        addendum=bool(variant and variant.addendum),
        credit=survey.credit,
        about=survey.about,
        reads=list(dict.fromkeys(name for _, layer in layers for name in layer.reads)),
        scientific_name=species.scientific_name,
        sets=survey.sets,
        effort=survey.effort,
        catch=variant.catch if variant and variant.catch else species.catch,
        catch_unit=variant.catch_unit if variant and variant.catch_unit else species.catch_unit,
        catch_table=survey.catch,
        lengths=None if lengths == "false" else survey.lengths,
        lengths_code=None if lengths in ("true", "false") else species.lengths,
        maturity=species.maturity,
        previous=[] if variant else species.previous,
        areas=survey.areas,
        area_factor=survey.area_factor,
        confidential=survey.confidential,
        filters=[rule for _, layer in layers for rule in layer.filters],
        survey_filters=len(survey.filters),
        model=ModelOptions.model_validate(options),
        places=_places(file, layers),
    )
    if problems := list(_inconsistencies(draft, wants_lengths=lengths != "false")):
        raise InputError(*problems)
    model = resolve_options(draft.model, list(defined), draft.where)
    factors = {name: defined[name] for name in model.factors or ()}
    return draft.model_copy(update={"model": model, "factors": factors})


def _inconsistencies(analysis: Analysis, wants_lengths: bool) -> Iterator[str]:
    place = analysis.where("lengths_code")
    if wants_lengths and not analysis.lengths:
        yield f"{place}: this species asks for lengths, but the survey has no lengths table. Add one."
    elif analysis.lengths and analysis.lengths_code and not analysis.lengths.species:
        yield (
            f'{place}: lengths is the code "{analysis.lengths_code}", but the lengths table names no species '
            "column. Add lengths.species to the survey, or write lengths: true."
        )
    sets = analysis.sets
    if (sets.latitude is None) != (sets.longitude is None):
        yield f"{analysis.where('sets')}: sets has only one of latitude and longitude. Give both, or neither."
    for number, rule in enumerate(analysis.filters):
        place = analysis.where(f"filters.{number}")
        if rule.closure and not sets.latitude:
            yield f"{place}: a closure needs positions. Add latitude and longitude under sets."
        if rule.closure and rule.closure.months and not sets.month:
            yield f"{place}: a closure with months needs each set's month. Add month under sets."
