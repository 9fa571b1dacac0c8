import io
import re

import pandas as pd
from playwright.sync_api import expect

from peptally.samples.simulate import simulate_counts

DOTS = ".mark-symbol.role-mark"


def test_the_first_page_loads_the_code_for_charts_once_and_has_its_icon(tab):
    unseen = tab.page.locator(".st-key-unseen")
    expect(unseen.get_by_test_id("stVegaLiteChart")).to_be_attached()
    expect(unseen).to_be_hidden()
    expect(tab.page.get_by_text("Load charts")).to_be_hidden()
    tab.go("Saved analyses")
    expect(unseen).to_have_count(0)
    assert tab.page.locator("link[rel~=icon]").get_attribute("href").startswith("data:")


def test_calls_and_other_points_can_be_clicked_and_follow_a_cut_off(tab):
    page = tab.go("Intensity models").click("Try an example").see("Each point").settle().page
    plot = page.get_by_test_id("stVegaLiteChart").first
    everything, calls = (plot.locator(DOTS).nth(layer).locator("path") for layer in (0, 1))
    before = calls.count()
    page.get_by_role("button", name="Cut-offs").click()
    for fold in (9999, 3):
        page.get_by_role("spinbutton", name="fold change").fill(str(fold))
        page.keyboard.press("Enter")
        tab.see(f" {fold}-fold")
        if fold == 9999:
            expect(calls).to_have_count(0)
    page.keyboard.press("Escape")
    table = pd.read_csv(io.BytesIO(tab.download("Proteins (CSV)")))
    page.keyboard.press("Escape")
    assert 0 < table["significant"].sum() < before
    expect(calls).to_have_count(int(table["significant"].sum()))
    expect(everything).to_have_count(len(table))

    card = page.get_by_test_id("stColumn").locator("p", has=page.locator("strong"))
    calls.first.click(force=True)
    expect(card).to_contain_text(f"{table['direction'][table['significant']].iloc[0]} · log2")
    tab.settle()
    everything.last.click(force=True)
    expect(card).to_contain_text("Unchanged")


def test_the_answer_stands_alone_while_the_models_are_compared(tab):
    page = tab.go("Count models").click("Try an example").page
    between_runs = '[data-test-script-state="notRunning"] .st-key-unfinished'
    page.wait_for_function("selector => !!document.querySelector(selector)", arg=between_runs)
    expect(page.get_by_text("Each point")).to_be_visible()
    assert page.get_by_text("Find the proteins whose spectral counts").count() == 0
    tab.settle().page.get_by_role("tab", name="Which model to trust").click()
    tab.see("Use the moderated model")


def test_the_count_of_the_published_ratio_test_follows_by_itself(tab):
    tab.click("Try an example").see("Each point").see(re.compile(r"As published · \d"))


_PRESS_AT_THE_DROP = """
const later = window.setTimeout;
window.setTimeout = (act, ...rest) => String(act).includes("load_chart_code")
  ? addEventListener("change", () => later(() => { act(); window.pressed = true; }, 2))
  : later(act, ...rest);"""


def test_a_file_that_is_dropped_just_as_the_chart_code_is_asked_for_arrives(tab, tmp_path):
    simulate_counts(60).table.to_frame().to_csv(tmp_path / "counts.csv", index=False)
    tab.page.add_init_script(_PRESS_AT_THE_DROP)
    tab.page.goto(tab.page.url.rstrip("/") + "/Same-same")
    tab.page.locator(".st-key-load_chart_code button").wait_for(state="attached")
    tab.drop(tmp_path / "counts.csv").see("in Treated against Control")
    assert tab.page.evaluate("window.pressed")
