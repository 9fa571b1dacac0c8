"""A simulated SILAC experiment with a known answer."""

import numpy as np
import pandas as pd

from peptally.io.export import csv_bytes
from peptally.io.source import Source
from peptally.ratios.analysis import permute, read_ratios, select_proteins
from peptally.ratios.settings import PermutationSettings
from peptally.ratios.state import RatioState

_RESIDUES = np.array(list("ACDEFGHILMNPQSTVWY"))
_JUNK = ("", "NaN", "0", "#DIV/0!", "-1", "9999")


def simulate_ratios(proteins: int = 1_200, changed: float = 0.05, seed: int = 1) -> pd.DataFrame:
    """Uneven numbers of heavy-tailed peptide ratios, with decoys, contaminants and junk values."""
    rng = np.random.default_rng(seed)
    sizes = np.minimum(np.ceil(rng.lognormal(1.5, 0.9, proteins)).astype(int), 150)
    effects = rng.choice([-1, 1], proteins) * rng.uniform(0.7, 2.2, proteins)
    truth = np.where(rng.random(proteins) < changed, effects, 0.0)
    protein = np.repeat(np.arange(proteins), sizes)
    log2 = truth[protein] + rng.normal(0, 0.04, proteins)[protein]
    log2 += 0.22 * rng.standard_t(5, len(protein))
    ratios = np.array([f"{ratio:.5g}" for ratio in np.exp2(log2)], dtype=object)
    junk = rng.random(len(protein)) < 0.03
    ratios[junk] = rng.choice(_JUNK, junk.sum())
    tags = rng.choice(["", "CON__", "REV__"], proteins, p=[0.98, 0.012, 0.008])
    letters = _RESIDUES[rng.integers(len(_RESIDUES), size=(len(protein), 16))]
    words, lengths = letters.view("U16").ravel().tolist(), rng.integers(6, 17, len(protein))
    return pd.DataFrame(
        {
            "accession_number": np.repeat([f"{x}SIM{i:05}" for i, x in enumerate(tags, 1)], sizes),
            "entry_name": np.repeat([f"Sim{i + 1}" for i in range(proteins)], sizes),
            "sequence": [word[:n] + "KR"[n % 2] for word, n in zip(words, lengths, strict=True)],
            "ratio": ratios,
            "true_log2_change": truth[protein].round(3),
        }
    )


def example_files(seed: int = 1) -> tuple[Source, ...]:
    return (Source("simulated_ratios.csv", csv_bytes(simulate_ratios(seed=seed)), simulated=True),)


def example_state() -> RatioState:
    return RatioState().with_files(example_files())


def warm_up() -> None:
    from peptally.ratios.null_model.robust import RobustNull
    from peptally.ratios.permutation.draws import compile_kernels
    from peptally.ratios.permutation.robust_tail import robust_tail

    # The whole path, since pandas also does much of its setting up on first use.
    ratios = read_ratios(simulate_ratios(60))
    select_proteins(permute(ratios, PermutationSettings(100))).headline()
    compile_kernels()
    robust_tail(RobustNull.stand_in(np.linspace(-1, 1, 9)), np.array([2, 20]), np.ones(2))
