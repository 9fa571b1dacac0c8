"""Running the ratio test as a job, with recent results kept by content and settings."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from pages.ui import jobs
from peptally.progress import Progress
from peptally.ratios import analysis
from peptally.ratios.cleaning.clean import cleaned_again
from peptally.ratios.cleaning.cleaned import CleanRatios
from peptally.ratios.permutation.diagnosis import Diagnosis
from peptally.ratios.permutation.run import Permutation, RobustFit
from peptally.ratios.settings import PermutationSettings
from peptally.ratios.state import RatioState

_LABEL = "Testing the proteins"
_SECONDS_PER_RATIO = 6e-9
_MOST_RUNS = 12
_MOST_DRAWS_FOR_COUNTS = 1_000_000

# Jobs run outside Streamlit, so they cannot use its caches. The input files are not kept here.
_recent: OrderedDict[
    tuple[str, PermutationSettings], tuple[pd.DataFrame, Diagnosis, RobustFit | None]
] = OrderedDict()
_lock = threading.Lock()


def start(now: RatioState) -> None:
    jobs.start(
        RatioState,
        _LABEL,
        partial(cached_permute, now.ratios, now.testing),
        RatioState.with_permutation,
        seconds=_seconds(now),
        request=_request(now),
        afterwards=_run_both_methods,
    )


def ensure(now: RatioState) -> None:
    """See that the test is under way for these ratios and settings. A quick one is waited for."""
    jobs.ensure(
        RatioState,
        _LABEL,
        partial(cached_permute, now.ratios, now.testing),
        RatioState.with_permutation,
        _request(now),
        seconds=_seconds(now),
        afterwards=_run_both_methods,
    )


def _request(now: RatioState) -> object:
    return now.ratios.digest, now.testing


def _seconds(now: RatioState) -> float:
    return rough_seconds(now.ratios, now.testing.permutations)


def rough_seconds(ratios: CleanRatios, permutations: int) -> float:
    """A draw is as long as the largest protein."""
    return permutations * int(ratios.kept["accession"].value_counts().max()) * _SECONDS_PER_RATIO


def _run_both_methods(now: RatioState, progress: Progress) -> Callable[[RatioState], RatioState]:
    """A run by each method, if that is quick, so that the switch can count their calls."""
    quick = now.cleaned is not None and now.testing.permutations <= _MOST_DRAWS_FOR_COUNTS
    runs = {mode: now.mode_run(mode) for mode in (True, False) if quick}
    if missing := [mode for mode, run in runs.items() if run is None]:
        time.sleep(jobs.SECONDS_TO_DRAW)
    for mode in missing:
        settings, ratios = now.mode_settings(mode), now.ratios
        if settings.cleaning != ratios.settings:
            ratios = cleaned_again(ratios, settings.cleaning)
        runs[mode] = cached_permute(ratios, settings.permutation, progress)
    return lambda state: replace(state, mode_runs=tuple(filter(None, runs.values())))


def cached_permute(
    ratios: CleanRatios, settings: PermutationSettings, progress: Progress
) -> Permutation:
    key = (ratios.digest, settings)
    with _lock:
        if key in _recent:
            _recent.move_to_end(key)
            return Permutation(ratios, settings, *_recent[key])
    run = analysis.permute(ratios, settings, progress=progress)
    with _lock:
        _recent[key] = (run.proteins, run.diagnosis, run.robust_fit)
        while len(_recent) > _MOST_RUNS:
            _recent.popitem(last=False)
    return run
