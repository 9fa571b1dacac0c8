"""The same-same analysis, from a count table to its result."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from peptally.errors import quoted, require
from peptally.io.source import FileLike
from peptally.progress import Progress, portion, silent
from peptally.result import carried_over
from peptally.samesame.contrasts.contrast import QValues, contrast
from peptally.samesame.contrasts.scores import score
from peptally.samesame.groups import Patterns, named_groups, require_usable
from peptally.samesame.outcome import Fits
from peptally.samesame.result import SameSameResult
from peptally.samesame.settings import SameSameSettings
from peptally.samesame.threshold.influence import replicate_influence
from peptally.samesame.threshold.splits import SplitTests, choose_splits, run_splits
from peptally.samesame.ttests.recipes import Runs
from peptally.samples.reading import read_counts
from peptally.samples.table import Group, SampleTable

_SECONDS_PER_VALUE = 2e-8


def same_same(
    counts: "SampleTable | FileLike | Iterable[FileLike]",
    reference: Patterns = (),
    treated: Patterns = (),
    settings: SameSameSettings | None = None,
    *,
    progress: Progress = silent,
) -> SameSameResult:
    """Find the q-value threshold at which replicates of one reference begin to seem different.

    The replicates are split into halves in every way. A split's threshold is the first of
    0.01, 0.02, … 1 at which more than the target share of tested proteins is called, and the
    result is the mean. It is then applied to each treated group against the whole reference.

    Args:
        counts: A table from `read_counts`, or the files to read it from.
        reference: Group names, sample names or globs, which together make one group. Without any,
            it is the only group, or the one that is named as a control.
        treated: Each name or glob is a group of its own; single samples are pooled by their group.
        settings: How to test and call. The defaults give the method as published;
            `recommend_same_same` gives those of the app.
        progress: Called with the share done and a few words. It may raise, to stop the work.

    Returns:
        The result, with its `threshold`, `split_thresholds` and `proteins`.

    Example:
        >>> result = peptally.same_same(peptally.example("samesame"), "Control", "HighDose")
        >>> result.threshold, result.proteins.query("significant")
    """
    settings = settings or SameSameSettings()
    table = counts if isinstance(counts, SampleTable) else read_counts(counts)
    return analyse(table, *named_groups(table, reference, treated), settings, progress)


def analyse(
    table: SampleTable,
    base: Group,
    groups: Sequence[Group],
    settings: SameSameSettings,
    progress: Progress = silent,
) -> SameSameResult:
    require_usable(table, base, groups)
    runs = Runs.of(table, base.samples, settings)
    steps = 2 + len(groups)
    stages = [portion(progress, step / steps, (step + 1) / steps) for step in range(steps)]
    tests = run_splits(runs, choose_splits(runs, settings), settings, stages[0])
    _require_tested(table, base, runs, tests)
    published = settings.as_published()
    same_splits = settings.scaling == published.scaling
    fits = Fits(
        splits=tests,
        published=q_values(table, base, groups, published, tests if same_splits else None),
        influence=replicate_influence(runs, base.samples, settings, stages[1]),
        treated=tuple(
            score(table, base, group, settings, stage)
            for group, stage in zip(groups, stages[2:], strict=True)
        ),
    )
    return _result(table, base, fits, settings)


def with_cut_offs(result: SameSameResult, settings: SameSameSettings) -> SameSameResult | None:
    """What `analyse` would give under these settings, or None if that takes a new fit."""
    if settings == result.settings:
        return result
    if result.fits is None or without_cut_offs(settings) != without_cut_offs(result.settings):
        return None
    new = _result(result.table, result.reference, result.fits, settings)
    return carried_over(result, new, "quality", "as_tested")


def without_cut_offs(settings: SameSameSettings) -> SameSameSettings:
    """What decides the p-values, q-values and curves."""
    usual = SameSameSettings()
    return replace(
        settings, rule=usual.rule, level=usual.level, target=usual.target, min_fold_change=1.0
    )


def _result(
    table: SampleTable, base: Group, fits: Fits, settings: SameSameSettings
) -> SameSameResult:
    names, tests = np.array(base.samples, dtype=object), fits.splits
    splits = pd.DataFrame(
        {
            "split": np.arange(1, len(tests.splits) + 1),
            "first": ["; ".join(names[first]) for first, _ in tests.splits],
            "second": ["; ".join(names[second]) for _, second in tests.splits],
            "tested": tests.tested,
            "threshold": tests.thresholds(settings.target),
            "reached_target": (tests.curves > settings.target).any(axis=1),
        }
    )
    return SameSameResult(
        table=table,
        settings=settings,
        reference=base,
        threshold=tests.threshold(settings.target),
        splits=splits,
        curves=tests.curves,
        histograms=tests.histograms,
        tested_in_splits=tests.ever_tested,
        storey_fallbacks=tests.storey_fallbacks,
        replicates=fits.influence.table(settings.target),
        treated=tuple(
            contrast(scored, tests, published, settings)
            for scored, published in zip(fits.treated, fits.published, strict=True)
        ),
        fits=fits,
    )


def likely_seconds(
    table: SampleTable, groups: Sequence[Group], settings: SameSameSettings
) -> float:
    """A rough upper estimate: two rounds of splits, and the shuffles of each group."""
    tests = 2 * settings.max_splits + len(groups) * settings.permutations
    return _SECONDS_PER_VALUE * table.values.size * tests


def q_values(
    table: SampleTable,
    base: Group,
    groups: Sequence[Group],
    settings: SameSameSettings,
    tests: SplitTests | None = None,
) -> tuple[QValues, ...]:
    """Just enough for each group's calls. The splits are tested, unless `tests` has them."""
    if not groups:
        return ()
    if tests is None:
        runs = Runs.of(table, base.samples, settings)
        tests = run_splits(runs, choose_splits(runs, settings), settings)
    return tuple(QValues.of(table, base, group, tests, settings) for group in groups)


def _require_tested(table: SampleTable, reference: Group, runs: Runs, tests: SplitTests) -> None:
    sparsest = reference.samples[int(runs.seen.sum(axis=1).argmin())]
    require(
        tests.tested.all(),
        f"In {table.label}, nothing is left after the filter in {(tests.tested == 0).sum()} of "
        f"{len(tests.splits)} splits of {quoted([reference.name])}: a protein must be seen in "
        f"every run of a side. {quoted([sparsest])} has the fewest proteins; try leaving it out.",
    )
