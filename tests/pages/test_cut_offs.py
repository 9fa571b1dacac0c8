"""A moved cut-off, on every results view."""

import pytest

from pages.ui import places
from pages.ui.server import workspaces
from peptally.store.workspace import Workspaces

FOLD = "Smallest fold change"


def calls_on_the_switch(visitor):
    return [control.options for control in visitor.app.get("button_group")]


@pytest.mark.parametrize(
    ("analysis", "label"),
    [
        ("ratios", "Fold change of at least"),
        ("counts", FOLD),
        ("samesame", FOLD),
        ("intensities", FOLD),
    ],
)
def test_it_starts_no_run_is_saved_and_gives_what_a_reopened_analysis_gives(visit, analysis, label):
    page = places.of(analysis)[-1]
    visitor = visit(page).click("Try an example")
    before, jobs = visitor.workspace.states[analysis].finished().numbers(), visitor.workspace.jobs
    restarted = Workspaces(workspaces().shelf)
    copy = workspaces().new(restarted.find(visitor.workspace.token).states)

    moved = visitor.set("number_input", label, 3.0).workspace.states[analysis].finished()
    assert moved.numbers()["significant"] < before["significant"]
    assert visitor.workspace.jobs is jobs
    saved = workspaces().shelf.load(visitor.workspace.token).states[analysis].finished()
    assert saved.numbers() == moved.numbers()

    reopened = visit(page, link=copy.token).set("number_input", label, 3.0)
    assert reopened.workspace.states[analysis].finished().summary() == moved.summary()
    assert calls_on_the_switch(reopened) == calls_on_the_switch(visitor)
