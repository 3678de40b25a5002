"""The terms of the classic model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from cpuebook.params.terms import YEAR, parts


@dataclass(frozen=True)
class FactorTerm:
    """A factor, or the cross of several, with an indicator column for each observed level."""

    variables: tuple[str, ...]
    is_random: bool = False
    """In the final model. Selection takes every term as fixed."""

    @classmethod
    def named(cls, name: str) -> Self:
        """This method takes every interaction with year as random."""
        variables = tuple(parts(name))
        return cls(variables, is_random=len(variables) > 1 and YEAR in variables)

    def __str__(self) -> str:
        return ":".join(self.variables)

    @property
    def is_interaction(self) -> bool:
        return len(self.variables) > 1

    @property
    def margins(self) -> list[Self]:
        return [type(self)((name,)) for name in self.variables]

    def contains(self, other: "FactorTerm") -> bool:
        return set(other.variables) < set(self.variables)


YEAR_TERM = FactorTerm((YEAR,))


def terms_named(names: Iterable[str]) -> list[FactorTerm]:
    return [FactorTerm.named(name) for name in names]


def names_of(terms: Iterable[FactorTerm]) -> list[str]:
    return [str(term) for term in terms]


def variables_of(terms: Iterable[FactorTerm]) -> list[str]:
    return list(dict.fromkeys(name for term in terms for name in term.variables))
