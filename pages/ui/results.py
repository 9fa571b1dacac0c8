"""The results view that all analyses share: the answer first, and the rest in tabs.

A page makes a `View`, draws its own settings into `controls` and the tabs, computes its result and
then calls `head`. Only the open tab is drawn.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui import findings, frame, proteins, show, state, text
from peptally.findings import Finding, merged
from peptally.io.export import csv_bytes, excel_bytes, json_bytes
from peptally.io.source import InputFile, Source
from peptally.report.answer import Answer
from peptally.report.content import SIMULATED, simulated
from peptally.report.references import cited_in
from peptally.result import Result

PROTEINS, HEAT_MAP, CHECKS, METHOD = "Proteins", "Heat map", "Checks", "Method and settings"
COMPARISON_TABS = (PROTEINS, HEAT_MAP, CHECKS, METHOD)

Download = tuple[str, str, Callable[[], bytes]]
"""A label, the end of a file name, and what makes the file."""

_OPEN_FINDINGS = 2
_READ_AGAIN = ("design.csv", "exclusions.csv")
"""These keep the names under which the command that repeats a result reads them."""
_MOST_EXCEL_CELLS = 1_000_000


def changing(files: Sequence[InputFile | Source], *facts: str, unfold: bool = False) -> bool:
    """Name the data beside the title. Returns whether the user has unfolded the page's input."""
    name = files[0].name if files else "No file"
    if len(name) > 44:
        name = f"{name[:28]}…{name[-15:]}"
    if len(files) > 1:
        name += f" and {len(files) - 1:,} more"
    if unfold:
        st.session_state[state.key("changing")] = True
    with frame.beside_title():
        st.caption(text.plain(" · ".join([name, *facts])), width="content")
        return st.toggle("Change", key=state.key("changing"), help="Files, groups and columns")


class View:
    """`controls` is a row under the sentence, and `status` the place for progress and errors."""

    def __init__(self, name: str, tabs: Sequence[str] = COMPARISON_TABS) -> None:
        self._name = name
        with st.container(gap="xsmall"):
            self._sentence = st.container(horizontal=True, vertical_alignment="center")
            row = st.container(horizontal=True, vertical_alignment="center")
            self._switch = row.container(width="content")
            self.controls = row.container(
                horizontal=True, vertical_alignment="center", width="content"
            )
            self._beside = row.container()
            self.status = st.container()
            self._findings = st.container(gap="xsmall")
            drawn = st.tabs(tabs, key=f"{name}_tab", on_change="rerun")
        self._open = next((title for title, tab in zip(tabs, drawn, strict=True) if tab.open), "")
        tab = drawn[tabs.index(self._open) if self._open else 0]
        self._above, self._body, self._below = tab.container(), tab.container(), tab.container()

    def tab(self, title: str) -> DeltaGenerator | None:
        """Where the page draws its own part of a tab, if that tab is open."""
        return self._body if title == self._open else None

    def switch(
        self, recommended: bool | None, calls: tuple[int | None, int | None], reasons: Iterable[str]
    ) -> bool | None:
        """Recommended or As published, with the calls of each. None stands for neither.

        Returns what the user has just chosen, if anything: the page stores it, and reruns.
        """
        names = {True: "Recommended", False: "As published"}
        for option, called in zip(names, calls, strict=True):
            names[option] += "" if called is None else f" · {called:,}"
        chosen = self._switch.segmented_control(
            "Settings",
            list(names),
            default=recommended,
            required=recommended is not None,
            format_func=names.__getitem__,
            key=state.key(f"{self._name}_switch_{recommended}_{calls}"),
            label_visibility="collapsed",
        )
        if self._open == METHOD:
            with self._above.expander("Why these settings are recommended"):
                st.markdown("\n".join(f"- {text.plain(reason)}" for reason in reasons))
        return None if chosen == recommended else chosen

    def head(
        self,
        result: Result,
        answer: Answer | None = None,
        *,
        sentence: str = "",
        beside: str = "",
        tables: Mapping[str, str] | None = None,
        downloads: Sequence[Download] = (),
        found: Sequence[Finding] | None = None,
        apply: findings.Apply | None = None,
        picture: findings.Picture | None = None,
    ) -> None:
        """The sentence, the downloads and the open findings; and the checks and methods in tabs.

        `beside` is a short remark under the sentence, such as what the values are. `tables` names
        those of the result's tables that are offered as CSV, each with its label. `found` stands in
        for the result's findings.
        """
        stem = file_stem(result.inputs, answer)
        with self._sentence:
            words = sentence or (answer.sentence() if answer else result.headline())
            with st.container(key="sentence"):
                st.markdown(f"**{text.plain(words)}**")
            show.download("PDF report", f"{stem}_report.pdf", result.pdf, kind="primary")
            with st.popover("Downloads"):
                for label, ending, content in (*_tables(result, answer, tables or {}), *downloads):
                    name = ending if ending in _READ_AGAIN else f"{stem}_{ending}"
                    show.download(label, name, content, kind="tertiary")
        if remarks := [x for x in (simulated(result.inputs) and SIMULATED, beside) if x]:
            self._beside.caption(text.plain(" ".join(remarks)))
        self._show_findings(merged(result.findings if found is None else found), apply, picture)
        if self._open == CHECKS:
            with self._above:
                text.notes(result.notes)
        if self._open == METHOD:
            with self._below:
                _methods(result)

    def comparison(self, result: Result, answer: Answer, detail: Callable[[str], None]) -> None:
        """The Proteins and Heat map tabs. `detail` draws the protein with a given accession."""
        stem = file_stem(result.inputs, answer)
        draw = partial(proteins.volcano_and_table, self._name, answer, stem, detail)
        with self._above:
            if self._open == PROTEINS:
                frame.redrawn_alone(draw)
            elif self._open == HEAT_MAP:
                proteins.heat_map(answer, stem)

    def _show_findings(
        self,
        found: Sequence[Finding],
        apply: findings.Apply | None,
        picture: findings.Picture | None,
    ) -> None:
        unsettled = [finding for finding in found if finding.weight != "passed"]
        with self._findings:
            for number, finding in enumerate(unsettled[:_OPEN_FINDINGS]):
                findings.in_brief(finding, f"open_{number}", apply, picture)
        if (others := len(unsettled) - _OPEN_FINDINGS) > 0:
            self._beside.caption(f"{others:,} more to look at under {CHECKS}.")
        if self._open == CHECKS:
            with self._above:
                for number, finding in enumerate(found):
                    findings.in_full(finding, f"check_{number}", apply, picture)


def file_stem(inputs: Sequence[InputFile], answer: Answer | None = None) -> str:
    """Downloads are named after the input and the comparison."""
    parts = [re.sub(r"(\.[A-Za-z]\w{0,7})+$", "", file.name)[:50] for file in inputs[:1]]
    if answer and answer.treated:
        parts += [answer.treated[:30], "vs", answer.control[:30]]
    return re.sub(r"[^\w+-]+", "_", "_".join(parts)).strip("_") or "peptally"


def _methods(result: Result) -> None:
    methods = result.methods()
    st.subheader("Methods text for your paper", anchor=False)
    text.paragraph(methods)
    text.notes(map(str, cited_in(methods)))
    st.subheader("Repeat it on the command line", anchor=False)
    st.code(result.command(), language=None, wrap_lines=True)


def _tables(result: Result, answer: Answer | None, labels: Mapping[str, str]) -> list[Download]:
    files: list[Download] = []
    if answer:
        files.append(("Proteins (CSV)", "proteins.csv", partial(csv_bytes, answer.proteins)))
    for name, label in labels.items():
        files.append((f"{label} (CSV)", f"{name}.csv", partial(_table_as_csv, result, name)))
    files.append(("All tables (Excel)", "results.xlsx", partial(_workbook, result)))
    files.append(("Settings (JSON)", "summary.json", lambda: json_bytes(result.summary())))
    return files


def _workbook(result: Result) -> bytes:
    """Millions of cells would take minutes and gigabytes, so such a sheet points to its CSV."""
    tables = result.tables()
    for name, table in tables.items():
        if table.size > _MOST_EXCEL_CELLS:
            note = f"This table has {len(table):,} rows. Download it as a CSV file instead."
            tables = tables | {name: pd.DataFrame({"note": [note]})}
    return excel_bytes(tables)


def _table_as_csv(result: Result, name: str) -> bytes:
    return csv_bytes(result.tables()[name])
