"""What all visitors of one server share: the saved analyses, the queue and the memory."""

import asyncio
import logging
import math
import os
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import streamlit as st
from starlette.datastructures import UploadFile
from streamlit import runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.ui import downloads
from peptally import examples
from peptally.io import limits, memory
from peptally.store.jobs import JobQueue, process_is_ending
from peptally.store.shelf import Shelf
from peptally.store.spool import LARGE, Spool
from peptally.store.workspace import Workspaces

_TICK_SECONDS, _SWEEP_SECONDS, _WEEK_SECONDS = 5, 3600, 7 * 24 * 3600
_IDLE_SECONDS = 20
"""When memory is short, an analysis that nobody has used for this long goes to disk."""
_NEARLY_FULL = 0.9
_SHARE_OF_CONTAINER, _SHARE_OF_MACHINE = 0.9, 0.75
_NEEDED_SOON = ("peptally.store.codec", "peptally.report.volcano", "peptally.recognise")
"""Slow imports, in the order in which a first answer needs them."""
_SECONDS_TO_SERVE = 0.3

_tabs: dict[str, tuple[AppSession, float]] = {}
"""Each tab's session, and when it was last seen connected."""
_read_into_memory = UploadFile.read


def workspaces() -> Workspaces:
    """A server is shared unless Peptally's launcher says that it started it on loopback."""
    shared = os.environ.get("PEPTALLY_LOCAL") != "1"
    limits.use_shared_server_limits(shared)
    return _workspaces(
        os.environ.get("PEPTALLY_DATA_DIR", "~/.peptally"),
        shared,
        limits.operator_setting("PEPTALLY_STORAGE_MB") or 2048,
        limits.operator_setting("PEPTALLY_MEMORY_MB"),
        limits.operator_setting("PEPTALLY_JOB_MINUTES") or (10 if shared else math.inf),
    )


@st.cache_resource(show_spinner=False)
def _workspaces(
    folder: str, shared: bool, storage_mb: int, memory_mb: int | None, job_minutes: float
) -> Workspaces:
    shelf = Shelf(Path(folder).expanduser(), shared=shared, capacity=storage_mb * limits.MB)
    budget = memory.Budget(memory_mb * limits.MB if memory_mb else _default_budget(shared))
    served = Workspaces(shelf, JobQueue(most_seconds=60 * job_minutes, budget=budget))
    budget.relievers.append(partial(served.put_away_idle, _IDLE_SECONDS))
    if runtime.exists() and isinstance(stopped := runtime.get_instance().stopped, asyncio.Future):
        if budget.limit:
            memory.hoard_less()
        _spool_uploads(shelf.spool)
        downloads.keep_until_fetched()
        budget.relievers.append(partial(_close_left_tabs, stopped.get_loop(), _IDLE_SECONDS))
        threading.Thread(target=_keep_house, args=(served, stopped), daemon=True).start()
    return served


def _default_budget(shared: bool) -> int | None:
    if not shared:
        return None
    machine, container = memory.physical(), memory.container_limit()
    if container and machine and container < machine:
        return int(_SHARE_OF_CONTAINER * container)
    return int(_SHARE_OF_MACHINE * machine) if machine else None


def note_tab() -> None:
    context = get_script_run_ctx()
    if context and runtime.exists():
        session = runtime.get_instance().get_app_session(context.session_id)
        if isinstance(session, AppSession):
            _tabs[session.id] = (session, time.monotonic())


def _keep_house(served: Workspaces, stopped: "asyncio.Future[Any]") -> None:
    budget, swept, relieved = served.queue.budget, -math.inf, -math.inf
    while not stopped.done():
        try:
            if time.monotonic() - swept > _SWEEP_SECONDS:
                swept = time.monotonic()
                served.shelf.remove_expired()
                # A shared server is alone in its folder. On a laptop a second one may be running.
                served.shelf.spool.sweep(0 if served.shelf.shared else _WEEK_SECONDS)
            # Early enough, since Streamlit cannot close a tab whose time is up.
            kept = 0.75 * st.get_option("server.disconnectedSessionTTL")
            left = _close_left_tabs(stopped.get_loop(), kept)
            time.sleep(_TICK_SECONDS)
            nearly_full = budget.limit and budget.measure() > _NEARLY_FULL * budget.limit
            if nearly_full and time.monotonic() - relieved > _IDLE_SECONDS:
                relieved = time.monotonic()
                budget.relieve()
            elif left:
                memory.give_back()
        except Exception:
            logging.getLogger(__name__).exception("Housekeeping failed")
            time.sleep(_TICK_SECONDS)


def _close_left_tabs(loop: asyncio.AbstractEventLoop, seconds: float) -> bool:
    """Streamlit keeps a closed tab's memory until another tab closes after its time is up."""
    streamlit, closed = runtime.get_instance(), False
    for session, seen in list(_tabs.values()):
        if streamlit.is_active_session(session.id):
            _tabs[session.id] = (session, time.monotonic())
        elif time.monotonic() - seen > seconds and not loop.is_closed():
            _tabs.pop(session.id, None)
            loop.call_soon_threadsafe(_close, session)
            closed = True
    if closed and not _tabs:
        # The page that ran last stands as the main module, with its analysis among its globals.
        sys.modules["__main__"] = ModuleType("__main__")
    return closed


def _close(session: AppSession) -> None:
    """It is emptied too, since Streamlit's loop holds on to the session that it served last."""
    streamlit = runtime.get_instance()
    if not streamlit.is_active_session(session.id):  # it may just have come back
        streamlit.close_session(session.id)
        session.session_state.clear()


class UploadOnDisk(bytes):
    """Stands in Streamlit's store for the bytes of an upload, which are at `path`."""

    path: Path


def _spool_uploads(spool: Spool) -> None:
    """Streamlit reads each upload into memory before any page can weigh it, and has no setting."""

    async def read(upload: UploadFile, size: int = -1) -> bytes:
        if size < 0 and (upload.size or 0) >= LARGE:
            with suppress(OSError):  # the disk is full
                stand_in = UploadOnDisk()
                stand_in.path = await asyncio.to_thread(spool.write, upload.file)
                return stand_in
            await upload.seek(0)
        return await _read_into_memory(upload, size)

    UploadFile.read = read  # type: ignore[method-assign,assignment]


@st.cache_resource(show_spinner=False)
def warm_up(analysis: str) -> None:
    """Load an analysis's kernels and what any answer needs, while the visitor reads the page."""

    def load() -> None:
        time.sleep(_SECONDS_TO_SERVE)  # imports would hold up the files that the page still needs
        try:
            examples.warm_up(analysis)
            for module in _NEEDED_SOON:
                import_module(module)
        except Exception:  # the real run compiles what is missing
            if not process_is_ending():
                logging.getLogger(__name__).exception("Warming up %s failed", analysis)

    threading.Thread(target=load, name="peptally-warm-up", daemon=True).start()
