"""Fitting one model, and calling proteins by it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from peptally.arrays import Floats, Mask
from peptally.counts.design.comparison import Comparison
from peptally.counts.models.model import Model, Scores, changes_by, model_type
from peptally.counts.settings import CountModelSettings
from peptally.stats.corrections import benjamini_hochberg


@dataclass(frozen=True)
class Fit:
    model: Model
    scores: Scores
    q_value: Floats
    called: Mask

    @property
    def p_value(self) -> Floats:
        return self.scores.columns.get("p_value", self.scores.tail)


def fit_model(name: str, comparison: Comparison, settings: CountModelSettings) -> Fit:
    model, counts = model_type(name)(comparison, settings), comparison.counts
    scores = model.score(counts, np.arange(len(counts)))
    q = model.null_share * benjamini_hochberg(scores.tail)
    return Fit(model, scores, q, passes(q, scores.log2_fold_change, settings))


def passes(q_values: Floats, log2_fold_changes: ArrayLike, settings: CountModelSettings) -> Mask:
    return (q_values < settings.fdr) & changes_by(log2_fold_changes, settings.min_fold_change)
