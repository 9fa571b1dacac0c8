"""Gaps among intensities that were filled with one low number, such as 1, or −10 in logarithms."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from peptally.arrays import Floats, Mask
from peptally.errors import counted
from peptally.samples.settings import Values
from peptally.samples.values import kinds
from peptally.samples.values.one_file import CountFile

_FEWEST_CELLS = 10
_TIMES_AS_COMMON = 10
_TIMES_AS_LOW = 16


def filled_cells(values: Floats, used: ArrayLike = True) -> Mask | None:
    """Those that hold the lowest number, if it recurs far more often than any measurement does.

    Only the `used` columns are looked at.
    """
    seen = np.isfinite(values) & (values != 0) & np.asarray(used, dtype=bool)
    lowest: Mask = seen & (values == values.min(where=seen, initial=np.inf))
    if lowest.sum() < _FEWEST_CELLS:
        return None
    _, times = np.unique(values[seen & ~lowest], return_counts=True)
    return lowest if times.size and lowest.sum() >= _TIMES_AS_COMMON * times.max() else None


def without_placeholder(part: CountFile, what: Values) -> CountFile:
    """A fill far below every measurement only marks a gap. A closer one may be meant as a value."""
    if kinds.kind_of(what) != "intensities" or (filled := filled_cells(part.values)) is None:
        return part
    fill = part.values[filled][0]
    measured = part.values[(part.values > fill) & (part.values != 0)]
    low, next_lowest = kinds.linear(np.array([fill, measured.min()]), what)
    if not 0 < _TIMES_AS_LOW * low <= next_lowest:
        return part
    note = (
        f"{part.name} has {fill:g} in {counted(int(filled.sum()), 'cell')}, far below every other "
        "value, so it was taken to mean not measured."
    )
    return replace(part, values=np.where(filled, np.nan, part.values), notes=(*part.notes, note))
