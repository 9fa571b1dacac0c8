"""The intensity analysis, from a sample table to its result."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from peptally.errors import Remedy, quoted, require
from peptally.intensities.abundance.quantify import Abundance, quantify
from peptally.intensities.calls.splits import LARGEST_KEPT_Q, self_splits
from peptally.intensities.calls.tables import any_difference, protein_tables
from peptally.intensities.calls.testing import estimate, passes
from peptally.intensities.design.groups import choose_groups, require_intensities
from peptally.intensities.design.plan import Plan, make_plan
from peptally.intensities.design.rows import measurements
from peptally.intensities.regression.linear import fit_linear
from peptally.intensities.result import IntensityResult
from peptally.intensities.settings import IntensitySettings
from peptally.io import memory
from peptally.io.source import FileLike
from peptally.progress import Progress, portion, silent
from peptally.result import carried_over
from peptally.samples.reading import read_intensities
from peptally.samples.table import Group, SampleTable
from peptally.stats.flags import directions

# A sum of squared log2 residuals below this is rounding error.
_NO_SPREAD = 1e-12
_COPIES_AT_ONCE = 6


def compare_intensities(
    intensities: "SampleTable | FileLike | Iterable[FileLike]",
    control: str | Sequence[str] = (),
    treated: str | Sequence[str] = (),
    settings: IntensitySettings | None = None,
    *,
    progress: Progress = silent,
) -> IntensityResult:
    """Test each protein's intensity, or its ratio, for a change across replicates.

    The table's design gives any batches or pairs, TMT plexes and repeated runs.

    Args:
        intensities: A table from `read_intensities`, or the files or DataFrame to read one from.
        control: Group names, sample names or globs, which together make the control. Left out, it
            is the group whose name says so, or else the first. Ratios are then tested against 1.
        treated: A group name or glob for each treated group, or the names of one group's samples.
            Left out, every other group is compared.
        settings: The model, the normalisation, and what counts as changed.
        progress: Called with the share done and what is going on.

    Returns:
        The result. Its `proteins` has a row for each comparison and tested protein.

    Example:
        >>> result = peptally.compare_intensities(peptally.example("intensities"), "Control")
        >>> print(result.headline())
    """
    table = intensities if isinstance(intensities, SampleTable) else read_intensities(intensities)
    require_intensities(table)
    base, groups = choose_groups(table, control, treated)
    result = analyse(table, base, groups, settings or IntensitySettings(), progress)
    return replace(result, control_guessed=base is not None and not control)


def analyse(
    table: SampleTable,
    control: Group | None,
    treated: Sequence[Group],
    settings: IntensitySettings,
    progress: Progress = silent,
) -> IntensityResult:
    require_intensities(table)
    plan = make_plan(table, control, treated, settings)
    memory.claim(table.label, _COPIES_AT_ONCE * (table.peptides or table).values.nbytes)
    progress(0.0, "Normalising the runs")
    abundance = quantify(
        measurements(table, plan),
        plan.layout,
        summary="maxlfq" if settings.model == "limma" else "robust",
        normalise=settings.normalise,
        sample=plan.sample_of_run if plan.repeats else None,
        progress=portion(progress, 0.1, 0.5),
    )
    _require_testable(table, plan, abundance, settings)
    progress(0.5, "Testing the proteins")
    found = estimate(abundance, plan.layout, settings)
    proteins, untested = protein_tables(
        table, plan, _by_sequence(abundance, table), found, settings
    )
    empty = [name for name in plan.comparisons if not (proteins["comparison"] == name).any()]
    reasons = untested["reason"][untested["comparison"].isin(empty)].value_counts()
    require(
        not empty,
        f"No protein of {table.label} can be tested in {quoted(empty, 3)}: "
        f"{'; '.join(f'{reason} ({number:,})' for reason, number in reasons.items())}.",
        *_looser(settings),
        code="nothing-to-test",
    )
    splits, near_calls = self_splits(plan, abundance, settings, portion(progress, 0.7, 1.0))
    return IntensityResult(
        table=table,
        settings=settings,
        control=control,
        treated=tuple(treated),
        plan=plan,
        abundance=abundance.values,
        offsets=abundance.offsets,
        proteins=proteins,
        untested=untested,
        any_difference=any_difference(table, plan, abundance, found, proteins, settings),
        splits=splits,
        prior_df=float(found.prior_df),
        near_calls=near_calls,
    )


def with_cut_offs(result: IntensityResult, settings: IntensitySettings) -> IntensityResult | None:
    """What `analyse` would give under these settings, or None if that takes a new fit."""
    moved = replace(result.settings, fdr=settings.fdr, min_fold_change=settings.min_fold_change)
    if moved != settings or result.near_calls is None or settings.fdr > LARGEST_KEPT_Q:
        return None
    q_value, change = result.proteins[["q_value", "log2_fold_change"]].to_numpy().T
    calls = passes(q_value, change, settings)
    proteins = result.proteins.assign(significant=calls, direction=directions(calls, change > 0))
    if (overall := result.any_difference) is not None:
        overall = overall.assign(significant=overall["q_value"] <= settings.fdr)
    split, q_value, change = result.near_calls.T
    false = split[passes(q_value, change, settings)].astype(int)
    splits = result.splits.assign(calls=np.bincount(false, minlength=len(result.splits)))
    new = replace(
        result, settings=settings, proteins=proteins, any_difference=overall, splits=splits
    )
    return carried_over(result, new, "quality")


def _by_sequence(abundance: Abundance, table: SampleTable) -> Abundance:
    """The model counts precursors, but to a reader two charges of a sequence are one peptide."""
    if table.peptides is None or table.n_peptides is None:
        return abundance
    return replace(abundance, n_peptides=np.fmin(abundance.n_peptides, table.n_peptides))


def _require_testable(
    table: SampleTable, plan: Plan, abundance: Abundance, settings: IntensitySettings
) -> None:
    require(
        settings.min_peptides == 1 or np.isfinite(abundance.n_peptides).any(),
        f"{table.label} does not say how many peptides each protein has.",
        Remedy("Test proteins whatever their number of peptides", {"min_peptides": 1}),
    )
    fit = fit_linear(abundance.values, plan.layout)
    require(
        fit.df.any(),
        f"No protein of {table.label} has a value in two replicates of a group, so nothing shows "
        "how much replicates differ. Check the groups.",
        code="nothing-to-test",
    )
    alone = np.sum(np.isfinite(abundance.values).any(axis=1)) == 1
    require(
        settings.normalise == "none" or not alone,
        f"{table.label} holds one protein, and normalising on it would erase its change.",
        Remedy("Do not normalise", {"normalise": "none"}),
    )
    require(
        fit.squares.max() > _NO_SPREAD,
        f"In {table.label}, replicates such as {quoted(plan.runs[-2:])} are exact copies of each "
        "other. A test needs measurements that were made independently.",
        code="copies",
    )


def _looser(settings: IntensitySettings) -> list[Remedy]:
    if (settings.min_samples, settings.min_peptides) == (2, 1):
        return []
    return [Remedy("Ask for fewer samples and peptides", {"min_samples": 2, "min_peptides": 1})]
