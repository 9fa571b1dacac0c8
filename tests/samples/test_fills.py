"""Gaps that were filled with one number."""

import numpy as np
import pandas as pd
import pytest

from peptally.samples.reading import read_counts, read_intensities
from peptally.samples.settings import CountInputSettings

RNG = np.random.default_rng(0)
LOGS = RNG.normal(24, 2, (300, 1)) + RNG.normal(0, 0.3, (300, 6))
GAPS = RNG.random(LOGS.shape) < 0.1


def frame(values):
    runs = [f"{group}_{run}" for group in ("WT", "KO") for run in (1, 2, 3)]
    table = pd.DataFrame(values, columns=runs)
    return table.set_axis([f"P{row:05}" for row in table.index]).reset_index(names="accession")


@pytest.mark.parametrize(("values", "fill"), [(2**LOGS, 1), (2**LOGS, 0.001), (LOGS, -10)])
def test_a_placeholder_far_below_the_measurements_is_a_gap(values, fill):
    filled, blank = (read_intensities(frame(np.where(GAPS, x, values))) for x in (fill, np.nan))
    np.testing.assert_array_equal(filled.values, blank.values)
    assert f"has {fill} in {GAPS.sum()} cells" in " ".join(filled.notes)
    assert filled.warnings == blank.warnings


def test_half_the_lowest_value_is_kept_with_a_warning():
    table = read_intensities(frame(np.where(GAPS, 2 ** (LOGS.min() - 1), 2**LOGS)))
    assert table.values.all()
    assert f"fills {GAPS.sum()} cells" in " ".join(table.warnings)


@pytest.mark.parametrize("what", ["counts", "intensities"])
def test_small_whole_numbers_tie_by_themselves(what):
    values = np.random.default_rng(1).geometric(0.3, LOGS.shape)
    table = read_counts(frame(values), CountInputSettings(values=what))
    np.testing.assert_array_equal(table.values, values)
    assert table.warnings == ()


def test_a_filled_run_that_is_left_out_raises_no_doubt():
    table = frame(2**LOGS).assign(KO_3=2 ** (LOGS.min() - 1))
    runs = table.columns[1:]
    design = pd.DataFrame({"sample": runs, "group": runs.str[:2], "include": runs != "KO_3"})
    assert read_intensities(table).warnings
    assert read_intensities(table, design=design).warnings == ()
