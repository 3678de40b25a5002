"""The species to analyse: from a column each, or from the rows of a long table.

A column is taken for a catch only if its name says so and its values agree. One that merely looks like a count is
offered as a comment.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from cpuebook.data.cells import Codes, Floats
from cpuebook.starter import vocabulary as words
from cpuebook.starter.candidates import Candidate, combined, distinct, plainest
from cpuebook.starter.effort import weight_unit
from cpuebook.starter.yaml_text import commented, guessed, ids_for, indented, literal, scalar
from cpuebook.wording import capitalized

MOST_SPECIES = 6
MOST_OFFERED = 20
FEWEST_POSITIVE_SETS = 10
_PER_EFFORT = r"(?i)((?<![a-z])per(?![a-z])|/).*|(?<![a-z])(kg|no|n|pc|p)_?p?_?(k?m2|ha|hr)(?![a-z]).*"
_MEASURES = (words.CATCH, words.FATE, words.TALLY, words.TOTAL, words.WEIGHT, words.RATE, "of|in|observed|round|t|g")


@dataclass(frozen=True)
class Species:
    name: str
    key: Literal["catch", "cpue"]
    expression: str
    unit: str | None = None
    columns: list[Candidate] = field(default_factory=list)
    scientific_name: str = ""
    why: str = ""
    others: list[str] = field(default_factory=list)
    """Expressions that might be its catch."""
    is_sure: bool = True

    def lines(self) -> list[str]:
        lines = [guessed("name", self.name, "give the common name")]
        if self.scientific_name:
            lines.append(f"scientific_name: {scalar(self.scientific_name)}")
        lines.append(guessed(self.key, self.expression, self.why))
        lines += commented(f"{self.key}: {scalar(other)}" for other in self.others)
        return [*lines, guessed("catch_unit", self.unit)] if self.unit else lines


def species_lines(species: list[Species]) -> list[str]:
    species = sorted(species, key=lambda one: not one.is_sure)[: MOST_SPECIES + MOST_OFFERED]
    lines = []
    for number, (id_, one) in enumerate(zip(ids_for(one.name for one in species), species, strict=True)):
        entry = [f"{id_}:", *indented(one.lines())]
        lines += entry if one.is_sure and number < MOST_SPECIES else commented(entry)
    return lines


def supports_an_index(positive_years: Floats) -> bool:
    """Given the year of each set that caught the species."""
    years = len(np.unique(positive_years[np.isfinite(positive_years)]))
    return years >= 2 and len(positive_years) >= max(FEWEST_POSITIVE_SETS, years + 2)


def is_rate(column: Candidate) -> bool:
    return column.says(words.RATE) or bool(re.search(_PER_EFFORT, _spaced(column)))


def _spaced(column: Candidate) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)


def _numerator(column: Candidate) -> list[str]:
    return words.words_of(re.sub(_PER_EFFORT, "", _spaced(column)))


def _subject(column: Candidate) -> list[str]:
    """What is counted, as "blue shark" in Blue_shark_kept_kg."""
    return [word for word in _numerator(column) if not words.says([word], *_MEASURES)]


def _varies_as_catches_do(column: Candidate) -> bool:
    values = column.known
    has_zeros = values.min() == 0 or (column.is_whole and column.filled < 0.8 and values.min() == 1)
    return bool(has_zeros or (values.std() > 0.4 * values.mean() and values.mean() > 1.05 * np.median(values)))


def _is_clumped(column: Candidate) -> bool:
    """Counts of animals thin out into a long tail, which codes and serial numbers lack."""
    positive = column.known[column.known > 0]
    is_dispersed = column.known.var() > 1.2 * column.known.mean()
    return bool(len(column.levels) > 4 and is_dispersed and positive.max() >= 3 * np.median(positive))


def _may_be_catch(column: Candidate) -> bool:
    subject = [word for word in _subject(column) if not words.says([word], words.SPECIES)]
    is_other = words.says(subject, words.NO_CATCH, words.AREA, words.SET_NUMBER, "trip|index")
    return column.lies_in(0, np.inf) and bool((column.known > 0).any()) and not is_other


def _is_catch(column: Candidate) -> bool:
    subject = _subject(column)
    if column.says("cpue|npue|wpue|lpue|cpua") or (column.says(words.CATCH, words.FATE) and not subject):
        return True
    if not _varies_as_catches_do(column):
        return False
    if not subject or words.says(subject, words.ANIMAL) or column.says(words.CATCH, words.FATE):
        return True
    return column.says(words.TALLY, words.WEIGHT, words.RATE) and _is_clumped(column)


def species_in_columns(columns: list[Candidate], years: Floats, has_effort: bool, is_towed: bool) -> list[Species]:
    """Either all are catches or all are rates, since they share the survey's effort."""
    possible = [c for c in columns if _may_be_catch(c) and supports_an_index(years[c.numbers > 0])]
    sure = [column for column in possible if _is_catch(column)]
    rates, amounts = [c for c in sure if is_rate(c)], [c for c in sure if not is_rate(c)]
    if rates and not (amounts and has_effort):
        denominators = [re.findall(_PER_EFFORT, _spaced(rate)) for rate in rates]
        amounts = [rate for rate, own in zip(rates, denominators, strict=True) if own == denominators[0]]
    by_subject: dict[str, list[Candidate]] = {}
    for column in amounts:
        by_subject.setdefault(" ".join(_subject(column)), []).append(column)
    species = [_of_columns(subject, own, is_towed) for subject, own in by_subject.items()]
    if (named := _only_species(columns)) and len(species) == 1:
        species = [replace(species[0], name=named[0], scientific_name=named[1])]
    unsure = [c for c in possible if c not in sure and _varies_as_catches_do(c) and len(c.levels) > 2]
    return species + [replace(_of_columns(c.name, [c], is_towed), is_sure=False) for c in unsure]


def _of_columns(subject: str, columns: list[Candidate], is_towed: bool) -> Species:
    # A trawl's catch is always weighed and not always counted, and a longline's the reverse.
    best = max(
        columns,
        key=lambda c: (int((c.known > 0).sum()), not c.says(words.FATE), bool(weight_unit(c)) == is_towed),
    )
    parts = [c for c in columns if weight_unit(c) == weight_unit(best)]
    whole = [c for c in parts if not c.says(words.FATE)]
    if whole:
        parts = [best if best in whole else whole[0]]
    texts, why = [part.expression for part in parts], "every fate is counted" if len(parts) > 1 else ""
    for number, part in enumerate(parts):
        if part.filled < 1 and part.known.min() > 0 and (part.filled < 0.9 or part.known.min() <= 1):
            texts[number], why = f"fill({part.expression}, 0)", "there is no zero, so a blank is taken for one"
    is_counted = best.is_whole or best.says(words.TALLY, "npue") or is_rate(best)
    return Species(
        subject or parts[0].name,
        "cpue" if is_rate(best) else "catch",
        " + ".join(texts),
        weight_unit(best) or (None if is_counted else "kg"),
        parts,
        why=why,
        others=[column.expression for column in columns if column not in parts],
    )


def _naming_columns(columns: list[Candidate]) -> list[Candidate]:
    unlike = (words.TALLY, words.WEIGHT, words.RATE, words.BODY, "target|bait|type|val|rec|confidence|rank|group")
    return [c for c in columns if c.says(words.SPECIES) and not c.says(*unlike) and c.levels]


def species_column(columns: list[Candidate]) -> Candidate | None:
    """Common names before scientific ones, and those before codes."""
    named = _naming_columns(columns) or [c for c in columns if _holds_animals(c)]
    return min(
        named,
        key=lambda c: (-round(c.filled, 1), c.is_numeric, c.says("code|id"), not c.says("common"), _is_latin(c)),
        default=None,
    )


def _holds_animals(column: Candidate) -> bool:
    if column.is_numeric or not 0 < len(column.levels) < 2000 or not column.says(words.CATCH, "name|fish|result"):
        return False
    animals = [words.says(words.words_of(level), words.ANIMAL) for level in column.levels]
    return not column.says("target|bait", words.VESSEL, words.PLACE, words.SURVEY) and sum(animals) >= 0.4 * len(
        animals
    )


def _is_latin(column: Candidate) -> bool:
    return column.says("scientific|sci|science|latin")


def _scientific_name(columns: list[Candidate], row: int) -> str:
    latin = plainest(c for c in columns if _is_latin(c) and not c.is_numeric and c.codes[row] >= 0)
    return capitalized(latin.labels.names[latin.codes[row]].lower()) if latin else ""


def _only_species(columns: list[Candidate]) -> tuple[str, str] | None:
    named = species_column(columns)
    if named and len(named.levels) == 1 and not named.is_numeric:
        return _common_name(named.levels[0]), _scientific_name(columns, 0)
    return None


def _common_name(label: str) -> str:
    if label.isdigit():
        return f"species {label}"
    return (label.lower() if label.isupper() and len(label) > 4 else label).replace("_", " ")


@dataclass(frozen=True)
class Amount:
    """What each row of a long table adds to its set's catch."""

    column: Candidate
    expression: str
    others: list[Candidate]


def guess_amount(columns: list[Candidate], sets: Codes, species: Candidate, has_effort: bool) -> Amount | None:
    """None for one row per animal."""
    cells = combined([sets, species.codes])
    is_split = distinct(cells) < 0.8 * len(cells)
    amounts = [c for c in columns if _is_amount(c)]
    if is_split:
        # A total that is repeated on the row of each length must not be added up.
        amounts = [c for c in amounts if not c.is_constant_in(cells) or c.known.max() == 1]
    if any(c.says(words.BODY) and not c.says("class|sex") for c in columns) and is_split:
        amounts = [c for c in amounts if not weight_unit(c) or c.says(words.CATCH, words.TOTAL)]
    if not amounts:
        return None
    best = max(
        amounts,
        key=lambda c: (
            is_rate(c) != has_effort,
            not c.says(words.FATE),
            round(float(np.mean(c.numbers > 0)), 1),
            not weight_unit(c),
            c.says(words.TOTAL),
        ),
    )
    fates = [c for c in amounts if c.says(words.FATE) and weight_unit(c) == weight_unit(best) and not is_rate(c)]
    if best in fates and len(fates) > 1:
        return Amount(best, " + ".join(f"fill({fate.expression}, 0)" for fate in fates), [])
    raising = plainest(c for c in columns if c.says("(sub|raising|expansion) factor") and c.lies_in(1, np.inf))
    if raising and not is_rate(best) and not best.says(words.TOTAL):
        return Amount(best, f"{best.expression} * {raising.expression}", [])
    return Amount(best, best.name, [column for column in amounts if column is not best])


def _is_amount(column: Candidate) -> bool:
    subject = [word for word in _subject(column) if not words.says([word], words.SPECIES, "cat|hl|at|fish")]
    is_named = column.says(*_MEASURES[:-1], "quantity|qty|amount") or is_rate(column)
    if column.says(f"({words.TALLY}) at"):
        subject = []
    is_serial = len(column.levels) == len(column.rows) and column.is_whole
    is_other = words.says(subject, words.NO_CATCH, words.SET_NUMBER, words.AREA, "trip")
    return is_named and column.lies_in(0, np.inf) and not is_serial and not is_other


def species_in_rows(
    columns: list[Candidate], names: Candidate, amount: Amount | None, sets: Codes, years: Floats
) -> list[Species]:
    """The most widespread first. `sets` gives each row's position in `years`, or -1."""
    caught = (sets >= 0) & (names.codes >= 0)
    if amount:
        caught &= amount.column.numbers > 0
    rows = np.flatnonzero(caught)
    rows = rows[np.unique(combined([sets[rows], names.codes[rows]]), return_index=True)[1]]
    codes, counts = np.unique(names.codes[rows], return_counts=True)
    species = []
    for code in codes[np.argsort(-counts, kind="stable")][: 4 * MOST_OFFERED]:
        own, label = rows[names.codes[rows] == code], names.labels.names[code]
        can_be_quoted = '"' not in label or "'" not in label
        if can_be_quoted and not words.names_no_species(label) and supports_an_index(years[sets[own]]):
            species.append(
                Species(
                    _common_name(label),
                    "cpue" if amount and is_rate(amount.column) else "catch",
                    f"catch({literal(label)})",
                    weight_unit(amount.column) if amount else None,
                    scientific_name=_scientific_name(columns, own[0]),
                )
            )
    return species


def on_each_hook(species: Species, names: Candidate) -> Species:
    """A blank is an empty hook, which still counts as effort."""
    label = species.expression.removeprefix("catch(").removesuffix(")")
    column = f'fill({names.expression}, "none")' if names.filled < 1 else names.expression
    return replace(species, expression=f"{column} == {label}")
