"""Series and reports for the tests of the text, made without a notebook."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd
from projects import computed, write_project

from cpuebook.data.store import DataStore
from cpuebook.figures.catalog import figures_of
from cpuebook.model.index import YearEstimate, index_rows
from cpuebook.model.trend import period_trend
from cpuebook.model.years import Year
from cpuebook.paper.markup import render
from cpuebook.paper.report import Report
from cpuebook.params.project import load_project
from cpuebook.results.combining import combiner, member_series
from cpuebook.results.stored import write_text

_REFERENCE = re.compile(r"\{numref\}`([^`]+)`")


def series(values, cv=0.1, years=None):
    """A result with these estimates, from 2001. None is a year with sets but no catch."""
    years = list(years or range(2001, 2001 + len(values)))
    cvs = np.broadcast_to(cv, len(values))
    known = {y: YearEstimate(float(v), float(c)) for y, v, c in zip(years, values, cvs, strict=True) if v is not None}
    sampled = {
        y: Year(y, 40, 20, 40 * known[y].index, "both") if y in known else Year(y, 40, 0, 0, "no_catch") for y in years
    }
    every = [sampled.get(year, Year(year, 0, 0, 0, "not_sampled")) for year in range(years[0], years[-1] + 1)]
    rows = index_rows(every, known, 2)
    return {"id": "s-blue", "index": rows, "trends": [period_trend(rows, years[0], years[-1])]}


def sets_of(catches, **columns):
    """`catches` has each year's catches. Every set has 1,000 hooks, in one area, unless `columns` say otherwise."""
    rows = [(year, catch) for year, own in catches.items() for catch in own]
    return pd.DataFrame(rows, columns=["year", "blue"]).assign(**({"hooks": 1000, "area": "North"} | columns))


def report_of(folder, sets=None, files=None, **keys):
    """Each figure that a notebook would store is there, but blank."""
    root = write_project(folder, sets, files, **keys)
    project, results = load_project(root), computed(root)
    indices = {result["id"]: result["index"] for result in results}
    for combination in project.everything[len(results) :]:
        members = member_series(combination, DataStore(project.locate), lambda member: indices[member.id])
        results.append(combiner().combine(combination, members))
    for result in results:
        for name in (*(f"figures/{name}.svg" for name in figures_of(result)), "index.csv", "result.json"):
            write_text(root / "results" / result["id"] / name, "")
    versions = {"cpuebook": "1", "python": "3"}
    return Report(project.paper, "", results, root / "results", defaultdict(str), {}, versions, None)


def plain(prose):
    """As it reads, with each reference as [KIND]."""
    text = _REFERENCE.sub(lambda found: f"[{re.split('table-|figure-', found[1])[-1]}]", render(prose))
    return text.replace("\\", "")


def text_of(*pages):
    return "\n".join(block for page in pages for block in page.blocks).replace("\\", "")


def references(*pages):
    tables = [text for page in pages for name, text in page.attachments.items() if name.endswith(".json")]
    return {*_REFERENCE.findall(text_of(*pages)), *re.findall(r'"ref": "([^"]+)"', "".join(tables))}


def cells(table):
    """By the first cell of each row, and then by heading."""
    rows = (row.cells for row in table.rows if row.style != "group")
    return {row[0]: dict(zip(table.headings, row, strict=True)) for row in rows}
