"""Same-same calls.

"Recommended" is what `recommend_same_same` gives, and "as published" is the default settings. On
spike-in data every protein but the spiked ones counts as false. Peptide intensities were summed to
proteins first. A comparison is listed if its reference has the four replicates that same-same
needs. The `standard` recipe is our reading of the paper, and `script` follows its authors' R tool.

The scaling and the check for batches were designed with these files at hand, so these are not
blind tests.
"""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pandas as pd

from benchmarks.harness import Table, calls, data_file
from peptally.samesame.analysis import analyse, q_values
from peptally.samesame.present.messages import likely_false, rule_label
from peptally.samesame.recommend import recommend
from peptally.samesame.settings import FEWEST_REPLICATES, RECIPES, SameSameSettings
from peptally.samples.batches import clustered_batches
from peptally.samples.reading import read_counts
from peptally.samples.simulate import simulate_counts
from peptally.samples.table import Group, SampleTable

NULL_SPLITS = 20
SIMULATIONS = 100


def run():
    spiked = dict(spike_ins())
    others = {
        name: read_counts(data_file(f"counts/{name}"))
        for name in (
            "sealion.tsv",
            "endothelial_paired.tsv",
            "fragpipe_combined_protein.tsv.gz",
            "diann_intensities.tsv",
        )
    }
    tables = {name: table for name, (table, _) in spiked.items()} | others
    yield known_truth(spiked)
    yield null_splits(tables)
    yield each_rule(spiked)
    yield hidden_batches(tables)


def spike_ins():
    """Each file's table, and which of its proteins truly change."""
    for name, mark in (
        ("ups1_levels.tsv", "_HUMAN"),
        ("ups1_batches.tsv", "_HUMAN"),
        ("cptac6_proteinGroups.txt.gz", "ups"),
    ):
        table = read_counts(data_file(f"counts/{name}"))
        yield name, (table, pd.Series(table.accessions).str.contains(mark).to_numpy())

    name = "cptac6_peptides.tsv.gz"
    frame = read(name)
    frame = frame[~frame["protein"].str.contains("CON_|REV_", na=True)]
    sums = frame.groupby("protein")[list(frame.filter(regex=r"^6[ABC]_"))].sum()
    yield name, (intensities(sums, [x[:2] for x in sums]), sums.index.str.contains("ups"))

    name = "chlamy_ups_peptides.tsv.gz"
    frame = read(name)
    sums = frame.groupby("protein")[list(frame.filter(like="fmol"))].sum()
    yield name, (intensities(sums, [x[:-2] for x in sums]), sums.index.str.contains("UPS"))

    name = "jumel_diann.pg_matrix.tsv.gz"
    frame = read(name)
    frame = frame[frame["Protein.Names"].str.contains("_HUMAN|_YEAST|_ECOLI", na=False)]
    frame = frame[~frame["Protein.Group"].str.contains("SWISS-PROT|TREMBL")]
    true = frame["Protein.Names"].str.contains("_YEAST|_ECOLI").to_numpy()
    yield name, (intensities(frame.iloc[:, -8:], "AAAABBBB"), true)

    name = "pxd013277_tmt_proteins.txt.gz"
    frame = read(name, skiprows=4)
    frame = frame[frame["Filter"].str.strip() == ""]
    channels = frame.filter(like="TotInt").iloc[:, :10]
    groups = ["7.5 µg"] * 3 + ["15 µg"] * 4 + ["45 µg"] * 3
    true = frame["Accession"].str.contains("_ECOLI").to_numpy()
    yield name, (intensities(channels, groups), true)


def read(name, **options):
    return pd.read_csv(data_file(f"replicates/{name}"), sep="\t", low_memory=False, **options)


def intensities(frame, groups):
    return replace(SampleTable.of(frame.fillna(0).to_numpy(), groups), kind="intensities")


def comparisons(table):
    """Each pair of groups once, with the earlier as the reference if it is large enough."""
    groups, seen = [Group(*each) for each in table.design.members.items()], set()
    for reference, treated in permutations(groups, 2):
        if len(reference.samples) >= FEWEST_REPLICATES and (treated, reference) not in seen:
            seen.add((reference, treated))
            yield reference, treated


def known_truth(spiked):
    rows = []
    for name, (table, true) in spiked.items():
        for reference, treated in comparisons(table):
            best = recommend(table, reference, [treated]).settings
            result = analyse(table, reference, [treated], best)
            proteins = result.proteins
            real = proteins["accession"].isin(np.array(table.accessions)[true])
            counts = [
                calls((proteins[column] & real).sum(), (proteins[column] & ~real).sum())
                for column in ("significant", "passes_published")
            ]
            codes = {finding.code for finding in result.findings if finding.weight != "passed"}
            rows.append(
                (
                    f"`{name}`",
                    f"{reference.name}, {treated.name}",
                    *counts,
                    f"{likely_false(result.treated[0].chosen):.1f}",
                    "yes" if codes & {"drift", "one-way", "no-bulk"} else "no",
                )
            )
    return Table(
        "Known answers",
        ("File", "Groups", "Recommended", "As published", "False by chance", "Bias reported"),
        rows,
        "The last two columns are for the recommended list: the false calls that Peptally expects "
        "by chance, and whether a finding says that the bulk of the proteins differs too. Where "
        "the unspiked proteins differ between the groups, many more calls are false than 5%.",
    )


def null_splits(tables):
    rows, rng = [], np.random.default_rng(0)
    for name, table in tables.items():
        for group, samples in table.design.members.items():
            if len(samples) < FEWEST_REPLICATES + 2:
                continue
            size, false = max(FEWEST_REPLICATES, (len(samples) + 1) // 2), []
            for _ in range(NULL_SPLITS):
                order = rng.permutation(samples).tolist()
                first, second = Group("a", tuple(order[:size])), Group("b", tuple(order[size:]))
                both = (recommend(table, first, [second]).settings, SameSameSettings())
                false.append([q_values(table, first, [second], x)[0].called(x).sum() for x in both])
            cells = (f"{x.mean():.1f} ({x.max():,})" for x in np.transpose(false))
            rows.append((f"`{name}`", group, f"{size} against {len(samples) - size}", *cells))
    return Table(
        "Calls on null splits",
        ("File", "Group", "Runs", "Recommended", "As published"),
        rows,
        f"One group was divided at random into a reference and a treated group, {NULL_SPLITS} "
        "times. Every call is false. The figures are the mean, and in brackets the most. A "
        "division may happen to follow a site or a session, as in CPTAC.",
    )


def each_rule(spiked):
    rows = []
    for name, *names in (
        ("ups1_levels.tsv", "Y500U200", "Y500U600"),
        ("cptac6_proteinGroups.txt.gz", "6A", "6C"),
    ):
        table, true = spiked[name]
        reference, treated = map(table.design.select, names)
        for recipe in RECIPES:
            result = analyse(table, reference, [treated], SameSameSettings(recipe))
            proteins = result.proteins
            real = proteins["accession"].isin(np.array(table.accessions)[true])
            for row in result.comparison.to_dict("records"):
                if row["level"] == (0.01 if row["rule"] == "same-same" else 0.05):
                    passes = proteins[f"passes_{row['rule'].replace('-', '_')}"]
                    found = calls((passes & real).sum(), (passes & ~real).sum())
                    expected = (row["expected_false_calls"], row["expected_from_splits"])
                    cells = (", ".join(names), recipe, rule_label(row), found)
                    rows.append((*cells, *(f"{x:.1f}" for x in expected)))
    columns = ("Groups", "Recipe", "Rule", "Calls")
    return Table(
        "Each rule and recipe, scaled on totals",
        (*columns, "False calls expected in theory", "Expected by the splits"),
        rows,
    )


def simulated(runs, kind, seed):
    table = simulate_counts(600, {"a": runs, "b": runs}, mean_count=20, seed=seed).table
    rng = np.random.default_rng(seed)
    weights = {"a gradient": rng.normal(0, 1, 2 * runs), "two batches": np.arange(2 * runs) % 2}
    shifts = rng.normal(0, 0.3, (600, 1)) * weights.get(kind, 0)
    return replace(table, values=table.values * np.exp(shifts))


def hidden_batches(tables):
    rows = []
    for name, table in tables.items():
        sizes = pd.Series(clustered_batches(table), dtype="str").value_counts(sort=False)
        rows.append((f"`{name}`", ", ".join(map(str, sizes)) or "none"))
    for runs, kind in product((4, 8), ("no batches", "a gradient", "two batches")):
        found = [clustered_batches(simulated(runs, kind, seed)) for seed in range(SIMULATIONS)]
        outcome = f"in {sum(map(bool, found))} of {SIMULATIONS}"
        if kind == "two batches":
            right = sum(each == ("cluster 1", "cluster 2") * runs for each in found)
            outcome += f", {right} of them right"
        rows.append((f"Simulated, {runs} against {runs}, {kind}", outcome))
    return Table(
        "Hidden batches",
        ("Data", "Clusters found (runs in each)"),
        rows,
        "CPTAC has three sites of nine runs, and `ups1_batches.tsv` two days of eight and six. "
        "In the simulations, a batch or a gradient moves each protein with an SD of 0.3 (ln).",
    )
