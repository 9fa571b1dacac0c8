"""The figures of a same-same analysis."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from peptally.errors import counted, percent
from peptally.io.tools.sample_layout import Kind
from peptally.report.answer import Profiles
from peptally.report.colours import INK, NEUTRAL, SERIES, colour_by
from peptally.report.content import Figure
from peptally.report.specs import DASHES, category, dashes, layer, layered, number, p_histogram
from peptally.samesame.contrasts.contrast import Contrast
from peptally.samesame.outcome import SameSameOutcome
from peptally.samesame.present.messages import likely_false, rule_label
from peptally.samesame.threshold.splits import CUT_OFFS, P_BINS
from peptally.samples.values.kinds import KIND_NAMES

_MOST_CURVES, _MOST_HISTOGRAMS = 40, 10


def _spanning(outcome: SameSameOutcome, most: int) -> tuple[NDArray[np.intp], str]:
    """Splits to draw, from the strictest to the loosest, and a remark if they are not all."""
    order = np.argsort(outcome.split_thresholds, kind="stable")
    if order.size <= most:
        return np.arange(order.size), ""
    shown = order[np.linspace(0, order.size - 1, most).round().astype(int)]
    return shown, f" {most} of the {order.size:,} splits are shown, spanning their thresholds."


def curves(outcome: SameSameOutcome) -> Figure:
    shown, remark = _spanning(outcome, _MOST_CURVES)
    splits, target = outcome.splits.iloc[shown], outcome.settings.target
    points = splits.loc[splits.index.repeat(CUT_OFFS.size), ["split", "first"]].assign(
        cut_off=np.tile(CUT_OFFS, shown.size), share=outcome.curves[shown].ravel()
    )
    # The target is near zero and the curves end near 1; a square root shows both.
    ticks = [0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 1]
    axis = {"format": ".0%", "values": ticks, "tickCount": 20, "labelOverlap": False}
    scale = {"type": "sqrt", "domain": [0, 1]}
    by_split = category("split", title="Split", scale={"scheme": "tableau10"})
    lines = layer(
        points,
        {"type": "line", "strokeWidth": 1.6, "opacity": 0.85, "aria": False},
        x=number("cut_off", title="q-value cut-off", scale={"domain": [0, 1]}),
        y=number("share", title="Share of tested proteins called", scale=scale, axis=axis),
        color=by_split if shown.size <= 10 else {"value": NEUTRAL},
        detail=category("split"),
        tooltip=[
            category("split", title="Split"),
            category("first", title="First side"),
            number("cut_off", title="Cut-off"),
            number("share", title="Called", format=".1%"),
        ],
    )
    return Figure(
        "cut_off_curves",
        "False calls at each cut-off",
        "Each line is a split of the reference. Its threshold is where it rises above the "
        f"{percent(target)} target (level dashes); the upright dashes are their mean.{remark}",
        layered(lines, dashes("y", [target]), dashes("x", [outcome.threshold]), height=320),
    )


def thresholds(outcome: SameSameOutcome) -> Figure:
    if len(outcome.splits) > _MOST_CURVES:
        heights, _ = np.histogram(np.array(outcome.split_thresholds) - 1e-9, P_BINS)
        marks = layer(
            pd.DataFrame({"start": P_BINS[:-1], "end": P_BINS[1:], "splits": heights}),
            {"type": "bar", "color": NEUTRAL},
            x=number("start", bin="binned", title="Threshold", axis={"format": "~g"}),
            x2={"field": "end"},
            y=number("splits", title="Splits"),
            tooltip=[number("start", title="From"), number("splits", title="Splits")],
        )
    else:
        marks = layer(
            outcome.splits,
            {"type": "circle", "size": 110, "color": NEUTRAL, "opacity": 1},
            x=number("threshold", title="Threshold", scale={"domain": [0, 1]}),
            y=category("split", title="Split", axis={"grid": True, "labelOverlap": True}),
            tooltip=[
                category("first", title="First side"),
                category("second", title="Second side"),
                number("threshold", title="Threshold"),
            ],
        )
    return Figure(
        "split_thresholds",
        "Each split's threshold",
        "The dashed line is the mean. The closer the splits lie to it, the more it can be trusted.",
        layered(marks, dashes("x", [outcome.threshold]), height=320),
    )


def histograms(outcome: SameSameOutcome) -> Figure:
    shown, remark = _spanning(outcome, _MOST_HISTOGRAMS)
    bins = P_BINS.size - 1
    bars = pd.DataFrame(
        {
            "split": np.repeat([f"Split {row + 1}" for row in shown], bins),
            "start": np.tile(P_BINS[:-1], shown.size),
            "end": np.tile(P_BINS[1:], shown.size),
            "proteins": outcome.histograms[shown].ravel(),
            "even": np.repeat(outcome.histograms[shown].mean(axis=1), bins),
        }
    )
    axis = {"values": [0, 0.5, 1], "format": "~g"}
    encoding = {
        "x": number("start", bin="binned", title="p-value", axis=axis),
        "x2": {"field": "end"},
        "y": number("proteins", title="Proteins"),
        "tooltip": [number("start", title="From"), number("proteins", title="Proteins")],
    }
    layers = [
        {"mark": {"type": "bar", "color": NEUTRAL, "binSpacing": 0.5}, "encoding": encoding},
        {"mark": DASHES, "encoding": {"y": number("even", aggregate="mean")}},
    ]
    chart = {
        "datasets": {"bars": bars},
        "data": {"name": "bars"},
        "facet": category("split", title=None, sort=bars["split"].unique().tolist()),
        "spec": {"layer": layers, "width": 125, "height": 100},
        "columns": 5,
        "spacing": 14,
    }
    return Figure(
        "split_histograms",
        "p-values of each split",
        "True replicates give flat histograms, at the dashed line. A peak on the left means that "
        f"the two sides of that split really differ, as in a batch effect.{remark}",
        chart,
    )


def comparison(treated: Contrast, prefix: str = "") -> Figure:
    rows = treated.comparison.to_dict("records")
    rules = pd.DataFrame(
        {
            "rule": [rule_label(row) for row in rows],
            "calls": treated.comparison["calls"],
            "false": [likely_false(row) for row in rows],
        }
    )
    colour = colour_by("part", {"May be false": SERIES[1], "Other calls": SERIES[3]})
    names = {"domain": rules["rule"].tolist()}
    y = category("rule", title=None, scale=names, axis={"labelLimit": 260, "labelOverlap": False})
    reach = {"domain": [0, 1.1 * max(int(rules["calls"].max()), 5)], "nice": False}
    tooltip = [
        category("rule", title="Rule"),
        number("calls", title="Calls"),
        number("false", title="May be false", format=".1f"),
    ]
    bars = [
        layer(
            rules.assign(part=part),
            {"type": "bar"},
            x=number(field, title="Proteins called", scale=reach),
            y=y,
            color=colour,
            tooltip=tooltip,
        )
        for field, part in (("calls", "Other calls"), ("false", "May be false"))
    ]
    text = {"type": "text", "align": "left", "dx": 4, "color": INK}
    ends = number("calls", title="Proteins called")
    totals = layer(rules, text, x=ends, y=y, text=number("calls"))
    return Figure(
        f"{prefix}rule_comparison",
        f"Calls for {treated.group.name} under each rule",
        "More calls are better only while few of them are false. The false part is the larger of "
        "the two estimates in the table.",
        layered(*bars, totals, height=70 + 22 * len(rules)),
    )


def protein_values(profiles: Profiles, accession: str, kind: Kind) -> Figure:
    """One protein in each run, with a bar at each group's mean."""
    logs = profiles.log2.loc[[accession]].iloc[0]
    runs = pd.DataFrame({"sample": logs.index, "group": profiles.groups, "log2": logs.to_numpy()})
    runs["mean"] = 2 ** runs.groupby("group")["log2"].transform("mean")
    runs = runs.assign(value=2 ** runs["log2"], place=runs.groupby("group").cumcount())
    colour = colour_by("group", profiles.colours) | {"legend": None}
    groups = {"domain": list(profiles.colours)}
    x = category("group", title=None, scale=groups, axis={"labelAngle": 0})
    unit, are_counts = KIND_NAMES[kind], kind == "counts"
    large, measured = runs["value"].max() >= 10_000, runs.dropna()
    dots = layer(
        measured,
        {"type": "circle", "size": 90, "opacity": 0.9},
        x=x,
        color=colour,
        xOffset=number("place", scale={"domain": [-2, int(runs["place"].max()) + 2]}),
        y=number("value", title=f"Scaled {unit}", axis={"format": "~s" if large else "~g"}),
        tooltip=[category("sample", title="Run"), number("value", format=",.4~r")],
    )
    bar = {"type": "tick", "size": 120, "thickness": 2}
    means = layer(measured, bar, x=x, color=colour, y=number("mean"))
    caption = "Each point is a run, as it was tested. The bars are the geometric means."
    if are_counts:
        caption += " Each count has 0.5 added."
    if gaps := int(logs.isna().sum()):
        caption += f" It was not measured in {counted(gaps, 'run')}."
    return Figure("protein", accession, caption, layered(means, dots, height=260))


def p_values(outcome: SameSameOutcome, treated: Contrast, prefix: str = "") -> Figure:
    return Figure(
        f"{prefix}p_histogram",
        f"The t-test's p-values for {treated.group.name}",
        "Real changes make a peak on the left, above the dashed line that chance alone would give.",
        p_histogram(outcome.t_test_p_values(treated)),
    )
