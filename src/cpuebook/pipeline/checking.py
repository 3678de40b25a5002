"""Preparing the sets of many analyses, to find every problem in the data before anything is fitted."""

from collections.abc import Callable, Sequence
from pathlib import Path

from cpuebook.console import warn
from cpuebook.data.prepared import PreparedSets
from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.errors import InputError
from cpuebook.params.analysis import Analysis
from cpuebook.params.project import Project


def may_cache(project: Project, analysis: Analysis) -> bool:
    """Confidential rows are written to no disk, where a kill would leave them."""
    return project.confidential_files().isdisjoint(analysis.files())


def prepare_all(
    project: Project,
    analyses: Sequence[Analysis],
    parsed_tables: Path | None = None,
    use: Callable[[Analysis, PreparedSets], None] = lambda analysis, prepared: None,
) -> None:
    """Pass each sound analysis to `use`, warn once of each oddity, and then raise all the problems together."""
    cached, uncached = DataStore(project.locate, parsed_tables), DataStore(project.locate)
    problems, warned = list(project.problems), set()
    for analysis in analyses:
        try:
            prepared = prepare_sets(analysis, cached if may_cache(project, analysis) else uncached)
            for notice in (notice for notice in prepared.notices if notice not in warned):
                warned.add(notice)
                warn(f"{analysis.survey}: {notice.summary} {notice.detail}".strip())
            use(analysis, prepared)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
