"""From search results to a list of proteins."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.ui import (
    files,
    findings,
    frame,
    inputs,
    jobs,
    match_explorer,
    places,
    results,
    show,
    state,
    text,
)
from peptally.chemistry.unimod import nearest_known
from peptally.errors import PeptallyError, Remedy, counted
from peptally.identification.example import example_state
from peptally.identification.inference.hierarchy import tidy_path
from peptally.identification.inference.peptide_identity import standard_shifts
from peptally.identification.present import charts, messages, tables
from peptally.identification.result import IdentificationResult
from peptally.identification.scoring.ranking import PLAIN_PARTITIONS
from peptally.identification.searches.batch import sort_files
from peptally.identification.settings import (
    FORMULAS,
    PARTITIONS,
    SCORINGS,
    SHARED_PEPTIDES,
    IdentificationSettings,
    accepting_like,
    parse_weights,
)
from peptally.identification.state import IdentificationState
from peptally.io.export import csv_bytes
from peptally.io.search.formats import READ
from peptally.io.source import Source
from peptally.report.content import simulated

INTRO = (
    "Drop the results of a database search. Peptally keeps the matches that can be trusted, and "
    "finds the fewest proteins that explain them."
)
TABLES = {"proteins": "Proteins", "peptides": "Peptides", "psms": "Matches", "counts": "Counts"}
SCORING, RUNS = "Scoring", "Runs and counts"
TABS = (results.PROTEINS, RUNS, SCORING, results.CHECKS, results.METHOD)
BYTES_A_SECOND = 5e6
ALL = "All modifications"
MOST_SHIFTS = 50
FDR_RANGE = (0.01, 50.0)


def keep(settings: IdentificationSettings) -> IdentificationState:
    return state.change(IdentificationState, lambda now: now.with_settings(settings))


def apply(code: str, remedy: Remedy) -> None:
    changes: dict[str, Any] = remedy.changes
    keep(replace(state.load(IdentificationState).settings, **changes))


def whole(label: str, value: int, least: int, help: str | None = None) -> int:
    return inputs.number(label, value, f"identify_{label}", least, help=help)


def match_controls(now: IdentificationState) -> IdentificationSettings:
    settings, changes = now.settings, dict[str, Any]()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        changes["fdr"] = inputs.percent(
            "False discovery rate (%)",
            settings.fdr,
            "identify_fdr",
            *FDR_RANGE,
            help="The share of accepted matches that may be wrong. Journals expect 1%.",
        )
        changes["scoring"] = inputs.choice(
            "Scoring",
            SCORINGS,
            settings.scoring,
            "identify_scoring",
            help="Learned combines every score with mass error, charge and more, and nearly "
            "always accepts most. It gives way to the best single score when it does no better.",
        )
        changes["already_filtered"] = st.checkbox(
            "Lists without decoys are filtered already",
            settings.already_filtered,
            key=state.key("identify_filtered"),
            help="Their matches are then taken as they are, and no FDR is claimed.",
        )
    with st.expander("More settings for matches"):
        with st.container(horizontal=True):
            changes["partition"] = inputs.choice(
                "Classes of match",
                PARTITIONS,
                settings.partition,
                "identify_partition",
                help="Lets the same score mean different things in different classes of match.",
            )
            changes["formula"] = inputs.choice(
                "FDR formula",
                FORMULAS,
                settings.formula,
                "identify_formula",
                help="T targets and D decoys. The first keeps its promise on short lists too; "
                "the last is IDPicker's.",
            )
            changes["decoy_tag"] = st.text_input(
                "Decoy tag", settings.decoy_tag or "", placeholder="Detect", key=state.key("tag")
            )
            changes["seed"] = inputs.seed(settings.seed, "identify_seed")
        offered = now.result.acceptance.score_names if now.result else ()
        changes["scores"] = st.multiselect(
            "Engine scores to use",
            list(dict.fromkeys([*offered, *settings.scores])),
            list(settings.scores),
            key=state.key("identify_scores"),
            placeholder="All",
            accept_new_options=True,
        )
        weights = st.text_input(
            "Static weights",
            ", ".join(f"{name}={weight:g}" for name, weight in settings.weights.items()),
            key=state.key("identify_weights"),
            placeholder="The engine's usual ones, or for example xcorr=1, deltacn=0.5",
            disabled=changes["scoring"] != "static",
        )
        changes["per_run"] = st.checkbox(
            "Score and filter each run alone, as IDPicker does",
            settings.per_run,
            key=state.key("identify_per_run"),
            help="Otherwise the runs of one engine are pooled, which helps small runs.",
        )
    listed = filter(str.strip, weights.split(",") if changes["scoring"] == "static" else ())
    return replace(settings, weights=parse_weights(listed), **changes)


def protein_controls(
    settings: IdentificationSettings, result: IdentificationResult
) -> IdentificationSettings:
    changes: dict[str, Any] = {}
    with st.container(horizontal=True):
        changes["min_peptides"] = whole(
            "Minimum of distinct peptides",
            settings.min_peptides,
            1,
            "Most wrong proteins rest on a single peptide.",
        )
        changes["min_additional"] = whole(
            "Minimum of additional peptides",
            settings.min_additional,
            0,
            "Peptides that a protein must explain and no better protein does. 0 keeps every "
            "protein; 2 also removes homologues that differ by one peptide.",
        )
        changes["protein_fdr"] = inputs.optional_percent(
            "Protein FDR (%)",
            settings.protein_fdr,
            "identify_protein_fdr",
            *FDR_RANGE,
            unset="No limit",
            help="Keeps only the protein groups whose q-value is at most this.",
        )
    with st.expander("More settings for proteins"):
        changes["min_spectra"] = whole("Minimum of spectra", settings.min_spectra, 1)
        changes["distinct_modifications"] = distinct_modifications(settings, result)
        changes["distinct_charges"] = st.checkbox(
            "Each charge counts as another peptide",
            settings.distinct_charges,
            key=state.key("identify_charges"),
        )
    return replace(settings, **changes)


def distinct_modifications(
    settings: IdentificationSettings, result: IdentificationResult
) -> tuple[float, ...] | None:
    def named(option: Any) -> str:
        if option == ALL:
            return ALL
        known = nearest_known(option, 0.006)
        return f"{option:+.2f} Da" + (f" ({known.name.lower()})" if known else "")

    seen = standard_shifts(result.acceptance.matches["modifications"].unique()[:20_000]).values()
    chosen = [ALL] if (shifts := settings.distinct_modifications) is None else list(shifts)
    options = list(dict.fromkeys([ALL, *list(dict.fromkeys(seen))[:MOST_SHIFTS], *chosen]))
    picked: list[Any] = st.multiselect(
        "Modifications that make another peptide",
        options,
        chosen,
        named,
        key=state.key("identify_modifications"),
        placeholder="None: only the sequence counts",
    )
    return None if ALL in picked else tuple(picked)


def shared_control(settings: IdentificationSettings) -> IdentificationSettings:
    shared = inputs.choice(
        "Spectra of shared peptides",
        SHARED_PEPTIDES,
        settings.shared_peptides,
        "identify_shared_peptides",
        help="When a peptide belongs to several protein groups. Counting it for every one can "
        "make an unchanged protein follow a changed relative.",
    )
    return replace(settings, shared_peptides=shared)


def hierarchy_grid(now: IdentificationState) -> IdentificationSettings:
    runs, shown = now.runs(), now.shown_settings()
    st.caption(
        "Type a group of any depth, such as /cancer/patient1; you can paste a column from a "
        "spreadsheet. Runs of one group with the same sample name are merged, as for fractions or "
        "two searches of the same spectra."
    )
    grid = pd.DataFrame(
        {
            "Run": runs,
            "Group": [shown.groups.get(run, "") for run in runs],
            "Sample": [shown.merge.get(run, run) for run in runs],
        }
    )
    key = state.key(f"identify_grid_{hash(tuple(runs))}")
    # The editor drops edits in progress when its data change, so it keeps what it began with.
    if key not in st.session_state:
        st.session_state["_identify_grid"] = grid
    begun: pd.DataFrame = st.session_state.get("_identify_grid", grid)
    edited = st.data_editor(begun, key=key, hide_index=True, disabled=["Run"]).fillna("")
    if edited.equals(grid):
        return now.settings
    rows = list(zip(runs, edited["Group"], edited["Sample"].str.strip(), strict=True))
    return replace(
        now.settings,
        groups={run: tidy_path(group) for run, group, _ in rows if tidy_path(group) != "/"},
        merge={run: sample for run, _, sample in rows if sample not in ("", run)},
    )


def take_files() -> None:
    now = state.load(IdentificationState)
    loose, folder = st.columns([3, 2])
    with loose:
        dropped = files.drop_zone(
            "Search results and, if you like, the FASTA database and the spectra",
            "identify_files",
            help=f"Peptally reads {READ}. The FASTA gives genes, lengths and coverage. Spectra "
            "(mzML or MGF) are only for viewing.",
        )
    with folder:
        tree = files.drop_zone("Or a folder, whose subfolders become groups", "tree", folder=True)
    if dropped or tree:
        files.leave_example(now.files, sort_files(dropped)[0] + tree, IdentificationState())
        try:
            state.change(
                IdentificationState,
                lambda old: old.with_folder(tree) if tree else old.with_files(dropped),
            )
            state.reset_widgets()
            st.rerun()
        except PeptallyError as error:
            text.error(error)
    with st.container(horizontal=True):
        unwanted = files.file_list(now.files, "identify_files") if now.files else None
        files.example_button(lambda: state.begin(example_state()))
    if unwanted:
        state.change(IdentificationState, lambda old: old.without_file(unwanted))
        st.rerun()


def settings_controls(now: IdentificationState) -> IdentificationState:
    st.subheader("Matches", anchor=False)
    if now.searches:
        now = keep(match_controls(now))
    else:
        st.caption("To change how matches are accepted, add the search results again.")
    if now.result:
        st.subheader("Proteins", anchor=False)
        now = keep(protein_controls(now.settings, now.result))
    return now


def bring_up_to_date(shown: IdentificationResult | None) -> None:
    """Start the work that the files and settings call for, or say why it was refused."""
    now = state.load(IdentificationState)
    if now.result is not shown:  # the work ended while the page was being drawn
        st.rerun()
    if not now.out_of_date:
        return
    request = now.files, accepting_like(IdentificationSettings(), now.settings)
    job = jobs.current(IdentificationState)
    if job and job.error and job.error.remedies and job.request == request:
        findings.refusal(job.error, apply)
    else:
        work = partial(now.run, readings=st.session_state.setdefault("_identify_readings", {}))
        seconds = sum(file.size for file in now.searches) / BYTES_A_SECOND
        store = IdentificationState.with_result
        jobs.ensure(
            IdentificationState, "Identification", work, store, request, seconds=seconds, wait=False
        )
        jobs.watch(IdentificationState)
    if now.result:
        st.info("The result shown is from the earlier files and settings.", icon=":material/info:")


def counts_of_runs(result: IdentificationResult) -> None:
    for title, table in (
        ("In each group and sample, after the protein filters", tables.node_table(result)),
        ("In each run, before the protein filters", tables.run_table(result)),
        ("Left after each protein filter", tables.filter_table(result)),
    ):
        st.markdown(f"**{title}**")
        st.dataframe(table, hide_index=True)


def compare_scorings(result: IdentificationResult) -> None:
    acceptance, fdr = result.acceptance, result.settings.fdr
    pools = acceptance.pools.set_index("pool")
    if pools.empty:
        st.info("Another program judged these matches, so none was scored.", icon=":material/info:")
        return
    pool = str(pools.index[0])
    if len(pools) > 1:
        pool = st.selectbox("Engine or run", list(pools.index), key=state.key("identify_pool"))
    text.paragraph(messages.gains(result)[pool])
    used = pools.loc[pool].to_dict()
    key = f"{pool}_{used['scoring']}_{used['partition']}"
    with st.container(horizontal=True):
        scoring = inputs.choice(
            "Look at the scoring",
            SCORINGS,
            used["scoring"],
            f"look_scoring_{key}",
            help="This changes only the charts.",
        )
        partition = inputs.choice(
            "Look at the classes",
            {name: PARTITIONS[name] for name in PLAIN_PARTITIONS},
            used["partition"],
            f"look_partition_{key}",
        )
    show.figure(charts.distributions(acceptance, pool, scoring, partition))
    left, right = st.columns(2)
    with left:
        show.figure(charts.by_scoring(acceptance, pool, partition, fdr))
    with right:
        show.figure(charts.by_partition(acceptance, pool, scoring, fdr))
    show.figure(charts.weights(acceptance, pool, scoring))


def hand_over_buttons(result: IdentificationResult, spectra: tuple[Source, ...]) -> None:
    def file(name: str, table: pd.DataFrame) -> Source:
        return Source(f"{name}.csv", csv_bytes(table), simulated(result.inputs))

    def pressed(label: str, possible: bool, needs: str) -> bool:
        reason = None if possible else f"This needs {needs}."
        return st.button(label, icon=":material/arrow_forward:", disabled=not possible, help=reason)

    countable = len(result.proteins) > 0 and result.layout["column"].nunique() > 1
    with st.container():
        for label, place in (
            ("Send the counts to Count models", places.COUNT_MODELS),
            ("Send the counts to Same-same", places.SAMESAME),
        ):
            if pressed(label, countable, "some proteins, and more than one sample"):
                from peptally.samples.state import SampleInputState

                design = [] if result.design is None else [file("design", result.design)]
                files = (file("counts", result.counts), *design)
                state.hand_over(SampleInputState().with_files(files))
                place.go()
        if pressed("Send the matches to 18O quantification", len(result.proteins) > 0, "proteins"):
            from peptally.o18.state import O18State

            state.hand_over(O18State().with_files((file("psms", result.psms), *spectra)))
            places.O18.go()


with frame.page(places.IDENTIFICATION, INTRO, warm="identify"):
    now = state.load(IdentificationState)
    with st.container():  # one slot, so that folding does not shift the widgets below
        if now.result is None:
            take_files()
        elif results.changing(now.searches or now.result.inputs, counted(len(now.runs()), "run")):
            with st.container(border=True):
                take_files()
    if now.result is None:
        if now.searches:
            status = st.container()
            with st.expander("Settings"):
                now = settings_controls(now)
            with status:
                bring_up_to_date(None)
        elif now.files:
            st.info("Now add the search results.", icon=":material/info:")
        frame.end()

    view = results.View("identify", TABS)
    if tab := view.tab(results.METHOD):
        with tab:
            now = settings_controls(now)
    if tab := view.tab(RUNS):
        with tab:
            now = keep(hierarchy_grid(now))
            with st.container(width=360):
                now = keep(shared_control(now.settings))
    result = now.result
    assert result is not None
    view.head(
        result,
        sentence=messages.answer(result),
        beside=messages.protein_fdr(result) if len(result.proteins) else "",
        tables=TABLES,
        downloads=[("Web pages (zip)", "report.zip", result.html)],
        apply=apply,
    )
    with view.controls, st.popover("Next step", icon=":material/arrow_forward:"):
        hand_over_buttons(result, now.spectra)
    if tab := view.tab(results.PROTEINS):
        with tab:
            match_explorer.explore(result, now.spectra)
    if tab := view.tab(RUNS):
        with tab:
            counts_of_runs(result)
    if tab := view.tab(SCORING):
        with tab:
            compare_scorings(result)
    with view.status:
        bring_up_to_date(result)
