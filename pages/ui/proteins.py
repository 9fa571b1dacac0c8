"""A comparison's volcano plot, search and table, which share one chosen protein; its heat map."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui import show, state, text
from peptally.arrays import Mask
from peptally.errors import counted, quoted
from peptally.report import volcano
from peptally.report.answer import Q_VALUE, Answer, uniprot_address

_TABLE_HEIGHT = 336
_MOST_UNTESTED = 8
_HELP = {
    "log2 change": "1 is double, and −1 is half.",
    "q-value": Q_VALUE,
    "p-value": "How often chance alone would give a difference as large as this one.",
}


class _Choice:
    """The chosen protein. The volcano plot and the table only report to it."""

    def __init__(self, name: str) -> None:
        self._key = state.view_key(f"{name}_chosen")
        self.search_key = state.view_key(f"{name}_search")

    @property
    def accession(self) -> str | None:
        chosen: str | None = st.session_state.get(self._key)
        return chosen

    def widget_key(self, widget: str) -> str:
        """A chart or table keeps its own selection for as long as its key stays the same."""
        return f"{self._key}_{widget}_{st.session_state.get(f'{self._key}_{widget}', 0)}"

    def set(self, accession: str | None) -> None:
        st.session_state[self._key] = accession
        # A new key makes the browser build the plot afresh, so only one with a selection gets it.
        plot = st.session_state.get(self.widget_key("volcano"))
        picked = plot and plot["selection"].get(volcano.PICK)
        for widget in ("table", "volcano") if picked else ("table",):
            count = f"{self._key}_{widget}"
            st.session_state[count] = st.session_state.get(count, 0) + 1

    def take_point(self, key: str) -> None:
        picked = st.session_state[key]["selection"].get(volcano.PICK)
        st.session_state[self._key] = picked[0].get("accession") if picked else None

    def take_row(self, key: str, accessions: list[str]) -> None:
        if cells := st.session_state[key]["selection"]["cells"]:
            self.set(accessions[cells[0][0]])

    def leave(self, clear_search: bool) -> None:
        self.set(None)
        if clear_search:
            st.session_state[self.search_key] = ""


def volcano_and_table(name: str, answer: Answer, stem: str, detail: Callable[[str], None]) -> None:
    choice, accessions = _Choice(name), answer.proteins["accession"]
    left, right = st.columns(2)
    tools = right.container(horizontal=True, vertical_alignment="center", wrap=False)
    query = tools.text_input(
        "Search",
        placeholder="Search, or paste a list of genes",
        key=choice.search_key,
        on_change=choice.set,
        args=(None,),
        label_visibility="collapsed",
        icon=":material/search:",
        persist_state="session",
    ).strip()
    found, absent = answer.search(query) if query else (None, [])
    only_hit = found is not None and found.sum() == 1
    chosen = (accessions == choice.accession).to_numpy(dtype=bool)
    if found is not None and only_hit and not chosen.any():
        chosen = found
    with left:
        _volcano(answer, stem, choice, chosen if chosen.any() else found)
    with right:
        if absent:
            text.notes([f"Not among the tested proteins: {quoted(absent, 12)}."])
        if found is not None and not found.any() and len(left_out := answer.search_untested(query)):
            _untested(left_out)
            return
        if chosen.any():
            tools.button("Back to the list", on_click=choice.leave, args=(only_hit,))
            _protein(answer, int(chosen.argmax()), detail)
            return
        with tools:
            everything = st.toggle("All", key=f"{name}_all", help="List unchanged proteins too")
            _gene_lists(answer, name)
        listed = answer.called | (everything or not answer.called.any())
        _table(answer, listed if found is None else found, choice)


def _volcano(answer: Answer, stem: str, choice: _Choice, marked: Mask | None) -> None:
    labels = st.session_state.get("volcano_labels", volcano.LABELS)
    draw = partial(volcano.volcano, answer, labels=labels, marked=marked)
    key = choice.widget_key("volcano")
    dark = st.context.theme.type == "dark"
    spec = draw(volcano.ON_SCREEN, ink="white") if dark else draw(volcano.ON_SCREEN)
    st.vega_lite_chart(
        spec=volcano.clickable(spec),
        width="stretch",
        key=key,
        on_select=partial(choice.take_point, key),
        selection_mode=volcano.PICK,
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        show.figure_downloads(f"{stem}_volcano", draw)
        with st.popover("Labels", type="tertiary"):
            st.slider(
                "Proteins to label",
                0,
                volcano.MOST_LABELS,
                volcano.LABELS,
                key="volcano_labels",
                persist_state="session",
            )
    how = "Click a point to see its protein. Drag to move, and hold Shift and scroll to zoom."
    text.notes([f"{volcano.caption(answer)} {how}"])


def _table(answer: Answer, rows: Mask, choice: _Choice) -> None:
    if not rows.any():
        st.caption("No tested protein matches. Those that were not tested are in the downloads.")
        return
    headings, key = answer.headings(), choice.widget_key("table")
    table = answer.proteins.loc[rows, list(headings)]
    columns = {}
    for name, heading in headings.items():
        if table[name].dtype.kind == "f":
            digits = {"log2_fold_change": "%.2f", "p_value": "%.2g", answer.q_column: "%.2g"}
            # Sized by its first rows, a column would clip 0.0000015.
            width = 80 if name in ("p_value", answer.q_column) else None
            columns[name] = st.column_config.NumberColumn(
                heading, width=width, format=digits.get(name, "%.3g"), help=_HELP.get(heading)
            )
        else:
            narrow = 95 if name in ("gene", "accession") and "gene" in headings else None
            columns[name] = st.column_config.Column(heading, width=narrow)
    st.dataframe(
        table,
        height=_TABLE_HEIGHT,
        row_height=28,
        hide_index=True,
        column_config=columns,
        key=key,
        on_select=partial(choice.take_row, key, table["accession"].tolist()),
        selection_mode="single-cell",
    )
    meaning = Q_VALUE if answer.q_column else ""
    st.caption(f"{counted(len(table), 'protein')}; click one to see its values. {meaning}")


def _untested(rows: pd.DataFrame) -> None:
    for accession, gene, _, reason in rows.head(_MOST_UNTESTED).to_numpy():
        label = f"{gene} ({accession})" if gene else accession
        text.paragraph(f"{label} is in your file, but was not tested in this comparison: {reason}.")
    if len(rows) > _MOST_UNTESTED:
        st.caption(f"{len(rows) - _MOST_UNTESTED:,} more are listed in the downloads.")


def _protein(answer: Answer, row: int, detail: Callable[[str], None]) -> None:
    protein, label = answer.proteins.iloc[row], answer.labels.iloc[row]
    facts = [protein["direction"], f"log2 change {protein['log2_fold_change']:.2f}"]
    if answer.q_column:
        facts.append(f"q-value {protein[answer.q_column]:.2g}")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{text.plain(label)}** · {' · '.join(facts)}", width="stretch")
        if address := uniprot_address(protein["accession"]):
            st.link_button("UniProt", address, type="tertiary", icon=":material/open_in_new:")
    others = [x for x in (protein["accession"], protein["name"]) if x and x != label]
    text.notes([" · ".join(str(x)[:160] for x in others)] if others else [])
    detail(protein["accession"])


def _gene_lists(answer: Answer, name: str) -> None:
    lists = st.popover("Copy genes", type="tertiary", key=f"{name}_genes", on_change="rerun")
    if not lists.open:
        return
    direction = answer.proteins["direction"].to_numpy()
    subsets = {
        "Up": direction == "Up",
        "Down": direction == "Down",
        "All tested": np.ones(len(direction), dtype=bool),
    }
    with lists:
        st.caption("For an enrichment site. Give it all tested genes as the background.")
        with st.container(horizontal=True, width=520):
            for title, rows in subsets.items():
                genes = answer.labels[rows].unique()
                with st.container():
                    st.markdown(f"**{title}** ({len(genes):,})")
                    st.code("\n".join(genes), language=None, height=200)


def heat_map(answer: Answer, stem: str) -> None:
    from peptally.report.heat_map import MOST_ROWS, NAMED_ROWS, heat_map

    many = answer.called.sum() > NAMED_ROWS
    everything = many and st.toggle("Show all changed proteins", key="heat_map_all")
    if figure := heat_map(answer, MOST_ROWS if everything else NAMED_ROWS):
        show.figure(figure, heading=False, stem=stem)
    elif answer.called.any():
        st.caption("A heat map needs two or more replicates.")
    else:
        st.caption("No protein is called, so there is nothing to draw.")
