"""The visitor's work. Pages read and change it here, and it is saved as they do.

Widgets take their default from the state and their key from `key`, so that they show the stored
value after a page change, a reload or the opening of another analysis.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from pages.ui.server import workspaces
from peptally.result import State
from peptally.store.visit import Visit
from peptally.store.workspace import Workspace

_State = TypeVar("_State", bound=State)

LINK_PARAMETER = "analysis"
_VISIT, _GENERATION, _DRAWN, _SEEN_EDIT = "_visit", "_generation", "_drawn", "_seen_edit"


def visit() -> Visit:
    if _VISIT not in st.session_state:
        st.session_state[_VISIT] = Visit(workspaces())
    current: Visit = st.session_state[_VISIT]
    return current


def workspace() -> Workspace:
    """The analysis on show. Any function here that takes files may turn to another."""
    return visit().workspace


def use(other: Workspace) -> None:
    """Turn to another analysis. The one that is left stays saved, and is listed for this visit."""
    with _turning():
        visit().turn_to(other)


def follow(link: str) -> None:
    with _turning():
        visit().follow(link)


@contextmanager
def _turning() -> Iterator[None]:
    """If the analysis is another afterwards, the widgets and the address bar follow."""
    left = workspace()
    yield
    if (now := workspace()) is left:
        return
    if left.kinds or _DRAWN in st.session_state:
        reset_widgets()
    if st.query_params.get(LINK_PARAMETER, now.link) != now.link:
        del st.query_params[LINK_PARAMETER]  # or the next run would follow it back
    st.session_state[_SEEN_EDIT] = now.last_edit


def load(state_type: type[_State]) -> _State:
    return workspace().get(state_type)


def update(state_type: type[_State], **changes: Any) -> _State:
    """Set some fields, leaving the others as they are now."""
    return change(state_type, lambda state: replace(state, **changes))  # type: ignore[type-var]


def change(
    state_type: type[_State], edit: Callable[[_State], _State], *, draw_first: bool = False
) -> _State:
    """With `draw_first`, as for a moved cut-off, it is saved when the page has been drawn."""
    before = workspace().states
    with _turning():
        changed = visit().change(state_type, edit, save=not draw_first)
    if workspace().states is not before:
        mark_edit()
    return changed


def mark_edit() -> None:
    """Note that this tab has worked on the analysis since it was opened."""
    workspace().last_edit = st.session_state[_SEEN_EDIT] = object()


def catch_up() -> bool:
    """Whether another tab has changed this analysis. Stale widgets here must not undo that."""
    last_edit = workspace().last_edit
    behind = st.session_state.setdefault(_SEEN_EDIT, last_edit) is not last_edit
    if behind:
        st.session_state[_SEEN_EDIT] = last_edit
        reset_widgets()
    return behind and last_edit is not None


def begin(state: State) -> None:
    """Start a new analysis from this state, as for an example. Earlier work stays as it is."""
    with _turning():
        visit().begin(state)
    mark_edit()
    reset_widgets()


def hand_over(state: State) -> None:
    """Pass data on to another analysis. If that one has other data, go on under a new link."""
    with _turning():
        visit().hand_over(state)
    mark_edit()
    reset_widgets()


def drop_caches() -> None:
    """Forget all that pages keep for this tab. They draw themselves again from the state."""
    kept = {x: st.session_state[x] for x in (_VISIT, _GENERATION) if x in st.session_state}
    st.session_state.clear()
    st.session_state.update(kept)
    reset_widgets()


def key(name: str) -> str:
    st.session_state[_DRAWN] = True
    generation = st.session_state.get(_GENERATION, 0)
    return f"{name}#{generation}" if generation else name


def view_key(name: str) -> str:
    """For what is no setting, such as a search. It lasts for as long as the analysis is on show."""
    return f"{name}@{hash(workspace().token)}"


def reset_widgets() -> None:
    """Make widgets show the state again, after it was changed by something other than them."""
    st.session_state[_GENERATION] = st.session_state.get(_GENERATION, 0) + 1
