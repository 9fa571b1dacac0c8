"""The volcano plot of any comparison."""

from typing import Any

import numpy as np
import pandas as pd

from peptally.arrays import Floats, Mask
from peptally.report.answer import Answer, short_label
from peptally.report.colours import CALLS, colour_by
from peptally.report.content import Figure, Size, Spec
from peptally.report.labels import FONT_SIZE, label_table
from peptally.report.specs import DASHES, category, number

PICK = "pick"
"""The name of the selection that a click on a point makes."""
ON_SCREEN, IN_REPORT = Size(540, 390), Size(640, 400)
LABELS, MOST_LABELS = 10, 60

_AXES_AND_LEGEND = np.array([60, 95])
_BLACK = "#1E2126"
_TITLE_LETTER = 7  # pixels
_HEADROOM = 1.15
_SMALLEST_P = 1e-300
# A browser draws thousands of points several times faster on a canvas than as SVG.
_MOST_POINTS_AS_SVG = 1_500


def volcano_figure(answer: Answer) -> Figure:
    return Figure("volcano", "Volcano plot", caption(answer), volcano(answer, IN_REPORT))


def caption(answer: Answer) -> str:
    words = (
        f"Each point is a protein. Further right is more in {answer.treated or 'the numerator'}, "
        f"and higher is surer. A protein is called if it has {answer.rule}."
    )
    if hidden := int((~_drawable(answer)).sum()):
        words += f" Not drawn, for want of a fold change or a test: {hidden:,}."
    return words


def volcano(
    answer: Answer, size: Size, labels: int = LABELS, marked: Mask | None = None, ink: str = _BLACK
) -> Spec:
    """The strongest calls are labelled or, if some rows are `marked`, those are."""
    drawn = _drawable(answer)
    points = _points(answer)[drawn].reset_index(drop=True)
    xy = points[["log2", "height"]].to_numpy(dtype=float)
    reach = _HEADROOM * np.abs([*xy[:, 0], *answer.fold_cutoffs, 0.1]).max()
    top = _HEADROOM * xy[:, 1].max(initial=1)
    called = answer.called[drawn]
    ringed = np.zeros(len(points), dtype=bool) if marked is None else marked[drawn]
    rows = np.flatnonzero(ringed)[:MOST_LABELS] if ringed.any() else _strongest(xy, called, labels)
    texts = [short_label(label) for label in points["label"].iloc[rows]]
    corners, area = np.array([[-reach, 0], [reach, top]]), np.array(size) - _AXES_AND_LEGEND
    datasets = {
        # Calls are drawn over all the points, so that a moved cut-off leaves those as they are.
        "points": points,
        "calls": points[called].assign(call=answer.proteins["direction"][drawn][called].array),
        "ringed": points.loc[ringed, ["log2", "height"]],
        "labels": label_table(xy, rows.tolist(), texts, corners, area),
        "fold_cutoffs": pd.DataFrame({"log2": np.array(answer.fold_cutoffs, dtype=float)}),
        "p_cutoff": pd.DataFrame({"height": np.sort(xy[called, 1])[:1]}),
    }
    x, y = number("log2"), number("height")
    ring = {"type": "point", "size": 150, "color": ink, "strokeWidth": 1.5, "opacity": 1}
    leader = {"type": "rule", "color": ink, "strokeWidth": 0.6, "opacity": 0.7}
    text = {"type": "text", "color": ink, "fontSize": FONT_SIZE, "fontWeight": 500}
    layers = [
        *_dots(answer, reach, top, size),
        _layer("fold_cutoffs", DASHES, x=x),
        _layer("p_cutoff", DASHES, y=y),
        _layer("ringed", ring, x=x, y=y),
        _layer(
            "labels", leader, x=number("x"), y=number("y"), x2={"field": "x2"}, y2={"field": "y2"}
        ),
        _layer("labels", text, x=number("text_x"), y=number("text_y"), text=category("text")),
    ]
    renderer = "canvas" if len(points) > _MOST_POINTS_AS_SVG else "svg"
    return {
        "datasets": datasets,
        "layer": layers,
        "width": size.width,
        "height": size.height,
        "autosize": {"type": "fit", "contains": "padding"},
        "usermeta": {"embedOptions": {"renderer": renderer}},
    }


def clickable(spec: Spec) -> Spec:
    """A volcano plot in which a point can be picked, and the view moved and zoomed."""
    zoom = {"type": "interval", "zoom": "wheel![event.shiftKey]"}
    parameters = [
        {"name": PICK, "select": {"type": "point", "fields": ["accession"], "toggle": False}},
        {"name": "zoom", "select": zoom, "bind": "scales"},
    ]
    dots, *others = spec["layer"]
    return spec | {"layer": [dots | {"params": parameters}, *others]}


def _drawable(answer: Answer) -> Mask:
    change = answer.proteins["log2_fold_change"].to_numpy(dtype=float)
    height = answer.proteins[answer.height].to_numpy(dtype=float)
    drawable: Mask = np.isfinite(change) & np.isfinite(height)
    return drawable


def _points(answer: Answer) -> pd.DataFrame:
    proteins = answer.proteins
    return pd.DataFrame(
        {
            "label": answer.labels,
            "accession": proteins["accession"],
            "log2": proteins["log2_fold_change"],
            "height": -np.log10(proteins[answer.height].clip(lower=_SMALLEST_P)),
            "sureness": proteins[answer.q_column or answer.height],
        }
    )


def _strongest(xy: Floats, called: Mask, most: int) -> Any:
    """The calls that are furthest out. A side with few calls still gets a third of the labels."""
    rows = np.flatnonzero(called)
    distance = np.hypot(*(xy[rows] / np.abs(xy).max(axis=0, initial=1e-9)).T)
    rows = rows[np.argsort(-distance, kind="stable")]
    each_side = [*rows[xy[rows, 0] > 0][: most // 3], *rows[xy[rows, 0] < 0][: most // 3]]
    return pd.unique(np.array([*each_side, *rows[:most]], dtype=int))[:most]


def _dots(answer: Answer, reach: float, top: float, size: Size) -> list[Spec]:
    over = f"{answer.treated} / {answer.control}" if answer.treated else "ratio"
    change: str | list[str] = f"log2 fold change ({over})"
    if len(change) * _TITLE_LETTER > size.width - _AXES_AND_LEGEND[0]:
        change = [f"log2 fold change, {answer.treated}", f"over {answer.control}"]
    sureness = "q-value" if answer.q_column else "p-value"
    height = "−log10 p-value" if answer.height == "p_value" else "−log10 q-value"
    circle = {"type": "circle", "cursor": "pointer", "aria": False}
    shared = {
        "x": _axis("log2", change, [-reach, reach], size.width // 70),
        "y": _axis("height", height, [0, top], size.height // 70),
        "tooltip": [
            category("label", title="Name"),
            category("accession", title="Protein"),
            number("log2", title="log2 change", format=".2f"),
            number("sureness", title=sureness, format=".2~g"),
        ],
    }
    grey = {"color": CALLS["Unchanged"], "opacity": 0.35, "size": 22}
    bold = {"opacity": 0.9, "size": 34}
    return [
        _layer("points", circle | grey, **shared),
        _layer("calls", circle | bold, color=colour_by("call", CALLS), **shared),
    ]


def _axis(name: str, title: str | list[str], domain: list[float], ticks: int) -> Spec:
    scale = {"domain": [float(end) for end in domain], "nice": False}
    axis = {"title": title, "tickCount": ticks, "grid": False, "domain": True, "ticks": True}
    axis |= {"labelPadding": 4, "titlePadding": 6}  # a page's own theme leaves far more
    return number(name, scale=scale, axis=axis)


def _layer(data: str, mark: Spec, **encoding: Any) -> Spec:
    return {"data": {"name": data}, "mark": mark | {"clip": True}, "encoding": encoding}
