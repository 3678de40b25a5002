"""The text follows the results and the options in force."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin
from projects import computed, simulated_sets, write_project

from cpuebook.methods.classic.text.prose import model_text
from cpuebook.paper.markup import render
from cpuebook.paper.pages.methods import methods_page
from cpuebook.paper.prose import diagnostics, index, summary
from cpuebook.paper.report import Report
from cpuebook.paper.series import Comparison, NamedIndex
from cpuebook.paper.tables.index import index_table
from cpuebook.params.project import load_project


def report_of(tmp_path, sets=None, **keys):
    root = write_project(tmp_path, sets, **keys)
    return Report(load_project(root).paper, "", computed(root), Path(), {}, {}, {}, None)


def methods(report):
    return "\n".join(methods_page(report).blocks)


@pytest.mark.parametrize(("slope", "words"), [(-0.2, "declined by"), (0.2, "rose by"), (0, "shows no clear trend")])
def test_the_verb_follows_the_simulated_trend(tmp_path, slope, words):
    report = report_of(tmp_path, simulated_sets(slope=slope))
    assert words in summary.survey_text(report, "s")
    assert words in index.index_text(report.results[0])


def test_no_trend_is_claimed_if_the_series_ends_without_catch(tmp_path):
    sets = simulated_sets().query("year != 2003")
    report = report_of(tmp_path, sets.assign(blue=sets["blue"] * (sets["year"] < 2007)))
    text = summary.survey_text(report, "s")
    assert "no trend is claimed" in text
    assert "no catch of blue shark in 2007 and 2008" in text
    assert "declined" not in text + index.index_text(report.results[0])
    rows = {row.cells[0]: row.cells[1:-1] for row in index_table(report.results[0]).rows}
    assert not any(rows["2003"]), "an unsampled year is blank"
    assert rows["2008"][:2] == ["40", "0"]
    assert rows["2008"][5] == "", "no estimate, and never a zero"


def test_a_term_that_could_not_enter_is_bad_news_in_the_summary(tmp_path):
    sets = simulated_sets()
    report = report_of(tmp_path, sets.assign(blue=sets["blue"] * (sets["area"] == "South")))
    assert "not fully removed: area for blue shark" in summary.survey_text(report, "s")
    assert "no set is positive at North" in diagnostics.blocked_text(report.results[0])


def test_the_factor_that_moves_the_index_is_named_with_its_direction(tmp_path):
    sets = simulated_sets(slope=0, per_year=200)
    # Effort drifts to the richer south, so the nominal series rises and area pulls it down.
    drifting = sets[(sets["area"] == "South") == (sets.index % 8 <= sets["year"] - 2001)]
    text = diagnostics.influence_text(report_of(tmp_path, drifting).results[0])
    assert text.startswith("Area moves the index most")
    assert "tilts the series downward" in text


def test_the_methods_describe_nothing_that_was_not_done(tmp_path):
    model = {
        "z": 1.96,
        "positive": {"distribution": "gamma", "terms": ["year"]},
        "binomial": {"link": "cloglog", "terms": ["year"]},
    }
    text = methods(report_of(tmp_path, model=model))
    for said in ("gamma error", "complementary log-log", "specified in advance", "was 1.96"):
        assert said in text
    for unsaid in ("lognormal", "Finney", "selected forward", "random intercepts", "logit", "rho is the correlation"):
        assert unsaid not in text


def test_what_is_shared_is_said_once_and_an_exception_names_its_analysis(tmp_path):
    species = {name: {"name": name, "catch": "blue"} for name in ("blue", "tiger", "mako")}
    species["mako"]["model"] = {"positive": {"distribution": "poisson", "dispersion": "none"}}
    text = methods(report_of(tmp_path, species=species))
    assert text.count("logit link") == 1
    assert "For mako, the positive catch rates had a Poisson error" in text
    assert "depend on the unit of effort" in text


def test_with_no_zeros_the_paper_says_there_is_no_binomial_model(tmp_path):
    report = report_of(tmp_path, species={"blue": {"name": "blue", "catch": "blue + 1"}})
    assert "there is no binomial model" in model_text(report.results[0])
    assert "logit" not in methods(report)


def test_series_are_scaled_to_the_years_they_share():
    series = [NamedIndex("a", {1: 9.0, 2: 1.0, 3: 3.0}), NamedIndex("b", {2: 10.0, 3: 40.0, 4: 50.0})]
    (table,) = Comparison("x", "y", "z", series).tables()
    assert [list(row.cells) for row in table.trimmed().rows] == [
        ["1", "4.50", ""],
        ["2", "0.500", "0.400"],
        ["3", "1.50", "1.60"],
        ["4", "", "2.00"],
    ]


def test_series_that_never_meet_are_scaled_through_the_longest():
    series = [NamedIndex("a", {1: 1.0, 2: 2.0, 3: 3.0}), NamedIndex("b", {1: 10.0}), NamedIndex("c", {3: 7.0})]
    (table,) = Comparison("x", "y", "z", series).tables()
    assert [list(row.cells[1:]) for row in table.trimmed().rows] == [
        ["0.500", "0.500", ""],
        ["1.00", "", ""],
        ["1.50", "", "1.50"],
    ]


PARSER = MarkdownIt("commonmark").use(dollarmath_plugin).use(myst_block_plugin).use(myst_role_plugin)


@given(st.text("".join(map(chr, range(32, 127))) + "\n1-*_`$\\", min_size=1, max_size=12).filter(str.strip))
def test_any_text_is_parsed_back_as_itself(text):
    opening, inline, _ = PARSER.parse(render(text))
    assert opening.type == "paragraph_open"
    assert [(token.type, token.content) for token in inline.children] == [("text", " ".join(text.split()))]
