"""Split the reference replicates against each other and find where false calls begin.

For a split, PQ-FDR(c) = (proteins with q < c) / (proteins tested). Its threshold is the first c of
`CUT_OFFS` with PQ-FDR(c) above the target. The same-same threshold is the mean over the splits
(Handler and Haynes).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from peptally.arrays import Floats, Ints, Mask
from peptally.progress import Progress, silent
from peptally.samesame.settings import SameSameSettings
from peptally.samesame.ttests.recipes import CORRECT, Runs
from peptally.stats.corrections import storey_null_share
from peptally.stats.kernels import block_rng

CUT_OFFS = np.arange(1, 101) / 100
P_BINS = np.arange(21) / 20
_P_GRID = np.concatenate(([0.0], np.logspace(-8, 0, 161)))

Split = tuple[list[int], list[int]]


@dataclass(frozen=True)
class SplitTests:
    """For each split: proteins tested, the share with q below each cut-off, and p-value bins."""

    splits: list[Split]
    tested: Ints
    curves: Floats
    histograms: Ints
    storey_fallbacks: int
    below_grid: Floats
    ever_tested: Mask

    def share_below(self, p: Floats | float) -> Floats:
        """The share of all same-same p-values under each p: what chance really gives here."""
        return np.asarray(np.interp(p, _P_GRID, self.below_grid))

    def thresholds(self, target: float) -> Floats:
        """Each split's first cut-off at which the share called exceeds the target, or 1."""
        exceeds = self.curves > target
        return np.where(exceeds.any(axis=1), CUT_OFFS[exceeds.argmax(axis=1)], 1.0)

    def threshold(self, target: float) -> float:
        """The mean over splits, summed in whole hundredths so that their order cannot matter."""
        return float(np.rint(self.thresholds(target) * 100).sum() / (100 * len(self.splits)))


def number_of_splits(replicates: int) -> int:
    return comb(replicates, replicates // 2) // (2 - replicates % 2)


def every_split(replicates: int) -> Iterator[Split]:
    """Each distinct division into halves, or as near as can be, with replicate 0 first."""
    for size in sorted({replicates // 2, (replicates + 1) // 2}):
        for others in combinations(range(1, replicates), size - 1):
            yield with_rest([0, *others], replicates)


def with_rest(side: list[int], runs: int) -> Split:
    return side, [run for run in range(runs) if run not in side]


def choose_splits(runs: Runs, settings: SameSameSettings) -> list[Split]:
    """Every split, or a sample that does not depend on the order in which the runs are given."""
    if number_of_splits(len(runs)) <= settings.max_splits:
        return list(every_split(len(runs)))
    by_content = np.array(sorted(range(len(runs)), key=lambda run: runs.shares[run].tobytes()))
    rng = block_rng(settings.seed, 0)
    firsts: set[tuple[int, ...]] = set()
    while len(firsts) < settings.max_splits:
        half = sorted(rng.permutation(by_content)[: len(runs) // 2].tolist())
        firsts.add(tuple(min(with_rest(half, len(runs)))))
    return [with_rest(list(first), len(runs)) for first in sorted(firsts)]


def run_splits(
    runs: Runs, splits: list[Split], settings: SameSameSettings, progress: Progress = silent
) -> SplitTests:
    tested = np.zeros(len(splits), dtype=np.int64)
    curves = np.zeros((len(splits), CUT_OFFS.size))
    histograms = np.zeros((len(splits), P_BINS.size - 1), dtype=np.int64)
    below = np.zeros(_P_GRID.size)
    ever_tested = np.zeros(runs.seen.shape[1], dtype=bool)
    fallbacks = 0
    for index, split in enumerate(splits):
        progress(index / len(splits), "Comparing the reference with itself")
        proteins, difference = runs.compare(*split)
        ever_tested[proteins] = True
        p = np.sort(difference.p_values())
        q = CORRECT[settings.correction](p)
        tested[index] = p.size
        curves[index] = np.searchsorted(q, CUT_OFFS) / max(p.size, 1)
        histograms[index] = histogram(p)
        below += np.searchsorted(p, _P_GRID)
        fallbacks += settings.correction == "storey" and storey_null_share(p) is None
    below /= max(tested.sum(), 1)
    return SplitTests(splits, tested, curves, histograms, fallbacks, below, ever_tested)


def histogram(ascending_p: Floats) -> Ints:
    """Proteins in each bin of 0.05; the last bin holds p = 1 too."""
    return np.diff(np.searchsorted(ascending_p, P_BINS[:-1]), append=ascending_p.size)
