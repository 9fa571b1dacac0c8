"""The numbers of a finished count-model analysis."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.counts.benchmark import tables, verdicts
from peptally.counts.benchmark.known import match_known
from peptally.counts.benchmark.splits import SelfSplits
from peptally.counts.calls.evidence import Evidence
from peptally.counts.design.checks import lone_run
from peptally.counts.design.comparison import Comparison
from peptally.counts.glm.fit import noise_ratios
from peptally.counts.models.model import FEWEST_TO_LEARN_FROM, Fitted
from peptally.counts.models.moderated import Moderated
from peptally.counts.settings import LARGEST_DRIFT, CountModelSettings
from peptally.errors import require_choice
from peptally.report.answer import with_genes
from peptally.result import UNSTORED
from peptally.samples.quality import Quality, assess_quality
from peptally.samples.table import Group, SampleTable


@dataclass(frozen=True, eq=False)
class Fits:
    """Of each model, and of the benchmark, what gives the calls under other cut-offs."""

    models: tuple[Evidence, ...]
    splits: SelfSplits | None


@dataclass(frozen=True, eq=False)
class CountModelOutcome:
    """`proteins` has a row for each tested protein and model, each model's strongest first.

    `batches` gives the batch or pair of each control and then each treated run, if that term was
    fitted. `learnt` holds what each model estimated from all proteins together. `splits` has a row
    for each split of a group against itself and model, or is None if no benchmark was run.
    `control_guessed` is whether the user left it to Peptally to tell which group is the control.
    """

    table: SampleTable
    settings: CountModelSettings
    control: Group
    treated: Group
    batches: tuple[str, ...]
    proteins: pd.DataFrame
    learnt: dict[str, dict[str, float]]
    splits: pd.DataFrame | None = None
    control_guessed: bool = False
    fits: Fits | None = field(default=None, repr=False, metadata=UNSTORED)

    @cached_property
    def models(self) -> tuple[str, ...]:
        """The models that were fitted. The first gives the headline."""
        return tuple(self.proteins["model"].unique())

    def of_model(self, model: str | None = None) -> pd.DataFrame:
        """One model's rows of `proteins`; by default the first model's."""
        require_choice("The model", model or self.models[0], self.models)
        return self._rows_of(model) if model else self._leading_rows.copy(deep=False)

    @cached_property
    def _leading_rows(self) -> pd.DataFrame:
        return self._rows_of(self.models[0])

    def _rows_of(self, model: str) -> pd.DataFrame:
        rows = self.proteins[self.proteins["model"] == model]
        if "gene" not in rows:  # stored by a release without that column
            rows = with_genes(rows, self.table.accessions, self.table.genes)
        return rows.reset_index(drop=True)

    @cached_property
    def scorecard(self) -> pd.DataFrame | None:
        """The benchmark's figures, verdict and reason for each model, if it was run."""
        if self.splits is None:
            return None
        card = tables.scorecard(self.proteins, self.splits, self.known)
        splits = len(self.splits) // len(self.models)
        seen = verdicts.Evidence(
            self.settings.fdr, self.noise_ratio, self.drift, bool(self.batches), splits
        )
        return verdicts.judged(card, seen)

    @cached_property
    def quality(self) -> Quality:
        """The quality of the runs that were used."""
        return assess_quality(self.table, self.comparison.samples)

    @cached_property
    def comparison(self) -> Comparison:
        sides = self.control.samples, self.treated.samples
        return Comparison.of(self.table, *sides, self.batches, self.settings.min_mean_count)

    @cached_property
    def known(self) -> frozenset[str]:
        """The accessions of the known true proteins that were tested."""
        known = match_known(self.table, self.settings.known)[0]
        return frozenset(self.table.accessions[row] for row in self.comparison.rows if known[row])

    @cached_property
    def noise_ratio(self) -> float:
        """The median of variance over Poisson variance, in the most abundant quarter."""
        counts, layout = self.comparison.counts, self.comparison.layout
        means, df = counts.mean(axis=1), layout.residual_df
        ratios = noise_ratios(counts[means >= np.quantile(means, 0.75)], layout)
        median_of_pure_noise = (1 - 2 / (9 * df)) ** 3  # of χ² / df, by Wilson and Hilferty
        return float(np.median(ratios)) / median_of_pure_noise

    @cached_property
    def drift(self) -> float | None:
        """How far most proteins shift between the groups, beyond what their replicates explain.

        It is the moderated model's estimate, whichever models were fitted and whatever limit was
        set. None if there are too few runs or proteins to measure it.
        """
        if lone_run(self.control, self.treated) or len(self.comparison.rows) < FEWEST_TO_LEARN_FROM:
            return None
        usual, used = CountModelSettings(), self.settings
        as_usual = (used.scaling, used.drift_limit) == (usual.scaling, usual.drift_limit)
        learnt = self.learnt.get("moderated") if as_usual else None
        drift = (learnt or Moderated(self.comparison, usual).learnt)["drift"]
        if drift < usual.drift_limit:
            return drift
        unlimited = CountModelSettings(drift_limit=LARGEST_DRIFT)
        return round(max(drift, Moderated(self.comparison, unlimited).learnt["drift"]), 9)

    @cached_property
    def depths(self) -> Floats:
        """For each tested protein and run, the relative depth by which the first model scaled it.

        A model that does not scale by run totals shows that in its group means.
        """
        comparison, totals = self.comparison, self.comparison.layout.exposure
        accessions = [self.table.accessions[row] for row in comparison.rows]
        rows = self.of_model().set_index("accession").loc[accessions]
        depths = np.tile(totals / totals.mean(), (len(rows), 1))
        for column, treated in (("mean_control", False), ("mean_treated", True)):
            runs = comparison.layout.treated == treated
            factors = comparison.scaled[:, runs].mean(axis=1) / rows[column]
            depths[:, runs] *= factors.fillna(factors.median()).fillna(1).to_numpy()[:, None]
        return depths

    def fitted(self, model: str) -> Fitted:
        return Fitted(self.comparison, self.settings, self.learnt[model], model == self.models[0])

    def untested(self) -> pd.DataFrame:
        """The proteins of the table that have too few spectra in these runs."""
        table, rows = self.table, self.comparison.rows
        seen = table.columns(self.comparison.samples).any(axis=1)
        low = f"mean count below {self.settings.min_mean_count:g}"
        labels = {"accession": table.accessions, "gene": table.genes, "name": table.names}
        reasons = np.where(seen, low, "not seen in these runs")
        return pd.DataFrame({**labels, "reason": reasons}).drop(index=list(rows))

    def removed(self) -> pd.DataFrame:
        """The rows of the input that were not tested, each with its reason."""
        parts = [self.table.removed, self.untested()[["accession", "reason", "gene"]]]
        return pd.concat(parts, ignore_index=True).astype({"row": "Int64"})
