"""Which proteins are significant. This reads the test's table and never reruns it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.ratios.settings import Correction, SelectionSettings
from peptally.stats.flags import directions

P_COLUMNS: dict[Correction, str] = {
    "none": "p_value",
    "bonferroni": "p_bonferroni",
    "by": "q_by",
    "bh": "q_bh",
}
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Selection:
    """`mean`, `median` and `sd` describe the protein means before `shift` is taken off them.

    `limits` are the cut-offs on the change after it.
    """

    proteins: pd.DataFrame
    mean: float
    median: float
    sd: float
    shift: float
    limits: tuple[float, float]


def select(
    tested: pd.DataFrame, settings: SelectionSettings, centre: float, sides: Floats
) -> Selection:
    """`centre` and `sides` are those of the run that gave `tested`."""
    means = tested["mean_log2"]
    mean, median, sd = float(means.mean()), float(means.median()), float(means.std())
    centres = {"none": 0.0, "mean": mean, "median": median, "test": centre}
    shift = centres[settings.normalise]
    if settings.effect == "fold":
        middle, reach = 0.0, float(np.log2(settings.fold_change))
    else:
        middle, reach = centres[settings.sd_centre] - shift, settings.sd_count * sd
    change = means.to_numpy() - shift
    passes_p = tested[P_COLUMNS[settings.correction]].to_numpy() < settings.alpha
    passes_effect = np.abs(change - middle) >= max(reach - _ROUNDING, _ROUNDING)
    if settings.same_side:
        passes_effect &= np.sign(change - middle) == sides
    significant = passes_p & passes_effect
    proteins = tested.assign(
        log2_fold_change=change,
        passes_p=passes_p,
        passes_effect=passes_effect,
        significant=significant,
        direction=directions(significant, change > middle),
    )
    order = np.lexsort((-np.abs(change - middle), tested["p_value"]))
    proteins = proteins.iloc[order].reset_index(drop=True)
    return Selection(proteins, mean, median, sd, shift, (middle - reach, middle + reach))
