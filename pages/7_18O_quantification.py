"""¹⁶O/¹⁸O ratios from spectra, with their validation."""

import io
import zipfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from pages.ui import (
    files,
    findings,
    frame,
    inputs,
    jobs,
    o18_review,
    places,
    results,
    show,
    state,
    text,
)
from peptally.analyses import ANALYSES
from peptally.errors import PeptallyError, Remedy, counted, joined, percent
from peptally.io.source import Source
from peptally.o18.example import example_state
from peptally.o18.inputs.files import Sorted, sort_files, with_survey_scans
from peptally.o18.present import charts, messages, report
from peptally.o18.present.hand_over import peptide_ratio_file
from peptally.o18.result import O18Result
from peptally.o18.settings import LABELLINGS, PROTEASES, O18Settings
from peptally.o18.state import O18State
from peptally.pipeline import quantify_files
from peptally.progress import Progress
from peptally.report.content import headed
from peptally.report.volcano import ON_SCREEN, PICK
from peptally.result import output_files

BYTES_A_SECOND = 20e6
INTRO = (
    "Drop your identifications (search results, MaxQuant's msms.txt, FragPipe's psm.tsv or a "
    "table) and the mzML or mzXML file of each run. You get each protein's ratio of the ¹⁸O "
    "sample to the ¹⁶O sample, and can check it down to the scan."
)
REVIEW, RUNS = "Check a protein", "Runs and peptides"
TABS = (results.PROTEINS, REVIEW, RUNS, results.CHECKS, results.METHOD)
_SORTED, _AGAIN = "_o18_sorted", "_o18_again"
_MOST_ROWS_SHOWN = 5_000


def take_files() -> None:
    dropped = files.drop_zone("Identifications and spectra (also .gz or .zip)", "o18_files")
    with st.container():
        add(dropped)
    held = state.load(O18State).files
    if unwanted := files.file_list(held, "o18_files"):
        state.change(O18State, partial(O18State.without_file, file=unwanted))
        st.rerun()
    if not held:
        files.example_button(lambda: state.begin(example_state()))


def add(dropped: Sequence[Source]) -> None:
    """Take in the files that can be of use. The others change nothing."""
    usable = []
    for source in dropped:
        try:
            with_survey_scans(sort_files([source]).spectra)
            usable.append(source)
        except PeptallyError as error:
            text.error(error)
    if not usable:
        return
    files.leave_example(state.load(O18State).files, usable, O18State())
    state.workspace().forget_job("o18")
    state.change(O18State, lambda now: now.with_files(tuple(usable)))


def sorted_files(held: tuple[Source, ...]) -> Sorted:
    """Kept between runs of the page, since sorting opens every file."""
    if st.session_state.get(_SORTED, (None,))[0] is not held:
        st.session_state[_SORTED] = (held, sort_files(held))
    given: Sorted = st.session_state[_SORTED][1]
    return given


def choose(changes: dict[str, Any]) -> None:
    """Keep the settings that the widgets now show. A wrong entry changes nothing."""
    try:
        state.change(O18State, partial(O18State.with_changes, changes=changes))
    except PeptallyError as error:
        text.error(error)


def apply(code: str, remedy: Remedy) -> None:
    state.change(O18State, partial(O18State.with_changes, changes=remedy.changes))
    st.session_state[_AGAIN] = True


def labelling_settings(old: O18Settings) -> dict[str, Any]:
    return {
        "purity": inputs.percent(
            "¹⁸O in the water (%)",
            old.purity,
            "o18_purity",
            0.01,
            99.99,
            help="The purity in the reaction, after any dilution by ordinary water.",
        ),
        "labelling": inputs.choice(
            "Label added",
            LABELLINGS,
            old.labelling,
            "o18_labelling",
            help="After digestion, the exchange may be incomplete, and how far it went is "
            "estimated for each peptide.",
        ),
        "min_peptides": inputs.number(
            "Peptides that a protein needs",
            old.min_peptides,
            "o18_min_peptides",
            1,
            help="The O18Quant paper asks for 2.",
        ),
    }


def identification_settings(now: O18State, *, searches: bool) -> dict[str, Any]:
    old = now.settings
    chosen: dict[str, Any] = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if searches:
            chosen["fdr"] = inputs.percent(
                "False discovery rate (%)",
                now.fdr,
                "o18_fdr",
                0.01,
                99.99,
                help="The share of wrong matches that is accepted from search results.",
            )
        tag = st.text_input(
            "Decoy tag", old.decoy_tag or "", placeholder="Detect", key=state.key("o18_decoy_tag")
        )
        if searches:
            chosen["already_filtered"] = st.checkbox(
                "Already filtered",
                old.already_filtered,
                help="Take search results without decoys as they are.",
                key=state.key("o18_already_filtered"),
            )
    listed = st.text_area(
        "Further modifications",
        "\n".join(f"{name}={value}" for name, value in old.modifications.items()),
        placeholder="Name=C2H3NO",
        help="For a name that Peptally does not know: its formula or mass shift, each on a line.",
        height=68,
        key=state.key("o18_modifications"),
    )
    st.caption("How a table of identifications is read")
    return chosen | {
        "decoy_tag": tag.strip() or None,
        "modifications": tuple(listed.splitlines()),
        "read": files.read_controls(old.read, "o18"),
    }


def spectra_settings(old: O18Settings) -> dict[str, Any]:
    with st.container(horizontal=True):
        resolution = inputs.optional_number(
            "Resolution",
            old.resolution,
            "o18_resolution",
            5e3,
            1e7,
            unset="Not used",
            step=5e3,
            format="%.0f",
            help="If given, the tolerance is half a peak's width at this resolving power.",
        )
        chosen: dict[str, Any] = {
            "resolution": resolution,
            "resolution_mz": inputs.number(
                "Stated at m/z",
                old.resolution_mz,
                "o18_resolution_mz",
                100.0,
                2e3,
                step=100.0,
                disabled=resolution is None,
                help="200 for most Orbitraps; 400 for the LTQ Orbitrap and LTQ FT.",
            ),
            "ppm": inputs.number(
                "Tolerance (± ppm)",
                old.ppm,
                "o18_ppm",
                0.0,
                100.0,
                step=1.0,
                disabled=resolution is not None,
                help="How far a peak may lie from its expected m/z.",
            ),
        }
    with st.container(horizontal=True):
        chosen["protease"] = inputs.choice(
            "Protease",
            PROTEASES,
            old.protease,
            "o18_protease",
            help="Only peptides that end where the protease cuts take the label.",
        )
        chosen["reach_seconds"] = inputs.number(
            "Follow a peptide for (seconds)",
            old.reach_seconds,
            "o18_reach",
            0.0,
            1_800.0,
            step=30.0,
            help="How long before and after its identification a peptide is looked for.",
        )
        chosen["max_q_value"] = inputs.number(
            "Highest q-value",
            old.max_q_value,
            "o18_max_q_value",
            0.0,
            1.0,
            step=0.01,
            help="For a table that gives each match a q-value, its false discovery rate.",
        )
    for name, label, help_text in (
        (
            "remove_interference",
            "Leave out interference",
            "Scans in which another ion overlaps the peptide. They are flagged either way.",
        ),
        (
            "correct_weak_peaks",
            "Allow for peaks below the detection limit",
            "Without this, weak peptides give ratios that are too extreme.",
        ),
    ):
        chosen[name] = st.checkbox(label, getattr(old, name), help=help_text, key=state.key(name))
    return chosen


def other_settings(now: O18State) -> None:
    searches = bool(sorted_files(now.files).searches)
    choose(spectra_settings(now.settings) | identification_settings(now, searches=searches))


def run_when_ready(now: O18State) -> None:
    """New files start the work. New settings wait for a click, since spectra are slow to read."""

    def work(progress: Progress) -> O18Result:
        result = quantify_files(now.files, now.settings, now.fdr, progress)
        result.numbers()  # fits every ratio now, under the progress bar
        return result

    job = (O18State, "18O quantification", work, partial(O18State.with_result, files=now.files))
    given, request = sorted_files(now.files), (now.files, now.settings, now.fdr)
    needed = {
        "the identifications": given.tables or given.searches,
        "the mzML or mzXML file of each run": given.spectra,
    }
    asked, last = st.session_state.pop(_AGAIN, False), jobs.current(O18State)
    if now.result and not now.out_of_date:
        return
    if now.result:
        st.warning(
            "The files or settings have changed. The results below, and their downloads, are "
            "still those of the last run.",
            icon=":material/history:",
        )
    if missing := [name for name, held in needed.items() if not held]:
        st.info(f"To go on, add {joined(missing)}.", icon=":material/info:")
    elif last and last.request == request and last.error and last.error.remedies:
        findings.refusal(last.error, apply)
    elif asked or now.files_changed or not now.result or (last and last.active):
        jobs.ensure(*job, request, seconds=rough_seconds(now), wait=False)
        jobs.watch(O18State)
    elif last and last.request == request and last.status == "failed":
        jobs.watch(O18State)
    elif st.button("Quantify again", type="primary", icon=":material/play_arrow:"):
        jobs.start(*job, request=request, seconds=rough_seconds(now))
        jobs.watch(O18State)


def rough_seconds(now: O18State) -> float:
    return sum(file.size for file in now.files) / BYTES_A_SECOND


def hand_over(result: O18Result) -> None:
    runs, slot = len(result.measured.runs), st.container(width="content")
    replicates = runs > 1 and st.toggle(
        f"The {runs:,} runs are replicates",
        True,
        key="o18_replicates",
        help="Switch this off if they are fractions of one sample. It applies to the test.",
    )
    if slot.button(
        "Test which proteins changed",
        icon=":material/arrow_forward:",
        disabled=result.proteins.empty,
        help=messages.NOT_A_TEST,
    ):
        ratios = peptide_ratio_file(result, replicates=replicates)
        state.hand_over(ANALYSES["ratios"].empty_input().with_files((ratios,)))
        places.of("ratios")[-1].go()


def open_review(accession: str) -> None:
    o18_review.look_at("protein", accession)
    st.session_state["o18_tab"] = REVIEW


def proteins_tab(result: O18Result) -> None:
    left, right = st.columns(2)
    with right:
        o18_review.protein_table(result, open_review)
    key = state.key("o18_scatter")

    def pick() -> None:
        for point in st.session_state[key]["selection"].get(PICK) or ():
            open_review(point["accession"])

    ink = {"ink": "white"} if st.context.theme.type == "dark" else {}
    figure = charts.protein_scatter(result, ON_SCREEN, **ink)
    with left:
        st.altair_chart(figure.chart, width="stretch", key=key, on_select=pick, selection_mode=PICK)
        name = f"{results.file_stem(result.inputs)}_{figure.name}"
        show.figure_downloads(name, lambda size: charts.protein_scatter(result, size).chart)
        text.notes([figure.caption])


def runs_tab(result: O18Result) -> None:
    st.dataframe(report.run_listing(result), hide_index=True, placeholder="")
    for column, figure in zip(st.columns(2), charts.overview(result), strict=True):
        with column:
            show.figure(figure, stem=results.file_stem(result.inputs))
    text.paragraph(messages.accounting(result))
    if result.not_quantified:
        st.dataframe(report.reason_listing(result), hide_index=True)
    if len(result.removed):
        headings = {"sequence": "Peptide", "accession": "Protein", "reason": "Why it has no ratio"}
        headings |= {name: name.capitalize() for name in ("detail", "file", "row", "run")}
        shown = headed(result.removed.head(_MOST_ROWS_SHOWN), headings)
        st.dataframe(shown, hide_index=True, placeholder="")
    if len(result.removed) > _MOST_ROWS_SHOWN:
        st.caption(f"These are the first {_MOST_ROWS_SHOWN:,} rows. The download has them all.")


def zipped(result: O18Result) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path, content in output_files(result, Path(), pdf=False).items():
            archive.writestr(path.name, content)
    return buffer.getvalue()


def show_answer(now: O18State, first: O18Result) -> None:
    runs = counted(len(first.measured.runs), "run")
    with st.container():
        if results.changing(now.files or first.inputs, runs):
            take_files()
    view = results.View("o18", TABS)
    with view.controls.popover("Labelling"):
        choose(labelling_settings(now.settings))
    if tab := view.tab(results.METHOD):
        with tab:
            other_settings(state.load(O18State))
    changed = state.load(O18State)
    if (result := changed.result) is None:
        st.rerun()  # real files have replaced the example
    with view.controls:
        hand_over(result)
    tables = {name: name.capitalize() for name in ("proteins", "peptides", "scans")}
    tables["removed"] = "Not quantified"
    if result.edits:
        tables["exclusions"] = "Exclusions"
    together = ("All tables (zip)", "results.zip", partial(zipped, result))
    chosen = changed.settings
    water = (
        f"Labelled {LABELLINGS[chosen.labelling].lower()} in {percent(chosen.purity)} ¹⁸O water."
    )
    view.head(result, beside=water, tables=tables, downloads=[together], apply=apply)
    for title, draw in ((TABS[0], proteins_tab), (REVIEW, o18_review.review), (RUNS, runs_tab)):
        if tab := view.tab(title):
            with tab:
                draw(result)
    with view.status:
        run_when_ready(changed)


def get_started() -> None:
    take_files()
    now = state.load(O18State)
    if not now.files:
        return
    status = st.container()
    with st.container(horizontal=True):
        choose(labelling_settings(now.settings))
    with st.expander("Advanced settings"):
        other_settings(state.load(O18State))
    with status:
        if (now := state.load(O18State)).result:  # the work has just ended
            st.rerun()
        run_when_ready(now)


with frame.page(places.O18, INTRO, warm="o18"):
    opened = state.load(O18State)
    if opened.result:
        show_answer(opened, opened.result)
    else:
        get_started()
