"""Results of the first release, which have no revision. They are held to that release's own keys and formulas.

What cpuebook would now say differently is a correction. Anything else that differs is a failure, as in any build.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from math import expm1, log, log1p, sqrt
from typing import Any

import numpy as np
from scipy import special

from cpuebook.audit.agreement import Mismatch, mismatches
from cpuebook.audit.released_privacy import now_withheld, withheld_as_released
from cpuebook.errors import CpuebookError, FitError
from cpuebook.model.privacy import Privacy
from cpuebook.results.computation import Computation
from cpuebook.results.stored import JsonObject
from cpuebook.wording import abridged, year_ranges

_TABLE = "file sheet encoding separator decimal missing header_row date_order"
_GROUP = "sets positive_sets catch mean_cpue se withheld"
_PART = "(binomial|positive)"
_RESIDUALS = "residuals influence implied_trends"
# The keys of each block, by a pattern of its path. A block that is not here is keyed by the user's names.
_KEYS = {
    "": "format id analysis binomial positive index correlation trends data diagnostics checklist",
    "analysis": "id survey survey_name species species_name sets effort catch model factors filters survey_filters "
    "variant variant_name addendum credit scientific_name catch_unit catch_table lengths lengths_code maturity "
    "previous areas area_factor confidential",
    "analysis/sets": f"{_TABLE} year month latitude longitude vessel",
    "analysis/catch_table": f"{_TABLE} key species count",
    "analysis/lengths": f"{_TABLE} key length unit species sex female male keep label",
    "analysis/previous": f"{_TABLE} name year index",
    "analysis/effort": "value per unit",
    "analysis/model": "factors alpha min_reduction include interactions random min_sets_per_year all_positive_years "
    "variance z trend_periods plot_scale binomial positive",
    "analysis/model/binomial": "terms margins link dispersion",
    "analysis/model/positive": "terms margins distribution dispersion",
    r"analysis/factors/\w+": "value breaks groups quantiles label unit min_positive_sets",
    "analysis/filters": "reason keep closure",
    "analysis/filters/closure": "polygon months unless",
    _PART: "family link sets terms fixed random residual_df selection random_selection deviance_analysis mixed_models "
    "variances minus2_res_ll aic bic type3 ls_means",
    f"{_PART}/selection": "step term df deviance status deviance_per_df log_likelihood below_null gain reduction "
    "chisq p_value met_criteria reason remedy levels",
    f"{_PART}/random_selection": "step term drop selected note",
    f"{_PART}/deviance_analysis": "term df deviance log_likelihood df_change change percent_reduction "
    "percent_of_explained p_value",
    f"{_PART}/mixed_models": "random variances minus2_res_ll aic bic",
    f"{_PART}/type3": "term df chisq p_value note",
    f"{_PART}/ls_means": "year estimate variance",
    "index": "year sets positive_sets proportion_positive nominal nominal_positive probability positive_rate index cv "
    "lower upper scaled_index scaled_lower scaled_upper scaled_nominal treatment note",
    "data": "sets_read exclusions sets positive_sets total_catch notices levels by_area_and_year by_year by_month "
    "lengths previous survey",
    "data/exclusions": "kind reason removed remaining",
    r"data/levels/\w+": f"level {_GROUP}",
    "data/by_area_and_year": f"area year {_GROUP}",
    "data/by_year": f"year {_GROUP}",
    "data/by_month": f"month {_GROUP} used",
    "data/lengths": "n edges sexes by_year trend",
    "data/lengths/sexes": "sex n mean sd maturity percent_mature counts",
    "data/lengths/trend": "slope lower upper",
    rf"data/lengths/by_year|diagnostics/{_PART}/residuals/by_factor/\w+": "level n quantiles",
    "data/previous": "name years index",
    "data/survey": "sets_by_year map closures areas",
    "data/survey/map": "cell_degrees without_position far_away withheld longitude latitude sets",
    "data/survey/(closures|areas)": "name polygons",
    "diagnostics": "steps retrospective binomial positive",
    "diagnostics/steps": "component term scaled_index mean_change slope_change note",
    "diagnostics/retrospective": "shared_years scaled_index peels mohn_rho",
    "diagnostics/retrospective/peels": "years_removed last_year scaled_index difference note",
    "diagnostics/binomial": f"{_RESIDUALS} pearson_scale by_year",
    "diagnostics/binomial/by_year": "years observed predicted",
    "diagnostics/positive": f"{_RESIDUALS} log_cpue",
    f"diagnostics/{_PART}/residuals": "n skewness excess_kurtosis histogram qq by_factor",
    f"diagnostics/{_PART}/influence": "factor overall years d levels coefficients sets",
    f"diagnostics/{_PART}/implied_trends": "factor years year_effect levels other_levels implied",
}
_WORDING = re.compile(r".*/note|data/notices.*|(?!analysis).*/(reason|remedy)|\w+/selection/\d+/levels.*")
_CLAIMS = {"increase": "an increase", "decline": "a decline"}


def with_released_keys(value: Any, path: str = "") -> Any:
    """Without the keys that have been added since."""
    if isinstance(value, list):
        return [with_released_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    keys = next((keys.split() for pattern, keys in _KEYS.items() if re.fullmatch(pattern, path)), value)
    return {key: with_released_keys(value[key], f"{path}/{key}".lstrip("/")) for key in keys if key in value}


def compare(stored: JsonObject, computation: Computation) -> tuple[list[Mismatch], list[str]]:
    """The failures and the corrections."""
    analysis, prepared = computation.analysis, computation.prepared
    if analysis.model.families != ("classic",) or analysis.is_rate or prepared.targeting:
        raise CpuebookError("the first release had no such analysis.")
    then, corrections = _read_as_released(stored, computation)
    whole = dict(then.document)
    failures, lesser = differences(stored, withheld_as_released(whole, then) if analysis.confidential else whole)
    if failures:
        return failures, []
    try:
        fresh = dict(computation.document)
    except FitError as error:
        return [], [f"It would now be refused. {error}"]
    withheld = now_withheld(stored, fresh) if analysis.confidential else ()
    return [], [*withheld, *corrections, *changed_conclusions(stored, fresh), *lesser]


def _read_as_released(stored: JsonObject, computation: Computation) -> tuple[Computation, list[str]]:
    """The computation with nothing withheld and its sets as that release took them, and how that was wrong."""
    prepared, corrections = computation.prepared, []
    if prepared.is_rate:
        prepared = replace(prepared, is_rate=False)
        corrections.append("Its catch is a rate, so its totals of catch mean nothing. None would be stated now.")
    years, first = prepared.sets["year"], None
    with suppress(LookupError, TypeError):
        first = stored["index"][0]["year"]
    if first == years.min() % 100 != years.min():
        shift = int(years.min()) - first
        sets, survey, lengths = (
            None if frame is None else frame.assign(year=frame["year"] - shift)
            for frame in (prepared.sets, prepared.survey_sets, prepared.lengths)
        )
        emptied = {year - shift: one for year, one in prepared.emptied_years.items()}
        prepared = replace(prepared, sets=sets, survey_sets=survey, lengths=lengths, emptied_years=emptied)
        corrections.append(f"Its years have two digits, and would now be read as {years.min()}–{years.max()}.")
    if not corrections and not computation.analysis.confidential:
        return computation, []
    then = Computation(computation.analysis, prepared)
    then.prepared, then.privacy = prepared, Privacy()
    if prepared.sets is computation.prepared.sets:
        then.fit = computation.fit
    return then, corrections


def changed_conclusions(stored: JsonObject, fresh: JsonObject) -> list[str]:
    return [*_trend_corrections(stored, fresh), *_check_corrections(stored, fresh)]


def differences(stored: JsonObject, fresh: JsonObject) -> tuple[list[Mismatch], list[str]]:
    """Trends and checks are derived from the rest, once that has been reproduced."""
    derived = {"trends": None, "checklist": None}
    failures, reworded, emptied = [], [], []
    for found in mismatches(stored | derived, with_released_keys(fresh) | derived):
        if _WORDING.fullmatch(found.place) and all(
            isinstance(v, str | list | None) for v in (found.stored, found.fresh)
        ):
            reworded.append(found.place)
        elif found.path[-1] == "treatment" and found.stored == "not_sampled" and _has_no_sets(fresh, found.path[1]):
            emptied.append(int(found.path[1]))
        else:
            failures.append(found)
    if failures:
        return failures, []
    checks = stored.get("checklist")
    with suppress(TypeError, KeyError):
        checks = [{key: row[key] for key in ("check", "value", "flagged")} for row in stored["checklist"]]
    failures += mismatches(stored.get("trends"), _trends(stored), ("trends",))
    failures += mismatches(checks, _checklist(stored), ("checklist",))
    if failures:
        return failures, []
    corrections = []
    if emptied:
        corrections.append(f"{year_ranges(emptied)}: called not sampled, but there were sets, and all were removed.")
    if reworded:
        corrections.append(f"These notes are now worded differently, and were not checked: {abridged(reworded, 3)}.")
    return [], corrections


def _has_no_sets(result: JsonObject, year: object) -> bool:
    return any(row["year"] == year and not row["sets"] for row in result["index"])


def _trend(years: list[int], values: list[float], weights: list[float]) -> JsonObject:
    """Weighted least squares with a t interval, which took no account of the CVs' size or of runs of years."""
    t, logs, count = np.array(years, float), np.log(values), len(years)
    x, y = t - np.average(t, weights=weights), logs - np.average(logs, weights=weights)
    slope, r = float(np.dot(weights, x * y) / np.dot(weights, x**2)), log(values[-1] / values[0]) / (t[-1] - t[0])
    trend: JsonObject = {"first_year": years[0], "last_year": years[-1], "years": count, "r": float(r), "slope": slope}
    trend |= {"percent_change": 100 * (values[-1] / values[0] - 1)}
    if count < 3:
        return trend | dict.fromkeys(("r_lower", "r_upper", "slope_lower", "slope_upper"))
    se = sqrt(np.dot(weights, (y - slope * x) ** 2) / (count - 2) / np.dot(weights, x**2))
    margins = {
        "slope": special.stdtrit(count - 2, 0.975) * se,
        "r": 1.96 * np.std(np.diff(logs) / np.diff(t)) / sqrt(count),
    }
    for key, margin in margins.items():
        trend |= {f"{key}_lower": float(trend[key] - margin), f"{key}_upper": float(trend[key] + margin)}
    return trend


def _period_trend(result: JsonObject, first: int, last: int) -> JsonObject:
    sampled = [row for row in result["index"] if first <= row["year"] <= last and row["sets"]]
    rows = [row for row in sampled if row["index"] is not None]
    trends: JsonObject = {"period": [first, last], "standardized": None, "nominal": None, "direction": "too_short"}
    if len(rows) < 2:
        return trends
    years, weights = [row["year"] for row in rows], [1 / log1p(max(row["cv"], 1e-6) ** 2) for row in rows]
    trend = trends["standardized"] = _trend(years, [row["index"] for row in rows], weights)
    if all(row["nominal"] is not None for row in sampled):
        trends["nominal"] = _trend(years, [row["nominal"] for row in rows], weights)
    if any(row["positive_sets"] == 0 for row in sampled if row["year"] > years[-1]):
        trends["direction"] = "ends_without_catch"
    elif len(rows) > 2:
        trends["direction"] = (
            "increase" if trend["slope_lower"] > 0 else "decline" if trend["slope_upper"] < 0 else "unclear"
        )
    return trends


def _trends(result: JsonObject) -> list[JsonObject]:
    whole = (result["index"][0]["year"], result["index"][-1]["year"])
    return [_period_trend(result, *period) for period in (whole, *result["analysis"]["model"]["trend_periods"])]


def _checklist(result: JsonObject) -> list[JsonObject]:
    """Each check's value and flag, but not its words."""
    data, diagnostics = result["data"], result["diagnostics"]
    rows = [row for row in result["index"] if row["index"] is not None]
    parts = [name for name in ("binomial", "positive") if result[name]]
    tried = [(name, row) for name in parts for row in result[name]["selection"]]
    fewest, cv = min(row["sets"] for row in rows), max(row["cv"] for row in rows)
    proportion, excluded = data["positive_sets"] / data["sets"], 1 - data["sets"] / data["sets_read"]
    jump = max(max(a["index"] / b["index"], b["index"] / a["index"]) for a, b in pairwise(rows))
    source, scale = result["analysis"]["model"]["binomial"]["dispersion"], None
    if result["binomial"]:
        scale = (
            diagnostics["binomial"]["pearson_scale"]
            if source == "none"
            else result["binomial"]["variances"]["residual"]
        )
    lowest_scale, highest_scale = (0.5, 2.0) if source == "cells" else (0.8, 1.25)
    residuals = diagnostics["positive"]["residuals"]
    is_skewed = abs(residuals["skewness"]) > max(0.5, 3 * sqrt(6 / residuals["n"]))
    has_tails = abs(residuals["excess_kurtosis"]) > max(1.0, 3 * sqrt(24 / residuals["n"]))
    failed = sum(row["status"] == "not_converged" for _, row in tried)
    failed += sum(bool(row["note"]) for row in diagnostics["steps"] + diagnostics["retrospective"]["peels"])
    blocked = {
        (name, row["term"])
        for name, row in tried
        if row["reason"] and row["met_criteria"] and row["term"] not in result[name]["terms"]
    }
    influence = max((row["overall"] for name in parts for row in diagnostics[name]["influence"]), default=None)
    rho = diagnostics["retrospective"]["mohn_rho"]
    checks = (
        ("span", len(rows), len(rows) < max(5, len(result["index"]))),
        ("sample", fewest, fewest < 10),
        ("proportion", proportion, proportion < 0.1),
        ("cv", cv, cv > 0.5),
        ("jump", jump, jump > 3),
        ("excluded", excluded, excluded > 0.25),
        ("dispersion", scale, scale is not None and not lowest_scale <= scale <= highest_scale),
        ("normality", residuals["skewness"], is_skewed or has_tails),
        ("convergence", failed, failed > 0),
        ("ineligible", len(blocked), bool(blocked)),
        ("influence", influence, influence is not None and influence > 0.2),
        ("retrospective", rho, rho is not None and abs(rho) > 0.2),
    )
    return [{"check": check, "value": value, "flagged": flagged} for check, value, flagged in checks]


def _trend_in_words(trend: JsonObject) -> str:
    slope, claim = trend["standardized"], _CLAIMS.get(trend["direction"], "no clear trend")
    if not slope or slope["slope"] is None:
        return claim
    ends = (slope["slope_lower"], slope["slope_upper"])
    limits = "" if None in ends else f" ({expm1(ends[0]):+.1%} to {expm1(ends[1]):+.1%})"
    return f"{claim}, {expm1(slope['slope']):+.1%} a year{limits}"


def _trend_corrections(stored: JsonObject, fresh: JsonObject) -> Iterator[str]:
    for old, new in zip(stored["trends"], fresh["trends"], strict=True):
        before, after = _trend_in_words(old), _trend_in_words(new)
        if before != after:
            first, last = old["period"]
            differs = _CLAIMS.get(old["direction"]) != _CLAIMS.get(new["direction"])
            yield f"The trend of {first}–{last} was {before}, and is now {after}." + (
                " The conclusion changes." if differs else ""
            )


def _check_corrections(stored: JsonObject, fresh: JsonObject) -> Iterator[str]:
    flagged = {row["check"] for row in stored["checklist"] if row["flagged"]}
    for row in fresh["checklist"]:
        if row["flagged"] != (row["check"] in flagged):
            yield f'The check "{row["check"]}" is {"now" if row["flagged"] else "no longer"} flagged: {row["finding"]}.'
