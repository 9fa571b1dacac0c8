"""Simulated runs as files, and the example."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.chemistry.formulas import O18_STEP
from peptally.io.source import Source
from peptally.io.spectra import numpress
from peptally.io.spectra.profile import centroid
from peptally.io.spectra.spectrum import Spectrum, ordered_peaks
from peptally.io.spectra.writing import mzml_chunks
from peptally.o18 import simulation
from peptally.o18.analysis import quantify_o18
from peptally.o18.simulation import Ions
from peptally.o18.state import O18State

RUN = "simulated_18O"


@dataclass(frozen=True, eq=False)
class SimulatedRun:
    """`identifications` carries the truth, in `true_ratio` and `true_interference`."""

    identifications: pd.DataFrame
    ions: Ions
    times: Floats
    seed: int

    def table(self) -> Source:
        text = self.identifications.to_csv(sep="\t", index=False, lineterminator="\n")
        return Source("simulated_identifications.tsv", text.encode(), simulated=True)

    def spectra(self) -> Source:
        return Source(f"{RUN}.mzML", b"".join(self.mzml()), simulated=True)

    def mzml(self, noise_peaks: int = 150, *, packed: bool = True) -> Iterator[bytes]:
        count = len(self.times) + len(self.identifications)
        return mzml_chunks(self._scans(noise_peaks), count, packed=packed)

    def _scans(self, noise_peaks: int) -> Iterator[Spectrum]:
        """Fragment scans have a precursor, but only noise for peaks."""
        rng = np.random.default_rng(self.seed)
        surveys = simulation.survey_scans(rng, self.ions, self.times, noise_peaks)
        times = np.append(self.times, self.identifications["rt_seconds"])
        precursors = np.append(np.full(len(self.times), np.nan), self.identifications["mz"])
        for index, at in enumerate(np.argsort(times, kind="stable")):
            level, size = (1 if at < len(self.times) else 2), noise_peaks // 15
            peaks = next(surveys) if level == 1 else rng.uniform(100, 1500, (2, size))
            decoded = partial(ordered_peaks, *peaks)
            yield Spectrum(
                "", index, level, times[at], decoded, index + 1, precursor_mz=precursors[at]
            )


def simulate_run(
    protein_ratios: Floats,
    *,
    seconds: float = 600.0,
    interfered: float = 0.15,
    efficiency: float = 0.95,
    cycle: float = 1.5,
    seed: int = 1,
) -> SimulatedRun:
    """`interfered` is the share of peptides that are given an overlapping ion on purpose."""
    rng = np.random.default_rng(seed)
    peptides = simulation.simulate_peptides(rng, protein_ratios, seconds)
    ions = simulation.labelled_ions(peptides, efficiency)
    hit = peptides[rng.random(len(peptides)) < interfered]
    others = simulation.background_ions(rng, 2 * len(peptides), seconds)
    if len(hit):
        targets = simulation.labelled_ions(hit, efficiency)
        others += simulation.interfering_ions(rng, targets, hit["charge"].to_numpy())
    found = simulation.identify_ions(rng, peptides, ions)
    return _run(found, hit, ions + others, np.arange(0, seconds, cycle), seed)


def _run(
    found: pd.DataFrame, hit: pd.DataFrame, ions: Ions, times: Floats, seed: int
) -> SimulatedRun:
    number = np.arange(len(found)) + np.searchsorted(times, found["rt_seconds"], "right") + 1
    table = found.assign(
        file=f"{RUN}.mzML",
        scan_id=[f"scan={scan}" for scan in number],
        true_ratio=found["true_ratio"].round(4),
        true_interference=found["peptide"].isin(hit["peptide"]),
    )
    first = ["file", "scan_id", "rt_seconds", "peptide", "modifications", "charge", "mz"]
    return SimulatedRun(table[first + [x for x in table if x not in first]], ions, times, seed)


def example_run(seed: int = 1, proteins: int = 150) -> SimulatedRun:
    """Every tenth protein changes. One strong peptide has another running into its heavy form."""
    rng = np.random.default_rng(seed)
    change = rng.choice([-1, 1], proteins) * rng.uniform(0.9, 2.3, proteins)
    ratios = np.exp2(np.where(np.arange(proteins) % 10 == 9, change, 0.0))
    seconds = 60 + 4.0 * proteins
    peptides = simulation.simulate_peptides(rng, ratios, seconds)
    ions = simulation.labelled_ions(peptides)
    size = peptides.groupby("protein")["peptide"].transform("size")
    suitable = peptides["height"] * (1 + 99 * ((size == 3) & (peptides["true_ratio"] == 1)))
    hit = peptides.loc[[suitable.idxmax()]]
    intruder = hit.assign(
        height=5 * hit["height"], apex=hit["apex"] + 3.2 * hit["width"], width=2.8
    )
    on_heavy = ions.mz[hit.index, 0] + 2 * O18_STEP / np.array(hit["charge"], dtype=float)
    others = simulation.stray_ions(on_heavy * (1 + 7e-6), intruder)
    others += simulation.background_ions(rng, len(peptides) // 2, seconds)
    found = simulation.identify_ions(rng, peptides, ions)
    return _run(found, hit, ions + others, np.arange(0, seconds, 1.5), seed)


@lru_cache(maxsize=1)
def example_files(seed: int = 1) -> tuple[Source, ...]:
    run = example_run(seed)
    return run.table(), run.spectra()


def warm_up() -> None:
    run = example_run(proteins=3)
    quantify_o18(run.table(), run.spectra()).counts()
    # The example has neither profile spectra nor Numpress, which have kernels of their own.
    profile = np.linspace(500, 500.01, 11), np.hanning(11)
    centroid(Spectrum("", 0, 1, 0.0, lambda: profile))
    numpress.positive_integers(b"")


def example_state() -> O18State:
    return O18State().with_files(example_files())
