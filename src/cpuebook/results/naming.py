"""The names by which a result's analysis, terms and units are shown. All return plain text."""

from collections.abc import Iterator

from cpuebook.params.terms import parts
from cpuebook.results.stored import Document

COMPONENTS = ("binomial", "positive")


def components(result: Document) -> Iterator[tuple[str, Document]]:
    return ((name, result[name]) for name in COMPONENTS if result.get(name))


def estimated_rows(result: Document) -> list[Document]:
    return [row for row in result["index"] if row["index"] is not None]


def component_name(result: Document, component: str) -> str:
    """binomial, lognormal, gamma or Poisson."""
    if component == "binomial":
        return component
    return str(result["analysis"]["model"]["positive"]["distribution"]).replace("poisson", "Poisson")


def term_label(result: Document, term: str) -> str:
    factors = result["analysis"]["factors"]
    return " × ".join(factors.get(name, {}).get("label") or name for name in parts(term))


def short_term_label(result: Document, term: str) -> str:
    """For tables and panel titles, where a long label gives way to the factor's id."""
    labels = [term_label(result, name) for name in parts(term)]
    return " × ".join(text if len(text) <= 16 else name for name, text in zip(parts(term), labels, strict=True))


def cpue_unit(result: Document) -> str:
    analysis = result["analysis"]
    per, unit = analysis["effort"]["per"], analysis["effort"]["unit"]
    effort = f"{per:,.10g} {unit}"
    if per == 1:
        # "per set", but "per unit of effort (hooks)", since the singular cannot be guessed.
        effort = f"unit of effort ({unit})" if unit.endswith("s") else unit
    return f"{analysis['catch_unit'] or 'number'} per {effort}"


def significant(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, with no exponent unless the value is minute."""
    if value is None:
        return ""
    if value == 0:
        return "0"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:.{digits - 1}e}" if exponent < -6 else f"{value:,.{max(digits - 1 - exponent, 0)}f}"


def percent(fraction: float) -> str:
    """Whole percents, except where rounding would hide that a share is neither none nor all."""
    value = 100 * fraction
    if 0 < abs(value) < 0.05:
        return "<0.1%"
    if 99.95 <= value < 100:
        return ">99.9%"
    return f"{value:.1f}%" if 0 < abs(value) < 9.95 or 99 < value < 100 else f"{value:,.0f}%"
