"""One comparison, in the form that the results view, the volcano plot and the PDF all read."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from peptally.arrays import Mask
from peptally.errors import counted
from peptally.report.content import Listing

Q_VALUE = (
    "A protein's q-value is the share of false calls to expect in a list that ends with that "
    "protein."
)
_LONGEST_LABEL = 18
_PARTS = re.compile(r"[;|,\s]+")
# The pattern of an accession, as UniProt's help page on accession numbers gives it.
_UNIPROT = re.compile(
    r"(?<![A-Za-z0-9])([OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){1,2})(?![A-Za-z0-9])"
)


@dataclass(frozen=True, eq=False)
class Profiles:
    """`log2` has a row for each accession and a column for each sample, with NaN for a gap.

    `groups` gives each column's group, and `colours` each group's colour. Ratios have no groups,
    and are drawn as they are; other values are drawn relative to their protein's mean.
    """

    log2: pd.DataFrame
    groups: tuple[str, ...] = ()
    colours: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Answer:
    """The tested proteins of one comparison, strongest first.

    Attributes:
        proteins: Has `accession`, `gene`, `name`, `log2_fold_change`, `p_value`, `direction` ("Up",
            "Down" or "Unchanged") and the `q_column`. It is downloaded whole.
        treated: What is in the numerator of a fold change, or "" where the file does not say.
        control: What is in its denominator.
        rule: Completes "A protein is called if it has …".
        fold_cutoffs: The log2 fold changes at which the rule begins to call.
        q_column: The column of q-values or adjusted p-values, or None if there is none.
        height: The column that the volcano plot draws upwards.
        columns: Further columns for the table on the screen, each with its heading.
        profiles: Gives the values for the heat map, where there are several samples.
        untested: Gives the proteins that were left out, so that a search can say why: `accession`
            and `reason`, and perhaps `gene` and `name`.
    """

    proteins: pd.DataFrame
    treated: str
    control: str
    rule: str
    fold_cutoffs: tuple[float, ...] = ()
    q_column: str | None = "q_value"
    height: str = "p_value"
    columns: Mapping[str, str] = field(default_factory=dict)
    profiles: Callable[[], Profiles] | None = None
    untested: Callable[[], pd.DataFrame] | None = None

    @property
    def comparison(self) -> str:
        return f"{self.treated} against {self.control}" if self.treated else ""

    @cached_property
    def called(self) -> Mask:
        return (self.proteins["direction"] != "Unchanged").to_numpy()

    @cached_property
    def labels(self) -> "pd.Series[str]":
        """What each protein goes by: its first gene, or else a one-word name, or its accession."""
        genes, names, accessions = (
            _trimmed(self.proteins[column].fillna("").astype("str"), ";", r";.*")
            for column in ("gene", "name", "accession")
        )
        if (genes != "").all():
            return genes
        accessions = _trimmed(accessions, "|", r"^(?:sp|tr)\|[^|]+\|(.)", r"\1")
        accessions = _trimmed(accessions, "(+", r"(.) \(\+\d+\)$", r"\1")
        # A name that several proteins share, such as "Uncharacterized", tells none of them apart.
        one_word = names.str.len().between(3, _LONGEST_LABEL) & ~names.str.contains(r"\s")
        usable = one_word & ~names.duplicated(keep=False)
        return genes.where(genes != "", names.where(usable, accessions))

    def sentence(self) -> str:
        up, down = ((self.proteins["direction"] == call).sum() for call in ("Up", "Down"))
        where = f" in {self.comparison}" if self.comparison else ""
        tested = counted(len(self.proteins), "protein")
        sides = f": {up:,} up, {down:,} down" if up + down else ""
        return f"{up + down:,} of {tested} changed{sides}{where}."

    def headings(self) -> dict[str, str]:
        """The columns of the table that a reader sees. Those that are empty throughout are not."""
        named = {name for name in ("gene", "name") if (self.proteins[name].fillna("") != "").any()}
        headings = {"gene": "Gene"} if "gene" in named else {}
        headings |= {"accession": "Protein", "log2_fold_change": "log2 change"}
        if self.q_column:
            headings[self.q_column] = "q-value"
        if self.proteins["p_value"].notna().any():
            headings["p_value"] = "p-value"
        headings |= self.columns
        if "name" in named:
            headings["name"] = "Description"
        return headings

    def listing(self, most: int | None = None) -> Listing | str:
        """The changed proteins for the PDF, or only the strongest `most` of them."""
        if not self.called.any():
            return "No protein is called."
        headings = self.headings()
        rows = self.proteins[self.called][:most]
        return Listing(rows[list(headings)].rename(columns=headings), "proteins.csv")

    def search(self, query: str) -> tuple[Mask, list[str]]:
        """The rows that a phrase or a pasted list finds, and the list's entries that find none.

        A gene or an accession that matches whole outranks text that only contains the query.
        """
        return _search(self.proteins, query)

    def search_untested(self, query: str) -> pd.DataFrame:
        """The rows of `untested` that the query finds."""
        if self.untested is None:
            return pd.DataFrame()
        rows = self.untested().reindex(columns=["accession", "gene", "name", "reason"])
        rows = rows.astype("str").fillna("")
        return rows[_search(rows, query)[0]] if len(rows) else rows


def _trimmed(texts: "pd.Series[str]", sign: str, pattern: str, kept: str = "") -> "pd.Series[str]":
    """A pattern is slow to try on every row, so it is not tried where no row has its `sign`."""
    found = texts.str.contains(sign, regex=False).any()
    return texts.str.replace(pattern, kept, regex=True) if found else texts


def _search(proteins: pd.DataFrame, query: str) -> tuple[Mask, list[str]]:
    words = list(dict.fromkeys(re.findall(r"[^\s,;]+", query)))
    names = proteins["gene"].fillna("") + ";" + proteins["accession"]
    wanted = {word.casefold() for word in words}
    whole = [wanted.intersection(_PARTS.split(name.casefold())) for name in names.tolist()]
    exact = np.array([bool(parts) for parts in whole], dtype=bool)
    text = names + " " + proteins["name"].fillna("")
    phrase = text.str.contains(query.strip(), case=False, regex=False).to_numpy(dtype=bool)
    if len(words) == 1 and exact.any():
        return exact, []
    if phrase.any() or not exact.any():
        return phrase, []
    matched = set().union(*whole)
    return exact, [word for word in words if word.casefold() not in matched]


def with_genes(rows: pd.DataFrame, accessions: Iterable[str], genes: Iterable[str]) -> pd.DataFrame:
    """The rows with the `gene` of each `accession`."""
    return rows.assign(gene=rows["accession"].map(dict(zip(accessions, genes, strict=True))))


def short_label(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def uniprot_address(accession: str) -> str | None:
    """The page of the first UniProt accession in this text, if it holds one."""
    found = _UNIPROT.search(accession)
    return f"https://www.uniprot.org/uniprotkb/{found[1]}" if found else None
