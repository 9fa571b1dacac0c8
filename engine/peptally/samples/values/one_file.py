"""The proteins and values of one file."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from peptally.arrays import Floats, Mask
from peptally.errors import PeptallyError, Remedy, counted, quoted, require
from peptally.io import genes, tags, tools
from peptally.io.tables.table import Table
from peptally.io.tools.sample_layout import CONTAMINANT, DECOY, SITE_ONLY
from peptally.samples.columns import worded
from peptally.samples.columns.offer import PLAIN, Offer
from peptally.samples.columns.offers import Wanted
from peptally.samples.columns.roles import CountColumns, find_columns, require_samples
from peptally.samples.columns.shape import require_proteins_by_samples
from peptally.samples.design.stated import Stated, stated_samples
from peptally.samples.settings import CountInputSettings, Values
from peptally.samples.values import kinds

DALTONS_A_RESIDUE = 110
TOTAL, TOTAL_WORDS = "a total, not a protein", r"(?i)(?:grand )?totals?:?|sum:"
_SUMMARY, _SUMMARY_WORDS = "a summary, not a protein", r"(?i)mean|median|average|stdd?ev"
_LARGEST = 1e30
_NO_NAME = ("NA", "N/A", "#N/A", "n/a", "<NA>", "NaN", "nan", "null", "NULL")


@dataclass(frozen=True, eq=False)
class CountFile:
    """`proteins` (accession, name, length, gene, n_peptides), `cells` and `values` share rows.

    The frames are indexed by row in the file. `values` are as typed, with NaN for a blank.
    `displayed` is what a title or a band, as Scaffold writes them, says that the values are.
    A file that was `gathered` from peptides or a long report has numbers in `cells`, and proteins
    in `removed`. It may name the `specimens` in its runs, and `proteins` may have a `peptide`
    column: then a protein has a row for each.
    """

    name: str
    columns: CountColumns
    offer: Offer
    stated: Stated
    proteins: pd.DataFrame
    cells: pd.DataFrame
    values: Floats
    removed: pd.DataFrame
    form: str
    displayed: str
    notes: tuple[str, ...]
    gathered: bool = False
    specimens: tuple[str, ...] = ()

    @property
    def of_peptides(self) -> bool:
        return "peptide" in self.proteins

    @property
    def measure(self) -> str:
        """What the values are, if they only look like spectral counts."""
        shown = self.displayed.casefold()
        if shown and ("spectr" not in shown or "unique" in shown or "percent" in shown):
            return (worded.measure_of(shown) or (None, ""))[1] or shown
        return self.offer.measure

    @property
    def stated_log(self) -> str:
        """The logarithm that the headers name, or ""."""
        return kinds.stated_log([f"{self.offer.name} {header}" for header in self.stated.headers])

    def judged(self, used: Mask, settings: CountInputSettings) -> Values:
        """What the values are, going by the columns that are `used`."""
        clues = kinds.Clues(
            self.offer.kind,
            self.stated_log,
            self.columns.layout.log_base,
            settings.prefer_intensities,
        )
        return kinds.judge_values(
            self.values[:, used] if used.any() else self.values, self.name, clues
        )

    def linear(self, what: Values) -> Floats:
        """The values from 0 up, with 0 for a blank."""
        values = kinds.linear(self.values, what)
        choose = Remedy("If these are logarithms, say so", choose=("values",))
        self.refuse(values < 0, "negative", "Counts and intensities cannot be: correct it.", choose)
        self.refuse(values > _LARGEST, "too large", "Correct it, or check the kind of values.")
        return np.nan_to_num(values, nan=0.0)

    def refuse(self, cells: Mask, fault: str, advice: str, *remedies: Remedy) -> None:
        if not cells.any():
            return
        row, column = np.argwhere(cells)[0]
        more = f" The same goes for {counted(int(cells.sum()) - 1, 'other cell')}."
        raise PeptallyError(
            f"{self.name}, row {self.cells.index[row]} "
            f"({quoted([self.proteins['accession'].iloc[row]])}), column "
            f"{quoted([self.cells.columns[column]])}: {quoted([self.cells.iat[row, column]])} is "
            f"{fault}.{more if cells.sum() > 1 else ''} {advice}",
            *remedies,
            code="bad-value",
        )


def read_file(table: Table, settings: CountInputSettings, wanted: Wanted) -> CountFile:
    file = table.source.name
    columns = find_columns(table, settings, alone=wanted.alone, wanted=wanted)
    if not settings.sample_columns:
        require_proteins_by_samples(table, columns.accession, columns.chosen, alone=wanted.alone)
    offer = require_samples(table, columns, settings)
    tagged = [columns.accession, *filter(None, [table.find("Protein")])]
    marks = [table.find(rule.column) for rule in columns.layout.rules]
    description = table.find(*genes.DESCRIPTION_HEADERS)
    about = [*columns.names, columns.length, *columns.genes, description, *columns.peptide_counts]
    needed = [*tagged, *about, *marks, *tags.flag_columns(table.columns), *offer.samples]
    cells = table.load(dict.fromkeys(filter(None, needed)))

    accessions = cells.text[columns.accession]
    reasons = _reasons(cells.text, table, columns, tagged, settings)
    removed = pd.DataFrame(
        {"file": file, "row": cells.text.index, "accession": accessions, "reason": reasons}
    )[reasons != ""]
    text = cells.text[reasons == ""]
    require(
        len(text),
        f"{file} has no protein left: every row was removed ({quoted(removed['reason'].unique())})"
        ". Check the accession column, or keep contaminants.",
    )
    samples = text[list(offer.samples)]
    numbers = table.numbers(samples)
    part = CountFile(
        name=file,
        columns=columns,
        offer=offer,
        stated=stated_samples(table, columns.layout, offer),
        proteins=described_proteins(text, columns, description),
        cells=samples,
        values=numbers.values,
        removed=removed.reset_index(drop=True),
        form=form_of(columns, offer, replace(cells.options, decimal=numbers.decimal).describe()),
        displayed=_displayed(table),
        notes=(*cells.notes, *passed_over(file, columns, offer)),
    )
    part.refuse(
        np.isnan(numbers.values) & ~numbers.missing,
        "not a number",
        "Put a number there or leave it blank.",
        Remedy("If this is no sample, choose the sample columns", choose=("sample_columns",)),
    )
    require(
        not numbers.missing.all() or not wanted.alone,
        f"{file}, read as {tools.TOOLS[columns.tool].label}, lists proteins but no amounts: "
        f"{quoted(offer.samples, 3)} are all empty. Export it again with quantification.",
        code="no-values",
    )
    return part


def described_proteins(
    text: pd.DataFrame, columns: CountColumns, description: str | None
) -> pd.DataFrame:
    accessions = text[columns.accession]

    def first_filled(candidates: list["pd.Series[str]"]) -> "pd.Series[str]":
        found = pd.Series("", index=text.index, dtype="str")
        for cells in candidates:
            found = found.mask(found == "", cells.mask(cells.isin(_NO_NAME), ""))
        return found

    # A tool's own column may hold genes in one report and the accessions again in another.
    symbols = [
        text[c] if c == columns.accession else text[c].mask(text[c] == accessions, "")
        for c in columns.genes
    ]
    described = text[description or next(iter(columns.names), columns.accession)]
    tallies = text[list(columns.peptide_counts)].apply(pd.to_numeric, errors="coerce")
    return pd.DataFrame(
        {
            "accession": accessions,
            "name": first_filled([text[column] for column in columns.names]),
            "length": _lengths(text, columns),
            "gene": genes.gene_symbols(first_filled(symbols).tolist(), described.tolist()),
            "n_peptides": tallies.sum(axis=1, min_count=1).astype("float64"),
        }
    )


def passed_over(file: str, columns: CountColumns, offer: Offer) -> list[str]:
    """Notes on the numbers that were not read, unless the user chose the columns."""
    if not offer.name:
        return []
    others = [
        x
        for x in columns.offers
        if x.name != offer.name and len(x.samples) > 1 and (x.kind or x.name != PLAIN)
    ]
    notes = (
        [f"{file} also holds {quoted((x.name for x in others), 5)}, not used."] if others else []
    )
    known = {column for each in (offer, *others) for column in each.samples}
    known |= set(columns.peptide_counts)
    ignored = [column for column in columns.numeric if column not in known]
    if ignored and (offer.name == PLAIN or columns.tool == tools.GENERIC):
        notes.append(f"{file}: did not take {quoted(ignored)} for samples.")
    return notes


def _displayed(table: Table) -> str:
    titles = (re.match(r"\s*Displaying:(.+)", " ".join(row)) for row in table.above)
    return next((title[1].strip() for title in titles if title), "")


def form_of(columns: CountColumns, offer: Offer, options: str) -> str:
    parts = [f"proteins from {quoted([columns.accession])}"]
    if offer.name not in ("", PLAIN):
        parts.append(f"values from {quoted([offer.name])}")
    if columns.length:
        guessed = f" at {DALTONS_A_RESIDUE} Da a residue" if columns.length_is_mass else ""
        parts.append(f"lengths from {quoted([columns.length])}{guessed}")
    tool = tools.TOOLS[columns.tool].label + ("" if columns.tool == tools.GENERIC else " format")
    return f"{tool} ({options}); {', '.join(parts)}"


def _reasons(
    text: pd.DataFrame,
    table: Table,
    columns: CountColumns,
    tagged: list[str],
    settings: CountInputSettings,
) -> NDArray[np.str_]:
    """Why each row is removed, or ""."""
    accessions = text[columns.accession]
    rules = {
        "no accession": accessions == "",
        TOTAL: accessions.str.fullmatch(TOTAL_WORDS),
        _SUMMARY: accessions.str.fullmatch(_SUMMARY_WORDS),
        DECOY: tags.decoys(text, tagged),
        CONTAMINANT: tags.contaminants(text, tagged),
    }
    for rule in columns.layout.rules:
        if column := table.find(rule.column):
            rules[rule.reason] = rule.applies(text[column].str.lower()) | rules.get(
                rule.reason, False
            )
    if settings.keep_contaminants:
        del rules[CONTAMINANT]
    if not settings.remove_site_only:
        rules.pop(SITE_ONLY, None)
    return np.select([np.asarray(rule, dtype=bool) for rule in rules.values()], list(rules), "")


def _lengths(text: pd.DataFrame, columns: CountColumns) -> Floats:
    """Residues, from a length or from a mass such as `26 kDa`; NaN where there is none."""
    if not columns.length:
        return np.full(len(text), np.nan)
    cells = text[columns.length].str.replace(r"[\s'’\xa0()]", "", regex=True)
    in_kda = "kda" in columns.length.lower() or cells.str.contains("(?i)kda").any()
    if not (columns.length_is_mass and in_kda):
        grouped = (
            r"^([1-9]\d?\d?)[.,](\d\d\d)\b" if not columns.length_is_mass else r"^(\d+),(\d{3})\b"
        )
        cells = cells.str.replace(grouped, r"\1\2", regex=True)
    numbers = cells.str.extract(
        r"^\+?(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)", expand=False
    ).str.replace(",", ".")
    lengths = numbers.astype("float64").to_numpy()
    lengths = np.where((lengths > 0) & (lengths < _LARGEST), lengths, np.nan)
    if not columns.length_is_mass or np.isnan(lengths).all():
        return np.asarray(lengths, dtype=np.float64)
    daltons = lengths * (1000 if in_kda or np.nanmedian(lengths) < 1000 else 1)
    return np.asarray(daltons / DALTONS_A_RESIDUE)
