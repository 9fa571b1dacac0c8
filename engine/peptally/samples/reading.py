"""Count files, as one table or as a file a replicate, into a count table with its design."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.errors import PeptallyError, Remedy, quoted, require
from peptally.io import limits
from peptally.io.source import FileLike, Source, as_source, as_sources
from peptally.io.tables.table import Table, open_table
from peptally.progress import Progress, silent
from peptally.samples import remarks
from peptally.samples.batches import with_clustered_batches
from peptally.samples.columns.offers import Wanted
from peptally.samples.design.combined import design_of
from peptally.samples.design.formats import is_design, open_design
from peptally.samples.design.matching import lists_name
from peptally.samples.peptides.one_file import read_peptides
from peptally.samples.peptides.proteins import by_protein
from peptally.samples.peptides.roles import find_roles
from peptally.samples.settings import CountInputSettings, Values
from peptally.samples.table import Design, SampleTable
from peptally.samples.values import kinds
from peptally.samples.values.fills import without_placeholder
from peptally.samples.values.one_file import CountFile, read_file


def read_counts(
    files: FileLike | Iterable[FileLike],
    settings: CountInputSettings | None = None,
    design: FileLike | None = None,
    *,
    progress: Progress = silent,
) -> SampleTable:
    """Read one table with a column a sample, or one file a replicate.

    Decoys and contaminants go to the table's `removed`, and blanks become zeros.

    Args:
        files: Paths or data frames. One of them may be a design.
        settings: What to overrule about the reading.
        design: A table of samples and their groups. Without one, groups are guessed from names.
        progress: Called with the share done and a line of text.

    Returns:
        The proteins by samples, with their design and notes on how they were read.

    Example:
        >>> table = peptally.read_counts(peptally.example("counts"))
    """
    settings = settings or CountInputSettings()
    sources, designs = separate_designs(as_sources(files))
    if design is not None:
        designs = tuple(dict.fromkeys((*designs, as_source(design))))
    require(
        len(designs) < 2,
        f"{quoted(source.name for source in designs)} are all design files. Give only one.",
    )
    require(
        sources,
        f"{quoted(source.name for source in designs)} is a design. Add its counts too.",
    )
    given = open_design(designs[0]) if designs else None
    wanted = Wanted(alone=len(sources) == 1)
    if given:
        wanted = replace(wanted, listed=lists_name(given.text))
    parts: list[CountFile] = []
    for source in sources:
        progress(len(parts) / len(sources), f"Reading {source.name}")
        opened = open_counts(source, settings)
        if settings.prefer_intensities and (roles := find_roles(opened, settings, wanted)):
            step = _step(progress, len(parts), len(sources))
            parts.append(read_peptides(opened, roles, settings, step))
        else:
            parts.append(read_file(opened, settings, wanted))
    found, notes, warnings = design_of(parts, given, settings)
    whats = _what_the_values_are(parts, found, settings)
    parts = list(map(without_placeholder, parts, whats))
    table = _assemble(parts, whats, found, settings, tuple(sources + designs))
    table = replace(
        table,
        notes=(*remarks.notes_on(table, parts), *notes),
        warnings=(*remarks.warnings_on(table, parts), *warnings),
    )
    if settings.batches_from == "clusters" and not any(table.design.batches):
        table = with_clustered_batches(table)
    return table


def read_intensities(
    files: FileLike | Iterable[FileLike],
    settings: CountInputSettings | None = None,
    design: FileLike | None = None,
    *,
    progress: Progress = silent,
) -> SampleTable:
    """`read_counts`, taking a file's intensities or protein ratios rather than its counts.

    It also reads tables of peptides or precursors, and long reports. The values are linear,
    with 0 for a gap, and neither normalised nor imputed.

    Args:
        files: Paths or data frames. One of them may be a design.
        settings: What to overrule about the reading.
        design: A table of samples and their groups. Without one, groups are guessed from names.
        progress: Called with the share done and a line of text.

    Returns:
        The proteins by samples, with their design and any peptides.

    Example:
        >>> table = peptally.read_intensities(peptally.example("intensities"))
    """
    preferring = replace(settings or CountInputSettings(), prefer_intensities=True)
    return read_counts(files, preferring, design, progress=progress)


def separate_designs(sources: Sequence[Source]) -> tuple[tuple[Source, ...], tuple[Source, ...]]:
    """The count files and the design files, told apart by content."""
    designs = tuple(source for source in sources if looks_like_design(source))
    return tuple(source for source in sources if source not in designs), designs


def looks_like_design(source: Source) -> bool:
    try:
        return source.size < limits.MB and is_design(open_table(source))
    except PeptallyError:
        return False


def open_counts(source: Source, settings: CountInputSettings) -> Table:
    require(
        source.is_workbook or not source.head(64).lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<?xml"),
        f"{source.name} is XML, not a table of counts. Search results become counts on the "
        "Identification page (`peptally identify`).",
        code="search",
    )
    return open_table(source, settings.read)


def _step(progress: Progress, done: int, steps: int) -> Progress:
    return lambda share, text: progress((done + share) / steps, text)


def _assemble(
    parts: list[CountFile],
    whats: list[Values],
    design: Design,
    settings: CountInputSettings,
    sources: tuple[Source, ...],
) -> SampleTable:
    label = quoted((part.name for part in parts), 3)
    limits.check_shape(label, 0, len(design.samples))
    linear = [part.linear(what) for part, what in zip(parts, whats, strict=True)]
    kind, peptides = kinds.kind_of(whats[0]), None
    if any(part.of_peptides for part in parts):
        proteins, values, peptides = by_protein(parts, linear, of_ratios=kind == "ratios")
    elif len(parts) == 1:
        proteins, values = _single(parts[0]), linear[0]
    else:
        proteins, values = _joined(parts, linear, label)
    measure = "" if whats[0] == kind else kinds.name_of(whats[0])
    n_peptides = proteins["n_peptides"].to_numpy(dtype=np.float64)
    return SampleTable(
        values=values,
        accessions=tuple(proteins["accession"]),
        names=tuple(proteins["name"]),
        lengths=proteins["length"].to_numpy(dtype=np.float64),
        design=design,
        kind=kind,
        tool=parts[0].columns.tool,
        removed=pd.concat([part.removed for part in parts], ignore_index=True),
        inputs=tuple(source.describe() for source in sources),
        settings=settings,
        genes=tuple(proteins["gene"]),
        n_peptides=None if np.isnan(n_peptides).all() else n_peptides,
        peptides=peptides,
        measure=measure or (parts[0].measure if kind == "counts" else parts[0].offer.measure),
    )


def _what_the_values_are(
    parts: list[CountFile], design: Design, settings: CountInputSettings
) -> list[Values]:
    """For each file, from the samples that the design uses."""
    if settings.values:
        return [settings.values] * len(parts)
    ends = np.cumsum([part.values.shape[1] for part in parts])
    used = np.split(np.array(design.included), ends[:-1])
    judged = {
        part.name: part.judged(mask, settings)
        for part, mask in zip(parts, used, strict=True)
        if np.nan_to_num(part.values).any() and (mask.any() or not any(design.included))
    }
    files = {kinds.kind_of(what): file for file, what in reversed(judged.items())}
    require(
        len(files) < 2,
        " but ".join(f"{file} holds {kinds.KIND_NAMES[kind]}" for kind, file in files.items())
        + ". Use files of one kind.",
        *(Remedy(f"Read them all as {kinds.KIND_NAMES[kind]}", {"values": kind}) for kind in files),
        code="kind-of-values",
    )
    usual = next(iter(judged.values()), parts[0].offer.kind or "counts")
    return [judged.get(part.name, usual) for part in parts]


def _single(part: CountFile) -> pd.DataFrame:
    """Repeated accessions stay separate rows, numbered from the second on."""
    accessions = part.proteins["accession"].tolist()
    taken, last = set(accessions), Counter[str]()
    for row in np.flatnonzero(part.proteins["accession"].duplicated()):
        accession = accessions[row]
        while accessions[row] in taken:
            last[accession] += 1
            accessions[row] = f"{accession} ({last[accession] + 1})"
        taken.add(accessions[row])
    return part.proteins.assign(accession=accessions)


def _joined(
    parts: list[CountFile], linear: list[Floats], label: str
) -> tuple[pd.DataFrame, Floats]:
    """Files side by side. A protein that a file lacks has zero there."""
    listed = pd.concat([part.proteins for part in parts], ignore_index=True)
    by_accession = listed.mask(listed == "").groupby("accession", sort=False)
    proteins = by_accession.first().fillna({"name": "", "gene": ""})
    proteins["n_peptides"] = by_accession["n_peptides"].max()
    require(
        len(proteins) < sum(part.proteins["accession"].nunique() for part in parts),
        f"{label} have no protein in common. Check that they name proteins in the same way.",
    )
    blocks = []
    for part, values in zip(parts, linear, strict=True):
        blocks.append(np.zeros((len(proteins), values.shape[1])))
        rows = proteins.index.get_indexer(pd.Index(part.proteins["accession"]))
        np.add.at(blocks[-1], rows, values)
    return proteins.reset_index(), np.hstack(blocks)
