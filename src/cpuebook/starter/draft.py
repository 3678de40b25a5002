"""Parameter files drafted from a user's own tables, with each guess marked and each doubt stated."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from textwrap import wrap

import numpy as np

from cpuebook.data.cells import Codes
from cpuebook.starter import vocabulary as words
from cpuebook.starter.calendar import Years, guess_years
from cpuebook.starter.candidates import Candidate, combined, distinct, first_rows, groups_of, within
from cpuebook.starter.effort import Effort, effort_of_rate, guess_effort
from cpuebook.starter.factors import Description
from cpuebook.starter.keys import Link, hook_column, set_columns, single_id
from cpuebook.starter.sources import Source, Sources, find_sources
from cpuebook.starter.species import (
    FEWEST_POSITIVE_SETS,
    MOST_SPECIES,
    Amount,
    Species,
    guess_amount,
    on_each_hook,
    species_column,
    species_in_columns,
    species_in_rows,
    species_lines,
)
from cpuebook.starter.surveys import Part, find_parts
from cpuebook.starter.yaml_text import block, commented, guessed, ids_for, listed, scalar
from cpuebook.wording import abridged, counted, joined

_NO_EMPTY_SETS = (
    "Every row is of something caught, so sets that caught nothing may be absent, and the index too high. "
    "If there is a table of all the sets, give it as a second --from."
)
_TO_FILL_IN = [
    "If the catches are in another table, run init again with a second --from, or fill this in:",
    "catch: {file: data/catches.csv, key: [SET_COLUMN], species: SPECIES_COLUMN, count: COUNT_COLUMN}",
    "species:",
    """  first: {name: COMMON NAME, catch: 'catch("NAME IN THAT TABLE")'}""",
]


@dataclass(frozen=True)
class Draft:
    files: dict[str, str]
    doubts: list[str]


def draft_parameters(files: dict[str, Path]) -> Draft:
    """`files` are by their paths in the new project."""
    sources = find_sources(files)
    columns, years = sources.sets.columns, guess_years(sources.sets.columns)
    assert years
    stem = Path(sources.sets.files[0].removesuffix(".gz")).stem
    parts = find_parts(columns, years.values, sources.link.positions()[0] if sources.link else None)
    surveys = [_Survey(sources, part, years, stem) for part in parts]
    # Where nothing can be analysed, the drafts are still a start.
    kept = [survey for survey in surveys if survey.has_species] or surveys
    doubts = list(sources.doubts)
    if left_out := [survey.label for survey in surveys if survey not in kept]:
        doubts.append(f"Left out, with no catch that could give an index: {joined(left_out)}.")
    ids = ids_for((survey.label for survey in kept), taken=["paper"])
    places: dict[str, list[str]] = {}
    for id_, survey in zip(ids, kept, strict=True):
        for doubt in survey.doubts:
            places.setdefault(doubt, []).append(f"{id_}.yml")
    paper = [
        "# yaml-language-server: $schema=paper.schema.json",
        guessed("title", f"Standardized catch rates from {stem}"),
        "# document: SEDAR00-DW-00",
        "# date: 2030-01-31  # With a date, the same inputs always give the same PDF.",
        "# authors:\n#   - {name: Your name, affiliation: Your institution}",
        f"surveys: [{', '.join(ids)}]",
    ]
    texts = {"paper": paper} | {id_: list(survey.lines()) for id_, survey in zip(ids, kept, strict=True)}
    return Draft(
        {f"params/{id_}.yml": "\n".join(lines) + "\n" for id_, lines in texts.items()},
        doubts + [f"{abridged(names, 3)}: {doubt}" for doubt, names in places.items()],
    )


class _Survey:
    """The draft of one survey, from its rows of the table of sets."""

    def __init__(self, sources: Sources, part: Part, years: Years, stem: str) -> None:
        self._source, self._part, self._year = sources.sets, part, years
        self.label = " ".join(part.labels) or stem
        self._name = " ".join(part.names) or stem
        self.doubts: list[str] = []
        self._rows = within(sources.sets.columns, part.rows)
        self._sets, self._years = self._rows, years.values[part.rows]
        """The columns, and the years, with one row to a set."""
        self._id: list[Candidate] = []
        self._repeated = ""
        self._catch_lines: list[str] = []
        self._effort: Effort | None = None
        self._species: list[Species] = []
        self._spent = {years.column.name} if years.expression == years.column.expression else set()
        names, hook = species_column(self._rows), hook_column(self._rows)
        if sources.catches and sources.link:
            self._read_two_tables(sources.catches, sources.link)
        elif names and sources.sets.is_long:
            self._read_long_table(names, hook)
        else:
            self._read_wide_table(hook)
        self._settle_effort()
        self._spent |= {column.name for one in self._species for column in one.columns}
        self._description = Description([c for c in self._sets if c.name not in self._spent], self._years)
        self._note_species()

    @property
    def has_species(self) -> bool:
        return any(species.is_sure for species in self._species)

    def _gather(self, id_: list[Candidate], repeated: str) -> Codes:
        """Take the rows that share an id as one set, described by the columns in which they agree."""
        sets = groups_of(id_)
        self._id, self._repeated = id_, repeated if distinct(sets) < len(sets) else ""
        self._sets = within([column for column in self._rows if column.is_constant_in(sets)], first_rows(sets))
        self._years = self._years[first_rows(sets)]
        return sets

    def _gather_repeats(self, id_: list[Candidate]) -> None:
        """A set listed twice is taken once, if its rows differ in nothing but other identifiers."""
        sets = groups_of(id_)
        differing = [c for c in self._rows if not c.is_constant_in(sets) and not c.says("id|key|sample|record|row")]
        named = joined(f'"{column.name}"' for column in id_)
        repeats = counted(len(sets) - distinct(sets), "row repeats", "rows repeat")
        if differing:
            self.doubts.append(
                f'{repeats} the {named} of another, with a different "{differing[0].name}". If those are one set, '
                "correct the file."
            )
            return
        self._id = id_
        if distinct(sets) < len(sets):
            self._repeated = "first"
            self.doubts.append(f"{repeats} the {named} of another, and each such set is taken once.")

    def _read_wide_table(self, hook: Candidate | None) -> None:
        if hook:
            self._effort = self._gather_hooks(hook)[0]
        else:
            self._effort = guess_effort(self._rows)
            if id_ := single_id(self._rows):
                self._gather_repeats([id_])
        spent = [*self._id, *(self._effort.columns if self._effort else [])]
        free = [column for column in self._rows if column not in spent and column.name not in self._spent]
        is_towed = bool(self._effort and self._effort.is_towed)
        self._species = species_in_columns(free, self._year.values[self._part.rows], bool(self._effort), is_towed)
        rates = [one.columns[0] for one in self._species if one.is_sure and one.key == "cpue"]
        amounts = [one.columns[0] for one in self._species if one.is_sure]
        if species_column(self._rows) and amounts and all(c.filled == 1 and c.known.min() > 0 for c in amounts):
            self.doubts.append(_NO_EMPTY_SETS)
        if rates:
            self._effort = effort_of_rate(rates[0])

    def _gather_hooks(self, hook: Candidate | None) -> tuple[Effort, Codes]:
        effort = Effort("1", "hooks", 100, list(filter(None, [hook])))
        if id_ := set_columns(self._rows):
            return effort, self._gather(id_, "sum")
        self.doubts.append(
            "Each row is taken to be a hook, but no columns say which set it was on, so each counts as a set and the "
            "CVs will be too small. Under sets, add id: [COLUMNS] and repeated: sum."
        )
        return effort, np.arange(len(self._years))

    def _read_long_table(self, names: Candidate, hook: Candidate | None) -> None:
        id_ = set_columns(self._rows)
        sets = groups_of(id_) if id_ else np.arange(len(self._years))
        amount = guess_amount(self._rows, sets, names, has_effort=True)
        self._spent.add(names.name)
        is_empty = np.array([*(words.names_no_species(label) for label in names.labels.names), True])[names.codes]
        # An empty set takes one row, whereas empty hooks take many.
        has_empty_hooks = is_empty.mean() > 0.2 and (not id_ or distinct(sets[is_empty]) < 0.7 * is_empty.sum())
        is_every_hook = has_empty_hooks or (hook is not None and _lists_every_hook(hook, sets))
        if is_every_hook and not (amount and amount.column.known.max() > 1):
            self._effort, sets = self._gather_hooks(hook)
            found = species_in_rows(self._rows, names, None, sets, self._years)
            self._species = [on_each_hook(species, names) for species in found]
            return
        if not id_:
            self.doubts.append(
                f'"{names.name}" suggests a row for each species or animal, but no columns say which set a row is '
                "from. Add a column that does, or give the table of sets as a second --from."
            )
            return
        self._gather(id_, "first")
        self._effort = guess_effort(self._sets)
        set_level = {column.name for column in self._sets if distinct(sets) < 0.8 * len(sets)}
        amount = self._read_catches(
            self._source, [c for c in self._rows if c.name not in set_level], names, sets, listed(c.name for c in id_)
        )
        if not is_empty.any() and not (amount and (amount.column.known == 0).any()):
            self.doubts.append(_NO_EMPTY_SETS)

    def _read_two_tables(self, catches: Source, link: Link) -> None:
        link = Link([(own.within(self._part.rows), theirs) for own, theirs in link.pairs])
        self._gather_repeats([own for own, _ in link.pairs])
        self._effort = guess_effort(self._sets)
        names = species_column(catches.columns)
        assert names
        if all(own.name == theirs.name for own, theirs in link.pairs):
            key = listed(own.name for own, _ in link.pairs)
        else:
            key = "{" + ", ".join(f"{scalar(own.name)}: {scalar(theirs.name)}" for own, theirs in link.pairs) + "}"
        sets = link.positions()[1]
        if (sets >= 0).any():
            shared = {column.name for column in self._rows} | {theirs.name for _, theirs in link.pairs}
            own = [column for column in catches.columns if column.name not in shared]
            self._read_catches(catches, within(own, sets >= 0), names.within(sets >= 0), sets[sets >= 0], key)

    def _read_catches(
        self, source: Source, columns: list[Candidate], names: Candidate, sets: Codes, key: str
    ) -> Amount | None:
        amount = guess_amount(columns, sets, names, self._effort is not None)
        self._species = species_in_rows(columns, names, amount, sets, self._years)
        lines = [*source.lines(), f"key: {key}  # GUESS", guessed("species", names.name)]
        if amount:
            self._spent.add(amount.column.name)
            lines += [
                guessed("count", amount.expression),
                *commented(f"count: {scalar(c.name)}" for c in amount.others),
            ]
            if any(species.key == "cpue" for species in self._species):
                self._effort = effort_of_rate(amount.column)
        elif distinct(combined([sets, names.codes])) == len(sets):
            unknown = [c.name for c in columns if c.lies_in(0, np.inf) and c.column is not names.column]
            lines += commented(f"count: {scalar(name)}" for name in unknown[:5])
            self.doubts.append(
                f"No column of {source.table.place} is clearly a count, so each row is taken for one animal. But no "
                "set has two rows of a species: if a column holds the catch, name it as count under catch."
            )
        else:
            lines.append("# With no count, each row is one animal.")
        self._catch_lines = block("catch", lines)
        return amount

    def _settle_effort(self) -> None:
        if self._effort is None:
            self._effort = Effort("1", "set", doubt="No column looks like effort, so each set counts as one.")
        self._spent |= {column.name for column in self._effort.columns}
        if self._effort.doubt:
            self.doubts.append(self._effort.doubt)

    def _note_species(self) -> None:
        sure = [species for species in self._species if species.is_sure]
        if unsure := [f'"{species.columns[0].name}"' for species in self._species if not species.is_sure]:
            self.doubts.append(f"Left as comments under species, since they may not be catches: {abridged(unsure)}.")
        if len(sure) > MOST_SPECIES:
            self.doubts.append(f"Only {MOST_SPECIES} species are drafted. Others follow them as comments.")
        if not sure:
            self.doubts.append(
                f"No species is drafted: no column is clearly a catch that is positive in {FEWEST_POSITIVE_SETS} sets "
                "and two years. Name one under species, or give a table of catches as a second --from."
            )

    def lines(self) -> Iterator[str]:
        assert self._effort
        yield "# yaml-language-server: $schema=survey.schema.json"
        yield "# Drafted from the names and values of the columns. Check every line marked GUESS."
        for doubt in self.doubts:
            yield from commented(wrap(f"UNSURE: {doubt}", 110))
        yield guessed("name", self._name if "survey" in self._name.lower() else f"{self._name} survey")
        yield "# confidential: true  # For logbook and observer data."
        yield from block("sets", self._set_lines())
        yield from self._effort.lines()
        yield from self._catch_lines
        yield from block("filters", self._description.filter_lines())
        yield from block("factors", self._description.factor_lines())
        yield from block("species", species_lines(self._species))
        if not self._species and not self._catch_lines:
            yield from commented(_TO_FILL_IN)
        yield "model:"
        yield "  interactions: none  # GUESS: start simple. With selected, all pairs of chosen factors are tried."
        used = self._spent | {column.name for column in (*self._description.columns, *self._id, self._year.column)}
        keep = " ".join(self._part.conditions)
        if unused := [c.name for c in self._rows if c.name not in used and f"{c.expression} ==" not in keep]:
            yield from commented(wrap(f"Columns not used: {joined(unused)}.", 110))

    def _set_lines(self) -> Iterator[str]:
        yield from self._source.lines()
        if self._part.conditions:
            yield guessed("keep", " and ".join(self._part.conditions), "the other rows are other surveys")
        if self._id:
            yield f"id: {listed(column.name for column in self._id)}  # GUESS"
        if self._repeated:
            why = "one row per hook" if self._repeated == "sum" else "a set has more than one row"
            yield guessed("repeated", self._repeated, why)
        yield guessed("year", self._year.expression, self._year.why)
        yield from self._description.set_lines()


def _lists_every_hook(hook: Candidate, sets: Codes) -> bool:
    """A table of animals may give the hook of each, and skip the empty ones."""
    highest = np.zeros(sets.max() + 1)
    np.fmax.at(highest, sets, hook.numbers)
    return bool(len(sets) >= 0.9 * highest.sum())
