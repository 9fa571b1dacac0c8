"""A protein's profile, and the checks of the runs."""

from typing import Any

import numpy as np
import pandas as pd

from peptally.arrays import Floats
from peptally.errors import counted
from peptally.intensities.abundance.measurements import row_means
from peptally.intensities.calls.tables import ROUGH
from peptally.intensities.design.rows import log_columns
from peptally.intensities.outcome import IntensityOutcome
from peptally.intensities.present.answer import colours, sample_groups
from peptally.report.colours import GUIDE, NEUTRAL, colour_by
from peptally.report.content import Figure, Spec
from peptally.report.specs import category, layer, layered, number, p_histogram
from peptally.samples.present.charts import quality_figures
from peptally.stats.flags import flags_in

_MOST_PEPTIDES = 25
_BOX = {"low": 0.05, "lower": 0.25, "median": 0.5, "upper": 0.75, "high": 0.95}
_MOST_LABELS = 40
_WIDTH, _HEIGHT = 560, 280
_CV_STEP, _CV_LARGEST = 2.5, 100


def _samples_axis(names: list[str]) -> Spec:
    axis = {"labelAngle": -45, "labelLimit": 110, "labelOverlap": len(names) > _MOST_LABELS}
    return category("sample", title=None, scale={"domain": names}, axis=axis)


def _unit(outcome: IntensityOutcome) -> str:
    return "log2 ratio" if outcome.are_ratios else "log2 intensity"


def _by_group(outcome: IntensityOutcome) -> dict[str, Any]:
    return colour_by("group", colours(outcome))


def _samples(outcome: IntensityOutcome) -> pd.DataFrame:
    names = [sample.name for sample in outcome.plan.samples]
    return pd.DataFrame({"sample": names, "group": sample_groups(outcome)})


def protein_profile(outcome: IntensityOutcome, accession: str, comparison: str) -> Figure:
    """The protein's value in each sample, over the profiles of its peptides."""
    row = outcome.table.accessions.index(accession)
    points = _samples(outcome).assign(log2=outcome.abundance[row])
    peptides, total = _peptide_profiles(outcome, row)
    x = _samples_axis(points["sample"].tolist())
    y = number("log2", title=_unit(outcome), scale={"zero": outcome.are_ratios, "padding": 22})
    value = number("log2", title=_unit(outcome), format=".2f")
    peptide, sample, group = map(category, ("peptide", "sample", "group"))
    by_peptide = {"x": x, "y": y, "detail": peptide, "tooltip": [peptide, sample, value]}
    line = {"type": "line", "color": GUIDE, "opacity": 0.45, "strokeWidth": 1}
    layers = [
        layer(peptides, line | {"invalid": "break-paths-filter-domains"}, **by_peptide),
        layer(
            peptides, {"type": "circle", "color": GUIDE, "opacity": 0.6, "size": 14}, **by_peptide
        ),
        layer(
            points.dropna(subset="log2"),
            {"type": "circle", "size": 95, "opacity": 1},
            x=x,
            y=y,
            color=_by_group(outcome),
            tooltip=[sample, group, value],
        ),
        layer(
            points[points["log2"].isna()][["sample", "group"]],
            {"type": "text", "text": "×", "fontSize": 18, "y": {"expr": "height - 8"}},
            x=x,
            color=_by_group(outcome),
            tooltip=[sample, group],
        ),
    ]
    caption = "Large dots are the protein after normalisation, and a cross on the axis is a gap."
    if total:
        shown = peptides["peptide"].nunique()
        which = (
            f"{shown} of its {total:,} peptides"
            if shown < total
            else f"its {counted(total, 'peptide')}"
        )
        caption += f" In grey: {which}{'' if outcome.are_ratios else ', moved to the same level'}."
    rows = outcome.of_comparison(comparison)
    if ROUGH in flags_in(rows["flags"][rows["accession"] == accession]):
        caption += " One group all but lacks it, so the size of its change is rough."
    chart = layered(*layers, height=270)
    return Figure("protein", accession, caption, chart)


def _peptide_profiles(outcome: IntensityOutcome, protein: int) -> tuple[pd.DataFrame, int]:
    """The most complete peptides in long form, and how many the protein has."""
    rows, plan = outcome.table.peptides, outcome.plan
    if rows is None:
        return pd.DataFrame({"peptide": [], "sample": [], "log2": []}), 0
    first, last = np.searchsorted(rows.protein, [protein, protein + 1])
    runs = log_columns(rows.values[first:last], outcome.table, plan) - outcome.offsets
    logs = pd.DataFrame(runs.T).groupby(plan.sample_of_run).mean().to_numpy().T.copy()
    plex = np.zeros(logs.shape[1]) if plan.plex is None else plan.plex
    for level in () if outcome.are_ratios else np.unique(plex):
        own = plex == level
        logs[:, own] -= row_means(logs[:, own] - outcome.abundance[protein, own])[:, None]
    filled = np.isfinite(logs).sum(axis=1)
    shown = np.argsort(-filled, kind="stable")[: min(_MOST_PEPTIDES, np.count_nonzero(filled))]
    long = pd.DataFrame(
        {
            "peptide": np.repeat(
                [f"{n + 1}. {rows.names[first + n]}" for n in shown], logs.shape[1]
            ),
            "sample": np.tile([sample.name for sample in plan.samples], len(shown)),
            "log2": logs[shown].ravel(),
        }
    )
    return long, int(np.count_nonzero(filled))


def normalisation(outcome: IntensityOutcome) -> tuple[Figure, Figure]:
    """The spread of each run's values as read, and as shifted by normalisation."""
    table, plan = outcome.table, outcome.plan
    values = table.peptides.values if table.peptides else table.values
    logs = log_columns(values, table, plan)
    before = np.array([np.nanquantile(run, list(_BOX.values())) for run in logs.T])
    after = before - outcome.offsets[:, None]
    domain = [min(before.min(), after.min()), max(before.max(), after.max())]
    runs = pd.DataFrame(
        {"sample": plan.runs, "group": np.array(sample_groups(outcome))[plan.sample_of_run]}
    )
    boxes = "A box holds the middle half of a run's values, and its line the middle 90%."
    aim = (
        "The boxes need not end level: a run that sees more faint peptides has a lower box, and "
        "what is aligned is the unchanged proteins."
    )
    return (
        Figure(
            "before_normalisation",
            "Before normalisation",
            boxes,
            _boxes(outcome, runs, before, domain),
        ),
        Figure(
            "after_normalisation", "After normalisation", aim, _boxes(outcome, runs, after, domain)
        ),
    )


def _boxes(
    outcome: IntensityOutcome, runs: pd.DataFrame, quantiles: Floats, domain: list[float]
) -> Spec:
    boxes = runs.join(pd.DataFrame(quantiles, columns=list(_BOX)))
    shared = {
        "x": _samples_axis(runs["sample"].tolist()),
        "tooltip": [category("sample"), number("median", title="Median", format=".2f")],
    }
    scale = {"domain": domain, "zero": False, "nice": True}
    low = number("low", title=_unit(outcome), scale=scale)
    half = {"y": number("lower"), "y2": {"field": "upper"}, "color": _by_group(outcome)}
    tick = {"type": "tick", "color": "white", "thickness": 2, "opacity": 1}
    return layered(
        layer(boxes, {"type": "rule", "color": GUIDE}, y=low, y2={"field": "high"}, **shared),
        layer(boxes, {"type": "bar", "width": {"band": 0.7}}, **half, **shared),
        layer(boxes, tick, y=number("median"), **shared),
        width=_WIDTH,
        height=_HEIGHT,
    )


def _share_missing(shares: "pd.Series[float]", title: str) -> Spec:
    scale = {"domain": [0, max(shares.max(), 0.05)], "nice": True}
    return number("missing", title=title, axis={"format": "~%"}, scale=scale)


def _measured(outcome: IntensityOutcome) -> Floats:
    measured: Floats = outcome.abundance[np.isfinite(outcome.abundance).any(axis=1)]
    return measured


def gaps_by_sample(outcome: IntensityOutcome) -> Figure:
    bars = _samples(outcome).assign(missing=np.isnan(_measured(outcome)).mean(axis=0))
    marks = layer(
        bars,
        {"type": "bar"},
        x=_samples_axis(bars["sample"].tolist()),
        y=_share_missing(bars["missing"], "Proteins missing"),
        color=_by_group(outcome),
        tooltip=[category("sample"), number("missing", title="Missing", format=".1%")],
    )
    chart = layered(marks, width=_WIDTH, height=_HEIGHT)
    caption = (
        "The share of proteins that each sample lacks. A bar far above the rest is a shallow run."
    )
    return Figure("gaps_by_sample", "Missing values by sample", caption, chart)


def gaps_by_intensity(outcome: IntensityOutcome) -> Figure:
    values = _measured(outcome)
    intensity, missing = row_means(values), np.isnan(values).mean(axis=1)
    bins = np.array_split(np.argsort(intensity), int(np.clip(len(values) // 25, 1, 20)))
    points = pd.DataFrame(
        [(intensity[rows].mean(), missing[rows].mean()) for rows in bins],
        columns=["log2", "missing"],
    )
    line = layer(
        points,
        {"type": "line", "color": NEUTRAL, "point": {"color": NEUTRAL}},
        x=number("log2", title="Mean log2 intensity of the protein", scale={"zero": False}),
        y=_share_missing(points["missing"], "Values missing"),
        tooltip=[number("missing", title="Missing", format=".1%")],
    )
    chart = layered(line, height=_HEIGHT)
    caption = "If the line falls, it is faint proteins that go missing, so a gap hints at less."
    return Figure("gaps_by_intensity", "Missing values by intensity", caption, chart)


def variation(outcome: IntensityOutcome) -> Figure:
    """Coefficients of variation, each group's as a cumulative curve."""
    steps = np.arange(0, _CV_LARGEST + _CV_STEP, _CV_STEP)
    curves, medians = [], []
    for place, name in enumerate(outcome.plan.groups):
        linear = pd.DataFrame(np.exp2(outcome.abundance[:, outcome.plan.layout.group == place]))
        cv = np.sort((100 * linear.std(axis=1) / linear.mean(axis=1)).dropna().to_numpy())
        if name and cv.size:
            shares = np.searchsorted(cv, steps) / cv.size
            curves.append(pd.DataFrame({"group": name, "cv": steps, "share": shares}))
            medians.append(f"{name} {np.median(cv):.0f}%")
    lines = layer(
        pd.concat(curves),
        {"type": "line"},
        x=number("cv", title="Coefficient of variation (%)"),
        y=number("share", title="Proteins that vary less", axis={"format": "%"}),
        color=_by_group(outcome),
    )
    chart = layered(lines, height=_HEIGHT)
    caption = (
        "How much replicates differ, as a share of their mean. A curve further left is a steadier "
        f"group. The medians are {', '.join(medians[:12])}."
    )
    return Figure("variation", "Variation between replicates", caption, chart)


def p_values(outcome: IntensityOutcome, comparison: str) -> Figure:
    caption = (
        "Unchanged proteins spread evenly, at about the dashed line or below it, and true changes "
        "pile up at the left."
    )
    chart = p_histogram(outcome.of_comparison(comparison)["p_value"].to_numpy(), _HEIGHT)
    return Figure("p_values", f"p-values of {comparison}", caption, chart)


def self_splits(outcome: IntensityOutcome, comparison: str) -> Figure | None:
    splits = outcome.splits
    if splits.empty:
        return None
    group = splits["group"].iloc[0]
    bars = pd.DataFrame(
        {
            "test": ["Real comparison", *(f"Split {number + 1}" for number in splits.index)],
            "samples": [comparison, *(splits["first"] + " against " + splits["second"])],
            "calls": [
                int(outcome.of_comparison(comparison)["significant"].sum()),
                *splits["calls"],
            ],
        }
    )
    reach = {"domain": [0, 1.15 * max(int(bars["calls"].max()), 1)]}
    whole = {"tickMinStep": 1, "format": ",d"}
    shared = {
        "x": number("calls", title="Proteins called", axis=whole, scale=reach),
        "y": category("test", title=None, sort=None),
        "tooltip": [category("samples"), number("calls")],
    }
    text = {"type": "text", "align": "left", "dx": 4, "color": GUIDE}
    chart = layered(
        layer(bars, {"type": "bar", "color": NEUTRAL}, **shared),
        layer(bars, text, text=number("calls"), **shared),
        height=_HEIGHT * 3 // 4,
    )
    caption = (
        f"Each split compares half of {group} with its other half, so every call there is false."
    )
    return Figure("splits", f"{group} split against itself", caption, chart)


def correlations(outcome: IntensityOutcome) -> Figure:
    return quality_figures(outcome.quality)[2]


def checks(outcome: IntensityOutcome, comparison: str) -> tuple[Figure, ...]:
    """Every figure of the checks, in pairs that belong side by side."""
    _, *likeness = quality_figures(outcome.quality)
    figures = (
        *normalisation(outcome),
        gaps_by_sample(outcome),
        None if outcome.are_ratios else gaps_by_intensity(outcome),
        *likeness,
        variation(outcome),
        p_values(outcome, comparison),
        self_splits(outcome, comparison),
    )
    return tuple(figure for figure in figures if figure)
