"""The analysis's link: in the address bar, in the browser's history and in the sidebar."""

import streamlit as st

from pages.ui import state, text
from pages.ui.server import note_tab, workspaces
from peptally.store.shelf import KEPT_ON_SHARED_SERVER

_STATUS, _RESTING = "_save_status", "_resting"
_HEARTBEAT_SECONDS = 10


def prepare() -> None:
    """Take this place in the sidebar for `show`."""
    note_tab()
    st.session_state[_STATUS] = st.sidebar.empty()


def follow() -> None:
    """Turn to the analysis in the address bar."""
    if st.session_state.get(_RESTING):
        st.info(
            "The server needed the memory, so this idle analysis was put away. Nothing is lost.",
            icon=":material/bedtime:",
        )
        st.button("Go on", type="primary", on_click=st.session_state.pop, args=(_RESTING, None))
        st.stop()
    if (wanted := st.query_params.get(state.LINK_PARAMETER)) is not None:
        state.follow(wanted)
    if state.catch_up():
        st.info("This analysis was changed in another tab. It is shown as it is now.")


def show() -> None:
    """Put the analysis's link in the address bar, and say whether it is saved."""
    workspace = state.workspace()
    workspace.save_pending()
    if not workspace.kinds:
        st.session_state[_STATUS].empty()
        return
    if st.query_params.get(state.LINK_PARAMETER) != workspace.link:
        st.query_params[state.LINK_PARAMETER] = workspace.link
    with st.session_state[_STATUS].container():
        if workspace.name:
            st.caption(f"**{text.plain(workspace.name)}**")
        if workspace.is_borrowed:
            st.caption(":material/group: Shared with you. Your first change makes your own copy.")
        elif workspace.unsaved:
            text.warnings([workspace.unsaved])
        else:
            copy = "This is your own copy. " if workspace.shared_by else ""
            way_back = "This page's address brings you back to it."
            if workspaces().shelf.shared:
                way_back += " For a colleague, take the link under Saved analyses."
            st.caption(f":material/check: {copy}{keeping()} {way_back}")
        if state.visit().earlier:
            st.caption("Your earlier work is kept under Saved analyses.")
        if workspace.unnotified:
            text.warnings([workspace.unnotified])


def say_waiting() -> None:
    st.session_state[_STATUS].info("Waiting for free memory", icon=":material/hourglass:")


def keeping() -> str:
    """Where and for how long the analysis is kept."""
    shelf = workspaces().shelf
    changed = shelf.changed(state.workspace().link)
    if shelf.shared and changed:
        return f"Saved on the server until {changed + KEPT_ON_SHARED_SERVER:%d %B %Y}."
    return "Saved on this computer." if changed else "No longer saved."


def rest_when_put_away() -> None:
    """A drawn page holds on to its analysis, so the memory is free only once the page has gone."""
    if workspaces().queue.budget.limit and state.workspace().is_heavy:
        with st.sidebar:
            _heartbeat()


@st.fragment(run_every=_HEARTBEAT_SECONDS)
def _heartbeat() -> None:
    if state.workspace().is_put_away:
        state.drop_caches()
        st.session_state[_RESTING] = True
        st.rerun()
