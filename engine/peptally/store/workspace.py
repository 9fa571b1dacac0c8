"""One analysis across all pages: saved at every change, and found again by its link."""

import logging
import threading
import time
from collections.abc import Callable
from typing import TypeVar, cast
from weakref import WeakValueDictionary

from peptally.analyses import kind_of
from peptally.errors import PeptallyError
from peptally.io import memory
from peptally.io.limits import MB
from peptally.progress import Progress
from peptally.result import State
from peptally.store.contents import bytes_in, same
from peptally.store.jobs import Job, JobQueue
from peptally.store.shelf import Shelf, Stored, new_token, sharing_link

_State = TypeVar("_State", bound=State)
_Outcome = TypeVar("_Outcome")
Afterwards = Callable[[_State, Progress], Callable[[_State], _State]]
"""Work that goes on once a job's outcome is in the state. It gives a further edit."""

HEAVY = 8 * MB
"""An analysis that takes less memory than this is not worth putting away."""
_WORKING_COPIES = 3
_LONGEST_NAME = 100


class Workspace:
    """Pages and jobs change it from different threads, under its `lock`.

    One that was opened by a link for sharing is borrowed: it shows another's work, and its first
    change saves it as a copy under its own `token`. `shared_by` is that link.

    `unsaved` says why the last save failed, and `unnotified` why a notice was not sent. `last_edit`
    is a mark by which a tab tells its own last change from another tab's.
    """

    def __init__(
        self, token: str, shelf: Shelf, queue: JobQueue, stored: Stored, lender: str | None = None
    ) -> None:
        self.token, self.name = token, stored.name
        self.shared_by = lender and sharing_link(lender)
        self.jobs = {kind: Job(label, "interrupted") for kind, label in stored.running.items()}
        self.unsaved: str | None = None
        self.unnotified: str | None = None
        self.last_edit: object = None
        self.last_used = time.monotonic()
        self.deleted = False
        self.lock = threading.RLock()
        self._states: dict[str, State] | None = stored.states
        self._kinds = tuple(stored.states)
        self._pending = False
        self._notify: Callable[[], None] | None = None
        self._shelf, self._queue, self._known, self._lender = shelf, queue, stored.known, lender

    @property
    def is_borrowed(self) -> bool:
        return self._lender is not None

    @property
    def link(self) -> str:
        """What the address bar shows."""
        return sharing_link(self._lender) if self._lender else self.token

    @property
    def kinds(self) -> tuple[str, ...]:
        """The names of its states, without fetching them."""
        return self._kinds

    @property
    def states(self) -> dict[str, State]:
        """By name. They are fetched from disk if they were put away."""
        self.last_used = time.monotonic()
        if (held := self._states) is not None:
            return held
        with self.lock:
            if self._states is None:
                stored = self._shelf.load(self._lender or self.token)
                self.deleted = self.deleted or stored is None
                stored = stored or Stored()
                self._states, self._kinds = stored.states, tuple(stored.states)
                self._known = stored.known
            return self._states

    @property
    def is_put_away(self) -> bool:
        return self._states is None

    @property
    def is_heavy(self) -> bool:
        return bytes_in(self._states) >= HEAVY

    @property
    def busy(self) -> bool:
        return any(job.active for job in self.jobs.values())

    def put_away(self) -> None:
        """Let go of the states, if the disk has them and nothing is working on them."""
        if self.lock.acquire(blocking=False):
            try:
                in_use = self.unsaved or self._pending or self.busy
                if not in_use and self._shelf.changed(self.link):
                    self._states, self._known = None, {}
            finally:
                self.lock.release()

    def rename(self, name: str) -> None:
        name = " ".join(name.split())[:_LONGEST_NAME]
        with self.lock:
            if name != self.name:
                self.name = name
                self._own()
                self.save()

    def get(self, state_type: type[_State]) -> _State:
        return cast(_State, self.states.get(kind_of(state_type)) or state_type())

    def change(
        self, state_type: type[_State], edit: Callable[[_State], _State], *, save: bool = True
    ) -> _State:
        """Apply `edit` to the state as it is now, which a job may just have changed.

        A caller that does not `save` at once must go on to call `save_pending`.
        """
        with self.lock:
            old = self.get(state_type)
            new = edit(old)
            if same(old, new):
                return old
            self._states = self.states | {kind_of(state_type): new}
            self._kinds = tuple(self._states)
            self._own()
            self._pending = True
            if save:
                self.save()
            return new

    def save_pending(self) -> None:
        if self._pending:
            self.save()

    def start(
        self,
        state_type: type[_State],
        job: Job,
        work: Callable[[Progress], _Outcome],
        keep: Callable[[_State, _Outcome], _State],
        afterwards: Afterwards[_State] | None = None,
    ) -> Job:
        """Queue `work`, in place of any job of this state; `keep` puts its outcome in the state.

        A job that the queue refuses has failed, with the reason.
        """

        def work_and_keep(progress: Progress) -> None:
            memory.claim("This analysis", _WORKING_COPIES * bytes_in(self.states))
            outcome = work(progress)
            progress(1.0, "Saving")
            kept = self.change(state_type, lambda state: keep(state, outcome))
            if afterwards:
                job.answered.set()
                edit = afterwards(kept, progress)
                progress(1.0, "Saving")
                self.change(state_type, edit)

        with self.lock:
            self._own()
            earlier = self.jobs.get(kind_of(state_type))
            self.jobs = self.jobs | {kind_of(state_type): job}
            if earlier:
                self._queue.cancel(earlier)
            try:
                self._queue.submit(job, work_and_keep, self._job_ended)
            except PeptallyError as error:
                job.fail(error)
                job.end()
            self.save()
        return job

    def when_idle(self, notify: Callable[[], None]) -> bool:
        """Call `notify` when the last job ends or, returning True, at once if none is running."""
        with self.lock:
            self.unnotified = None
            if self.busy:
                self._notify = notify
                return False
        notify()
        return True

    def forget_job(self, kind: str) -> None:
        with self.lock:
            if job := self.jobs.get(kind):
                self.jobs = {name: other for name, other in self.jobs.items() if name != kind}
                self._queue.cancel(job)
                self.save()

    def delete(self) -> None:
        with self.lock:
            self.deleted = True
            for kind in self.jobs:
                self.forget_job(kind)
            self._shelf.delete(self.token)

    def save(self) -> None:
        with self.lock:
            self._pending = False
            if self.deleted or self.is_borrowed:
                return
            running = {
                kind: job.label
                for kind, job in self.jobs.items()
                if job.active or job.status == "interrupted"
            }
            try:
                stored = Stored(self.states, running, self._known, self.name)
                self._known = self._shelf.save(self.token, stored)
                self.unsaved = None
            except PeptallyError as error:
                self.unsaved = str(error)
            except Exception:  # a fault in saving must not cost the user the analysis too
                logging.getLogger(__name__).exception("Saving failed")
                self.unsaved = "This analysis could not be saved. Download its results."

    def _own(self) -> None:
        """End the borrowing. The states are fetched first, since only the lender has them."""
        self._states, self._lender = self.states, None

    def _job_ended(self) -> None:
        with self.lock:
            self.save()
            if self.busy:
                return
            notify, self._notify = self._notify, None
        try:
            if notify and not self.deleted:
                notify()
        except PeptallyError as error:
            self.unnotified = str(error)


class Workspaces:
    """All workspaces of one server. One stays in memory while a tab or a job holds it."""

    def __init__(self, shelf: Shelf, queue: JobQueue | None = None) -> None:
        self.shelf = shelf
        self.queue = queue or JobQueue()
        self._open: WeakValueDictionary[str, Workspace] = WeakValueDictionary()
        self._lock = threading.Lock()

    def new(self, states: dict[str, State] | None = None, name: str = "") -> Workspace:
        workspace = self._opened(new_token(), Stored(states or {}, name=name))
        if states:
            workspace.save()
        return workspace

    def find(self, link: str) -> Workspace | None:
        """The analysis itself for its own link, and a borrowed one for its link for sharing."""
        if (token := self.shelf.token_of(link)) is None:
            return None
        workspace = self._open.get(token)
        if workspace is None and (stored := self.shelf.load(token)):
            workspace = self._opened(token, stored)
        there = workspace and (workspace.unsaved or self.shelf.changed(token))
        if not (workspace and there) or workspace.deleted:
            return None
        if link == token:
            return workspace
        return self._opened(new_token(), Stored(workspace.states, name=workspace.name), token)

    def delete(self, token: str) -> None:
        if workspace := self._open.get(token):
            workspace.delete()
        self.shelf.delete(token)

    def put_away_idle(self, seconds: float) -> None:
        """Send to disk the heavy analyses that nobody has used for so long."""
        with self._lock:
            held = list(self._open.values())
        for workspace in held:
            if time.monotonic() - workspace.last_used >= seconds and workspace.is_heavy:
                workspace.put_away()

    def _opened(self, token: str, stored: Stored, lender: str | None = None) -> Workspace:
        """Two tabs that load one link at once still share one workspace."""
        workspace = Workspace(token, self.shelf, self.queue, stored, lender)
        with self._lock:
            return self._open.setdefault(token, workspace)
