"""Parameter files drafted from a user's own table, with each guess marked."""

import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from textwrap import wrap

import numpy as np

from cpuebook.data.cells import Mask
from cpuebook.data.levels import round_breaks
from cpuebook.data.oddities import USUAL_CODES, far_out
from cpuebook.data.store import DataStore
from cpuebook.data.table import Table
from cpuebook.errors import InputError
from cpuebook.params.sources import TableSource
from cpuebook.starter.guesses import Candidate, Guesses, guess
from cpuebook.wording import capitalized, joined

MOST_SPECIES = 6
MOST_FACTORS = 7
FEWEST_POSITIVE_SETS = 10
_QUARTERS = "{Jan-Mar: [1, 2, 3], Apr-Jun: [4, 5, 6], Jul-Sep: [7, 8, 9], Oct-Dec: [10, 11, 12]}"


def draft_parameters(path: Path, name: str) -> dict[str, str]:
    """`name` is the table's path in the new project."""
    store = DataStore(lambda _: path)
    codes = _missing_codes(max(store.tables(TableSource(file=name), str(path)), key=len))
    tables = store.tables(TableSource(file=name, missing=codes), str(path))
    table = max(tables, key=len)
    guesses = guess(table)
    stem = Path(path.name.removesuffix(".gz")).stem
    parts = {stem: np.ones(len(table), bool)}
    if guesses.survey:
        labels = guesses.survey.labels
        parts = {
            survey: labels.codes == code for code, survey in sorted(enumerate(labels.names), key=lambda pair: pair[1])
        }
    drafts = [_SurveyDraft(table, guesses, survey, rows) for survey, rows in parts.items()]
    if not (drafts := [draft for draft in drafts if draft.catches]):
        raise InputError(
            f"{table.place}: no column looks like a catch that is positive in {FEWEST_POSITIVE_SETS} sets and two "
            "years. "
            'Put "catch" in the name of each such column. If catches are in another table, start from the example.'
        )
    ids = _ids([draft.name for draft in drafts], taken={"paper"})
    files = {
        f"params/{id_}.yml": "\n".join(draft.lines(len(tables) > 1, codes)) + "\n"
        for id_, draft in zip(ids, drafts, strict=True)
    }
    paper = [
        "# yaml-language-server: $schema=paper.schema.json",
        f"title: {_text(f'Standardized catch rates from {stem}')}  # GUESS",
        "# document: SEDAR00-DW-00",
        "# date: 2030-01-31  # With a date, the same inputs always give the same PDF.",
        "# authors:\n#   - {name: Your name, affiliation: Your institution}",
        f"surveys: [{', '.join(ids)}]",
    ]
    return {"params/paper.yml": "\n".join(paper) + "\n"} | files


def _missing_codes(table: Table) -> list[str]:
    """The usual negative codes, where they are a column's only negative numbers."""
    negatives = ({number for number in column.readings if number and number < 0} for column in table.columns)
    return sorted({f"{code:.0f}" for found in negatives if found <= set(USUAL_CODES) for code in found})


def _text(text: str) -> str:
    """A YAML scalar that reads back as typed."""
    is_plain = re.fullmatch(r"[^\W_][\w ./()-]*(?<! )", text) and text != "null"
    return text if is_plain else "'" + text.replace("'", "''") + "'"


def _ids(names: list[str], taken: set[str]) -> list[str]:
    ids = []
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        base = id_ = "_".join(re.findall(r"[a-z0-9]+", letters))[:30].rstrip("_") or "unnamed"
        while id_ in taken or id_ in ids:
            id_ = f"{base}_{int(id_.removeprefix(base).lstrip('_') or 1) + 1}"
        ids.append(id_)
    return ids


class _SurveyDraft:
    def __init__(self, table: Table, guesses: Guesses, name: str, rows: Mask) -> None:
        self.table, self.guesses, self.name, self.rows = table, guesses, name, rows
        self.catches = [catch for catch in guesses.catches if self._supports_an_index(catch)]

    def _values(self, candidate: Candidate) -> np.ndarray:
        assert candidate.numbers is not None
        return candidate.numbers[self.rows]

    def _supports_an_index(self, catch: Candidate) -> bool:
        years = self.guesses.years[self.rows][self._values(catch) > 0]
        distinct = len(np.unique(years[~np.isnan(years)]))
        return distinct >= 2 and len(years) >= max(FEWEST_POSITIVE_SETS, distinct + 2)

    def lines(self, name_sheet: bool, missing_codes: list[str]) -> Iterator[str]:
        guesses = self.guesses
        yield "# yaml-language-server: $schema=survey.schema.json"
        yield "# Drafted from the names and values of the columns. Check every line marked GUESS."
        yield f"name: {_text(self.name if guesses.survey else f'{self.name} survey')}  # GUESS"
        yield "# confidential: true  # For logbook and observer data."
        yield f"sets:\n  file: {_text(self.table.file)}"
        if name_sheet:
            yield f"  sheet: {_text(self.table.sheet)}  # GUESS: the longest table in the file"
        if missing_codes:
            yield f"  missing: [{', '.join(missing_codes)}]  # GUESS: these look like codes for no value"
        yield f"  year: {_text(guesses.year)}  # GUESS"
        columns = (
            {"latitude": guesses.latitude, "longitude": guesses.longitude}
            if guesses.latitude and guesses.longitude
            else {}
        )
        expressions = {key: c.expression for key, c in (columns | {"vessel": guesses.vessel}).items() if c}
        yield from (
            f"  {key}: {_text(text)}  # GUESS" for key, text in ({"month": self._month()} | expressions).items() if text
        )
        yield self._effort()
        for key, lines in (("filters", self._filters()), ("factors", self._factors()), ("species", self._species())):
            if block := list(lines):
                yield from (f"{key}:", *block)
        yield (
            "model:\n  interactions: none  # GUESS: start simple. With selected, all pairs of chosen factors are tried."
        )
        unused = [
            c.column.name for c in (*guesses.unused, *guesses.catches) if c not in (*self.catches, guesses.vessel)
        ]
        yield from (f"# {line}" for line in wrap(f"Columns not used: {joined(unused)}." * bool(unused), 110))

    def _month(self) -> str | None:
        if self.guesses.month:
            return self.guesses.month.expression
        with suppress(InputError):
            if (date := self.guesses.date) and date.column.moments():
                return f"month({date.expression})"
        return None

    def _effort(self) -> str:
        if not (effort := self.guesses.effort):
            return "effort: {value: 1, unit: set}  # GUESS: no column looks like effort, so each set counts as one"
        is_hooks = effort.says("hooks?") and not effort.says("hours?")
        per = 1 if not is_hooks else 1000 if np.nanmedian(self._values(effort)) >= 500 else 100
        unit = "hooks" if is_hooks else effort.column.name
        return f"effort:\n  value: {_text(effort.expression)}  # GUESS\n  per: {per}\n  unit: {_text(unit)}"

    def _filters(self) -> Iterator[str]:
        if survey := self.guesses.survey:
            literal = f"'{self.name}'" if '"' in self.name else f'"{self.name}"'
            yield f"  - keep: {_text(f'{survey.expression} == {literal}')}  # GUESS: each value is a survey of its own"
            yield "    reason: Other survey"
        for measure in self._measures():
            values = self._values(measure)
            if (far := far_out(values)).any():
                # Wide enough for next year's data.
                low, high = np.nanmin(values[~far]), np.nanmax(values[~far])
                low, high = np.floor(max(2 * low - high, min(low, 0) * 2)), np.ceil(2 * high - low)
                keep = f"{low:.10g} <= {measure.expression} <= {high:.10g}"
                yield f"  - keep: {_text(keep)}  # GUESS: {values[far][0]:.10g} looks mistyped"
                yield f"    reason: {_text(capitalized(measure.column.name) + ' not credible')}"

    def _measures(self) -> list[Candidate]:
        """Latitude stands in for area where no column names one."""
        guesses = self.guesses
        has_area = any(c.says(r"area|zone|region|strat\w*|station|site") for c in guesses.classes)
        measures = [*filter(None, [None if has_area else guesses.latitude]), *guesses.measures]
        return [c for c in measures if np.isfinite(self._values(c)).mean() > 0.8 and round_breaks(self._values(c))]

    def _factors(self) -> Iterator[str]:
        classes = [c for c in self.guesses.classes if len(set(c.labels.codes[self.rows].tolist()) - {-1}) > 1]
        factors = [(c.column.name, f" {_text(c.expression)}  # GUESS") for c in classes]
        if (month := self._month()) and not any(c.says("season|quarter") for c in classes):
            factors.append(("season", f"\n    value: {_text(month)}  # GUESS\n    groups: {_QUARTERS}"))
        for measure in self._measures():
            breaks = json.dumps(round_breaks(self._values(measure)))
            name = (
                "area"
                if measure is self.guesses.latitude
                else "depth"
                if measure.says("depth")
                else measure.column.name
            )
            factors.append(
                (
                    name,
                    f"\n    value: {_text(measure.expression)}  # GUESS\n    breaks: {breaks}  # Near the quartiles.",
                )
            )
        ids = _ids([name for name, _ in factors], taken={"year"})
        for number, (id_, (_, body)) in enumerate(zip(ids, factors, strict=True)):
            yield _commented(f"  {id_}:{body}", number >= MOST_FACTORS)

    def _species(self) -> Iterator[str]:
        ids = _ids([catch.column.name for catch in self.catches], taken=set())
        for number, (id_, catch) in enumerate(zip(ids, self.catches, strict=True)):
            name = f"    name: {_text(catch.column.name)}  # GUESS: give the common name"
            value = f"{_text(catch.expression)}  # GUESS"
            if catch.column.missing().any() and catch.lies_in(1e-12, np.inf):
                value = (
                    f"{_text(f'fill({catch.expression}, 0)')}  # GUESS: there is no zero, so a blank is taken for one"
                )
            unit = "" if catch.is_whole else "\n    catch_unit: kg  # GUESS"
            yield _commented(f"  {id_}:\n{name}\n    catch: {value}{unit}", number >= MOST_SPECIES)


def _commented(block: str, switched_off: bool) -> str:
    return "\n".join(f"  # {line[2:]}" for line in block.split("\n")) if switched_off else block
