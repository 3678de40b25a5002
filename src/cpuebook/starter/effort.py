"""The effort of a set, and its unit."""

import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np

from cpuebook.starter.candidates import Candidate, plainest
from cpuebook.starter.vocabulary import ANIMAL, CATCH, CONDITIONS, POSITION, RATE, WEIGHT, words_of
from cpuebook.starter.yaml_text import block, commented, guessed, scalar

_HOOKS, _SWEPT, _TIME = "hooks?", "swept|area (towed|fished|sampled)", "soak|duration|dur|hours|hrs|minutes|min fish"
# The best measure first.
_KINDS = (
    "effort",
    "(hook|trap|pot|net|angler) (hours?|hrs|days?|nights?)",
    _HOOKS,
    "traps|pots|(trap|pot) count",
    _SWEPT,
    "volume",
    "skates|skate count",
    _TIME,
    "distance|dist|tow length|days (fished|at sea)",
)
_NOT_EFFORT = (
    "bait(ed|s)?|bare|inval(id)?|broken|lost|empty|occupied|size|type|spacing|per|between|start|end|id|code|position"
    f"|shore|port|coast|units?|{POSITION}|{CATCH}|{RATE}|{WEIGHT}|{'|'.join(CONDITIONS)}"
)
_UNITS = {
    "hook[ _-]?(hours?|hrs?)": "hook hours",
    "hooks?": "hooks",
    "traps?": "traps",
    "pots?": "pots",
    r"km\^?2|sq ?km": "km²",
    r"nmi?\^?2": "square nautical miles",
    r"m\^?2": "m²",
    r"m\^?3": "m³",
    "ha|hectares?": "ha",
    "h|hrs?|hours?": "hours",
    "mins?|minutes?": "minutes",
    "days?": "days",
    "km": "km",
    "nmi?": "nautical miles",
    "m": "m",
    "skates?": "skates",
    "tows?": "tow",
    "hauls?": "haul",
    "sets?": "set",
    "trips?": "trip",
}


@dataclass(frozen=True)
class Effort:
    value: str
    """Empty where the catch is already a rate."""
    unit: str
    per: int = 1
    columns: list[Candidate] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    """Expressions that might be the effort."""
    doubt: str = ""
    is_towed: bool = False

    def lines(self) -> list[str]:
        value = [guessed("value", self.value)] if self.value else []
        others = commented(f"value: {scalar(other)}" for other in self.others)
        return block("effort", [*value, *others, f"per: {self.per}", guessed("unit", self.unit)])


def effort_columns(columns: list[Candidate]) -> list[Candidate]:
    """Every column that may measure effort, the likeliest first."""
    amounts = [c for c in columns if not c.says(_NOT_EFFORT) and _is_effort_like(c)]
    ranked = [
        column
        for kind in _KINDS
        for column in sorted(
            (c for c in amounts if c.says(kind)),
            key=lambda c: (-round(c.filled, 1), not c.says("observed|effective"), len(c.words), len(c.name)),
        )
    ]
    # No survey starts every tow before four in the morning.
    tows = [c for c in columns if c.says("tow|haul") and _holds_times(c, "0?[0-3]")]
    return list(dict.fromkeys([*ranked, *tows]))


def _holds_times(column: Candidate, hours: str = r"\d+") -> bool:
    return bool(column.levels) and all(re.fullmatch(rf"{hours}:\d\d(:\d\d)?", level) for level in column.levels)


def _is_effort_like(column: Candidate) -> bool:
    if column.says(_TIME) and _holds_times(column):
        return True
    if not column.lies_in(0, np.inf) or np.mean(column.known > 0) < 0.9:
        return False
    # A skate is a length of longline as well as a fish.
    return not column.says(ANIMAL) or column.says("fish") or column.known.std() < 0.5 * column.known.mean()


def units_column(columns: list[Candidate]) -> Candidate | None:
    return plainest(c for c in columns if c.says("units?|uom") and c.says("effort") and c.levels and not c.is_numeric)


def guess_effort(columns: list[Candidate]) -> Effort | None:
    measures = [column for column in effort_columns(columns) if column.filled >= 0.5]
    if not measures:
        return _between_times(columns)
    best = next((column for column in measures if column.filled >= 0.8), measures[0])
    others = [column.expression for column in measures if column is not best]
    soak = next((column for column in measures if column.says(_TIME) and column.is_numeric), None)
    if soak and best.says(_HOOKS, "traps?|pots?") and not best.says("hours?|hrs"):
        others = [f"{best.expression} * {soak.expression}", *(other for other in others if other != soak.expression)]
    units = units_column(columns)
    unit, doubt = (units.levels[0], "") if units and best.says("effort") else _unit_of(best)
    typical = float(np.median(best.known)) if best.is_numeric else 1
    per = {"hooks": 1000 if typical >= 500 else 100, "hook hours": 100, "minutes": 60, "m²": 10_000, "m": 1000}
    used = [best, *filter(None, [units])]
    return Effort(best.expression, unit, per.get(unit, 1), used, others[:3], doubt, best.says(_SWEPT, "tow|haul|dist"))


def _unit_of(column: Candidate) -> tuple[str, str]:
    """The unit, and any doubt about it."""
    if not column.is_numeric:
        return "hours", ""
    if unit := unit_in(re.sub(r"(?i)tow|haul|set|trip", " ", column.name)) or unit_in(" ".join(column.words[-1:]), 5):
        return unit, ""
    typical = np.median(column.known)
    if column.says(_TIME):
        unit = "minutes" if typical > (48 if column.says("soak") else 9) else "hours"
    elif column.says(_SWEPT) and not 0.5 < typical < 500:
        unit = "m²" if typical > 1 else "km²"
    else:
        return "unit of effort", f'Nothing gives the unit of "{column.name}". Write it under effort.'
    return unit, f'"{column.name}" is taken to be in {unit}, from the size of its values alone.'


def unit_in(name: str, most: int = len(_UNITS)) -> str | None:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", name)).lower()
    units = list(_UNITS.items())[:most]
    return next((unit for pattern, unit in units if re.search(rf"(?<![a-z])({pattern})(?![a-z0-9])", text)), None)


def _between_times(columns: list[Candidate]) -> Effort | None:
    times = [c for c in columns if c.says("time") and c.filled >= 0.8 and c.column.holds_dates()]
    start = plainest(c for c in times if c.says("start|begin|set|deployed|shot|in"))
    end = plainest(c for c in times if c is not start and c.says("end|haul|hauled|lift|retrieved|out"))
    if start and end:
        return Effort(f"hours({start.expression}, {end.expression})", "hours", columns=[start, end])
    return None


def effort_of_rate(rate: Candidate) -> Effort:
    """From a name such as fish_per_100_hooks, cpue (kg/ha) or density_kgpm2."""
    name = re.sub(r"(?i)(?<![a-z])(kg|lbs?|no|n|pc|p)(per|p)?(?=k?m2|ha\b|hr\b)", r"\1 per ", rate.name)
    denominator = re.split(r"(?i)(?<![a-z])per(?![a-z])|/", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))[-1]
    if unit := unit_in(denominator):
        amount = re.search(r"(?<!\d)10+(?!\d)", denominator)
        return Effort("", unit, int(amount[0]) if amount else 1)
    doubt = f'"{rate.name}" is taken to be a catch rate, but nothing gives its units. Write them under effort.'
    return Effort("", "unit of effort", doubt=doubt)


def weight_unit(column: Candidate) -> str | None:
    """None for numbers of animals."""
    name = " ".join(words_of(column.name))
    for pattern, unit in ((r"kg\w*", "kg"), ("lbs?|pounds", "lb"), ("t|mt|tonnes", "t"), ("g|grams", "g")):
        if re.search(rf"\b({pattern})\b", name) and (len(unit) > 1 or column.says(WEIGHT, CATCH)):
            return unit
    return "kg" if column.says(WEIGHT, "biomass|wpue") else None
