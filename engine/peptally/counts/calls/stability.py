"""Which calls hang on a single spectrum."""

from dataclasses import dataclass

import numpy as np

from peptally.arrays import Floats, Ints, Mask
from peptally.counts.design.layout import Layout
from peptally.counts.models.model import Model, changes_by
from peptally.progress import Progress, silent
from peptally.stats.kernels import map_blocks

NEAR_MISS = 0.1
"""Besides the calls, proteins with a tail up to this (or up to the FDR) are tried."""

MOST_RUNS = 6
"""In a larger group, only the runs at the two extremes are tried."""

_CELLS_A_BLOCK = 40_000


@dataclass(frozen=True)
class Nudges:
    """The proteins of `rows`, each scored again with one spectrum more or fewer in some runs.

    The other fields have a row for each of them and a column for each trial. A step is +1 or -1,
    or 0 where there was no spectrum to take away. No score depends on the cut-offs.
    """

    rows: Ints
    runs: Ints
    steps: Ints
    tails: Floats
    log2_fold_changes: Floats

    def flips(
        self, near: Mask, called: Mask, limits: Floats, min_fold_change: float
    ) -> tuple[Ints, Ints]:
        """For each protein, a run and a step (0 if there is none) that reverse its call."""
        rows, large = self.rows, changes_by(self.log2_fold_changes, min_fold_change)
        now = (self.tails < limits[rows, None]) & large
        flips = (now != called[rows, None]) & (self.steps != 0) & near[rows, None]
        first = np.arange(len(rows)), flips.argmax(axis=1)
        run, step = np.zeros((2, len(called)), dtype=np.int64)
        run[rows], step[rows] = self.runs[first], self.steps[first] * flips[first]
        return run, step


def near_calls(tails: Floats, called: Mask, limits: Floats) -> Mask:
    """The proteins that are worth trying."""
    near: Mask = called | (tails <= np.maximum(NEAR_MISS, limits))
    return near


def nudged(model: Model, counts: Floats, tried: Ints, progress: Progress = silent) -> Nudges:
    """The other proteins, the run totals and all that the model learnt are held as they are."""
    runs = _runs_to_try(counts[tried], model.layout, 1 if model.pools_runs else MOST_RUNS)
    runs, trials = np.tile(runs, 2), 2 * runs.shape[1]
    taken = np.take_along_axis(counts[tried], runs, axis=1) > 0
    steps = np.where(np.arange(trials) < trials // 2, -1 * taken, 1)
    size = max(_CELLS_A_BLOCK // (trials * counts.shape[1]), 1)
    tails, changes = np.empty((2, *runs.shape))

    def try_block(number: int) -> None:
        block = slice(number * size, (number + 1) * size)
        rows = np.repeat(tried[block], trials)
        changed = counts[rows]
        changed[np.arange(len(rows)), runs[block].ravel()] += steps[block].ravel()
        scores = model.score(np.maximum(changed, 0), rows)
        tails[block] = scores.tail.reshape(-1, trials)
        changes[block] = scores.log2_fold_change.reshape(-1, trials)

    text = "Adding and removing single spectra"
    for _ in map_blocks(try_block, -(-len(tried) // size), progress=progress, text=text):
        pass
    return Nudges(tried, runs, steps, tails, changes)


def call_limits(tails: Floats, level: float) -> Floats:
    """The tail below which Benjamini-Hochberg would call each protein, the others staying put."""
    order = np.argsort(tails, kind="stable")
    ranks = np.arange(1, len(tails) + 1)
    step = level / len(tails)
    calls = (ranks * (tails[order] < ranks * step)).max()
    # A protein that jumps the queue moves each one that it passes down a rank.
    pulled_in = np.maximum.accumulate(ranks * (tails[order] < (ranks + 1) * step))
    limits = np.empty(len(tails))
    limits[order] = np.where(ranks <= calls, calls, np.r_[0, pulled_in[:-1]] + 1) * step
    return limits


def _runs_to_try(counts: Floats, layout: Layout, most: int) -> Ints:
    """Each group's runs, highest first."""
    chosen = []
    for side in (~layout.treated, layout.treated):
        runs = np.flatnonzero(side)
        ordered = runs[np.argsort(-counts[:, runs] / layout.exposure[runs], axis=1, kind="stable")]
        places = np.arange(len(runs))
        chosen.append(ordered[:, (places < (most + 1) // 2) | (places >= len(runs) - most // 2)])
    return np.hstack(chosen)
