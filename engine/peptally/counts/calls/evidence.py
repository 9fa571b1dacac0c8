"""All that a model's calls follow from, so that moving a cut-off needs no new fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from peptally.arrays import Floats, Ints, Mask
from peptally.counts.calls import flags
from peptally.counts.calls.fitting import Fit, passes
from peptally.counts.calls.stability import Nudges, call_limits, near_calls, nudged
from peptally.counts.design.comparison import Comparison
from peptally.counts.design.layout import Layout
from peptally.counts.glm.fit import noise_ratios
from peptally.counts.models.model import has_empty_group
from peptally.counts.settings import CountModelSettings
from peptally.progress import Progress, silent
from peptally.stats.flags import chosen_texts, directions, joined_flags


@dataclass(frozen=True)
class Evidence:
    """Proteins are in the comparison's order; `ranked` lists them from the strongest down."""

    samples: Sequence[str]
    tails: Floats
    q_values: Floats
    log2_fold_changes: Floats
    null_share: float
    ranked: Ints
    marks: dict[str, Mask]
    nudges: Nudges

    def calls(self, settings: CountModelSettings) -> pd.DataFrame | None:
        """The columns that depend on the cut-offs, strongest protein first.

        None if the cut-offs are so loose that they reach proteins that were not nudged.
        """
        called = passes(self.q_values, self.log2_fold_changes, settings)
        limits = call_limits(self.tails, settings.fdr / self.null_share)
        near = near_calls(self.tails, called, limits)
        if near[self.nudges.rows].sum() < near.sum():
            return None
        run, step = self.nudges.flips(near, called, limits, settings.min_fold_change)
        trials = [f"one {way} in {x}" for x in self.samples for way in ("fewer", "more")]
        columns: dict[str, Any] = {
            "flags": joined_flags(self.marks | {flags.UNSTABLE: step != 0}),
            "significant": called,
            "direction": directions(called, self.log2_fold_changes > 0),
            "flips_with": chosen_texts(["", *trials], np.where(step, 1 + 2 * run + (step > 0), 0)),
        }
        return pd.DataFrame({name: values.take(self.ranked) for name, values in columns.items()})


def protein_rows(
    fit: Fit, comparison: Comparison, settings: CountModelSettings, progress: Progress = silent
) -> tuple[pd.DataFrame, Evidence]:
    """The fit's numbers and calls, strongest first, indexed by place in the comparison."""
    counts, layout, scores = comparison.counts, fit.model.layout, fit.scores
    change = scores.log2_fold_change
    # Tails of zero tie, and a Bayes factor goes on where its tail has stopped.
    strength = scores.columns.get("log10_bayes_factor", np.abs(change))
    limits = call_limits(scores.tail, settings.fdr / fit.model.null_share)
    tried = np.flatnonzero(near_calls(scores.tail, fit.called, limits))
    evidence = Evidence(
        samples=comparison.samples,
        tails=scores.tail,
        q_values=fit.q_value,
        log2_fold_changes=change,
        null_share=fit.model.null_share,
        ranked=np.lexsort((-strength, scores.tail)),
        marks={
            flags.ZERO_VARIANCE: _has_zero_variance(counts, layout),
            flags.ALL_ZERO_GROUP: has_empty_group(counts, layout),
            flags.NO_CONVERGENCE: ~np.broadcast_to(scores.converged, len(counts)),
            **scores.flags,
        },
        nudges=nudged(fit.model, counts, tried, progress),
    )
    scaled = counts * (layout.exposure.mean() / fit.model.exposure)
    numbers = pd.DataFrame(
        {
            **scores.columns,
            **fit.model.list_columns(scores),
            "log2_fold_change": change,
            "p_value": fit.p_value,
            "q_value": fit.q_value,
            "rank": evidence.ranked.argsort() + 1,
            "mean_control": scaled[:, ~layout.treated].mean(axis=1),
            "mean_treated": scaled[:, layout.treated].mean(axis=1),
        }
    )
    calls = evidence.calls(settings)
    assert calls is not None  # the nudges were chosen for these cut-offs
    return calls.set_axis(evidence.ranked).join(numbers), evidence


def _has_zero_variance(counts: Floats, layout: Layout) -> Mask:
    """Equal counts are flagged even where unequal run totals lend them a sliver of variance."""
    if layout.residual_df < 1:
        return np.zeros(len(counts), dtype=bool)
    spans = [np.ptp(counts[:, side], axis=1) for side in (layout.treated, ~layout.treated)]
    none: Mask = (np.maximum(*spans) == 0) | (noise_ratios(counts, layout) < 1e-9)
    return none
