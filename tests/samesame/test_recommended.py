from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from peptally.errors import PeptallyError
from peptally.findings import merged
from peptally.samesame.analysis import analyse, q_values, same_same, with_cut_offs
from peptally.samesame.groups import likely_groups
from peptally.samesame.present.answer import answer
from peptally.samesame.recommend import recommend_same_same
from peptally.samesame.settings import SameSameSettings
from peptally.samesame.ttests.counting_noise import counting_p
from peptally.samesame.ttests.scaling import size_factors
from peptally.samples.reading import read_counts
from peptally.samples.simulate import simulate_counts
from peptally.samples.table import SampleTable

BEST = SameSameSettings(rule="stricter", scaling="bulk", permutations=10)


def spiked(proteins, changed, kind, seed=0, runs=6):
    """Runs of unequal size, in whose second half the first, abundant proteins rise fourfold."""
    rng = np.random.default_rng(seed)
    sizes = rng.lognormal(0, 0.2, 2 * runs)
    values = (
        rng.lognormal(5, 1, (proteins, 1)) * rng.lognormal(0, 0.1, (proteins, 2 * runs)) * sizes
    )
    values[:changed, runs:] *= 4
    values[:changed] *= 2
    if kind == "counts":
        values = rng.poisson(values)
    return replace(SampleTable.of(values, "a" * runs + "b" * runs), kind=kind), sizes


def codes(result):
    return {finding.code for finding in result.findings if finding.weight != "passed"}


@pytest.mark.parametrize("kind", ["counts", "intensities"])
def test_size_factors_are_the_true_ones_though_a_third_of_the_proteins_rise(kind):
    table, sizes = spiked(600, 200, kind)
    values = table.values.T * (
        np.random.default_rng(0).random((12, 600)) > 0.05 * (kind != "counts")
    )
    found = size_factors(values, kind == "counts")
    np.testing.assert_allclose(found, sizes / stats.gmean(sizes), rtol=0.03)
    np.testing.assert_allclose(size_factors(values[::-1], kind == "counts"), found[::-1])


@pytest.mark.parametrize("kind", ["counts", "intensities"])
def test_seven_changed_among_sixty_are_called_without_the_rest(kind):
    table, _ = spiked(60, 7, kind)
    on_totals = same_same(table, "a", "b", replace(BEST, scaling="total"))
    (lopsided,) = (finding for finding in on_totals.findings if finding.code == "one-way")
    assert on_totals.numbers()["down"] > 35
    mended = same_same(table, "a", "b", replace(on_totals.settings, **lopsided.remedies[0].changes))
    calls = set(mended.proteins.query("significant")["accession"])
    assert calls >= set(table.accessions[:7])
    assert len(calls) <= 9
    assert "one-way" not in codes(mended)


@pytest.mark.parametrize(("kind", "runs"), [("counts", 4), ("intensities", 4), ("intensities", 6)])
def test_p_values_on_the_bulk_scale_are_calibrated_on_null_data(kind, runs):
    tables = (spiked(100, 0, kind, seed, runs)[0] for seed in range(15))
    p = np.concatenate([same_same(x, "a", "b", BEST).proteins["p_value"] for x in tables])
    assert stats.kstest(p, "uniform").pvalue > 0.01
    assert np.mean(p < 0.05) < 0.07


@pytest.mark.parametrize("batch_effect", [0, 1.5])
def test_the_stricter_list_has_the_published_one_beside_it(batch_effect):
    table = simulate_counts(400, changed=0.2, mean_count=40, batch_effect=batch_effect).table
    settings = replace(BEST, min_fold_change=1.2, level=0.9 if batch_effect else 0.05)
    result = same_same(table, treated="Treated", settings=settings)
    published = same_same(table, treated="Treated", settings=settings.as_published())
    cut_off = result.treated[0].chosen["cut_off"]
    assert cut_off == min(result.threshold, settings.level)
    assert (cut_off == result.threshold) == bool(batch_effect or result.threshold < 0.05)
    ours, theirs = (x.proteins.set_index("accession").sort_index() for x in (result, published))
    assert ours["passes_published"].equals(theirs["significant"])
    (scores,) = q_values(table, result.reference, [result.treated[0].group], settings)
    quick = scores.called(settings)
    assert set(np.array(table.accessions)[quick]) == set(ours.index[ours["significant"]])


@pytest.mark.parametrize("scaling", ["total", "bulk"])
@pytest.mark.parametrize("kind", ["counts", "intensities", "nsaf"])
def test_the_scaled_means_give_the_fold_change_in_the_units_of_the_file(kind, scaling):
    table = replace(simulate_counts(200, mean_count=60).table, kind=kind)
    proteins = same_same(table, treated="Treated", settings=replace(BEST, scaling=scaling)).proteins
    ratio = proteins["scaled_mean_treated"] / proteins["scaled_mean_reference"]
    np.testing.assert_allclose(np.log2(ratio), proteins["log2_fold_change"], atol=1e-9)
    assert 0.8 < (proteins["scaled_mean_reference"] / proteins["mean_reference"]).median() < 1.2


def test_tagln2_has_means_that_agree_with_its_fold_change_and_no_gene_is_na(shared_data):
    result = same_same(shared_data / "counts" / "diann_intensities.tsv", treated="Patient")
    proteins = answer(result, result.treated[0]).proteins
    row = proteins.set_index("gene").loc["TAGLN2"]
    assert row["log2_fold_change"] < 0
    assert row["scaled_mean_treated"] < row["scaled_mean_reference"]
    assert not proteins[["gene", "name"]].eq("NA").any().any()


def test_a_table_without_a_bulk_is_scaled_on_totals_and_told_why():
    table, _ = spiked(12, 0, "intensities")
    advice = recommend_same_same(table)
    assert advice.settings == SameSameSettings(rule="stricter")
    assert "too few" in advice.reasons["scaling"]
    with pytest.raises(PeptallyError) as refusal:
        same_same(table, "a", "b", BEST)
    assert refusal.value.remedies[0].changes == {"scaling": "total"}


def test_counting_noise_is_the_chi_squared_test_of_the_summed_counts():
    first, second = np.random.default_rng(0).poisson([[9], [3]], (2, 50))
    expected = stats.chisquare([first, second], np.outer([0.7, 0.3], first + second)).pvalue
    np.testing.assert_allclose(counting_p(first, second, 0.3), expected)


def test_a_call_on_single_spectra_is_marked_and_the_remedy_takes_it_back():
    table, _ = spiked(100, 2, "counts", runs=5)
    table.values[-1] = [1] * 5 + [0] * 5
    result = same_same(table, "a", "b", BEST)
    shown = answer(result, result.treated[0]).proteins.set_index("accession")
    assert shown.loc["P100", "flags"] == "few spectra; absent from the treated group"
    (finding,) = (finding for finding in result.findings if finding.code == "few-spectra")
    mended = same_same(table, "a", "b", replace(BEST, **finding.remedies[0].changes))
    assert set(mended.proteins.query("significant")["accession"]) == {"P1", "P2"}
    assert mended.threshold == result.threshold


def test_a_bias_between_the_groups_is_reported():
    table, _ = spiked(600, 30, "intensities")
    assert "drift" not in codes(same_same(table, "a", "b", BEST))
    table.values[:, 6:] *= np.random.default_rng(1).lognormal(0, 0.1, (600, 1))
    assert "drift" in codes(same_same(table, "a", "b", BEST))
    table.values[:, 6:] *= np.random.default_rng(2).lognormal(0, 0.5, (600, 1))
    assert "no-bulk" in codes(same_same(table, "a", "b", BEST))


@pytest.mark.parametrize(
    "choice", [{}, {"recipe": "script", "rule": "raw-p"}, {"rule": "plain", "level": 0.5}]
)
def test_each_remedy_mends_its_finding(choice):
    table = simulate_counts(500, mean_count=8).table
    result = same_same(
        table, treated="Treated", settings=SameSameSettings(**choice, permutations=10)
    )
    mendable = [x for x in merged(result.findings) if x.remedies and x.remedies[0].changes]
    assert mendable
    for finding in mendable:
        settings = replace(result.settings, **finding.remedies[0].changes)
        assert finding.code not in codes(same_same(table, treated="Treated", settings=settings))


def test_on_real_files_the_recommended_result_leaves_nothing_for_a_setting(shared_data):
    files = sorted((shared_data / "counts").iterdir())
    assert len(files) >= 7
    for file in files:
        table = read_counts(file)
        settings = replace(recommend_same_same(table).settings, permutations=10)
        result = analyse(table, *likely_groups(table, (), ()), settings)
        assert result.treated
        assert [x.code for x in result.findings if any(y.changes for y in x.remedies)] == []


@pytest.mark.parametrize("kind", ["counts", "intensities"])
@pytest.mark.parametrize(
    "cut_offs",
    [{"level": 0.4}, {"min_fold_change": 4.0}, {"target": 0.2}, {"rule": "permutation"}],
)
def test_moved_cut_offs_give_what_a_new_run_gives(kind, cut_offs):
    table, settings = spiked(300, 40, kind)[0], replace(BEST, **cut_offs)
    first, anew = same_same(table, "a", "b", BEST), same_same(table, "a", "b", settings)
    assert first.findings  # fills what a move carries over
    moved = with_cut_offs(first, settings)
    assert not anew.comparison.equals(first.comparison)
    for name, expected in anew.tables().items():
        pd.testing.assert_frame_equal(moved.tables()[name], expected)
    assert (moved.findings, moved.summary()) == (anew.findings, anew.summary())
    assert with_cut_offs(first, replace(settings, correction="by")) is None
    assert with_cut_offs(replace(first, fits=None), settings) is None
