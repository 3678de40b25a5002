"""The paper and its supplement as a whole, with an index of every kind."""

import json
import re
from collections import Counter

import pandas as pd
import pytest
from paper.papers import cells, references, report_of, text_of
from projects import simulated_sets, survey

from cpuebook.paper.assemble import SUPPLEMENT, pages_of
from cpuebook.paper.notes import notes_text
from cpuebook.paper.tables.index import index_table, overview_table

PUBLISHED = [{"name": name, "file": "data/other.csv", "year": "year", "index": name, "cv": "cv"} for name in "AB"]
OTHER = pd.DataFrame({"year": range(2001, 2009), "A": range(9, 1, -1), "B": [7, 8, 6, 6, 4, 5, 3, 2], "cv": 0.2})
SOFTWARE_TALK = re.compile(
    r"(?i)remedy|to mend|under model|\.csv|\.yml|[a-z]_[a-z]|==|[a-z]:[a-z]|\bNone\b(?! |\")|\bnan\b"
)


def paper_file(**keys):
    return {"params/paper.yml": {"title": "Simulated", **keys}, "data/other.csv": OTHER}


def is_printed(page):
    return page.name not in SUPPLEMENT and not page.name.startswith("supplement/")


def words_of(page):
    """Its sentences, captions, alt text and cells."""
    text = re.sub(
        r"\{\w+(:\w)?\}`[^`]*`|```\{math\}.*?```|```\{only\}.*?```|\]\([^)]*\)", "", text_of(page), flags=re.DOTALL
    )
    tables = (json.loads(table) for name, table in page.attachments.items() if re.match(r"tables/.*json", name))
    texts = (cell for table in tables for row in table["rows"] for cell in (*row["cells"], table["note"]))
    return "\n".join([re.sub(r"(?m)^(```|:name:).*", "", text), *(cell for cell in texts if isinstance(cell, str))])


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    sets = simulated_sets().replace({"North": "North_Bank"})
    sets["tuna"] = (sets["blue"] > 0) ^ (sets.index % 5 == 0)
    sets = sets.astype({"tuna": int})
    variants = {
        "late": {"name": "Late", "addendum": True, "filters": [{"keep": "year > 2001", "reason": "First year"}]},
        "gamma": {"name": "Gamma", "model": {"positive": {"distribution": "gamma"}}},
    }
    targeted = [{"targeted": {"species": ["tuna", "mako"]}, "reason": "Unlike its habitat"}]
    species = {
        "blue": {"name": "blue shark", "catch": "blue", "variants": variants},
        "mako": {"name": "mako", "catch": "mako", "model": {"family": "negative_binomial"}},
        "mean": {"name": "tiger shark", "catch": "mako", "model": {"family": "stratified"}},
        "aimed": {"name": "bull shark", "catch": "blue", "filters": targeted},
    }
    files = paper_file(surveys=["s"], combined={"all": {"name": "sharks", "indices": ["s-blue", *PUBLISHED]}})
    factors = {"area": {"value": "area", "area": {"North_Bank": 1, "South": 3}}}
    return report_of(tmp_path_factory.mktemp("every"), sets, files, species=species, factors=factors)


@pytest.fixture(scope="module")
def pages(report):
    return pages_of(report)


def test_every_exhibit_is_shown_once_and_referred_to(pages):
    labels = [label for page in pages for label in page.labels]
    assert len(labels) == len(set(labels))
    assert references(*pages) == set(labels)


def test_every_stored_figure_is_shown(report, pages):
    stored = {f"{p.parts[-3]}-figure-{p.stem.replace('_', '-')}" for p in report.results_folder.glob("*/figures/*")}
    assert stored <= {label for page in pages for label in page.labels}


def test_the_labels_of_the_first_release_still_resolve(pages):
    tables = "exclusions binomial-steps positive-steps deviance mixed type3 index trend levels checklist"
    figures = "catch index steps binomial positive quantile-residuals influence cdi implied-trends retrospective"
    kinds = [*(f"table-{kind}" for kind in tables.split()), *(f"figure-{kind}" for kind in figures.split())]
    old = {f"{run}-{kind}" for run in ("s-blue", "s-blue-late", "s-blue-gamma") for kind in kinds}
    old |= {"s-blue-table-runs", "s-blue-table-variants", "s-blue-figure-variants", "s-figure-sets"}
    old |= {f"table-{kind}" for kind in ("definitions", "factors", "overview", "flags", "hashes", "parameters")}
    assert old <= {label for page in pages for label in page.labels}


def test_the_panel_reads_no_key_file_or_remedy(pages):
    for page in filter(is_printed, pages):
        assert not SOFTWARE_TALK.findall(words_of(page)), page.name


def test_the_summary_and_overview_hold_every_index(report, pages):
    summary = text_of(next(page for page in pages if page.name == "summary"))
    assert "derives four indices" in summary and "also gives a combined index" in summary
    assert "Combined index for sharks, 2001–2008" in summary
    assert list(cells(overview_table(report))) == [
        "Blue shark",
        "Blue shark: Late",
        "Mako",
        "Tiger shark",
        "Bull shark",
        "Sharks",
    ]


def test_each_method_is_described_once(pages):
    headings = Counter(
        block for block in next(page for page in pages if page.name == "methods").blocks if "##" in block
    )
    assert max(headings.values()) == 1
    for words in ("Two-part", "Likelihood", "Stratified mean", "Comparison with", "Choice of sets", "Combined index"):
        assert any(words in heading for heading in headings)


def test_an_addendum_prints_only_its_index(pages):
    addendum = next(page for page in pages if page.name == "addenda/s-blue-late")
    assert addendum.labels == ["s-blue-late-figure-index", "s-blue-late-table-index"]


def test_a_paper_of_published_indices_alone(tmp_path):
    report = report_of(tmp_path, files=paper_file(combined={"all": {"name": "sharks", "indices": PUBLISHED}}))
    pages = pages_of(report)
    assert references(*pages) == {label for page in pages for label in page.labels}
    text = "\n".join(words_of(page) for page in pages if is_printed(page))
    assert "combines published indices" in text and "declined by" in text
    assert not re.findall(r"CPUE|\b[Ss]ets\b", re.sub(r"(?m)^#.*", "", text))
    assert "combined-all" in notes_text(report, {}, [])


def test_the_notes_give_lines_to_copy_and_the_sections_to_write(tmp_path):
    sets = simulated_sets()
    report = report_of(tmp_path, sets.assign(blue=sets["blue"].mask(sets.index == 0, 9000)))
    notes = notes_text(report, {"book/discussion.md": b"# Discussion\n\nDone.\n"}, ["See [a](b) in *x*."])
    assert "family: [negative_binomial, tweedie, delta_gamma, delta_lognormal]" in notes
    assert "book/introduction.md is missing" in notes and "book/discussion.md" not in notes
    assert r"\[a\](b) in \*x\*" in notes


def test_a_year_of_one_vessel_leaves_no_trace_but_its_sets(tmp_path):
    sets = simulated_sets()
    sets.loc[sets["year"] == 2004, "vessel"] = "QQLone"
    sets.loc[sets["year"] == 2004, "blue"] *= 50
    keys = survey(confidential=True) | {"sets": {"file": "data/sets.csv", "year": "year", "vessel": "vessel"}}
    report = report_of(tmp_path, sets, {"params/s.yml": keys})
    text = "\n".join(map(words_of, pages_of(report)))
    rows = cells(index_table(report.results[0]))
    assert {heading for heading, cell in rows["2004"].items() if cell} == {"Year", "Sets", "Note"}
    assert sum(not row["Positive"] for row in rows.values()) > 1, "or the total less the others would give it"
    assert "The values of 2004 are withheld" in text
    assert "QQ" not in text
    assert not re.findall(r"(?:highest|lowest|the catch|nominal CPUE|\d,) in 2004|-fold from (?:\d+ to )?2004", text)
