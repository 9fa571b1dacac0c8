import pytest

from pages.ui import places, ratio_runs
from peptally.io.export import csv_bytes
from peptally.progress import Cancelled
from peptally.ratios import analysis
from peptally.ratios.settings import PermutationSettings
from peptally.ratios.state import RatioState
from tests.ratios.simulated import as_table, experiment

NULL = "Compare each protein with"


def ratio_file(seed=1, proteins=200):
    return csv_bytes(as_table(experiment(seed, proteins, 0.25)[0]))


@pytest.fixture
def runs(monkeypatch):
    """The settings of each run that was really computed."""
    seen, permute = [], analysis.permute

    def counted(ratios, settings, **options):
        if ratios.files[0].source.name == "ratios.csv":  # not the warm-up
            seen.append(settings)
        return permute(ratios, settings, **options)

    monkeypatch.setattr(analysis, "permute", counted)
    ratio_runs._recent.clear()
    return seen


@pytest.fixture
def visitor(visit, runs):
    visitor = visit(places.UPLOAD).drop({"ratios.csv": ratio_file()}).go(places.PERMUTATION)
    return visitor.set("number_input", "Permutations", 5000).set("radio", NULL, "pooled")


def test_opened_too_early_it_names_the_first_step(visit):
    assert "Upload your peptide ratios first" in visit(places.PERMUTATION).said("info")


def test_a_run_uses_the_settings_shown_and_survives_a_page_change(visitor, runs):
    visitor.set("number_input", "Permutations", 2000).set("number_input", "Random seed", 7)
    visitor.set("checkbox", "Compute very small p-values", False).click("Run the test")
    visitor.go(places.UPLOAD).go(places.PERMUTATION)
    assert runs[0] == PermutationSettings(2000, "pooled", False, 7)
    assert visitor.metric("Proteins tested") == "200"
    assert visitor.widget("number_input", "Permutations").value == 2000
    assert "not biological replicates" in visitor.said("caption")


def test_one_click_switches_to_the_robust_null(visitor):
    passing = "Pass at 5% false discovery rate"
    before = int(visitor.click("Run the test").metric(passing))
    assert "this test misses many" in visitor.said()
    visitor.click("Compare with the unchanged proteins only")
    assert visitor.widget("radio", NULL).value == "robust"
    assert visitor.state(RatioState).permutation.settings.null == "robust"
    assert int(visitor.metric(passing)) > before
    assert "this test misses many" not in visitor.said()


def test_earlier_settings_come_from_the_cache(visitor, runs):
    visitor.click("Run the test").set("radio", NULL, "robust")
    assert visitor.workspace.jobs["ratios"].ended.wait(60)  # it goes on to the other method
    computed = list(runs)
    assert "changed the settings" in visitor.said("info")
    visitor.click("Run the test").set("radio", NULL, "pooled").click("Run the test")
    assert runs == computed
    assert visitor.state(RatioState).permutation.settings.null == "pooled"


def test_new_input_marks_the_result_out_of_date_and_misses_the_cache(visitor):
    visitor.click("Run the test").go(places.UPLOAD).drop({"more.csv": ratio_file(2, 250)})
    visitor.click("Add as a replicate")
    assert "out of date" in visitor.go(places.PERMUTATION).said("warning")
    assert not visitor.app.metric
    assert visitor.click("Run the test").metric("Proteins tested") == "250"


def test_a_cancelled_run_keeps_the_earlier_result(visitor, monkeypatch):
    def cancelled(*arguments, **options):
        raise Cancelled

    earlier = visitor.click("Run the test").state(RatioState).permutation
    monkeypatch.setattr(analysis, "permute", cancelled)
    visitor.set("number_input", "Random seed", 2).click("Run the test")
    assert "cancelled" in visitor.said("info")
    assert visitor.state(RatioState).permutation is earlier


def test_too_few_proteins_for_the_robust_null_are_explained(visit):
    visitor = visit(places.UPLOAD).drop({"few.csv": ratio_file(1, 8)}).go(places.PERMUTATION)
    visitor.set("radio", NULL, "robust").click("Run the test")
    assert "Use the pooled null" in visitor.said("error")
    assert not visitor.widget("button", "Run the test").disabled


def test_the_planning_view_marks_the_chosen_number(visitor):
    visitor.app.session_state["ratios_plan"] = True
    table = visitor.run().app.table[0].value.set_index("Permutations")
    assert table.loc["5,000 (chosen)", "Margin at p = 0.05"] == "± 0.006"
