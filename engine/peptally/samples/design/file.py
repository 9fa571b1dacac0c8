"""A design file: a row a sample, with its group and perhaps its batch or pair."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from peptally.errors import PeptallyError, Remedy, counted, joined, quoted, require
from peptally.io.tables.headers import find_column, key
from peptally.samples.design import formats, guess
from peptally.samples.design.formats import DesignCells
from peptally.samples.design.matching import PLEXES, REPLICATES, Matcher, sample_column
from peptally.samples.design.names import is_run_file
from peptally.samples.table import Design

_SUBJECTS = ("donor", "subject", "patient", "individual")
_BATCHES = ("batch", "pair", "batch or pair", "block", *_SUBJECTS)
_INCLUDES = ("include", "included", "use")
_OUTLIERS = ("outlier", "is outlier")
_NO_GROUP = r"(?i)#?n/?a|<na>|nan|null|not available"
_BOOKKEEPING = re.compile(
    r"(?i)fraction|tech\w*rep|channel|colou?r|order|outlier|^ptm$|^#$|^control$"
)
_ROW_A_SAMPLE = "Give each sample a row, under the headers 'sample' and 'group'."
_YES = ("true", "yes", "y", "1", "x", "+", "wahr", "vrai")
_NO = ("false", "no", "n", "0", "-", "falsch", "faux")


@dataclass(frozen=True)
class GivenDesign:
    """`replicates` are the samples' replicate numbers, which are pairs only if the user says so."""

    design: Design
    replicates: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_design(
    cells: DesignCells, matcher: Matcher, own: Design, counts: str, group_column: str | None
) -> GivenDesign:
    """The design of the samples in `own`, which is what the table alone, called `counts`, gives."""
    file = cells.table.source.name
    across = {sample for name in cells.table.header for sample in matcher.matches(name)[:1]}
    require(
        len(across) < 4,
        f"{file} lists its samples across. {_ROW_A_SAMPLE}",
        code="design-samples",
    )
    if not formats.is_design(cells.table) and any(map(matcher.matches, cells.table.header)):
        cells = formats.open_design(cells.table.source, headed=False)
    text = cells.text
    require(
        text.shape[1] > 1,
        f"{file} has one column. A design needs 'sample' and 'group', and may have 'batch'.",
    )
    named_by, names, found = sample_column(text, matcher)
    samples = _samples(cells, names, found, matcher, counts)
    absent = [name for name, sample in zip(names, samples, strict=True) if not sample]
    renamed = {name: x for name, x in zip(names, samples, strict=True) if x and x != name}
    roles, doubts = _roles(cells, named_by, group_column)
    if labels := roles.get("guessed from"):
        beside = {sample for name in text[labels] for sample in matcher.matches(name)}
        require(
            len(beside) < 2 or beside.intersection(samples),
            f"{file} lists different samples in several columns. {_ROW_A_SAMPLE}",
            code="design-samples",
        )
    respelt: list[str] = []
    if "group" in roles:
        spelt, respelt = _one_spelling(file, text[roles["group"]])
        text = text.assign(**{roles["group"]: spelt})
    rows = _entries(file, text.assign(**{"_sample": samples})[samples != ""], roles, own)

    listed = rows.reindex(list(own.samples))
    notes = [*cells.notes, _reading_note(cells, named_by, roles), *respelt]
    if "control" in roles:
        notes += _add_controls(file, listed, set(text[roles["control"]]), own)
    if renamed:
        pairs = [f"{quoted([name])} to {quoted([sample])}" for name, sample in renamed.items()]
        notes.append(f"{file}: matched {'; '.join(pairs[:8])}{' and so on' if pairs[8:] else ''}.")
    if absent:
        notes.append(f"{file} also lists {quoted(dict.fromkeys(absent), 4)}, not in {counts}.")
    if omitted := list(listed.index[listed["group"].isna()]):
        notes.append(
            f"{file} does not list {counted(len(omitted), 'sample')}, left out: {quoted(omitted)}."
        )
    if absent and omitted:
        doubts += (
            f"{file} lists {quoted(dict.fromkeys(absent), 3)} but not {quoted(omitted, 3)}. If "
            "they are the same runs, correct their names.",
        )
    doubts += _unheeded(file, text[samples != ""].set_axis(samples[samples != ""]), rows)
    design = Design.from_frame(listed.rename_axis("sample").reset_index())
    design = replace(design, plexes=design.plexes or own.plexes)
    design, repeats = with_enough_biosamples(file, design)
    replicates = tuple(listed["replicate"].fillna(""))
    return GivenDesign(
        design, replicates if any(replicates) else (), tuple(notes), doubts + repeats
    )


def _unheeded(file: str, text: pd.DataFrame, rows: pd.DataFrame) -> tuple[str, ...]:
    """Signs that some samples were not meant to be compared. Both tables go by sample."""
    used, doubts = rows[rows["include"]], []
    for group in used["group"][used["group"].str.fullmatch(_NO_GROUP)].unique():
        doubts.append(
            f"{file} gives {quoted(used.index[used['group'] == group], 4)} the group "
            f"{quoted([group])}, which was taken for a name. If they have no group, leave them out."
        )
    if column := find_column(list(text.columns), _OUTLIERS):
        marked = text.index[text[column].str.casefold().isin([*_YES, "outlier"])]
        if len(kept := used.index.intersection(marked)):
            doubts.append(
                f"{file} marks {quoted(kept, 4)} under {quoted([column])}, but all were kept. To "
                "leave them out, call that column 'exclude' and write yes for each."
            )
    return tuple(doubts)


def _samples(
    cells: DesignCells, names: list[str], found: list[list[str]], matcher: Matcher, counts: str
) -> "pd.Series[str]":
    """Each row's sample. A file that a program wrote may list further runs, which get ""."""
    for row, name, matches in zip(cells.text.index, names, found, strict=True):
        where = f"{cells.table.source.name}, row {row}"
        require(
            matches or (cells.form and any(found)),
            f"{where}: there is no sample {quoted([name])} in {counts}. "
            + (
                "Correct or remove the row."
                if any(found)
                else "No column names any of its samples."
            )
            + f" The samples are {quoted(matcher.samples, 30)}.",
            code="design-samples",
        )
        require(
            len(matches) < 2,
            f"{where}: {quoted([name])} could be any of {quoted(matches)}. Write its name exactly.",
            code="design-samples",
        )
    return pd.Series(["".join(matches) for matches in found], cells.text.index, dtype="str")


def _one_spelling(file: str, groups: "pd.Series[str]") -> tuple["pd.Series[str]", list[str]]:
    """`WT`, `wt` and `WT.` are one group, spelt in its commonest way. `AA` and `Aa` are two."""
    usual: dict[str, str] = {}
    spelling = {}
    for name in groups.value_counts().index:
        plain = unicodedata.normalize("NFKC", name).rstrip(".")
        genotype = re.fullmatch(r"(?i)(?:([a-z])/?\1)+", plain)
        spelling[name] = usual.setdefault(plain if genotype else plain.casefold(), name)
    changed = {odd: name for odd, name in spelling.items() if odd != name}
    notes = [f"{file}: took {quoted([odd])} for {quoted([name])}." for odd, name in changed.items()]
    return groups.map(spelling), notes


def _roles(
    cells: DesignCells, named_by: tuple[str, ...], chosen: str | None
) -> tuple[dict[str, str], tuple[str, ...]]:
    """The column for each part, and a warning if another could as well have given the groups."""
    text, file = cells.text, cells.table.source.name
    columns = list(text.columns)
    headers = {
        "batch": _BATCHES,
        "include": _INCLUDES,
        "exclude": ("exclude", "excluded"),
        "plex": PLEXES,
        "reference": ("reference",),
        "biosample": ("biosample",),
        "replicate": REPLICATES,
        "control": ("control",),
    }
    roles = {role: x for role, names in headers.items() if (x := find_column(columns, names))}
    taken = {*roles.values(), *(named_by if len(named_by) == 1 else ())}
    others = [c for c in columns if c not in taken and not _BOOKKEEPING.search(c)]
    dividing = [
        c for c in others if 1 < text[c].nunique() < len(text) and not _numbers_runs(text[c])
    ]
    if not cells.table.options.header_row:  # SAINT's test or control, beside the bait
        dividing.sort(key=lambda column: set(text[column].str.upper()) == {"T", "C"})
    if chosen:
        group = find_column(columns, [chosen])
        if group is None:
            raise PeptallyError(
                f"{file} has no column {quoted([chosen])}.",
                *(Remedy(f"Take the groups from '{x}'", {"group_column": x}) for x in dividing[:4]),
                Remedy("Let the column be detected", {"group_column": None}),
                code="group-column",
            )
        return {role: x for role, x in roles.items() if x != group} | {"group": group}, ()

    factors = [c for c in others if c.casefold().startswith("factor value")]
    known = [*factors, *(x for name in formats.GROUPS if (x := find_column(others, [name])))]
    known = [c for c in known if text[c].nunique() > 1 or not dividing]
    likely = known or [c for c in dividing if formats.GROUP_WORD.search(c)] or dividing
    if not likely:
        labels = [
            c
            for c in others
            if text[c].str.contains(r"\D").all() and not is_run_file(text[c].iloc[0])
        ]
        require(
            others or cells.form or len(columns) > 2,
            f"{file} has no 'group' column. Add one that gives each sample's group.",
        )
        sources, once = [named_by[0], *labels], text.drop_duplicates(list(named_by))
        telling = (
            c for c in sources if 1 < len(set(guess.as_groups(once[c].tolist()))) < len(once)
        )
        return roles | {"guessed from": next(telling, sources[-1])}, ()
    roles["group"] = likely[0]
    if not cells.table.options.header_row and not cells.form:
        third = next((column for column in others if column != likely[0]), None)
        if third and text.groupby(likely[0])[third].nunique().max() > 1:
            counts_runs = not text.duplicated([likely[0], third]).any() and _is_counting(
                text[third]
            )
            roles["replicate" if counts_runs else "batch"] = third
    elif rivals := _second_factors(text, known, dividing) if known else likely[1:]:
        return roles, (
            f"{file} has no column called 'group'. The groups were taken from "
            f"{quoted(likely[:1])}, though {quoted(rivals, 4)} could give them too: check, or "
            "choose the design's group column.",
        )
    return roles, ()


def _second_factors(text: pd.DataFrame, known: list[str], dividing: list[str]) -> list[str]:
    """Such as `genotype` where it splits the groups of `treatment`, which would pool it."""
    group, *others = known
    if key(group) in ("group", "groups", "condition") or key(group).startswith("factorvalue"):
        return []
    return [c for c in others if c in dividing and text.groupby(group)[c].nunique().max() > 1]


def _is_counting(cells: "pd.Series[str]") -> bool:
    return set(cells) == {str(number + 1) for number in range(cells.nunique())}


def _numbers_runs(cells: "pd.Series[str]") -> bool:
    """Whether a column that repeats holds the files of fractions or channels."""
    return all(map(is_run_file, cells))


def _entries(file: str, text: pd.DataFrame, roles: dict[str, str], own: Design) -> pd.DataFrame:
    """A row for each sample that the file lists, in the layout of `Design.to_frame`."""

    def cells(role: str) -> "pd.Series[str]":
        return text[roles[role]] if role in roles else pd.Series("", text.index, dtype="str")

    rows = pd.DataFrame({x: cells(x) for x in ("group", "batch", "plex", "biosample", "replicate")})
    rows["sample"] = text["_sample"]
    if "guessed from" in roles:
        labels = cells("guessed from")[~rows["sample"].duplicated()]
        groups = zip(rows["sample"][labels.index], guess.as_groups(labels.tolist()), strict=True)
        rows["group"] = rows["sample"].map(dict(groups))
    rows["include"] = True
    for role, left_out in (("include", _NO), ("exclude", _YES)):
        marks = cells(role).str.casefold()
        for row, mark in marks[~marks.isin(["", *_YES, *_NO])].items():
            raise PeptallyError(
                f"{file}, row {row}: write yes or no for {role}, not {quoted([mark])}."
            )
        rows["include"] &= ~marks.isin(left_out)
    # Without plexes, a column of this name marks the control group, as in Spectronaut.
    rows["reference"] = cells("reference").str.casefold().isin(_YES) & bool(
        "plex" in roles or own.plexes
    )
    rows.loc[rows["reference"], "group"] = ""
    for row, sample in rows["sample"][
        rows["include"] & ~rows["reference"] & (rows["group"] == "")
    ].items():
        raise PeptallyError(
            f"{file}, row {row}: {quoted([sample])} has no group. Give it one, or remove the row."
        )
    _require_one_entry(file, rows)
    rows = rows.drop_duplicates("sample").set_index("sample")

    if (
        key(roles.get("batch", "")) in _SUBJECTS
        and rows.groupby("batch")["group"].nunique().max() == 1
    ):
        # Subjects that are each in one group pair nothing: their runs are repeats.
        rows["biosample"] = rows["biosample"].where(rows["biosample"] != "", rows["batch"])
        rows["batch"] = ""
    if key(roles.get("replicate", "")).startswith("bio") and "biosample" not in roles:
        rows["biosample"] = rows["replicate"]
    named = rows["biosample"] != ""
    if rows[named].groupby("biosample")["group"].nunique().max() > 1:
        rows.loc[named, "biosample"] = rows["group"] + " " + rows["biosample"]
    if not rows["biosample"][named].duplicated().any():
        rows["biosample"] = ""
    return rows


def _require_one_entry(file: str, rows: pd.DataFrame) -> None:
    distinct = rows.drop_duplicates(["sample", "group", "batch", "include"])
    for row, sample in distinct["sample"][distinct["sample"].duplicated()].items():
        both = distinct[distinct["sample"] == sample][:2]
        clash = "is listed twice with different entries"
        if both["group"].is_unique:
            clash = f"is in two groups, {joined(quoted([group]) for group in both['group'])}"
        raise PeptallyError(
            f"{file}, rows {both.index[0]} and {row}: {quoted([sample])} {clash}. Keep one row."
        )


def _add_controls(
    file: str, listed: pd.DataFrame, controls: Iterable[str], own: Design
) -> list[str]:
    """A column `control` may name a group whose samples have no rows, but are called after it."""
    notes = []
    for group in sorted(set(controls) - set(listed["group"])):
        samples = [x for x in own.members.get(group, ()) if pd.isna(listed.at[x, "group"])]
        if samples:
            listed.loc[samples, "group"] = group
            listed.loc[samples, "include"] = True
            notes.append(
                f"{file} names the control {quoted([group])}, taken to be {quoted(samples)}."
            )
    return notes


def with_enough_biosamples(file: str, design: Design) -> tuple[Design, tuple[str, ...]]:
    """Where each group is one specimen, its runs are the only replicates that there are."""
    if not design.biosamples:
        return design, ()
    specimen = dict(zip(design.samples, design.biosamples, strict=True))
    if any(len({specimen[x] or x for x in runs}) > 1 for runs in design.members.values()):
        return design, ()
    return replace(design, biosamples=()), (
        f"{file} says that each group is one specimen, run several times. The runs were taken as "
        "replicates, so the p-values reflect technical variation only.",
    )


def _reading_note(cells: DesignCells, named_by: tuple[str, ...], roles: dict[str, str]) -> str:
    parts = {
        "group": "groups from",
        "guessed from": "groups guessed from",
        "batch": "batches from",
        "plex": "plexes from",
        "exclude": "samples to leave out from",
    }
    used = [
        f"{wording} {quoted([roles[role]])}" for role, wording in parts.items() if role in roles
    ]
    form = f" ({cells.form})" if cells.form else ""
    return (
        f"{cells.table.source.name}: read as the design{form}, with samples from "
        f"{quoted(named_by)}, {', '.join(used)}."
    )
