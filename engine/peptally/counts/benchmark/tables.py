"""The models side by side, from the rows of the protein table."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from peptally.counts.benchmark.known import average_precision
from peptally.counts.calls import flags
from peptally.counts.models.model import changes_by
from peptally.counts.settings import CountModelSettings

FDR_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2)


def calls_by_fdr(proteins: pd.DataFrame, settings: CountModelSettings) -> pd.DataFrame:
    large = changes_by(proteins["log2_fold_change"], settings.min_fold_change)
    rows = [
        (model, level, int((q < level).sum()))
        for model, q in proteins["q_value"].where(large).groupby(proteins["model"], sort=False)
        for level in sorted({*FDR_LEVELS, settings.fdr})
    ]
    return pd.DataFrame(rows, columns=["model", "fdr", "calls"])


def overlap(proteins: pd.DataFrame, top: int) -> pd.DataFrame:
    """How many of its `top` proteins each model shares with each other."""
    leading = proteins[proteins["rank"] <= top].groupby("model", sort=False)
    sets = {model: set(rows["accession"]) for model, rows in leading}
    rows = [(a, b, len(sets[a]), len(sets[a] & sets[b])) for a in sets for b in sets]
    return pd.DataFrame(rows, columns=["model", "other_model", "top", "shared"])


def leading_three(models: Sequence[str]) -> list[str]:
    """Those that Leitch, Mitra and Sadygov compared, as far as they were fitted; then others."""
    published = [x for x in ("quasi-poisson", "negative-binomial", "qspec") if x in models]
    return list(dict.fromkeys([*published, *models]))[:3]


def three_way(proteins: pd.DataFrame, models: Sequence[str], top: int) -> pd.DataFrame:
    """The seven regions of a Venn diagram: `models` says which, and only which, hold a protein.

    `top` counts by each model's strongest proteins, and `calls` by its calls.
    """
    codes = {}
    for column, held in (("top", proteins["rank"] <= top), ("calls", proteins["significant"])):
        bits = proteins["model"].map({model: 1 << bit for bit, model in enumerate(models)})
        by_protein = bits[held].fillna(0).groupby(proteins["accession"]).sum()
        codes[column] = np.bincount(by_protein.to_numpy(dtype=int), minlength=8)[1:]
    names = [
        " + ".join(model for bit, model in enumerate(models) if code >> bit & 1)
        for code in range(1, 8)
    ]
    return pd.DataFrame({"models": names, **codes})


def flips(proteins: pd.DataFrame) -> pd.DataFrame:
    """The calls that one spectrum would lose, and the near misses that one would gain."""
    rows = proteins[proteins["flips_with"] != ""]
    shown = ["accession", "name", "model", "q_value", "mean_control", "mean_treated", "flips_with"]
    outcome = np.where(rows["significant"], "lost", "gained")
    listed = rows[shown].assign(call=outcome, gene=rows.get("gene", ""))
    return listed.reset_index(drop=True)


def recovery(proteins: pd.DataFrame, known: Collection[str]) -> pd.DataFrame:
    """Going down each ranking: at each known protein, how many others have come before it."""
    rows = proteins[proteins["accession"].isin(known)]
    found = rows.groupby("model", sort=False).cumcount() + 1
    curve = rows[["model", "accession"]].assign(known=found, others=rows["rank"] - found)
    return curve.reset_index(drop=True)


def scorecard(proteins: pd.DataFrame, splits: pd.DataFrame, known: Collection[str]) -> pd.DataFrame:
    """A row a model. Figures that could not be measured are missing.

    A call is unshared if fewer than half of the other models make it too.
    """
    model, models = proteins["model"].factorize()
    protein, _ = proteins["accession"].factorize()
    significant = proteins["significant"].to_numpy()
    unshared = 2 * (np.bincount(protein, significant)[protein] - 1) < len(models) - 1
    is_known = proteins["accession"].isin(known).to_numpy()
    flipping = (proteins["flips_with"] != "").to_numpy()
    steady = proteins["flags"][significant].str.contains(flags.ZERO_VARIANCE, regex=False)
    lucky = np.bincount(model[significant][steady.to_numpy(dtype=bool)], minlength=len(models))
    false_calls, low_p = (splits[x].astype(float) for x in ("false_calls", "share_p_below_05"))
    rows = []
    for number, name in enumerate(models):
        own, null = model == number, splits["model"].to_numpy() == name
        called, true, unstable = significant[own], is_known[own], flipping[own]
        rows.append(
            {
                "model": name,
                "calls": called.sum(),
                "false_calls_mean": false_calls[null].mean(),
                "false_calls_most": false_calls[null].max(),
                "share_p_below_05": low_p[null].mean(),
                "zero_variance_calls": lucky[number],
                "calls_lost": (called & unstable).sum(),
                "calls_gained": (~called & unstable).sum(),
                "known_called": (called & true).sum() if true.any() else np.nan,
                "others_called": (called & ~true).sum() if true.any() else np.nan,
                "average_precision": average_precision(true),
                "unshared_calls": (called & unshared[own]).sum(),
            }
        )
    whole = dict.fromkeys(["false_calls_most", "known_called", "others_called"], "Int64")
    return pd.DataFrame(rows).astype(whole)
