"""Places for the labels of a scatter plot, clear of each other and of the points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peptally.arrays import Floats, Mask

FONT_SIZE = 11
# All in pixels. A letter of a gene symbol in Arial is about two thirds of the font size wide.
_LETTER, _HALF_HEIGHT, _POINT_RADIUS = 0.66 * FONT_SIZE, 6.5, 4
_GAPS = (7, 14, 23, 34, 48, 66, 90)
_DIRECTIONS = 16
# A label would rather move this many pixels than cover a point, or have a line run through it.
_COST_OF_A_POINT, _COST_OF_A_CROSSING = 100, 150


@dataclass(frozen=True)
class Label:
    """`centre` is that of the text. Its leader line runs from the point in `row` to `edge`."""

    row: int
    text: str
    centre: tuple[float, float]
    edge: tuple[float, float]


def label_table(
    xy: Floats, rows: Sequence[int], texts: Sequence[str], corners: Floats, area: Floats
) -> pd.DataFrame:
    """For each label, in the plot's own units: its point, the end of its line, and its text.

    `corners` are the plot's lower left and upper right, and `area` is its size in pixels.
    """
    origin, per_unit = corners[0], area / (corners[1] - corners[0])
    placed = place_labels((xy - origin) * per_unit, rows, texts, tuple(area))
    places = [
        [*xy[label.row], *(label.edge / per_unit + origin), *(label.centre / per_unit + origin)]
        for label in placed
    ]
    table = pd.DataFrame(places, columns=["x", "y", "x2", "y2", "text_x", "text_y"], dtype=float)
    return table.assign(text=pd.array([label.text for label in placed], dtype="str"))


def place_labels(
    points: Floats, rows: Sequence[int], texts: Sequence[str], size: tuple[float, float]
) -> list[Label]:
    """Label these rows of `points` (x and y in pixels) in turn, as long as there is room."""
    angles = np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    outward = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (len(_GAPS), 1))
    gaps = np.repeat(_GAPS, _DIRECTIONS).astype(float)
    # As complex numbers, pairs are sorted ten times faster than as rows.
    distinct = np.unique(np.round(points / 2) @ np.array([2, 2j]))
    spots = np.column_stack([distinct.real, distinct.imag])
    centres, halves, lines = np.empty((0, 2)), np.empty((0, 2)), np.empty((0, 2))
    labels = []
    for row, text in zip(rows, texts, strict=True):
        half = np.array([_LETTER * len(text) / 2 + 1, _HALF_HEIGHT])
        edges = points[row] + gaps[:, None] * outward
        # The text lies beyond the end of its line, whichever way that points.
        options = edges + half * outward / np.abs(outward).max(axis=1, keepdims=True)
        along = points[row] + np.linspace(0.2, 1, 9)[:, None, None] * (edges - points[row])
        near = spots[_within(points[row], spots, max(_GAPS) + 2 * half + _POINT_RADIUS)]
        cost = gaps + _COST_OF_A_POINT * _within(options, near, half + _POINT_RADIUS).sum(-1)
        cost += _COST_OF_A_CROSSING * _within(along, centres, halves).any(axis=(0, 2))
        cost += _COST_OF_A_CROSSING * _within(options, lines, half).any(-1)
        cost[_within(options, centres, halves + half).any(-1)] = np.inf
        cost[((options < half) | (options > np.array(size) - half)).any(1)] = np.inf
        best = int(cost.argmin())
        if np.isfinite(cost[best]):
            centres, halves = np.vstack([centres, options[best]]), np.vstack([halves, half])
            lines = np.vstack([lines, along[:, best]])
            labels.append(Label(row, text, tuple(options[best]), tuple(edges[best])))
    return labels


def _within(places: Floats, others: Floats, reach: Floats) -> Mask:
    """For each place, which of the others lie within `reach` of it in both x and y."""
    in_x, in_y = (np.abs(places[..., i, None] - others[:, i]) < reach[..., i] for i in (0, 1))
    close: Mask = in_x & in_y
    return close
