"""Tables of peptides or precursors with a column for each sample."""

import numpy as np
import pandas as pd
import pytest

from peptally.errors import PeptallyError
from peptally.recognise import recognise
from peptally.samples.reading import read_counts
from tests.samples.made import MEMBERS, RUNS, block, table
from tests.samples.made_peptides import PROTEIN, SEQUENCE, VALUES, matrix, read, said

PLAIN = {"protein": PROTEIN, "peptide": SEQUENCE}
SCORES = np.random.default_rng(0).random(VALUES.shape)
FRAGPIPE = {
    "Peptide Sequence": SEQUENCE,
    "Prev AA": "K",
    "Peptide Length": 10,
    "Protein": [f"sp|{x}|MADE_HUMAN" for x in PROTEIN],
    "Protein ID": PROTEIN,
    "Entry Name": "MADE_HUMAN",
    "Mapped Proteins": "",
}
SAGE = {"peptide": SEQUENCE, "charge": -1, "proteins": PROTEIN, "q_value": 0.001}
SAGE |= {"score": SCORES[:, 0], "spectral_angle": SCORES[:, 1]} | block("{}.mzML.gz", VALUES)
DISCOVERER = {
    "Confidence": "High",
    "Annotated Sequence": [f"[K].{x}.[A]" for x in SEQUENCE],
    "Master Protein Accessions": PROTEIN,
    "Quan Info": "",
}
FILES = [f"F{number}: Sample, {run[:2]}" for number, run in enumerate(RUNS, 1)]
TABLES = {
    "plain": ("generic", PLAIN, block("{}", VALUES)),
    "plain, in log2": ("generic", PLAIN, block("{}", np.log2(np.where(VALUES, VALUES, np.nan)))),
    "ProteoBench": (
        "generic",
        {"Sequence": SEQUENCE, "Proteins": PROTEIN, "Charge": 2, "Modified sequence": SEQUENCE},
        block("{}", VALUES),
    ),
    "peptides.txt": (
        "maxquant",
        {"Sequence": SEQUENCE, "Length": 10, "Proteins": "A;B", "Leading razor protein": PROTEIN},
        block("Experiment {}", (VALUES > 0).astype(int)),
        {"Intensity": VALUES.sum(axis=1)} | block("Intensity {}", VALUES),
        block("LFQ intensity {}", VALUES * 2),
    ),
    "combined_peptide": (
        "fragpipe",
        FRAGPIPE,
        block("{} Spectral Count", (VALUES > 0).astype(int)),
        block("{} Intensity", VALUES) | block("{} MaxLFQ Intensity", VALUES * 2),
    ),
    "combined_ion": (
        "fragpipe",
        FRAGPIPE | {"Modified Sequence": SEQUENCE, "M/Z": 500.25, "Charge": 2},
        block("{} Apex Retention Time", SCORES * 3000) | block("{} Intensity", VALUES),
    ),
    "pr_matrix": (
        "diann",
        {"Protein.Group": PROTEIN, "Protein.Ids": PROTEIN, "Proteotypic": 1},
        {"Stripped.Sequence": SEQUENCE, "Modified.Sequence": SEQUENCE, "Precursor.Charge": 2},
        block("D:\\runs\\{}.raw", VALUES),
    ),
    "lfq.tsv": ("sage", SAGE),
    "Spectronaut pivot": (
        "spectronaut",
        {"PG.ProteinGroups": PROTEIN, "EG.PrecursorId": [f"_{x}_.2" for x in SEQUENCE]},
        block("[1] {}.raw.PG.Quantity", VALUES * 3),
        block("[1] {}.raw.EG.TotalQuantity (Settings)", VALUES),
    ),
    "Skyline pivot": (
        "skyline",
        {"Protein Name": PROTEIN, "Peptide Modified Sequence": SEQUENCE, "Precursor Charge": 2},
        block("{} Best Retention Time", SCORES * 60) | block("{} Total Area", VALUES),
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_each_layout_gives_the_same_peptides(name):
    tool, *parts = TABLES[name]
    found = read(table(*parts))
    assert (found.tool, found.kind, found.design.members) == (tool, "intensities", MEMBERS)
    np.testing.assert_allclose(matrix(found), VALUES)
    np.testing.assert_allclose(found.values, VALUES.reshape(-1, 3, 8).sum(axis=1))
    assert recognise(table(*parts)).kind == "intensities"
    with pytest.raises(PeptallyError, match="peptally intensities"):
        read_counts(table(*parts))


def test_rows_that_are_left_out_are_counted_and_lost_proteins_listed():
    frame = pd.DataFrame(DISCOVERER | block("Abundance: {}", VALUES, FILES))
    proteins = "Master Protein Accessions"
    frame.loc[:2, proteins] = "Cont_Z1"
    frame.loc[3:5, proteins] = ["REV__Z2", "", "Z90002; Z90003"]
    frame.loc[6, "Quan Info"], frame.loc[9, "Confidence"] = "Not Unique", "Low"
    found = read(frame)
    left_out = np.isin(np.arange(len(VALUES)), [*range(7), 9])
    np.testing.assert_array_equal(matrix(found, FILES), VALUES * ~left_out[:, None])
    assert {group: len(runs) for group, runs in found.design.members.items()} == {"WT": 4, "KO": 4}
    assert (
        "left out 8 of 180 rows: contaminant (3), shared between proteins (2), decoy (1), "
        "assigned to no protein (1), confidence below high (1)." in said(found)
    )
    assert found.removed[["row", "reason"]].to_numpy().tolist() == [
        [2, "contaminant"],
        [5, "decoy"],
        [7, "shared between proteins"],
    ]
    assert "Cont_Z1" in read(frame, keep_contaminants=True).accessions


def test_sage_is_filtered_by_its_q_value():
    doubtful = np.arange(len(VALUES)) % 7 == 0
    found = read(table(SAGE, {"q_value": np.where(doubtful, 0.011, 0.01)}))
    np.testing.assert_array_equal(matrix(found), VALUES * ~doubtful[:, None])
    assert "q_value above 0.01 (26)" in said(found)


def test_one_measurement_never_counts_twice():
    frame = pd.DataFrame(PLAIN | block("{}", VALUES))
    found = read(pd.concat([frame, frame[:1].assign(protein="Z90009"), frame[1:2]]))
    np.testing.assert_array_equal(matrix(found)[1:], VALUES[1:])
    assert SEQUENCE[0] not in found.peptides.names
    assert "shared between proteins (2), a copy of another row's values (1)" in said(found)
    amounts = VALUES[::3] + 1e6
    repeated = read(table(PLAIN, block("{}", np.repeat(amounts, 3, axis=0))))
    np.testing.assert_array_equal(repeated.peptides.values, amounts)


def test_a_row_of_totals_is_no_protein():
    frame = pd.DataFrame(PLAIN | block("{}", VALUES))
    frame.loc[len(frame)] = ["Total", "", *VALUES.sum(axis=0)]
    np.testing.assert_array_equal(matrix(read(frame)), VALUES)


def test_a_file_for_each_run_is_joined_by_peptide():
    frames = [pd.DataFrame(FRAGPIPE | {"Intensity": x})[x > 0][::-1] for x in VALUES.T]
    files = [table(x.to_dict("list"), name=f"{y}.tsv") for x, y in zip(frames, RUNS, strict=True)]
    np.testing.assert_array_equal(matrix(read(files)), VALUES)


def test_peptides_may_be_numbered_and_a_sample_called_like_a_run_column():
    names = ["Run", "Sample", *RUNS[2:]]
    numbered = {"protein": PROTEIN, "peptide": range(len(PROTEIN))}
    found = read(table(numbered, block("{}", VALUES, names)), sample_columns=tuple(names))
    np.testing.assert_array_equal(found.peptides.values, VALUES)


@pytest.mark.parametrize(("cell", "fault"), [("high", "not a number"), (-5, "negative")])
def test_a_bad_value_is_named_with_its_row(cell, fault):
    frame = pd.DataFrame(PLAIN | block("{}", VALUES)).astype(object)
    frame.loc[170, "KO_2"] = cell
    with pytest.raises(PeptallyError, match=rf"row 172 \('Z90057'\), column 'KO_2'.*is {fault}"):
        read(frame)


def test_peptides_without_proteins_are_refused():
    with pytest.raises(PeptallyError, match="no column names their proteins"):
        read(table({"peptide": SEQUENCE}, block("{}", VALUES)))


def test_maxquant_s_protein_ratios_are_read_by_experiment():
    ratios, names = 2 ** (SCORES[:60, :3] - 0.5), ["R1", "R2", "R3"]
    found = read(
        table(
            {"Protein IDs": PROTEIN[::3], "Majority protein IDs": PROTEIN[::3]},
            {"Ratio H/L": 1.5, "Ratio H/L normalized": 1.1},
            block("Ratio H/L {}", ratios * 2, names),
            block("Ratio H/L normalized {}", ratios, names),
            block("Ratio H/L count {}", np.full((60, 3), 4), names),
        )
    )
    assert (found.kind, found.samples, found.peptides) == ("ratios", tuple(names), None)
    np.testing.assert_allclose(found.values, ratios)
