"""What a method gives to `cpuebook export --format r`."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class RRefit:
    """A final model as R code, and the data that it reads."""

    packages: list[str]
    tables: dict[str, pd.DataFrame]
    """By the name that each has in R. Categorical and text columns arrive as factors, and the others as numbers.
    Names of columns arrive as they are."""
    code: str
    """It leaves a data frame `refit` with the columns year, index and cv. Of the user's text it may hold only ids."""


def r_name(name: str) -> str:
    """A factor's id in a formula. It may start with a digit, or be a word of R's own."""
    return f"`{name}`"
