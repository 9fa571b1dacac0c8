"""What surrounds every page: its title, the link to the saved analysis, and error handling."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import browser, link, places, state, text
from pages.ui.server import warm_up, workspaces
from peptally.analyses import ANALYSES
from peptally.errors import PeptallyError
from peptally.store.jobs import OUT_OF_MEMORY, UNEXPECTED

_ARRIVAL, _TITLE_ROW, _PART = "_arrival", "_title_row", "_part"
_SIDEBAR_WIDTH = 225
# Streamlit's own margins would push the answer off a laptop's first screen.
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.25rem 2rem 4rem }
[data-testid="stHeader"] { height: 2.25rem; min-height: 2.25rem }
[data-testid="stMainBlockContainer"] h1 { padding: 0 }
.st-key-pages > :is(:last-child, :has([data-testid="stCaptionContainer"])) { margin-top: 1rem }
.st-key-unseen, .st-key-load_chart_code { display: none }
[data-testid="stSidebar"] [data-testid="stAlert"] p { font-size: .8rem }
.st-key-sentence p { font-size: 1.2rem; line-height: 1.3 }
[class*="st-key-finding_"] { background: #80848918; border-radius: .5rem; padding: .2rem .75rem }
</style>"""


class _PageEnd(Exception):
    pass


@contextmanager
def page(place: places.Place, intro: str, *, warm: str | None = None) -> Iterator[None]:
    """Wraps a page's body. `warm` names the analysis whose kernels to compile afterwards."""
    st.set_page_config(
        page_title=place.title if place is places.HOME else f"{place.title} · Peptally",
        layout="wide",
        initial_sidebar_state=_SIDEBAR_WIDTH,
    )
    st.html(_STYLE)
    st.session_state.pop(_PART, None)
    st.session_state[_TITLE_ROW] = st.container(horizontal=True, vertical_alignment="center")
    beside_title().title(place.title, anchor=False)
    navigation = st.sidebar.container(gap="xxsmall", key="pages")
    arrival = st.sidebar.container()
    link.prepare()
    browser.set_up()
    # A fixed slot, so that a message here does not shift the widgets below and reset them.
    with st.container(), _explained():
        link.follow()
        arrived_at, message = st.session_state.pop(_ARRIVAL, (None, ""))
        if arrived_at == place:
            st.session_state[_ARRIVAL] = (arrived_at, message)
            arrival.success(text.plain(message))
        if not _holds_data(place):
            st.markdown(intro)
    with navigation:
        _navigation()
    visit = state.visit()  # Streamlit refuses the session's state to a run that it is stopping
    try:
        with _explained():
            yield
    finally:
        visit.workspace.save_pending()
    with _explained():
        link.show()
        link.rest_when_put_away()
    if warm:
        warm_up(warm)
    if not state.workspace().kinds:
        browser.load_chart_code_soon()


def beside_title() -> DeltaGenerator:
    row: DeltaGenerator = st.session_state[_TITLE_ROW]
    return row


def redrawn_alone(draw: Callable[[], None]) -> None:
    """Draw the part of a page whose widgets redraw only that part. It must not change the state.

    Streamlit holds back such a redraw while the page is still running, as when it watches a job.
    """
    # Not as the fragment's argument: `state.drop_caches` must be able to let go of the data.
    st.session_state[_PART] = (draw, state.workspace().states)
    _part()


@st.fragment
def _part() -> None:
    with _explained():
        draw, drawn_from = st.session_state.get(_PART, (None, None))
        if draw is None or drawn_from is not state.workspace().states:
            st.rerun()  # the analysis was put away, or changed by a job or in another tab
        draw()


def _navigation() -> None:
    """The pages, grouped by the kind of data that they take."""
    st.page_link(places.HOME.script, label="Home")
    for data, analyses in groupby(ANALYSES.values(), key=lambda analysis: analysis.data):
        st.caption(data)
        for place in (place for analysis in analyses for place in places.of(analysis.name)):
            st.page_link(place.script, label=place.title)
    st.page_link(places.SAVED.script, label=places.SAVED.title)


def _holds_data(place: places.Place) -> bool:
    """On a page that has data for its answer, the introduction would be in the way."""
    answered = (x for x in ANALYSES.values() if places.of(x.name)[-1] == place)
    return any(kind in state.workspace().kinds for x in answered for kind in x.states)


def end() -> NoReturn:
    """End the page here. Unlike `st.stop`, it still shows the link to the saved analysis."""
    raise _PageEnd


def arrive(place: places.Place, message: str) -> NoReturn:
    """Go to a page, with a message that stays at its top until the visitor leaves."""
    st.session_state[_ARRIVAL] = (place, message)
    place.go()


def too_early(message: str, first: places.Place) -> NoReturn:
    st.info(message, icon=":material/info:")
    first.link(f"Go to {first.title}")
    end()


@contextmanager
def _explained() -> Iterator[None]:
    try:
        with workspaces().queue.budget.task(link.say_waiting):
            yield
    except _PageEnd:
        pass
    except PeptallyError as error:
        text.error(error)
    except MemoryError:
        text.error(OUT_OF_MEMORY)
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        text.error(UNEXPECTED)
