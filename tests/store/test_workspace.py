import errno
import gc
import os
import threading
import time
import weakref
from dataclasses import replace

import pytest

from peptally.errors import PeptallyError
from peptally.io.source import Source
from peptally.ratios.settings import SelectionSettings
from peptally.ratios.state import RatioState
from peptally.store.jobs import UNEXPECTED, Job, JobQueue
from peptally.store.shelf import Shelf
from peptally.store.spool import LARGE
from peptally.store.workspace import Workspaces

DAY = 24 * 3600


@pytest.fixture
def start_server(data_folder):
    def start(shared=False, queue=None, **options):
        return Workspaces(Shelf(data_folder, shared=shared, **options), queue)

    return start


def with_alpha(alpha):
    return lambda state, *_: replace(state, selection=SelectionSettings(alpha=alpha))


def age(server, workspace, days):
    then = time.time() - days * DAY
    os.utime(server.shelf.folder / workspace.token / "manifest.json", (then, then))


def until(release):
    def work(progress):
        while not release.wait(0.005):
            progress(0.5, "Half way")

    return work


def test_work_survives_a_restart(start_server, ratio_state):
    workspace = start_server().new({"ratios": ratio_state})
    workspace.change(RatioState, with_alpha(0.2))
    restored = start_server().find(workspace.token).get(RatioState)
    assert restored.selection.alpha == 0.2
    assert restored.permutation.proteins.equals(ratio_state.permutation.proteins)
    assert restored.files == ratio_state.files
    assert not restored.out_of_date


def test_a_moved_cut_off_rewrites_only_the_manifest_and_dropped_parts_go(start_server, ratio_state):
    server = start_server()
    workspace = server.new({"ratios": ratio_state})
    folder = server.shelf.folder / workspace.token
    before = {path.name: path.stat().st_ino for path in folder.iterdir()}
    workspace.change(RatioState, with_alpha(0.2))
    assert [x.name for x in folder.iterdir() if x.stat().st_ino != before[x.name]] == [
        "manifest.json"
    ]
    workspace.change(RatioState, lambda _: RatioState())
    assert [path.name for path in folder.iterdir()] == ["manifest.json"]


@pytest.mark.parametrize("token", ["", "..", "../local", "0" * 32, "x" * 32, "a\0", "é" * 999])
def test_a_malformed_or_made_up_link_finds_nothing(start_server, ratio_state, token):
    server = start_server()
    server.new({"ratios": ratio_state})
    assert server.find(token) is None


def test_locally_analyses_are_listed_and_kept_until_deleted(start_server, ratio_state):
    server = start_server()
    workspace = server.new({"ratios": ratio_state})
    age(server, workspace, 999)
    start_server(shared=True).shelf.remove_expired()
    server.shelf.remove_expired()
    assert [(x.token, x.files) for x in server.shelf.entries()] == [(workspace.token, ("t.csv",))]
    assert start_server(shared=True).find(workspace.token) is None
    server.delete(workspace.token)
    workspace.change(RatioState, with_alpha(0.2))
    assert server.find(workspace.token) is None
    assert not list(server.shelf.folder.iterdir())


def test_a_shared_server_lists_nothing_and_forgets_after_14_days(start_server, ratio_state):
    server = start_server(shared=True)
    old, recent = (server.new({"ratios": ratio_state}) for _ in range(2))
    age(server, old, 14.1)
    age(server, recent, 13.9)
    assert server.shelf.entries() == []
    assert (server.find(old.token), server.find(recent.token)) == (None, recent)
    server.shelf.remove_expired()
    assert [path.name for path in server.shelf.folder.iterdir()] == [recent.token]


def test_a_full_shared_server_refuses_new_work_and_keeps_the_old(start_server, ratio_state):
    first = start_server(shared=True).new({"ratios": ratio_state})
    size = start_server(shared=True).shelf.describe([first.token])[0].size
    server = start_server(shared=True, capacity=int(1.5 * size))
    second = server.new({"ratios": ratio_state})
    assert "storage is full" in second.unsaved
    assert second.get(RatioState).finished().headline()
    assert server.find(first.token)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_failing_disk_gives_a_message_and_loses_nothing(
    start_server, ratio_state, monkeypatch, code
):
    workspace = start_server().new({"ratios": ratio_state})

    def fail(_):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        assert workspace.change(RatioState, with_alpha(0.2)).finished().settings.alpha == 0.2
    assert os.strerror(code) in workspace.unsaved
    assert start_server().find(workspace.token).get(RatioState).selection.alpha == 0.05
    workspace.change(RatioState, with_alpha(0.3))
    assert workspace.unsaved is None


def test_a_job_goes_on_without_its_tab_and_then_lets_go(start_server, ratio_state):
    server, release = start_server(), threading.Event()
    workspace = server.new({"ratios": ratio_state})
    token, alive = workspace.token, weakref.ref(workspace)
    job = workspace.start(RatioState, Job("Work"), until(release), with_alpha(0.2))
    del workspace
    gc.collect()
    assert server.find(token).busy
    release.set()
    assert job.ended.wait(30)
    for thread in threading.enumerate():
        if thread.name == "peptally-job":
            thread.join(30)
    gc.collect()
    assert alive() is None
    assert server.find(token).get(RatioState).selection.alpha == 0.2


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_job_answers_before_what_it_leaves_for_afterwards(start_server, ratio_state, cancelled):
    server, release = start_server(), threading.Event()
    workspace = server.new({"ratios": ratio_state})

    def afterwards(state, progress):
        until(release)(progress)
        return with_alpha(2 * state.selection.alpha)

    job = workspace.start(RatioState, Job("Work"), lambda _: None, with_alpha(0.2), afterwards)
    assert job.answered.wait(10)
    assert (job.active, job.is_awaited) == (True, False)
    assert start_server().find(workspace.token).get(RatioState).selection.alpha == 0.2
    if cancelled:
        server.queue.cancel(job)
    release.set()
    assert job.ended.wait(10)
    assert workspace.get(RatioState).selection.alpha == (0.2 if cancelled else 0.4)


def test_a_job_cut_off_by_a_restart_says_so_and_can_be_rerun(start_server, ratio_state):
    workspace = start_server().new({"ratios": ratio_state})
    job = workspace.start(RatioState, Job("Work"), until(threading.Event()), with_alpha(0.2))
    restored = start_server().find(workspace.token)
    workspace.forget_job("ratios")
    assert job.ended.wait(30)
    assert restored.jobs["ratios"].status == "interrupted"
    assert restored.start(RatioState, Job("Work"), lambda _: None, with_alpha(0.3)).ended.wait(30)
    assert start_server().find(workspace.token).jobs == {}


def test_the_queue_is_bounded_and_jobs_can_be_cancelled(start_server):
    server = start_server(queue=JobQueue(workers=1, capacity=1))
    one, two, three = (server.new() for _ in range(3))
    running = one.start(RatioState, Job("Work"), until(threading.Event()), with_alpha(0.2))
    while running.status == "waiting":
        time.sleep(0.005)
    waiting = two.start(RatioState, Job("Work"), lambda _: None, with_alpha(0.2))
    refused = three.start(RatioState, Job("Work"), lambda _: None, with_alpha(0.2))
    assert (refused.status, refused.error.code) == ("failed", "busy")
    for job in (waiting, running):
        server.queue.cancel(job)
        assert job.ended.wait(30)
        assert job.status == "cancelled"
    assert one.states == two.states == three.states == {}


@pytest.mark.parametrize(
    ("error", "text"), [(PeptallyError("Why"), "Why"), (KeyError(), UNEXPECTED)]
)
def test_a_failed_job_has_a_message_and_no_traceback(start_server, error, text):
    def work(_):
        raise error

    job = start_server().new().start(RatioState, Job("Work"), work, with_alpha(0.2))
    assert job.ended.wait(30)
    assert (job.status, job.text) == ("failed", text)


def test_an_idle_analysis_goes_to_disk_and_comes_back(start_server, ratio_state, monkeypatch):
    monkeypatch.setattr("peptally.store.workspace.HEAVY", 1000)
    server = start_server()
    workspace = server.new({"ratios": replace(ratio_state)}, "Mine")
    held = weakref.ref(workspace.get(RatioState))
    server.put_away_idle(60)
    assert not workspace.is_put_away
    server.put_away_idle(0)
    assert (held(), workspace.kinds) == (None, ("ratios",))
    workspace.rename("Renamed")
    for again in (workspace, start_server().find(workspace.token)):
        assert again.name == "Renamed"
        assert again.get(RatioState).finished().proteins.equals(ratio_state.finished().proteins)


def test_what_is_unsaved_or_at_work_stays_in_memory(start_server, ratio_state):
    unsaved = start_server(shared=True, capacity=1).new({"ratios": ratio_state})
    busy, release = start_server().new({"ratios": ratio_state}), threading.Event()
    busy.start(RatioState, Job("Work"), until(release), with_alpha(0.2))
    for workspace in (unsaved, busy):
        workspace.put_away()
        assert not workspace.is_put_away
    release.set()


def test_a_change_that_waits_to_be_saved_is_not_put_away(start_server, ratio_state):
    workspace = start_server().new({"ratios": ratio_state})
    workspace.change(RatioState, with_alpha(0.2), save=False)
    workspace.put_away()
    assert not workspace.is_put_away
    workspace.save_pending()
    workspace.put_away()
    assert workspace.is_put_away
    assert workspace.get(RatioState).selection.alpha == 0.2


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_large_upload_is_on_disk_for_as_long_as_it_is_used(
    start_server, data_folder, monkeypatch, hard_links
):
    def refuse(*_):
        raise OSError(errno.EPERM, "no hard links")

    if not hard_links:
        monkeypatch.setattr(os, "link", refuse)
    server, content = start_server(), b"x" * LARGE
    upload = server.shelf.spool.hold(Source("a.csv", content))
    token = server.new({"ratios": RatioState(files=(upload,))}).token
    assert upload.content.stat().st_nlink == 1 + hard_links
    (reopened,) = start_server().find(token).get(RatioState).files
    server.delete(token)
    assert upload.content.read_bytes() == reopened.content.read_bytes() == content
    del upload, reopened
    gc.collect()
    assert [path for path in data_folder.rglob("*") if path.is_file()] == []


def test_what_a_crash_or_a_file_in_use_left_behind_is_swept_up(start_server, ratio_state):
    server = start_server()
    kept, deleted = (server.new({"ratios": ratio_state}).token for _ in range(2))
    (server.shelf.folder / deleted / "manifest.json").unlink()
    own = server.shelf.spool.hold(Source("a.csv", b"x" * LARGE))
    crashed = own.content.parent.with_name("crashed")
    crashed.mkdir()
    for folder in (crashed, own.content.parent, *server.shelf.folder.iterdir()):
        os.utime(folder, (time.time() - 2 * DAY,) * 2)
    server.shelf.remove_expired()
    server.shelf.spool.sweep(DAY)
    assert [path.name for path in server.shelf.folder.iterdir()] == [kept]
    assert (crashed.exists(), own.content.exists()) == (False, True)
