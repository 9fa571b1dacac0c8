"""The empirical null (after Efron, 2004): the law of unchanged proteins, learnt from the data.

Ratio j of protein i is x_ij = μ_i + s_i e_ij, with the noise s_i e_ij as in `noise`. The true
levels μ follow a two-groups mixture:

    μ ~ π_0 (c + τ t_15) + Σ_k π_k Normal(c + d_k, τ² + (0.15 d_k)²),  d_k = ±(2.5 τ + s) 1.35^k

c is the centre of the unchanged proteins, τ the scale of the error that all of a protein's ratios
share, and s the typical noise scale. The changed components may take any pattern, and are fitted
alongside so that they pull on neither c nor τ. For each τ, EM gives the shares π and a search gives
c; values of τ are then averaged by their profile likelihood. Levels are measured in grid steps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from peptally.arrays import Floats, Ints
from peptally.progress import Progress, silent
from peptally.ratios.cleaning.groups import Groups
from peptally.ratios.null_model.noise import Noise, fit_noise, log_student
from peptally.stats.kernels import kernel, map_blocks, summing_kernel

SHARED_DEGREES_OF_FREEDOM = 15.0
_MOST_PROTEINS, _PROTEINS_AT_ONCE = 4000, 64
_MAD_TO_SD = 1.4826
_STEPS_PER_SPREAD, _HALF_GRID = 10, 120
_GRID = np.arange(-_HALF_GRID, _HALF_GRID + 1.0)
_RIM = 0.75 * _HALF_GRID
_ROUNDING = 0.3  # the scatter that rounding to the grid adds
_LEAST_LOG, _LEAST_DENSITY = -60, 1e-30  # against underflow

_SHARED_SCALES = 0.35 * 1.03 ** np.arange(145)  # τ, up to 2.5 spreads
_FIRST_STRIDE, _FINER_STRIDES = 16, (8, 4, 2, 1, 0)
_CLOSE_DROP, _ENOUGH_CLOSE = 5, 6  # refine until 6 values of τ are within 5 of the best support

_NEAREST_CHANGE, _CHANGE_WIDTH = 2.5, 0.15  # as in the mixture above
_CHANGE_STEPS = 1.35 ** np.arange(20)
# A prior of imagined unchanged proteins, so that chance lumps are not taken for changes.
_PRIOR_PROTEINS, _PRIOR_SHARE = 16, 0.01
# The first centre is sought against a broad background.
_FIRST_CENTRES, _BACKGROUND_SCALE, _BACKGROUND_SHARE = np.arange(-20.0, 21.0, 2.0), 30.0, 0.3
_FIRST_CHANGED_SHARE, _EM_STEPS = 0.2, 25
_CENTRE_REACHES, _CENTRE_TRIALS, _CENTRE_ERRORS = (2.0, 1.0, 0.5), np.linspace(-1, 1, 13), 3
_NEARLY_NORMAL = 1000.0  # degrees of freedom

_SMALLEST_POOL, _MOST_POOL_ROUNDS = 20_000, 50
_TEXT = "Modelling the unchanged proteins"


@dataclass(frozen=True)
class EmpiricalNull:
    """The scale of the shared error is uncertain: it is each of `shared_scales` with its weight.

    `residuals` are in units of their own protein's noise scale.
    """

    centre: float
    noise: Noise
    shared_scales: Floats
    shared_weights: Floats
    residuals: Floats
    changed_share: float

    @property
    def shared_scale(self) -> float:
        return float(np.sqrt(self.shared_weights @ self.shared_scales**2))


@dataclass(frozen=True)
class _Fit:
    """The best law of levels for one scale of the shared error."""

    shared: float
    support: float
    centre: float
    centre_variance: float
    changed_share: float
    law: Floats


def fit_empirical_null(
    groups: Groups, progress: Progress = silent, threads: int | None = None
) -> EmpiricalNull:
    """The same ratios always give the same model: the user's seed plays no part."""
    progress(0.0, _TEXT)
    rng = np.random.default_rng(0)
    groups = groups.select(rng.permutation(groups.sizes.size)[:_MOST_PROTEINS])
    noise = fit_noise(groups, threads)
    progress(0.4, _TEXT)

    middle = float(np.median(groups.medians))
    between = _MAD_TO_SD * float(np.median(np.abs(groups.medians - middle)))
    step = max(noise.scale, between) / _STEPS_PER_SPREAD
    # A protein beyond the grid is plainly changed; moved to its rim, it still gives residuals.
    level = (groups.medians - middle) / step
    beyond = level - np.clip(level, -_RIM, _RIM)
    placed = Groups((groups.values - middle) / step - groups.spread(beyond), groups.sizes)
    placed_noise = Noise(noise.scale / step, noise.log_spread, noise.degrees_of_freedom)
    likelihood = _level_likelihood(placed, placed_noise, threads)
    progress(0.6, _TEXT)

    fits, weights = _weigh_shared_scales(likelihood, placed_noise.scale, threads)
    centre = float(weights @ [fit.centre for fit in fits])
    # Doubt about the centre acts on a protein just as a shared error does.
    variances = [f.shared**2 + f.centre_variance + (f.centre - centre) ** 2 for f in fits]
    posterior = likelihood * (weights @ np.array([fit.law for fit in fits]))
    running = np.cumsum(posterior, axis=1, out=posterior)
    progress(0.9, _TEXT)
    return EmpiricalNull(
        centre=middle + centre * step,
        noise=noise,
        shared_scales=np.sqrt(variances) * step,
        shared_weights=weights,
        residuals=_residual_pool(placed, placed_noise, running, rng),
        changed_share=float(weights @ [fit.changed_share for fit in fits]),
    )


def _level_likelihood(placed: Groups, noise: Noise, threads: int | None) -> Floats:
    """A row a protein and a column a level, with the protein's noise scale integrated out."""
    bins = np.clip(np.rint(placed.values), -_HALF_GRID, _HALF_GRID).astype(np.int64) + _HALF_GRID
    scales, weights = noise.scales()
    widths = np.hypot(scales, _ROUNDING)[:, None]
    gaps = np.arange(-2 * _HALF_GRID, 2 * _HALF_GRID + 1.0)
    densities = log_student(gaps / widths, noise.degrees_of_freedom) - np.log(widths)
    table = densities.astype(np.float32)

    def work(block: int) -> Floats:
        rows = slice(block * _PROTEINS_AT_ONCE, (block + 1) * _PROTEINS_AT_ONCE)
        starts, sizes = placed.starts[rows], placed.sizes[rows]
        logs = np.zeros((sizes.size, scales.size, _GRID.size), np.float32)
        _add_log_densities(table, bins, starts, sizes, logs)
        logs += np.log(weights[:, None]).astype(np.float32)
        logs -= logs.max(axis=(1, 2), keepdims=True)
        return np.asarray(np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs).sum(axis=1))

    blocks = -(-placed.sizes.size // _PROTEINS_AT_ONCE)
    return np.concatenate(list(map_blocks(work, blocks, threads=threads)), dtype=np.float64)


@kernel
def _add_log_densities(
    table: NDArray[np.float32], bins: Ints, starts: Ints, sizes: Ints, logs: NDArray[np.float32]
) -> None:
    """`table` goes by scale and gap. A protein's `bins` rise, so equal ones are added at once."""
    levels = logs.shape[2]
    for protein in range(sizes.size):
        end, count = starts[protein] + sizes[protein], 0
        for ratio in range(starts[protein], end):
            count += 1
            if ratio + 1 < end and bins[ratio + 1] == bins[ratio]:
                continue
            for scale in range(logs.shape[1]):
                by_level = table[scale, levels - 1 - bins[ratio] :]
                for level in range(levels):
                    logs[protein, scale, level] += np.float32(count) * by_level[level]
            count = 0


def _weigh_shared_scales(
    likelihood: Floats, noise: float, threads: int | None
) -> tuple[list[_Fit], Floats]:
    """Weigh scales by their profile likelihood, trying more of them where it is high."""
    by_level = likelihood.T

    def fit_each(indices: list[int]) -> dict[int, _Fit]:
        shared = _SHARED_SCALES[indices].tolist()
        fits = map_blocks(
            lambda i: _fit_levels(by_level, shared[i], noise), len(shared), threads=threads
        )
        return dict(zip(indices, fits, strict=True))

    tried: dict[int, _Fit] = {}
    wanted = set(range(0, _SHARED_SCALES.size, _FIRST_STRIDE))
    for stride in _FINER_STRIDES:
        tried |= fit_each(sorted(wanted - tried.keys()))
        best = max(fit.support for fit in tried.values())
        close = [index for index, fit in tried.items() if fit.support > best - _CLOSE_DROP]
        if len(close) >= _ENOUGH_CLOSE:
            break
        neighbours = {index + side for index in close for side in (-stride, stride)}
        wanted = neighbours & set(range(_SHARED_SCALES.size))
    fits = [tried[index] for index in sorted(tried)]
    weights = np.exp([fit.support - best for fit in fits]) * np.gradient([f.shared for f in fits])
    return fits, weights / weights.sum()


def _fit_levels(likelihood: Floats, shared: float, noise: float) -> _Fit:
    """Fit one component of unchanged levels and a row of changed ones on each side, by EM.

    `likelihood` has a row a level and a column a protein.
    """
    proteins = likelihood.shape[1]
    prior = _PRIOR_PROTEINS + _PRIOR_SHARE * proteins
    distances = (_NEAREST_CHANGE * shared + noise) * _CHANGE_STEPS
    distances = distances[distances < _HALF_GRID]
    offsets = np.concatenate([distances, -distances])

    def unchanged_at(centres: Floats, scale: float = shared) -> Floats:
        return _components(centres, scale, SHARED_DEGREES_OF_FREEDOM)

    rough = (1 - _BACKGROUND_SHARE) * unchanged_at(_FIRST_CENTRES, max(shared, 1.0))
    rough += _BACKGROUND_SHARE * _components(np.zeros(1), _BACKGROUND_SCALE)
    centre = _FIRST_CENTRES[np.log(rough @ likelihood).sum(axis=1).argmax()]

    shares = np.full(1 + offsets.size, _FIRST_CHANGED_SHARE / offsets.size)
    shares[0] = 1 - _FIRST_CHANGED_SHARE
    for reach in _CENTRE_REACHES:
        changed = _components(centre + offsets, np.hypot(shared, _CHANGE_WIDTH * offsets))
        shapes = np.vstack([unchanged_at(np.array([centre])), changed])
        standard_error = np.hypot(shared, noise) / np.sqrt(proteins)
        centres = centre + _CENTRE_TRIALS * max(reach, _CENTRE_ERRORS * standard_error)
        # One product serves the shapes and the trial centres.
        parts, trials = np.split(
            np.vstack([shapes, unchanged_at(centres)]) @ likelihood, [len(shapes)]
        )
        _improve_shares(parts, prior, np.empty(proteins), shares)
        support = np.log(shares[0] * trials + shares[1:] @ parts[1:]).sum(axis=1)
        weights = np.exp(support - support.max())
        centre = np.average(centres, weights=weights)
    return _Fit(
        shared=shared,
        support=float(support.max() + prior * np.log(shares[0])),
        centre=float(centre),
        centre_variance=float(np.average((centres - centre) ** 2, weights=weights)),
        changed_share=float(shares[1:].sum()),
        law=shares @ shapes,
    )


@summing_kernel
def _improve_shares(parts: Floats, prior: float, inverse: Floats, shares: Floats) -> None:
    """Steps of EM, given each component's likelihood (a row) of each protein."""
    components, proteins = parts.shape
    for _ in range(_EM_STEPS):
        for protein in range(proteins):
            inverse[protein] = 0.0
        for part in range(components):
            share = shares[part]
            for protein in range(proteins):
                inverse[protein] += share * parts[part, protein]
        for protein in range(proteins):
            inverse[protein] = 1 / inverse[protein]
        for part in range(components):
            total = 0.0
            for protein in range(proteins):
                total += inverse[protein] * parts[part, protein]
            shares[part] = (shares[part] * total + prior * (part == 0)) / (proteins + prior)


def _components(means: Floats, scales: Floats | float, df: float = _NEARLY_NORMAL) -> Floats:
    """Laws on the grid, a row each."""
    z = (_GRID - means[:, None]) / np.reshape(scales, (-1, 1))
    shapes = np.exp(log_student(z, df)) + _LEAST_DENSITY
    return np.asarray(shapes / shapes.sum(axis=1, keepdims=True))


def _residual_pool(
    placed: Groups, noise: Noise, levels: Floats, rng: np.random.Generator
) -> Floats:
    """Each ratio less its protein's level, over its protein's scale.

    Both are drawn from their posterior. Best estimates would hug the protein's own ratios and
    leave residuals that are too small and too symmetric. `levels` has the running sums of each
    protein's posterior.
    """
    scales, scale_weights = noise.scales()
    widths = np.hypot(scales, _ROUNDING)
    pool = []
    for _ in range(min(-(-_SMALLEST_POOL // placed.values.size), _MOST_POOL_ROUNDS)):
        residuals = placed.values - placed.spread(_GRID[_pick(levels, rng)])
        logs = log_student(residuals[:, None] / widths, noise.degrees_of_freedom) - np.log(widths)
        by_scale = placed.sum(logs)
        weights = np.exp(by_scale - by_scale.max(axis=1, keepdims=True)) * scale_weights
        chosen = _pick(np.cumsum(weights, axis=1), rng)
        pool.append(residuals / placed.spread(scales[chosen]))
    return np.sort(np.concatenate(pool))


def _pick(running: Floats, rng: np.random.Generator) -> Ints:
    """A random column for each row, in proportion to the weights whose running sums it holds."""
    return np.asarray((running < rng.random((len(running), 1)) * running[:, -1:]).sum(axis=1))
