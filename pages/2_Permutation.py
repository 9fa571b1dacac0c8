"""Peptide ratios, step 2: give each protein a p-value, and check that the test suited the data."""

from typing import Literal

import altair as alt
import pandas as pd
import streamlit as st

from pages.ui import (
    files,
    findings,
    frame,
    inputs,
    jobs,
    places,
    ratio_input,
    ratio_runs,
    results,
    show,
    state,
    text,
)
from peptally.errors import PeptallyError, Remedy
from peptally.findings import merged
from peptally.ratios.cleaning.cleaned import CleanRatios
from peptally.ratios.findings import cleaning_findings, run_findings
from peptally.ratios.permutation.run import Permutation
from peptally.ratios.present import charts, messages
from peptally.ratios.settings import (
    FEWEST_PERMUTATIONS,
    MOST_PERMUTATIONS,
    NULLS,
    Null,
    PermutationSettings,
)
from peptally.ratios.state import RatioState
from peptally.report.charts import guides
from peptally.report.colours import colour_by, series

INTRO = (
    "**Peptide ratios, step 2 of 3.** The test asks how often chance alone would give ratios as "
    "extreme as each protein's. Its picture of chance is called the null."
)


_NULL_NAMES = {
    "pooled": "All ratios (the pooled null)",
    "robust": "The unchanged proteins (the robust null)",
}
_NULL_CAPTIONS = (
    "Random ratios from the whole experiment. The published test; good when few proteins change.",
    "Simulated unchanged proteins. Finds more when many proteins change, resists stray peptides "
    "and allows for an error that a protein's peptides share.",
)


def settings_controls(shown: PermutationSettings) -> PermutationSettings:
    null = st.radio(
        "Compare each protein with",
        NULLS,
        NULLS.index(shown.null),
        format_func=_NULL_NAMES.__getitem__,
        captions=_NULL_CAPTIONS,
        key=state.key("ratios_null"),
    )
    with st.expander("Advanced settings"):
        with st.container(horizontal=True):
            permutations = inputs.number(
                "Permutations",
                shown.permutations,
                "ratios_permutations",
                FEWEST_PERMUTATIONS,
                MOST_PERMUTATIONS,
                step=10_000,
                help="Random draws for each protein. More give steadier p-values and take longer.",
            )
            seed = inputs.seed(shown.seed, "ratios_seed")
        tail = st.checkbox(
            "Compute very small p-values",
            shown.tail,
            key=state.key("ratios_tail"),
            help="Without this, no p-value can fall below 1 / (permutations + 1), which is often "
            "too high to pass a correction for multiple testing.",
        )
    return PermutationSettings(permutations, null, tail, seed)


def planning_view(ratios: CleanRatios, settings: PermutationSettings) -> None:
    """It times a trial run, so it is only worked out once it is opened."""
    view = st.expander("How many permutations do I need?", key="ratios_plan", on_change="rerun")
    if not view.open:
        return
    from peptally.ratios.permutation.planning import PLANNED_P, plan

    with view:
        table = plan(_seconds_per_draw(ratios.digest, settings.null, ratios), settings.permutations)
        margins = {f"Margin at p = {p}": table[f"margin_at_{p}"] for p in PLANNED_P}
        shown = pd.DataFrame(
            {
                "Permutations": [
                    f"{count:,} (chosen)" if count == settings.permutations else f"{count:,}"
                    for count in table["permutations"]
                ],
                "Time to draw": table["seconds"].map(_duration),
                **{name: values.map("± {:.2g}".format) for name, values in margins.items()},
                "Smallest counted p": table["floor"].map("{:.2g}".format),
            }
        )
        st.markdown(
            "Another seed gives slightly different p-values. The margin of error says how far a "
            "p-value may be from its true value, 19 times in 20. Halving it takes four times as "
            "many permutations. With a million, the list of changed proteins hardly depends on "
            "the seed."
        )
        st.table(shown, hide_index=True)
        left, right = st.columns(2)
        relative = pd.concat(
            table.assign(p=f"p = {p}", share=table[f"margin_at_{p}"] / p) for p in PLANNED_P
        )
        margin_lines = _line(relative, "share", "Margin of error, as a share of p", "~%").encode(
            color=colour_by("p", series(relative["p"]))
        )
        chosen = guides("x", [settings.permutations])
        left.altair_chart(margin_lines + chosen, width="stretch")
        right.altair_chart(_line(table, "seconds", "Seconds", "~g") + chosen, width="stretch")
        st.caption(
            "Times come from a short trial with your data on this machine; a run takes a second or "
            "two more. Computed p-values go below the smallest counted one."
        )


@st.cache_data(max_entries=32, ttl=600, show_spinner="Timing a short trial")
def _seconds_per_draw(digest: str, null: Null, _ratios: CleanRatios) -> float:
    from peptally.ratios.permutation.permute import by_protein
    from peptally.ratios.permutation.planning import seconds_per_draw

    return seconds_per_draw(by_protein(_ratios)[0], null)


def _line(table: pd.DataFrame, column: str, title: str, form: str) -> alt.Chart:
    log = alt.Scale(type="log", nice=False, padding=8)
    tens = [10.0**power for power in range(-6, 10)]
    chart: alt.Chart = (
        alt.Chart(table, height=300)
        .mark_line(point=True)
        .encode(
            x=alt.X("permutations:Q", scale=log).axis(title="Permutations", values=tens),
            y=alt.Y(f"{column}:Q", title=title, scale=log).axis(values=tens, format=form),
            tooltip=[
                alt.Tooltip("permutations:Q", title="Permutations", format=","),
                alt.Tooltip(f"{column}:Q", title=title, format=f".2{form}"),
            ],
        )
    )
    return chart


def _duration(seconds: float) -> str:
    if seconds < 1:
        return "under 1 s"
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def mend_and_run(code: str, remedy: Remedy) -> None:
    ratio_input.apply(code, remedy)
    ratio_runs.start(ratio_input.prepared())


def outcome(run: Permutation) -> None:
    st.subheader("Result", anchor=False)
    st.caption(
        f"{run.settings.null.capitalize()} null, {run.settings.permutations:,} permutations, "
        f"seed {run.settings.seed}."
    )
    show.metrics(
        {
            "Proteins tested": len(run.proteins),
            "Uncorrected p below 0.05": int((run.proteins["p_value"] < 0.05).sum()),
            "Pass at 5% false discovery rate": int((run.proteins["q_bh"] < 0.05).sum()),
        }
    )
    with st.container():
        text.paragraph(run.diagnosis.share_text)
        for number, finding in enumerate(merged(run_findings(run))):
            findings.in_full(finding, f"test_{number}", mend_and_run, None)
    if st.button("Next: choose proteins", type="primary", icon=":material/arrow_forward:"):
        places.SIGNIFICANCE.go()
    show.figure(charts.p_histogram(run), stem=results.file_stem(run.ratios.inputs))
    st.caption(messages.NOT_REPLICATES)


with frame.page(places.PERMUTATION, INTRO, warm="ratios"):
    if not state.load(RatioState).files:
        frame.too_early("Upload your peptide ratios first.", places.UPLOAD)
    try:
        with st.container():
            now = ratio_input.prepared()
    except PeptallyError as error:
        findings.refusal(error, ratio_input.apply)
        frame.too_early("Your files cannot be tested as they are.", places.UPLOAD)
    ratios = now.ratios
    with st.container():
        files.simulation_notice(ratios.inputs)
        st.caption(f"{len(ratios.kept):,} ratios in {ratios.n_proteins:,} proteins are ready.")
        ratio_input.show_findings(now, merged(cleaning_findings(ratios)), "cleaning")
    chosen = vars(settings_controls(now.testing))
    now = state.change(RatioState, lambda now: now.with_changes(chosen))
    planning_view(ratios, now.testing)

    run, job, current = now.permutation, jobs.current(RatioState), now.up_to_date
    busy = job is not None and job.is_awaited
    # Its look must not follow the settings: typing one would replace the button in mid-click.
    look: Literal["primary", "secondary"] = "primary" if run is None else "secondary"
    if st.button("Run the test", key="ratios_run", type=look, disabled=busy):
        ratio_runs.start(now)
        st.rerun()
    with st.container():
        jobs.watch(RatioState)
    if busy:  # the job has ended since the button was drawn
        st.rerun()
    if run is None:
        frame.end()
    if now.out_of_date:
        st.warning(
            "The earlier p-values are out of date: the files or the cleaning have changed since. "
            "Run the test again.",
            icon=":material/history:",
        )
        frame.end()
    with st.container():
        if not current:
            st.info(
                "You have changed the settings since this result. Run the test to apply them.",
                icon=":material/history:",
            )
    outcome(run)
