"""A list of terms as one matrix, without the free columns that earlier ones explain."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from cpuebook.methods.likelihood.frame import Frame
from cpuebook.methods.likelihood.terms import Term
from cpuebook.model.observations import Floats, Mask
from cpuebook.params.terms import YEAR

RANK_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Design:
    """There is no intercept: year has a column for every level."""

    terms: tuple[Term, ...]

    @classmethod
    def of(cls, terms: Sequence[Term], frame: Frame) -> Self:
        by_priority = sorted(terms, key=lambda term: term.name != YEAR)
        kept = dict(zip(by_priority, independent_columns(by_priority, frame), strict=True))
        return cls(tuple(term.keeping(kept[term]) for term in terms))

    def __getitem__(self, name: str) -> Term:
        return self.terms[self.names.index(name)]

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.terms]

    @cached_property
    def spans(self) -> dict[str, slice]:
        ends = np.cumsum([term.width for term in self.terms]).tolist()
        return {term.name: slice(end - term.width, end) for term, end in zip(self.terms, ends, strict=True)}

    @cached_property
    def penalized(self) -> dict[str, slice]:
        """The penalized columns of each term that has some."""
        return {
            term.name: slice(span.start + term.free, span.stop)
            for term, span in zip(self.terms, self.spans.values(), strict=True)
            if term.free < term.width
        }

    @property
    def width(self) -> int:
        return sum(term.width for term in self.terms)

    def matrix(self, frame: Frame, only: Iterable[Term] | None = None) -> sparse.csr_array:
        """Terms that are not among `only` have columns of zeros, and need no variables in `frame`."""
        wanted = set(self.terms if only is None else only)
        blocks = [t.columns(frame) if t in wanted else sparse.csr_array((frame.size, t.width)) for t in self.terms]
        return sparse.hstack(blocks, format="csr")

    def knows(self, frame: Frame) -> Mask:
        """The rows whose every fixed level, but for year, it has met."""
        known = np.ones(frame.size, bool)
        for term in self.terms:
            if not term.varies_by_year:
                known &= term.knows(frame)
        return known


def independent_columns(terms: Sequence[Term], frame: Frame) -> list[Mask]:
    """For each term, the free columns that add to those of the terms before. A factor loses its first level."""
    blocks = [term.columns(frame)[:, : term.free] for term in terms if term.free]
    matrix = sparse.hstack(blocks, format="csr")
    gram = (matrix.T @ matrix).toarray()
    norms = np.sqrt(gram.diagonal())
    gram /= np.outer(norms, norms)
    kept = []
    for term in terms:
        own, later = slice(term.free), slice(term.free, None)
        new = _independent(gram[own, own][::-1, ::-1])[::-1]
        kept.append(new)
        shared = gram[own, later][new]
        explained = shared.T @ np.linalg.solve(gram[own, own][np.ix_(new, new)], shared)
        gram = gram[later, later] - explained
    return kept


def _independent(gram: Floats) -> Mask:
    """Each column that adds to those before it, so that the choice never hangs on rounding."""
    kept, start = np.zeros(len(gram), bool), 0
    while len(gram):
        factor, failed = lapack.dpotrf(gram, lower=True)
        pivots = factor.diagonal()[: failed - 1 if failed else None] ** 2
        good = int(np.argmin(np.append(pivots > RANK_TOLERANCE, False)))
        kept[start : start + good] = True
        if good == len(gram):
            break
        shared = gram[:good, good + 1 :]
        explained = lapack.dtrtrs(factor[:good, :good], shared, lower=True)[0] if shared.size else shared
        gram, start = gram[good + 1 :, good + 1 :] - explained.T @ explained, start + good + 1
    return kept
