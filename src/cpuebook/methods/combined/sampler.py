"""Draws from the posterior of Conn's model, and their summary.

Only the process SDs need a Markov chain. They are held on a fine grid, so that each can be drawn exactly given the
others, and so that rounding on another machine cannot send a chain elsewhere.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState
from scipy.special import log_softmax, logsumexp

from cpuebook.errors import FitError
from cpuebook.methods.combined.hierarchy import LARGEST_PROCESS_SD, GivenProcessErrors, LogIndices
from cpuebook.model.observations import Floats, Ints

SEED = 2010
CHAINS = 64
DRAWS = 2**18
WANTED_ERROR, LARGEST_ERROR = 0.008, 0.01
# Each divides a chain's share of the draws.
CHAIN_LENGTHS = (32, 64, 128, 256, 1024, 4096)
# Sparse series need longer chains, and their steps are cheap. The first length times the observations reaches this.
LEAST_WORK = 12_000
WARM_UP = 12
STEPS_PER_ROUND = 4
# The posterior SD of a log process SD is about 1 / sqrt(2 years), so this step suits up to 150 years.
GRID_STEP = 0.08


@dataclass(frozen=True)
class Posterior:
    index: Floats
    cv: Floats
    lower: Floats
    upper: Floats
    process_sd: Floats
    process_lower: Floats
    process_upper: Floats
    catchability: Floats
    """What each series, over its mean, is as a multiple of the index."""
    log_covariance: Floats
    """Of the logarithm of the index, between years."""
    monte_carlo_error: float
    """The largest standard error of any year's index, relative to that index."""


def _pick(log_weights: Floats, random: RandomState) -> Ints:
    """A position along the last axis."""
    cumulative = np.exp(log_weights - log_weights.max(axis=-1, keepdims=True)).cumsum(axis=-1)
    totals = cumulative[..., -1:]
    return (cumulative < totals * random.random_sample(totals.shape)).sum(axis=-1)


class _Chains:
    """Independent chains, whose state is each series' position on the grid."""

    def __init__(self, indices: LogIndices, random: RandomState) -> None:
        self.indices, self.random = indices, random
        # Even steps below the smallest sampling error, and even ratios above it.
        scale = np.clip(np.sqrt(indices.sampling_variance.min()), 0.002, 0.1)
        end = np.arcsinh(LARGEST_PROCESS_SD / scale)
        self._edges = scale * np.sinh(np.linspace(0, end, int(end / GRID_STEP) + 2))
        self.grid = scale * np.sinh((np.arange(len(self._edges) - 1) + 0.5) * end / (len(self._edges) - 1))
        self._log_prior = np.log(np.diff(self._edges))

        # Series in conflict give a mode to each camp. To find them all, each chain starts by trusting one series.
        series = len(indices.values)
        self.state = np.full((CHAINS, series), len(self.grid) - 1)
        self.state[np.arange(CHAINS), np.arange(CHAINS) % series] = 0
        for _ in range(WARM_UP):
            conditionals = self._sweep()
        # Flattened a little, so that the proposals have the longer tails.
        self._proposals = log_softmax(0.8 * conditionals, axis=-1)
        self.run(WARM_UP)

    def run(self, steps: int) -> Ints:
        """The states, by step, chain and series."""
        states = []
        for step in range(steps):
            if step % STEPS_PER_ROUND == 0:
                self._jump()
            self._sweep()
            states.append(self.state.copy())
        return np.array(states)

    def limits(self, positions: Ints) -> Floats:
        """The 2.5% and 97.5% points of one series' process SD."""
        counts = np.bincount(positions.ravel(), minlength=len(self.grid))
        return np.interp([0.025, 0.975], np.append(0, counts.cumsum()) / counts.sum(), self._edges)

    def _sweep(self) -> Floats:
        """Draw each process SD with abundance integrated out. Returns the log weights that were drawn from."""
        indices, given = self.indices, GivenProcessErrors(self.indices, self.grid[self.state])
        abundance = indices.values - given.draw_catchability(self.random, 1)
        precision, total = given.year_precision.copy(), (given.weights * abundance).sum(axis=1)
        conditionals = np.empty((*self.state.shape, len(self.grid)))
        for series, years in enumerate(indices.observed):
            own, sampling = abundance[:, series, years], indices.sampling_variance[series, years]
            others_precision = precision[:, years] - given.weights[:, series, years]
            others_total = total[:, years] - given.weights[:, series, years] * own
            variance = (sampling + 1 / others_precision)[:, None, :] + self.grid[:, None] ** 2
            squares = (own - others_total / others_precision)[:, None, :] ** 2
            deviance = (np.log(variance) + squares / variance).sum(axis=2)
            conditionals[:, series] = self._log_prior - deviance / 2
            self.state[:, series] = _pick(conditionals[:, series], self.random)
            weights = 1 / (sampling + self.grid[self.state[:, series], None] ** 2)
            precision[:, years], total[:, years] = others_precision + weights, others_total + weights * own
        return conditionals

    def _jump(self) -> None:
        """Metropolis steps to where any chain was after its warm-up, which give each mode its due share."""
        current = self._log_importance(self.state)
        for _ in range(STEPS_PER_ROUND):
            proposed = _pick(self._proposals[self.random.randint(CHAINS, size=CHAINS, dtype=np.int64)], self.random)
            importance = self._log_importance(proposed)
            accepted = -self.random.standard_exponential(CHAINS) < importance - current
            self.state[accepted], current[accepted] = proposed[accepted], importance[accepted]

    def _log_importance(self, state: Ints) -> Floats:
        """The posterior's density over the proposal's."""
        likelihood = GivenProcessErrors(self.indices, self.grid[state]).log_likelihood()
        proposal = logsumexp(self._proposals[:, np.arange(state.shape[1]), state].sum(axis=2), axis=0)
        return likelihood + self._log_prior[state].sum(axis=1) - proposal


def _scaled_draws(indices: LogIndices, process_sd: Floats, random: RandomState) -> Floats:
    """Abundance over its mean, by year, chain and draw."""
    steps = len(process_sd)
    scaled = np.empty((indices.values.shape[1], CHAINS, DRAWS // CHAINS))
    for chain in range(CHAINS):
        draws = GivenProcessErrors(indices, process_sd[:, chain]).draw_abundance(random, DRAWS // CHAINS // steps)
        abundance = np.exp(draws).swapaxes(0, 1).reshape(len(scaled), -1)
        scaled[:, chain] = abundance / abundance.mean(axis=0)
    return scaled


def sample_posterior(index: Floats, cv: Floats, seed: int = SEED) -> Posterior:
    """`index` and `cv` are by series, then year, with NaN in the years that a series lacks."""
    # Unlike the newer generators, this one promises the same numbers in every version of NumPy.
    indices, random = LogIndices.of(index, cv), RandomState(seed)
    chains = _Chains(indices, random)
    states = np.empty((0, *chains.state.shape), np.int64)
    shortest = min(LEAST_WORK / indices.observed.sum(), 256)
    for length in (length for length in CHAIN_LENGTHS if length >= shortest):
        states = np.concatenate([states, chains.run(length - len(states))])
        scaled = _scaled_draws(indices, chains.grid[states], random)
        by_chain = scaled.mean(axis=2)
        mean = by_chain.mean(axis=1)
        error = float((by_chain.std(axis=1, ddof=1) / mean).max() / np.sqrt(CHAINS))
        if error < WANTED_ERROR:
            break
    if error >= LARGEST_ERROR:
        raise FitError(
            f"The combined index still has a Monte Carlo error of {error:.1%} after {length:,} steps of each chain. "
            "The series conflict too sharply to share one trend: combine those that agree."
        )
    lower, upper = np.array([np.quantile(year, [0.025, 0.975]) for year in scaled]).T
    process_sd = chains.grid[states].mean(axis=(0, 1))
    process_lower, process_upper = np.array([chains.limits(series) for series in states.T]).T
    weights = 1 / (indices.sampling_variance + process_sd[:, None] ** 2)
    return Posterior(
        index=mean,
        cv=np.array([year.std(ddof=1) for year in scaled]) / mean,
        lower=lower,
        upper=upper,
        process_sd=process_sd,
        process_lower=process_lower,
        process_upper=process_upper,
        catchability=np.exp(np.average(indices.values - np.log(mean), axis=1, weights=weights)),
        log_covariance=np.cov(np.log(scaled[:, :, ::16]).reshape(len(mean), -1)),
        monte_carlo_error=error,
    )
