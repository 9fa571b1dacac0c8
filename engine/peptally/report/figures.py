"""Charts as SVG and PDF, in the report's style."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from peptally.report import vega
from peptally.report.content import Chart, Size, Spec, records

_WIDTH, _HEIGHT = 560, 280
_CONFIG = {
    "background": "white",
    # vl-convert holds this font in memory. With one from a file, figures take three times as long.
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "view": {"continuousWidth": _WIDTH, "continuousHeight": _HEIGHT, "stroke": None},
    "axis": {"labelFontSize": 11, "titleFontSize": 12, "gridColor": "#ECEEF0"},
    "legend": {"labelFontSize": 11, "titleFontSize": 12},
}
# That font lacks most superscripts and subscripts, such as the 6 of ¹⁶O.
_RAISED_OR_LOWERED, _FULLER_FONT = re.compile(r"\\u20[78]"), "Source Sans Pro, Arial, sans-serif"
# By the figure's printed width in millimetres. At these sizes, 11-pixel text prints at 8 points.
JOURNAL_COLUMNS = {85: Size(330, 310), 175: Size(680, 430)}
_NOT_XML = re.compile(r"\\u00(?:0[0-8bcef]|1[0-9a-f])|\\[bf]|\\ufff[ef]|(\\\\)")
_COMPOSITIONS = {"hconcat", "vconcat", "concat", "facet"}
_SVG_SIZE = re.compile(r'width="([\d.]+)" height="([\d.]+)"')
_SVG_MILLIMETRES = re.compile(r'width="([\d.]+)mm" height="([\d.]+)mm"')
_POINTS_A_MILLIMETRE = 72 / 25.4


def svg(chart: Chart | Spec, millimetres: int | None = None) -> bytes:
    """`millimetres` is one of `JOURNAL_COLUMNS`, or None for the chart's own size."""
    spec = _spec(chart)
    if millimetres and not _COMPOSITIONS & spec.keys():
        spec |= {"width": JOURNAL_COLUMNS[millimetres].width, "autosize": _fit(spec)}
    drawing = vega.to_svg(_json(spec))
    size = _SVG_SIZE.search(drawing)
    if millimetres and size:
        height = millimetres * float(size[2]) / float(size[1])
        drawing = drawing.replace(size[0], f'width="{millimetres}mm" height="{height:.1f}mm"', 1)
    return drawing.encode()


def pdf(chart: Chart | Spec, millimetres: int | None = None) -> bytes:
    drawing = svg(chart, millimetres).decode()
    if size := _SVG_MILLIMETRES.search(drawing):  # the converter takes a pixel for a point
        width, height = (float(length) * _POINTS_A_MILLIMETRE for length in size.groups())
        drawing = drawing.replace(size[0], f'width="{width}" height="{height}"', 1)
    return vega.to_pdf(drawing)


def pdfs(charts: Iterable[Chart | Spec]) -> Iterator[bytes]:
    """Each at its own size, a point to a pixel."""
    return map(vega.to_pdf, vega.to_svgs([_json(_spec(chart)) for chart in charts]))


def _fit(spec: Spec) -> Spec:
    """The width is to include the axes and the legend."""
    fit: Spec = spec.get("autosize", {"type": "fit-x", "contains": "padding"})
    return fit


def _spec(chart: Chart | Spec) -> Spec:
    if isinstance(chart, dict):
        spec = chart | {"datasets": {name: records(x) for name, x in chart["datasets"].items()}}
    else:
        datasets: dict[str, Any] = {}
        spec = _with_named_data(chart, datasets).to_dict(validate=False)
        spec["datasets"] = spec.get("datasets", {}) | datasets
    return spec | {"config": spec.get("config", {}) | _CONFIG}


def _json(spec: Spec) -> str:
    text = json.dumps(spec)
    if _RAISED_OR_LOWERED.search(text):
        text = json.dumps(spec | {"config": spec["config"] | {"font": _FULLER_FONT}})
    # A control character in a protein's name would make the SVG invalid.
    return _NOT_XML.sub(lambda match: match[1] or " ", text)


def _with_named_data(chart: Any, datasets: dict[str, Any]) -> Any:
    """Take the frames out. Altair's own way has a row limit and is a setting all visitors share."""
    import altair as alt

    chart = chart.copy(deep=False)
    if isinstance(chart.data, pd.DataFrame):
        name = f"table{len(datasets)}"
        datasets[name] = records(chart.data)
        chart.data = alt.NamedData(name)
    for composition in ("layer", "hconcat", "vconcat", "concat"):
        if isinstance(parts := getattr(chart, composition, None), list):
            chart[composition] = [_with_named_data(part, datasets) for part in parts]
    if isinstance(chart, alt.FacetChart):
        chart["spec"] = _with_named_data(chart["spec"], datasets)
    return chart
