"""Stephens and MacCall's (2004) regression of a target's presence on that of other species, on plain arrays."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cpuebook.data.cells import Floats, Mask

THRESHOLDS = np.arange(1, 100) / 100
_MOST_ITERATIONS = 100
_DEVIANCE_TOLERANCE = 1e-11
# A finite coefficient of a 0/1 predictor has a standard error of a few units at most.
_UNBOUNDED_SE = 30
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Association:
    """Arrays of coefficients start with the intercept."""

    coefficients: Floats
    standard_errors: Floats
    aliased: Mask
    """Those that add nothing to the ones before them."""
    unbounded: Mask
    """Those that run off to infinity. The probabilities are then at their limits, which are sound."""
    probabilities: Floats
    deviance: float
    null_deviance: float


def associate(presence: Mask, target: Mask) -> Association:
    """`presence` is by set, then species. `target` must hold both outcomes."""
    design = np.column_stack([np.ones(len(target), bool), presence])
    free = _independent_columns(_weighted_products(design, np.ones(len(target)), np.zeros(len(target)))[0])
    design, sign = np.ascontiguousarray(design[:, free]), np.where(target, 1.0, -1.0)

    def deviance_at(eta: Floats) -> float:
        return float(2 * np.logaddexp(0, -sign * eta).sum())

    beta = np.zeros(design.shape[1])
    beta[0] = np.log(target.sum() / (~target).sum())
    eta = np.full(len(target), beta[0])
    deviance = null_deviance = deviance_at(eta)
    for _ in range(_MOST_ITERATIONS):
        information, score = _weighted_products(design, expit(eta) * expit(-eta), sign * expit(-sign * eta))
        # Separation takes some weights to zero. The ridge then shortens a step without moving the optimum.
        covariance = np.linalg.inv(information + 1e-12 * (1 + information[0, 0]) * np.eye(len(beta)))
        step = covariance @ score
        change = np.concatenate([design[rows] @ step for rows in _blocks(len(target))])
        length = 1.0
        while deviance_at(eta + length * change) > deviance and length > 1e-9:
            length /= 2
        beta, eta, previous = beta + length * step, eta + length * change, deviance
        deviance = deviance_at(eta)
        if previous - deviance <= _DEVIANCE_TOLERANCE * (deviance + 0.1):
            break
    coefficients, errors = np.full((2, len(free)), np.nan)
    coefficients[free], errors[free] = beta, np.sqrt(covariance.diagonal())
    return Association(coefficients, errors, ~free, errors > _UNBOUNDED_SE, expit(eta), deviance, null_deviance)


def _blocks(rows: int) -> list[slice]:
    """The design is made into numbers a block at a time, which keeps a large logbook within memory."""
    return [slice(start, start + _ROWS_AT_ONCE) for start in range(0, rows, _ROWS_AT_ONCE)]


def _weighted_products(design: Mask, weights: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """X'WX and X'r."""
    information, score = np.zeros((design.shape[1], design.shape[1])), np.zeros(design.shape[1])
    for rows in _blocks(len(design)):
        block = design[rows].astype(float)
        score += residuals[rows] @ block
        block *= np.sqrt(weights[rows, None])
        information += block.T @ block
    return information, score


def _independent_columns(gram: Floats) -> Mask:
    """Those that are no combination of the ones before them."""
    left, independent = gram.copy(), np.zeros(len(gram), bool)
    for column in range(len(gram)):
        if left[column, column] > 1e-9 * gram[column, column]:
            independent[column] = True
            left -= np.outer(left[column], left[column]) / left[column, column]
    return independent


def is_above(probabilities: Floats, threshold: float) -> Mask:
    """A fitted probability can equal a threshold, as 3 of 10 sets do 0.3. Rounding must not decide then."""
    return probabilities > threshold + 1e-9


def sets_above(probabilities: Floats) -> list[int]:
    """At each of the thresholds."""
    return [int(is_above(probabilities, threshold).sum()) for threshold in THRESHOLDS]


def best_threshold(probabilities: Floats, positive_sets: int) -> float:
    return float(THRESHOLDS[np.abs(np.array(sets_above(probabilities)) - positive_sets).argmin()])
