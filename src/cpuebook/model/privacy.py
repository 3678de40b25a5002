"""The rule of three vessels. Whatever a result says of a group of confidential sets is cleared here first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy import sparse

from cpuebook.model.index import blank_row, with_scaled_values
from cpuebook.model.observations import Ints, Mask, Observations
from cpuebook.params.terms import YEAR
from cpuebook.result_types.index import IndexRow

FEWEST_VESSELS = 3
# A point or box of a distribution stands for at least this many sets.
SMALLEST_BIN = 5
WITHHELD = "withheld"
_TOTAL = ""


def count_vessels(vessels: Ints, groups: Ints, count: int) -> Ints:
    """In each of `count` groups. A vessel of -1 is unknown, and may be one already counted."""
    known, fleet = vessels >= 0, int(vessels.max(initial=0)) + 1
    return np.bincount(np.unique(groups[known] * fleet + vessels[known]) // fleet, minlength=count)


def _no_sets() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Privacy:
    """Arrays have an entry for each prepared set. With the defaults nothing is withheld."""

    confidential: bool = False
    vessels: Ints = field(default_factory=_no_sets)
    """Where vessels are not recorded each set counts as one, so that at least no set is revealed."""
    caught: Ints = field(default_factory=_no_sets)
    """1 for a positive set."""
    tables: Mapping[str, Ints] = field(default_factory=dict)
    """Each set's row in every table of catches. In the one named year, that is its year less `first_year`."""
    first_year: int = 0
    hides_amounts: bool = False
    """For a variant, whose catches less those of its base run could be one vessel's."""
    fewest_sets: int = 1
    """Years with fewer are in no model."""

    def _passes(self, rows: Ints, groups: Ints, count: int) -> Mask:
        """Three vessels must have fished in a group and, unless none did, three must have caught something."""
        vessels, caught = self.vessels[rows], self.caught[rows] > 0
        enough_caught = count_vessels(vessels[caught], groups[caught], count) >= FEWEST_VESSELS
        none_caught = np.bincount(groups[caught], minlength=count) == 0
        return (count_vessels(vessels, groups, count) >= FEWEST_VESSELS) & (enough_caught | none_caught)

    def betrays(self, rows: Ints, groups: Ints, count: int) -> Mask:
        """Whether a group has any of the sets `rows`, and they fail the rule."""
        if not self.confidential:
            return np.zeros(count, bool)
        return (np.bincount(groups, minlength=count) > 0) & ~self._passes(rows, groups, count)

    def shown(self, sets: Observations, groups: Ints, count: int, totals: Ints | None = None) -> Mask:
        """Whether a value may be published for each of `count` groups, given the group of each of `sets`.

        The groups add up to a known total: that of all `sets`, or of each class in `totals`. More of them are
        withheld until what a subtraction leaves passes the rule too.
        """
        sizes = np.bincount(groups, minlength=count)
        if not self.confidential:
            return sizes > 0
        shown = (sizes >= SMALLEST_BIN) & self._passes(sets.origin, groups, count)
        totals = np.zeros_like(groups) if totals is None else totals
        while self._withhold_more(sets.origin, totals, np.ones(totals.max() + 1, bool), groups, shown):
            pass
        return shown

    def _withhold_more(self, rows: Ints, totals: Ints, known: Mask, groups: Ints, shown: Mask) -> bool:
        """In each total that its shown groups would betray, withhold the smallest of them. False if there is none."""
        home = np.zeros(len(shown), np.int64)
        home[groups] = totals
        inside = shown & (np.bincount(groups, home[groups] != totals, len(shown)) == 0)
        rest = ~inside[groups]
        exposed = known & self.betrays(rows[rest], totals[rest], len(known))
        # A withheld total would follow from its parts if all of them were shown.
        exposed |= ~known & (np.bincount(totals[rest], minlength=len(known)) == 0)
        by_size = np.argsort(np.bincount(groups, minlength=len(shown)), kind="stable")
        candidates = by_size[(inside & exposed[home])[by_size]]
        shown[candidates[np.unique(home[candidates], return_index=True)[1]]] = False
        return len(candidates) > 0

    @cached_property
    def _cleared(self) -> dict[str, Mask]:
        """The tables are cleared together, since a row of one can be a sum of rows of another."""
        rows = np.arange(len(self.vessels))
        tables = {_TOTAL: np.zeros_like(rows), **self.tables}
        unsafe = {name: self.betrays(rows, groups, groups.max() + 1) for name, groups in tables.items()}
        shown = {name: ~unsafe[name] & (np.bincount(groups) > 0) for name, groups in tables.items()}
        changed = any(mask.any() for mask in unsafe.values())
        while changed:
            pairs = [(tables[one], shown[one], tables[other], shown[other]) for one, other in permutations(tables, 2)]
            pairs += [(self._treatments, np.ones(3, bool), tables[YEAR], shown[YEAR])] if YEAR in tables else []
            changed = sum(self._withhold_more(rows, *pair) for pair in pairs) > 0 or _break_chain(tables, unsafe, shown)
        return shown

    @cached_property
    def _treatments(self) -> Ints:
        """Whether a set's year is in both models, all positive or in neither. Model sizes give each kind's total."""
        years = self.tables[YEAR]
        sets, positive = np.bincount(years), np.bincount(years, self.caught)
        return np.select([sets < self.fewest_sets, positive == sets], [2, 1], 0)[years]

    def shows(self, table: str, row: int) -> bool:
        """Whether the catches in a row of one of `tables` may be published."""
        return not self.confidential or bool(self._cleared[table][row])

    @property
    def shows_total(self) -> bool:
        return self.shows(_TOTAL, 0) and not self.hides_amounts

    @cached_property
    def withheld_years(self) -> list[int]:
        """Fished by fewer than three vessels. Nothing is published of them but the number of sets."""
        if not self.confidential:
            return []
        years = self.tables[YEAR]
        few = count_vessels(self.vessels, years, years.max() + 1) < FEWEST_VESSELS
        return (self.first_year + np.flatnonzero(few & (np.bincount(years) > 0))).tolist()

    @cached_property
    def thin_years(self) -> list[int]:
        """Those whose raw values are withheld. They include `withheld_years`."""
        if not self.confidential:
            return []
        return (self.first_year + np.flatnonzero(~self._cleared[YEAR] & (np.bincount(self.tables[YEAR]) > 0))).tolist()

    def published(self, rows: Sequence[IndexRow], is_nominal: bool = False) -> list[IndexRow]:
        """An index that `is_nominal`, or that equals nominal CPUE, is a raw value itself."""
        if not self.confidential:
            return list(rows)
        pairs = [(row["index"], row["nominal"]) for row in rows if row["index"] and row["nominal"]]
        is_nominal = is_nominal or all(abs(index / nominal - 1) < 1e-3 for index, nominal in pairs)
        blank = self.thin_years if is_nominal else self.withheld_years
        return with_scaled_values([self._published(row, row["year"] in blank) for row in rows])

    def _published(self, row: IndexRow, is_blank: bool) -> IndexRow:
        if is_blank:
            return blank_row(row["year"], WITHHELD, "Withheld as confidential") | {"sets": row["sets"]}
        if row["year"] in self.thin_years:
            row = row | {"positive_sets": None, "proportion_positive": None, "probability": None, "positive_rate": None}
        elif not (self.hides_amounts and row["sets"]):
            return row
        note = "; ".join(filter(None, [row["note"], "Nominal withheld"]))
        return row | {"nominal": None, "nominal_positive": None, "note": note}


def _break_chain(tables: Mapping[str, Ints], unsafe: Mapping[str, Mask], shown: Mapping[str, Mask]) -> bool:
    """If any sum and difference of shown rows gives an unsafe one, withhold the smallest in it. False if none does."""
    sets = np.arange(len(tables[_TOTAL]))
    every = sparse.vstack([sparse.csr_array((np.ones(len(sets)), (groups, sets))) for groups in tables.values()], "csr")
    known, secret = (every[np.flatnonzero(np.concatenate(list(masks.values())))] for masks in (shown, unsafe))
    if not known.shape[0]:
        return False
    gram, overlaps = (known @ known.T).toarray(), (known @ secret.T).toarray()
    weights = np.linalg.pinv(gram, rcond=1e-11, hermitian=True) @ overlaps
    derivable = np.flatnonzero(secret.sum(axis=1) - (weights * overlaps).sum(axis=0) < 1e-4)
    if not len(derivable):
        return False
    used = np.flatnonzero(np.abs(weights[:, derivable[0]]) > 1e-6)
    places = [(name, row) for name, mask in shown.items() for row in np.flatnonzero(mask)]
    name, row = places[used[gram.diagonal()[used].argmin()]]
    shown[name][row] = False
    return True
