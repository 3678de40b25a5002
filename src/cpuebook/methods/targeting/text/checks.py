"""The checks of a choice of sets."""

from cpuebook.methods.targeting.stored import SelectedYear, TargetingBlock, targeting_of
from cpuebook.result_types.index import Estimates
from cpuebook.results.method import Finding
from cpuebook.results.naming import percent
from cpuebook.wording import abridged

LEAST_EXPLAINED = 0.1
LARGEST_DRIFT = 1.5


def findings(result: Estimates) -> list[Finding]:
    block = targeting_of(result)
    return [_explained(block), _drift(block), _separating(block)]


def _explained(block: TargetingBlock) -> Finding:
    share = max(block["deviance_explained"], 0)
    return Finding(
        "targeting_fit",
        "presence explained by other species",
        share,
        f"{percent(share)} of the deviance",
        f"under {percent(LEAST_EXPLAINED)}",
        share < LEAST_EXPLAINED,
        "figure-targeting",
        f"The other species explain only {percent(share)} of the deviance in the presence of this one, so the sets "
        "that they chose say little about its habitat.",
        "Lower min_share to admit more species, or compare with a run that has no targeted filter.",
    )


def _share_kept(years: list[SelectedYear]) -> tuple[float, str]:
    first, last = years[0]["year"], years[-1]["year"]
    share = sum(row["sets_after"] for row in years) / sum(row["sets_before"] for row in years)
    return share, f"{percent(share)} in {first}{f'–{last}' if last > first else ''}"


def _drift(block: TargetingBlock) -> Finding:
    """The first third of the years against the last."""
    third = max(len(block["by_year"]) // 3, 1)
    (early, then), (late, now) = _share_kept(block["by_year"][:third]), _share_kept(block["by_year"][-third:])
    low, high = sorted((early, late))
    return Finding(
        "targeting_drift",
        "drift in the share of sets chosen",
        high / low if low else None,
        f"{then}, {now}",
        f"above {LARGEST_DRIFT}-fold",
        high > LARGEST_DRIFT * low,
        "table-targeting-years",
        f"The share of sets chosen by their other catches {'rose' if late > early else 'fell'} from {then} to {now}. "
        "If that reflects the abundance of those species, and not where the sets were made, it can bias the trend.",
        "Compare with a run that has no targeted filter, or list under exclude the species with strong trends.",
    )


def _separating(block: TargetingBlock) -> Finding:
    names = [row["species"] for row in block["coefficients"] if row["status"] == "separating"]
    return Finding(
        "targeting_separation",
        "species that decide the choice alone",
        len(names),
        abridged(names) or "none",
        "any with no finite coefficient",
        bool(names),
        "table-targeting",
        f"In the choice of sets, {abridged(names)} had no finite coefficient, so some sets were kept or removed "
        "whatever else they caught.",
        "If that is the species itself or a total that includes it, list it under exclude.",
    )
