"""The numbers of a same-same analysis."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from peptally.arrays import Floats, Ints, Mask
from peptally.result import UNSTORED
from peptally.samesame.contrasts.contrast import Contrast, QValues
from peptally.samesame.contrasts.scores import Scores
from peptally.samesame.settings import SameSameSettings
from peptally.samesame.threshold.influence import Influence
from peptally.samesame.threshold.splits import SplitTests, with_rest
from peptally.samesame.ttests.recipes import Runs
from peptally.samples.quality import Quality, assess_quality
from peptally.samples.table import Group, SampleTable


@dataclass(frozen=True, eq=False)
class Fits:
    """All the tests, before any rule or cut-off. `published` and `treated` go by treated group."""

    splits: SplitTests
    published: tuple[QValues, ...]
    influence: Influence
    treated: tuple[Scores, ...]


@dataclass(frozen=True, eq=False)
class AsTested:
    """`logs` are natural logs in the file's units, with a row a run and a column a protein.

    `proteins` has a row for each of the contrast's, with its gene, scaled means and two p-values.
    """

    logs: Floats
    proteins: pd.DataFrame


@dataclass(frozen=True, eq=False)
class SameSameOutcome:
    """The threshold, the splits that it is the mean of, and each treated group's calls.

    `curves` and `histograms` have a row for each row of `splits`: the share of tested proteins
    with q below 0.01, 0.02, … 1, and the number of p-values in each bin of 0.05.
    """

    table: SampleTable
    settings: SameSameSettings
    reference: Group
    threshold: float
    splits: pd.DataFrame
    curves: Floats
    histograms: Ints
    tested_in_splits: Mask
    storey_fallbacks: int
    replicates: pd.DataFrame
    treated: tuple[Contrast, ...] = ()
    fits: Fits | None = field(default=None, repr=False, metadata=UNSTORED)

    @property
    def split_thresholds(self) -> tuple[float, ...]:
        return tuple(self.splits["threshold"].tolist())

    @property
    def proteins(self) -> pd.DataFrame:
        """A row for each treated group and tested protein."""
        return _stacked([self.proteins_of(group) for group in self.treated])

    @property
    def comparison(self) -> pd.DataFrame:
        """A row for each treated group, rule and level."""
        return _stacked([group.comparison for group in self.treated])

    def proteins_of(self, treated: Contrast) -> pd.DataFrame:
        """One group's tested proteins, with their genes and their means as tested.

        These are geometric means, so that their ratio is the fold change. They follow from the
        table, and are not stored.
        """
        more = self.as_tested[treated.group].proteins
        return treated.proteins.join(more[["gene", "scaled_mean_reference", "scaled_mean_treated"]])

    def on_few_spectra(self, treated: Contrast) -> Mask:
        """Which of its proteins are called on a difference that counting noise could give."""
        calls = treated.proteins["significant"].to_numpy()
        if self.table.kind != "counts" or self.settings.counting_noise:
            return np.zeros_like(calls)
        p = self.as_tested[treated.group].proteins["counting_p"].to_numpy()
        return np.asarray(calls & (p > treated.proteins["p_value"][calls].max()))

    def t_test_p_values(self, treated: Contrast) -> Floats:
        """Of its proteins, before any allowance for counting noise."""
        return self.as_tested[treated.group].proteins["t_test_p"].to_numpy()

    def scaled_logs(self, treated: Contrast) -> Floats:
        """Natural logs in the file's units, with a row for each run of the reference and group."""
        return self.as_tested[treated.group].logs

    @cached_property
    def as_tested(self) -> dict[Group, AsTested]:
        return {each.group: self._as_tested(each) for each in self.treated}

    def _as_tested(self, treated: Contrast) -> AsTested:
        table, references = self.table, self.reference.samples
        runs = Runs.of(table, references + treated.group.samples, self.settings)
        sides = with_rest(list(range(len(references))), len(runs))
        rows = pd.Index(table.accessions).get_indexer(pd.Index(treated.proteins["accession"]))
        tested, difference = runs.compare(*sides)
        logs = runs.logs + runs.units
        before, after = (np.exp(pd.DataFrame(logs[side][:, rows]).mean()) for side in sides)
        proteins = pd.DataFrame(
            {
                "gene": np.array(table.genes, dtype=object)[rows],
                "scaled_mean_reference": before,
                "scaled_mean_treated": after,
                "t_test_p": difference.p_values()[np.searchsorted(tested, rows)],
                "counting_p": runs.counting_p(*sides, rows) if table.kind == "counts" else np.nan,
            }
        )
        return AsTested(logs, proteins)

    @cached_property
    def quality(self) -> Quality:
        """The quality of the runs that were used."""
        treated = (sample for each in self.treated for sample in each.group.samples)
        return assess_quality(self.table, (*self.reference.samples, *treated))


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
