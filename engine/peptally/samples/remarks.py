"""What the reader says about a table: notes on its decisions, and warnings."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.errors import counted, quoted
from peptally.io import tags, tools
from peptally.samples.table import SampleTable
from peptally.samples.values.fills import filled_cells
from peptally.samples.values.kinds import KIND_NAMES
from peptally.samples.values.one_file import CountFile

_LARGEST_LN = 25  # of an intensity
_MANY_FILLED = 0.01


def warnings_on(table: SampleTable, parts: list[CountFile]) -> Iterable[str]:
    yield from _repeats(parts)
    if dates := tags.date_warning(table.label, pd.Series(table.accessions + table.names)):
        yield dates
    yield from _twins(table.samples, table.values)
    yield from _assumed_base(table, parts)
    yield from _filled_gaps(table)
    for part in parts:
        yield from _header_of_counts(part)
        yield from _repeated_samples(part)
        if part.measure and table.kind == "counts":
            yield _other_measure(part)


def _filled_gaps(table: SampleTable) -> Iterable[str]:
    values = (table.peptides or table).values
    filled = filled_cells(values, table.design.included) if table.kind == "intensities" else None
    if filled is not None and filled.mean() >= _MANY_FILLED:
        yield (
            f"The lowest value of {table.label} fills {counted(int(filled.sum()), 'cell')}, as if "
            "gaps had been filled in. They count as measurements that agree exactly, which can "
            "make false calls. Use the table with its gaps if you have it."
        )


def _assumed_base(table: SampleTable, parts: list[CountFile]) -> Iterable[str]:
    stated = table.settings.values or parts[0].stated_log or parts[0].columns.layout.log_base
    if table.measure == "log2 intensities" and not stated and table.values.max() < 2**_LARGEST_LN:
        yield (
            f"The values in {table.label} are logarithms, and were taken to be base 2, as is "
            "usual. If they are natural logarithms, set the kind of values: the log2 changes would "
            "be 1.44 times as large."
        )


def _repeats(parts: list[CountFile]) -> Iterable[str]:
    for part in parts:
        accessions = part.proteins["accession"]
        repeated = accessions[accessions.duplicated()]
        if len(repeated) and not part.of_peptides:
            fate = "kept as separate rows, numbered (2) and on" if len(parts) == 1 else "summed"
            yield (
                f"{part.name} repeats {counted(repeated.nunique(), 'identifier')}, first in row "
                f"{repeated.index[0]}: {quoted(repeated.unique(), 5)}. The repeats were {fate}."
            )


def _header_of_counts(part: CountFile) -> Iterable[str]:
    """Without a header, the first protein's whole-number counts would pass for sample names."""
    numbers = all(
        map(str.isdecimal, part.stated.headers)
    ) and not part.columns.accession.startswith("Column")
    if numbers and part.columns.tool == tools.GENERIC and re.search(r"\d", part.columns.accession):
        yield (
            f"The header of {part.name} looks like a protein, {quoted([part.columns.accession])}, "
            "and its counts. If the file has no header, set the header row to 0."
        )


def _repeated_samples(part: CountFile) -> Iterable[str]:
    """Several measures of the same runs, side by side, would pass for replicates."""
    names = tuple(dict.fromkeys(part.stated.headers))
    times = len(part.stated.headers) // len(names)
    unlabelled = part.stated.spelt == tuple(part.offer.samples)
    if unlabelled and len(names) >= 4 and times > 1 and part.stated.headers == names * times:
        yield (
            f"The header of {part.name} lists {quoted(names, 4)} {times} times over, and every "
            "column was taken for a run of its own. If they are different measures of the same "
            "runs, choose one set as the sample columns."
        )


def _other_measure(part: CountFile) -> str:
    """Scaffold exports whichever measure is on its screen, and most of them look like counts."""
    shown = quoted([part.displayed]) if part.displayed else part.measure
    remedy = "Export the spectral counts if you can."
    if part.columns.tool == "scaffold":
        remedy = "Export it again while Scaffold displays Total Spectrum Count."
    return (
        f"{part.name} says that it shows {shown}, but its values were read as spectral "
        f"counts. {remedy}"
    )


def _twins(samples: Sequence[str], values: Floats) -> Iterable[str]:
    """A file added twice would pass for a perfect replicate."""
    first: dict[bytes, str] = {}
    for sample, run in zip(samples, values.T, strict=True):
        if np.count_nonzero(run) >= 20 and first.setdefault(run.tobytes(), sample) != sample:
            yield (
                f"{quoted([sample])} has exactly the values of {quoted([first[run.tobytes()]])}. "
                "If it is a copy, leave it out."
            )


def notes_on(table: SampleTable, parts: list[CountFile]) -> Iterable[str]:
    for form in dict.fromkeys(part.form for part in parts):
        yield f"Read {quoted((part.name for part in parts if part.form == form), 3)} as {form}."
    for part in parts:
        yield from part.notes
    if table.kind == "counts":
        yield f"The values are {table.values_are}."
    else:
        logged = table.values_are.startswith(("log", "ln "))
        turned = (
            f", turned back into {KIND_NAMES[table.kind]}" if logged else ", not spectral counts"
        )
        yield f"The values are {table.values_are}{turned}; zero means not measured."
    if blanks := sum(int(np.isnan(part.values).sum()) for part in parts):
        yield f"Read {counted(blanks, 'blank or missing cell')} as zero."
    rows = len(table.accessions)
    gaps = sum((rows - p.proteins["accession"].nunique()) * p.values.shape[1] for p in parts)
    if gaps and len(parts) > 1 and table.peptides is None:
        yield f"A protein that a file does not list has zero there: {counted(gaps, 'cell')}."
    if len(table.removed):
        what = "protein" if parts[0].gathered else "row"
        tally = ", ".join(f"{x} ({n:,})" for x, n in table.removed["reason"].value_counts().items())
        yield f"Removed {counted(len(table.removed), what)}: {tally}."
    unknown = int(np.isnan(table.lengths).sum())
    if 0 < unknown < rows:
        yield f"No length is given for {counted(unknown, 'protein')}; the median stands in."
