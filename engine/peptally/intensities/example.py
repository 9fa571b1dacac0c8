"""The simulated peptide table behind "Try an example"."""

from dataclasses import replace

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.intensities.simulate import simulate_intensities
from peptally.io.source import Source
from peptally.samples.settings import CountInputSettings
from peptally.samples.state import SampleInputState

GROUPS = {"Control": 4, "DrugA": 4, "DrugB": 4}
_PROTEINS, _CHANGED, _SWITCHED_OFF = 1500, 0.08, 6
_RESIDUES = np.array(list("ADEFGHLNPQSTVY"))


def example_files(seed: int = 0) -> tuple[Source, ...]:
    """Peptides by samples. Proteins that truly change end in `_CHANGED`, and say by how much."""
    made = simulate_intensities(
        list(GROUPS.values()),
        n_proteins=_PROTEINS,
        changed=_CHANGED,
        switched_off=_SWITCHED_OFF,
        seed=seed,
    )
    labels = pd.DataFrame(
        [_labels(number, changes) for number, changes in enumerate(made.true_change, 1)],
        columns=["protein", "gene", "name"],
    ).iloc[made.protein]
    residues = np.random.default_rng(seed).choice(_RESIDUES, (len(labels), 10))
    samples = [f"{name}_{run + 1}" for name, size in GROUPS.items() for run in range(size)]
    frame = pd.concat(
        [
            labels.assign(peptide=["".join(row) + "K" for row in residues]).reset_index(drop=True),
            pd.DataFrame(np.exp2(made.logs), columns=samples),
        ],
        axis=1,
    )
    content = frame.to_csv(index=False, float_format="%.0f", lineterminator="\n").encode()
    return (Source("simulated_peptides.csv", content, simulated=True),)


def _labels(number: int, changes: Floats) -> tuple[str, str, str]:
    truths = [
        f"{change:+.1f} in {name}" for name, change in zip(GROUPS, changes, strict=True) if change
    ]
    if not truths:
        return f"SIM{number:04}", f"SIM{number}", "Simulated, unchanged"
    return (
        f"SIM{number:04}_CHANGED",
        f"SIM{number}",
        f"Simulated, log2 change {' and '.join(truths)}",
    )


def example_state() -> SampleInputState:
    return SampleInputState(example_files(), CountInputSettings(prefer_intensities=True))


def warm_up() -> None:
    from peptally.intensities.abundance.measurements import Measurements
    from peptally.intensities.abundance.quantify import quantify
    from peptally.intensities.regression.layout import Layout

    made = simulate_intensities([2, 2], n_proteins=20)
    measured = Measurements.of_peptides(made.logs, made.protein)
    quantify(measured, Layout(made.group, ((0, 1),)))
    quantify(measured, Layout(made.group, ((0, 1),)), summary="maxlfq")
    quantify(replace(measured, ratios=True), Layout(made.group, ((0, 1),)))
