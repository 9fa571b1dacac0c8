from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.count_models_data import two_groups
from peptally.counts.calls.evidence import protein_rows
from peptally.counts.calls.fitting import fit_model
from peptally.counts.calls.stability import call_limits
from peptally.counts.settings import CountModelSettings
from peptally.samples.simulate import simulate_counts
from peptally.stats.corrections import benjamini_hochberg


@given(st.lists(st.floats(0, 0.12), min_size=1, max_size=12))
def test_a_limit_is_where_the_call_turns(tails):
    tails = np.array(tails) * np.pi / 3  # off the steps themselves
    for row, limit in enumerate(call_limits(tails, 0.05)):
        for factor, called in ((1 - 1e-9, True), (1 + 1e-9, False)):
            moved = tails.copy()
            moved[row] = limit * factor
            assert (benjamini_hochberg(moved)[row] < 0.05) == called


@pytest.mark.parametrize(
    ("model", "fold"),
    [("quasi-poisson", 1), ("negative-binomial", 3), ("t-test", 1), ("fisher", 1)],
)
def test_flips_are_those_found_by_fitting_the_whole_table_again(model, fold):
    made = simulate_counts(40, {"A": 3, "B": 3}, changed=0.5, mean_count=6, seed=3)
    comparison = two_groups(made.table.values, 3)
    settings = CountModelSettings(fdr=0.1, min_fold_change=fold)
    fit = fit_model(model, comparison, settings)
    rows = protein_rows(fit, comparison, settings)[0].sort_index()

    def flips(row, run, step):
        counts = comparison.counts.copy()
        counts[row, run] = max(counts[row, run] + step, 0)
        again = fit_model(model, replace(comparison, counts=counts), settings)
        return again.called[row] != fit.called[row]

    assert (rows["flips_with"] != "").any()
    for row in np.flatnonzero(fit.p_value <= 0.1):
        ways = {
            f"one {word} in {sample}"
            for run, sample in enumerate(comparison.samples)
            for word, step in (("more", 1), ("fewer", -1))
            if flips(row, run, step)
        }
        assert rows["flips_with"][row] in (ways or {""})
        assert ("unstable" in rows["flags"][row]) == bool(ways)
