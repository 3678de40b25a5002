"""A source folder like those that the paper package writes, with awkward text throughout."""

import base64
import io
import json
import random
import re
from pathlib import Path
from typing import Any

import nbformat
import yaml
from PIL import Image

from cpuebook.publish.book import publish, write_config

PROJECT_CONFIG = Path(__file__).parents[2] / "_config.yml"
MARKUP = r"""=<b>x</b> *a* | $y$ #z @w {{ v }} "q" 'r' -- \(s\) &amp;"""
TITLE = f"Sharks of the Río Strait {MARKUP}"
HASH = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"
SENTENCE = "The index rose through the first decade of the survey and has varied without trend since. "

BIBLIOGRAPHY = r"""
@article{lo1992, author = {Lo, Nancy C. and Jacobson, Larry D. and Squire, James L.}, year = 1992,
  title = {Indices of relative abundance from fish spotter data based on delta-lognormal models},
  journal = {Canadian Journal of Fisheries and Aquatic Sciences}, volume = 49, number = 12,
  pages = {2515--2526}, doi = {10.1139/f92-278}}
@techreport{nunez_one, author = {N{\'u}{\~n}ez, Ana and Brown, J.-P.}, year = 2010, number = {DW-1},
  title = {A 50% decline of \textit{Carcharhinus plumbeus} in the {Gulf}}, institution = {{SEDAR}}}
@misc{nunez_two, author = {N{\'u}{\~n}ez, Ana and Brown, J.-P.}, year = 2010, title = {Bycatch}}
@book{agency, author = {{Atlantic Fisheries Agency}}, title = {Survey manual}, publisher = {The Agency}}
@misc{uncited, author = {Nobody, A.}, year = 2001, title = {Never cited}}
"""

METHODS = r"""# Methods

We follow {cite:t}`lo1992` and others {cite:p}`nunez_one,nunez_two,agency`. The index is {eq}`index`,
with $\hat{p}_y$ the proportion positive, $\bar{x}$ a mean and $\sigma^2$ the variance of $\ln(\text{CPUE})$.

## The index

```{math}
:label: index
I_y = \hat{c}_y \, \hat{p}_y, \qquad
\operatorname{logit}(p) = \ln\left(\frac{p}{1 - p}\right) = \beta_0 + \sum_{j=1}^{k} \beta_j x_j
```

```{math}
:label: correction
\hat{c}_y = \exp(\hat\mu_y) \, {}_0F_1\left(\frac{m}{2}; \frac{m^2 t}{2(m + 1)}\right), \quad
\mathrm{CV} = \frac{\sqrt{V(I_y)}}{I_y}
```

```{only} html
Only the site has the {doc}`notebook </supplement/notebook-1>`.
```

See also the {doc}`first notebook </supplement/notebook-1>`.
"""

DISCUSSION = r"""# Discussion

Plain, *emphasized*, **strong**, `code_span`, CO{sub}`2`, m{sup}`3`, km<sup>2</sup> and a
[web link](https://example.org/a?b=1&c=2). Hooks cost $5 to $10.[^cost] A hard\
break. See {numref}`a1-table-index`, {numref}`a1-figure-1`, {ref}`limits`, {eq}`correction`,
{numref}`gear` and {download}`the data </tables/a1-index.csv>`.

[^cost]: A footnote on *prices*, after {cite:t}`lo1992`.

<!-- A private remark -->

(limits)=
### Limits of the survey

- First bullet
  1. Nested one
  2. Nested two
- Second bullet

  Its second paragraph.

7. Seventh item

Soak time
: Hours from setting to hauling.

> A quotation from the captain.

```{warning}
An admonition about gear.
```

```python
block_of_code = 1
```

---

| Vessel | Hooks |
|:--|--:|
| *Medeia* | 1125 |

```{list-table} Gear by period
:name: gear
:header-rows: 1

* - Period
  - Hook
* - Early
  - J hook, size $9/0$
```

![](photo.jpg)

```{figure} chart.png
:width: 40%

A chart by the author.
```

$$
\begin{aligned}
a &= \begin{cases} 1 & \text{if } x \le 0 \\ 2 & \text{otherwise} \end{cases} \\
\boldsymbol{\beta} &= \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} \binom{n}{k} \sqrt[3]{|z|} + \overline{xy}
  - 1{,}000.5 \max_i x_i' \int_0^1 \tilde{f}(u)\,du \not= \mathbb{R}/2
\end{aligned}
$$ (aligned)
"""


def escaped(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def write_file(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def plot(seed: int, inches: float, label: str = "Year") -> str:
    """An SVG with text, marks and an embedded bitmap, as matplotlib writes them."""
    draw, height = random.Random(seed), inches * 72
    layer = io.BytesIO()
    Image.new("RGB", (60, 40), (200, 220, seed % 255)).save(layer, "png")
    marks = "".join(
        f'<circle cx="{draw.uniform(45, 455):.1f}" cy="{draw.uniform(15, height - 35):.1f}" r="2"/>' for _ in range(80)
    )
    ticks = "".join(
        f'<text x="{50 + 40 * n}" y="{height - 18}" style="font: 8px \'DejaVu Sans\'">{2000 + n}</text>'
        for n in range(10)
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="468pt" height="{height}pt" viewBox="0 0 468 {height}">'
        f'<image x="40" y="10" width="420" height="{height - 40}" preserveAspectRatio="none" '
        f'xlink:href="data:image/png;base64,{base64.b64encode(layer.getvalue()).decode()}"/>{marks}{ticks}'
        f'<text x="234" y="{height - 4}" style="font: 9px \'DejaVu Sans\'">{label}</text></svg>'
    )


def table(source: Path, name: str, headings: list[str], rows: list[Any], caption: str) -> str:
    """A row is its cells, or a style and its cells. A heading that ends in a space aligns left."""
    analysis, kind = name.split("-")
    data = {
        "columns": [{"heading": h.strip(), "align": "left" if h.endswith(" ") else "right"} for h in headings],
        "rows": [
            {"style": row[0], "cells": row[1]} if isinstance(row, tuple) else {"style": "plain", "cells": row}
            for row in rows
        ],
        "note": f"A note on {name}." if kind == "index" else None,
        "download": f"/tables/{name}.csv",
    }
    write_file(source / "tables" / f"{name}.json", json.dumps(data))
    write_file(source / "tables" / f"{name}.csv", ",".join(headings))
    return f"```{{paper-table}} /tables/{name}.json\n:name: {analysis}-table-{kind}\n\n{caption}\n```\n"


def figure(source: Path, analysis: str, number: int, inches: float) -> str:
    name = f"{analysis}-figure-{number}"
    write_file(source / "figures" / f"{name}.svg", plot(sum(name.encode()) * 100 + len(name) * number, inches))
    alt = json.dumps(f"Points of {name} {MARKUP}")
    return f"```{{figure}} /figures/{name}.svg\n:name: {name}\n:alt: {alt}\n\nPlot {name}. {SENTENCE}\n```\n"


def _analysis(source: Path, name: str, index_tables: int, figures: int) -> str:
    draw = random.Random(name)

    def numbers(count: int, top: float) -> list[str]:
        return [f"{draw.uniform(0, top):,.3f}" for _ in range(count)]

    steps: list[Any] = []
    for step in range(1, 5):
        steps.append(("group", [f"Step {step}: year + depth"]))
        for style, term in (("strong", "Depth"), ("plain", "Year × Substrate"), ("plain", "Soak time")):
            cells = [term, "1,204", *numbers(1, 2e4), *numbers(4, 50), f"−{numbers(1, 2e4)[0]}"]
            steps.append((style, [*cells, *numbers(1, 900), "< 0.0001", "Gain below the threshold of 1%"]))
    step_headings = ["Term ", "df", "Deviance", "Deviance/df", "% below null", "Gain", "% below current"]
    step_headings += ["Log likelihood", "Chi-square", "p", "Outcome "]
    index_headings = ["Year ", "Sets", "Positive sets", "Proportion positive", "Nominal", "Standardized"]
    index_headings += ["Lower limit", "Upper limit", "CV", "Scaled nominal", "Scaled index", "Notes "]
    parts = [
        f"# Analysis {name} {escaped(MARKUP)}\n",
        f"{SENTENCE * 5} See {{numref}}`{name}-table-steps` and {{numref}}`{name}-figure-1`.\n",
        f"## Selection {escaped(MARKUP)}\n",
        table(source, f"{name}-steps", step_headings, steps, f"Steps of *{name}* {escaped(MARKUP)}"),
    ]
    for number in range(max(index_tables, figures)):
        if number < index_tables:
            rows = [[str(year), "44", "12", *numbers(8, 9), ""] for year in range(2000, 2020)]
            rows[3] = ["2003", *[""] * 10, "No positive sets, so no estimate"]
            parts.append(table(source, f"{name}-index{number or ''}", index_headings, rows, f"Index of {name}."))
        if number < figures:
            parts += [figure(source, name, number + 1, (4.5, 7.6, 2.5, 6)[number % 4]), SENTENCE * 2 + "\n"]
    return "\n".join(parts)


def _notebook(number: int, plots: int) -> str:
    new = nbformat.v4
    cells = [new.new_markdown_cell(f"# Notebook {number}\n\n## Fit\n\nWith $x^2$.")]
    frame = '<table class="dataframe"><thead><tr><th></th><th>cv</th></tr></thead><tbody><tr><th>0</th>'
    frame += "<td>0.2</td></tr></tbody></table>"
    for seed in range(plots):
        shown = [
            {"image/svg+xml": plot(1000 * number + seed, 3), "text/plain": "<Figure>"},
            {"text/html": frame},
        ]
        code = f'# Draw it\nresult.plot("index", width={seed})'
        cells.append(new.new_code_cell(code, outputs=[new.new_output("display_data", data) for data in shown]))
    return nbformat.writes(new.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}}))


def write_source(
    source: Path, discussion: str = DISCUSSION, analyses: int = 1, tables: int = 1, figures: int = 2
) -> Path:
    author = {"name": f"Ana {MARKUP}", "affiliation": "Marine Laboratory, Juneau", "email": "ana@example.org"}
    paper = {
        "title": TITLE,
        "document": "SEDAR99-DW-07",
        "workshop": "SEDAR 99 Data Workshop",
        "date": "March 2024",
        "timestamp": "2024-03-01",
        "authors": [author, {"name": "Bo Lind", "affiliation": None, "email": None}],
        "notice": "This paper is distributed for peer review only.",
        "keywords": ["sharks", "longline"],
        "language": "en",
    }
    names = [f"a{number}" for number in range(1, analyses + 1)]
    files = [[MARKUP, HASH, {"ref": "a1-figure-1"}], [SENTENCE * 2, "", {"ref": "a1-table-steps"}]]
    files += [[f"file_{number}.csv", HASH[number:], ""] for number in range(60)]
    pages = {
        "index": f"# {escaped(TITLE)}\n\n```{{paper-cover}}\n```\n",
        "summary": f"# Summary\n\n{SENTENCE * 6}\n",
        "methods": METHODS,
        "results/survey": f"# The survey\n\n{SENTENCE * 3}\n\n## Sets\n\n{SENTENCE}\n",
        **{f"results/{name}": _analysis(source, name, tables, figures) for name in names},
        "book/discussion": discussion,
        "references": "# References\n\n```{bibliography}\n```\n",
        "appendix/provenance": "# Provenance\n\n## Files\n\n"
        + table(source, "all-files", [f"{MARKUP} ", "SHA-256 ", "See "], files, "Input files."),
        "supplement/variant": "# A minor variant\n\n" + table(source, "v-sets", ["A", "B"], [["1", "2"]], "Sets."),
    }
    for name, text in pages.items():
        write_file(source / f"{name}.md", text)
    for number in range(1, analyses + 1):
        write_file(source / "supplement" / f"notebook-{number}.ipynb", _notebook(number, figures))
    survey = {"file": "results/survey", "sections": [{"file": f"results/{name}"} for name in names]}
    body = [
        {"file": "summary"},
        {"file": "methods"},
        survey,
        {"file": "book/discussion"},
        {"file": "references"},
    ]
    supplement = ["variant", *(f"notebook-{number}" for number in range(1, analyses + 1))]
    parts = [
        {"caption": "Paper", "chapters": body},
        {"caption": "Appendices", "chapters": [{"file": "appendix/provenance"}]},
        {"caption": "Supplement", "chapters": [{"file": f"supplement/{name}"} for name in supplement]},
    ]
    write_file(source / "_toc.yml", yaml.safe_dump({"format": "jb-book", "root": "index", "parts": parts}))
    write_file(source / "paper.json", json.dumps(paper))
    write_file(source / "methods.bib", BIBLIOGRAPHY)
    Image.new("RGB", (300, 120), "teal").save(source / "book" / "photo.jpg")
    Image.new("RGBA", (900, 400), "orange").save(source / "book" / "chart.png")
    write_config(source, PROJECT_CONFIG)
    return source


def build(source: Path, *formats: str) -> Path:
    """Publish beside `source`, and return the folder of outputs."""
    publish(source, source.parent / "out", formats, source.parent / "scratch")
    return source.parent / "out"
