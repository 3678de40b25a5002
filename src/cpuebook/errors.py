"""Errors that reach the user as a message and an exit status, without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class CpuebookError(Exception):
    """Base of every error that cpuebook raises on purpose."""

    exit_status = 1


class InputError(CpuebookError):
    """Bad usage, parameters or data. Each problem names its place, its value and a remedy."""

    exit_status = 2

    def __init__(self, *problems: str) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__("\n".join(self.problems))


class FitError(CpuebookError):
    """A model that cannot give a trustworthy estimate."""


class BuildError(CpuebookError):
    """A notebook, the publishing step or the output folder failed."""


class Problems:
    """Gathers input errors, so that the user sees them all at once."""

    def __init__(self) -> None:
        self._found: list[str] = []

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._found += error.problems

    def raise_any(self) -> None:
        if self._found:
            raise InputError(*self._found)


def suggestion(name: str, known: Iterable[str], most: int = 1) -> str:
    """A sentence, with a leading space, that offers the known names nearest to `name`."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=most, cutoff=0.5)
    if nearest:
        return " Did you mean " + " or ".join(f'"{by_folded[key]}"' for key in nearest) + "?"
    if not by_folded:
        return ""
    choices = list(by_folded.values())
    return " The choices are " + ", ".join(choices[:15]) + (" and more." if len(choices) > 15 else ".")
