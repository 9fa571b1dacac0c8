import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from benchmarks.count_models_data import LEVELS, spike_in, two_groups
from peptally.counts.calls.evidence import protein_rows
from peptally.counts.glm.fit import fit_glm, leverages
from peptally.counts.settings import CountModelSettings
from tests.counts.models.helpers import KNOWN_FAILURES, fit, level
from tests.counts.models.recorded.record import DESIGNS, FOLDER, comparison_of


@pytest.fixture(params=DESIGNS)
def recorded(request):
    table = pd.read_csv(FOLDER / f"{request.param}.csv")
    return table, comparison_of(table.filter(like="run").to_numpy(), request.param)


def test_quasi_poisson_agrees_with_r(recorded):
    r, comparison = recorded
    assert fit("quasi-poisson", comparison).p_value == pytest.approx(r["quasi_p"], rel=1e-5)


def test_negative_binomial_agrees_with_r_where_that_converges(recorded):
    r, comparison = recorded
    ours = fit("negative-binomial", comparison)
    full, both = r["full_settled"] == 1, r["both_settled"] == 1
    assert both.sum() > 20
    assert ours.p_value[both] == pytest.approx(r["p"][both].to_numpy(), rel=1e-5)
    for column, theirs in {"p_wald": "p_wald", "dispersion": "alpha"}.items():
        expected = r[theirs][full].to_numpy()
        assert ours.scores.columns[column][full] == pytest.approx(expected, rel=1e-4)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("sides", [("Y500U200", "Y500U600"), ("Y500U100", "Y500U400")])
def test_quasi_poisson_agrees_with_statsmodels_on_every_real_protein(shared_data, sides):
    comparison = spike_in(LEVELS, *sides, min_mean_count=0).comparison
    layout, expected = comparison.layout, []
    terms = np.column_stack([np.ones(layout.n_runs), layout.treated])
    for y in comparison.counts:
        full = GLM(y, terms, Poisson(), exposure=layout.exposure).fit(tol=1e-13)
        pooled = y.sum() * layout.exposure / layout.exposure.sum()
        f = (Poisson().deviance(y, pooled) - full.deviance) / (full.pearson_chi2 / full.df_resid)
        expected.append(stats.f.sf(f, 1, full.df_resid))
    assert fit("quasi-poisson", comparison).p_value == pytest.approx(expected, abs=1e-6)


def test_the_known_failures_are_reproduced():
    comparison = level(KNOWN_FAILURES)
    quasi, binomial = (fit(model, comparison) for model in ("quasi-poisson", "negative-binomial"))
    wald = binomial.scores.columns["p_wald"]
    assert 0 < quasi.p_value[0] < 1e-20
    assert quasi.p_value[1:4] == pytest.approx([2.44e-4, 3.51e-4, 0.0583], rel=3e-3)
    assert wald[:2].min() > 0.99
    assert wald[2:4] == pytest.approx([2.0e-7, 0.0258], rel=0.02)
    assert binomial.p_value[3] == pytest.approx(0.052, abs=5e-4)


@pytest.mark.parametrize("model", ["quasi-poisson", "negative-binomial", "moderated"])
def test_the_known_failures_are_flagged_and_their_changes_finite(model):
    comparison = level(KNOWN_FAILURES)
    rows, _ = protein_rows(fit(model, comparison), comparison, CountModelSettings())
    rows = rows.sort_index()[:4]
    assert rows["flags"].str.contains("zero variance").tolist() == [True, False, False, False]
    assert rows["flags"].str.contains("all-zero group").tolist() == [True, True, False, False]
    assert rows["log2_fold_change"].between(-9, -0.5).all()


def test_identical_groups_without_variance_are_not_significant():
    for model in ("quasi-poisson", "negative-binomial", "t-test"):
        assert fit(model, level([7] * 8)).p_value[0] == pytest.approx(1, abs=1e-6)


def test_underdispersed_counts_become_poisson_and_are_flagged():
    ours = fit("negative-binomial", level([10, 11, 10, 9, 20, 21, 19, 20]))
    assert ours.scores.flags["Poisson fit"][0]
    assert ours.scores.columns["p_overdispersion"][0] == 1
    poisson_z = np.log(80 / 40) / np.sqrt(1 / 40 + 1 / 80)
    assert ours.scores.columns["p_wald"][0] == pytest.approx(2 * stats.norm.sf(poisson_z))


def best_log_likelihood(y, sides):
    """With equal totals each side's mean is its fit, which leaves one dimension to search."""
    mean = np.concatenate([np.full(len(y[side]), y[side].mean()) for side in sides])

    def at(log_size):
        size = np.exp(log_size)
        return stats.nbinom.logpmf(y, size, size / (size + mean)).sum(axis=-1)

    grid = np.linspace(-7, 12, 200)
    near = grid[at(grid[:, None]).argmax()]
    peak = -optimize.minimize_scalar(lambda x: -at(x), bounds=(near - 0.1, near + 0.1)).fun
    poisson = stats.poisson.logpmf(y, mean).sum()
    return max(peak, poisson), poisson


@given(st.lists(st.integers(0, 6) | st.integers(0, 900), min_size=8, max_size=8).filter(any))
def test_negative_binomial_finds_the_highest_likelihood(counts):
    y = np.array(counts)
    full, poisson = best_log_likelihood(y, [slice(4), slice(4, 8)])
    reduced, _ = best_log_likelihood(y, [slice(8)])
    ours = fit("negative-binomial", level(y))
    assert ours.scores.converged[0]
    assert stats.chi2.isf(ours.p_value[0], 1) == pytest.approx(2 * (full - reduced), abs=1e-4)
    if 1e-3 < full - poisson < 500:
        expected = stats.chi2.sf(2 * (full - poisson), 1) / 2
        assert ours.scores.columns["p_overdispersion"][0] == pytest.approx(expected, rel=1e-3)


def test_leverages_are_the_diagonal_of_the_hat_matrix():
    counts = np.random.default_rng(0).poisson(9, (3, 9)) + 1
    layout = two_groups(counts, 4, tuple("aabcabbbd")).layout
    weights = fit_glm(counts, layout, 0.0).means
    terms = np.column_stack([np.eye(4)[layout.block], layout.treated])
    for weight, found in zip(weights, leverages(weights, layout), strict=True):
        weighted = terms * np.sqrt(weight)[:, None]
        assert found == pytest.approx(np.diag(weighted @ np.linalg.pinv(weighted)))


def test_a_protein_seen_only_where_groups_do_not_meet_shows_no_change():
    comparison = level([0, 0, 30, 41, 0, 0, 0, 0], batches=tuple("aabbaaaa"))
    for model in ("quasi-poisson", "negative-binomial"):
        assert fit(model, comparison).p_value[0] == pytest.approx(1, abs=1e-5)
