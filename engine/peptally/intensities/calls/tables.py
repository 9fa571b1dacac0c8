"""The tables of tested and untested proteins."""

import numpy as np
import pandas as pd

from peptally.intensities.abundance.measurements import row_means
from peptally.intensities.abundance.quantify import Abundance
from peptally.intensities.calls.testing import called, samples_seen, untested_reasons
from peptally.intensities.design.plan import Plan
from peptally.intensities.models.estimates import Estimates
from peptally.intensities.settings import IntensitySettings
from peptally.samples.table import SampleTable
from peptally.stats.corrections import benjamini_hochberg
from peptally.stats.flags import directions, joined_flags

ABSENT_IN_CONTROL, ABSENT_IN_TREATED = "absent in control", "absent in treated"
ROUGH, ONE_PEPTIDE = "rough fold change", "one peptide"


def protein_labels(table: SampleTable) -> pd.DataFrame:
    labels = {"accession": table.accessions, "gene": table.genes, "name": table.names}
    return pd.DataFrame(labels, dtype="str")


def protein_tables(
    table: SampleTable,
    plan: Plan,
    abundance: Abundance,
    found: Estimates,
    settings: IntensitySettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tested proteins of each comparison, strongest first; and the others with the reason."""
    labels, tested, untested = protein_labels(table), [], []
    for number, name in enumerate(plan.comparisons):
        reasons = untested_reasons(abundance, plan.layout, found, number, settings)
        rows = labels.join(_statistics(plan, abundance, found, number))
        rows.insert(0, "comparison", name)
        tested.append(_with_calls(rows[reasons == ""], settings))
        untested.append(rows[["comparison", "accession"]].assign(reason=reasons)[reasons != ""])
    return pd.concat(tested, ignore_index=True), pd.concat(untested, ignore_index=True)


def _statistics(plan: Plan, abundance: Abundance, found: Estimates, number: int) -> pd.DataFrame:
    layout = plan.layout
    n_control, n_treated = samples_seen(abundance.values, layout, number)
    control, treated = (abundance.values[:, layout.group == side] for side in layout.pairs[number])
    flags = {
        ABSENT_IN_CONTROL: (n_control == 0) & (not layout.against_one),
        ABSENT_IN_TREATED: n_treated == 0,
        ROUGH: found.by_detection[:, number],
        ONE_PEPTIDE: abundance.n_peptides == 1,
    }
    return pd.DataFrame(
        {
            "n_peptides": pd.array(np.round(abundance.n_peptides), dtype="Int64"),
            "n_control": n_control,
            "n_treated": n_treated,
            "log2_fold_change": found.log2_fold_change[:, number],
            "standard_error": found.standard_error[:, number],
            "p_value": found.p_value[:, number],
            "flags": joined_flags(flags),
            "mean_control": row_means(control),
            "mean_treated": row_means(treated),
        }
    )


def _with_calls(rows: pd.DataFrame, settings: IntensitySettings) -> pd.DataFrame:
    change, p_value = rows["log2_fold_change"].to_numpy(), rows["p_value"].to_numpy()
    q_value, significant = called(p_value, change, settings)
    direction = directions(significant, change > 0)
    before, after = rows.loc[:, :"p_value"], rows.loc[:, "flags":]
    calls = before.assign(q_value=q_value, significant=significant, direction=direction).join(after)
    return calls.iloc[np.lexsort((-np.abs(change), p_value))]


def any_difference(
    table: SampleTable,
    plan: Plan,
    abundance: Abundance,
    found: Estimates,
    proteins: pd.DataFrame,
    settings: IntensitySettings,
) -> pd.DataFrame | None:
    """The F test of the proteins that some comparison tests. None with fewer than three groups."""
    groups = {name: number for number, name in enumerate(plan.groups) if name}
    if len(groups) < 3 or plan.layout.against_one:
        return None
    rows = protein_labels(table).assign(f_statistic=found.f_statistic, p_value=found.any_p_value)
    rows = rows[rows["accession"].isin(proteins["accession"]) & rows["p_value"].notna()]
    q_value = benjamini_hochberg(rows["p_value"].to_numpy())
    rows = rows.assign(q_value=q_value, significant=q_value <= settings.fdr)
    for name, number in groups.items():
        rows[f"mean {name}"] = row_means(abundance.values[:, plan.layout.group == number])[
            rows.index
        ]
    return rows.sort_values("p_value", kind="stable", ignore_index=True)
