"""What the paper says of sets whose story is known."""

from copy import deepcopy

import numpy as np
import projects
import pytest
from paper.papers import cells, plain, report_of, series, sets_of, text_of
from projects import simulated_sets

from cpuebook.methods.classic.text.prose import model_text
from cpuebook.paper.captions import stored_figures
from cpuebook.paper.empty_years import empty_years
from cpuebook.paper.pages.analysis import paragraphs_of
from cpuebook.paper.pages.results import results_pages
from cpuebook.paper.prose import caveats, diagnostics, index, summary, survey, variants
from cpuebook.paper.prose.catches import catch_text
from cpuebook.paper.prose.nominal import nominal_text
from cpuebook.paper.tables.index import index_table, overview_table
from cpuebook.paper.tables.sets import removal_tables
from cpuebook.results.checklist import findings

YEAR_ONLY = {"factors": {}, "model": {}}
USUAL = [0, 0, 1, 2, 3, 4, 5, 6, 7, 8] * 3


def summary_of(report):
    return plain(summary.index_summary(report, report.results[0], set()))


def section_of(report):
    return "\n".join(plain(paragraph.text) for paragraph in paragraphs_of(report, report.results[0], set()))


@pytest.fixture(scope="module")
def declining(tmp_path_factory):
    return report_of(tmp_path_factory.mktemp("declining"), simulated_sets(slope=-0.2))


def test_summary_and_section_give_one_verdict(declining):
    assert "declined by" in summary_of(declining)
    assert summary_of(declining).split("The index ")[1].split(";")[0] in section_of(declining)


def test_the_counts_are_those_of_the_data(declining):
    catch = simulated_sets(slope=-0.2)["blue"]
    text = plain(catch_text(declining.results[0]))
    assert text.startswith(f"Of the 320 sets analysed for 2001–2008, {(catch > 0).sum()} ({(catch > 0).mean():.0%})")
    assert f"came to {catch.sum():,} individuals" in text
    row = cells(overview_table(declining))["Blue shark"]
    assert (row["Span (years)"], row["Sets"], row["% positive"]) == (
        "2001–2008 (8)",
        "320",
        f"{100 * (catch > 0).mean():.1f}",
    )


def test_the_standard_error_is_the_index_times_its_cv(declining):
    row = declining.results[0]["index"][0]
    assert float(cells(index_table(declining.results[0]))["2001"]["SE"]) == pytest.approx(
        row["index"] * row["cv"], 5e-3
    )


def test_the_richer_level_is_named_first(declining):
    assert "times as high for South as for North" in plain(diagnostics.effect_text(declining.results[0]))


def test_alt_text_names_the_highest_year(tmp_path):
    sets = sets_of({2001: USUAL, 2002: [9 * c for c in USUAL], 2003: [3 * c for c in USUAL]})
    report = report_of(tmp_path, sets, **YEAR_ONLY)
    (figure,) = stored_figures(report.results[0], report.results_folder, "index")
    assert "highest in 2002 and lowest in 2001" in figure.alt
    assert "The index rises 9.0-fold from 2001 to 2002" in section_of(report)
    assert "same course as nominal CPUE" in section_of(report)


@pytest.mark.parametrize(("rho", "words"), [(0.3, "revised downward"), (-0.3, "revised upward"), (0.05, None)])
def test_a_positive_rho_means_that_recent_estimates_were_too_high(declining, rho, words):
    result = deepcopy(declining.results[0])
    result["diagnostics"]["retrospective"]["mohn_rho"] = rho
    text = caveats.caveat_text(result, set())
    assert words in text if words else "rho" not in text


def test_a_caveat_is_not_repeated_word_for_word(declining):
    result, told = deepcopy(declining.results[0]), set()
    result["diagnostics"]["retrospective"]["mohn_rho"] = 0.3
    first, second = (caveats.caveat_text(result, told) for _ in range(2))
    assert first.startswith("Recent estimates") and second.startswith("For this index too, recent estimates")


@pytest.mark.parametrize(("drift", "way"), [(lambda step: step, "downward"), (lambda step: 7 - step, "upward")])
def test_a_shift_in_sampling_is_why_the_index_leaves_nominal_cpue(tmp_path, drift, way):
    sets = simulated_sets(slope=0, per_year=200)
    # As effort drifts to the richer south, nominal CPUE rises and area pulls the index down.
    report = report_of(tmp_path, sets[(sets["area"] == "South") == (sets.index % 8 <= drift(sets["year"] - 2001))])
    text = section_of(report)
    assert "Area in the lognormal model moves the index most" in text
    assert f"tilts the series {way}" in text
    assert "terms account for most of that gap, chiefly area" in text
    assert f"The slope of nominal CPUE is {'+' if way == 'downward' else '−'}" in text
    assert "Sampling by area shifted" in text


def test_two_large_sets_are_why_nominal_cpue_ends_high(tmp_path):
    catches = {2001 + step: [round(c * 100 * 0.8**step) for c in USUAL] for step in range(8)}
    catches[2008][-2:] = [6000, 6000]
    share = 12000 / sum(catches[2008])
    change = sum(catches[2008]) / sum(catches[2001]) - 1
    text = nominal_text(report_of(tmp_path, sets_of(catches), **YEAR_ONLY).results[0])
    assert "departs furthest from nominal CPUE in 2008" in text
    assert f"Two sets hold {share:.0%} of that year's catch" in text
    assert f"nominal CPUE ends {change:.0%} above its first value, while the index ends" in text


def test_a_step_that_failed_is_not_credited_to_the_next_term(declining):
    result = deepcopy(declining.results[0])
    result["diagnostics"]["steps"][1] |= {"scaled_index": None, "mean_change": None, "note": "Failed."}
    result["diagnostics"]["steps"][2]["mean_change"] = None
    assert plain(diagnostics.influence_text(result)) == "[steps] shows how the terms change the index."


RARE = [1, 2] + [0] * 18


@pytest.mark.parametrize(
    ("empty", "alone", "runs", "silent"),
    [
        # A tenth of the other sets are positive, and 0.9 ** 35 = 0.0250.
        ({2003: 36}, [2003], [], []),
        ({2003: 34}, [], [], [2003]),
        ({2003: 20, 2004: 20, 2006: 20}, [], [[2003, 2004]], [2006]),
    ],
)
def test_an_empty_year_points_to_low_abundance_only_with_enough_sets(tmp_path, empty, alone, runs, silent):
    catches = dict.fromkeys((2001, 2002, 2005, 2007), RARE * 100) | {year: [0] * n for year, n in empty.items()}
    result = report_of(tmp_path, sets_of(catches), **YEAR_ONLY).results[0]
    found, text = empty_years(result), index.empty_years_text(result)
    assert (found.alone, found.runs, found.silent) == (alone, runs, silent)
    assert ("low abundance" in text, "little" in text) == (bool(alone or runs), bool(silent))


@pytest.mark.parametrize("change", [{"hooks": 100}, {"area": "Barren"}])
def test_short_or_misplaced_sets_show_nothing(tmp_path, change):
    sets = sets_of(dict.fromkeys((2001, 2002, 2004), RARE * 10) | {2003: [0] * 60})
    sets.loc[sets.index % 20 == 19, "area"] = "Barren"
    sets.loc[sets["year"] == 2003, list(change)] = list(change.values())
    report = report_of(tmp_path, sets)
    assert empty_years(report.results[0]).silent == [2003]
    assert "Nothing was caught in 2003. That could be chance" in summary_of(report)


def test_years_never_sampled_and_years_emptied_are_told_apart(tmp_path):
    sets = simulated_sets().query("year != 2003")
    report = report_of(tmp_path, sets.assign(area=sets["area"].mask(sets["year"] == 2006)))
    result = report.results[0]
    assert "The year 2003 was not sampled." in survey.sampling_text([result], "")
    assert "All sets of 2006 were removed" in section_of(report)
    assert "2003" not in summary_of(report)
    rows = cells(index_table(result))
    assert (rows["2003"]["Note"], rows["2003"]["Sets"], rows["2006"]["Index"]) == ("Not sampled", "", "")


def test_a_biennial_survey_has_no_gaps(tmp_path):
    result = report_of(tmp_path, simulated_sets(years=range(2001, 2012, 2))).results[0]
    assert "made every second year" in survey.sampling_text([result], "")
    assert list(cells(index_table(result))) == [str(year) for year in range(2001, 2012, 2)]


def test_effort_is_given_from_its_lowest_year_to_its_highest(tmp_path):
    sets = simulated_sets()
    result = report_of(tmp_path, sets.assign(hooks=100 * (2009 - sets["year"]))).results[0]
    assert survey.effort_text(result) == "Mean effort per set ranged from 100 hooks in 2008 to 800 in 2001."
    assert "8.0 times as high in 2001 as in 2008" in caveats.gravest_of_sets(result, set())


def test_a_term_that_could_not_enter_is_bad_news_in_the_summary(tmp_path):
    sets = simulated_sets()
    report = report_of(tmp_path, sets.assign(blue=sets["blue"] * (sets["area"] == "South")))
    assert "not fully corrected" in summary_of(report)
    assert "no set is positive at North" in section_of(report)


def test_a_change_of_vessel_is_the_summarys_caveat(tmp_path):
    sets = simulated_sets()
    report = report_of(
        tmp_path, sets.assign(area=np.where(sets["year"] < 2005, "Old", "New")), factors={"vessel": "area"}
    )
    assert "Vessel is confounded with year" in summary_of(report)


def test_a_trend_without_a_year_effect_is_called_weak(declining):
    result = deepcopy(declining.results[0])
    assert index.year_doubt(result) is None
    for row in (*result["binomial"]["type3"], *result["positive"]["type3"]):
        row["p_value"] = 0.4
    assert "not themselves significant" in index.year_doubt(result)


def test_one_empty_set_gets_one_sentence(tmp_path):
    catches = {year: [1 + c for c in USUAL] for year in range(2011, 2016)}
    catches[2013][0] = 0
    report = report_of(tmp_path, sets_of(catches), **YEAR_ONLY)
    text = section_of(report)
    assert "Only 2013 had any empty set (29 of 30 positive)" in text
    assert "binomial" not in text


def test_with_no_zeros_there_is_no_binomial_model(tmp_path):
    result = report_of(tmp_path, species={"blue": {"name": "blue", "catch": "blue + 1"}}).results[0]
    assert "there is no binomial model" in model_text(result)
    assert not any(row["Note"] for row in cells(index_table(result)).values())


def test_a_level_below_nominal_is_traced_to_the_probability(tmp_path):
    hot, cold = [1, 2, 3] * 6 + [0] * 2, [2] + [0] * 179
    sets = sets_of(dict.fromkeys(range(2001, 2006), hot + cold), area=(["Hot"] * 20 + ["Cold"] * 180) * 5)
    (level,) = (one for one in findings(report_of(tmp_path, sets).results[0]) if one.check == "level")
    assert "probability of a catch is that of an average set" in level.caveat
    assert "bias correction" not in level.advice


def test_the_table_of_removals_adds_up_and_leaves_other_surveys_aside(tmp_path):
    filters = [{"keep": "month != 5", "reason": "Other survey"}, {"keep": "hooks > 800", "reason": "Short"}]
    sets = simulated_sets()
    own = sets.query("month != 5")
    short = int((own["hooks"] == 800).sum())
    (table,) = removal_tables(report_of(tmp_path, sets, filters=filters), "s")
    counts = {name: int(row["Blue shark"]) for name, row in cells(table).items()}
    assert counts == {"Sets of the survey": len(own), "Short": short, "Sets analysed": len(own) - short}
    assert f"{320 - len(own)} belonged to another survey" in table.note


def test_a_variant_is_told_by_what_differs(tmp_path):
    variants = {
        "gamma": {"name": "Gamma", "model": {"positive": {"distribution": "gamma"}}},
        "early": {"name": "Early", "filters": [{"keep": "year < 2004", "reason": "Late years"}]},
    }
    species = {"blue": {"name": "blue shark", "catch": "blue", "variants": variants}}
    report = report_of(tmp_path, simulated_sets(slope=-0.2), species=species)
    text = text_of(*results_pages(report))
    assert "“Gamma” gives the positive catch rates a gamma error (" in text
    assert "classed as “Late years”. Its estimates rest on 120 sets, against 320." in text
    assert text.count("declined by") == 1
    assert "The verdict depends on the settings: in “Early” it shows no clear trend" in summary_of(report)


def test_seasons_keep_their_names_in_every_sentence(tmp_path):
    sets = simulated_sets()
    sets = sets.assign(blue=sets["blue"] * np.where(sets["year"] == 2004, 9, 1))
    text = section_of(report_of(tmp_path, sets.assign(year=[f"{y}-{y + 1}" for y in sets["year"]])))
    assert "for 2001-2002 to 2008-2009" in text and "-fold from 2003-2004 to 2004-2005" in text
    assert "highest in 2004-2005" in text


def test_an_empty_last_year_that_shows_nothing_does_not_hide_the_last_estimate(tmp_path):
    years = {2001: USUAL, 2002: USUAL, 2003: [4 * catch for catch in USUAL]}
    few, many = (report_of(tmp_path / str(n), sets_of(years | {2004: [0] * n}), **YEAR_ONLY) for n in (1, 30))
    assert "The last estimate, for 2003, is 2.0 times the mean." in summary_of(few)
    assert "last estimate" not in summary_of(many)


def test_a_variant_that_parts_from_the_base_run_in_one_year():
    base, variant = series([1] * 10), series([1] * 9 + [1.5])
    # 1.5 / 1.05 is 1.43.
    assert "43% above the base run in 2010" in plain(variants.departure_text(base, variant))
    assert "base run in" not in plain(variants.departure_text(base, series([2] * 9 + [2.1])))


def test_a_factor_that_came_in_with_its_interaction_is_named(tmp_path):
    model = {"terms": ["year", "area", "area:month"]}
    report = report_of(tmp_path, simulated_sets(per_year=120), factors={"area": "area", "month": "month"}, model=model)
    assert "The main effect of month came in with an interaction." in section_of(report)


def test_a_removed_level_is_named_in_words_and_the_map_labels_the_factor_that_is_a_place(tmp_path):
    sets = simulated_sets()
    sets["bay"] = np.select([sets["lat"] < 33.6, sets["lat"] < 34.3], ["Low_Bay", "Mid_Bay"], "Top_Bay")
    sets = sets.assign(lon=-110 + sets["lat"], blue=sets["blue"] * (sets["bay"] != "Top_Bay"))
    source = {"file": "data/sets.csv", "year": "year", "latitude": "lat", "longitude": "lon"}
    factors = {"month": "month", "bay": {"value": "bay", "min_positive_sets": 2}}
    report = report_of(tmp_path, sets, {"params/s.yml": projects.survey(sets=source, factors=factors)})
    assert "Bay with fewer than 2 positive sets (Top Bay)" in cells(removal_tables(report, "s")[0])
    assert report.results[0]["data"]["places"]["factor"] == "bay"


def test_the_sets_analysed_are_given_as_a_range_over_species(tmp_path):
    early = {"name": "mako", "catch": "mako", "filters": [{"keep": "year < 2005", "reason": "Late"}]}
    runs = report_of(tmp_path, species={"blue": {"name": "blue shark", "catch": "blue"}, "mako": early}).results
    assert survey.removal_text(runs, "T").startswith("Of the survey's 320 sets, 160 to 320 were analysed, depending")
    assert survey.removal_text(runs[:1], "") == "All 320 sets of the survey were analysed."
    assert survey.removal_text(runs[1:], "T") == "Of the survey's 320 sets, 160 were analysed (T)."


def test_the_widest_contrast_and_the_year_that_a_term_moves_most(tmp_path):
    # In 2003 nine sets in ten are in the South, where catches are four times as high. Gear matters less.
    sets = sets_of(dict.fromkeys(range(2001, 2006), [10, 11, 12, 13, 14] * 16))
    south = np.where(sets["year"] == 2003, sets.index % 80 >= 8, sets.index % 80 >= 40)
    sets = sets.assign(area=np.where(south, "South", "North"), gear=np.where(sets.index % 2, "j", "circle"))
    sets["blue"] *= np.where(south, 4, 1) * np.where(sets.index % 2, 2, 1)
    report = report_of(tmp_path, sets, factors={"area": "area", "gear": "gear"})
    assert "about 4.0 times as high for South as for North" in plain(diagnostics.effect_text(report.results[0]))
    assert "% in 2003" in plain(diagnostics.influence_text(report.results[0]))
    assert summary_of(report).startswith("**Blue shark, 2001–2005.**"), "one survey needs no naming"


def test_the_sets_of_empty_years_that_say_little_are_counted(tmp_path):
    sets = sets_of({2001: USUAL, 2002: [0], 2003: USUAL, 2004: [0, 0], 2005: USUAL})
    text = index.empty_years_text(report_of(tmp_path, sets, **YEAR_ONLY).results[0])
    assert plain(text).startswith("With 1 to 2 sets a year, 2002 and 2004 could have been empty by chance")
