"""The check on the shape of a model's residuals."""

from math import sqrt

from cpuebook.result_types.sets import Residuals
from cpuebook.results.method import Finding
from cpuebook.wording import joined

LARGEST_SKEWNESS = 0.5
LARGEST_KURTOSIS = 1.0


def normality(residuals: Residuals, title: str, subject: str, evidence: str, advice: str) -> Finding:
    """`subject` opens the caveat, as in "The lognormal residuals"."""
    skewness, kurtosis = residuals["skewness"], residuals["excess_kurtosis"]
    # The limits widen to three standard errors in a small sample.
    most_skewness = max(LARGEST_SKEWNESS, 3 * sqrt(6 / residuals["n"]))
    most_kurtosis = max(LARGEST_KURTOSIS, 3 * sqrt(24 / residuals["n"]))
    faults = []
    if abs(skewness) > most_skewness:
        faults.append(f"are skewed to the {'right' if skewness > 0 else 'left'}")
    if abs(kurtosis) > most_kurtosis:
        faults.append(f"have {'heavy' if kurtosis > 0 else 'light'} tails")
    finding = f"skewness {skewness:.2f}, excess kurtosis {kurtosis:.2f}".replace("-", "−")
    threshold = f"beyond ±{most_skewness:.2f} or ±{most_kurtosis:.2f}"
    caveat = f"{subject} {joined(faults)} ({finding}), which puts that distribution in doubt."
    return Finding("normality", title, skewness, finding, threshold, bool(faults), evidence, caveat, advice)
