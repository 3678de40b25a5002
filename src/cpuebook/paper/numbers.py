"""Numbers as the paper prints them. None is a blank."""

from math import expm1

from cpuebook.results import naming


def _minus(text: str) -> str:
    return text.replace("-", "−")


def count(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}"


def fixed(value: float | None, decimals: int = 2) -> str:
    return "" if value is None else _minus(f"{round(value, decimals) + 0.0:,.{decimals}f}")


def significant(value: float | None, digits: int = 3) -> str:
    return _minus(naming.significant(value, digits))


def amount(value: float | None) -> str:
    """A catch, which may be a count or a weight."""
    return count(value) if value is None or float(value).is_integer() else significant(value)


def p_value(value: float | None) -> str:
    return "<0.0001" if value is not None and value < 0.0001 else fixed(value, 4)


def signed_percent(value: float | None, decimals: int = 1) -> str:
    """`value` is in percent. A digit is added where rounding to zero would hide the sign."""
    if value is None:
        return ""
    return _minus(f"{value:+,.{decimals + (0 < abs(value) < 0.5 / 10**decimals)}f}%")


def yearly(slope: float | None) -> str:
    """A slope of the logarithm, as percent change a year."""
    return signed_percent(None if slope is None else 100 * expm1(slope))


def interval(lower: str, upper: str) -> str:
    return f"{lower} to {upper}" if lower else ""
