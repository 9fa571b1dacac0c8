"""A treated group's tests against the reference. Nothing here depends on a rule or a cut-off."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from peptally.arrays import Floats, Ints, Mask
from peptally.errors import quoted, require
from peptally.progress import Progress, silent
from peptally.samesame.contrasts.permutation_fdr import permutation_fdr
from peptally.samesame.settings import SameSameSettings
from peptally.samesame.threshold.splits import with_rest
from peptally.samesame.ttests.recipes import CORRECT, Runs
from peptally.samples.table import Group, SampleTable
from peptally.stats.corrections import storey_null_share
from peptally.stats.flags import joined_flags

ZEROED, TOO_FEW = "reference set to zero", "too few values"
_UNTESTED = {
    "standard": "not seen in every run of either group",
    "script": "not seen in every treated run",
}


@dataclass(frozen=True, eq=False)
class Scores:
    """`proteins` has the tested proteins, smallest p first, and is indexed by row of the table.

    `log_error` and `log_df` are those of a protein's difference in natural logs, and `defined` is
    whether its test had any scatter to go by.
    """

    group: Group
    proteins: pd.DataFrame
    untested: pd.DataFrame
    shuffles: int
    storey_fell_back: bool


def score(
    table: SampleTable,
    reference: Group,
    treated: Group,
    settings: SameSameSettings,
    progress: Progress = silent,
) -> Scores:
    samples = reference.samples + treated.samples
    runs = Runs.of(table, samples, settings)
    first, second = with_rest(list(range(len(reference.samples))), len(runs))
    tested, difference = runs.compare(first, second)
    require(
        tested.size,
        f"In {table.label}, nothing is left to test for {quoted([treated.name])}: every protein is "
        f"{_UNTESTED[settings.recipe]}. Leave out its shallowest run, or check the groups.",
    )
    p = runs.p_values(first, second, tested, difference)
    q = CORRECT[settings.correction](p)
    q_permutation, shuffles = permutation_fdr(runs, len(first), settings, progress)
    changes = runs.log2_fold_changes(first, second)[tested]
    seen_before, seen_after = (runs.seen[side].sum(axis=0)[tested] for side in (first, second))
    defined = np.isfinite(difference.error)
    logs = runs.log_difference(first, second, tested)
    identities = pd.DataFrame(
        {"group": treated.name, "accession": table.accessions, "name": table.names}
    )
    values = table.columns(samples)[tested]
    proteins = identities.iloc[tested].assign(
        mean_reference=_mean(values[:, first], table),
        mean_treated=_mean(values[:, second], table),
        log2_fold_change=changes,
        p_value=p,
        q_value=q,
        q_permutation=q_permutation,
        flags=_flags(runs, seen_before, seen_after, len(first), defined),
        up=np.where(np.isnan(changes), seen_after > seen_before, changes > 0),
        log_error=logs.error,
        log_df=logs.df,
        defined=defined,
    )
    untested = identities.drop(index=pd.Index(tested)).drop(columns="name")
    return Scores(
        group=treated,
        proteins=proteins.sort_values("p_value", kind="stable"),
        untested=untested.assign(reason=_UNTESTED[settings.recipe]).reset_index(drop=True),
        shuffles=shuffles,
        storey_fell_back=settings.correction == "storey" and storey_null_share(p) is None,
    )


def _mean(values: Floats, table: SampleTable) -> Floats:
    """A zero count is a count, but a zero intensity is a gap."""
    runs = values.shape[1] if table.kind == "counts" else np.maximum((values > 0).sum(axis=1), 1)
    return np.asarray(values.sum(axis=1) / runs)


def _flags(runs: Runs, before: Ints, after: Ints, references: int, defined: Mask) -> ExtensionArray:
    too_few = (np.minimum(before, after) < 2) & (runs.has_gaps and runs.recipe == "standard")
    marks = {
        "absent from the reference": before == 0,
        "absent from the treated group": after == 0,
        ZEROED: (before > 0) & (before < references) & (runs.recipe == "script"),
        TOO_FEW: too_few,
        "zero variance": ~defined & ~too_few,
    }
    return joined_flags(marks)
