"""Robust p-values too small for the draws to measure.

Given a protein's shift and scale, its scores are independent and bounded. The law of their sum is
convolved for small proteins, where it can be lumpy, and otherwise follows from a saddlepoint
approximation (Barndorff-Nielsen's r*). Either is then averaged over shifts and scales.
"""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from peptally.arrays import Floats, Ints
from peptally.ratios.null_model.robust import RobustNull, score
from peptally.ratios.permutation.pooled_tail import RESOLUTION
from peptally.stats.kernels import kernel, map_blocks

_CONVOLVED_SIZES = ((2, 4), (5, 16))  # each range shares a lattice
_POINTS = 2**13
_ROWS_AT_ONCE = 8  # to stay in the processor's cache
_TILTS = 0.1 * 1.4 ** np.arange(30)  # in units of one over the scores' standard deviation
_SMALLEST_P = 1e-20  # the law of shifts is not followed further out

_Spectra = NDArray[np.complex128]


def robust_tail(
    null: RobustNull, sizes: Ints, extents: Floats, threads: int | None = None
) -> tuple[Floats, NDArray[np.object_]]:
    """The chance that `sizes` scores sum to `extents` or more from the expected sum; its method."""
    p = np.zeros(sizes.size)
    ceiling = np.ones(sizes.size)
    for smallest, largest in _CONVOLVED_SIZES:
        members = (smallest <= sizes) & (sizes <= largest)
        if members.any():
            p[members] = _convolved(null, sizes[members], extents[members], largest, threads)
            ceiling[members] = RESOLUTION
    rest = p < RESOLUTION
    if rest.any():
        far = _saddlepoint(null, sizes[rest], extents[rest], threads)
        p[rest] = np.minimum(far, ceiling[rest])
    method = np.where(rest, "saddlepoint", "convolution").astype(object)
    return np.clip(p, _SMALLEST_P, 1.0), method


def _laws(null: RobustNull) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each scale: scores by shift and residual, and the weights of those rows and columns."""
    shifts, shift_weights = null.shift_nodes()
    residuals, residual_weights = null.residual_nodes()
    for scale, weight in zip(null.scales, null.scale_weights, strict=True):
        yield score(shifts[:, None] + scale * residuals), weight * shift_weights, residual_weights


def _convolved(
    null: RobustNull, sizes: Ints, extents: Floats, largest: int, threads: int | None
) -> Floats:
    per_unit = _POINTS // (2 * largest) - 2
    laws = list(_laws(null))

    def transforms_at(scale: int) -> _Spectra:
        scores, row_weights, residual_weights = laws[scale]
        matter = np.flatnonzero(row_weights > 1e-3 * RESOLUTION)
        sums = np.zeros((sizes.max() + 1, _POINTS // 2 + 1), np.complex128)
        for start in range(0, matter.size, _ROWS_AT_ONCE):
            rows = matter[start : start + _ROWS_AT_ONCE]
            chances = np.zeros((rows.size, _POINTS))
            _place((scores[rows] + 1) * per_unit, residual_weights, chances)
            _add_powers(
                np.fft.rfft(chances),
                row_weights[rows],
                np.empty(sums.shape[1], np.complex128),
                sums,
            )
        return sums

    transforms = reduce(np.add, map_blocks(transforms_at, len(laws), threads=threads))
    p = np.empty(sizes.size)
    edges = np.arange(_POINTS + 1) - 0.5
    for size in np.unique(sizes):
        law = np.fft.irfft(transforms[size])
        middle, reach = size * (null.mean_score + 1) * per_unit, extents[sizes == size] * per_unit
        lower = np.interp(middle - reach, edges, np.append(0, np.cumsum(law)))
        upper = np.interp(middle + reach, edges, np.append(np.cumsum(law[::-1])[::-1], 0))
        p[sizes == size] = lower + upper
    return p


@kernel
def _place(positions: Floats, weights: Floats, chances: Floats) -> None:
    """A score is shared between its two neighbours on the lattice, which keeps its mean."""
    for row in range(positions.shape[0]):
        for column in range(weights.size):
            below = int(positions[row, column])
            part = positions[row, column] - below
            chances[row, below] += (1 - part) * weights[column]
            chances[row, below + 1] += part * weights[column]


@kernel
def _add_powers(single: _Spectra, weights: Floats, power: _Spectra, sums: _Spectra) -> None:
    """To row n of `sums`, from 2, add the weighted nth powers of the rows of `single`."""
    for row in range(weights.size):
        for at in range(power.size):
            power[at] = weights[row] * single[row, at]
        for size in range(2, sums.shape[0]):
            for at in range(power.size):
                power[at] *= single[row, at]
                sums[size, at] += power[at]


def _saddlepoint(null: RobustNull, sizes: Ints, extents: Floats, threads: int | None) -> Floats:
    laws, means = list(_laws(null)), extents / sizes

    def tails_at(scale: int) -> Floats:
        scores, row_weights, weights = laws[scale]
        sides = (scores - null.mean_score, null.mean_score - scores)
        return row_weights @ np.add(*(_upper_tails(x, weights, sizes, means) for x in sides))

    return np.asarray(sum(map_blocks(tails_at, len(laws), threads=threads)))


def _upper_tails(values: Floats, weights: Floats, sizes: Ints, means: Floats) -> Floats:
    """For each row of `values`, the chance that the mean of `sizes` draws reaches `means`."""
    centres = values @ weights
    deviations = np.sqrt((values - centres[:, None]) ** 2 @ weights) + 1e-12
    standard = (values - centres[:, None]) / deviations[:, None]

    # Below its mean a tail is large and needs little precision.
    tilts = np.concatenate([-_TILTS[9::-3], _TILTS])
    peak = np.maximum(np.outer(standard.max(axis=1), tilts), np.outer(standard.min(axis=1), tilts))
    tilted = tilts[:, None] * standard[:, None, :]
    tilted -= peak[..., None]  # in place: fresh memory of this size costs more than the sums
    np.exp(np.maximum(tilted, -100, out=tilted), out=tilted)
    powers = np.stack([weights * standard**power for power in range(3)], axis=2)
    total, first, second = np.moveaxis(tilted @ powers, 2, 0)
    mean = first / total
    variance = np.maximum(second / total - mean**2, 0.0)
    root = np.sign(tilts) * np.sqrt(2 * np.maximum(tilts * mean - np.log(total) - peak, 1e-12))
    # Near the largest value the variance vanishes and r* fails, while the tail levels off.
    correction = np.log(np.maximum(tilts * np.sqrt(variance) / root, 0.5 / np.hypot(root, 0.5)))
    correction /= root

    root_n = np.sqrt(sizes)
    z = np.empty((len(values), sizes.size))
    for row in range(len(values)):
        at = (means - centres[row]) / deviations[row]
        z[row] = root_n * np.interp(at, mean[row], root[row], right=np.inf)
        z[row] += np.interp(at, mean[row], correction[row]) / root_n
    _to_normal_tails(z)
    return z


@kernel
def _to_normal_tails(z: Floats) -> None:
    # Importing scipy.special for this would take as long as the whole test.
    for row in range(z.shape[0]):
        for column in range(z.shape[1]):
            z[row, column] = math.erfc(z[row, column] / math.sqrt(2)) / 2
