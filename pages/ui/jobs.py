"""Starting long work from a page, and watching it."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from pages.ui import browser, link, state, text
from pages.ui.mail import offer_mail
from pages.ui.server import workspaces
from peptally.analyses import kind_of
from peptally.io import memory
from peptally.progress import Progress
from peptally.result import State
from peptally.store.jobs import Job
from peptally.store.workspace import Afterwards

_State = TypeVar("_State", bound=State)
_Outcome = TypeVar("_Outcome")

SECONDS_TO_DRAW = 1.0
"""Work that nobody waits for starts this late, or it would take every core from the browser."""
_SECONDS_BETWEEN_LOOKS = 0.75
_QUIET_SECONDS = 0.8
"""Progress is not shown for a job that ends sooner: it would only make the page jump."""


def start(
    state_type: type[_State],
    label: str,
    work: Callable[[Progress], _Outcome],
    keep: Callable[[_State, _Outcome], _State],
    *,
    seconds: float = 0.0,
    request: object = None,
    afterwards: Afterwards[_State] | None = None,
) -> Job:
    """Queue `work`; `keep` puts its outcome in the state. Neither may use Streamlit.

    `seconds` is a rough estimate, by which a shared server refuses a job; `watch` then says why.
    """
    job = Job(label, request=request, seconds=seconds, visitor=id(state.visit()))
    return state.workspace().start(state_type, job, work, keep, afterwards)


def ensure(
    state_type: type[_State],
    label: str,
    work: Callable[[Progress], _Outcome],
    keep: Callable[[_State, _Outcome], _State],
    request: object,
    *,
    seconds: float = 0.0,
    wait: bool = True,
    afterwards: Afterwards[_State] | None = None,
) -> bool:
    """For quick work that starts by itself: see that `request` is under way.

    Returns True if it has been done after a short `wait`. Otherwise the page should `watch` it.
    A job that was cancelled or cut off waits for a click, or it would start again for ever.
    """
    job = current(state_type)
    due = job is None or job.status == "done"
    if job and not due:
        due = job.request != request and job.status != "interrupted"
        passing = job.error is not None and job.error.code in ("busy", "memory")
        if not due and (passing or job.status in ("cancelled", "interrupted")):
            due = st.button("Run again", type="primary")
    if not due:
        return False
    job = start(
        state_type, label, work, keep, seconds=seconds, request=request, afterwards=afterwards
    )
    memory.release()
    answered = wait and job.answered.wait(_QUIET_SECONDS)
    if answered:
        st.session_state[_seen(state_type)] = job
    return answered and (job.active or job.status == "done")


def current(state_type: type[State]) -> Job | None:
    """The last job of this state, whether or not it has ended."""
    return state.workspace().jobs.get(kind_of(state_type))


def watch(state_type: type[State]) -> None:
    """Show progress until the job ends, then redraw the page; or say how it ended badly."""
    job, seen = current(state_type), _seen(state_type)
    if job is None:
        return
    if job.status == "failed":
        text.error(job.error)
    elif job.status == "cancelled":
        st.info("The run was cancelled. Your files and settings are kept.", icon=":material/info:")
    elif job.status == "interrupted":
        st.warning(
            "The run was cut off when the server stopped. Your files and settings are kept, so "
            "you can run it again.",
            icon=":material/warning:",
        )
    elif job.is_awaited or st.session_state.get(seen) is not job:
        # The page above may have read the state before the job ended, so it is always redrawn.
        if job.is_awaited:
            _show_progress(job)
        st.session_state[seen] = job
        st.rerun()


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def redraw_after(job: Job, doing: str) -> None:
    """For a job that the answer does not wait for. Unlike `watch`, it lets the page's run end.

    Until then, Streamlit would keep what is left of the last run, and hold back every fragment.
    """
    if job.ended.is_set():
        st.rerun()
    st.container(key="unfinished").caption(f"{doing}…")


def _seen(state_type: type[State]) -> str:
    return f"_seen_job_{kind_of(state_type)}"


def _show_progress(job: Job) -> None:
    queue = workspaces().queue
    memory.release()  # or the job might wait for memory that this page will not use
    link.show()
    bar = st.progress(job.fraction, text.plain(job.text))
    st.button("Cancel", on_click=queue.cancel, args=(job,), key="cancel_job")
    if not state.workspace().unsaved:
        st.caption("You can close this tab. The run goes on, and this page's address leads to it.")
        offer_mail()
    browser.load_chart_code()
    while not job.answered.wait(0.15) and job.active:
        if job.status == "waiting":
            bar.progress(0.0, f"Waiting for a free place; number {queue.ahead_of(job) + 1} in line")
        else:
            bar.progress(job.fraction, "Stopping" if job.cancelling else text.plain(job.text))
