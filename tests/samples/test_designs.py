"""Design files as people and programs write them."""

import pytest

from peptally.errors import PeptallyError
from peptally.io.export import csv_bytes
from peptally.io.source import Source
from peptally.samples.reading import read_counts
from peptally.samples.settings import CountInputSettings
from tests.samples.made import (
    COUNTS,
    GROUPS,
    MEMBERS,
    PLAIN_COUNTS,
    PROTEINS,
    RUNS,
    block,
    design,
    lines,
    table,
)

FILES = [rf"D:\runs\{run}.raw" for run in RUNS]
OTHER_FILES = [rf"D:\runs\injection{at}.mzML" for at in range(8)]
NUMBERS = [1, 2, 3, 4] * 2
CHANNELS = ["126", "127N", "127C", "128N", "128C", "129N", "129C", "130N"]
MANIFEST = design("", FILES, GROUPS, NUMBERS, ["DDA"] * 8)
SDRF = "source name,characteristics[organism],assay name,comment[data file],factor value[genotype]"
SPECIMENS = [f"specimen {at}" for at in range(8)]

DESIGNS = {
    "manifest": MANIFEST,
    "manifest by experiment": design("", OTHER_FILES, GROUPS, NUMBERS, ["DIA"] * 8),
    "manifest without replicates": design("", FILES, RUNS, [""] * 8, ["DDA+"] * 8),
    "annotation": Source(
        "a.txt", "".join(map("{} {}\n".format, [*CHANNELS, "130C"], [*RUNS, "NA"])).encode()
    ),
    "experiment annotation": design(
        "file,sample,sample_name,condition,replicate", OTHER_FILES, RUNS, RUNS, GROUPS, NUMBERS
    ),
    "sdrf": design(SDRF, SPECIMENS, ["Mus musculus"] * 8, SPECIMENS, FILES, GROUPS),
    "older manifest": design("", OTHER_FILES, GROUPS, NUMBERS),
    "manifest of fractions": design(
        "", [f"/f{n}.d" for n in range(16)], RUNS * 2, [""] * 16, ["DDA"] * 16
    ),
    "saint": design("", RUNS, GROUPS, "CCCCTTTT"),
    "maxquant": design(
        "Name,Fraction,Experiment,PTM", [f"r{n}" for n in range(8)], [1] * 8, RUNS, ["False"] * 8
    ),
    "spectronaut": design(
        "#,Reference,Run Label,Condition,Replicate",
        range(8),
        ["True"] * 4 + ["False"] * 4,
        FILES,
        GROUPS,
        NUMBERS,
    ),
    "samples last": design("subject id,grouping1,analytical sample", range(8), GROUPS, RUNS),
    "longer names": design("file,group", [f"2024_QE_{run}_DDA.raw" for run in RUNS], GROUPS),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_is_known_among_the_files_and_pairs_nothing(name):
    found = read_counts([DESIGNS[name], PLAIN_COUNTS]).design
    assert (found.members, set(found.batches), found.biosamples) == (MEMBERS, {""}, ())


def test_replicate_numbers_are_pairs_only_on_request():
    bare = design("", RUNS, GROUPS, NUMBERS)
    assert not any(read_counts(PLAIN_COUNTS, design=bare).design.batches)
    for given in (bare, MANIFEST):
        paired = read_counts(PLAIN_COUNTS, CountInputSettings(guess_batches=True), given)
        assert paired.design.batches == tuple("12341234")
    days = read_counts(PLAIN_COUNTS, design=design("", RUNS, GROUPS, "11221122"))
    assert days.design.batches == tuple("11221122")


def test_channels_take_their_groups_from_an_annotation_or_an_sdrf():
    file = table(PROTEINS, block("{}", COUNTS, CHANNELS))
    assert read_counts(file).design.groups == ("all",) * 8
    labels = [f"AC=MS:1;NT=TMT{channel}" for channel in CHANNELS]
    sdrf = design("source name,comment[label],factor value[genotype]", SPECIMENS, labels, GROUPS)
    for given in (DESIGNS["annotation"], sdrf):
        assert read_counts(file, design=given).design.groups == tuple(GROUPS)


@pytest.mark.parametrize(
    ("typed", "groups"),
    [
        ("wt WT WT. WT ko ko \uff4b\uff4f ko", {"WT": 4, "ko": 4}),
        ("AA AA Aa Aa Aa aa aa aa", {"AA": 2, "Aa": 3, "aa": 3}),
    ],
)
def test_a_group_is_one_however_it_is_typed(typed, groups):
    found = read_counts(PLAIN_COUNTS, design=design("sample,group", RUNS, typed.split())).design
    assert {group: len(runs) for group, runs in found.members.items()} == groups


def test_a_column_that_repeats_the_groups_is_no_batch():
    found = read_counts(PLAIN_COUNTS, design=design("", "CCCCTTTT", GROUPS, RUNS, [""] * 8)).design
    assert (found.members, any(found.batches)) == (MEMBERS, False)


def test_a_misspelt_run_in_a_bait_file_is_warned_of():
    baits = design("", ["WT_l", *RUNS[1:]], GROUPS, "CCCCTTTT")
    assert "lists 'WT_l' but not 'WT_1'" in read_counts(PLAIN_COUNTS, design=baits).warnings[0]


def test_saint_pools_its_controls():
    baits = design("", RUNS, ["GFP", "GFP", "beads", "IgG", *GROUPS[4:]], "CCCCTTTT")
    assert list(read_counts(PLAIN_COUNTS, design=baits).design.members) == ["Control", "KO"]


def test_of_two_columns_that_could_be_the_groups_the_other_can_be_chosen():
    given = design("sample,diet,sex", RUNS, GROUPS, "mf" * 4)
    assert "'sex' could give them too" in read_counts(PLAIN_COUNTS, design=given).warnings[0]
    chosen = read_counts(PLAIN_COUNTS, CountInputSettings(group_column="Sex"), given)
    assert (list(chosen.design.members), chosen.warnings) == (["m", "f"], ())
    with pytest.raises(PeptallyError, match=r"no column 'age'.*group_column='diet'"):
        read_counts(PLAIN_COUNTS, CountInputSettings(group_column="age"), given)


@pytest.mark.parametrize(
    ("column", "cells", "batches", "biosamples"),
    [
        ("patient", "abcdabcd", "abcdabcd", ""),
        ("patient", "aabbccdd", "", "aabbccdd"),
        ("patient", "abcdefgh", "", ""),
        ("BioReplicate", "11223344", "", "11223344"),
        ("biosample", "aaaabbbb", "", ""),
    ],
)
def test_subjects_are_pairs_or_repeated_runs(column, cells, batches, biosamples):
    read = read_counts(PLAIN_COUNTS, design=design(f"run,group,{column}", RUNS, GROUPS, cells))
    assert ("".join(read.design.batches), "".join(read.design.biosamples)) == (batches, biosamples)
    assert bool(read.warnings) == (cells == "aaaabbbb")


def test_a_design_with_plexes_reads_back_from_its_own_export():
    groups = ["Pool", "a", "a", "b"] * 2
    first = read_counts(PLAIN_COUNTS, design=design("sample,group,plex", RUNS, groups, "11112222"))
    assert first.design.references == (True, False, False, False) * 2
    export = Source("design.csv", csv_bytes(first.design.to_frame()))
    assert read_counts(PLAIN_COUNTS, design=export).design == first.design


def test_a_design_for_other_samples_says_so():
    with pytest.raises(PeptallyError, match="No column names any of its samples"):
        read_counts(PLAIN_COUNTS, design=design("sample,group", "abcdefgh", GROUPS))


def test_samples_marked_to_exclude_are_left_out():
    given = design("sample_id,exclude,group", RUNS, ["TRUE", "", *["FALSE"] * 6], GROUPS)
    assert read_counts(PLAIN_COUNTS, design=given).design.included == (False, *[True] * 7)


def test_a_second_factor_is_not_pooled_in_silence():
    given = design("sample,genotype,treatment", RUNS, GROUPS, ["drug", "none"] * 4)
    assert any("'genotype' could" in x for x in read_counts(PLAIN_COUNTS, design=given).warnings)


@pytest.mark.parametrize(
    "rows",
    [(["sample", *RUNS], ["group", *GROUPS]), (["a", "b"], *zip(RUNS[:4], RUNS[4:], strict=True))],
)
def test_a_design_without_a_row_a_sample_is_refused_as_that(rows):
    with pytest.raises(PeptallyError, match="Give each sample a row"):
        read_counts(PLAIN_COUNTS, design=lines(*rows))


def test_a_missing_group_and_marked_outliers_are_pointed_out():
    def warned(header, *columns):
        given = design(header, RUNS, *columns)
        return " ".join(read_counts(PLAIN_COUNTS, design=given).warnings)

    marks = ["TRUE"] + ["FALSE"] * 7
    assert f"'{RUNS[-1]}' the group 'NA'" in warned("sample,group", [*GROUPS[:-1], "NA"])
    assert f"marks '{RUNS[0]}' under 'outlier'" in warned("sample,group,outlier", GROUPS, marks)
    assert warned("sample,group,outlier,exclude", GROUPS, marks, marks) == ""
