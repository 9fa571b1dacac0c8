"""A group against itself, where every call is false."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.counts.calls.fitting import fit_model, passes
from peptally.counts.design.comparison import Comparison
from peptally.counts.settings import CountModelSettings
from peptally.progress import Progress, silent
from peptally.samples.table import Group, SampleTable
from peptally.stats.kernels import block_rng, map_blocks

_ABOUT = ("group", "split", "first", "second")
_COLUMNS = (*_ABOUT, "model", "tested", "false_calls", "share_p_below_05")
FEWEST_RUNS = 3
_MOST_CANDIDATES = 2_000
_LARGEST_KEPT_Q = 0.5


@dataclass(frozen=True, eq=False)
class SelfSplits:
    """`table` has a row for each split and model.

    For each of those, `near_calls` holds the q-values up to `_LARGEST_KEPT_Q` over their log2 fold
    changes.
    """

    table: pd.DataFrame
    near_calls: tuple[Floats, ...]

    def recounted(self, settings: CountModelSettings) -> pd.DataFrame | None:
        """The table under other cut-offs, or None if they reach beyond what was kept."""
        if settings.fdr > _LARGEST_KEPT_Q:
            return None
        if not self.near_calls:
            return self.table
        false = [int(passes(q, change, settings).sum()) for q, change in self.near_calls]
        return self.table.assign(false_calls=false)


def self_splits(
    table: SampleTable,
    groups: Sequence[Group],
    models: Sequence[str],
    settings: CountModelSettings,
    progress: Progress = silent,
) -> SelfSplits:
    """Groups of fewer than three runs cannot be split."""
    plans = []
    for number, group in enumerate(groups):
        if len(group.samples) >= FEWEST_RUNS:
            size = len(group.samples)
            batches = table.batches_of(group.samples) if settings.use_batches else ("",) * size
            halves = choose_halves(batches, settings.splits, block_rng(settings.seed, number))
            plans += [(group, split, half) for split, half in enumerate(halves, 1)]

    def run(number: int) -> list[tuple[tuple[object, ...], Floats]]:
        group, split, half = plans[number]
        first = [group.samples[run] for run in half]
        second = [sample for sample in group.samples if sample not in first]
        comparison = _within_group(table, first, second, settings)
        about = (group.name, split, "; ".join(first), "; ".join(second))
        rows: list[tuple[tuple[object, ...], Floats]] = []
        for model in models if len(comparison.rows) else ():
            fit = fit_model(model, comparison, settings)
            low = np.nan if np.isnan(fit.p_value).all() else float(np.mean(fit.p_value < 0.05))
            row = (*about, model, len(comparison.rows), int(fit.called.sum()), low)
            scored = np.array([fit.q_value, fit.scores.log2_fold_change])
            rows.append((row, scored[:, fit.q_value <= _LARGEST_KEPT_Q]))
        return rows

    found = map_blocks(run, len(plans), progress=progress, text="Testing groups against themselves")
    fits = [each for rows in found for each in rows]
    listed = pd.DataFrame([row for row, _ in fits], columns=list(_COLUMNS))
    return SelfSplits(listed, tuple(near for _, near in fits))


def choose_halves(
    batches: Sequence[str], most: int, rng: np.random.Generator
) -> list[tuple[int, ...]]:
    """Distinct first halves of the runs, from those that divide the batches most evenly."""
    size, half = len(batches), len(batches) // 2
    if math.comb(size, half) <= _MOST_CANDIDATES:
        drawn = [set(first) for first in combinations(range(size), half)]
    else:
        drawn = [set(rng.permutation(size)[:half].tolist()) for _ in range(_MOST_CANDIDATES)]
    mirrored = (set(range(size)) - x if size == 2 * half and 0 not in x else x for x in drawn)
    candidates = sorted({tuple(sorted(first)) for first in mirrored})
    codes = pd.factorize(np.array(list(batches)))[0]
    sizes = np.bincount(codes)
    taken = np.array([np.bincount(codes[list(x)], minlength=len(sizes)) for x in candidates])
    unevenness = np.abs(2 * taken - sizes).sum(axis=1)
    evenest = np.flatnonzero(unevenness == unevenness.min())
    return [candidates[index] for index in np.sort(rng.permutation(evenest)[:most])]


def _within_group(
    table: SampleTable, first: list[str], second: list[str], settings: CountModelSettings
) -> Comparison:
    """With the batch term if it can be fitted. Pairs cannot: a group holds one run of each."""
    batches = table.batches_of((*first, *second)) if settings.use_batches else ()
    comparison = Comparison.of(table, first, second, batches, settings.min_mean_count)
    if comparison.layout.informative.any() and comparison.layout.residual_df > 0:
        return comparison
    return Comparison.of(table, first, second, (), settings.min_mean_count)
