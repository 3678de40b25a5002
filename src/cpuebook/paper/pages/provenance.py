"""What the results were computed from: software, files and parameters."""

from cpuebook.paper.markup import ref
from cpuebook.paper.page import Page, PageTable, Row, group
from cpuebook.paper.report import Report
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.changes import as_typed, changed_keys
from cpuebook.results.naming import analysis_of, combination_of
from cpuebook.results.stored import RESULT_FILE
from cpuebook.wording import joined

_PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "papermill", "jupyter-book", "typst")
# These only name things, and stand elsewhere in the paper.
_NAMES = (
    "id",
    "survey",
    "species",
    "variant",
    "credit",
    "about",
    "survey_filters",
    "survey_name",
    "species_name",
    "variant_name",
    "scientific_name",
)


def provenance_page(report: Report) -> Page:
    page, versions, git = Page("appendix/provenance", "Provenance"), report.versions, report.git
    packages = joined(f"{name} {versions[name]}" for name in _PACKAGES if name in versions)
    source = "The project was not under git."
    if git:
        source = (
            f"The project was at git commit {git['commit']}, with {'no ' if git['clean'] else ''}uncommitted changes."
        )
    page.say(
        f"The results were computed by cpuebook {versions['cpuebook']} on Python {versions['python']}, with "
        f"{packages}.",
        source,
        f"{ref('table-hashes')} identifies the inputs and the result tables, and {ref('table-parameters')} gives the "
        "parameters in force. The build's manifest.json lists every file and every package. The command “cpuebook "
        "verify --rerun” checks them, and computes each result again from the data.",
    )
    results = [f"results/{result['id']}/{name}" for result in report.everything for name in ("index.csv", RESULT_FILE)]
    rows = [group("Inputs"), *(Row([name, digest]) for name, digest in sorted(report.inputs.items()))]
    rows += [group("Results"), *(Row([name, report.hashes[name]]) for name in results)]
    caption = "SHA-256 of each input, and of each analysis's index and its result.json, which holds all its tables."
    page.show(PageTable("table-hashes", caption, ["File", "SHA-256"], rows, (0, 1)), _parameter_table(report))
    return page


def _flattened(result: SetsResult) -> dict[str, str]:
    """One line for each block, filter and factor."""
    settings = {key: value for key, value in result["analysis"].items() if key not in _NAMES}
    lines = {f"filter {number}": rule for number, rule in enumerate(settings.pop("filters"), start=1)}
    lines |= {f"factors.{name}": factor for name, factor in settings.pop("factors").items()}
    lines |= {f"model.{key}": value for key, value in settings.pop("model").items()}
    return {
        key: as_typed(value)
        for key, value in (settings | lines).items()
        if value is not None and value is not False and value != []
    }


def _parameter_table(report: Report) -> PageTable:
    rows = []
    for result in report.results:
        first_in_survey = report.in_survey(analysis_of(result).survey)[0]
        earlier = next(
            (r for r in (report.family(result)[0], first_in_survey, report.results[0]) if r is not result), None
        )
        rows.append(group(result["id"] + (f": as {earlier['id']}, except" if earlier else "")))
        changes = list(changed_keys(_flattened(earlier) if earlier else {}, _flattened(result)))
        rows += [Row([key, as_typed(value)]) for key, _, value in changes] or [Row(["(no difference)", ""])]
    for combined in report.combined:
        rows.append(group(combined["id"]))
        for name, member in combination_of(combined).members.items():
            is_ours = isinstance(member, Analysis)
            rows.append(Row([name, "as above" if is_ours else as_typed(member.model_dump(mode="json"))]))
    return PageTable("table-parameters", "The resolved parameters of each analysis.", ["Key", "Value"], rows, (0, 1))
