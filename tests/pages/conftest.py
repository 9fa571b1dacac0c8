import re
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from peptally.store.jobs import UNEXPECTED

HOME = Path(__file__).parents[2] / "Home.py"


class Visitor:
    """One visitor of the app. Every step checks that no page met a fault of its own."""

    def __init__(self, place=None, link=None, secrets=None):
        self.app = AppTest.from_file(HOME, default_timeout=120)
        self.app.secrets.update(secrets or {})
        if place:
            self.app.switch_page(place.script)
        if link is not None:
            self.app.query_params["analysis"] = link
        self.run()

    def run(self):
        self.app.run()
        if any(caption.value.endswith("…") for caption in self.app.caption):
            # A browser would redraw the page by itself when the job ends.
            assert all(job.ended.wait(120) for job in self.workspace.jobs.values())
            self.app.run()
        assert not self.app.exception
        assert UNEXPECTED not in self.said("error")
        return self

    def go(self, place):
        self.app.switch_page(place.script)
        return self.run()

    def widget(self, kind, label, number=0):
        return [w for w in getattr(self.app, kind) if unescaped(w.label) == label][number]

    def set(self, kind, label, value, number=0):
        self.widget(kind, label, number).set_value(value)
        return self.run()

    def click(self, label, number=0):
        self.widget("button", label, number).click()
        return self.run()

    def drop(self, files, number=0):
        """`files` maps names to bytes."""
        uploads = [(name, data, "application/octet-stream") for name, data in files.items()]
        self.app.file_uploader[number].set_value(uploads)
        return self.run()

    def said(self, *kinds):
        kinds = kinds or ("error", "warning", "info", "success", "caption", "markdown")
        return " ".join(unescaped(item.value) for kind in kinds for item in getattr(self.app, kind))

    def metric(self, label):
        return unescaped(self.widget("metric", label).value)

    @property
    def workspace(self):
        return self.app.session_state["_visit"].workspace

    def state(self, state_type):
        return self.workspace.get(state_type)


def unescaped(markdown):
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "")


@pytest.fixture(autouse=True)
def no_time_to_draw(monkeypatch):
    monkeypatch.setattr("pages.ui.jobs.SECONDS_TO_DRAW", 0)


@pytest.fixture
def visit():
    return Visitor
