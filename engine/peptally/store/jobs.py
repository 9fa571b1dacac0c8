"""Long work in a bounded queue, on threads that outlive the browser tab."""

import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

from peptally.errors import PeptallyError, counted, require
from peptally.io import memory
from peptally.progress import Cancelled, Progress
from peptally.version import __version__

Status = Literal["waiting", "running", "done", "failed", "cancelled", "interrupted"]

UNEXPECTED = (
    "Peptally met a fault of its own. Your files and settings are kept. Please report it with "
    f"the version ({__version__}), what you were doing, the program that wrote your file, and the "
    "last lines of the terminal or the server's log."
)
OUT_OF_MEMORY = "There is not enough memory for this. Use fewer files, or a larger computer."

_LONG_SECONDS = 30
_MOST_LONG_WAITING, _MOST_FOR_A_VISITOR = 4, 3
_OVERRUN = 2
"""Estimates are rough and cores are shared, so a job is stopped at this many times the limit."""
_SHORTEN = (
    "Your files and settings are kept. Lower the number of permutations or splits, use fewer "
    "files, or run Peptally on your own computer."
)


class Job:
    """`text` says what is going on or, after a failure, what went wrong; `error` is the cause.

    `request` stands for what was asked, so that a page can tell whether this is the job it needs.
    `seconds` is a rough estimate of its length, and `visitor` stands for who asked.
    It is `answered` when it has ended or, sooner, when only work that nobody waits for is left.
    """

    def __init__(
        self,
        label: str,
        status: Status = "waiting",
        request: object = None,
        *,
        seconds: float = 0.0,
        visitor: object = None,
    ) -> None:
        self.label, self.request, self.seconds, self.visitor = label, request, seconds, visitor
        self.status: Status = status
        self.fraction = 0.0
        self.text = label
        self.error: PeptallyError | None = None
        self.cancelling = False
        self.answered, self.ended = threading.Event(), threading.Event()
        self._began, self._most_seconds = math.inf, math.inf
        if not self.active:
            self.end()

    def end(self) -> None:
        self.ended.set()
        self.answered.set()

    @property
    def active(self) -> bool:
        return self.status in ("waiting", "running")

    @property
    def is_awaited(self) -> bool:
        return self.active and not self.answered.is_set()

    @property
    def is_long(self) -> bool:
        return max(self.seconds, time.monotonic() - self._began) > _LONG_SECONDS

    def progress(self, fraction: float, text: str) -> None:
        if self.cancelling:
            raise Cancelled
        if time.monotonic() - self._began > self._most_seconds:
            raise PeptallyError(
                f"This run was stopped after {_minutes(self._most_seconds)}, because other "
                f"people use this server too. {_SHORTEN}",
                code="too-long",
            )
        memory.check()
        self.fraction, self.text = min(max(fraction, 0.0), 1.0), text or self.label

    def run(
        self, work: Callable[[Progress], None], budget: memory.Budget, most_seconds: float
    ) -> None:
        self._began, self._most_seconds = time.monotonic(), most_seconds
        try:
            with budget.task(lambda: self.progress(self.fraction, "Waiting for free memory")):
                self.progress(0.0, self.label)
                self.status = "running"
                work(self.progress)
            self.status = "done"
        except Cancelled:
            self.status = "cancelled"
        except Exception as error:
            if process_is_ending():
                self.status = "interrupted"
            else:
                self.fail(error)

    def fail(self, error: Exception) -> None:
        if isinstance(error, PeptallyError):
            # A fresh one: the traceback of the first would keep the job's data in memory.
            self.error = PeptallyError(error.message, *error.remedies, code=error.code)
        elif isinstance(error, MemoryError):
            self.error = PeptallyError(OUT_OF_MEMORY, code="memory")
        else:
            logging.getLogger(__name__).error("%s failed", self.label, exc_info=error)
            self.error = PeptallyError(UNEXPECTED, code="unexpected")
        self.text, self.status = str(self.error), "failed"


class JobQueue:
    """At most `workers` jobs run at once, and at most `capacity` wait.

    With `most_seconds`, as on a shared server, each job and each visitor is bounded too, and long
    jobs leave one worker to the quick ones.
    """

    def __init__(
        self,
        workers: int = 2,
        capacity: int = 16,
        most_seconds: float = math.inf,
        budget: memory.Budget | None = None,
    ) -> None:
        self.budget = budget or memory.Budget(None)
        self._workers, self._capacity, self._most_seconds = workers, capacity, most_seconds
        self._shared = math.isfinite(most_seconds)
        self._waiting: dict[Job, Callable[[], None]] = {}
        self._running: set[Job] = set()
        self._lock = threading.Lock()

    def submit(self, job: Job, work: Callable[[Progress], None], then: Callable[[], None]) -> None:
        """`then` is called when the job has ended, however it did."""

        def task() -> None:
            job.run(work, self.budget, _OVERRUN * self._most_seconds)
            try:
                if job.status != "interrupted":
                    then()
            except Exception:
                logging.getLogger(__name__).exception("After %s", job.label)
            job.end()

        with self._lock:
            self._check_room(job)
            self._waiting[job] = task
            self._start_due()

    def cancel(self, job: Job) -> None:
        job.cancelling = True
        with self._lock:
            task = self._waiting.pop(job, None)
        if task:
            task()  # ends at once, without waiting for its turn

    def ahead_of(self, job: Job) -> int:
        with self._lock:
            return list(self._waiting).index(job) if job in self._waiting else 0

    def _check_room(self, job: Job) -> None:
        full = len(self._waiting) >= self._capacity
        if self._shared:
            require(
                job.seconds <= self._most_seconds,
                f"This run would take about {_minutes(job.seconds)}, and this server allows "
                f"{_minutes(self._most_seconds)}. {_SHORTEN}",
                code="too-long",
            )
            live = [x for x in (*self._waiting, *self._running) if x.active and not x.cancelling]
            own = [x for x in live if x.visitor is not None and x.visitor == job.visitor]
            require(
                len(own) < _MOST_FOR_A_VISITOR,
                f"You have {len(own)} runs under way, which is the most that this server allows. "
                "Your files and settings are kept: wait for one to end, or cancel one.",
                code="busy",
            )
            if job.is_long and sum(x.is_long for x in self._waiting) >= _MOST_LONG_WAITING:
                full = True
        require(
            not full,
            "The server is busy with other analyses. Your files and settings are kept: "
            "try again in a few minutes.",
            code="busy",
        )

    def _start_due(self) -> None:
        for job in list(self._waiting):
            if len(self._running) < self._workers and not self._must_yield(job):
                self._running.add(job)
                # A daemon, so that stopping the server does not wait for the work.
                threading.Thread(
                    target=self._work,
                    args=(job, self._waiting.pop(job)),
                    name="peptally-job",
                    daemon=True,
                ).start()

    def _must_yield(self, job: Job) -> bool:
        n_long = sum(other.is_long for other in self._running)
        return self._shared and job.is_long and n_long >= max(self._workers - 1, 1)

    def _work(self, job: Job, task: Callable[[], None]) -> None:
        task()
        with self._lock:
            self._running.remove(job)
            if not process_is_ending():
                self._start_due()


def process_is_ending() -> bool:
    """After Ctrl-C, thread pools refuse work before anything else shows that Python is leaving."""
    try:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(int)
    except RuntimeError as error:
        return "shutdown" in str(error)
    return False


def _minutes(seconds: float) -> str:
    if seconds >= 2 * 3600:
        return counted(round(seconds / 3600), "hour")
    return counted(math.ceil(seconds / 60), "minute")
