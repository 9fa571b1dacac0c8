"""Figures, tables and downloads, the same on every page.

Downloads are made when they are clicked, so that a page never waits for one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.ui import text
from pages.ui.downloads import in_turn
from peptally.arrays import Mask
from peptally.report.content import Chart, Figure, Size, Spec


def figure(
    shown: Figure, *, pick: str | None = None, heading: bool = True, stem: str = ""
) -> Mapping[str, Any]:
    """A chart with its caption and downloads. Returns what selection `pick` holds, if anything."""
    if heading:
        st.markdown(f"**{text.plain(shown.title)}**")
    picked = chart(shown, pick)
    figure_downloads(f"{stem}_{shown.name}" if stem else shown.name, lambda size: shown.drawing)
    return picked


def chart(shown: Figure, pick: str | None = None) -> Mapping[str, Any]:
    """A chart with its caption alone."""
    picked: Sequence[Mapping[str, Any]] = ()
    if pick:
        event = st.altair_chart(
            shown.chart, width="stretch", key=shown.name, on_select="rerun", selection_mode=pick
        )
        picked = event["selection"].get(pick) or ()
    elif isinstance(shown.drawing, dict):
        st.vega_lite_chart(spec=shown.drawing, width="stretch")
    else:
        st.altair_chart(shown.drawing, width="stretch")
    text.notes([shown.caption])
    return picked[0] if picked else {}


def figure_downloads(name: str, draw: Callable[[Size], Chart | Spec]) -> None:
    icon, key = ":material/download:", f"save_{name}"
    forms = st.popover("Save figure", type="tertiary", icon=icon, key=key, on_change="rerun")
    if not forms.open:
        return
    with forms:
        for columns, millimetres in (("one column", 85), ("two columns", 175)):
            for form in ("pdf", "svg"):
                label = f"{form.upper()}, {columns} ({millimetres} mm)"
                drawing = partial(_drawn, draw, form, millimetres)
                download(label, f"{name}.{form}", drawing, kind="tertiary")


def _drawn(draw: Callable[[Size], Chart | Spec], form: str, millimetres: int) -> bytes:
    from peptally.report import figures

    export = figures.svg if form == "svg" else figures.pdf
    return export(draw(figures.JOURNAL_COLUMNS[millimetres]), millimetres)


def metrics(values: Mapping[str, int | str]) -> None:
    with st.container(horizontal=True):
        for label, value in values.items():
            shown = value if isinstance(value, str) else f"{value:,}"
            st.metric(text.plain(label), text.plain(shown), border=True)


def matching(table: pd.DataFrame, query: str, columns: Sequence[str]) -> Mask:
    """The rows in which one of the columns holds the query, in any letter case."""
    hits = [table[name].str.contains(query.strip(), case=False, regex=False) for name in columns]
    return pd.concat(hits, axis=1).any(axis=1).to_numpy(dtype=bool)


def download(
    label: str, file_name: str, content: Callable[[], bytes], *, kind: Any = "secondary"
) -> None:
    st.download_button(
        label,
        in_turn(content),
        file_name=file_name,
        key=f"download_{file_name}_{label}",
        on_click="ignore",
        type=kind,
        icon=":material/download:",
    )
