"""Expansion of a survey into its analyses: survey, then species, then variant."""

from collections.abc import Iterator

from cpuebook.errors import InputError, Problems
from cpuebook.params.analysis import Analysis
from cpuebook.params.families import given_options, has_meaning, meaningless_options, options_from, unsuitable_factors
from cpuebook.params.options import ModelOptions
from cpuebook.params.schema import Layer, Survey
from cpuebook.params.spatial import GridSource, spatial_problems
from cpuebook.params.terms import resolve_options, with_component_terms
from cpuebook.params.yaml_file import KeyPath, YamlFile

Layers = list[tuple[KeyPath, Layer]]


def expand(survey_id: str, survey: Survey, file: YamlFile) -> list[Analysis]:
    analyses, problems = [], Problems()
    for species_id, species in survey.species.items():
        runs = []
        for variant_id in (None, *species.variants):
            with problems.gathering():
                runs.append(_resolve(survey_id, survey, species_id, variant_id, file))
        analyses += [run.model_copy(update={"changes_sets": _differ_in_sets(run, runs[0])}) for run in runs]
    problems.raise_any()
    return analyses


def resolved(draft: Analysis) -> Analysis:
    """`draft` holds every factor that is defined. This checks its parameters together, and keeps the candidates."""
    if problems := [*_inconsistencies(draft), *meaningless_options(draft)]:
        raise InputError(*problems)
    model = resolve_options(draft.model, list(draft.factors), draft.where)
    factors = {name: draft.factors[name] for name in model.factors or ()}
    if model.families == ("stratified",):
        # A design-based mean must not lose a set for lacking a value that it never uses.
        factors = {name: factor for name, factor in factors.items() if factor.area is not None}
    analysis = draft.model_copy(update={"model": model, "factors": factors})
    if problems := [*unsuitable_factors(analysis), *spatial_problems(analysis, draft.factors)]:
        raise InputError(*problems)
    if analysis.grid:
        grid = analysis.grid.model_copy(update={"factors": [n for n in factors if n in analysis.grid.factors]})
        analysis = analysis.model_copy(update={"grid": grid})
    model = with_component_terms(model).model_copy(update={"factors": list(factors)})
    return analysis.model_copy(update={"model": model})


def _differ_in_sets(one: Analysis, other: Analysis) -> bool:
    return any(getattr(one, key) != getattr(other, key) for key in ("filters", "factors", "catch", "is_rate"))


def _layers(survey: Survey, species_id: str, variant_id: str | None) -> Layers:
    species = survey.species[species_id]
    layers: Layers = [((), survey), (("species", species_id), species)]
    if variant_id:
        layers.append((("species", species_id, "variants", variant_id), species.variants[variant_id]))
    return layers


def _families(layers: Layers) -> tuple[str, ...]:
    chosen = [layer.model for _, layer in layers if "family" in layer.model.model_fields_set]
    return (chosen[-1] if chosen else ModelOptions()).families


def _inherits(option: str, path: KeyPath, survey: Survey, layers: Layers) -> bool:
    """An option set at `path` is passed over where it has no meaning, provided that another analysis uses it."""
    runs = [_layers(survey, name, run) for name, own in survey.species.items() for run in (None, *own.variants)]
    heirs = {family for run in runs if run[-1][0][: len(path)] == path for family in _families(run)}
    return has_meaning(option, _families(layers)) or not has_meaning(option, heirs)


def _options(survey: Survey, layers: Layers) -> ModelOptions:
    given = [(path, *option) for path, layer in layers for option in given_options(layer.model).items()]
    return options_from({option: value for path, option, value in given if _inherits(option, path, survey, layers)})


def _grid(survey: Survey, layers: Layers) -> GridSource | None:
    given = [(path, layer.grid) for path, layer in layers if "grid" in layer.model_fields_set]
    return next((grid for path, grid in reversed(given) if _inherits("grid", path, survey, layers)), None)


def _places(file: YamlFile, layers: Layers) -> dict[str, str]:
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
            elif key[0] == "cpue":
                key[0] = "catch"
            elif key[0] == "lengths" and prefix:
                key[0] = "lengths_code"
            elif key[0] == "factors" and len(key) == 2:
                places = {k: v for k, v in places.items() if not k.startswith(f"factors.{key[1]}.")}
            places[".".join(map(str, key))] = file.where(path)
        filters_before += len(layer.filters)
    return places


def _resolve(survey_id: str, survey: Survey, species_id: str, variant_id: str | None, file: YamlFile) -> Analysis:
    species = survey.species[species_id]
    variant = species.variants[variant_id] if variant_id else None
    layers = _layers(survey, species_id, variant_id)
    response = variant if variant and (variant.catch or variant.cpue) else species
    keyed = {"catch.key": survey.catch, "lengths.key": survey.lengths}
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
        catch=response.catch or response.cpue or "",
        is_rate=response.cpue is not None,
        catch_unit=variant.catch_unit if variant and variant.catch_unit else species.catch_unit,
        catch_table=survey.catch,
        lengths=None if lengths == "false" else survey.lengths,
        lengths_code=None if lengths in ("true", "false") else species.lengths,
        set_keys={name: table.key_in_sets for name, table in keyed.items() if table},
        maturity=species.maturity,
        previous=[] if variant else species.previous,
        areas=survey.areas,
        area_factor=survey.area_factor,
        confidential=survey.confidential,
        filters=[rule for _, layer in layers for rule in layer.filters],
        # From a targeted filter on, the sets depend on the species.
        survey_filters=next((n for n, rule in enumerate(survey.filters) if rule.targeted), len(survey.filters)),
        factors={name: factor for _, layer in layers for name, factor in layer.factors.items()},
        grid=_grid(survey, layers),
        model=_options(survey, layers),
        places=_places(file, layers),
    )
    if lengths != "false" and not survey.lengths:
        place = draft.where("lengths_code")
        raise InputError(f"{place}: this species asks for lengths, but the survey has no lengths table. Add one.")
    return resolved(draft)


def _inconsistencies(analysis: Analysis) -> Iterator[str]:
    place = analysis.where("lengths_code")
    if analysis.lengths and analysis.lengths_code and not analysis.lengths.species:
        yield (
            f'{place}: lengths is the code "{analysis.lengths_code}", but the lengths table names no species '
            "column. Add lengths.species to the survey, or write lengths: true."
        )
    sets = analysis.sets
    if analysis.effort.value is None and not analysis.is_rate:
        yield (
            f"{analysis.where('effort')}: effort has no value, and the catch of {analysis.species_name} needs one. Add "
            "value, which is 1 if all sets are alike. If the column is already a rate, write cpue in place of catch."
        )
    elif analysis.effort.value is None and sets.repeated == "sum":
        yield (
            f"{analysis.where('effort')}: effort has no value, and without it the rates in a set's rows cannot be "
            "combined by repeated: sum. Add value, which is 1 if all rows are alike."
        )
    if (sets.latitude is None) != (sets.longitude is None):
        yield f"{analysis.where('sets')}: sets has only one of latitude and longitude. Give both, or neither."
    for number, rule in enumerate(analysis.filters):
        place = analysis.where(f"filters.{number}")
        if rule.closure and not sets.latitude:
            yield f"{place}: a closure needs positions. Add latitude and longitude under sets."
        if rule.closure and rule.closure.months and not sets.month:
            yield f"{place}: a closure with months needs each set's month. Add month under sets."
        if rule.targeted and any(earlier.targeted for earlier in analysis.filters[:number]):
            yield f"{place}: these sets have a targeted filter already. Keep one, or put each in a variant."
        if rule.targeted and not rule.targeted.species and not analysis.catch_table:
            yield f"{place}: targeted needs other species' catches. List their columns under species, or add catch."
