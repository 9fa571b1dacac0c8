"""The count-model analysis, from a count table to its result."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from peptally.counts.benchmark.splits import self_splits
from peptally.counts.calls.evidence import protein_rows
from peptally.counts.calls.fitting import fit_model
from peptally.counts.design.checks import checked_comparison, lone_run, require_counts
from peptally.counts.models.model import model_type
from peptally.counts.models.registry import MODELS
from peptally.counts.outcome import Fits
from peptally.counts.result import CountModelResult
from peptally.counts.settings import CountModelSettings
from peptally.errors import Remedy, quoted, require
from peptally.io.source import FileLike
from peptally.progress import Progress, portion, silent
from peptally.result import carried_over
from peptally.samples.design.guess import control_groups
from peptally.samples.reading import read_counts
from peptally.samples.table import Group, SampleTable

_LEADING = "accession name model log2_fold_change p_value q_value bayes_factor flags significant"
_FURTHER = "direction rank mean_control mean_treated flips_with dispersion p_wald p_overdispersion"
COLUMNS = (*_LEADING.split(), *_FURTHER.split(), "log10_bayes_factor", "z", "gene", "local_fdr")
"""Those that every table of proteins has. A model may add its own."""


def compare_counts(
    counts: "SampleTable | FileLike | Iterable[FileLike]",
    control: str | Sequence[str] = (),
    treated: str | Sequence[str] = (),
    settings: CountModelSettings | None = None,
    *,
    progress: Progress = silent,
) -> CountModelResult:
    """Test each protein's spectral counts for a change from control to treated.

    The default model is a quasi-likelihood F test with robust scaling, whose dispersions are shrunk
    toward a trend over all proteins. Batches or pairs in the table's design enter as a fixed term.

    Args:
        counts: A table from `read_counts`, or the files or DataFrame to read one from.
        control: Group names, sample names or globs, which together make the control group.
        treated: Likewise. Either or both may be left out when the design has just two groups.
        settings: The models to fit, and what counts as changed.
        progress: Called with the share done and what is going on.

    Returns:
        The result. Its `proteins` has a row for each tested protein and model.

    Example:
        >>> result = peptally.compare_counts(peptally.example("counts"), "Control", "HighDose")
        >>> print(result.headline())
    """
    table = count_table(counts)
    sides = chosen_groups(table, control, treated)
    result = analyse(table, *sides, settings or CountModelSettings(), progress)
    return replace(result, control_guessed=not (control or treated))


def count_table(counts: "SampleTable | FileLike | Iterable[FileLike]") -> SampleTable:
    table = counts if isinstance(counts, SampleTable) else read_counts(counts)
    require_counts(table)
    return table


def analyse(
    table: SampleTable,
    control: Group,
    treated: Group,
    settings: CountModelSettings,
    progress: Progress = silent,
) -> CountModelResult:
    benchmark = settings.benchmark and not lone_run(control, treated)
    models = settings.models
    if benchmark and len(models) == 1:
        models = tuple(dict.fromkeys([*models, *MODELS]))
    comparison = checked_comparison(table, control, treated, models, settings)
    names = {"accession": table.accessions, "name": table.names, "gene": table.genes}
    labels = pd.DataFrame(names, dtype="str").iloc[comparison.rows].reset_index(drop=True)
    share = (0.4 if benchmark else 1.0) / len(models)
    frames, evidence, learnt = [], [], {}
    for number, model in enumerate(models):
        stage = portion(progress, number * share, (number + 1) * share)
        stage(0.0, f"Fitting {model_type(model).spoken}")
        fit = fit_model(model, comparison, settings)
        rows, found = protein_rows(fit, comparison, settings, stage)
        rows = rows.assign(model=model).join(labels)
        frames.append(rows.reindex(columns=list(dict.fromkeys([*COLUMNS, *rows]))))
        evidence.append(found)
        learnt[str(model)] = fit.model.learnt
    splits = None
    if benchmark:
        splits = self_splits(table, (control, treated), models, settings, portion(progress, 0.4, 1))
    return CountModelResult(
        table=table,
        settings=settings,
        control=control,
        treated=treated,
        batches=table.batches_of(comparison.samples) if comparison.layout.n_blocks > 1 else (),
        proteins=pd.concat(frames, ignore_index=True),
        learnt=learnt,
        splits=splits.table if splits else None,
        fits=Fits(tuple(evidence), splits),
    )


def with_cut_offs(
    result: CountModelResult, settings: CountModelSettings
) -> CountModelResult | None:
    """What `analyse` would give under the cut-offs of these settings, if that needs no new fit."""
    moved = replace(result.settings, fdr=settings.fdr, min_fold_change=settings.min_fold_change)
    if moved == result.settings:
        return result
    if (fits := result.fits) is None:
        return None
    calls = [evidence.calls(moved) for evidence in fits.models]
    splits = fits.splits.recounted(moved) if fits.splits else None
    if any(each is None for each in calls) or (fits.splits and splits is None):
        return None
    proteins = result.proteins.assign(**dict(pd.concat(calls, ignore_index=True)))
    new = replace(result, settings=moved, proteins=proteins, splits=splits)
    unmoved = ("models", "quality", "comparison", "known", "noise_ratio", "drift", "depths")
    return carried_over(result, new, *unmoved)


def chosen_groups(
    table: SampleTable, control: str | Sequence[str], treated: str | Sequence[str]
) -> tuple[Group, Group]:
    design = table.design
    if control and treated:
        return design.select(control), design.select(treated)
    names = list(design.members)
    unclear = (
        f"It is not clear what to compare in {table.label}. Its groups are "
        f"{quoted(names, 20) or 'not set'}."
    )
    remedy = Remedy("Say which samples are control and treated", choose=("control", "treated"))
    require(len(names) == 2, unclear, remedy)
    named = design.select(control or treated or (control_groups(names) or names)[0])
    others = [name for name in names if set(design.members[name]).isdisjoint(named.samples)]
    require(len(others) == 1, unclear, remedy)
    other = design.select(others[0])
    return (other, named) if treated else (named, other)
