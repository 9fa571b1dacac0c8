"""How much each reference replicate decides the threshold."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peptally.arrays import Floats, Mask
from peptally.progress import Progress, portion, silent
from peptally.samesame.settings import FEWEST_REPLICATES, SameSameSettings
from peptally.samesame.threshold.splits import SplitTests, every_split, run_splits
from peptally.samesame.ttests.recipes import Runs

SCATTERED_ABOVE = 2
_FAR = (0.05, 0.2)
"""A threshold is far from the others by their mean, held within these bounds."""
MOST_LEFT_OUT = 9
"""With more replicates than this, one counts for little and leaving each out is slow."""


@dataclass(frozen=True)
class Influence:
    """For each replicate: its scatter beside the others', and the splits without it, if made."""

    samples: tuple[str, ...]
    scatter: Floats
    without: tuple[SplitTests, ...]

    def table(self, target: float) -> pd.DataFrame:
        without = np.full(len(self.samples), np.nan)
        without[: len(self.without)] = [tests.threshold(target) for tests in self.without]
        return pd.DataFrame(
            {
                "sample": self.samples,
                "relative_scatter": self.scatter,
                "threshold_without": without,
                "drives": (self.scatter > SCATTERED_ABOVE) | _stands_apart(without),
            }
        )


def replicate_influence(
    runs: Runs, samples: tuple[str, ...], settings: SameSameSettings, progress: Progress = silent
) -> Influence:
    size, without = len(runs), []
    for left_out in range(size) if FEWEST_REPLICATES < size <= MOST_LEFT_OUT else ():
        kept = [run for run in range(size) if run != left_out]
        splits = [
            ([kept[i] for i in first], [kept[i] for i in second])
            for first, second in every_split(size - 1)
        ]
        step = portion(progress, left_out / size, (left_out + 1) / size)
        without.append(run_splits(runs, splits, settings, step))
    return Influence(samples, _relative_scatter(runs), tuple(without))


def _relative_scatter(runs: Runs) -> Floats:
    """Each run's own variance, over the median of the other runs'.

    With Sᵢ run i's summed squared distance from the mean profile, its variance is proportional to
    n Sᵢ - ΣS / (n - 1) (Grubbs, 1948).
    """
    logs = runs.logs[:, runs.seen.all(axis=0) if runs.has_gaps else runs.seen.mean(axis=0) >= 0.5]
    squares = ((logs - logs.mean(axis=0)) ** 2).sum(axis=1)
    # A stray run drags the mean profile with it; Grubbs's estimator takes that back out.
    scatter = np.maximum(len(runs) * squares - squares.sum() / (len(runs) - 1), 0)
    others = np.array([np.median(np.delete(scatter, run)) for run in range(len(runs))])
    return np.asarray(np.divide(scatter, others, out=np.ones_like(scatter), where=others > 1e-20))


def _stands_apart(without: Floats) -> Mask:
    """Whether leaving a run out gives a threshold far from what leaving out any other gives."""
    apart = np.zeros(without.size, dtype=bool)
    for run, own in enumerate(without):
        others = np.delete(without, run)
        gap = np.abs(others - own).min()
        apart[run] = gap > max(np.ptp(others), np.clip(others.mean(), *_FAR))
    return apart
