from dataclasses import replace

import hypothesis
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from peptally.counts.analysis import compare_counts, with_cut_offs
from peptally.counts.example import example_files, warm_up
from peptally.counts.models.registry import MODELS
from peptally.counts.models.regressions import QuasiPoisson
from peptally.counts.present.benchmark_charts import p_against_p
from peptally.counts.settings import CountModelSettings
from peptally.errors import PeptallyError
from peptally.progress import Cancelled
from peptally.samples.reading import read_counts
from peptally.samples.simulate import simulate_counts
from peptally.samples.table import SampleTable

ALL = CountModelSettings(models=tuple(MODELS))


def table(batches=(), **groups):
    made = simulate_counts(150, groups or {"Control": 3, "Treated": 3}, changed=0.2).table
    return made.with_design(replace(made.design, batches=tuple(batches) or made.design.batches))


def test_the_example_finds_its_truth():
    warm_up()
    result = compare_counts(example_files(), "Control", "HighDose")
    called = result.proteins[result.proteins["significant"]]
    true = called[called["accession"].str.endswith("_CHANGED")]
    assert len(true) > max(45, 0.9 * len(called))
    stated = true["name"].str.extract(r"([-+][\d.]+)$")[0].astype(float)
    assert (true["log2_fold_change"] - stated).abs().median() < 0.25
    assert len(set(result.batches)) == 2


def test_every_protein_is_tested_or_listed_with_a_reason():
    counts = table()
    result = compare_counts(counts, settings=ALL)
    removed = result.tables()["removed"]
    for model in MODELS:
        rows = result.of_model(model)
        assert sorted([*rows["accession"], *removed["accession"]]) == sorted(counts.accessions)
        assert rows["q_value"].is_monotonic_increasing
        assert rows["bayes_factor"].notna().all() == (model == "qspec")
        if model != "qspec":
            expected = stats.false_discovery_control(rows["p_value"])
            assert rows["q_value"].to_numpy() == pytest.approx(expected)
    assert len(removed) == (counts.values.mean(axis=1) < 1).sum() > 0


def test_run_totals_are_taken_before_the_filter():
    quasi = CountModelSettings(models="quasi-poisson")
    loose, strict = (
        compare_counts(table(), settings=replace(quasi, min_mean_count=least)).proteins
        for least in (0, 10)
    )
    both = strict.merge(loose, on="accession")
    assert len(strict) == len(both) < len(loose)
    assert both["p_value_x"].equals(both["p_value_y"])


def test_swapping_the_groups_mirrors_the_answer():
    one, other = (
        compare_counts(table(), *sides, ALL).proteins.set_index(["model", "accession"]).sort_index()
        for sides in (("Control", "Treated"), ("Treated", "Control"))
    )
    one, other = one.drop("qspec"), other.drop("qspec")  # its intercept is the control's
    assert one["p_value"].to_numpy() == pytest.approx(other["p_value"].to_numpy(), abs=1e-3)
    assert (one["log2_fold_change"] + other["log2_fold_change"]).abs().max() < 1e-3


@pytest.mark.filterwarnings("error")
@hypothesis.settings(max_examples=25)
@given(
    arrays(
        float,
        st.tuples(st.sampled_from([1, 2, 5, 35]), st.just(6)),
        elements=st.sampled_from([0, 0, 0.3, 1, 2, 7, 40, 90_000]),
    ).filter(lambda counts: counts.any(axis=0).all()),
    st.sampled_from(["", "abcabc", "aababb", "abcaad"]),
)
def test_any_counts_give_finite_numbers(counts, batches):
    bare = SampleTable.of(counts, "AAABBB")
    design = replace(bare.design, batches=tuple(batches) or bare.design.batches)
    rows = compare_counts(
        bare.with_design(design), settings=replace(ALL, min_mean_count=0)
    ).proteins
    assert rows["log2_fold_change"].abs().lt(60).all()
    assert rows["q_value"].between(0, 1).all()
    assert (rows["p_value"].between(0, 1) | np.isfinite(rows["bayes_factor"])).all()


def test_a_fold_change_cut_off_trims_the_calls():
    loose, strict = (
        compare_counts(table(), settings=CountModelSettings(min_fold_change=fold)).proteins
        for fold in (1, 3)
    )
    expected = loose["significant"] & (loose["log2_fold_change"].abs() >= np.log2(3))
    assert strict["significant"].equals(expected)
    assert 0 < expected.sum() < loose["significant"].sum()


def test_a_fit_that_does_not_settle_is_flagged(monkeypatch):
    score = QuasiPoisson.score

    def unsettled(self, counts, rows):
        return replace(score(self, counts, rows), converged=rows != 0)

    monkeypatch.setattr(QuasiPoisson, "score", unsettled)
    result = compare_counts(table(), settings=CountModelSettings(models="quasi-poisson"))
    assert result.proteins["flags"].str.contains("no convergence").sum() == 1
    assert "1 fit did not settle" in " ".join(result.warnings)


def test_two_groups_need_not_be_named():
    counts = table(Drug=2, Control=2)
    assert compare_counts(counts).control.name == "Control"
    assert compare_counts(counts, treated="Control").control.name == "Drug"
    with pytest.raises(PeptallyError, match=r"'a', 'b', 'c'.*Say which samples"):
        compare_counts(table(a=2, b=2, c=2), "a")


def test_one_run_leaves_only_fisher():
    counts = table(Control=1, Treated=3)
    with pytest.raises(PeptallyError, match=r"'Control' has only one run.*models=.'fisher'"):
        compare_counts(counts)
    result = compare_counts(counts, settings=CountModelSettings(models="fisher", benchmark=True))
    assert (result.models, result.scorecard) == (("fisher",), None)
    assert "only Fisher's test applies" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("batches", "message"),
    [
        ("aaabbb", "batch coincides with group"),
        ("abcdef", "batch coincides with group"),
        ("abcade", "leaves no replicates"),
        (["a", "b", "", "a", "b", "b"], "'Control_3' has none"),
    ],
)
def test_unusable_batches_are_explained_and_can_be_left_out(batches, message):
    with pytest.raises(PeptallyError, match=f"{message}.*use_batches=False"):
        compare_counts(table(batches))
    without = compare_counts(table(batches), settings=CountModelSettings(use_batches=False))
    pd.testing.assert_frame_equal(without.proteins, compare_counts(table()).proteins)


def test_a_run_without_a_partner_is_pointed_out():
    assert "leaves out 'Control_3', 'Treated_3'" in " ".join(
        compare_counts(table("abcabd")).warnings
    )


def test_pairs_that_were_not_used_are_pointed_out():
    frame = table().to_frame()
    frame.columns = [*frame.columns[:3], *(f"{g}_{n}" for g in "AB" for n in (189, 191, 195))]
    asked = {finding.code: finding for finding in compare_counts(frame).findings}["batches"]
    assert asked.remedies[0].changes == {"guess_batches": True}
    assert "batches" not in {finding.code for finding in compare_counts(table()).findings}


def test_other_unusable_input_is_explained():
    with pytest.raises(PeptallyError, match=r"are intensities.*Same-same"):
        compare_counts(replace(table(), kind="intensities"))
    with pytest.raises(PeptallyError, match="two groups"):
        compare_counts(table(), "Control", "*_1")
    with pytest.raises(PeptallyError, match=r"mean count of 1e.06.*min_mean_count=0"):
        compare_counts(table(), settings=CountModelSettings(min_mean_count=1e6))


@pytest.mark.parametrize(
    "bad",
    [
        {"models": ()},
        {"models": ("edger",)},
        {"fdr": 5},
        {"fdr": np.nan},
        {"min_fold_change": 0.5},
        {"min_mean_count": -1},
        {"scaling": "tmm"},
        {"drift_limit": 10},
        {"splits": 0},
        {"top": 0},
        {"seed": -1},
    ],
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(PeptallyError):
        CountModelSettings(**bad)


def test_progress_rises_and_can_cancel():
    seen = []
    settings = CountModelSettings(benchmark=True, splits=1)
    compare_counts(
        table(), settings=settings, progress=lambda share, _: seen.append(round(share, 9))
    )
    assert (seen, seen[-1]) == (sorted(seen), 1)

    def cancel(share, text):
        raise Cancelled

    with pytest.raises(Cancelled):
        compare_counts(table(), progress=cancel)


def test_a_stored_table_without_the_newer_columns_is_still_shown():
    counts = table()
    counts = replace(counts, genes=tuple(f"G{name}" for name in counts.accessions))
    new = compare_counts(counts, settings=replace(ALL, benchmark=True, splits=1))
    old = replace(new, proteins=new.proteins.drop(columns=["gene", "local_fdr"]))
    assert old.of_model()["gene"].tolist() == new.of_model()["gene"].tolist()
    assert old.tables().keys() == new.tables().keys()
    legends = [
        p_against_p(each, "moderated", "t-test").chart.to_dict()["layer"][0]["encoding"]["color"]
        for each in (new, old)
    ]
    assert [x["legend"]["title"] for x in legends] == ["QSpec's local FDR", "QSpec's q-value"]


def test_a_known_change_in_a_real_fragpipe_table(shared_data):
    counts = read_counts(shared_data / "counts" / "fragpipe_combined_protein.tsv.gz")
    rows = compare_counts(counts, "MIAPACA", "PGRMC1", ALL).proteins
    found = rows[rows["gene"] == "PGRMC1"]
    assert set(found["accession"]) == {"O00264"}
    assert found["direction"].tolist() == ["Up"] * len(MODELS)


@pytest.fixture(scope="module")
def compared():
    """Each way of halving the control has proteins that differ, so that the splits make calls."""
    made = simulate_counts(200, {"Control": 4, "Treated": 3}, changed=0.2, seed=2).table
    values = made.values.copy()
    for block, runs in enumerate(([0, 1], [0, 2], [0, 3])):
        values[20 * block : 20 * block + 20, runs] *= np.arange(2, 22)[:, None] // 2
    settings = CountModelSettings(benchmark=True, known=("*_CHANGED",))
    return compare_counts(replace(made, values=values), "Control", "Treated", settings)


@pytest.mark.parametrize(
    "moves",
    [
        [{"fdr": 0.001}],
        [{"min_fold_change": 3.0}],
        [{"fdr": 0.01, "min_fold_change": 4.0}, {"fdr": 0.1, "min_fold_change": 1.0}],
    ],
)
def test_moved_cut_offs_give_what_a_new_run_gives(compared, moves):
    moved = compared
    for cut_offs in moves:
        assert moved.findings  # fills what a move carries over
        moved = with_cut_offs(moved, replace(moved.settings, **cut_offs))
    anew = compare_counts(compared.table, "Control", "Treated", moved.settings)
    assert not anew.splits.equals(compared.splits)
    assert not anew.proteins["flips_with"].equals(compared.proteins["flips_with"])
    for name, expected in anew.tables().items():
        pd.testing.assert_frame_equal(moved.tables()[name], expected)
    assert (moved.findings, moved.summary()) == (anew.findings, anew.summary())


def test_a_tightened_cut_off_forgets_the_near_misses_of_the_loose_one(compared):
    loose = compare_counts(compared.table, "Control", "Treated", replace(ALL, fdr=0.8))
    anew = compare_counts(compared.table, "Control", "Treated", ALL)
    pd.testing.assert_frame_equal(with_cut_offs(loose, ALL).proteins, anew.proteins)
    assert with_cut_offs(anew, loose.settings) is None


def test_cut_offs_beyond_what_a_result_holds_need_a_new_run(compared):
    strict = replace(compared.settings, fdr=0.01)
    assert with_cut_offs(replace(compared, fits=None), strict) is None
    assert compared.fits.splits.recounted(replace(strict, fdr=0.6)) is None
