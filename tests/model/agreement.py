"""Differences between a result from benchmarks/standardize.R and one of ours."""

import math

# (relative, absolute). R stops its pseudo-likelihood at a change of 1e-5, which sets the looser ones.
ESTIMATES = (2e-4, 1e-12)
TOLERANCES = {
    "deviance": (1e-6, 1e-6),
    "chisq": (1e-3, 1e-3),
    "p_value": (1e-2, 1e-6),
    "reduction": (1e-4, 1e-3),
    "variances": (2e-3, 1e-5),
    "drop": (1e-3, 0.05),
    **dict.fromkeys(("minus2_res_ll", "aic", "bic"), (1e-6, 0.05)),
    **dict.fromkeys(("cv", "lower", "upper"), (1e-3, 0)),
    **dict.fromkeys(("df", "sets", "positive_sets", "year", "step"), (0, 0)),
}
ROW_KEYS = {"selection": ("step", "term"), "type3": ("term",), "index": ("year",)}
NO_FINITE_FIT = ("separated", "not_converged", "saturated", "aliased")


def differences(r, ours, path=()):
    """Keys that R does not report are ignored."""
    name = path[-1] if path else ""
    if isinstance(r, dict) and isinstance(ours, dict):
        for key in ("status", "df") if r.get("status") in NO_FINITE_FIT else r:
            yield from differences(r[key], ours.get(key, "absent"), (*path, key))
    elif name in ROW_KEYS and isinstance(r, list):
        # R lists no year without sets, and tests no main effect inside an interaction.
        rows = {tuple(row[key] for key in ROW_KEYS[name]): row for row in ours if row.get("sets") != 0}
        for row in r:
            key = tuple(row[key] for key in ROW_KEYS[name])
            yield from differences(row, rows.pop(key, "absent"), (*path, key))
        if rows and name != "type3":
            yield f"{path}: R has no rows {list(rows)}"
    elif name == "random_selection" and len(r) == len(ours):
        for pair in zip(*(sorted(rows, key=lambda row: row["term"]) for rows in (r, ours)), strict=True):
            yield from differences(*pair, (*path, pair[0]["term"]))
    elif not _same(r, ours, "variances" if "variances" in path else name):
        yield f"{path}: R has {r}, and we have {ours}"


def _same(r, ours, name):
    if not (isinstance(r, int | float) and isinstance(ours, int | float)):
        return r == ours
    relative, absolute = TOLERANCES.get(name, ESTIMATES)
    return math.isclose(r, ours, rel_tol=relative, abs_tol=absolute)
