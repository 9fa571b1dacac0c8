"""The ratio histogram, and the protein, peptide and scan views."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from peptally.chemistry.formulas import PEAK_NAMES, PEAK_SHIFTS
from peptally.o18.deconvolution import fit_amounts, form_peaks
from peptally.o18.outcome import O18Outcome
from peptally.o18.present.messages import peptide_label
from peptally.o18.reasons import AUTOMATIC, BY_USER, OUTSIDE, USED
from peptally.report import charts, specs
from peptally.report.answer import short_label
from peptally.report.colours import DOWN, GUIDE, SERIES, UNCHANGED, UP, colour_by
from peptally.report.content import Figure, Size
from peptally.report.labels import FONT_SIZE, label_table
from peptally.report.volcano import IN_REPORT, PICK

_FORMS = {"¹⁶O": DOWN, "¹⁸O₁": SERIES[1], "¹⁸O₂": UP}
_TRACES = dict(zip(("M (¹⁶O)", "M+2 (¹⁸O₁)", "M+4 (¹⁸O₂)"), _FORMS.values(), strict=True))
_POINTS = {"Used": DOWN, "To check": SERIES[1], "Left out": UNCHANGED}
_SHADES = {USED: SERIES[0], AUTOMATIC: SERIES[2], BY_USER: GUIDE}
_PROTEINS = {"Twofold higher": UP, "Twofold lower": DOWN, "Within twofold": UNCHANGED}
_LABELS = 10
_AXES_AND_LEGEND = (55, 80)
_INTENSITY = alt.Axis(format="~s", tickCount=5)
_PEPTIDE, _FLAGS = alt.Tooltip("sequence:N", title="Peptide"), alt.Tooltip("flags:N", title="Flags")
_RATIO = alt.Tooltip("ratio:Q", title="Ratio", format=".3~g")


def overview(outcome: O18Outcome) -> tuple[Figure, ...]:
    return ratio_histogram(outcome), peptide_scatter(outcome)


def protein_scatter(outcome: O18Outcome, size: Size = IN_REPORT, ink: str = "#1E2126") -> Figure:
    """A click selects `accession`. The largest changes that no flag puts in doubt are named."""
    proteins = outcome.by_change
    median = float(proteins["log2_ratio"].median()) if len(proteins) else 0.0
    side = np.where(proteins["log2_ratio"] > median, *list(_PROTEINS)[:2])
    points = proteins[["label", "accession", "ratio", "n_peptides", "suspicious"]].assign(
        x=np.log10(proteins["light"] + proteins["heavy"]),
        y=proteins["log2_ratio"],
        kind=np.where(proteins["twofold"], side, list(_PROTEINS)[2]),
    )
    xy = points[["x", "y"]].to_numpy(dtype=float)
    reach = 1.2 * np.abs([*xy[:, 1], 1.5]).max()
    left, right = (xy[:, 0].min() - 0.2, xy[:, 0].max() + 0.2) if len(xy) else (0, 1)
    x = alt.X("x:Q", title="log10 intensity").scale(domain=[left, right], nice=False)
    y = alt.Y("y:Q", title="log2 ratio (¹⁸O sample / ¹⁶O sample)")
    dots = (
        alt.Chart(points[::-1])
        .mark_point(filled=True, size=46, opacity=0.8, cursor="pointer", aria=False)
        .encode(
            x=x.axis(tickCount=6, grid=False),
            y=y.scale(domain=[-reach, reach], nice=False).axis(tickCount=7, grid=False),
            color=colour_by("kind", _PROTEINS, columns=3),
            shape=alt.condition("datum.suspicious", alt.value("cross"), alt.value("circle")),
            tooltip=[
                alt.Tooltip("label:N", title="Name"),
                alt.Tooltip("accession:N", title="Protein"),
                _RATIO,
                alt.Tooltip("n_peptides:Q", title="Peptides"),
            ],
        )
        .add_params(alt.selection_point(name=PICK, fields=["accession"], toggle=False))
    )
    named = (proteins["twofold"] & ~proteins["suspicious"]) | (len(proteins) <= _LABELS)
    rows = np.flatnonzero(named)[:_LABELS].tolist()
    texts = [short_label(label) for label in points["label"].iloc[rows]]
    corners, area = np.array([[left, -reach], [right, reach]]), np.array(size) - _AXES_AND_LEGEND
    labels = alt.Chart(label_table(points[["x", "y"]].to_numpy(float), rows, texts, corners, area))
    layers = [
        charts.guides("y", [median]),
        dots,
        labels.mark_rule(color=ink, strokeWidth=0.6).encode(x="x:Q", y="y:Q", x2="x2:Q", y2="y2:Q"),
        labels.mark_text(color=ink, fontSize=FONT_SIZE, fontWeight=500).encode(
            x="text_x:Q", y="text_y:Q", text="text:N"
        ),
    ]
    fitted = alt.AutoSizeParams(type="fit", contains="padding")
    return Figure(
        "protein_ratios",
        "Protein ratios by intensity",
        "Each point is a protein, and higher is more in the ¹⁸O sample. The dashed line is the "
        "median. A cross marks a protein that is worth checking.",
        alt.LayerChart(layer=layers, width=size.width, height=size.height, autosize=fitted),
    )


def ratio_histogram(outcome: O18Outcome) -> Figure:
    log2 = outcome.proteins["log2_ratio"].to_numpy()
    reach = max(float(np.abs(log2).max(initial=0)) * 1.05, 1.0)
    bars = specs.histogram(log2, "log2 ratio (¹⁸O / ¹⁶O)", edges=np.linspace(-reach, reach, 42))
    return Figure(
        "ratio_histogram",
        "Spread of the protein ratios",
        "Proteins right of the dashed line are more abundant in the ¹⁸O sample. Ratios are not "
        "normalised, so a peak away from the line means unequal mixing.",
        specs.layered(bars, specs.dashes("x", [0]), height=specs.HISTOGRAM_HEIGHT),
    )


def peptide_scatter(outcome: O18Outcome, most: int = 4_000) -> Figure:
    used = outcome.peptides[outcome.peptides["status"] == USED]
    step = len(used) // most + 1
    points = used[["accession", "sequence", "ratio"]].assign(
        total=np.log10(used["light"] + used["heavy"]),
        log2=np.log2(used["ratio"]),
        kind=np.where(used["suspicious"], "To check", "Used"),
    )[::step]
    dots = (
        alt.Chart(points, height=260)
        .mark_circle(size=22, opacity=0.6, aria=False)
        .encode(
            x=alt.X("total:Q", title="log10 intensity", scale=alt.Scale(zero=False)),
            y=alt.Y("log2:Q", title="log2 ratio (¹⁸O / ¹⁶O)"),
            color=colour_by("kind", dict(list(_POINTS.items())[:2])),
            tooltip=[alt.Tooltip("accession:N", title="Protein"), _PEPTIDE, _RATIO],
        )
    )
    return Figure(
        "peptide_ratios",
        "Peptide ratios by intensity",
        "Weak peptides scatter more. A band that bends at one end points to a detection limit or "
        "to saturation." + (f" One peptide in {step} is drawn." if step > 1 else ""),
        alt.LayerChart(layer=[dots, charts.guides("y", [0])]),
    )


def protein_view(outcome: O18Outcome, accession: str, chosen: str = "") -> Figure:
    """A click selects `peptide_id`."""
    every, measured = outcome.ratios, outcome.ratios.table["n_scans"] > 0
    peptides = every.table.assign(
        light=every.table["light"].where(measured, every.whole_light),
        heavy=every.table["heavy"].where(measured, every.whole_heavy),
    )[every.table["accession"] == accession]
    points = peptides[["peptide_id", "sequence", "charge", "flags", "light", "heavy"]].assign(
        ratio=peptides["ratio"].fillna(peptides["uncleaned_ratio"]),
        kind=np.select(
            [peptides["status"] != USED, peptides["suspicious"]], ["Left out", "To check"], "Used"
        ),
    )
    # Each axis is kept to a fifth of the other, so that a form that is absent looks absent.
    widest, tallest = (max(float(points[side].max()), 1e-9) * 1.08 for side in ("light", "heavy"))
    widest, tallest = max(widest, tallest / 5), max(tallest, widest / 5)
    x = alt.X("light:Q", title="Light (¹⁶O sample)", axis=_INTENSITY, scale=_up_to(widest))
    y = alt.Y("heavy:Q", title="Heavy (¹⁸O sample)", axis=_INTENSITY, scale=_up_to(tallest))
    dots = (
        alt.Chart(points)
        .mark_circle(size=110, opacity=0.85, cursor="pointer")
        .encode(
            x=x,
            y=y,
            color=colour_by("kind", _POINTS),
            tooltip=[_PEPTIDE, alt.Tooltip("charge:Q", title="Charge"), _RATIO, _FLAGS],
        )
        .add_params(alt.selection_point(name=PICK, fields=["peptide_id"], toggle=False))
    )
    ring = alt.Chart(points.loc[points["peptide_id"] == chosen, ["light", "heavy"]])
    layers = [ring.mark_point(size=300, color=GUIDE, strokeWidth=2).encode(x=x, y=y), dots]
    protein = outcome.all_proteins[outcome.all_proteins["accession"] == accession].iloc[0]
    for column, dash in (("raw_ratio", [1, 0]), ("robust_ratio", [5, 4])):
        if not np.isnan(slope := min(float(protein[column]), 1e12)):
            end = min(widest, tallest / max(slope, 1e-12))
            line = pd.DataFrame({"light": [0, end], "heavy": [0, end * slope]})
            drawn = alt.Chart(line).mark_line(color=GUIDE, strokeDash=dash)
            layers.insert(0, drawn.encode(x=x, y=y))
    return Figure(
        "protein",
        f"Protein {protein['gene']} ({accession})" if protein["gene"] else f"Protein {accession}",
        "Each dot is a peptide. The solid line's slope is the protein's ratio, and the dashed "
        "line's the robust mean of the peptides' ratios.",
        alt.LayerChart(layer=layers, height=300),
    )


def _up_to(limit: float) -> alt.Scale:
    return alt.Scale(domain=[0, limit], nice=False)


def peptide_view(outcome: O18Outcome, peptide_id: str, chosen: int | None = None) -> Figure:
    """A click selects `scan`."""
    scans = outcome.scans_around(peptide_id)
    minutes = scans["rt_seconds"].to_numpy() / 60
    steps = np.diff(minutes) if len(minutes) > 1 else np.array([0.02])
    edges = np.concatenate(
        [minutes[:1] - steps[0] / 2, (minutes[1:] + minutes[:-1]) / 2, minutes[-1:] + steps[-1] / 2]
    )
    scans = scans.assign(minutes=minutes, end=edges[1:])
    scans = scans.astype({"status": "str", "flags": "str"})
    scale = alt.Scale(domain=[edges[0], edges[-1]], nice=False, zero=False)
    x = alt.X("minutes:Q", title="Retention time (minutes)", scale=scale).axis(tickCount=6)
    legend = {"orient": "bottom", "symbolType": "square", "symbolOpacity": 0.35}
    shown = ["scan", "minutes", "end", "status", "flags", "ratio"]
    bands = (
        alt.Chart(scans.assign(minutes=edges[:-1]).loc[scans["status"] != OUTSIDE, shown])
        .mark_rect(opacity=0.22, cursor="pointer")
        .encode(
            x=x,
            x2="end:Q",
            fill=colour_by("status", _SHADES, **legend),
            tooltip=[alt.Tooltip("scan:Q", title="Scan", format="d"), _RATIO, "status:N", _FLAGS],
        )
        .add_params(alt.selection_point(name=PICK, fields=["scan"], toggle=False))
    )
    profiles = scans[["minutes"]].assign(
        **{form: scans[f"peak_{2 * step}"] for step, form in enumerate(_TRACES)}
    )
    lines = (
        alt.Chart(profiles.melt("minutes", var_name="form", value_name="intensity"))
        .mark_line(strokeWidth=2)
        .encode(
            x=x,
            y=alt.Y("intensity:Q", title="Intensity", axis=_INTENSITY),
            stroke=colour_by("form", _TRACES),
        )
    )
    marker = alt.Chart(scans.loc[scans["scan"] == chosen, ["minutes"]])
    rule = marker.mark_rule(color=GUIDE, strokeDash=[5, 4]).encode(x=x)
    return Figure(
        "peptide",
        f"Peptide {peptide_label(outcome, peptide_id)}",
        "The lines are observed peaks, which should rise and fall together. The shaded "
        "scans are those in which the peptide is seen.",
        alt.LayerChart(layer=[bands, lines, rule], height=340),
    )


def scan_view(outcome: O18Outcome, peptide_id: str, scan: int) -> Figure:
    index = outcome.index_of(peptide_id)
    scans, peptide = outcome.scans_around(peptide_id), outcome.ratios.table.iloc[index]
    row = scans[scans["scan"] == scan].iloc[0]
    observed = np.array([[row[f"peak_{peak}"] for peak in range(len(PEAK_NAMES))]], dtype=float)
    pattern = outcome.measured.patterns[[index]]
    parts = form_peaks(fit_amounts(observed, pattern), pattern)[0]
    peaks = pd.DataFrame(
        {
            "peak": PEAK_NAMES,
            "mz": peptide["mz"] + PEAK_SHIFTS / peptide["charge"],
            "observed": observed[0],
            "fitted": parts.sum(axis=0),
            "ppm": [float(row[f"ppm_{peak}"]) for peak in range(len(PEAK_NAMES))],
        }
    )
    peaks["top"] = peaks[["observed", "fitted"]].max(axis=1)
    peaks["error"] = ["" if np.isnan(ppm) else f"{ppm:+.1f} ppm" for ppm in peaks["ppm"]]
    x = alt.X("peak:N", title=None, sort=list(PEAK_NAMES), axis=alt.Axis(labelAngle=0))
    scale = _up_to(max(float(peaks["top"].max()), 1e-9) * 1.12)
    y: dict[str, Any] = {"title": "Intensity", "axis": _INTENSITY, "scale": scale}
    stacked = pd.DataFrame(parts.T, columns=list(_FORMS)).assign(peak=PEAK_NAMES)
    fitted = (
        alt.Chart(stacked.melt("peak", var_name="form", value_name="intensity"))
        .mark_bar(opacity=0.6, width={"band": 0.6})
        .encode(x=x, y=alt.Y("intensity:Q", **y), color=colour_by("form", _FORMS))
    )
    seen = alt.Chart(peaks).encode(
        x=x,
        tooltip=[
            alt.Tooltip("mz:Q", title="Expected m/z", format=".4f"),
            alt.Tooltip("observed:Q", title="Observed", format=".4~s"),
            alt.Tooltip("fitted:Q", title="Fitted", format=".4~s"),
            alt.Tooltip("error:N", title="Mass error"),
        ],
    )
    layers = [
        fitted,
        seen.mark_rule(color=GUIDE, strokeWidth=3).encode(y=alt.Y("observed:Q", **y)),
        seen.mark_circle(color=GUIDE, size=90, opacity=1).encode(y=alt.Y("observed:Q", **y)),
        seen.mark_text(dy=-14, color=GUIDE).encode(y=alt.Y("top:Q", **y), text="error:N"),
    ]
    return Figure(
        "scan",
        f"Scan {scan}, at {row['rt_seconds'] / 60:.2f} minutes",
        "Pins are the observed peaks, with their mass errors. Bars are the fit, split into the "
        "three forms.",
        alt.LayerChart(layer=layers, height=340),
    )
