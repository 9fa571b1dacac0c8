"""Peptide ratios, step 3: the answer. It runs the earlier steps by itself.

What the first screen does not need is imported where it is used, so the answer need not wait.
"""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

import pandas as pd
import streamlit as st

from pages.ui import (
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
from peptally.analyses import ANALYSES
from peptally.errors import PeptallyError, counted
from peptally.io.export import csv_bytes
from peptally.io.source import Source
from peptally.progress import Progress
from peptally.ratios.cleaning.clean import cleaned_again
from peptally.ratios.permutation.run import Permutation
from peptally.ratios.present import messages
from peptally.ratios.present.answer import answer, headline
from peptally.ratios.present.protein import peptide_ratios
from peptally.ratios.recommend import recommend_ratios
from peptally.ratios.result import RatioResult
from peptally.ratios.settings import (
    CORRECTION_NAMES,
    FEWEST_PERMUTATIONS,
    MOST_PERMUTATIONS,
    Centre,
    Effect,
    SelectionSettings,
)
from peptally.ratios.state import RatioState
from peptally.report.answer import Q_VALUE, Answer
from peptally.report.content import simulated

INTRO = (
    "Drop one or more tables that have a row for each peptide, from MaxQuant, FragPipe, Proteome "
    "Discoverer, Skyline or a spreadsheet. Peptally finds the proteins whose ratios stand out."
)
HISTOGRAMS, TWO_RUNS = "Histograms", "Compare two runs"
TABS = (*results.COMPARISON_TABS, HISTOGRAMS, TWO_RUNS)
TABLES = {
    "ratios_by_replicate": "Ratios by replicate",
    "removed": "Removal log",
    "summary": "Summary",
    "comparison": "Two runs",
}
EFFECTS: dict[Effect, str] = {"fold": "Fold change", "sd": "Standard deviations"}
CENTRES: dict[Centre, str] = {centre: centre for centre in get_args(Centre)}
SUBSETS = {
    "Pass both": "significant",
    "Pass on the p-value": "passes_p",
    "Pass on the size": "passes_effect",
    "Pass either": "passes_p or passes_effect",
}
FEWEST_REPLICATES_TO_TEST = 3


def data(now: RatioState) -> None:
    """The files: in a line beside the title, or unfolded so that they can be changed."""
    replicates = len(now.cleaned.replicates) if now.cleaned else 1
    facts = [counted(replicates, "replicate")] if replicates > 1 else []
    if results.changing(now.files, *facts):
        with st.container(border=True):
            if ratio_input.drop_zone():
                st.rerun()
            ratio_input.file_list(now)
            places.UPLOAD.link("Columns, label swaps and cleaning")


def cut_offs(now: SelectionSettings) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    with st.container(width=520):
        left, right = st.columns(2)
        with left:
            chosen["correction"] = inputs.choice(
                "Correction of p-values",
                {**CORRECTION_NAMES, "none": "None"},
                now.correction,
                "ratios_correction",
                help="Benjamini-Hochberg at 0.05 aims for at most 5% false proteins in your list. "
                "The next two are stricter. Without one, 5% of all unchanged proteins get in.",
            )
            chosen["alpha"] = inputs.number(
                "Corrected p-value below",
                now.alpha,
                "ratios_alpha",
                1e-12,
                1.0,
                step=0.01,
                help=Q_VALUE,
            )
        with right:
            chosen["effect"] = inputs.choice("Size of change", EFFECTS, now.effect, "ratios_effect")
            if chosen["effect"] == "fold":
                chosen["fold_change"] = inputs.number(
                    "Fold change of at least",
                    now.fold_change,
                    "ratios_fold",
                    1.0,
                    step=0.1,
                    help="Up or down: 2 finds both doubled and halved proteins.",
                )
            else:
                chosen["sd_count"] = inputs.number(
                    "Standard deviations, at least", now.sd_count, "ratios_sd", 0.1, step=0.5
                )
                chosen["sd_centre"] = inputs.choice(
                    "Standard deviations from the", CENTRES, now.sd_centre, "ratios_sd_centre"
                )
        chosen["normalise"] = inputs.choice(
            "Measure changes from", messages.ORIGINS, now.normalise, "ratios_normalise"
        )
        chosen["same_side"] = st.checkbox(
            "Call a protein only on the side where it stands out",
            now.same_side,
            key=state.key("ratios_same_side"),
            help="Otherwise a protein can be called up for lying below the others.",
        )
    return chosen


def peptides(result: RatioResult, accession: str) -> None:
    show.chart(peptide_ratios(result, accession))


def offer_replicate_test(result: RatioResult) -> None:
    table = result.ratios.by_replicate
    if table is None or result.replicate_log2.count().gt(0).sum() < FEWEST_REPLICATES_TO_TEST:
        return
    hint = "Here the peptides are the evidence. That test asks whether a change recurs."
    pull_down = result.ratios.settings.bulk == "enriched"
    look: Literal["primary", "secondary"] = "primary" if pull_down else "secondary"
    if st.button("Test across replicates", key="ratios_by_replicate", help=hint, type=look):
        from peptally.intensities.settings import IntensitySettings
        from peptally.intensities.state import IntensityState

        name = f"{results.file_stem(result.inputs)}_ratios_by_replicate.csv"
        file = Source(name, csv_bytes(table), simulated(result.inputs))
        state.hand_over(ANALYSES["intensities"].empty_input().with_files((file,)))
        if pull_down and state.load(IntensityState).finished() is None:
            state.update(IntensityState, settings=IntensitySettings(normalise="none"))
        places.INTENSITY_MODELS.go()


def checks(result: RatioResult, stem: str) -> None:
    from peptally.ratios.present import charts

    text.notes(f"{x.source.name}: {messages.reading(x)}" for x in result.ratios.files)
    st.caption(messages.NOT_REPLICATES)
    if result.replicate_log2.shape[1] > 1:
        show.figure(charts.replicate_spread(result.ratios), stem=stem)


def settings_shown(result: RatioResult) -> None:
    rows = pd.DataFrame(messages.settings_in_words(result), columns=["Setting", "Value"])
    st.dataframe(rows, hide_index=True, height="content")
    with st.container(horizontal=True):
        places.UPLOAD.link("Change the columns or the cleaning")
        places.PERMUTATION.link("Change the test")


def histograms(result: RatioResult, comparison: Answer, stem: str) -> None:
    from peptally.ratios.present import charts

    left, right = st.columns(2)
    with left:
        show.figure(charts.protein_histogram(result), stem=stem)
    with right:
        show.figure(charts.p_histogram(result.permutation), stem=stem)
    text.paragraph(messages.criteria_counts(result))
    subset = st.radio("Show", list(SUBSETS), horizontal=True, label_visibility="collapsed")
    headings = comparison.headings()
    table = comparison.proteins.query(SUBSETS[subset])[list(headings)].rename(columns=headings)
    numbers = list(table.select_dtypes("float").columns)
    digits = dict.fromkeys(numbers, st.column_config.NumberColumn(format="%.3g"))
    st.dataframe(table, hide_index=True, column_config=digits)


def two_runs(result: RatioResult, stem: str) -> None:
    from peptally.ratios.present import charts
    from peptally.ratios.present.report import changed_side_table

    run = result.permutation
    kept = run.ratios.settings.keep_contaminants
    choices = ["Another number of permutations", f"Contaminants {'removed' if kept else 'kept'}"]
    st.write("Would the list hold if the test were run differently? Run it again to see.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        by_count = st.radio("Compare with", choices) == choices[0]
        count = st.number_input(
            "Permutations",
            FEWEST_PERMUTATIONS,
            MOST_PERMUTATIONS,
            1_000 if run.settings.permutations != 1_000 else 100_000,
            step=1_000,
            disabled=not by_count,
            width=200,
        )
        if st.button("Compare"):
            work = partial(other_run, run, count if by_count else None)
            seconds = ratio_runs.rough_seconds(
                run.ratios, count if by_count else run.settings.permutations
            )
            jobs.start(RatioState, "Second run", work, RatioState.with_other_run, seconds=seconds)
            st.rerun()
    if result.agreement:
        show.figure(charts.bland_altman(result.agreement), stem=stem)
        if len(changed := changed_side_table(result.agreement.proteins)):
            st.dataframe(changed, hide_index=True)


def other_run(run: Permutation, permutations: int | None, progress: Progress) -> Permutation:
    ratios, settings = run.ratios, run.settings
    if permutations:
        settings = replace(settings, permutations=permutations)
    else:
        opposite = not ratios.settings.keep_contaminants
        ratios = cleaned_again(ratios, replace(ratios.settings, keep_contaminants=opposite))
    return ratio_runs.cached_permute(ratios, settings, progress)


def shown_as_saved(now: RatioState) -> bool:
    """A saved result is not replaced just because it is opened, whatever was set after its run."""
    untouched = state.workspace().last_edit is None and jobs.current(RatioState) is None
    return now.permutation is not None and (now.recommended is None or untouched)


def ready() -> RatioState:
    """The state, once its files are cleaned and their questions answered; else the page ends."""
    saved = state.load(RatioState)
    if shown_as_saved(saved):
        return saved
    try:
        now = ratio_input.prepared()
    except PeptallyError as error:
        findings.refusal(error, ratio_input.apply)
        places.UPLOAD.link("Choose the columns, or remove the file")
        frame.end()
    if not now.up_to_date and ratio_input.ask_first_question(now):
        frame.end()
    return now


with frame.page(places.SIGNIFICANCE, INTRO, warm="ratios"):
    if not state.load(RatioState).files:
        if ratio_input.drop_zone():
            st.rerun()
        frame.end()
    with st.container():
        data(state.load(RatioState))
        ratio_input.ask_about_further_files()
        now = ready()

    view = results.View("ratios", TABS)
    with view.controls, st.popover("Cut-offs", icon=":material/tune:"):
        chosen = cut_offs(now.selection)
    now = state.change(RatioState, lambda now: now.with_changes(chosen), draw_first=True)
    if not (now.up_to_date or shown_as_saved(now) or now.cleaned is None):
        with view.status:
            ratio_runs.ensure(now)
    job = jobs.current(RatioState)
    unfinished = job if job and job.active else None  # known before the state that it will change
    now = state.load(RatioState)
    if now.cleaned is not None:
        calls = (now.mode_calls(True), now.mode_calls(False))
        reasons = recommend_ratios(now.ratios).reasons.values()
        if (mode := view.switch(now.mode_shown(), calls, reasons)) is not None:
            state.change(RatioState, partial(RatioState.with_mode, recommended=mode))
            state.reset_widgets()
            st.rerun()
    with view.status:
        if now.up_to_date:
            jobs.watch(RatioState)
        elif shown_as_saved(now):
            st.warning(
                "The files or settings were changed after this result.", icon=":material/history:"
            )
            if st.button("Run the test again", type="primary"):
                state.change(RatioState, RatioState.following)
                state.mark_edit()
                st.rerun()
        elif now.cleaned is None:  # a saved analysis has just been changed
            st.rerun()
        else:
            jobs.watch(RatioState)  # it returns only if the run has stopped without a result
            if now.permutation is None:
                frame.end()
            st.warning(
                "This is the result from before your last change.", icon=":material/history:"
            )

    result = now.finished()
    assert result is not None
    comparison = answer(result)
    stem = results.file_stem(result.inputs, comparison)
    with view.controls:
        offer_replicate_test(result)
    held = result.tables()
    view.head(
        result,
        comparison,
        sentence=headline(result),
        tables={name: label for name, label in TABLES.items() if name in held},
        apply=ratio_input.apply,
        picture=partial(ratio_input.picture, result.ratios),
    )
    view.comparison(result, comparison, partial(peptides, result))
    if tab := view.tab(results.CHECKS):
        with tab:
            checks(result, stem)
    if tab := view.tab(results.METHOD):
        with tab:
            settings_shown(result)
    if tab := view.tab(HISTOGRAMS):
        with tab:
            histograms(result, comparison, stem)
    if tab := view.tab(TWO_RUNS):
        with tab:
            two_runs(result, stem)
    if unfinished:
        jobs.redraw_after(unfinished, "Counting the calls of the other settings")
