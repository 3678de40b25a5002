"""Preparing the sets of many analyses, to find every problem in the data before anything is fitted."""

from collections.abc import Callable, Sequence
from pathlib import Path

from cpuebook.console import warn
from cpuebook.data.prepared import Notice, PreparedSets
from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.errors import InputError
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.params.project import PAPER_FILE, Project
from cpuebook.results.combining import check_published


def may_cache(project: Project, analysis: Analysis | Combination) -> bool:
    """Confidential rows are written to no disk, where a kill would leave them."""
    return project.confidential_files().isdisjoint(analysis.files())


def warning_text(analysis: Analysis | Combination, notice: Notice, with_rows: bool = True) -> str:
    subject = analysis.survey if isinstance(analysis, Analysis) else analysis.id
    return f"{subject}: {notice.summary} {notice.detail if with_rows else ''}".strip()


def prepare_all(
    project: Project,
    analyses: Sequence[Analysis | Combination],
    parsed_tables: Path | None = None,
    use: Callable[[Analysis, PreparedSets], None] = lambda analysis, prepared: None,
) -> dict[str, list[Notice]]:
    """Pass each sound analysis to `use`, warn once of each oddity, and then raise all the problems together.

    Of a combined index, only the published series are read. Returns the notices by analysis.
    """
    cached, uncached = DataStore(project.locate, parsed_tables), DataStore(project.locate)
    problems, warned, notices = list(project.problems), set(), {}

    def note(analysis: Analysis | Combination, found: list[Notice]) -> None:
        notices[analysis.id] = found
        for notice in (notice for notice in found if notice not in warned):
            warned.add(notice)
            warn(warning_text(analysis, notice))

    for analysis in analyses:
        store = cached if may_cache(project, analysis) else uncached
        try:
            if isinstance(analysis, Combination):
                note(analysis, _published_notices(analysis, store))
            else:
                prepared = prepare_sets(analysis, store)
                note(analysis, prepared.notices)
                use(analysis, prepared)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return notices


def _published_notices(combination: Combination, store: DataStore) -> list[Notice]:
    for name in combination.paper_reads:
        store.path(name, f"{PAPER_FILE}: reads")
    return check_published(combination, store)
